"""The routes that read a register, fit it to a loss, and put the fit into the model."""

import hashlib
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from fastapi import APIRouter
from pydantic import BaseModel

import causalrisk as cr
from causalrisk.cache import remember
from causalrisk.calibration.fitting.cell import CellFit
from causalrisk.calibration.fitting.fit import Fit
from causalrisk.calibration.register.losses import Register
from causalrisk.engine import Settings
from causalrisk.errors import InputError, collecting_warnings, warn
from causalrisk.formats.register import USUAL
from causalrisk.formats.tables import heading_key
from causalrisk.model import Model
from causalrisk.model.literals import parse_number
from causalrisk.model.units import Unit, distinct_currencies, stated_unit
from causalrisk.web import views
from causalrisk.web.data_accept import preview, with_fit
from causalrisk.web.data_files import CONTROLS, TableFile, layout, opened, uploaded
from causalrisk.web.desk import Asked, AtDesk, Edit, Upload
from causalrisk.web.views import Json

router = APIRouter(prefix="/data")

_MOST_LABELS = 60
"""A column with more values is no classification, and its ticks would not fit the form."""
_SCALES = {1.0: "", 1e3: "thousands", 1e6: "millions", 1e9: "billions"}


class HowToRead(BaseModel):
    sheet: str | None = None
    amount: str | None = None
    date: str | None = None
    recovery: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    loss_sign: str | None = None
    by: str | None = None


class HowToFit(BaseModel):
    rows: list[str] = []
    """The values of the column `by` that are used."""
    scale: float | None = None
    """What the amounts count in, where the file does not say."""
    rate: str = ""
    """The worth of the register's currency in the model's."""
    threshold: str = ""
    period: str = ""
    severity: str | None = None
    tail_from: str = ""
    above_threshold: bool = False
    net: bool = False


class RegisterQuestion(Asked):
    file: TableFile
    rates: Upload | None = None
    reading: HowToRead = HowToRead()


class FitQuestion(RegisterQuestion):
    loss: str
    fitting: HowToFit = HowToFit()


class Accept(Edit):
    loss: str
    fitted: Json
    unit: str


def _load(path: Path, body: RegisterQuestion) -> Register:
    with ExitStack() as stack:
        rates = stack.enter_context(body.rates.as_file()) if body.rates else None
        return cr.load_register(path, rates=rates, **body.reading.model_dump(exclude_none=True))


def _unit_of(model: Model) -> Unit:
    try:
        return stated_unit(model.unit)
    except InputError:  # such as `hours`
        return Unit()


def _scales(register: Register, unit: Unit) -> list[tuple[float, str]]:
    """The choice to make, where the register or the model leaves its unit unsaid."""
    if unit.scale is None:
        return [
            (1 / s, f"the model's, once divided by {s:,.0f}" if name else "the model's") for s, name in _SCALES.items()
        ]
    named = [(s, f"{name} of {unit.currency or 'units'}".removeprefix(" of ")) for s, name in _SCALES.items()]
    return [] if register.unit else named


def _is_foreign(register: Register, unit: Unit) -> bool:
    return len(distinct_currencies([register.currency, unit.currency])) > 1


@router.post("/register")
def read_register(body: RegisterQuestion, desk: AtDesk) -> Json:
    """What there is to choose from, and the rows that bear each loss's name."""
    model = desk.model(body)
    with opened(uploaded(desk, body, body.file)) as table:
        table.answer |= layout(table.path, body.reading.sheet, USUAL)
        register, unit = _load(table.path, body), _unit_of(model)
        labels = {
            heading: sorted(zip(its.names, np.bincount(its.codes, minlength=len(its.names)).tolist(), strict=True))
            for heading, its in register.labels.items()
            if len(its.names) <= _MOST_LABELS
        }
        named = {heading_key(value): [heading, value] for heading, values in labels.items() for value, _ in values}
        keys = {name: map(heading_key, (loss.label or name, name)) for name, loss in model.losses.items()}
        table.answer["read"] = {
            "losses": len(register.amounts),
            "columns": register.reading.columns,
            "dateOrder": register.reading.date_order,
            "smallest": f"{register.amounts.min():,.10g}" if len(register.amounts) else "",
            "unit": register.unit,
            "scales": _scales(register, unit),
            "exchange": [register.currency, unit.currency] if _is_foreign(register, unit) else None,
            "labels": list(labels.items()),
            "matches": [[name, named[key]] for name, its in keys.items() for key in its if key in named],
        }
    return table.answer


def _number(text: str, label: str) -> float | None:
    if not text.strip():
        return None
    if (value := parse_number(text)) is None or value < 0:
        raise InputError(f"“{label}” needs a number such as 5000 or 0.85, without commas or units, and not '{text}'.")
    return value


