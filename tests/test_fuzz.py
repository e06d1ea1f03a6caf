"""Every parser of ours, on damaged files: an answer in strict JSON or a message, and never a traceback or half a file.

FUZZ_ROUNDS and FUZZ_SEED make a longer or another run.
"""

import json
import os
import random
import re
import shutil

import pytest

import causalrisk as cr
from tests.formats import test_drawn_maps as drawn
from tests.formats.test_agena_quantities import cmpx
from tests.formats.test_netica import DNE
from tests.formats.test_networks import GARDENS
from tests.support import MODELS, ROOT

ROUNDS, SEED = int(os.environ.get("FUZZ_ROUNDS", 25)), os.environ.get("FUZZ_SEED", "")
NETWORKS, RELEASED = ROOT / "networks", ROOT / "tests" / "released"
PAYMENTS = RELEASED / "payments.yaml"
NASTY = [
    "",
    "0",
    "-1",
    "1e-300",
    "1e99",
    "1e999",
    "nan",
    "inf",
    "1,5",
    "100%",
    "[]",
    "{}",
    "~",
    "*a",
    "\t",
    "\0",
    '"',
    "'",
    "\\",
]
NASTY += [
    "(",
    ")",
    ";",
    "|",
    ":",
    ",",
    "<",
    "&",
    "->",
    "=1+1",
    "é",
    "\u202e",
    "\n",
    "null",
    "true",
    "9" * 400,
    "total",
    "1/0",
]
VENSIM = """{UTF-8}\nb = A FUNCTION OF(a) ~~|\n\\\\\\---/// Sketch information\nV300\n*View 1\n$192
10,1,a,100,100,40,20\n10,2,b,200,100,40,20\n1,3,1,2,1,0,43,0,0,64,0,-1--1--1,,1|(150,90)|\n///---\\\\\\\n"""
MODELER = """<mentalmodeler><concepts><concept><id>1</id><name>a</name><relationships><relationship><id>2</id>
<influence>H+</influence></relationship></relationships></concept><concept><id>2</id><name>b</name></concept>
</concepts></mentalmodeler>"""
GRAPHML = """<graphml><key id="s" for="edge" attr.name="sign"/>
<graph edgedefault="directed"><node id="a"/><node id="b"/>
<edge source="a" target="b"><data key="s">+</data></edge></graph></graphml>"""
ASSESS = ["assess", "{}", "--years", "500"]
DRAFT = ["map", "draft", "{}", "-o", "out.yaml"]


def head(path, lines=30):
    return "".join(path.read_text(encoding="utf-8").splitlines(keepends=True)[:lines])


SAMPLES = {
    **{name: (text, ASSESS) for name, text in GARDENS.items()},
    "garden.dne": (DNE, ASSESS),
    "simulated.cmpx": (cmpx(), ASSESS),
    "every part.yaml": (head(RELEASED / "model.yaml", 99), ["check", "{}"]),
    "payments.yaml": (head(PAYMENTS, 200), ["limits", "{}", "--years", "500"]),
    "formula.yaml": (
        "quantities: {x: {value: 3}}\nlosses: {a: {amount: 'min(2 * x ** 2, exp(x) / 4) - abs(log(x))'}}",
        ASSESS,
    ),
    "workshop.map": (head(RELEASED / "workshop.map"), DRAFT),
    "links.csv": (head(MODELS / "back_office.csv"), DRAFT),
    "matrix.csv": (",a,b,c\na,0,1,0\nb,0,0,-0.5\nc,1,0,0\n", DRAFT),
    "loops.mdl": (VENSIM, DRAFT),
    "map.mmp": (MODELER, DRAFT),
    "map.graphml": (GRAPHML, DRAFT),
    "old.mdl": (drawn.OLD_SKETCH, DRAFT),
    "map.drawio": (drawn.mxfile(drawn.PAGE), DRAFT),
    "packed.drawio": (drawn.mxfile(drawn.packed(drawn.PAGE)), DRAFT),
    "map.mmd": (drawn.FLOWCHART, DRAFT),
    "map.md": (drawn.MARKDOWN, DRAFT),
    "kumu.json": (drawn.KUMU_PROJECT, DRAFT),
    "register.csv": (head(RELEASED / "payments_losses.csv", 12), ["losses", "{}"]),
    "readings.csv": (head(RELEASED / "payments_readings.csv", 3), ["monitor", PAYMENTS, "{}"]),
    "history.csv": (head(RELEASED / "payments_readings.csv"), ["learn", PAYMENTS, "{}", "-o", "out.yaml"]),
    "events.csv": (head(MODELS / "events.csv", 6), ["emerging", "{}"]),
    "sources.yaml": (head(RELEASED / "sources.yaml"), ["combine", "{}"]),
    "capital.yaml": (head(RELEASED / "capital.yaml"), ["capital", "{}"]),
}


def damaged(text, rng):
    parts = re.findall(r"[\w.]+|\W", text)
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        words = [at for at, part in enumerate(parts) if part[:1].isalnum()]
        at = rng.choice(words) if words and rng.random() < 0.7 else rng.randrange(len(parts) + 1)
        parts[at : at + rng.choice([0, 1, 1, 1, 1, 5, 999])] = [rng.choice(rng.choice([NASTY, NASTY, parts]))]
    return "".join(parts)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_gets_an_answer_or_a_message(run, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    shutil.copy(RELEASED / "unit.json", tmp_path)
    (text, command), rng, out = SAMPLES[name], random.Random(name + SEED), tmp_path / "out.yaml"
    for attempt in range(ROUNDS):
        (tmp_path / name).write_text(damaged(text, rng) if attempt else text, encoding="utf-8")
        result = run(*(name if word == "{}" else word for word in command), "--json")
        if result.code == 0:
            json.loads(result.out, parse_constant=pytest.fail)
            assert not out.exists() or cr.load(out)
        else:
            assert (bool(attempt), result.code, result.out, out.exists()) == (True, 2, "", False), result.err
            assert "error: " in result.err
        out.unlink(missing_ok=True)
        assert {path.name for path in tmp_path.iterdir()} == {name, "unit.json"}
