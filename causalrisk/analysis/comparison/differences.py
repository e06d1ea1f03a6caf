"""What changed between two versions of a model, in words."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from causalrisk.analysis.comparison.alignment import Aligned
from causalrisk.analysis.comparison.canonical import Canonical, canonical_nodes, listed
from causalrisk.analysis.comparison.restated import changed_cells, is_restated
from causalrisk.errors import listing
from causalrisk.model import Model
from causalrisk.model.doubt import Doubt, doubts_within, stated_at_best
from causalrisk.model.model import linked_nodes
from causalrisk.model.numbers import Number, numbers_of
from causalrisk.model.parsing.cases import DESCRIPTION
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.references import Specification, leaves, sections_by_name
from causalrisk.model.spread import ENDS
from causalrisk.model.wording import condition_words, in_words, label_in

IN_NO_FIGURE = ("renamed", "description", "doubt", "reading")
"""The kinds that leave every figure at the best values as it was."""
_CHOICES = {"dist": "distribution", "type": "copula", "function": "ranked function", "state": "state", "on": "copula"}
_CHOICES |= {"start": "where it stands now"}
_LONGEST_TEXT = 60
_LOGARITHM, _LARGEST_LOGARITHM = " (its logarithm)", 30
"""A `mu` is told as the size that it stands for, up to where that has too many digits to read."""
_WRITTEN_TO = 1e-4
"""A rule that is written out as a table is rounded. Beside real moves, such relative ones are not told."""
_FIRST_NUMBERS = 3
"""Told of a node that is added or removed."""


@dataclass(frozen=True)
class Difference:
    node: str
    """Empty for the model as a whole."""
    kind: str
    """`added`, `removed`, `number`, `link`, `states`, `insurance`, `rule`, `unit`, or one of `IN_NO_FIGURE`."""
    words: str


@dataclass(frozen=True)
class _Side:
    model: Model
    specification: Specification
    nodes: Mapping[str, Canonical]

    def stated(self, name: str) -> dict[str, Any]:
        node = self.specification[self.nodes[name]["section"]][name]
        return node if isinstance(node, dict) else {}


def differences(aligned: Aligned) -> list[Difference]:
    old, new = (_Side(m, s := stated_at_best(m), canonical_nodes(s)) for m in (aligned.old, aligned.new))
    found = list(_of_the_whole(old.specification, new.specification))
    both = [name for name in new.nodes if name in old.nodes]
    described = {name: list(_descriptions(old.stated(name), new.stated(name))) for name in both}
    for name in both:  # so that a number has the same words in both
        old.stated(name)["label"] = new.stated(name).get("label")
    for name in {**new.nodes, **old.nodes}:
        label = label_in((new if name in new.nodes else old).specification, name)
        told = [*_renamings(aligned, name), *_of_node(old, new, name), *described.get(name, ())]
        found += [Difference(name, kind, f"{label}: {words}") for kind, words in told]
    return found


def _of_the_whole(old: Specification, new: Specification) -> Iterator[Difference]:
    for key in ("unit", "title", "note"):
        if (old.get(key) or None) != (new.get(key) or None):
            yield Difference("", "unit" if key == "unit" else "description", f"The {_text(key, old, new)}")
    if old.get("drafted") != new.get("drafted"):
        yield Difference("", "description", "The record of what was taken from the map changed")


def _text(key: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    was, now = (listing(listed(node.get(key) or None)) if node.get(key) else "" for node in (old, new))
    if max(len(was), len(now)) > _LONGEST_TEXT:
        return f"{key} {'rewritten' if was and now else 'added' if now else 'removed'}"
    return f"{key} from '{was}' to '{now}'" if was and now else f"{key} is now '{now}'" if now else f"{key} removed"


def _descriptions(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for key in (key for key in DESCRIPTION if (old.get(key) or None) != (new.get(key) or None)):
        marked = "marked as a placeholder" if new.get(key) else "no longer a placeholder"
        yield "description", marked if key == "placeholder" else _text(key, old, new)
    if old.get("meanings") != new.get("meanings"):
        yield "description", "the meanings of its states changed"
    notes = [Counter(v for at, v in leaves(node, ()) if at[1:] and at[-1] == "note") for node in (old, new)]
    if notes[0] != notes[1]:
        yield "description", "the notes on its cases or effects changed"
    if set(listed(old.get("adverse"))) != set(listed(new.get("adverse"))):
        yield "reading", _text("adverse", old, new).replace("adverse", "adverse states", 1).replace(" is ", " are ", 1)
    if old.get("bands") != new.get("bands"):
        yield "reading", f"bands from {_bands(old.get('bands'))} to {_bands(new.get('bands'))}"


def _bands(bands: Mapping[str, Any] | None) -> str:
    return f"cuts at {listing(map(str, bands['cuts']))} {bands.get('unit', '')}".strip() if bands else "none"


def _renamings(aligned: Aligned, name: str) -> Iterator[tuple[str, str]]:
    if name in aligned.renamed:
        yield "renamed", f"renamed from '{aligned.renamed[name]}' to '{name}'"
    for was, now in aligned.renamed_states.get(name, {}).items():
        yield "renamed", f"the state '{was}' is now named '{now}'"


def _of_node(old: _Side, new: _Side, name: str) -> Iterator[tuple[str, str]]:
    was, now = old.nodes.get(name), new.nodes.get(name)
    kinds = [SECTIONS[node["section"]][0] for node in (was, now) if node]
    if not was or not now:
        numbers = _first_numbers(new if now else old, name)
        yield ("added", f"a new {kinds[0]}{numbers}") if now else ("removed", f"this {kinds[0]} is removed{numbers}")
    elif kinds[0] != kinds[1]:
        yield "rule", f"now a {kinds[1]}, and was a {kinds[0]}"
    else:
        if was != now and was.get("start") == now.get("start") and is_restated(old.model, new.model, name):
            yield "description", "written another way, with the same meaning"
        elif was != now:
            values = _table_cells(old, new, name) or [*_rules(was, now), *_numbers(old, new, name)]
            told = [*_states(was, now), *_links(old, new, name), *values]
            yield from told or [("rule", f"its {listing(_changed_keys(was, now))} changed")]
        yield from _doubts(old, new, name)


def _changed_keys(was: Canonical, now: Canonical) -> list[str]:
    return [f"`{key}`" for key in {**was, **now} if was.get(key) != now.get(key)]


def _states(was: Canonical, now: Canonical) -> Iterator[tuple[str, str]]:
    if was.get("states") != now.get("states"):
        yield "states", f"states from {', '.join(was['states'])} to {', '.join(now['states'])}"


def _links(old: _Side, new: _Side, name: str) -> Iterator[tuple[str, str]]:
    def causes(side: _Side) -> list[str]:
        node = linked_nodes(side.model).get(name)
        return list(node.parents if node else side.nodes[name].get("covers", ()))

    verb = {"totals": "includes", "policies": "covers"}.get(new.nodes[name]["section"], "depends on")
    for side, other, when in ((new, old, "now"), (old, new, "no longer")):
        if only := [label_in(side.specification, cause) for cause in causes(side) if cause not in causes(other)]:
            yield "link", f"{when} {verb} {listing(only)}"


def _rules(was: Canonical, now: Canonical) -> Iterator[tuple[str, str]]:
    """What is not a number: cover, families, formulas, findings and the order of cases."""
    if ("insurance" in was) != ("insurance" in now):
        yield "insurance", "now insured" if "insurance" in now else "no longer insured"
    if was.get("overall") != now.get("overall"):
        yield "rule", f"its frequency is {'now' if now.get('overall') else 'no longer'} the average over its drivers"
    if was.get("posterior") != now.get("posterior"):
        yield "rule", "the fitted draws of its parameters changed"
    texts = [{at: v for at, v in leaves(node, ()) if isinstance(v, str)} for node in (was, now)]
    by_itself = ("states", "of", "covers", "effects", "posterior")
    told = []
    for at in (at for at in {**texts[0], **texts[1]} if texts[0].get(at) != texts[1].get(at)):
        in_case = at[0] in ("cases", "noisy_or", "ranked")
        if at[0] in by_itself or (
            in_case and ({"when", "after", "parents"} & {*at} or not all(at in t for t in texts))
        ):
            continue
        what = " ".join(_CHOICES.get(key, key) for key in at if isinstance(key, str) and key != "cases")
        before, after = (f"'{text[at]}'" if at in text else "none" for text in texts)
        told.append(("rule", f"{what.replace('copula copula', 'copula')} from {before} to {after}"))
    yield from dict.fromkeys(told)


def _by_words(side: _Side, name: str) -> dict[tuple[str, int], Number]:
    """Numbers are paired by their words, as a path moves when a case is put before it."""
    section, seen, found = sections_by_name(side.specification)[name], Counter[str](), {}
    label = label_in(side.specification, name)
    for number in numbers_of(side.specification, section, name):
        if number.keys[2] != "posterior":
            words = in_words(side.specification, number).removeprefix(f"{label}: ")
            seen[words] += 1
            found[words, seen[words]] = number
    return found


def _shown(value: float, is_chance: bool, digits: int = 4) -> str:
    """A whole number keeps all its digits."""
    if is_chance:
        return f"{float(f'{100 * value:.{digits}g}'):.15g}%"
    return f"{value if float(value).is_integer() else float(f'{value:.{digits}g}'):,.15g}"


def _from_to(old: float, new: float, is_chance: bool) -> str:
    digits = next((n for n in range(4, 15) if _shown(old, is_chance, n) != _shown(new, is_chance, n)), 15)
    return f"from {_shown(old, is_chance, digits)} to {_shown(new, is_chance, digits)}"


def _bracketed(words: str) -> str:
    what, _, condition = words.partition(", ")
    return what + f" ({condition})" * bool(condition)


def _first_numbers(side: _Side, name: str) -> str:
    """Those that hold under no condition."""
    numbers = ((words, number) for (words, _), number in _by_words(side, name).items() if ", " not in words)
    found = [f"{words} {_shown(number.value, number.scale == 'chance')}" for words, number in numbers]
    return f" ({listing(found, most=_FIRST_NUMBERS)})" if found else ""


def _implied_state(old: _Side, new: _Side, name: str) -> str | None:
    """Of two states, the chance of the one tells the other."""
    states = new.nodes[name].get("states", ())
    if len(states) != 2 or states != old.nodes[name]["states"]:
        return None
    return next((state for state in states if state not in new.model.drivers[name].adverse), None)


def _table_cells(old: _Side, new: _Side, name: str) -> list[tuple[str, str]]:
    """Where a driver's cases are cut another way, its numbers do not pair up, and its full tables do.

    The largest moves come first.
    """
    was, now = old.nodes[name], new.nodes[name]
    if list(_by_words(old, name)) == list(_by_words(new, name)) or was.get("start") != now.get("start"):
        return []
    if any(rule in was and rule in now for rule in ("ranked", "noisy_or")):
        return []
    implied, cells = _implied_state(old, new, name), changed_cells(old.model, new.model, name) or []
    cells = [cell for cell in cells if not math.isclose(cell.old, cell.new, rel_tol=_WRITTEN_TO)] or cells
    return [
        ("number", f"{_bracketed(what)} {_from_to(cell.old, cell.new, True)}")
        for cell in sorted(cells, key=lambda cell: -round(abs(cell.new - cell.old), 9))
        if cell.state != implied and (what := f"chance of {cell.state}{condition_words(new.specification, cell.when)}")
    ]


def _numbers(old: _Side, new: _Side, name: str) -> Iterator[tuple[str, str]]:
    was, now, implied = _by_words(old, name), _by_words(new, name), _implied_state(old, new, name)
    for key in {**now, **was}:
        before, after = was.get(key), now.get(key)
        number = after or before
        assert number
        if (before and after and before.value == after.value) or (number.row and number.path.endswith(f".{implied}")):
            continue
        what = key[0]
        if before and after:
            words = _from_to(before.value, after.value, number.scale == "chance")
            if _LOGARITHM in what and max(abs(before.value), abs(after.value)) < _LARGEST_LOGARITHM:
                sizes = _from_to(math.exp(before.value), math.exp(after.value), False)
                what, words = what.replace(_LOGARITHM, ""), f"{sizes} (mu {words})"
        else:
            words = f"{'is now' if after else 'is gone, and was'} {_shown(number.value, number.scale == 'chance')}"
        is_cover = "insurance" in number.keys[2:] or number.keys[0] == "policies"
        yield "insurance" if is_cover else "number", f"{_bracketed(what)} {words}"


def _doubts(old: _Side, new: _Side, name: str) -> Iterator[tuple[str, str]]:
    section = new.nodes[name]["section"]
    doubts = [doubts_within(side.model, section, name) for side in (old, new)]
    if not any(doubts):
        return
    was, now = _by_words(old, name), _by_words(new, name)
    for key in filter(was.__contains__, now):
        before, after = doubts[0].get(was[key].path), doubts[1].get(now[key].path)
        if (ranges := [_range(doubt, now[key]) for doubt in (before, after)])[0] != ranges[1]:
            yield "doubt", f"the range of '{key[0]}' is now {ranges[1]}, and was {ranges[0]}"
        elif was[key].value != now[key].value:
            continue  # its new answers are told as the number's move
        elif before and after and set(before.answers) != set(after.answers) and after.answers[0].name:
            yield "doubt", f"the answers on '{key[0]}' changed"


def _range(doubt: Doubt | None, number: Number) -> str:
    if not doubt or not doubt.is_spread:
        return "not stated"
    return " to ".join(_shown(float(doubt.quantile(end)), number.scale == "chance", 3) for end in ENDS)
