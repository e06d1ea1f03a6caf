"""The examples in the README and the manual run, and print what the page shows.

A page's blocks run in order, in a folder that holds the worked case:

- a block that starts `# file: NAME` is written to that name;
- in a `console` block each `$ causalrisk` line must succeed, and print the lines under it. `...` skips some;
- `python` blocks are executed, and share their names.
"""

import ast
import inspect
import re
import shlex
from pathlib import Path

import pytest

import causalrisk as cr
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
MODEL = cr.Model(losses={"fine": {"amount": 1}})
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def missing(shown, printed):
    """The first run of shown lines that was not printed in its turn. Spacing and line breaks make no difference."""
    rest = f" {' '.join(printed.split())} "
    for part in filter(str.strip, re.split(r"(?m)^ *\.\.\.$", shown)):
        _, found, after = rest.partition(f" {' '.join(part.split())} ")
        if not found:
            return part
        rest = f" {after}"
    return None


def run_console(block, run):
    for entry in re.split(r"(?m)^\$ ", block.replace("\\\n", " "))[1:]:
        command, _, shown = entry.partition("\n")
        if command.startswith("causalrisk "):
            result = run(*shlex.split(command, comments=True)[1:])
            printed = result.err + result.out
            assert result.code == 0, f"$ {command}\n{printed}"
            assert (part := missing(shown, printed)) is None, f"$ {command}\n{printed}\nlacks:\n{part}"


@each_page
def test_examples(page, run, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    assert run("init", ".").code == 0
    text, names = page.read_text(encoding="utf-8"), {}
    for fence in FENCE.finditer(text):
        language, block = fence.groups()
        if named := re.match(r"# file: (.+)\n", block):
            Path(named[1]).write_text(block[named.end() :], encoding="utf-8")
        elif language == "console":
            run_console(block, run)
        elif language == "python":
            exec(compile("\n" * text.count("\n", 0, fence.start(2)) + block, page, "exec"), names)
            capsys.readouterr()


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    return {
        re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"(?m)^#+ (.+)", prose(page))
    }


@each_page
def test_links(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def wrong_calls(text):
    """The calls in backticks that their function would refuse, as when an argument must be given by name."""
    for shown, name, arguments in re.findall(r"`((?:cr\.|model\.)?(\w+)\(([^`]*)\))`", text):
        if function := getattr(cr, name, None) or getattr(MODEL, name, None):
            stated = re.split(r"\*|\.\.\.", arguments)[0]
            call = ast.parse(f"f({stated})", mode="eval").body
            try:
                inspect.signature(function).bind_partial(*call.args, **{given.arg: None for given in call.keywords})
            except TypeError:
                yield shown


def test_calls_in_prose_fit_their_signatures():
    pages = [page for page in PAGES if page.name != "architecture.md"]  # its `edit` is the page's, in JavaScript
    assert [(page.name, call) for page in pages for call in wrong_calls(prose(page))] == []


def test_a_keyword_only_argument_shown_by_position_is_found():
    text = "`assess(model, given)`, `cr.assess(model, given={})`, `model.with_horizon(3)`, `with_horizon(year=3)`"
    assert list(wrong_calls(text)) == ["assess(model, given)", "with_horizon(year=3)"]


def test_every_public_function_is_in_the_python_guide():
    guide = prose(ROOT / "docs/python.md")
    functions = [name for name in cr.__all__ if inspect.isfunction(getattr(cr, name))]
    assert [name for name in functions if f"`{name}`" not in guide] == []


def test_every_page_is_in_the_index():
    index = prose(ROOT / "docs/index.md")
    assert [page.name for page in PAGES[1:] if f"]({page.name})" not in index] == ["index.md"]


@pytest.mark.parametrize(
    ("shown", "found"),
    [("a 1\nb 2", True), ("a 1\n...\nc 30", True), ("a 1\nc 30", False), ("c 3", False), ("b 2\n...\na 1", False)],
)
def test_shown_output_must_be_whole_and_in_order(shown, found):
    assert (missing(shown, "a   1\nb   2\nc  30\n") is None) == found
