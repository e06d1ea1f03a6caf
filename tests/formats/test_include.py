import pytest

import causalrisk as cr

UNIT = """
unit: EUR m
drivers:
  power: {{states: [on, off], p: [0.9, 0.1]}}
losses:
  {0}: {{severity: {1}, cases: [{{when: {{power: off}}, probability: 1}}, {{probability: 0}}]}}
appetite:
  {0}_limit: {{above: 5, once_in_years: 20}}
"""


@pytest.fixture
def joined(tmp_path):
    def joined(text, a=None, b=None):
        (tmp_path / "units").mkdir(exist_ok=True)
        (tmp_path / "units" / "a.yaml").write_text(a or UNIT.format("x", 3))
        (tmp_path / "b.yaml").write_text(b or UNIT.format("y", 7))
        (tmp_path / "group.yaml").write_text(text)
        return cr.load(tmp_path / "group.yaml")

    return joined


def test_units_fail_together_through_their_common_driver(joined, tmp_path):
    model = joined("include: [units/a.yaml, b.yaml]\nlosses: {z: {amount: 1}}")
    losses = cr.assess(model).losses
    assert losses["total"].exceedance(10.5) == pytest.approx(0.1)
    assert (losses["a total"].mean, losses["total"].mean, model.unit) == (pytest.approx(0.3), pytest.approx(2), "EUR m")
    appetite = cr.risk_limits(model).to_dict()["appetite"]
    assert [appetite[name]["breach_probability"] for name in ("x_limit", "y_limit")] == pytest.approx([0, 0.1])
    cr.save(model, tmp_path / "flat.yaml")
    assert cr.load(tmp_path / "flat.yaml") == model


def test_a_common_driver_may_be_written_another_way(joined):
    other = UNIT.format("y", 7).replace("[on, off], p: [0.9, 0.1]", "[off, on], adverse: [off], p: {on: 90%, off: 10%}")
    assert joined("include: [units/a.yaml, b.yaml]", b=other).drivers["power"].adverse == {"off"}


def test_losses_hang_on_another_tools_network(joined, tmp_path):
    cr.save(cr.Model(drivers={"power": {"states": ["on", "off"], "p": [0.6, 0.4]}}), tmp_path / "grid.xdsl")
    losses = "losses" + UNIT.format("x", 3).partition("losses")[2]
    model = joined("include: grid.xdsl\ndrivers: {power: {adverse: [off]}}\n" + losses)
    assert cr.assess(model).losses["total"].mean == pytest.approx(1.2)
    assert model.drivers["power"].adverse == {"off"}


def test_a_prefix_tells_two_losses_of_one_name_apart(joined):
    model = joined("include: [units/a.yaml, {file: b.yaml, prefix: b_}]", b=UNIT.format("x", 3))
    assert list(model.losses) == ["x", "b_x"]
    assert cr.assess(model).losses["total"].mean == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("text", "b", "message"),
    [
        ("", UNIT.format("y", 7).replace("0.9, 0.1", "0.8, 0.2"), "'power' is defined differently.*probabilities"),
        ("", UNIT.format("y", 7).replace("[on,", "[up,"), "'power' is defined differently.*states"),
        ("drivers: {power: {states: [on, off], p: [0.5, 0.5]}}", None, "group.yaml:2: 'power' is defined differently"),
        ("", UNIT.format("x", 3), "both have the loss 'x'"),
        ("losses: {y: {amount: 1}}", None, "already has the loss 'y'"),
        ("", UNIT.format("y", 7).replace("EUR m", "EUR k"), "is in EUR k, and the rest in EUR m"),
        ("", "include: group.yaml", "includes itself"),
        ("", UNIT.format("y", "-"), r"group.yaml:1: in an included file: .*b.yaml:6"),
    ],
)
def test_clashes_are_refused(joined, text, b, message):
    with pytest.raises(cr.InputError, match=message):
        joined(f"include: [units/a.yaml, b.yaml]\n{text}", b=b)


