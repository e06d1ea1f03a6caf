"""Each public function has a numpydoc docstring, and its examples run in a folder that holds the worked case."""

import doctest
import inspect
import re
from typing import get_args

import pytest

import causalrisk as cr
from causalrisk.errors import Kind
from causalrisk.formats.shipped import copy_demo
from tests.support import ROOT

PUBLIC = {name: getattr(cr, name) for name in cr.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
RESULTS = [name for name, value in PUBLIC.items() if inspect.isclass(value) and issubclass(value, cr.Result)]
WITHOUT_A_SOURCE = re.compile(r"(load|save|to|from)(_\w+)?|check|clear_cache|edit")
"""They read, write, convert, edit or count, and follow no published method."""


def sections(value):
    parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(value.__doc__ or ""))
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def described(section):
    """The names that head an entry with a type, or with some words under it."""
    heads = re.findall(r"(?m)^(\S[^:\n]*?)(?: : \S|\n +\S)", section)
    return {name.strip(" *\\") for head in heads for name in head.split(",")}


@pytest.mark.parametrize("name", [*FUNCTIONS, "Settings"])
def test_every_parameter_is_described(name):
    assert described(sections(PUBLIC[name]).get("Parameters", "")) == set(inspect.signature(PUBLIC[name]).parameters)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_sections(name):
    found = sections(PUBLIC[name])
    assert ">>>" in found.get("Examples", "")
    assert "Returns" in found or inspect.signature(PUBLIC[name]).return_annotation is None
    assert "References" in found or WITHOUT_A_SOURCE.fullmatch(name)


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_lists_real_attributes(name):
    result = PUBLIC[name]
    assert (listed := described(sections(result).get("Attributes", "")))
    assert listed <= {*result.__dataclass_fields__, *dir(result)}


@pytest.mark.parametrize("name", [name for name in PUBLIC if name in FUNCTIONS or name in ("Model", "Settings")])
def test_examples(name, tmp_path, monkeypatch):
    copy_demo(tmp_path)
    monkeypatch.chdir(tmp_path)
    runner, report = (
        doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE),
        [],
    )
    for test in doctest.DocTestFinder().find(PUBLIC[name], name, extraglobs={"cr": cr}):
        runner.run(test, out=report.append)
    assert not runner.failures, "".join(report)


def test_the_manual_shows_true_signatures():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    calls = [(name, shown) for name, shown in re.findall(r"`(\w+)\(([\w*., ]+)\)`", manual) if name in FUNCTIONS]
    assert calls
    for name, shown in calls:
        parameters, by_name = inspect.signature(PUBLIC[name]).parameters, False
        for word in shown.removesuffix(", ...").split(", "):
            if word.startswith("*"):
                by_name = True
            else:
                assert (parameters[word].kind is inspect.Parameter.KEYWORD_ONLY) == by_name, (name, word)


def test_the_manual_explains_each_kind_of_warning():
    table = (ROOT / "docs" / "python.md").read_text(encoding="utf-8").partition("| kind |")[2]
    assert set(re.findall(r"(?m)^\| `(\w+)`", table)) >= set(get_args(Kind))


def test_the_guide_names_every_function():
    guide = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert set(FUNCTIONS) <= set(re.findall(r"`(\w+)[`(]", guide))
