"""Signs that a register and a model do not count the same thing, so that a verdict would mislead."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.calibration.backtesting.result import TrackRecord
from causalrisk.calibration.register.losses import Register
from causalrisk.calibration.register.period import Period
from causalrisk.calibration.register.threshold import likely_threshold
from causalrisk.engine import RecordedYears, Situation
from causalrisk.errors import Notice
from causalrisk.model import Model
from causalrisk.model.model import is_insured
from causalrisk.model.recording import Recording, statistics_of
from causalrisk.results import digits

_UNSEEN = 7.0
"""So many small events were to be expected and none is recorded: exp(-7) is 0.1%."""
_OTHER_UNIT = 100
"""A factor between the recorded years and the model's that points to a slip of the unit."""
_OFTEN_EMPTY = 0.05
"""With a lower chance of a year with no loss, a register's dates tell its years well enough."""


def net_doubts(model: Model, target: str, register: Register, net: bool, headed_net: bool) -> list[Notice]:
    heading, doubts = register.amount_heading, []
    if net and not headed_net and not register.recoveries.any():
        doubts.append(
            f"--net finds no recoveries, so '{heading}' is taken to be net already. If it is not, name their column "
            "with --recovery."
        )
    if net and not is_insured(model, target):
        doubts.append(f"'{target}' has no insurance, so its sizes are taken to be net of recoveries already.")
    if headed_net and not net:
        doubts.append(
            f"'{heading}' seems to be net of recoveries, and is set against the model's gross losses. Give --net, or "
            "the gross column as --amount."
        )
    return [Notice(doubt, "data") for doubt in doubts]


def period_doubts(engine: RecordedYears, target: str, period: Period) -> list[Notice]:
    """Of a period that the dates suggest, which starts and ends in a year with a loss."""
    if (empty := 1 - engine.chances(target, "loss", 0.0).above) < _OFTEN_EMPTY:
        return []
    words = (
        f"the dates suggest {period}, but by the model {digits.chance(empty)} of years have no loss to record. If "
        "such years came before or after, give the --period: leaving them out counts against the model."
    )
    return [Notice(words, "data")]


def scale_doubts(record: TrackRecord, quantiles: Mapping[str, Mapping[float, float]]) -> list[Notice]:
    medians = {year: found[0.5] for year, found in quantiles.items()}
    ratios = [one.value / medians[year] for year, one in record.observed["loss"].items() if one.value and medians[year]]
    if not ratios or 1 / _OTHER_UNIT < (ratio := float(np.median(ratios))) < _OTHER_UNIT:
        return []
    words = f"a usual recorded year is {digits.number(ratio, 2)} times the model's. Check both units, and --divide-by."
    return [Notice(words, "input")]


def threshold_doubts(
    situation: Situation, target: str, recording: Recording, amounts: FloatArray, years: float, divided_by: float
) -> list[Notice]:
    """A threshold that was not given shows as many small events that the model expects and the register lacks."""
    if not len(amounts) or "count" not in statistics_of(situation.model, target):
        return []
    apart, smallest = situation.with_new_record(), float(amounts.min())
    wide, narrow = (
        RecordedYears(apart, replace(recording, threshold=least), [target]).mean_count(target)
        for least in (recording.threshold, smallest)
    )
    if not wide or min(years * wide, len(amounts)) * (1 - narrow / wide) < _UNSEEN:
        return []
    typed = likely_threshold(amounts * divided_by, recording.threshold * divided_by)
    unit = ", which is in the register's own unit" * (divided_by != 1)
    words = (
        f"the register has no loss under {digits.amount(smallest, situation.model.unit)}, where the model has "
        f"{digits.chance(1 - narrow / wide)} of the events. If small losses are not collected, give "
        f"--threshold {typed}{unit}."
    )
    return [Notice(words, "data")]
