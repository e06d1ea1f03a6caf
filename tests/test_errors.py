"""Messages name arguments in Python and flags on the command line. Warnings have a kind, and the caller's line."""

import ast
import inspect
import json
import pickle
import re

import pytest

import causalrisk as cr
from causalrisk.flags import ARGUMENTS, for_caller, naming_flags
from tests import interface
from tests.support import PAYMENTS_FILE, ROOT, coin, poisson

ONLY_ON_THE_COMMAND_LINE = {"--port"}
CSS_PROPERTY = re.compile(r'style="--[a-z-]+:')
HEAVY = {"losses": {"a": {"frequency": poisson(1), "severity": {"dist": "gpd", "shape": 1.2, "scale": 1}}}}


def flags_in_messages():
    for path in (ROOT / "causalrisk").rglob("*.py"):
        if "cli" not in path.relative_to(ROOT).parts and path.name != "flags.py":
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            for node in nodes:
                if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
                    yield from re.findall(r"(?<![\w-])--[a-z][a-z-]*", CSS_PROPERTY.sub("", node.value))


def test_every_flag_in_a_message_has_its_argument():
    assert set(flags_in_messages()) - ONLY_ON_THE_COMMAND_LINE - set(ARGUMENTS) == set()


def test_every_flag_and_argument_is_real():
    functions = [value for name in cr.__all__ if inspect.isfunction(value := getattr(cr, name))]
    arguments = {name for function in functions for name in inspect.signature(function).parameters} | set(dir(cr.Model))
    assert {spelling.partition("=")[0] for spelling in ARGUMENTS.values()} <= arguments
    assert set(ARGUMENTS) <= {flag for command in interface.flags().values() for flag in command["options"]}


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("Give --threshold.", "Give `threshold=`."),
        ("--tail-from needs --severity spliced. Drop one.", '`tail_from=` needs `severity="spliced"`. Drop one.'),
        ("Give --decimal . or --decimal ,", 'Give `decimal="."` or `decimal=","`'),
        ("Export with --loss-bins 20.", "Export with `loss_bins=20`."),
        ("a.csv: the register's unit: give --divide-by 1e6.", "a.csv: the register's unit: give `divide_by=1e6`."),
        ("'a --net b': try --date-order dmy, or 'c'", "'a --net b': try `date_order=\"dmy\"`, or 'c'"),
    ],
)
def test_flags_become_arguments(written, read):
    assert str(cr.InputError(written)) == read
    with naming_flags():
        assert str(pickle.loads(pickle.dumps(cr.InputError(written)))) == written


@pytest.mark.parametrize(
    "text", ["'--force'", "'Joe's --net loss' is odd", '"it\'s --by x"', "see --x", "a--net", "a --net b.csv:3: odd"]
)
def test_users_text_stays(text):
    assert for_caller(text) == text


def test_python_and_the_command_line_each_read_their_own(run, tmp_path):
    path = tmp_path / "old --force one.yaml"
    path.touch()
    start = f"{path}: the file exists. Choose another name, or overwrite it with"
    assert run("convert", PAYMENTS_FILE, "-o", path).err == f"error: {start} --force.\n"
    with pytest.raises(cr.InputError) as caught:
        cr.save(cr.load(PAYMENTS_FILE), path)
    assert caught.value.faults == (f"{start} `force=True`.",)


def test_warnings_in_json_name_flags(run, tmp_path):
    path = tmp_path / "losses.csv"
    rows = (f"{2015 + n % 5}-06-01,{1000 * (300 / (n + 0.5)) ** 0.8:.0f}" for n in range(300))
    path.write_text("\n".join(["date,amount", *rows]))
    printed = run("fit", path, "--severity", "lognormal", "--bootstrap", 0, "--json").json["warnings"]
    result = cr.fit(cr.load_register(path), severity="lognormal", bootstrap=0)
    assert "give --threshold 1000," in " ".join(printed)
    assert "give `threshold=1000`," in " ".join(result.warnings)
    assert not re.search("--[a-z]", json.dumps(result.to_dict()) + repr(result))


@pytest.mark.parametrize("ask", [cr.assess, cr.reverse_stress, lambda m: cr.stress(m, given={"d": "yes"})])
def test_a_warning_has_its_kind_and_the_callers_line(ask):
    with pytest.warns(cr.CausalRiskWarning) as caught:
        result = ask(cr.Model(drivers={"d": coin(0.5)}, **HEAVY))
    assert {(warning.filename, warning.message.kind) for warning in caught} == {(__file__, "tail")}
    assert {note.kind for note in pickle.loads(pickle.dumps(result.warnings))} == {"tail"}
    assert {type(note) for note in result.to_dict()["warnings"]} == {str}


def test_a_kind_survives_its_date():
    result = cr.monitor(cr.Model(drivers={"d": coin(0.5)}, **HEAVY), {"2024-01-31": {"d": "yes"}})
    assert {(note[:12], note.kind) for note in result.warnings} == {("2024-01-31: ", "tail")}
