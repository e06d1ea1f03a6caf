"""A drafted model as a commented file for the workshop to complete."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from causalrisk.formats.yaml_text import to_yaml
from causalrisk.results.tables import printable

if TYPE_CHECKING:
    from causalrisk.maps.draft import Draft

_PREAMBLE = (
    "Drafted from a cognitive map. EVERY NUMBER STARTS AS A PLACEHOLDER, and results carry a warning until none is "
    "left. `causalrisk elicit ask` writes the questions that replace them, and `causalrisk elicit read` takes the "
    "answers back."
)
_LAGS = (
    "The links that close loops act a year later: NAME@last is last year's NAME, and `start` is where it stands now. "
    "Ask about several years with --horizon."
)
_WIDTH = 118
_RECORD = "What was taken from the map. An update keeps this, and tells by it what has changed there."


def _comment(text: str, indent: str = "", bullet: str = "") -> str:
    first, later = f"{indent}# {bullet}", f"{indent}# {' ' * len(bullet)}"
    return textwrap.fill(" ".join(printable(text).split()), _WIDTH, initial_indent=first, subsequent_indent=later)


def _node(name: str, node: Any) -> Iterator[str]:
    if not isinstance(node, Mapping):
        yield f"  {_key(name)}: {to_yaml(node, flow=True)}"
        return
    yield f"  {_key(name)}:"
    for key, value in node.items():
        if key == "ranked" and len(to_yaml(value, flow=True)) > _WIDTH - len("    ranked: "):
            yield from (f"    {key}:", *(f"      {part}: {to_yaml(item, flow=True)}" for part, item in value.items()))
        elif key == "effects":
            yield from (f"    {key}:", *(f"      - {to_yaml(item, flow=True)}" for item in value))
        else:
            yield f"    {key}: {to_yaml(value, flow=True)}"


def _key(name: str, indent: str = "  ") -> str:
    """YAML bounds the length of a plain key, so a very long one takes the explicit form."""
    text = to_yaml(name, flow=True)
    return text if len(text) < 200 else f"? {text}\n{indent}"


def draft_text(draft: "Draft") -> str:
    from causalrisk.maps.draft import causes_in
    from causalrisk.maps.skeleton import NO_WAY

    skeleton, data = draft.skeleton, draft.model.to_dict()
    lines, record = [_comment(_PREAMBLE)], data.pop("drafted")
    if loose := [name for name, why in skeleton.dropped.items() if why == NO_WAY]:
        lines += ["#", _comment(f"Concepts with no way to a loss, which are left out: {', '.join(loose)}.")]
    if skeleton.cuts:
        lines += ["#", "# Links of the map that are left out:"]
        lines += [
            _comment(f"{cut.path.cause} -> {cut.path.effect}: {cut.reason}.", bullet="  - ") for cut in skeleton.cuts
        ]
    if skeleton.lagged:
        lines += ["#", _comment(_LAGS)]
    lines += ["", f"format: {data.pop('format')}"]
    for section, nodes in data.items():
        lines += ["", f"{section}:"]
        for name, node in nodes.items():
            ways = [f"{p.cause} acts through {', '.join(p.via)}." for p in causes_in(skeleton, name) if p.via]
            lines += [_comment(" ".join(ways), "  ")] if ways else []
            lines += _node(name, node)
    lines += ["", _comment(_RECORD), "drafted:", "  causes:"]
    lines += [
        f"    {_key(name, '    ')}: {to_yaml(causes, flow=True)}" for name, causes in record.pop("causes").items()
    ]
    lines += [f"  {key}: {to_yaml(names, flow=True)}" for key, names in record.items()]
    return "\n".join(lines) + "\n"
