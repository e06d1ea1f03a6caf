"""Changing a model's file in place."""

import codecs
import json
import re
from contextlib import suppress

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import causalrisk as cr
from causalrisk.formats.model_edit import edited_text
from causalrisk.formats.model_file import parse_model
from causalrisk.model.model import linked_nodes
from tests.support import PAYMENTS_FILE, ROOT

EVERY_FORM = (ROOT / "tests/model/every_form.yaml").read_text(encoding="utf-8")
DATA = parse_model(EVERY_FORM, "m.yaml").to_dict()
SHIPPED = ("insurer", "rogue_trader", "scenarios", "staff_and_power")
TEXTS = {
    "every.yaml": EVERY_FORM,
    "block.yaml": yaml.safe_dump(DATA, sort_keys=False),
    "every.json": json.dumps(DATA, indent=2),
    "payments.yaml": PAYMENTS_FILE.read_text(encoding="utf-8"),
    **{f"{name}.yaml": (ROOT / f"networks/{name}.yaml").read_text(encoding="utf-8") for name in SHIPPED},
}


def new_lines(change, text=EVERY_FORM):
    after = edited_text(text, "m.yaml", change)[0]
    return [line for line in after.splitlines() if line not in text.splitlines()]


def a_change(draw, model):
    nodes = linked_nodes(model)
    name, other = (draw(st.sampled_from(list(nodes))) for _ in range(2))
    path = draw(st.sampled_from(list(model.numbers())))
    new = draw(st.sampled_from(["x", "no", "a: b", "1.0", "é #1", "[x], y", "*a"]))
    changes = [
        lambda: model.with_numbers({path: model.numbers()[path] * 0.75}),
        lambda: model.renamed(name, new),
        lambda: model.with_node("losses", new, {"once_in_years": 3, "severity": {"mean": 1, "sd": 1e-5}}),
        lambda: model.with_node("drivers", name, {"states": list(model.drivers[name].states), "state": "low"}),
        lambda: model.with_node("scenarios", new, {"note": "two\nlines"}),
        lambda: model.without_node(name),
        lambda: model.with_link(other, name),
        lambda: model.without_link(draw(st.sampled_from(nodes[name].parents or [other])), name),
    ]
    with suppress(cr.InputError, KeyError):
        return draw(st.sampled_from(changes))()
    return model


@pytest.mark.parametrize("source", TEXTS)
@settings(max_examples=15, deadline=None)
@given(data=st.data())
def test_any_edits_read_back_and_keep_the_leading_comments(source, data):
    text = TEXTS[source]
    model = parse_model(text, source)
    for _ in range(2):
        for _ in range(data.draw(st.integers(1, 3))):
            model = a_change(data.draw, model)
        text = edited_text(text, source, lambda _, changed=model: changed)[0]
        assert parse_model(text, source).to_dict() == model.to_dict()
    assert set(re.findall(r"(?m)^ {0,2}#.*", TEXTS[source])) <= set(text.splitlines())
    assert not source.endswith(".json") or json.loads(text) == model.to_dict()


@pytest.mark.parametrize(
    ("path", "value", "line"),
    [
        ("drivers.low.p.low", 0.4, "  low: {states: [low, high], adverse: low, p: [40%, 60%], note: low}"),
        ("losses.errors.frequency.trials", 25000, "    frequency: {dist: binomial, trials: 25_000, p: 0.001}"),
        ("losses.errors.effects.0.when.exp", 1.25, '      - {when: {low: low, exp: ">1.25"}, frequency: 2.5}'),
        ("losses.fine.severity.sigma", 2, "    severity: {<<: *size, mu: 1, sigma: 2}"),
        ("drivers.min.p.c", 0.5, "  min: {states: [a, b, c], p: {a: 0.25, b: 0.25, c: 0.5}}"),
    ],
)
def test_a_number_changes_one_line_in_its_style(path, value, line):
    assert new_lines(lambda model: model.with_numbers({path: value})) == [line]


def test_a_new_name_changes_nothing_else():
    text = edited_text(EVERY_FORM, "m.yaml", lambda model: model.renamed("errors", "slips"))[0]
    assert text == EVERY_FORM.replace("errors", "slips")


