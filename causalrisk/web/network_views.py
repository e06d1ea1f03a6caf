"""What the network view and the reverse stress test show, as JSON."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from causalrisk.analysis.arguments import checked_level, main_target
from causalrisk.analysis.doubt.ranges import var_ranges
from causalrisk.analysis.doubt.shown import CERTAIN, range_warnings
from causalrisk.analysis.reverse_result import ReverseStressTest
from causalrisk.engine import Settings, infer
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.doubt import doubts_of
from causalrisk.model.evidence import Evidence, Likelihood
from causalrisk.model.horizon import horizon_of, origin_of
from causalrisk.model.model import cautions, choose_target, fingerprint, linked_nodes, losses_in
from causalrisk.report.layout import layered
from causalrisk.report.network import drawn_nodes, stated_nodes
from causalrisk.results import digits
from causalrisk.web.views import Figures, Json, assessed, fitted_doubt, kept, labelled, shown, summary

_WIDTH, _HEAD, _ROW, _EDGE = 200, 30, 24, 8
"""The sizes that the page's style sheet gives a node."""
_LETTERS_A_LINE = 21
"""What fits across a node. A longer name gets a second line."""


def outline(model: Model) -> Json:
    """The network's drawing, and the choices that the page offers."""
    return kept(_outline, model)


def _outline(model: Model) -> Json:
    drawn, nodes = drawn_nodes(model), linked_nodes(model)
    heads = {name: _HEAD + 18 * (len(name) > _LETTERS_A_LINE) for name in drawn.kinds}
    rows = {name: len(model.drivers[name].states) if kind == "driver" else 1 for name, kind in drawn.kinds.items()}
    sizes = {name: (_WIDTH, heads[name] + _ROW * rows[name] + _EDGE) for name in drawn.kinds}
    layout = layered(sizes, drawn.links, aspect=1.7)

    def node(name: str) -> Json:
        (x, y), (width, height) = layout.centres[name], sizes[name]
        states = model.drivers[name].states if name in model.drivers else ()
        facts = {
            "name": name,
            "kind": drawn.kinds[name],
            "label": nodes[name].label,
            "note": nodes[name].note,
            "states": states,
        }
        return facts | {"x": x - width / 2, "y": y - height / 2, "head": heads[name], "losses": drawn.folded.get(name)}

    return {
        "id": fingerprint(model),
        "title": model.title,
        "unit": model.unit,
        "nodes": list(map(node, drawn.kinds)),
        "links": [
            {"from": a, "to": b, "points": route} for (a, b), route in zip(drawn.links, layout.routes, strict=True)
        ],
        "lagged": [{"from": cause, "to": effect} for cause, effect in drawn.lagged],
        "width": layout.width,
        "height": layout.height,
        "targets": list(dict.fromkeys([*main_target(model), *model.totals, *model.losses])),
        "scenarios": [[name, str(scenario.evidence)] for name, scenario in model.scenarios.items()],
        "hasActions": bool(model.actions),
        "warnings": cautions(model),
    }


def network(model: Model, evidence: Evidence, target: str | None, level: float, settings: Settings) -> Json:
    (base, before), (now, after) = (
        kept(assessed, model, found, target, level, settings) for found in (Evidence(), evidence)
    )
    marks = {finding.name: "observed" for finding in evidence.given} | {item.name: "imposed" for item in evidence.do}
    chosen = {
        f.name: [w == 1 and 0 in f.weights for w in f.weights] for f in evidence.given if isinstance(f, Likelihood)
    }
    chosen |= {item.name: [chance == 1 for chance in item.chances] for item in evidence.do}
    bars = [
        [
            name,
            marks.get(name),
            [[p, base.drivers[name][state], digits.chance(p)] for state, p in chances.items()],
            chosen.get(name, []),
        ]
        for name, chances in now.drivers.items()
    ]
    view = {"bars": bars, "means": _means(model, now, evidence, settings), "warnings": now.warnings, "loss": None}
    if not after:
        return view
    certain = not doubts_of(model) and not any(loss.draws for loss in model.losses.values())
    doubt = {"doubted": bool(doubts_of(model)), "certainty": CERTAIN * certain}
    loss = _loss(before, after, level, now.method)
    note = "At the best values. " * bool(doubts_of(model)) + loss["note"]
    return view | {
        "loss": loss | doubt | {"note": f"{note} {fitted_doubt(model, choose_target(model, target))}".strip()}
    }


