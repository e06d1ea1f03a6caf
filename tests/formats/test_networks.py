"""Other tools' networks. Expected tables are written out by hand, or come from pgmpy or the files' own results."""

import gzip
import itertools
import json

import numpy as np
import pytest

import causalrisk as cr
from causalrisk.engine.factors.driver_tables import full_table
from tests.support import shared_data

WET = np.array([[[0.9, 0.1], [0.8, 0.2], [0.7, 0.3]], [[0.4, 0.6], [0.3, 0.7], [0.05, 0.95]]])
FLAT = "0.9 0.1 0.8 0.2 0.7 0.3 0.4 0.6 0.3 0.7 0.05 0.95"
BIF_HEAD = """Any words may stand between blocks.
network "garden" { property "credal-set; none" ; }
variable "rain" { type discrete[2] { "yes" "no" }; property "position = (1, 2)" ; } // a comment
variable hose { /* another } */ type discrete [ 3 ] { <5, (5_9], a b }; }
variable wet { type discrete [ 2 ] { yes, no }; }
probability ( "rain" ) { table 0.2 0.8 ; }
probability ( hose ) { default 0.5, 0.3, 0.2; }
"""
XDSL = """<?xml version="1.0" encoding="ISO-8859-1"?><smile id="garden"><nodes>
<cpt id="rain"><state id="yes"/><state id="no"/><probabilities>0.2 0.8</probabilities></cpt>
<cpt id="hose"><state id="a"/><state id="b"/><state id="c"/><probabilities>0.5 0.3 0.2</probabilities></cpt>
{}</nodes>{}</smile>"""
XDSL_WET = '<cpt id="wet"><state id="yes"/><state id="no"/><parents>rain hose</parents>'
NET = """net { name = "garden"; }
node rain { label = "50% \\"rain\\"; {}"; states = ("yes" "no"); } % a comment }
discrete node hose { states = ("" "" ""); subtype = interval; state_values = (0 5 9 infinity); }
node wet { states = ("yes" "no"); }
potential (rain) { data = (2 8); experience = 10; }
potential (hose |) { data = (0.5 0.3 0.2); }
potential (wet | rain hose) { data = (((0.9 0.1) (0.8 0.2) (0.7 0.3)) ((0.4 0.6) (0.3 0.7) (0.05 0.95))); }
"""


def agena(observations=(), **wet):
    def node(name, states, rows):
        return {"id": name, "configuration": {"states": states, "table": {"probabilities": rows}}}

    nodes = [
        node("rain", ["yes", "no"], [[0.2], [0.8]]),
        node("hose", ["0.0 - 5.0", "5.0 - 9.0", "9.0 - Infinity"], [[0.5], [0.3], [0.2]]),
        node("wet", ["yes", "no"], WET.reshape(-1, 2).T.tolist()) | wet,
    ]
    network = {"id": "n", "nodes": nodes, "links": [{"parent": p, "child": "wet"} for p in ("rain", "hose")]}
    return json.dumps({"model": {"networks": [network], "dataSets": [{"id": "dry", "observations": observations}]}})


GARDENS = {
    "rows.bif": BIF_HEAD
    + """probability ( wet | rain, hose ) { (no, a b) 0.05, 0.95; (yes, <5) 0.9, 0.1; (no, <5) 0.4, 0.6;
    (yes, (5_9]) 0.8, 0.2; default 0.3 0.7; (yes, a b) 0.7, 0.3; }""",
    "table.bif": BIF_HEAD + 'probability ( "wet" "rain" "hose" ) { table .9 .8 .7 .4 .3 .05 .1 .2 .3 .6 .7 .95; }',
    "garden.net": NET,
    "class.oobn": "class garden {\n inputs = (); outputs = ();\n" + NET.partition("\n")[2] + "}",
    "garden.xdsl": XDSL.format(f"{XDSL_WET}<probabilities>{FLAT}</probabilities></cpt>", ""),
    "garden.cmpx": agena(),
    "garden.xml": f"""<?xml version="1.0"?><!DOCTYPE BIF [<!ELEMENT BIF (NETWORK)*>]><BIF><NETWORK>
    <VARIABLE><NAME>rain</NAME><OUTCOME>yes</OUTCOME><OUTCOME>no</OUTCOME></VARIABLE>
    <VARIABLE><NAME>hose</NAME><OUTCOME>a</OUTCOME><OUTCOME>b</OUTCOME><OUTCOME>c</OUTCOME></VARIABLE>
    <VARIABLE><NAME>wet</NAME><OUTCOME>yes</OUTCOME><OUTCOME>no</OUTCOME></VARIABLE>
    <DEFINITION><FOR>rain</FOR><TABLE>0.2 0.8</TABLE></DEFINITION>
    <DEFINITION><FOR>hose</FOR><TABLE>0.5 0.3 0.2</TABLE></DEFINITION>
    <DEFINITION><FOR>wet</FOR><GIVEN>rain</GIVEN><GIVEN>hose</GIVEN><TABLE>{FLAT}</TABLE></DEFINITION>
    </NETWORK></BIF>""",
}
STATES = {"rain": ["yes", "no"], "hose": ["a", "b", "c"], "wet": ["yes", "no"]}
TABLES = [("rain", [], "0.2 0.8"), ("hose", [], "0.5 0.3 0.2"), ("wet", ["hose", "rain"], FLAT)]


