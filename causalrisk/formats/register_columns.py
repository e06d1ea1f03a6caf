"""Which columns of a register hold its money, where several might."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from causalrisk.errors import InputError, Notice, listing, warn
from causalrisk.formats.sheets import Sheet, tidy
from causalrisk.formats.tables import BLANKS, Columns, Header, likely_header
from causalrisk.model.units import distinct_currencies, heading_unit, stated_unit

CONVERTED = frozenset({"base", "reporting", "converted", "group", "functional", "equivalent", "equiv", "rcy"})
ORIGINAL = frozenset({"local", "original", "orig", "transaction", "foreign", "document", "lcy", "fcy"})
_CURRENCY = re.compile(r"currenc|währung|waehrung|devise|valuta|moneda|moeda|divisa|waluta|\b(?:ccy|curr?|fx)\b")
_REMARK = re.compile(r"[(\[][^()\[\]]*[)\]]")
_FILLERS = CONVERTED | ORIGINAL | {"in", "currency", "ccy", "gross", "net"}
_AMOUNT_RANKS = {"loss amount": 1, "total loss": 1, "total loss amount": 1, "size": 3} | dict.fromkeys(
    ("", "amount", "loss", "cost", "all costs", "total", "total cost", "total amount"), 2
)
"""What is left of a heading without its unit and fillers. The lower the rank, the more surely it means the loss."""
_GROSS_RANK, _NET_RANK = 0, 4
_RECOVERY = frozenset({"recovery", "recoveries", "recovered"})
_RECOVERY_KINDS = frozenset({"direct", "indirect", "insurance", "insurer", "non", "other", "third", "party", "client"})
_FIGURE = re.compile(r"\D{0,6}\d[\d\s.,'’]*(?:[eE][+-]?\d+)?\D{0,14}")
_FULL_NAMES = {
    **{"us dollar": "USD", "united states dollar": "USD", "canadian dollar": "CAD", "australian dollar": "AUD"},
    **{"new zealand dollar": "NZD", "singapore dollar": "SGD", "hong kong dollar": "HKD", "british pound": "GBP"},
    **{"swiss franc": "CHF", "schweizer franken": "CHF", "japanese yen": "JPY", "chinese yuan": "CNY"},
    **{"swedish krona": "SEK", "norwegian krone": "NOK", "danish krone": "DKK", "indian rupee": "INR"},
}
_UNIT_HEADINGS = frozenset({"unit", "units", "scale", "einheit", "unité", "unidad"})
_SIDES = dict.fromkeys(("dr", "d", "debit", "soll"), "debit") | dict.fromkeys(("cr", "c", "credit", "haben"), "credit")
_SIDE_HEADINGS = ({"dr", "cr"}, {"d", "c"}, {"dc"}, {"drcr"}, {"debit", "credit"}, {"soll", "haben"}, {"side"})
_MOSTLY = 0.8
"""The share of a column's first cells that must be currencies, for it to be a currency column by its cells alone."""


def words_of(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading).casefold())


def currency_in(cell: str) -> str:
    """The currency of a cell that names one and at most a scale, such as `usd`, `€` or `EUR k`."""
    if code := _FULL_NAMES.get(" ".join(cell.casefold().replace(".", "").replace("-", " ").split()).removesuffix("s")):
        return code
    try:
        return stated_unit(cell).currency if len(cell) < 20 and not re.search("[1-9]", cell) else ""
    except InputError:
        return ""


def _scale_in(cell: str) -> float | None:
    """The scale of a cell that names one and nothing else, such as `thousands`. `MM` may be a desk's initials."""
    unit = heading_unit(cell)
    is_scale = len(words_of(cell)) <= 1 + ("in" in words_of(cell)) and not unit.currency and (unit.scale or 1) > 1
    return unit.scale if is_scale and not (cell.isupper() and len(cell) == 2) else None


def says_converted(heading: str) -> bool:
    return bool(heading_unit(heading).currency or CONVERTED.intersection(words_of(heading)))


def _core(heading: str) -> list[str]:
    return [w for w in words_of(_REMARK.sub(" ", heading)) if w not in _FILLERS and not heading_unit(w).scale]


def _amount_rank(heading: str) -> int | None:
    words, core = set(words_of(heading)), " ".join(_core(heading))
    is_currency = bool(heading_unit(heading).currency)  # as in `EUR equivalent`
    if core not in _AMOUNT_RANKS or "%" in heading or not (core or words & {"gross", "net"} or is_currency):
        return None
    return _NET_RANK if "net" in words else _GROSS_RANK if "gross" in words else _AMOUNT_RANKS[core]


