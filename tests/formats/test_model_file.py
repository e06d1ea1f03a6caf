import pytest

import causalrisk as cr
from causalrisk.formats.model_file import MAX_BYTES, parse_model
from tests.support import MODELS, case_model

AWKWARD = [
    "no",
    "off",
    "1.0",
    "NA",
    "null",
    "~",
    "5%",
    "a: b",
    "#1",
    " x ",
    "<<",
    "*y",
    "日本",
    "😀",
    "a\nb",
    "1e6",
    "010",
]


@pytest.mark.parametrize("suffix", [".yaml", ".json"])
def test_a_saved_model_loads_again(tmp_path, suffix):
    awkward = cr.Model(
        title="5%",
        drivers={
            name: {"states": AWKWARD, "p": {name: 1 - 1e-9, AWKWARD[i - 1]: 1e-9}, "note": name}
            for i, name in enumerate(AWKWARD)
        },
    )
    for model in (awkward, case_model("unit"), case_model("commute"), case_model("signed")):
        cr.save(model, tmp_path / f"m{suffix}", force=True)
        assert cr.load(tmp_path / f"m{suffix}") == model


def test_states_stay_as_typed():
    model = parse_model("drivers: {a: {states: [no, off, 1.0, NA, null, 010], state: 1.0}}", "m")
    assert model.drivers["a"].states == ("no", "off", "1.0", "NA", "null", "010")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding):
    text = "title: Zürich café €\n" + (MODELS / "certain.yaml").read_text()
    (tmp_path / "m.yaml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert cr.load(tmp_path / "m.yaml") == parse_model(text, "m")


def test_anchors_and_merges():
    model = parse_model("drivers:\n  a: &coin {states: [x, y], p: [0.5, 0.5]}\n  b: {<<: *coin, p: [1, 0]}", "m")
    assert cr.assess(model).drivers == {"a": {"x": 0.5, "y": 0.5}, "b": {"x": 1, "y": 0}}


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 30))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BOMB, "counting aliases"),
        ("a: " + "[" * 50 + "]" * 50, "nests more than"),
        ("a: " + "[" * 100_000, "nest"),
        ("a: &a [*a]", "refers to no earlier"),
        ("drivers:\n\ta: 1", "m.yaml:2.*spaces, not tabs"),
        ("drivers: {a: [1, 2}\n", "m.yaml:1: this is not valid YAML"),
        ("a: 1\n---\nb: 2", "second document"),
        ("", "empty"),
        ("\x00\x01\x02abc" * 9, "not a text file"),
        ("#" * (MAX_BYTES + 1), "larger than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_unreadable_files(tmp_path, text, message):
    (tmp_path / "m.yaml").write_text(text)
    with pytest.raises(cr.InputError, match=message):
        cr.load(tmp_path / "m.yaml")


def test_saving_never_overwrites_unasked_or_leaves_half_a_file(tmp_path, monkeypatch):
    path = tmp_path / "m.yaml"
    path.write_text("mine")
    with pytest.raises(cr.InputError, match="exists"):
        cr.save(case_model("certain"), path)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(cr.InputError, match="No space"):
        cr.save(case_model("certain"), path, force=True)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("m.yaml", "mine")]


def test_a_saved_model_keeps_short_fields_on_a_line_and_its_sections_apart(tmp_path):
    severity = {"dist": "lognormal", "mu": {"best": 1, "between": [0.5, 2]}, "sigma": 1}
    cr.save(cr.Model(unit="EUR m", losses={"fine": {"probability": 0.1, "severity": severity}}), tmp_path / "a.yaml")
    text = (tmp_path / "a.yaml").read_text()
    assert "unit: EUR m\n\nlosses:\n  fine:\n" in text
    assert "    severity: {dist: lognormal, mu: {best: 1, between: [0.5, 2]}, sigma: 1}\n" in text
