"""What each field of a form does to the model, with no browser."""

from pathlib import Path

import pytest

import causalrisk as cr
from causalrisk.errors import InputError
from causalrisk.model.references import sections_by_name
from causalrisk.web.forms.nodes import described, entered
from tests.support import PAYMENTS_FILE

NETWORKS = Path(__file__).parents[2] / "networks"
PAYMENTS = cr.load(PAYMENTS_FILE)
pytestmark = pytest.mark.filterwarnings("ignore::causalrisk.errors.CausalRiskWarning")


def flat(fields):
    return [one for field in fields for one in (field, *flat(field.get("items", ())))]


def field_of(model, name, words):
    return next(f for f in flat(described(model, name, "")["fields"]) if "id" in f and words in f["label"])


def enter(model, name, words, value):
    return entered(model, name, "", field_of(model, name, words)["id"], value)


def paste(name, text, row=0):
    model = enter(PAYMENTS, name, "Chances", {"text": text, "row": row, "column": 0})
    return [case["p"] for case in model.to_dict()["drivers"][name]["cases"]]


@pytest.mark.parametrize(
    "file", ["payments", "bank_2004", "data_breach", "insurer", "rogue_trader", "scenarios", "staff_and_power"]
)
def test_every_node_opens_and_an_owner_changes_nothing_else(file):
    model = cr.load(NETWORKS / f"{file}.yaml")
    for name, section in sections_by_name(model.to_dict()).items():
        expected = model.to_dict()
        node = expected[section][name]
        expected[section][name] = (node if isinstance(node, dict) else {"of": node}) | {"owner": "Audit"}
        assert enter(model, name, "Owner", "Audit").to_dict() == expected


@pytest.mark.parametrize(
    "text",
    [
        "10%\t90%\n20%\t80%\n",
        "10\t90\r\n20\t80\r\n",
        "0,1\t0,9\n0,2\t0,8",
        "10%\n20%",
        "\tmany\tfew\nadequate\t.8\t.2\nweak\t.9\t.1",
    ],
)
def test_a_paste_is_read_as_a_spreadsheet_writes_it(text):
    assert paste("audit", text) == [[0.1, 0.9], [0.2, 0.8], [0.95, 0.05]]


@pytest.mark.parametrize(
    ("text", "row", "fault"),
    [
        ("10\t90\n20\t80", 2, "does not fit"),
        ("10\t90\n20\t70", 0, "adds up to 90%"),
        ("odd\t10\t90", 0, "headed 'odd'"),
    ],
)
def test_a_paste_that_does_not_fit_is_refused_whole(text, row, fault):
    with pytest.raises(InputError, match=fault):
        paste("audit", text, row)


def test_a_half_typed_row_is_not_rescaled():
    row = field_of(PAYMENTS, "workload", "Chances")["rows"][-1]["id"]
    with pytest.raises(InputError, match="101%"):
        entered(PAYMENTS, "workload", "", row, ["81", "18%", "2%"])
    model = entered(PAYMENTS, "workload", "", row, ["81", "", "2%"])
    assert model.to_dict()["drivers"]["workload"]["cases"][-1]["p"] == [0.81, 0.17, 0.02]


def stated(state):
    return cr.Model(
        drivers={
            "a": {"states": [state, "b", "c"], "adverse": state, "p": {state: 0.2, "b": 0.8}, "meanings": {state: "x"}},
            "other": {"states": ["bad", "good"], "noisy_or": {"causes": [{"when": {"a": [state, "b"]}, "p": 0.5}]}},
        },
        losses={"fine": {"amount": 1, "effects": [{"when": {"a": state, "other": "bad"}, "severity": 2}]}},
        scenarios={
            "soft": {"given": [{"a": {"probability": {state: 0.5}}}, {"a": {"likelihood": {state: 2, "b": 1, "c": 1}}}]}
        },
        appetite={"rare": {"when": {"a": state}, "max_probability": 0.3}},
        actions={"act": {"do": {"a": state}, "cost": 1}},
        beliefs={"sure": {"chance_of": {"a": state}, "is": 0.2}},
    )


def test_a_renamed_state_is_followed_everywhere_and_nowhere_else():
    assert enter(stated("bad"), "a", "State 1", "poor").to_dict() == stated("poor").to_dict()
    with pytest.raises(InputError, match="already has"):
        enter(stated("bad"), "a", "State 1", "b")


def test_a_removed_state_leaves_its_chance_and_band_to_its_neighbour():
    model = cr.Model(drivers={"a": {"states": ["x", "y", "z"], "p": [0.2, 0.3, 0.5], "bands": {"cuts": [1, 2]}}})
    less = enter(model, "a", "Remove the state y", None)
    assert less.to_dict()["drivers"]["a"] == {"states": ["x", "z"], "p": [0.5, 0.5], "bands": {"cuts": [2]}}
    more = enter(less, "a", "Add a state", {"name": "w", "cut": "7"}).to_dict()["drivers"]["a"]
    assert more == {"states": ["x", "z", "w"], "p": [0.5, 0.5, 0], "bands": {"cuts": [2, 7]}}
    with pytest.raises(InputError, match="used by 'Payment errors'"):
        enter(PAYMENTS, "workload", "Remove the state high", None)