def test_a_new_name_keeps_its_comments_when_nodes_come_and_go():
    text = "losses:\n  a: {amount: 1}  # first\n  b:\n    amount: 2  # second\n  c: {amount: 3}\n"
    found = edited_text(text, "m.yaml", lambda model: model.without_node("a").renamed("b", "x"))[0]
    assert found == "losses:\n  x:\n    amount: 2  # second\n  c: {amount: 3}\n"


def test_a_node_that_takes_the_place_of_another_does_not_take_its_comments():
    text = "losses:\n  a: {amount: 1}\n  b: {amount: 2}  # audited\n"
    found = edited_text(text, "m.yaml", lambda model: model.without_node("b").with_node("losses", "c", {"amount": 3}))
    assert found[0] == "losses:\n  a: {amount: 1}\n  c: {amount: 3}\n"


def test_a_change_to_an_anchor_stays_in_its_node():
    assert new_lines(lambda model: model.with_numbers({"losses.errors.severity.mu": -2})) == [
        "    severity: &size {dist: lognormal, mu: -2, sigma: 1/2}",
        "  outage: {once_in_years: 5, severity: {dist: lognormal, mu: -3, sigma: 1/2}}",
    ]


@pytest.mark.parametrize(
    ("mark", "encoding"), [(b"", "utf-8"), (codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le")]
)
def test_line_ends_and_encoding_stay(tmp_path, mark, encoding):
    path, text = tmp_path / "m.yaml", "# 😀\r\nlosses:\r\n  é😀: {amount: 1}  # why"
    path.write_bytes(mark + text.encode(encoding))
    cr.edit(path, lambda model: model.with_numbers({"losses.é😀.amount": 2}))
    assert path.read_bytes() == mark + text.replace("1", "2").encode(encoding)


def test_only_the_own_nodes_of_a_file_with_include_are_edited(tmp_path):
    (tmp_path / "part.yaml").write_text("drivers: {power: {states: [a, b], p: [.5, .5]}}\nlosses: {fee: {amount: 1}}")
    path = tmp_path / "m.yaml"
    path.write_text("include: part.yaml\nlosses:\n  fine: {amount: 2}  # ours\n")
    cr.edit(path, lambda model: model.renamed("fine", "fined").with_node("losses", "new", {"amount": 3}))
    cr.edit(path, lambda model: model.with_node("drivers", "d", {"states": ["a"], "p": [1]}).with_link("power", "new"))
    text = path.read_text()
    assert text.startswith("include: part.yaml\n")
    assert "  fined: {amount: 2}  # ours\n" in text
    assert cr.load(path).losses["new"].parents == ("power",)
    with pytest.raises(cr.InputError, match="'fee' reaches an included file"):
        cr.edit(path, lambda model: model.with_numbers({"losses.fee.amount": 5}))
    assert path.read_text() == text


def test_a_file_that_changes_meanwhile_is_not_overwritten(tmp_path):
    path = tmp_path / "m.yaml"
    path.write_text("losses: {a: {amount: 1}}")

    def change(model):
        path.write_text("losses: {theirs: {amount: 1}}")
        return model.renamed("a", "b")

    with pytest.raises(cr.InputError, match="changed by something else"):
        cr.edit(path, change)
    assert "theirs" in path.read_text()


def test_a_number_that_reading_keeps_as_text_can_be_set():
    text = "quantities: {q: {value: 8}}\nlosses:\n  a: {amount: 1, effects: [{when: {q: 8}, severity: 2}]}\n"
    found = edited_text(text, "m.yaml", lambda model: model.with_numbers({"losses.a.effects.0.when.q": 9}))[0]
    assert found == text.replace("q: 8", "q: 9")


@pytest.mark.parametrize(
    ("change", "listed"),
    [
        (lambda model: model.without_node("a"), "  b  # two\n"),
        (lambda model: model.without_node("b"), "  a,  # one\n"),
        (lambda model: model.with_node("losses", "c", {"amount": 3}), "  a,  # one\n  b,  # two\n  c\n"),
    ],
)
def test_comments_inside_brackets_stay_with_their_items(change, listed):
    text = "losses: {a: {amount: 1}, b: {amount: 2}}\ntotals:\n total: [\n  a,  # one\n  b  # two\n ]\n"
    assert edited_text(text, "m.yaml", change)[0].endswith(f"[\n{listed} ]\n")
