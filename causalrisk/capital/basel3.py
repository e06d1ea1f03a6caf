"""The Basel III standardised approach (OPE25). Its bands and its loss threshold are set in euros."""

import math
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Annotated

import numpy as np

from causalrisk.calibration.register.losses import Register
from causalrisk.capital.inputs import record
from causalrisk.capital.loss_set import LossSet, loss_set
from causalrisk.capital.working import Positive, Size, Step, Switch, ThreeSizes, ThreeYears, Working
from causalrisk.errors import InputError
from causalrisk.model.parsing.entries import Entry
from causalrisk.model.units import Unit, distinct_currencies, stated_unit

_BANDS = ((0, 1e9, 0.12), (1e9, 30e9, 0.15), (30e9, math.inf, 0.18))
_THRESHOLD = 20_000
_FEWEST_YEARS = 5


@dataclass(frozen=True)
class Components:
    interest_income: ThreeSizes
    interest_expense: ThreeSizes
    interest_earning_assets: ThreeSizes
    dividend_income: ThreeSizes
    other_operating_income: ThreeSizes
    other_operating_expense: ThreeSizes
    fee_income: ThreeSizes
    fee_expense: ThreeSizes
    trading_book: ThreeYears
    banking_book: ThreeYears

    def steps(self) -> list[Step]:
        net_interest = fmean(np.abs(np.subtract(self.interest_income, self.interest_expense)))
        interest = min(net_interest, 0.0225 * fmean(self.interest_earning_assets)) + fmean(self.dividend_income)
        other = max(fmean(self.other_operating_income), fmean(self.other_operating_expense))
        return [
            Step("interest, leases and dividends (ILDC)", interest),
            Step("services (SC)", other + max(fmean(self.fee_income), fmean(self.fee_expense))),
            Step("financial (FC)", fmean(map(abs, self.trading_book)) + fmean(map(abs, self.banking_book))),
        ]


def _read_register(entry: Entry) -> Register:
    if not isinstance(entry.value, Register):
        entry.fail("needs the name of a register file under 'register', or in Python what `load_register` gives.")
    return entry.value


@dataclass(frozen=True)
class Losses:
    register: Annotated[Register, _read_register]
    period: Annotated[str, Entry.text] | None = None
    divide_by: Positive | None = None


def basel3(
    unit: str,
    business_indicator: Size | None = None,
    components: Annotated[Components, record(Components)] | None = None,
    average_annual_loss: Size | None = None,
    years_of_data: Size | None = None,
    losses: Annotated[Losses, record(Losses)] | None = None,
    multiplier: Switch = True,
    euro: Positive | None = None,
) -> Working:
    """`euro` is what one euro is worth in another currency. `multiplier: false` sets the loss multiplier to 1."""
    if (business_indicator is None) == (components is None):
        raise InputError("needs either 'business_indicator' or its 'components'. Give one.")
    stated = stated_unit(unit)
    one_euro, steps = _one_euro(stated, euro), components.steps() if components else []
    indicator = sum(step.value for step in steps) if business_indicator is None else business_indicator
    component = sum(rate * max(min(indicator, high * one_euro) - low * one_euro, 0) for low, high, rate in _BANDS)
    steps += [Step("business indicator (BI)", indicator), Step("its component (BIC)", component)]
    small = stated.scale is None and indicator < 1e6
    doubts = ["is read in whole euros, and its indicator is tiny. If it is in millions, add `unit: EUR m`."] * small
    basis = ""
    if losses and (average_annual_loss is not None or years_of_data is not None):
        raise InputError("has a register of 'losses', which gives the average loss and the years. Remove the figures.")
    if losses:
        found = _from_register(losses, stated, _THRESHOLD * one_euro)
        average_annual_loss, years_of_data = found.average, found.years
        steps += [Step("events of EUR 20,000 or more, net", found.events, "count"), Step("years", found.years, "score")]
        doubts += [f"reads a register in which {doubt}" for doubt in found.doubts]
        basis = f"Its losses are those of {found.basis}."
    reasons = {
        "switched off": not multiplier,
        "first bucket": indicator <= 1e9 * one_euro,
        "under five years of data": years_of_data is not None and years_of_data < _FEWEST_YEARS,
    }
    factor, reason = 1.0, next((reason for reason, holds in reasons.items() if holds), None)
    if average_annual_loss is not None:
        steps += [
            Step("average annual loss", average_annual_loss),
            Step("loss component (LC)", 15 * average_annual_loss),
        ]
        factor = factor if reason else math.log(math.e - 1 + (15 * average_annual_loss / component) ** 0.8)
    elif not reason:
        raise InputError("lacks 'average_annual_loss'. Give it, or a register of 'losses', or `multiplier: false`.")
    steps += [Step("internal loss multiplier (ILM)" + f": {reason}" * bool(reason), factor)]
    steps += [Step("risk-weighted assets", 12.5 * component * factor)]
    return Working(steps, component * factor, doubts, basis)


def _one_euro(unit: Unit, euro: float | None) -> float:
    if unit.currency not in ("", "EUR") and euro is None:
        raise InputError(f"is in {unit.currency}, and the rule's bands are in euros. Give 'euro', the worth of one.")
    if unit.currency == "EUR" and euro not in (None, 1):
        raise InputError(f"is in euros, yet has `euro: {euro:g}`. Remove that, or correct the unit.")
    return (euro or 1) / (unit.scale or 1)


def _from_register(losses: Losses, unit: Unit, threshold: float) -> LossSet:
    """The loss data set, with its average in the unit of the capital file."""
    register = losses.register
    if not len(register.amounts):
        raise InputError(f"finds no usable loss in {register.source}. Check it with `causalrisk losses`.")
    if len(distinct_currencies([register.currency, unit.currency])) > 1:
        raise InputError(f"is in {unit.currency}, and its register in {register.currency}. Convert one.")
    if losses.divide_by is None and not register.unit and (unit.scale or 1) != 1:
        raise InputError("has a register that states no unit. Give 'divide_by', such as 1e6, or 1 if it is the file's.")
    divisor = losses.divide_by or (unit.scale or 1) / register.scale
    found = loss_set(register, losses.period, threshold * divisor)
    left_out = [f"rows are left out ({len(lines):,}), as {why}." for why, lines in register.left_out.items()]
    return replace(found, average=found.average / divisor, doubts=found.doubts + left_out)