def tags(form, items):
    return "".join(map(form.format, items))


GARDENS["old.xml"] = (
    GARDENS["garden.xml"]
    .replace("DEFINITION", "PROBABILITY")
    .replace("OUTCOME", "VALUE")
    .replace(FLAT, ".9 .8 .7 .4 .3 .05 .1 .2 .3 .6 .7 .95")
)
GARDENS["unbbayes.xml"] = "<XMLBIF><network><variables>{}</variables>{}</network></XMLBIF>".format(
    "".join(
        f'<variable type="DiscreteProbabilistic" name="{name}">' + tags('<state name="{}"/>', states) + "</variable>"
        for name, states in STATES.items()
    ),
    "".join(
        f'<conditionalDistributionSet><conditionalDistribution><owner name="{name}"/><parents>'
        + tags('<parent name="{}"/>', parents)
        + f"</parents><CPT>{tags('<dependentParentIndex>{}</dependentParentIndex>', cells.split())}</CPT>"
        + "</conditionalDistribution></conditionalDistributionSet>"
        for name, parents, cells in TABLES
    ),
)
GARDENS["old_unbbayes.xml"] = "<BIF><NETWORK><VARIABLES>{}</VARIABLES><POTENTIAL>{}</POTENTIAL></NETWORK></BIF>".format(
    "".join(f'<VAR NAME="{name}">{tags("<STATENAME>{}</STATENAME>", its)}</VAR>' for name, its in STATES.items()),
    "".join(
        f'<POT><PRIVATE NAME="{name}"/><CONDSET>'
        + tags('<CONDLEM NAME="{}"/>', parents)
        + f"</CONDSET><DPIS>{tags('<DPI>{}</DPI>', cells.split())}</DPIS></POT>"
        for name, parents, cells in TABLES
    ),
)


