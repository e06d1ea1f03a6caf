"""From a workshop's map to limits, by commands and workbooks alone. Every answer is illustrative."""

import shutil
from pathlib import Path

import pytest

import causalrisk as cr
from causalrisk.model.doubt import at_best
from tests.elicitation.filling import fill
from tests.support import ROOT

PEOPLE = ("Security", "Operations", "Audit")
VIEWS = {
    "unit": ("GBP m", "£m", None),
    "controls.MFA coverage": ("x1.5", ("x2", "x1.5", "x3", "Most intrusions start with a password"), "2.5 times"),
    "controls.": ("x1.2", "+30%", None),
    ".p.low": ("20%", ("1 in 4", "10%", "40%"), 15),
    ".p.high": ("30%", "1 in 4", None),
    ".weights.MFA coverage": (8, 9, 7),
    ".weights.": (4, (5, 2, 8), 3),
    ".variance": ("1%", ("2%", "0.5%", "5%"), "1 in 100"),
    ".rate": ("once in 10 years", (0.2, 0.1, 0.4), "1 in 5"),
    ".typically": ("£2m", "£2,500,000", ("1.5m", "800k", "3m")),
    "severity.above": ("£15m", "20m", "£12m"),
    "=high].frequency": ("x4", ("x5", "x2", "x10"), "x3"),
    "=low].frequency": ("half", "x0.3", None),
    "board.above": ("£25m", "£25m", "£25m"),
    "board.once_in_years": (20, "20 years", "once in 20 years"),
}
"""By a part of the question's id. The first that fits counts."""
MFA_MATTERS = (1.5 + 2 + 2.5) / 3


def workshop(run):
    """Each person answers what is open. Gives the number of such questions."""
    asked = run("elicit", "ask", "model.yaml", "-o", "questions.xlsx", "--force", "--json").json["questions"]
    views = {q["text"]: next(VIEWS[part] for part in VIEWS if part in q["id"]) for q in asked if q["open"]}
    files = [
        fill("questions.xlsx", f"{index}.xlsx", person, {text: said[index] for text, said in views.items()}.get)
        for index, person in enumerate(PEOPLE)
    ]
    read = run("elicit", "read", "model.yaml", *files, "-o", "model.yaml", "--json").json
    assert (read["unused"], read["open"], set(read["var_by_person"])) == ([], [], set(PEOPLE))
    tuned = run("elicit", "tune", "model.yaml", "--add-links", "-o", "model.yaml")
    assert tuned.code == 0, tuned.err
    return len(views)


def effect_of_failing_mfa():
    """By `assess`, and not by the belief that tuning looks at."""
    model = at_best(cr.load("model.yaml"))
    failed, usual = (cr.assess(model, do=do).losses["total"].mean for do in ({"MFA coverage": "low"}, None))
    return failed / usual


def test_two_workshops_with_no_model_text_edited(run, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests" / "cases" / "workshop", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    assert run("map", "draft", "first.map", "-o", "model.yaml").code == 0
    first = workshop(run)
    assert effect_of_failing_mfa() == pytest.approx(MFA_MATTERS, rel=0.02)

    updated = run("map", "draft", "second.map", "--update", "model.yaml", "-o", "model.yaml", "--force")
    assert updated.code == 0, updated.err
    assert 0 < workshop(run) < first / 2
    assert effect_of_failing_mfa() == pytest.approx(MFA_MATTERS, rel=0.02)

    text = Path("model.yaml").read_text(encoding="utf-8")
    assert "placeholder: " not in text
    assert "Most intrusions start with a password" in text
    assert all(belief["met"] for belief in run("check", "model.yaml", "--json").json["beliefs"].values())
    limits = run("limits", "model.yaml", "--driver", "MFA coverage", "--driver", "Backup quality")
    assert (limits.code, "MFA coverage" in limits.out, "placeholder" in limits.err) == (0, True, False)