def amounts_with_units(sheets: Sequence[Sheet]) -> list[str]:
    """Headings such as `Loss £'000`: a usual one, with a unit that is not in brackets."""
    headings = (heading for sheet in sheets for heading in likely_header(sheet).cells)
    return [h for h in headings if heading_unit(h).scale and _core(h) and _amount_rank(h) is not None]


def _is_recovery(heading: str) -> bool:
    core = set(_core(heading))
    is_money = core <= _RECOVERY | _RECOVERY_KINDS | {"amount", "total", "from", "by", "loss"}
    is_net = "net" in words_of(_REMARK.sub(" ", heading))
    return bool(core & _RECOVERY) and is_money and not is_net and "date" not in words_of(heading)


def _first_cells(header: Header, at: int) -> list[str]:
    cells = (tidy(row[at]) for line, row in header.sheet.head if line > header.line and at < len(row))
    return [cell for cell in cells if cell.casefold() not in BLANKS and cell != header.cells[at]]


def _holds_figures(cells: Sequence[str]) -> bool:
    return 2 * sum(bool(_FIGURE.fullmatch(cell)) for cell in cells) >= len(cells)


def _holds_currencies(heading: str, cells: Sequence[str]) -> bool:
    known = sum(bool(heading_unit(currency_in(cell)).currency) for cell in cells)
    if _CURRENCY.search(" ".join(words_of(heading))):
        named = sum(bool(currency_in(cell)) and cell.casefold() != "yes" for cell in cells)
        return bool(known) or 2 * named >= len(cells)
    return known > _MOSTLY * len(cells)


def with_rivals(header: Header, named: Collection[str]) -> Header:
    """Adds the roles `amount? N`, `recovery? N`, `currency? N`, `scale? N` and `side? N`, for each column N."""
    taken = {at for role, at in header.positions.items() if role in named}
    rivals = {}
    for at, heading in enumerate(header.cells):
        cells = _first_cells(header, at)
        if header.positions.get("currency") == at or _holds_currencies(heading, cells):
            rivals[f"currency? {at}"] = at
        elif _UNIT_HEADINGS.intersection(words_of(heading)) and any(map(_scale_in, cells)):
            rivals[f"scale? {at}"] = at
        elif any(words <= set(words_of(heading)) for words in _SIDE_HEADINGS) and not _holds_figures(cells):
            rivals[f"side? {at}"] = at
        elif at in taken or not _holds_figures(cells):
            continue
        elif "recovery" not in named and _is_recovery(heading):
            rivals[f"recovery? {at}"] = at
        elif "amount" not in named and _amount_rank(heading) is not None:
            rivals[f"amount? {at}"] = at
    return replace(header, positions={**header.positions, **rivals})


def rivals_for(table: Columns, role: str) -> list[str]:
    """The roles that `with_rivals` added, without those that are empty."""
    found = (rival for rival in table.cells if rival.startswith(f"{role}? "))
    return [rival for rival in found if any(cell.casefold() not in BLANKS for cell in table.cells[rival])]


def listed_scale(table: Columns, stated: float | None) -> float | None:
    """The scale in a column of units. It must be the same for all amounts, and agree with the `stated` one."""
    for role in rivals_for(table, "scale"):
        cells = {cell for cell, amount in zip(table.cells[role], table.cells["amount"], strict=True) if cell and amount}
        scales = {_scale_in(cell) or 1.0 for cell in cells} | ({stated} if stated and stated != 1 else set())
        if len(scales) > 1:
            raise InputError(
                f"{table.header.sheet.place(table.header.line)}: '{table.heading(role)}' has "
                f"{listing(map(repr, sorted(cells)), most=6)}, so '{table.heading('amount')}' has more than one unit. "
                "Bring the amounts to one unit, state it in their heading, and remove that column."
            )
        stated = next(iter(scales), stated)
    return stated


def warn_of_sides(table: Columns, *, signed: bool) -> None:
    """A ledger may tell losses from refunds by a column of debits and credits, and not by their sign."""
    for role in rivals_for(table, "side"):
        if not signed and len({_SIDES.get(cell.casefold().rstrip(".")) for cell in table.cells[role]} - {None}) > 1:
            found = f"{table.header.sheet.place()}: '{table.heading(role)}' has debits and credits"
            warn(Notice(f"{found}, and both are read as losses. Make those that are not losses negative.", "input"))