@pytest.fixture
def opened(tmp_path):
    def opened(name, content, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return cr.load(tmp_path / name, **options)

    return opened


@pytest.mark.parametrize("name", GARDENS)
@pytest.mark.parametrize("saved", ["plain", "utf-16", "crlf", "gzip"])
def test_each_format_gives_the_same_table(opened, name, saved):
    text = GARDENS[name]
    forms = {"utf-16": text.encode("utf-16"), "crlf": text.replace("\n", "\r\n"), "gzip": gzip.compress(text.encode())}
    model = opened(name + ".gz" * (saved == "gzip"), forms.get(saved, text))
    assert model.drivers["wet"].parents == ("rain", "hose")
    assert full_table(model, "wet").chances == pytest.approx(WET)
    assert cr.assess(model).drivers["wet"]["yes"] == pytest.approx([0.2, 0.8] @ WET[..., 0] @ [0.5, 0.3, 0.2])


@pytest.mark.parametrize("name", GARDENS)
def test_a_file_cut_short_is_refused(opened, name):
    with pytest.raises(cr.InputError, match=name):
        opened(name, GARDENS[name][:-25])


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("rows.bif", "(no, a b)", "(no, a c)", r"rows.bif:8: 'hose' has no state 'a c'. Did you mean 'a b'"),
        ("rows.bif", "default 0.3 0.7;", "", "'wet' has nothing and nothing when rain = no, hose = .5_9]"),
        ("rows.bif", "0.9, 0.1", "0.9, 0.3", "'wet' has 0.9 and 0.3 when rain = yes, hose = <5"),
        ("rows.bif", "default 0.3 0.7;", "default 0.3 0.7; (no, <5) 0.5 0.5;", "'wet' already has other numbers"),
        ("rows.bif", "table 0.2 0.8 ;", "table 0.2 0.8; table 0.3 0.7;", "'rain' already has other numbers"),
        ("rows.bif", "0.7, 0.3; }", "0.7, 0.3; }\nvariable mud", "cut short"),
        ("garden.net", "data = (2 8);", "data = (2 8); data = (5 5);", "garden.net:5: .* a line is repeated"),
        ("garden.net", "data = (2 8);", "fading = 1 data = (2 8);", "garden.net:5: a `;` is missing"),
        ("garden.net", NET[NET.index("ntial (wet") :], "", "cut short"),
        ("class.oobn", NET[NET.index("potential (wet") :] + "}", "", "cut short"),
        ("garden.net", "(2 8)", "(2 x)", "garden.net:5: the table of 'rain' holds 'x'"),
        ("garden.net", "rain hose)", "rain hoze)", "'hoze' is not defined. Did you mean 'hose'"),
        ("garden.xml", "0.05 0.95", "0.05", "has 11 numbers, and its states and parents need 12"),
        ("garden.xml", "<!ELEMENT BIF (NETWORK)*>", '<!ENTITY a "b">', "entities, which are never expanded"),
    ],
)
def test_faults_are_named(opened, name, old, new, message):
    with pytest.raises(cr.InputError, match=message):
        opened(name, GARDENS[name].replace(old, new))


def test_noisy_max_is_the_strongest_of_what_each_cause_proposes(opened):
    rain = {"no": [0.6, 0.3, 0.1], "yes": [0, 0, 1]}
    hose = {"c": [0.5, 0.1, 0.4], "a": [0.1, 0.2, 0.7], "b": [0, 0, 1]}
    leak = [0.01, 0.04, 0.95]
    parameters = " ".join(str(p) for row in (*rain.values(), *hose.values(), leak) for p in row)
    node = f"""<noisymax id="wet"><state id="soaked"/><state id="damp"/><state id="dry"/><parents>rain hose</parents>
    <strengths>1 0 2 0 1</strengths><parameters>{parameters}</parameters></noisymax>"""
    model = opened("a.xdsl", XDSL.format(node, ""))
    for r, h in itertools.product(rain, hose):
        expected = np.zeros(3)
        for i, j, k in itertools.product(range(3), repeat=3):
            expected[min(i, j, k)] += rain[r][i] * hose[h][j] * leak[k]
        found = cr.assess(model, given={"rain": r, "hose": h}).drivers["wet"]
        assert list(found.values()) == pytest.approx(expected)


def test_a_noisy_or_of_forty_causes_needs_no_table(opened):
    names = [f"c{i}" for i in range(40)]
    states = '<state id="on"/><state id="off"/>'
    causes = "".join(f'<cpt id="{n}">{states}<probabilities>0.1 0.9</probabilities></cpt>' for n in names)
    effect = f"""<noisymax id="e">{states}<parents>{" ".join(names)}</parents><strengths>{"0 1 " * 40}</strengths>
    <parameters>{"0.3 0.7 0 1 " * 40} 0.02 0.98</parameters></noisymax>"""
    model = opened("a.xdsl", XDSL.format(causes + effect, ""))
    assert cr.assess(model).drivers["e"]["off"] == pytest.approx(0.98 * 0.97**40)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.xdsl", XDSL.format('<noisyadder id="wet"><state id="a"/></noisyadder>', "")),
        ("a.xdsl", XDSL.format('<equation id="wet"/>', "")),
        ("a.net", NET.replace("node wet", "decision wet")),
        ("a.net", NET.replace("node wet", "continuous node wet")),
        ("a.net", NET.replace("data = (((", "model_data = (((")),
        ("a.xml", GARDENS["garden.xml"].replace("<VARIABLE><NAME>wet", '<VARIABLE TYPE="utility"><NAME>wet')),
        ("a.xml", GARDENS["garden.xml"].replace("DEFINITION", "PROBABILITY")),
        ("a.xml", GARDENS["garden.xml"].replace(FLAT, f"{FLAT}</TABLE><TABLE>{'0.5 ' * 12}")),
        ("a.xml", GARDENS["unbbayes.xml"].replace('DiscreteProbabilistic" name="wet', 'Decision" name="wet')),
        ("a.cmpx", agena(configuration={"simulated": True})),
    ],
)
def test_what_a_model_cannot_hold_is_refused_by_name_or_left_out_on_request(opened, name, text):
    with pytest.raises(cr.InputError, match=r"cannot hold 'wet'.*skip_unsupported=True"):
        opened(name, text)
    result = cr.assess(opened(name, text, skip_unsupported=True))
    assert list(result.drivers) == ["rain", "hose"]
    assert "left out: 'wet'" in " ".join(result.warnings)


