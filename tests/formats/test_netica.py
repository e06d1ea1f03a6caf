"""Netica's .dne. Expected chances are worked by hand, or are the beliefs that Netica stored."""

import numpy as np
import pytest

import causalrisk as cr
from causalrisk.engine.factors.driver_tables import full_table
from tests.support import shared_data

DNE = r"""// ~->[DNET-1]->~
bnet garden {
define node YesNo { kind = NATURE; discrete = TRUE; states = (yes, no); probs = (0.5, 0.5); };
visual V1 { nodefont = font {shape= "Arial"; size= 9;}; };
node rain (YesNo) { parents = (); probs = (0.2, 0.8); /* ; } */
    title = "The \"rain\"; // \
        today"; };
node hose { discrete = FALSE; levels = (0, 5, 9, INFINITY); probs = (0.5, 0.3, 0.2); };
node wet (YesNo) { parents = (rain, hose);
    probs = // yes no
      (((0.9, 0.1), (0.8, 0.2), (0.7, 0.3)), ((0.4, 0.6), (0.3, 0.7), (0.05, 0.95)));  // last ;
    };
node mud { discrete = TRUE; statetitles = ("Deep mud", "None"); parents = (wet); functable = (#0, #1); };
node litres { discrete = FALSE; levels = (0, 0, 10, 20); parents = (hose); functable = (0, 10, 20); };
node mark { discrete = TRUE; levels = (2, 1); parents = (rain); functable = (1, 2); };
};
"""
WET_IF = np.array([[0.9, 0.8, 0.7], [0.4, 0.3, 0.05]]) @ [0.5, 0.3, 0.2]


@pytest.fixture
def opened(tmp_path):
    def opened(old="", new="", **options):
        assert old in DNE
        (tmp_path / "a.dne").write_text(DNE.replace(old, new, 1), encoding="utf-8")
        return cr.load(tmp_path / "a.dne", **options)

    return opened


@pytest.mark.parametrize("change", [(), ("(((0.9, 0.1), (0.8, 0.2), (0.7, 0.3)),", "(0.9, 0.1, 0.8, 0.2, 0.7, 0.3,")])
def test_states_tables_and_inheritance(opened, change):
    model = opened(*change)
    found, wet = cr.assess(model).drivers, WET_IF @ [0.2, 0.8]
    assert found["mud"] == pytest.approx({"Deep mud": wet, "None": 1 - wet})
    assert found["litres"] == pytest.approx({"0": 0.5, "0 - 10": 0, "10 - 20": 0.5})
    assert found["mark"] == pytest.approx({"2": 0.8, "1": 0.2})
    assert (model.drivers["rain"].label, list(model.warnings)) == ('The "rain"; // today', [])


@pytest.mark.parametrize(
    ("finding", "weights"), [("evidence = yes;", [1, 0]), ("evidence = #1;", [0, 1]), ("likelihood = (1, .5);", [2, 1])]
)
def test_saved_findings_are_a_scenario_and_a_warning(opened, finding, weights):
    model = opened("parents = (rain, hose);", f"parents = (rain, hose); {finding}")
    joint = (WET_IF * weights[0] + (1 - WET_IF) * weights[1]) * [0.2, 0.8]
    assert cr.assess(model, scenario="saved").drivers["rain"]["yes"] == pytest.approx(joint[0] / joint.sum())
    assert "saved with findings on 'wet'" in model.warnings[0]


@pytest.mark.parametrize(
    ("new", "reason"),
    [
        ("kind = DECISION;", "decision"),
        ("kind = UTILITY;", "utility"),
        ('equation = "mark (rain) = 1";', "an equation with no table"),
        ("functable = (1, @undef);", "a table with undefined entries"),
        ("functable = (1, 2); delays = ((1));", "repeated over time"),
    ],
)
def test_what_a_model_cannot_hold(opened, new, reason):
    with pytest.raises(cr.InputError, match=rf"cannot hold 'mark' \({reason}\)"):
        opened("functable = (1, 2);", new)
    assert "mark" not in opened("functable = (1, 2);", new, skip_unsupported=True).drivers


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(1, 2); };\n};", "(1, 2); };", "cut short"),
        ("parents = ();", "parents = ()", "a.dne:5: a `;`"),
        ("wet (YesNo)", "wet (YesNoo)", "Did you mean 'YesNo'"),
        ("node wet (YesNo)", "define node B { states = (no, yes); }; node wet (YesNo, B)", "two values of `states`"),
        ("(0, 10, 20); }", "(0, 10, 21); }", "'litres' has no state '21'"),
        ("(#0, #1)", "(#0)", "has 1 entries, and needs 2"),
    ],
)
def test_faults_are_named(opened, old, new, message):
    with pytest.raises(cr.InputError, match=message):
        opened(old, new)


def test_files_that_netica_wrote(tmp_path):
    assert full_table(cr.load(shared_data("networks/IRT5.dne")), "Item_5").chances[1] == pytest.approx([0.3775, 0.6225])
    # Netica stored its beliefs with the decision to test still open, which it takes as an even chance.
    text = shared_data("networks/CostOfTesting.dne").read_text().replace("DECISION", "NATURE; probs = (.5, .5)", 1)
    (tmp_path / "a.dne").write_text(text)
    found = cr.assess(cr.load(tmp_path / "a.dne", skip_unsupported=True)).drivers
    assert list(found["Screening"].values()) == pytest.approx([0.5, 0.29375, 0.20625])
