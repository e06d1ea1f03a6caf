"""What bringing a changed map into a model does."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from causalrisk.maps.draft import dropped_sentences, loop_sentences
from causalrisk.maps.revision import Change
from causalrisk.maps.skeleton import Skeleton
from causalrisk.model import Model
from causalrisk.results import Column, Result, Section, Table


@dataclass(frozen=True, repr=False)
class ModelUpdate(Result):
    """A model with a changed map brought in, and an account of what that did.

    Attributes
    ----------
    model : Model
    changes : sequence of Change
        Each has its `kind` and its `words`. There are none if the model follows the map already.
    questions : sequence of str
        Those that the changes open.
    discarded : mapping of str to object
        Each number, answer or note that the model has lost, as it was written, by its path.
    renamed : mapping of str to str
        The new name of each node that has one.
    skeleton : Skeleton
        The `concepts` kept, the `paths` that are links, those `lagged`, the `cuts`, and the concepts `dropped`.
    """

    model: Model
    changes: Sequence[Change]
    questions: Sequence[str]
    discarded: Mapping[str, Any]
    renamed: Mapping[str, str]
    skeleton: Skeleton

    def _facts(self) -> dict[str, Any]:
        return self.skeleton.to_dict() | {
            "changes": [asdict(change) for change in self.changes],
            "questions": self.questions,
            "discarded": self.discarded,
            "renamed": self.renamed,
            "model": self.model.to_dict(),
        }

    def _main_table(self) -> Table:
        return Table("Changes", [Column("change")], [[change.words] for change in self.changes])

    def sections(self) -> list[Section]:
        changes, questions = len(self.changes), len(self.questions)
        finding = f"The map brings {changes} change{'s' * (changes != 1)}"
        finding += f", and opens {questions} question{'s' * (questions != 1)}." if questions else "."
        finding += " All else in the model stays."
        lost = [[path, in_brief(value)] for path, value in self.discarded.items()]
        cuts = [[f"{cut.path.cause} -> {cut.path.effect}", cut.reason] for cut in self.skeleton.cuts]
        tables = [
            self._main_table(),
            Table("Open questions", [Column("question")], [[question] for question in self.questions]),
            Table("What no longer applies", [Column("path"), Column("value")], lost),
            Table("Links left out", [Column("link"), Column("why")], cuts),
        ]
        first = finding if changes else "The model follows the map already: nothing changes."
        notes = [*loop_sentences(self.skeleton), *dropped_sentences(self.skeleton.dropped)]
        return [first, *(table for table in tables if table.rows), *notes]


def in_brief(value: Any) -> str:
    """Answers as `Audit: 2 (1 to 5), seen twice; Risk: 4`, and all else as it is written."""
    if not isinstance(value, dict) or value.keys().isdisjoint(("experts", "best")):
        return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    tuned = f"; tuned to {value['tuned']}" if "tuned" in value else ""
    if "experts" in value:
        return "; ".join(f"{person}: {in_brief(answer)}" for person, answer in value["experts"].items()) + tuned
    ends = " ({} to {})".format(*value["between"]) if "between" in value else ""
    why = f", {value['why']}" if "why" in value else ""
    return f"{value['best']}{ends}{why}{tuned}"
