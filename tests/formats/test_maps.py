import networkx as nx
import openpyxl
import pytest

import causalrisk as cr
from causalrisk.maps.cognitive_map import Arrow, Mention, build_map
from causalrisk.maps.signs import read_sign
from tests.support import shared_data

LINKS = {("Work load", "Errors", 1), ("Training", "Errors", -1), ("Errors", "Work load", 1)}


def load(tmp_path, name, text, **options):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return cr.load_map(tmp_path / name, **options)


def links(found):
    return {(link.cause, link.effect, link.sign) for link in found.links}


SKETCH = r"""{UTF-8}
\\\---/// Sketch information
V300
*View 1
10,1,"Work load",1,1
10,2,Errors,1,1
1,3,1,2,1,0,43,0
1,4,2,1,1,0,83,0
\\\---/// Sketch information
*View 2
10,1,errors,1,1
12,2,48,1,1
1,3,5,1,100,0,0,22
1,4,5,2,4,0,0,22
11,5,48,1,1
10,6,Training,1,1
///---\\\
"""
YED = """<graphml xmlns="g" xmlns:y="y"><graph edgedefault="directed">{}{}</graph></graphml>""".format(
    "".join(
        f'<node id="{i}"><data key="d"><y:NodeLabel>{n}</y:NodeLabel></data></node>'
        for i, n in enumerate(["Work\nload", "Errors", "Training"])
    ),
    "".join(
        f'<edge source="{a}" target="{b}"><data key="e"><y:EdgeLabel>{s}</y:EdgeLabel></data></edge>'
        for a, b, s in ["01+", "21-", "10+"]
    ),
)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.map", "# talk\nWork load -> Errors: +\n- Training → errors (−)  # so they say\nERRORS --> workload +0.5\n"),
        ("a.txt", "Work load -> Errors: same\nTraining -> Errors: strongly negative\nErrors -> Work load ++"),
        ("a.txt", "cause\teffect\tpolarity\nWork load\tErrors\ts\nTraining\tErrors\to\nErrors\tWork load\t+"),
        (
            "a.csv",
            "Workshop 3\n\n Source ; TARGET ;Weight\nWork load;Errors;0,5\n\nTraining ; Errors;-1\nErrors;Work  "
            "load;1\n",
        ),
        ("a.csv", "from,to,sign,strength\nWork load,Errors,+,2\nTraining,Errors,-,3\nErrors,Work load,+,\n"),
        (
            "a.csv",
            "My map\n,Work load,Errors,Training,Total\nWork "
            "load,0,1,,1\nErrors,0.5,x,0,0.5\nTraining,0,-1,0,-1\nTotal,0.5,0,0\n",
        ),
        ("a.csv", "Work load,Errors,Training\nWork load,0,1,0\nErrors,1,0,0\nTraining,0,-1,0\n"),
        ("a.mdl", SKETCH),
        ("a.graphml", YED),
    ],
)
def test_forms_of_one_map(tmp_path, name, text):
    found = load(tmp_path, name, text)
    assert (links(found), len(found.concepts), found.warnings) == (LINKS, 3, ())


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("Weak Positive", (1, 0.25)),
        ("H-", (-1, 1)),
        ("(0.5)", (-1, 0.5)),
        ("(+)", (1, None)),
        ("strong", (None, 1)),
        ("maybe", None),
        ("+ negative", None),
    ],
)
def test_signs(text, meaning):
    assert read_sign(text) == meaning


def test_a_sign_that_is_not_understood_is_kept_and_reported(tmp_path):
    found = load(
        tmp_path,
        "a.csv",
        "x,y,how,strength\na,b,sometimes,2\nb,c,+,strong negative\n",
        columns={"from": "X", "to": "y", "sign": "how"},
    )
    assert links(found) == {("a", "b", None), ("b", "c", None)}
    assert "a.csv:2: 'sometimes'" in found.warnings[0]
    assert "disagree" in found.warnings[1]


