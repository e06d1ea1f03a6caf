"""Mermaid's flowcharts, alone or in the fenced blocks of a Markdown file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from causalrisk.errors import InputError
from causalrisk.formats.maps import drawing
from causalrisk.formats.maps.reading import Reading
from causalrisk.maps.cognitive_map import MAX_LINKS, Arrow, Mention

_FENCE = re.compile(r"(?im)^[ \t>]*(`{3,9}|~{3,9}|:::)[ \t]*\{?mermaid\b.*\n")
_QUOTED = re.compile(r"(?m)^(?:[ \t]*+>)++")
"""Markdown's marks before each line of a quotation or a callout."""
_PREAMBLE = re.compile(r"\s*+(?:---[ \t]*\n(?s:.*?)\n[ \t]*---)?(?:\s++|%%\{(?s:.{0,5000}?)\}%%|%%.*)*+")
_HEADER = re.compile(r"(?i)(?:flowchart(?:-elk)?|graph)(?:[ \t]+(?:TB|TD|BT|RL|LR)\b|(?=[ \t]*(?:[;\n]|%%|\Z)))")
_PASSED_OVER = re.compile(
    r"[\s;]+|%%.*|accDescr\s*\{[^}]*\}|acc(?:Title|Descr)[ \t]*:.*|end(?=[ \t]*(?:[;\n]|%%|\Z))"
    r'|(?:direction|classDef|class|style|linkStyle|click)[ \t]+\w(?:"[^"\n]*"|[^;\n])*'
)
_ID = r"\w(?:[\w'’/+?!#$]|[-.&](?=\w))*+"
_TEXT = r'[ \t]*"[^"]*"[ \t]*|[^\n]{0,1000}?'
_BRACKETS = r"((( )))  (( ))  ([ ])  [[ ]]  [( )]  {{ }}  [/ /]  [/ \]  [\ \]  [\ /]  [ ]  ( )  { }  > ]"
_SHAPES = [
    re.compile(rf'[ \t]*{re.escape(left)}([ \t]*"[^"]*"[ \t]*|[^\n{re.escape(right[-1])}]*?){re.escape(right)}')
    for left, right in map(str.split, _BRACKETS.split("  "))
]
_NODE = re.compile(rf"\s*({_ID})")
_SUBGRAPH = re.compile(rf"subgraph\b[ \t]*(?:({_ID})[ \t]*\[({_TEXT})\]|([^;\n]*))")
_PROPERTIES = re.compile(r'@\{((?:"[^"]*"|[^"}])*+)\}')
_LABEL = re.compile(r"""\blabel\s*:\s*(?:"([^"]*)"|'([^']*)'|([^,\n]*))""")
_CLASS = re.compile(r":::\w+(?:-\w+)*")
_AND = re.compile(r"[ \t]*&")
_SHAFT = r"-{2,99}[->xo]|={2,99}[=>xo]|-?\.{1,99}-[>xo]?"
_LINK = re.compile(
    rf"(?:\s*+(?=[-=<~])|[ \t]*+)(?:(?P<id>\w+)@)?(?P<start>[<xo]?)"
    rf"(?:(?P<shaft>{_SHAFT}|~{{3,99}})|(?:--|==|-\.)(?P<text>{_TEXT})(?P<rest>{_SHAFT}))"
    rf"(?:[ \t]*\|(?P<label>{_TEXT})\|)?"
)
_END = re.compile(r"[ \t]*(?:[;\n]|%%.*|\Z)")
_HEADS = {"<": drawing.POINT, ">": drawing.POINT, "x": drawing.ORNAMENT, "o": drawing.ORNAMENT}


@dataclass
class _Chart:
    """A flowchart, read up to `at`."""

    text: str
    at: int
    stop: int
    labels: dict[str, str] = field(default_factory=dict)
    groups: dict[str, str] = field(default_factory=dict)
    link_ids: set[str] = field(default_factory=set)
    lines: list[drawing.Line] = field(default_factory=list)

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.at, self.stop):
            self.at = found.end()
        return found

    def place(self, path: str) -> str:
        return f"{path}:" + str(self.text.count("\n", 0, self.at) + 1)


def is_mermaid(text: str) -> bool:
    chart = _Chart(text, 0, len(text))
    return bool(_FENCE.search(text) or (chart.take(_PREAMBLE) and chart.take(_HEADER)))