def test_the_page_saves_beside_includes_and_opens_no_new_one(joined, tmp_path):
    from causalrisk.web.workshop import Workshop

    joined("include: b.yaml  # ours\n")
    workshop = Workshop(tmp_path / "group.yaml", None)
    workshop.change_model((("scenarios", "dark"), {"do": {"power": "off"}}), workshop.file.version)
    assert (tmp_path / "group.yaml").read_text().startswith("include: b.yaml  # ours\n")
    assert cr.assess(cr.load(tmp_path / "group.yaml"), scenario="dark").losses["total"].mean == 7
    with pytest.raises(cr.InputError, match="opens no further files"):
        workshop.try_text("include: units/a.yaml")


@pytest.mark.parametrize("own", ["", "drivers: {power: {states: [on, off], p: [0.9, 0.1]}}"])
def test_marks_hold_whichever_file_has_them(joined, own):
    marked = UNIT.format("y", 7).replace("[on, off],", "[on, off], adverse: [off], label: Mains,")
    power = joined(f"include: [units/a.yaml, b.yaml]\n{own}", b=marked).drivers["power"]
    assert (power.adverse, power.label) == ({"off"}, "Mains")


def test_losses_that_arrive_by_two_routes_are_not_doubled_in_silence(joined):
    with pytest.raises(cr.InputError, match="include its file only once"):
        joined("include: [units/a.yaml, b.yaml]", b="include: units/a.yaml")
    result = cr.assess(joined("include: [units/a.yaml, {file: b.yaml, prefix: b_}]", b="include: units/a.yaml"))
    assert result.losses["total"].mean == pytest.approx(2 * 0.1 * 3)
    assert "a.yaml is included more than once" in " ".join(result.warnings)


@pytest.mark.parametrize("name", ['"a\\0b"', "loop.yaml"])
def test_a_name_that_leads_to_no_file_is_refused(joined, tmp_path, name):
    (tmp_path / "loop.yaml").symlink_to("loop.yaml")
    with pytest.raises(cr.InputError, match="in an included file"):
        joined(f"include: [{name}]")


def test_a_shock_in_two_units_is_one_shock_and_a_copula_follows_its_prefix(joined):
    unit = """
shocks: {storm: {probability: 0.2, hits: {x: 1}}}
losses: {x: {probability: 0, severity: 1}, y: {probability: 0, severity: 1}}
totals: {total: {of: [x, y], copula: {type: gaussian, correlation: {x: {y: 0.5}}}}}
"""
    model = joined("include: [units/a.yaml, {file: b.yaml, prefix: b_}]", a=unit, b=unit)
    assert set(cr.simulate(model).to_frame().total) == {0, 2}
    with pytest.raises(cr.InputError, match="'storm' is defined differently"):
        joined("include: [units/a.yaml, {file: b.yaml, prefix: b_}]", a=unit, b=unit.replace("0.2", "0.3"))


def test_each_rescaling_in_an_included_file_is_warned_of_once(tmp_path):
    (tmp_path / "a.yaml").write_text("drivers: {a: {states: [x, y, z], p: [0.33, 0.33, 0.33]}}")
    (tmp_path / "b.bif").write_text(
        "network b {}\nvariable b { type discrete [2] { x, y }; }\nprobability (b) { table 0.5, 0.495; }\n"
    )
    (tmp_path / "whole.yaml").write_text("include: [a.yaml, b.bif]")
    warnings = cr.load(tmp_path / "whole.yaml").warnings
    assert [sum(name in warning for warning in warnings) for name in ("a.yaml", "b.bif")] == [1, 1]


@pytest.mark.parametrize(
    ("text", "is_kept"),
    [
        ("include: [b.yaml]", True),
        ("include: [{file: b.yaml, prefix: b_}]", False),
        ("include: [b.yaml, units/a.yaml]", False),
    ],
)
def test_the_record_of_a_map_goes_with_a_model_that_is_included_alone(joined, text, is_kept):
    model = joined(text, b=UNIT.format("y", 7) + "drafted: {causes: {power: {}}, left_out: [weather]}")
    assert ("drafted" in model.to_dict()) == is_kept