def test_agenarisk_scenarios_come_along(opened):
    soft = {"network": "n", "node": "wet", "entries": [{"weight": 3, "value": "yes"}, {"weight": 1, "value": "no"}]}
    number = {"network": "n", "node": "hose", "entries": [{"weight": 1, "value": "12"}]}
    found = cr.assess(opened("a.cmpx", agena([soft, number])), scenario="dry").drivers["rain"]["yes"]
    assert found == pytest.approx(0.2 * 2.4 / (0.2 * 2.4 + 0.8 * 1.1))


def test_a_small_file_cannot_ask_for_a_huge_table(opened):
    names = [f"v{i}" for i in range(40)]
    text = "".join(f"variable {name} {{ type discrete [2] {{ a, b }}; }}\n" for name in names)
    with pytest.raises(cr.InputError, match="of 'v0', the tables hold more than the limit"):
        opened("a.bif", text + f"probability ( {' '.join(names)} ) {{ default 0.5 0.5; }}")
    with pytest.raises(cr.InputError, match="unpacked, the file passes the limit"):
        opened("a.bif.gz", gzip.compress(b" " * 21_000_000))


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("asia.bif.gz", 8),
        ("child.bif.gz", 20),
        ("win95pts.bif.gz", 76),
        ("pigs.bif.gz", 441),
        ("chest_clinic.net", 8),
        ("insurance.bifxml", 27),
        ("alarm-bn.xml", 5),
    ],
)
def test_public_networks_open_whole(name, size):
    assert len(cr.assess(cr.load(shared_data(f"networks/{name}"))).drivers) == size


REFUSED = {"Bunces_Farm.xdsl": "Irrigate", "CostOfTesting.dne": "Test"}
"""The public files that hold decisions, and the first of each."""


def test_every_public_network_is_read_whole_or_refused_by_name():
    for path in sorted(shared_data("networks/asia.bif.gz").parent.iterdir()):
        if path.name in REFUSED:
            with pytest.raises(cr.InputError, match=rf"cannot hold .{REFUSED[path.name]}. and .\w+. \(decision\)"):
                cr.load(path)
        model = cr.load(path, skip_unsupported=path.name in REFUSED)
        assert any("are left out" in warning for warning in model.warnings) == (path.name in REFUSED)


def test_agenarisk_results_stored_in_a_file_are_reproduced():
    path = shared_data("networks/SWProjectRiskDiscrete.cmpx")
    found = cr.assess(cr.load(path)).drivers
    for stored in json.loads(path.read_text())["model"]["dataSets"][0]["results"]:
        assert list(found[stored["node"]].values()) == pytest.approx(
            [v["value"] for v in stored["resultValues"]], abs=1e-5
        )


def test_an_xdsl_file_from_agrum_has_its_first_parent_changing_fastest(opened):
    rows = " ".join(map(str, WET.transpose(1, 0, 2).ravel()))
    wet = f"{XDSL_WET}<probabilities>{rows}</probabilities></cpt>"
    model = opened("a.xdsl", XDSL.format(wet, '<extensions><genie app="aGrUM 3.3.1"/></extensions>'))
    assert cr.assess(model, given={"rain": "yes", "hose": "b"}).drivers["wet"]["yes"] == pytest.approx(0.8)
    assert "'wet' are read in aGrUM's order" in model.warnings[0]


