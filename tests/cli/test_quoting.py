"""The commands that we show are quoted so that cmd.exe reads them as a POSIX shell does."""

import re

import pytest
import typer

from causalrisk.cli.app import build
from tests.support import PAYMENTS_FILE
from tests.test_docs import PAGES

COMMAND = re.compile(r"(?m)^(?:\$ )?(causalrisk .*)|`((?:causalrisk |--)[^`\n]*)`|Example: (causalrisk .*)")


def misread(text):
    """The commands with a single quote, a bare < or > within a word, or a line that a backslash continues."""
    commands = ("".join(found) for found in COMMAND.findall(text))
    return [c for c in commands if re.search(r"'|\S[<>]|\\$", re.sub(r'"[^"]*"', "", c).partition(" #")[0])]


def help_texts(command):
    yield command.help or ""
    yield from (getattr(parameter, "help", None) or "" for parameter in command.params)
    for inner in getattr(command, "commands", {}).values():
        yield from help_texts(inner)


@pytest.mark.parametrize("text", ["`--by 'a b'`", "$ causalrisk assess m --given a>1", "causalrisk fit r \\\n -o m"])
def test_the_check_sees_a_fault(text):
    assert misread(text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual(page):
    assert misread(page.read_text(encoding="utf-8")) == []


def test_the_help():
    text = "\n".join(help_texts(typer.main.get_command(build())))
    assert "total>100" in text
    assert misread(text) == []
    assert re.findall(r"(?<!\w)'[^'\n]*[ <>~][^'\n]*'(?!\w)", text) == []


@pytest.mark.parametrize("passed", [["--given", "'audit=many'"], ["--target", "'a", "b'"], ["--given='total"]])
def test_single_quotes_that_arrive_are_explained(run, passed):
    said = run("assess", PAYMENTS_FILE, *passed)
    assert said.code == 2 and "Use double quotes" in said.err
