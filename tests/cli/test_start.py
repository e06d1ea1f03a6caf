import re
import shlex

from causalrisk.cli.app import GROUPS, MAP_COMMANDS


def test_the_demo_answers_every_question_in_about_two_screens(run):
    result = run("demo")
    assert (result.code, result.err) == (0, "")
    verbs = ["map analyse", "map draft", "elicit read", "elicit tune", "stress", "reverse", "limits", "assess"]
    assert re.findall(r"(?m)^\$ causalrisk ((?:map |elicit )?\w+) ", result.out) == verbs
    assert result.out.index("Indicator thresholds") < result.out.index("90% range")
    assert len(result.out.splitlines()) < 90
    assert max(map(len, result.out.splitlines())) <= 100


def test_init_to_draft_to_assessment(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("init", ".").code == 0
    assert "--force" in run("init", ".").err
    assert run("map", "draft", "payments.map", "-o", "payments.yaml").code == 2
    assert run("map", "draft", "payments.map", "-o", "draft.yaml").code == 0
    assert "placeholder" in run("assess", "draft.yaml").err
    assert "warning" not in run("assess", "payments.yaml").err


def test_the_help_gives_each_command_an_example_that_runs(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")
    run("init", ".")
    commands = [*(command for group in GROUPS.values() for command in group), *MAP_COMMANDS]
    shown = " ".join((run("--help").out + run("map", "--help").out).replace("│", " ").split())
    for command in commands:
        example = command.__doc__.partition("Example: ")[2].strip()
        assert example.startswith("causalrisk ")
        assert example in shown
        if command.__name__ not in ("serve", "report", "demo"):
            assert run(*shlex.split(example)[1:]).code == 0, example
