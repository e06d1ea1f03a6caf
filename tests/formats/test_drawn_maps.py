"""Maps from drawing tools: a link is never dropped or turned round in silence."""

import base64
import html
import json
import re
import zlib
from urllib.parse import quote

import pytest

import causalrisk as cr
from tests.formats.test_maps import LINKS, links, load
from tests.support import shared_data

PAGE = """<mxGraphModel><root><mxCell id="0"/><mxCell id="1" parent="0"/>
<mxCell id="w" value="&lt;b&gt;Work&lt;/b&gt;&lt;div&gt;load&amp;nbsp;&lt;/div&gt;" style="html=1" vertex="1"/>
<object id="e" label="%what%" what="Errors" placeholders="1"><mxCell vertex="1" parent="1"/></object>
<mxCell id="t" value="Training" vertex="1" parent="1"/><mxCell id="j" style="shape=waypoint" vertex="1" parent="1"/>
<mxCell id="a" value="+" style="startArrow=classic" edge="1" source="w" target="e"/>
<mxCell id="b" style="startArrow=block;endArrow=none" edge="1" source="e" target="j"/>
<mxCell id="c" style="startArrow=oval" edge="1" source="t" target="j"/>
<mxCell id="l" value="−" style="edgeLabel" vertex="1" parent="b"/><mxCell id="m" value="slow" vertex="1" parent="b"/>
</root></mxGraphModel>"""
FLOWCHART = """---
title: a --> b
---
%%{init: {"theme": "dark"}}%%
flowchart LR
  subgraph ops [Back office]
    direction TB
    w(["Work<br/>load"]):::hot <-->|+| e{{Errors}}
  end
  t@{ shape: rect, label: "Training" } -. "-" .-> e; t ~~~ w %% t --> w
  classDef hot fill:#f00,stroke:#333;
"""
MARKDOWN = """# Notes -> actions
```mermaid
graph TD
a[Work load] -- + --> Errors ==>|same| a
```
More words.
~~~mermaid
graph TD; a[Training]-->|-|b[Errors]
~~~
"""
KUMU_PROJECT = json.dumps(
    {
        "elements": [{"_id": name[0], "attributes": {"label": name}} for name in ("Work load", "Errors", "Training")],
        "connections": [
            {"_id": "1", "from": "W", "to": "E", "direction": "mutual", "attributes": {"connection type": "+"}},
            {"_id": "2", "from": "T", "to": "E", "reversed": False, "attributes": {"connection type": "opposite"}},
        ],
    }
)
KUMU_BLUEPRINT = """{"connections": [{"From": "Work load", "To": "Errors", "Type": "same", "Direction": "mutual"},
{"from": "Training", "to": "errors", "weight": -0.5}]}"""
OLD_SKETCH = r"""\\\---/// Sketch information
V160
*View 1
$Times New Roman|12
|0,Errors,1,1,40,20,3
|1,48,1,1,8,8,0
|2,2,1,1,6,8,39
|3,Training,1,1,29,8,32
|4,"
B
,1,1,12,12,4
|5,Work load,1,1,29,8,0
>2,0,100,0,32,22
>2,1,4,0,0,22
>5,0,1,0,43,0
>0,5,1,0,83,0
"""


def packed(page):
    return base64.b64encode(zlib.compress(quote(page).encode(), wbits=-15)).decode()


def mxfile(*pages):
    return "<mxfile>" + "".join(f'<diagram name="P{n}">{page}</diagram>' for n, page in enumerate(pages)) + "</mxfile>"


def sketch(*lines):
    return "\n".join([r"\\\---///", "10,1,A,1,1", "10,2,B,1,1", "10,3,C,1,1", *lines])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.drawio", mxfile(PAGE)),
        ("a.drawio", mxfile(packed(PAGE), PAGE.replace('id="t"', 'id="u"').replace('source="t"', 'source="u"'))),
        ("a.xml", PAGE),
        ("a.drawio.svg", f'<svg content="{html.escape(mxfile(packed(PAGE)))}"/>'),
        ("a.mmd", FLOWCHART),
        ("a.txt", FLOWCHART),
        ("a.md", MARKDOWN),
        ("a.json", KUMU_PROJECT),
        ("a.json", KUMU_BLUEPRINT),
        ("a.mdl", OLD_SKETCH),
    ],
)
def test_drawings_of_one_map(tmp_path, name, text):
    found = load(tmp_path, name, text)
    assert (links(found), len(found.concepts)) == (LINKS, 3)
    assert not found.warnings


