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


def test_a_renaming_noted_in_the_map_keeps_the_drivers_numbers(run, tmp_path):
    drawn, model = tmp_path / "case.map", tmp_path / "case.yaml"
    drawn.write_text(before := "Pay -> Errors: -\nLoad -> Errors: +\noutcome: Errors\n")
    cr.save(cr.draft_model(cr.load_map(drawn)).model.with_numbers({"drivers.Pay.p.low": 0.07}), model)
    drawn.write_text(before.replace("Pay", "Wages") + '# renamed: "Pay" -> "Wages"\n')
    assert "Renamed 'Pay' to 'Wages'" in run("map", "draft", drawn, "--update", model, "-o", model).out
    assert cr.load(model).numbers()["drivers.Wages.p.low"] == 0.07