def test_a_kumu_workbook_with_ids_and_several_targets(tmp_path):
    book = openpyxl.Workbook()
    sheets = {
        "Elements": [["ID", "Label", "Type"], ["e1", "Work load"], ["e2", "Errors", "Outcome"], ["e3", "Alone"]],
        "Connections": [
            ["From", "To", "Direction", "Type"],
            ["e1", "e2", "mutual", "same"],
            ["Training", "e2 | e1", "directed", "opposite"],
        ],
        "Old (ignore)": [["From", "To"], ["x", "y"]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "k.xlsx")
    found = cr.load_map(tmp_path / "k.xlsx")
    assert links(found) == LINKS | {("Training", "Work load", -1)}
    assert found.concepts == {"Work load": "", "Errors": "outcome", "Training": "", "Alone": ""}


AWKWARD = [
    'say "no"',
    "a, b: c",
    "x -> y",
    "=SUM(A1)",
    "# 1",
    "日本",
    "cost (+)",
    "back\\slash",
    "<&>",
    "- dash",
    "1. one",
    "'=q",
    "a|b",
]


@pytest.mark.parametrize("suffix", [".map", ".csv", ".graphml"])
def test_round_trip(tmp_path, suffix):
    arrows = [
        Arrow(name, AWKWARD[i - 1], (1, -1, None)[i % 3], (None, 0.25, 3.0, 1e-3)[i % 4], f"team: {i % 2}")
        for i, name in enumerate(AWKWARD)
    ]
    original = build_map([*arrows, Mention("日本", "goal", "team: 0"), Mention("alone", "", "team: 0")])
    cr.save_map(original, tmp_path / f"m{suffix}")
    again = cr.load_map(tmp_path / f"m{suffix}")
    assert (dict(again.concepts), set(again.links), list(again.people)) == (
        dict(original.concepts),
        set(original.links),
        list(original.people),
    )
    assert ",=SUM" not in (tmp_path / f"m{suffix}").read_text(encoding="utf-8")
    with pytest.raises(cr.InputError, match="force=True"):
        cr.save_map(original, tmp_path / f"m{suffix}")


def test_other_tools_read_what_we_write(tmp_path):
    found = build_map([Arrow('a "b"', "c", -1, 0.5)])
    cr.save_map(found, tmp_path / "m.graphml")
    assert list(nx.read_graphml(tmp_path / "m.graphml").edges(data=True)) == [
        ("n0", "n1", {"sign": "-", "strength": 0.5})
    ]
    cr.save_map(found, tmp_path / "m.dot")
    assert 'n0 [label="a \\"b\\""]' in (tmp_path / "m.dot").read_text()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "a.map",
            "a -> b: +\nwhat now\ngoel: b",
            "a.map:2: this line is not understood(.|\n)*a.map:3.*Did you mean 'goal'",
        ),
        ("a.map", "a -> b -> c", "one link a line"),
        ("a.csv", "x,y\na,b", "Name it with `columns="),
        ("a.csv", "from,to,sign\n", "holds no links"),
        ("a.mmp", "{}", "not a Mental Modeler map"),
        ("a.mmp", '<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>', "never expanded"),
        ("a.graphml", "<graphml><graph>", "not valid XML"),
        ("a.mdl", "x = 1 ~~|", "no sketch"),
        ("a.xlsx", "PK\x03\x04 broken", "not a readable .xlsx"),
    ],
)
def test_faults(tmp_path, name, text, message):
    with pytest.raises(cr.InputError, match=message):
        load(tmp_path, name, text)


@pytest.mark.parametrize(
    ("name", "concepts", "count", "people"),
    [
        ("fishery-manager.mmp", 9, 17, 1),
        ("fire_model.mmp", 24, 41, 1),
        ("fire_model_js.mmp", None, None, 1),
        ("kumu_tuscany_full_CLD.xlsx", 34 + 1, 97, 1),  # its links also use an element's former name
        ("hubs_CLD.mdl", 23, 32, 1),
        ("pyfcm_AllParticipants.xlsx", 40, None, 13),
        ("striped_bass_All_Participants.xlsx", None, None, 32),
    ],
)
def test_real_maps_are_read_whole_drafted_and_assessed(name, concepts, count, people):
    found = cr.load_map(path := shared_data(f"maps/{name}"))
    arrows = sum(len(link.arrows) for link in found.links)
    if people > 1:
        cells = [
            cell
            for sheet in openpyxl.load_workbook(path, data_only=True)
            for row in sheet.iter_rows(min_row=2, min_col=2, values_only=True)
            for cell in row
        ]
        count = sum(isinstance(cell, int | float) and cell != 0 for cell in cells)
    assert (len(found.concepts), arrows, len(found.people)) == (
        concepts or len(found.concepts),
        count or arrows,
        people,
    )
    assert all(arrow.sign or not arrow.strength for link in found.links for arrow in link.arrows)
    assert cr.assess(cr.draft_model(found).model, target="total").losses["total"].var(0.999) > 0


def test_a_dash_among_numbers_is_no_link(tmp_path):
    expected = {("A", "B", 1), ("B", "C", -1)}
    assert links(load(tmp_path, "m.csv", ",A,B,C\nA,-,0.5,-\nB,-,-,-0.3\nC,-,-,-\n")) == expected
    assert links(load(tmp_path, "m.csv", ",A,B,C\nA,,+,\nB,,,-\nC,,,\n")) == expected


def test_a_bare_strength_does_not_make_a_link_positive(tmp_path):
    found = load(tmp_path, "m.csv", "From,To,Delay,Impact,Strength\nA,B,-,+,2\nB,C,-,-,3\nC,D,-,,1\n")
    assert links(found) == {("A", "B", 1), ("B", "C", -1), ("C", "D", None)}
    assert "'Impact'" in found.warnings[0]


