"""Reading the `beliefs` section: one figure of the model, under some evidence, and the value that it should have."""

from causalrisk.distributions import Range
from causalrisk.distributions.base import CHANCE, NOT_NEGATIVE, POSITIVE, REAL, Rule
from causalrisk.errors import listing
from causalrisk.model.evidence import Evidence, InRange
from causalrisk.model.nodes import Belief
from causalrisk.model.parsing.appetite import YEARS, read_event, read_large_event, read_target
from causalrisk.model.parsing.cases import DESCRIPTION, Fields, read_description
from causalrisk.model.parsing.entries import Entry
from causalrisk.model.parsing.evidence import read_evidence
from causalrisk.model.parsing.names import Names
from causalrisk.model.spread import Axis, Doubt, answers_in

FIGURES = ("chance_of", "above", "event_above", "events_of", "mean_of")
FORMS = ("is", "times", "once_in_years")


def read_belief(node: Entry, names: Names) -> Belief:
    fields = node.fields(["given", "do", "target", *FIGURES, *FORMS, *DESCRIPTION])
    if len(fields) < len(node.value):
        node.skip()
    figure = _one_of(node, fields, FIGURES, "which figure it is about")
    form = _one_of(node, fields, FORMS, "what that figure should be")
    if "target" in fields and figure not in ("above", "event_above"):
        fields["target"].fail(f"has `target` beside `{figure}`, which names its own. Remove `target`.")
    evidence = read_evidence(fields, names)
    if form == "times" and not evidence:
        node.fail("has `times`, which compares with the model as it stands. Say what differs, under `do` or `given`.")
    event, target = _read_figure(node, fields, figure, names)
    if form == "once_in_years" and not event:
        fields[form].fail(f"has `once_in_years` beside `{figure}`, which is no chance. Give `is` or `times`.")
    rules: dict[str, Rule] = {"times": POSITIVE, "once_in_years": YEARS}
    rule = rules.get(form, CHANCE if event else NOT_NEGATIVE if figure == "events_of" else REAL)
    wanted, doubt = _read_wanted(fields[form], rule, "logit" if rule is CHANCE else "linear")
    return Belief(node.name, evidence, figure, event, target, form, wanted, doubt, **read_description(fields))


def _one_of(node: Entry, fields: Fields, keys: tuple[str, ...], purpose: str) -> str:
    if len(stated := [key for key in keys if key in fields]) > 1:
        node.fail(f"has {listing(f'`{key}`' for key in stated)}. Keep one, or make a belief of each.")
    if not stated:
        node.fail(f"does not say {purpose}. Give {listing((f'`{key}`' for key in keys), 'or')}.")
    return stated[0]


def _read_figure(node: Entry, fields: Fields, figure: str, names: Names) -> tuple[Evidence, str | None]:
    """The event whose chance it is, if it is one, and the loss or total."""
    entry = fields[figure]
    if figure == "chance_of":
        if not (event := read_event(entry, names, "`chance_of` takes")):
            entry.fail("has an empty `chance_of`. Name a driver's state, such as {power: off}.")
        return event, None
    if figure in ("events_of", "mean_of"):
        names.kind_of(entry.text(), entry, f"has under `{figure}`", ["loss", "total"])
        return Evidence(), entry.text()
    target = read_target(node, fields, names)
    if figure == "above":
        return Evidence((InRange(target, Range(low=entry.number())),)), target
    return Evidence((read_large_event(entry, target),)), target


def _read_wanted(entry: Entry, rule: Rule, axis: Axis) -> tuple[float, Doubt | None]:
    """A doubt here says how near is near enough. It is no doubt of the model's, so it leaves the log."""
    wanted = entry.number(rule)
    if entry.path not in entry.log.doubts:
        return wanted, None
    entry.store(written := entry.log.doubts.pop(entry.path)[1])
    answers = answers_in(written)
    inside = all(answer.low > 0 and (axis != "logit" or answer.high < 1) for answer in answers)
    return wanted, Doubt(answers, "linear" if not inside else "logit" if axis == "logit" else "log")
