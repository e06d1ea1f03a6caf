"""A model's specification being brought into line with its map, with an account of every change."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from causalrisk.errors import InputError, listing
from causalrisk.maps.cognitive_map import SIGNS
from causalrisk.maps.draft import new_rule, weight_of
from causalrisk.maps.matching import listed, ranked_signs
from causalrisk.maps.paths import Path
from causalrisk.model import edits
from causalrisk.model.lags import condition_of
from causalrisk.model.numbers import numbers_of
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.references import Specification, doubts_in, leaves, sections_by_name
from causalrisk.model.years import undated

_NETWORK = ("drivers", "quantities", "shocks", "losses", "totals", "policies")
"""The other sections only ask things of the network."""


@dataclass(frozen=True)
class Change:
    kind: str
    """`added`, `removed`, `renamed`, `reversed`, `sign`, `role`, `adverse` or `changed`."""
    words: str

    def __str__(self) -> str:
        return self.words


@dataclass
class Revision:
    specification: Specification
    changes: list[Change] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)
    discarded: dict[str, Any] = field(default_factory=dict)
    """What people gave and the model has lost, as it was written, by its path."""
    cautions: list[str] = field(default_factory=list)

    def say(self, kind: str, words: str) -> None:
        self.changes.append(Change(kind, words))

    def node(self, name: str) -> Any:
        """`X@last` stands for X."""
        known = sections_by_name(self.specification)
        return self.specification[known[stated := undated(name, known)]][stated]

    def _given(self, name: str) -> dict[str, Any]:
        """A node's numbers, with their doubts. A placeholder's plain ones are listed too: they may have been typed."""
        if not (section := sections_by_name(self.specification).get(name)):
            return {}
        doubts = doubts_in(self.specification[section][name], (section, name))
        numbers = numbers_of(self.specification, section, name)
        return {number.path: copy.deepcopy(doubts.get(number.keys, number.value)) for number in numbers}

    @contextmanager
    def _losing(self, name: str) -> Iterator[None]:
        before = self._given(name)
        yield
        after = self._given(name)
        self.discarded = {path: value for path, value in before.items() if after.get(path) != value} | self.discarded

    def reopen(self, name: str, question: str) -> None:
        self.node(name)["placeholder"] = True
        self.questions.append(question)

    def remove(self, name: str) -> None:
        """A node goes, with its words as well as its numbers, and with what only asks about it."""
        for section, user in edits.users_of(self.specification, name):
            if section not in _NETWORK and user in sections_by_name(self.specification):
                self._withdraw(name, section, user)
        section, node = sections_by_name(self.specification)[name], self.node(name)
        with self._losing(name):
            edits.remove_node(self.specification, name)
        unnumbered = (
            "label",
            "note",
            "owner",
            "source",
            "reviewed",
            "bands",
            "meanings",
            "given",
            "do",
            "when",
            "chance_of",
        )
        self.discarded |= {f"{section}.{name}.{key}": node[key] for key in unnumbered if key in node}
        notes = ((keys, text) for keys, text in leaves(node, (section, name)) if keys[-1] == "note")
        self.discarded |= {".".join(map(str, keys)): text for keys, text in notes}
        self.say("removed", f"Removed the {SECTIONS[section][0]} '{name}'.")

    def drop_start(self, name: str) -> None:
        with self._losing(name):
            start = self.node(name).pop("start")
        if isinstance(start, str):
            self.discarded[f"drivers.{name}.start"] = start

    def users_in_network(self, name: str) -> list[str]:
        """A total lets a loss go, unless it has no other part."""
        return [
            user
            for section, user in edits.users_of(self.specification, name)
            if section in _NETWORK and (section != "totals" or len(listed(_parts(self.node(user)))) == 1)
        ]

    def _withdraw(self, name: str, section: str, user: str) -> None:
        """A scenario keeps its other findings. An action's cost, a belief or a statement holds only for the whole."""
        node = self.node(user)
        groups = {key: node[key] for key in ("given", "do") if isinstance(node, dict) and key in node}
        if (
            section != "scenarios"
            or not all(isinstance(group, dict) for group in groups.values())
            or all(group.keys() <= {name} for group in groups.values())
            or any(other != name == undated(other, [name]) for group in groups.values() for other in group)
        ):
            self.remove(user)
        else:
            for key in (key for key, group in groups.items() if name in group):
                self.discarded[f"scenarios.{user}.{key}.{name}"] = node[key].pop(name)
                if not node[key]:
                    del node[key]
            self.say("changed", f"The scenario '{user}' goes on without '{name}'.")

    def link(self, path: Path, causes: Sequence[Path], sign: int) -> None:
        """`causes` are all of the effect's. `sign` is in the order of the two drivers' states."""
        cause, effect = path.cause, path.effect
        node = self.node(effect)
        question = f"How much does {cause} weigh among the causes of {effect}?"
        if "cases" in node or not node.keys() & {"ranked", "p"}:
            ends_open = all(map(condition_of, node.get("cases", ())))
            own_rule = bool(node.keys() & {"p", "state", "ranked", "noisy_or"})
            edits.link(self.specification, cause, effect, None, ends_open and own_rule)
            question = f"How does {cause} change the chances of {effect}? Until that is answered, it changes nothing."
        elif "p" in node:
            with self._losing(effect):
                self._replace_rule(effect, "p", new_rule([path]))
            self.set_sign(cause, effect, sign)
            question = f"How closely does {effect} follow its causes?"
        else:
            edits.link(self.specification, cause, effect, None, False)
            if "parents" not in (ranked := node["ranked"]):
                weights = {n.keys[-1]: n.value for n in numbers_of(self.specification, "drivers", effect)}
                top = max(weights[name] for name in ranked["weights"] if name != cause)
                ranked["weights"][cause] = weight_of(path, causes, top)
            self.set_sign(cause, effect, sign)
        self.reopen(effect, question)

    def unlink(self, cause: str, effect: str) -> None:
        node, states = self.node(effect), self.node(cause).get("states")
        with self._losing(effect):
            if list(ranked_signs(node)) == [cause] and "cases" not in node:
                self._replace_rule(effect, "ranked", new_rule([], len(node["states"])))
                self.reopen(effect, f"How likely is each state of {effect} over the next year?")
            elif "ranked" in node and "cases" not in node:
                edits.unlink(self.specification, cause, effect, None)
            else:
                adverse = listed(self.node(cause).get("adverse"))
                usual = next(s for s in ("medium", *states) if s in states and s not in adverse) if states else None
                edits.unlink(self.specification, cause, effect, usual)
                kept = f" Those for when it is {usual} were kept." if usual else ""
                self.reopen(effect, f"Do the numbers of {effect} hold without {cause}?{kept}")

    def turn(self, path: Path) -> None:
        """A link changes sign. Its weight stays as a placeholder."""
        cause, effect = path.cause, path.effect
        node = self.node(effect)
        if cause in (signs := ranked_signs(node)):
            self.set_sign(cause, effect, -signs[cause])
            if isinstance(node["ranked"].get("weights", {}).get(cause), dict):
                with self._losing(effect):
                    best = {n.keys[-1]: n.value for n in numbers_of(self.specification, "drivers", effect)}
                    node["ranked"]["weights"][cause] = best[cause]
            self.reopen(effect, f"How much does {cause} weigh among the causes of {effect}?")
        if cause not in signs or "cases" in node:
            self.reopen(effect, f"What are the chances of {effect}, given the new sign of {cause}?")
            self.cautions.append(f"the table of '{effect}' still has the old sign of '{cause}'. Give it new chances.")
        self.say("sign", f"Changed the sign of {cause} -> {effect} to {SIGNS[path.sign]}.")

    def set_sign(self, cause: str, effect: str, sign: int) -> None:
        ranked = self.node(effect)["ranked"]
        against = [name for name in listed(ranked.get("reversed")) if name != cause] + [cause] * (sign < 0)
        if against:
            ranked["reversed"] = against
        else:
            ranked.pop("reversed", None)

    def _replace_rule(self, name: str, old: str, rule: Mapping[str, Any]) -> None:
        """In the place of the old one, so that the file's lines keep their order."""
        node = self.node(name)
        items = [item for key, value in node.items() for item in (rule.items() if key == old else [(key, value)])]
        node.clear()
        node.update(items)

    @contextmanager
    def trying(self, what: str) -> Iterator[None]:
        """A step that a node written by hand does not allow is undone, and left to the user."""
        saved = copy.deepcopy((self.specification, self.changes, self.questions, self.discarded))
        try:
            yield
        except InputError as error:
            self.specification, self.changes, self.questions, self.discarded = saved
            self.cautions.append(f"{what} is left for you to do by hand: {listing(error.faults)}")


def _parts(total: Any) -> Any:
    return total["of"] if isinstance(total, dict) else total