@pytest.mark.parametrize(
    ("body", "expected", "warning"),
    [
        ("a & b --> c & d", "ac ad bc bd", ""),
        ("a-->b--->c-.->d==>e-..->f", "ab bc cd de ef", ""),
        ("a --o b --x c o--o d x--x e", "ab bc cd dc de ed", ""),
        ("a --> b\nx-->y\no-->a", "ab xy oa", ""),
        ("a <--- b\n --> c", "ba bc", ""),
        ('p[/a/] --> q[(b)] --> r>c] --> s(((d))) --> t["`**e**`"] --> u["#102;"]', "ab bc cd de ef", ""),
        ("a e1@--> b\ne1@{ animate: true }\nstyle a fill:#fff; b --> c", "ab bc", ""),
        ("a --- b", "ab", "no arrowhead on a -> b"),
        ("a -->|1| b == 2 ==> c", "ab bc", "may be steps"),
        ("a -- leads to --> b", "ab", "'leads to'"),
        ("subgraph g [b]\nc --> d\nend\na --> g", "ab cd", "subgraph 'b'"),
    ],
)
def test_mermaid_links(tmp_path, body, expected, warning):
    found = load(tmp_path, "a.mmd", f"graph LR\n{body}")
    assert links(found) == {(*pair, None) for pair in expected.split()}
    assert set(found.concepts) == set(expected) - {" "}
    assert [warning in text for text in found.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("lines", "expected", "warning"),
    [
        (["12,4,0,1", "1,5,1,4,0,0,0", "1,6,4,2,0,0,45", "1,7,4,3,0,0,43"], {("A", "B", -1), ("A", "C", 1)}, ""),
        (["11,0,48,1,1,6,8,2", "1,5,3,0,0,0,0", "1,6,0,2,100,0,0"], {("C", "B", -1)}, ""),
        (["12,4,0,1", "1,5,1,4,0,0,45", "1,6,4,4,0,0,0", "1,7,4,2,0,0,45"], {("A", "B", None)}, "both sides"),
        (["12,4,0,1", "1,5,1,4,0,0,43", "1,6,1,2,0,0,43"], {("A", "B", 1)}, "loose end"),
        (["1,5,1,2,0,0,51"], {("A", "B", None)}, "'3' on arrows are no signs"),
    ],
)
def test_vensim_junctions_valves_and_marks(tmp_path, lines, expected, warning):
    found = load(tmp_path, "a.mdl", sketch(*lines))
    assert links(found) == expected
    assert warning in found.warnings[0] if warning else not found.warnings


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [("standard", "none", "ba"), ("delta", "standard", "ab ba"), ("circle", "standard", "ab"), ("none", "none", "ab")],
)
def test_yed_arrowheads(tmp_path, source, target, expected):
    data = f'<Arrows source="{source}" target="{target}"/><EdgeLabel>slow</EdgeLabel><EdgeLabel>-</EdgeLabel>'
    graph = f'<node id="a"/><node id="b"/><edge source="a" target="b"><data>{data}</data></edge>'
    found = load(tmp_path, "a.graphml", f"<graphml><graph>{graph}</graph></graphml>")
    assert links(found) == {(*pair, -1) for pair in expected.split()}
    assert len(found.warnings) == (source == target)


def test_loose_ends_and_floating_signs_are_reported(tmp_path):
    more = '<mxCell id="x" edge="1" source="t"/><mxCell id="y" value="+" style="text" vertex="1"/></root>'
    found = load(tmp_path, "a.drawio", mxfile(PAGE, PAGE.replace("</root>", more)))
    assert links(found) == LINKS
    assert re.search(r"page 'P1'.*double-click.*\n.*Training -> \(no concept\)", "\n".join(found.warnings))


