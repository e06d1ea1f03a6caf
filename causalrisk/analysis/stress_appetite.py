"""Whether each appetite statement holds under a stress."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from causalrisk.analysis.breach import figure_words, holds, standing
from causalrisk.analysis.provenance import provenance
from causalrisk.engine import Settings, Situation, infer
from causalrisk.errors import InputError, Notice, as_notice, listing
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.nodes import Appetite
from causalrisk.results import Column, Table


@dataclass(frozen=True)
class Verdict:
    statement: Appetite
    figure: float
    """The chance of a breach, or the mean."""
    error: float
    method: str

    @property
    def within(self) -> bool:
        return holds(self.statement, self.figure)

    @property
    def words(self) -> str:
        close = abs(self.figure - self.statement.allowed) < self.error * abs(self.figure)
        notes = ["simulated"] * (self.method != "exact") + ["too close to call"] * bool(close)
        return ("holds" if self.within else "BREACHED") + f" ({', '.join(notes)})" * bool(notes)

    def to_dict(self) -> dict[str, Any]:
        figure = {"mean" if self.statement.on_mean else "breach_probability": self.figure}
        limit = {"allowed": self.statement.allowed, "within": self.within}
        return figure | limit | {"error": self.error, "method": self.method}


Verdicts = Mapping[str, Verdict]


def verdicts_of(model: Model, evidence: Evidence, settings: Settings) -> tuple[Verdicts, list[str]]:
    """With their warnings. A statement that the settings put out of reach is left out, and does not stop the rest."""
    verdicts, warnings = {}, list[str]()
    situation: Situation | None = None
    for name, statement in model.appetite.items():
        related = situation.with_new_record() if situation and situation.record.method == "exact" else None
        situation = infer(model, evidence, settings, related)
        try:
            found = standing(situation, statement)
        except InputError as error:
            warnings.append(Notice(f"'{name}' is not judged: {error}", "accuracy"))
            continue
        how = provenance(situation)
        verdicts[name] = Verdict(statement, found.figure, found.error, how["method"])
        warnings += [words for words in how["warnings"] if as_notice(words).kind != "simulated"]
    return verdicts, warnings


def all_hold(model: Model, verdicts: Verdicts) -> bool | None:
    """None with no statements, and where none is breached but some were not judged."""
    if not all(verdict.within for verdict in verdicts.values()):
        return False
    return True if verdicts and len(verdicts) == len(model.appetite) else None


def appetite_finding(model: Model, base: Verdicts, scenarios: Mapping[str, Verdicts]) -> str:
    already = " It is breached with no stress too." * (all_hold(model, base) is False)
    breaches = [
        f"'{name}' ({', '.join(broken)})"
        for name, verdicts in scenarios.items()
        if (broken := [statement for statement, verdict in verdicts.items() if not verdict.within])
    ]
    if breaches:
        return f"The appetite is breached in {listing(breaches)}.{already}"
    if not all(all_hold(model, verdicts) for verdicts in scenarios.values()):
        return "No statement that could be judged is breached in a scenario."
    where = "every scenario" if len(scenarios) > 1 else "this scenario"
    return f"The appetite holds in {where}{', though not without one' * bool(already)}."


def appetite_table(model: Model, base: Verdicts, scenarios: Mapping[str, Verdicts]) -> Table:
    rows = [
        [name, case, figure_words(statement, one.figure), figure_words(statement, statement.allowed), one.words]
        for name, statement in model.appetite.items()
        for case, verdicts in [("base", base), *scenarios.items()]
        if (one := verdicts.get(name))
    ]
    kinds = {"mean" if statement.on_mean else "chance of a breach" for statement in model.appetite.values()}
    figures = [Column(", or ".join(sorted(kinds)), "number"), Column("allowed", "number")]
    return Table("Appetite", [Column("statement"), Column("scenario"), *figures, Column("verdict")], rows)