def test_an_agenarisk_table_may_be_listed_by_columns(opened):
    setup = {"states": ["yes", "no"], "table": {"probabilities": WET.reshape(-1, 2).tolist()}}
    with pytest.raises(cr.InputError, match="'wet' needs a row for each of its 2 states"):
        opened("a.cmpx", agena(configuration=setup))
    setup["table"]["pvalues"] = "column"
    assert full_table(opened("a.cmpx", agena(configuration=setup)), "wet").chances == pytest.approx(WET)


def test_hugin_files_may_have_c_comments_and_bare_states(opened):
    text = "/* a { */ node a {\n   states = ([0;5[ >=5 );\n}\npotential (a) { // b\n data = (0.1 0.9); }"
    assert cr.assess(opened("a.net", text)).drivers["a"] == pytest.approx({"[0;5[": 0.1, ">=5": 0.9})


def test_genie_cases_of_one_name_are_both_kept(opened):
    cases = tags('<case name="day"><evidence node="rain" state="{}"/></case>', ["yes", "no"])
    model = opened("a.xdsl", XDSL.format("", f"<cases>{cases}</cases>"))
    assert [cr.assess(model, scenario=name).drivers["rain"]["yes"] for name in model.scenarios] == [1, 0]


def test_a_noisy_max_too_wide_for_a_table_is_split_exactly(opened):
    names, states = [f"c{i}" for i in range(30)], tags('<state id="{}"/>', ["major", "minor", "none"])
    causes = "".join(f'<cpt id="{n}">{states}<probabilities>0.1 0.2 0.7</probabilities></cpt>' for n in names)
    effect = f"""<noisymax id="e">{states}<parents>{" ".join(names)}</parents><strengths>{"0 1 2 " * 30}</strengths>
    <parameters>{"0.1 0.2 0.7 0.02 0.08 0.9 0 0 1 " * 30} 0.01 0.02 0.97</parameters></noisymax>"""
    model = opened("a.xdsl", XDSL.format(causes + effect, ""))
    found = cr.assess(model, given={"c0": "major"}).drivers["e"]
    assert [found["none"], 1 - found["major"]] == pytest.approx([0.97 * 0.7 * 0.95**29, 0.99 * 0.9 * 0.986**29])
    assert "'e (step 1)'" in model.warnings[0]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("rows.bif", '"position = (1, 2)"', '"observed: no"'),
        ("rows.bif", '"position = (1, 2)"', "observed no"),
        ("garden.xml", "<NAME>rain</NAME>", "<NAME>rain</NAME><PROPERTY>observed:no</PROPERTY>"),
    ],
)
def test_javabayes_findings_are_a_scenario_and_a_warning(opened, name, old, new):
    model = opened(name, GARDENS[name].replace(old, new))
    assert cr.assess(model, scenario="saved").drivers["rain"]["no"] == 1
    assert "saved with findings on 'rain'" in model.warnings[0]


def test_a_hugin_file_cut_between_blocks_is_refused(opened):
    with pytest.raises(cr.InputError, match=r"no potential mentions 'wet'.*cut short"):
        opened("a.net", NET[: NET.index("potential (wet")])


def test_names_with_brackets_and_half_written_comments(opened):
    model = opened("a.net", NET.replace("hose", "hose(l,h)").replace("wet", "wet(t0)"))
    assert model.drivers["wet(t0)"].parents == ("rain", "hose(l,h)")
    model = opened("a.xml", GARDENS["garden.xml"].replace("<TABLE>", "<!- a table -><!-- <!- b -> --><TABLE>"))
    assert full_table(model, "wet").chances == pytest.approx(WET)


@pytest.mark.parametrize(("name", "instead"), [("a.neta", "Netica.*as .dne"), ("a.CMP", "AgenaRisk.*as .cmpx")])
def test_a_format_that_is_not_read_is_named(opened, name, instead):
    with pytest.raises(cr.InputError, match=instead):
        opened(name, b"\xac\xed\x00\x05sr\x00")


def test_a_hugin_header_may_carry_a_name(tmp_path):
    path = tmp_path / "named.net"
    path.write_text('net "New" { };\nnode a { states = ("y", "n"); }\npotential (a) { data = (0.2 0.8); }')
    assert len(cr.load(path).drivers) == 1
