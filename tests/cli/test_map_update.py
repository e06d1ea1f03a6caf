import causalrisk as cr
from tests.maps.test_draft import WORKSHOP


def test_a_preview_writes_nothing_and_an_update_keeps_what_was_added_by_hand(run, tmp_path):
    text = (WORKSHOP / "first.yaml").read_text().replace("{IT budget: 5}", "{IT budget: 5, Mood: 1}")
    text = text.replace("\nlosses:", "  Mood: {states: [low, medium, high], p: [10%, 20%, 70%]}\n\nlosses:")
    (model := tmp_path / "model.yaml").write_bytes(before := text.replace("\n", "\r\n").encode())
    assert run("map", "draft", WORKSHOP / "first.map", "--update", model, "-o", model).code == 0
    assert "Reversed the link" in run("map", "draft", WORKSHOP / "second.map", "--update", model).out
    assert model.read_bytes() == before
    assert run("map", "draft", WORKSHOP / "second.map", "--update", model, "-o", model).code == 0
    assert set(cr.load(model).drivers["Legacy systems"].parents) == {"IT budget", "Mood", "Cloud migration"}
    assert model.read_bytes().count(b"\n") == model.read_bytes().count(b"\r\n")


def test_renaming_needs_a_model_and_two_names(run):
    draft = ("map", "draft", WORKSHOP / "first.map")
    assert "--update" in run(*draft, "--rename", "a=b").err
    assert "OLD=NEW" in run(*draft, "--update", WORKSHOP / "first.yaml", "--rename", "a").err