def test_a_typical_amount_moves_and_the_severe_one_stays():
    size = enter(PAYMENTS, "fine", "typically", "12m").losses["fine"].cases[0].then.severity
    before = PAYMENTS.losses["fine"].cases[0].then.severity
    assert (size.quantile(0.5), size.quantile(0.95)) == pytest.approx((12, before.quantile(0.95)), rel=1e-5)


def test_an_answer_that_is_left_alone_keeps_its_notes():
    audit = {"best": 2.123456789, "source": "audit.xlsx", "date": "2026-03-31"}
    model = cr.Model(losses={"fine": {"amount": {"experts": {"Audit": audit, "Risk": 4}, "weights": {"Audit": 2}}}})
    doubt = field_of(model, "fine", "a year's loss")["doubt"]
    doubt["rows"][1]["best"] = "5"
    written = entered(model, "fine", "", doubt["id"], doubt["rows"]).to_dict()["losses"]["fine"]["amount"]
    assert (written["experts"]["Audit"], written["weights"]) == (audit, {"Audit": 2})
    assert written["experts"]["Risk"] in (5, {"best": 5})


def test_a_full_table_keeps_the_chances():
    table = enter(PAYMENTS, "controls", "Use a full table", {}).table("controls")
    assert table.to_numpy() == pytest.approx(PAYMENTS.table("controls").to_numpy(), abs=2e-6)


def test_a_deleted_cause_leaves_the_row_of_its_state():
    ranked = {"function": "wmean", "parents": ["a"], "variance": 0.1}
    model = cr.Model(
        drivers={"a": {"states": ["x", "y"], "p": [0.5, 0.5]}, "b": {"states": ["x", "y"], "ranked": ranked}}
    )
    left = enter(model, "a", "Delete", {"as_if": "y"})
    assert left.table("b").to_numpy()[0] == pytest.approx(model.table("b").loc["y"].to_numpy(), abs=2e-6)


def test_an_amount_with_a_scale_needs_the_unit_first():
    with pytest.raises(InputError, match="no unit of money"):
        enter(cr.Model(losses={"fine": {"amount": 1}}), "fine", "a year's loss", "£800k")


def test_how_often_can_be_said_in_three_ways():
    model = cr.Model.from_dict({"losses": {"fire": {"frequency": {"dist": "poisson", "rate": 0.25}, "severity": 8}}})
    for words, offered, stated in [
        ("Use once in", "4", {"once_in_years": 4}),
        ("Use a chance", "25%", {"probability": 0.25}),
        ("Use events", "0.25", {"frequency": {"dist": "poisson", "rate": 0.25}}),
    ]:
        assert field_of(model, "fire", words)["asks"][0]["value"] == offered
        model = enter(model, "fire", words, {"figure": offered})
        assert model.to_dict()["losses"]["fire"] == stated | {"severity": 8}


@pytest.mark.parametrize("words", ["Weight of workload", "How loosely"])
def test_a_refused_zero_names_no_key_of_the_file(words):
    with pytest.raises(InputError, match=r"^this cannot be 0"):
        enter(PAYMENTS, "controls", words, "0")


def test_a_refusal_names_nodes_by_their_labels():
    model = enter(PAYMENTS, "bad_audit", "Label", "A failed audit")
    with pytest.raises(InputError, match="the scenario 'A failed audit'"):
        enter(model, "audit", "Delete this", {})


def answered():
    fine = {"probability": {"experts": {"Audit": 0.02}}, "severity": {"experts": {"Audit": 3000, "Legal": 5000}}}
    return cr.Model(
        unit="GBP k",
        drivers={"checks": {"states": ["good", "poor"], "p": [0.9, 0.1]}},
        losses={"fine": fine},
        appetite={
            "board": {
                "above": {"experts": {"Audit": 3000, "Legal": 3200}},
                "once_in_years": {"experts": {"Audit": 20}},
            },
            "lapse": {"when": {"checks": "poor"}, "max_probability": {"best": 0.2, "between": [0.1, 0.3]}},
        },
        actions={"train": {"do": {"fine": {"severity": {"experts": {"Audit": 0.5}}}}, "cost": {"experts": {"HR": 40}}}},
    )


def test_a_list_shows_the_pooled_figures():
    def hints(section):
        return [one["hint"] for one in flat(described(answered(), "", section)["fields"]) if one["kind"] == "link"]

    assert hints("appetite") == [
        "a year's loss above 3100 GBP k; once in 20 years",
        "checks poor; greatest chance in a year 20%",
    ]
    assert hints("actions") == ["imposed: fine severity 0.5; cost a year 40 GBP k"]


def test_a_number_that_cannot_be_typed_over_says_how_to_change_it():
    fields = flat(described(answered(), "fine", "")["fields"])
    assert [one["doubt"]["words"] for one in fields if one.get("locked")] == [
        "Answered by Audit. To change it, press “Experts…”.",
        "Pooled from Audit, Legal. To change it, press “Experts…”.",
    ]