@pytest.mark.parametrize("arrow", ["<->", "+->", "-(-)->", "->+", "-> (-)"])
def test_a_decorated_arrow_does_not_become_part_of_a_name(tmp_path, arrow):
    with pytest.raises(cr.InputError, match="sign or a second head"):
        load(tmp_path, "m.map", f"A {arrow} B\n")
    assert links(load(tmp_path, "m.map", "C++ ---> B: -\n")) == {("C++", "B", -1)}


@pytest.mark.parametrize(
    ("line", "link", "warning"),
    [
        ("C, D -> E: +", ("C, D", "E", 1), "'C, D' is read as one concept"),
        ("C -> D, E", ("C", "D, E", None), "'D, E' is read as one concept"),
        ('"C, D" -> Losses over 10,000: +', ("C, D", "Losses over 10,000", 1), ""),
        ("J -> K negative", ("J", "K", -1), "'negative' is read as the link's sign"),
        ("J -> K, strongly positive", ("J", "K", 1), "'strongly positive' is read as the link's sign"),
        ("J -> K, -", ("J", "K", -1), ""),
        ("J -> False positive: -", ("J", "False positive", -1), ""),
        ('J -> "False positive"', ("J", "False positive", None), ""),
    ],
)
def test_a_loosely_typed_line_is_never_misread_in_silence(tmp_path, line, link, warning):
    found = load(tmp_path, "a.map", line)
    assert links(found) == {link}
    assert [warning in text for text in found.warnings] == [True] * bool(warning)


def test_a_matrix_labelled_on_the_right_is_not_read_as_numbered_concepts(tmp_path):
    with pytest.raises(cr.InputError, match="A matrix needs"):
        load(tmp_path, "a.csv", "A,B,C,\n0,1,0,A\n0,0,1,B\n1,0,0,C\n")


@pytest.mark.parametrize(
    "starts",
    ["\uf0b7\t|\uf0a7 ", "•|◦\t", "o\t|§\t", "– |— ", "1.\t|(2) ", "a) |iv. ", "A. |B. ", "1.1 |1.2 ", "1\t|➢ "],
)
@pytest.mark.parametrize("arrow", ["\uf0e0", "\U0001f86a", "⇒", "–>"])
def test_lines_from_word(tmp_path, starts, arrow):
    first, second = starts.split("|")
    found = load(tmp_path, "a.txt", f"{first}Know-how {arrow} Errors – −\n{second}Errors{arrow}Know–how\u200b: +\n")
    assert (links(found), found.warnings) == ({("Know-how", "Errors", -1), ("Errors", "Know-how", 1)}, ())


@pytest.mark.parametrize("name", ["E. coli", "3.5 Tonne vans", "> 5 days late", "Mise à jour", "Score <= 5", "24 h"])
def test_a_name_is_not_taken_for_a_bullet_or_arrow(tmp_path, name):
    assert links(load(tmp_path, "a.map", f"{name} -> B: +")) == {(name, "B", 1)}


@pytest.mark.parametrize("line", ["B <- A: +", "B ← A: +", "B \uf0df A: +", "A à B: +", "# x\vA -> B: +"])
def test_an_arrow_points_at_the_effect(tmp_path, line):
    assert links(load(tmp_path, "a.txt", line)) == {("A", "B", 1)}


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("From,To,Type\nA|B,C | D,+", {(a, b, 1) for a in "AB" for b in "CD"}, ""),
        ("from,to,Values\nA,B,-0.8\nB,C,0.6", {("A", "B", -1), ("B", "C", 1)}, ""),
        ("from,to,Year,Rating\nA,B,2020,-2\nB,C,2021,3", {("A", "B", -1), ("B", "C", 1)}, "taken from 'Rating'"),
        ("from,to,x,y\nA,B,-1,2\nB,C,1,-3", {("A", "B", None), ("B", "C", None)}, "'x' or 'y'"),
        ("from,to,Values\nA,B,-1\nB,A,\nB,C,0", {("A", "B", -1)}, "no link (2 in all)"),
        ("from,to,sign\nA,C,+\nA,D,\nB,C,\nB,D,?", {("A", "C", 1), ("B", "D", None)}, "no link (2 in all)"),
        ("who,from,to,sign\nx,A,B,+\nx,B,C,\ny,A,B,\ny,B,C,", {("A", "B", 1)}, "no link (3 in all)"),
        ("from,to,sign\nA,B,+\nB,C,", {("A", "B", 1), ("B", "C", None)}, "link of unknown sign"),
    ],
)
def test_which_rows_are_links_and_where_their_signs_stand(tmp_path, text, expected, warning):
    found = load(tmp_path, "a.csv", text)
    assert links(found) == expected
    assert [warning in words for words in found.warnings] == [True] * bool(warning)