def of_year(view: Json, model: Model, year: int) -> Json:
    """The network's view with the bars and means of one year, under the names that the boxes have."""
    if not (horizon := horizon_of(model)):
        drawn = stated_nodes(model)
        return view | {"bars": [bar for bar in view["bars"] if bar[0] in drawn]}
    if not 1 <= year <= horizon:
        raise InputError(f"there is no year {year} within this horizon. Choose one from 1 to {horizon}.")

    def chosen(rows: list[list[Any]]) -> list[list[Any]]:
        return [[origin[0], *rest] for name, *rest in rows if (origin := origin_of(model, name))[1] == year]

    loss = view["loss"] and view["loss"] | {"horizon": horizon}
    return view | {"bars": chosen(view["bars"]), "means": chosen(view["means"]), "loss": loss}


def var_range(
    model: Model, evidence: Evidence, scenario: str | None, target: str | None, level: float, settings: Settings
) -> Json:
    """It takes many runs, so the page asks once the figures are on show. `evidence` adds to the scenario."""
    return kept(_var_range, model, evidence, scenario, choose_target(model, target), checked_level(level), settings)


def _var_range(
    model: Model, evidence: Evidence, scenario: str | None, target: str, level: float, settings: Settings
) -> Json:
    # Starting workers would take longer than the page's few draws do.
    found = var_ranges(model, target, (level,), evidence, scenario, replace(settings, workers=1))
    fitted = fitted_doubt(model, target)
    if not found.shares:
        words = "No doubted number bears on this loss, and the rest are taken as certain."
        return {"words": "Numbers that were not fitted to data count as certain." if fitted else words, "warnings": []}
    one = found.levels[level]
    low, high, predictive = (digits.within(x, one.low, one.high) for x in (one.low, one.high, one.predictive))
    words = (
        f"Given the doubt about the numbers, the VaR now lies between {low} and {high} with a chance of 90%. "
        f"The predictive VaR is {predictive}. Numbers with no range{' and no fit' * bool(fitted)} count as certain."
    )
    return {"words": words, "ends": (one.low, one.high), "warnings": list(range_warnings({target: found}))}


def _means(model: Model, now: Figures, evidence: Evidence, settings: Settings) -> list[list[str]]:
    means = dict(now.quantities)
    if model.losses and not evidence.ranges().keys() - model.quantities.keys():
        losses = {name: mean for name, (_, mean) in infer(model, evidence, settings).events_and_means().items()}
        means |= {name: sum(losses[loss] for loss in losses_in(model, name)) for name in (*model.losses, *model.totals)}
    return [[name, f"mean {digits.number(mean)}"] for name, mean in means.items()]


def _loss(before: Mapping[str, Any], after: Mapping[str, Any], level: float, method: str) -> Json:
    def change(old: float, new: float) -> str:
        return digits.change((new - old) / abs(old)) if old and abs(old) + abs(new) < float("inf") else "-"

    names = ["mean", f"VaR {digits.level(level)}", f"shortfall {digits.level(level)}"]
    rows = [
        [name, digits.number(old), digits.number(new), change(old, new)]
        for name, old, new in zip(names, before["values"], after["values"], strict=True)
    ]
    note = f"{'Exact' if method == 'exact' else 'Simulated'}; error {digits.error(after['error'])}"
    return {
        "rows": rows,
        "base": before["curve"],
        "now": after["curve"],
        "var": after["values"][1],
        "tail": 1 - level,
        "note": note,
    }


def reverse(result: ReverseStressTest, labels: bool) -> Json:
    def bar(name: str) -> list[Any]:
        state = result.rising_state(name)
        label = summary(result.model)["labels"][name] if labels else name
        before, after = result.before[name][state], result.after[name][state]
        return [f"{label} = {state}", before, after, digits.chance(before), digits.chance(after)]

    view = shown(result, drawn=False)
    return (labelled(view, result.model) if labels else view) | {
        "bars": [bar(name) for name in result.shifted[:12]],
        "threshold": result.threshold,
        "probability": result.probability,
    }