def test_the_bound_on_inflation_is_for_all_pages_together(tmp_path, monkeypatch):
    monkeypatch.setattr("causalrisk.formats.maps.drawio.MAX_BYTES", len(quote(PAGE)) + 10)
    with pytest.raises(cr.InputError, match="page 'P1': unpacked"):
        load(tmp_path, "a.drawio", mxfile(packed(PAGE), packed(PAGE)))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.drawio", mxfile(packed(PAGE)[:80]), "damaged"),
        ("a.md", "x\n```mermaid\ngraph LR\na --> b\nb -> c\n```", "a.md:5: .* at '-> c'"),
        ("a.mmd", "sequenceDiagram\na->>b: hello", "'sequenceDiagram' is not read"),
        ("a.json", '{"connections": 3}', "not a list of Kumu's"),
        ("a.stmx", "<xmile/>", "Stella.*mdl"),
        ("a.xml", '<?xml version="1.0"?>\n<xmile/>', "Stella"),
        ("a.json", '[[[1,2,3,0.5,"a",0]],[],[],2%5D', "Loopy.*csv"),
        ("a.vsdx", "PK", "Visio.*draw.io"),
        ("a.dot", "digraph {a -> b}", "Graphviz"),
    ],
)
def test_faults(tmp_path, name, text, message):
    with pytest.raises(cr.InputError, match=message):
        load(tmp_path, name, text)


def sketched_arrows(text):
    """Every arrow, less the pipes to clouds. A nameless valve joins two arrows into one link."""
    count = 0
    for view in text.split("---///")[1:]:
        clouds = re.findall(r"(?m)^(?:12,|\|)(\d+),48,", view)
        ends = re.findall(r"(?m)^(?:1,\d+,|>)\d+,(\d+),", view)
        count += sum(end not in clouds for end in ends) - len(re.findall(r"(?m)^11,(?:\d+,){6}2,", view))
    return count


COUNTS = {
    "beer.mdl": sketched_arrows,
    "energy_pos_loop.mdl": sketched_arrows,
    "hubs_CLD.mdl": sketched_arrows,
    "influence_chart.drawio": lambda text: text.count('edge="1"'),
    "powergrid_mermaid.md": lambda text: len(set(re.findall(r"\w+ -->\|.\| \w+", text))),
    "fire_model_js.mmp": lambda text: sum(len(c.get("relationships", [])) for c in json.loads(text)["concepts"]),
}


@pytest.mark.parametrize("name", COUNTS)
def test_real_drawings_have_as_many_arrows_as_their_text(name):
    found = cr.load_map(path := shared_data(f"maps/{name}"))
    assert sum(len(link.arrows) for link in found.links) == COUNTS[name](path.read_text("utf-8", "replace"))
    assert not [warning for warning in found.warnings if "loose end" in warning]
    assert cr.draft_model(found).model


@pytest.mark.parametrize("name", ["kumu.json", "kumu.csv"])
@pytest.mark.parametrize(
    ("signs", "words"),
    [({"++": 1, "--": 1, "+-": -1, "-+": -1}, "positive"), ({"+": 1, "--": -1, "-": -1}, "read as negative")],
)
def test_kumus_types_may_hold_a_sign_for_each_end(tmp_path, name, signs, words):
    rows = [{"from": "a", "to": f"b{at}", "type": kind} for at, kind in enumerate(signs)]
    table = "From,To,Type\n" + "\n".join(",".join(row.values()) for row in rows)
    found = load(tmp_path, name, table if name.endswith("csv") else json.dumps({"connections": rows}))
    assert links(found) == {("a", row["to"], signs[row["type"]]) for row in rows}
    assert any(words in warning for warning in found.warnings)


def test_a_flowchart_in_a_markdown_quotation_is_read(tmp_path):
    found = load(tmp_path, "notes.md", "> [!note]\n> ```mermaid\n> graph LR\n> a -->|-| b\n> ```\n")
    assert links(found) == {("a", "b", -1)}