def _as(table: Columns, role: str, rival: str) -> Columns:
    header = replace(table.header, positions={**table.header.positions, role: table.header.positions[rival]})
    return replace(table, header=header, cells={**table.cells, role: table.cells[rival]})


def _undecided(table: Columns, rivals: Sequence[str], what: str, fix: str) -> InputError:
    headings = listing((repr(table.heading(rival)) for rival in rivals), "or")
    return InputError(f"{table.header.sheet.place(table.header.line)}: {what} may be {headings}. {fix}")


def with_amount(table: Columns, *, converting: bool) -> Columns:
    """Gross comes before net, and beside mixed currencies the converted amount before the local one."""
    ranks = {rival: _amount_rank(table.heading(rival)) or 0 for rival in rivals_for(table, "amount")}
    usual = _amount_rank(table.heading("amount"))
    if not ranks or (usual is not None and usual < min(ranks.values())):
        return table  # a lesser column does not stand in for one that is unreadable
    best = [rival for rival, rank in ranks.items() if rank == min(ranks.values())]
    if not any(says_converted(table.heading(rival)) for rival in best):
        best += [r for r, rank in ranks.items() if rank < _NET_RANK and says_converted(table.heading(r))]
    is_mixed = any(
        len(set(map(currency_in, set(table.cells[one]))) - {""}) > 1 for one in rivals_for(table, "currency")
    )
    is_local = all(ORIGINAL.intersection(words_of(h)) or says_converted(h) for h in map(table.heading, best))
    if (is_mixed and not converting) or (is_local and not is_mixed):
        best = [rival for rival in best if says_converted(table.heading(rival))] or best
    if any(table.cells[rival] != table.cells[best[0]] for rival in best[1:]):
        raise _undecided(table, best, "the gross loss", "Choose one with --amount.")
    return _as(table, "amount", best[0])


def recovery_roles(table: Columns) -> list[str]:
    """The columns that add up to what came back: one, or one of each kind, such as direct and insurance."""
    if named := [role for role in table.cells if role.startswith("named recovery")]:
        return named
    rivals, amount = rivals_for(table, "recovery"), table.heading("amount")
    if rivals and _amount_rank(amount) == _NET_RANK:
        taken = f"'{amount}' is net already, so '{table.heading(rivals[0])}' is not taken off it"
        warn(Notice(f"{table.header.sheet.place()}: {taken}. If it should be, name it with --recovery.", "input"))
        return []
    if len(rivals) < 2:
        return rivals or ["recovery"] * ("recovery" in table.cells)

    def in_same_money(rival: str) -> bool:
        heading = table.heading(rival)
        currencies = distinct_currencies([heading_unit(heading).currency, heading_unit(amount).currency])
        return says_converted(heading) == says_converted(amount) and len(currencies) < 2

    kinds = {rival: _RECOVERY_KINDS.intersection(words_of(table.heading(rival))) for rival in rivals}
    alike = {kinds[rival] for rival in rivals if in_same_money(rival)}
    rivals = [rival for rival in rivals if in_same_money(rival) or kinds[rival] not in alike]
    totals = [rival for rival in rivals if "total" in words_of(table.heading(rival)) and not kinds[rival]]
    if len(rivals := totals or rivals) == 1:
        return rivals
    if all(kinds[rival] for rival in rivals) and len({kinds[rival] for rival in rivals}) == len(rivals):
        return rivals
    raise _undecided(table, rivals, "the recovery", "Choose one with --recovery, or repeat it to add them up.")


def currency_role(table: Columns, role: str) -> str | None:
    """The column that gives the currency of another. Of several, the one whose heading is most like the other's."""
    own = set(words_of(table.heading(role)))

    def likeness(rival: str) -> int:
        words = set(words_of(table.heading(rival)))
        groups = (CONVERTED, ORIGINAL, _RECOVERY)
        return sum(1 if own & group else -1 for group in groups if words & group)

    rivals = [
        rival
        for rival in rivals_for(table, "currency")
        if own & _RECOVERY or not _RECOVERY.intersection(words_of(table.heading(rival)))
    ]
    best = [rival for rival in rivals if likeness(rival) == max(map(likeness, rivals))]
    if not says_converted(table.heading(role)) and any(table.cells[one] != table.cells[best[0]] for one in best[1:]):
        fix = "If it is all in one currency, name that in its heading. If not, remove the other column."
        raise _undecided(table, best, f"the currency of '{table.heading(role)}'", fix)
    return best[0] if best else None