def _divisor(register: Register, unit: Unit, how: HowToFit) -> float:
    """From the register's amounts to the model's unit."""
    if (scales := dict(_scales(register, unit))) and how.scale not in scales:
        raise InputError("say which unit the register's amounts are in, so that they can be converted to the model's.")
    rate = _number(how.rate, "Exchange rate") if _is_foreign(register, unit) else 1.0
    if not rate:
        raise InputError(f"the register is in {register.currency}, and the model in {unit.currency}. Give the rate.")
    return (unit.scale or 1.0) / (how.scale if scales and how.scale else register.scale) / rate


def _chosen_rows(register: Register, rows: list[str]) -> Register:
    """The period stays that of the whole register."""
    if not register.by:
        return register
    column = register.labels[register.by[0]]
    if not (chosen := np.isin(column.codes, [at for at, name in enumerate(column.names) if name in rows])).any():
        raise InputError(f"no rows are chosen. Tick at least one value of '{register.by[0]}'.")
    return replace(register.take(chosen), by=(), whole=register)


def _posterior(refit: Callable[..., Fit], cell: CellFit) -> tuple[Json, list[str]]:
    """The `posterior` of the chosen family, if it can have one, and the warnings about it."""
    if (family := cell.node["severity"]["dist"]) in ("spliced", "mixture"):
        return {}, []
    fit = refit(severity=family, frequency=cell.node["frequency"]["dist"], posterior=True, bootstrap=0)
    (sampled,) = fit.cells.values()
    if sampled.problem:
        return {}, [f"the doubt in this fit cannot be carried into the model: {sampled.problem}."]
    (node,) = fit.model.to_dict()["losses"].values()
    return {"posterior": node["posterior"]}, [note for note in sampled.warnings if note not in cell.warnings]


def _fit(register: Register, unit: Unit, how: HowToFit, name: str, settings: Settings) -> tuple[Fit, Json]:
    """The fit to show, whose range allows for the choice of family, and the loss to accept."""
    refit = partial(
        cr.fit,
        _chosen_rows(register, how.rows),
        divide_by=_divisor(register, unit, how),
        threshold=_number(how.threshold, CONTROLS["--threshold"]),
        tail_from=_number(how.tail_from, CONTROLS["--tail-from"]),
        period=how.period.strip().replace(" to ", ":") or None,
        above_threshold=how.above_threshold,
        net=how.net,
        settings=settings,
    )
    fit = refit(severity=how.severity)
    (cell,) = fit.cells.values()
    if cell.problem:
        raise InputError(f"these losses cannot be fitted: {cell.problem}.")
    posterior, cautions = _posterior(refit, cell)
    # The draws are seeded by the cell's name, so it is named afterwards: renaming a loss must not move its range.
    notes = [note.removeprefix("'all': ").replace("'all'", repr(name)) for note in fit.warnings]
    converted = replace(fit.register, currency=unit.currency or register.currency, scale=unit.scale or 1.0)
    if unit.currency and not register.currency:
        stated = replace(converted, scale=register.scale if register.unit else how.scale or 1.0).unit
        converted = replace(converted, reading=replace(register.reading, unit=stated))
    cells = {name: replace(cell, cell=replace(cell.cell, name=name))}
    fit = replace(fit, register=converted, cells=cells, warnings=(*notes, *cautions))
    (node,) = fit.model.to_dict()["losses"].values()
    return fit, node | posterior


@router.post("/fit")
def fit_register(body: FitQuestion, desk: AtDesk) -> Json:
    model, file = desk.model(body), uploaded(desk, body, body.file)
    label = (body.loss in model.losses and model.losses[body.loss].label) or body.loss

    def fitted() -> Json:
        with opened(file) as table:
            register = _load(table.path, body)
            with collecting_warnings():
                fit, node = _fit(register, _unit_of(model), body.fitting, label, desk.settings)
            for note in fit.warnings:
                warn(note)
            rows = f", {register.by[0]}: {', '.join(body.fitting.rows)}" if register.by else ""
            shown = views.shown(fit) | {"fitted": node | {"source": table.path.name + rows}, "unit": model.unit}
            table.answer["fit"] = {key: value for key, value in shown.items() if key != "warnings"}
        return table.answer

    choices = body.model_dump_json(include={"rates", "reading", "fitting"})
    key = (fit_register, file.name, hashlib.sha256(f"{file.data} {choices}".encode()).digest(), label, model.unit)
    answer = remember((*key, desk.settings), fitted, lambda found: len(repr(found)))
    return answer | (
        preview(model, body.loss, answer["fit"], body.fitting.net, desk.settings) if "fit" in answer else {}
    )


@router.post("/accept")
def accept(body: Accept, desk: AtDesk) -> Json:
    if desk.model(body).unit != body.unit:
        raise InputError("the model's unit has changed since this fit was made. Fit the register again.")
    return desk.edit(body, lambda model: with_fit(model, body.loss, body.fitted))