def read(reading: Reading) -> Iterator[Arrow | Mention]:
    others, found = [], False
    for chart in _charts(reading.text()):
        chart.take(_PREAMBLE)
        if chart.take(_HEADER):
            found = True
            yield from _flowchart(chart, reading)
        elif chart.at < chart.stop:
            kind = "".join(chart.text[chart.at : min(chart.stop, chart.at + 40)].split()[:1])
            others.append(f"{chart.place(reading.path)}: a Mermaid diagram that starts with '{kind}' is not read.")
    if others and not found:
        raise InputError(f"{others[0]} Draw the map as a flowchart, which starts with `flowchart LR`.")
    for words in others:
        reading.warn(f"{words} Only flowcharts are.")


def _charts(text: str) -> Iterator[_Chart]:
    text, at = _QUOTED.sub("", text) if _FENCE.search(text) else text, 0
    while fence := _FENCE.search(text, at):
        close = re.compile(rf"(?m)^[ \t]*{fence[1]}").search(text, fence.end())
        yield _Chart(text, fence.end(), close.start() if close else len(text))
        at = close.end() if close else len(text)
    if not at:
        yield _Chart(text, 0, len(text))


def _flowchart(chart: _Chart, reading: Reading) -> Iterator[Arrow | Mention]:
    while chart.at < chart.stop:
        if group := chart.take(_SUBGRAPH):
            chart.groups[group[1] or group[3].strip()] = _plain(group[2] or group[3] or "")
        elif not chart.take(_PASSED_OVER):
            _chain(chart, reading.path)
    linked = {end for line in chart.lines for end in (line.source, line.target)}
    labels = {k: v for k, v in chart.labels.items() if k in linked or not (k in chart.link_ids or k in chart.groups)}
    for key in (key for key in chart.groups if key in linked):
        labels[key] = chart.groups[key]
        reading.warn(
            f"{reading.path}: the subgraph '{labels[key]}' has a link, and is read as one concept. Link its members "
            "if they are meant."
        )
    names = reading.distinct(labels)
    yield from map(Mention, names.values())
    lines = drawing.without_step_numbers(chart.lines, reading.path, reading)
    yield from drawing.arrows_of(lines, names, reading.path, reading)


def _chain(chart: _Chart, path: str) -> None:
    """One statement, such as `a & b -->|+| c --> d`."""
    sources = _nodes(chart, path)
    while link := chart.take(_LINK):
        targets, shaft = _nodes(chart, path), link["shaft"] or link["rest"]
        chart.link_ids.add(link["id"])
        if len(chart.lines) + len(sources) * len(targets) > MAX_LINKS:
            raise InputError(f"{chart.place(path)}: the map passes the limit of {MAX_LINKS:,} links. Split it.")
        if not shaft.startswith("~"):  # an invisible line only arranges the picture
            label = _plain(link["label"] or link["text"] or "")
            heads = _HEADS.get(link["start"], drawing.NO_HEAD), _HEADS.get(shaft[-1], drawing.NO_HEAD)
            chart.lines += [drawing.Line(source, target, label, heads) for source in sources for target in targets]
        sources = targets
    if not chart.take(_END):
        raise _not_understood(chart, path)


def _nodes(chart: _Chart, path: str) -> list[str]:
    keys: list[str] = []
    while not keys or chart.take(_AND):
        if not (node := chart.take(_NODE)):
            raise _not_understood(chart, path)
        shape = next(filter(None, map(chart.take, _SHAPES)), None)
        label = shape[1] if shape else ""
        chart.take(_CLASS)
        if (properties := chart.take(_PROPERTIES)) and (given := _LABEL.search(properties[1])):
            label = "".join(given.groups(""))
        chart.labels[node[1]] = _plain(label) or chart.labels.get(node[1], node[1])
        keys.append(node[1])
    return keys


def _not_understood(chart: _Chart, path: str) -> InputError:
    rest = chart.text[chart.at : chart.at + 40].partition("\n")[0].strip()
    return InputError(
        f"{chart.place(path)}: this Mermaid line is not understood at {repr(rest) if rest else 'its end'}. Write a "
        'link as `a["Staff workload"] -->|+| b["Errors"]`.'
    )


def _plain(label: str) -> str:
    """A label without its quotes, Markdown, icons, HTML and entity codes (`#quot;`, `#43;`)."""
    label = re.sub(r'(?s)^"(.*)"$', r"\1", label.strip())
    if label.startswith("`") and label.endswith("`"):
        label = re.sub(r"\*+|\b_|_\b", "", label[1:-1])
    label = re.sub(r"\bfa[bklrs]?:fa-[\w-]+|\\n", " ", label)
    label = re.sub(r"(?<!&)#(?:(\d{1,7})|([a-zA-Z]+));", lambda code: f"&{code[2] or '#' + code[1]};", label)
    return drawing.without_html(label)
