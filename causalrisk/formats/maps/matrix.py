"""An adjacency matrix: each row's concept acts on each column's. Cells around it are passed over."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from causalrisk.errors import listing
from causalrisk.formats.csv_text import unguarded
from causalrisk.formats.maps.reading import Reading
from causalrisk.formats.sheets import Row, Sheet, tidy
from causalrisk.formats.unseen import check_grid
from causalrisk.maps.cognitive_map import Arrow, Mention, name_key
from causalrisk.maps.signs import as_number, read_sign

_SUMMARY = re.compile(
    r"(?i)((grand|row|column) )?(total|sum|mean|average|count)s?:?|(in|out)[- ]?degree|centrality|notes?|comments?"
)
_NO_LINK = ("", ".", "na", "n/a", "nan", "null", "none", "no", "false")
_LABEL_COLUMNS = 6
"""How far from the left a matrix's names are looked for, past columns of numbering or notes."""


@dataclass(frozen=True)
class Corner:
    line: int
    column: int
    """Where the row labels stand."""
    effects: tuple[str, ...]


def find_matrix(sheet: Sheet) -> Corner | None:
    """The header row and label column that share the most names."""
    best, most = None, 1
    for column in range(_LABEL_COLUMNS):
        labels = [name_key(cells[column]) if column < len(cells) else "" for _, cells in sheet.head]
        for index, (line, cells) in enumerate(sheet.head[:20]):
            below = set(labels[index + 1 :]) - {""}
            no_corner = (
                column == 0
                and labels[index] in labels[index + 1 : index + 2]
                and len(sheet.head[index + 1][1]) > len(cells)
            )
            effects = cells if no_corner else cells[column + 1 :]
            names = {name_key(name) for name in effects} - {""}
            shared = len(names & below)
            if (
                shared > most
                and 2 * shared >= min(len(names), len(below))
                and len(names) > 0.8 * sum(map(bool, effects))
                and not _is_figures_then_label(cells, sheet.head[:index])
            ):
                best, most = Corner(line, column, tuple(effects)), shared
    return best


def _is_figures_then_label(cells: Sequence[str], above: Sequence[Row]) -> bool:
    """A row of a matrix that has its labels on the right. Its figures must not pass for numbered concepts."""
    *figures, label = filter(None, cells)
    return (
        as_number(label) is None
        and all(as_number(cell) is not None for cell in figures)
        and any(label in earlier for _, earlier in above)
    )


def _zero_dashes(texts: Collection[str]) -> tuple[str, ...]:
    """Among numbers, with no bare plus to pair with, a dash is a zero and not a negative link."""
    return ("-", "–", "—", "--") if "+" not in texts and any(map(as_number, texts)) else ()


def read_matrix(sheet: Sheet, corner: Corner, reading: Reading) -> Iterator[Arrow | Mention]:
    rows = [
        (line, cells[corner.column :]) for line, cells in sheet.rows() if line > corner.line and cells[corner.column :]
    ]
    down, across = {name_key(cells[0]) for _, cells in rows}, {name_key(name) for name in corner.effects}
    both = down & across

    def is_concept(name: str) -> bool:
        return bool(name) and not _SUMMARY.fullmatch(name)

    effects = [unguarded(name) if is_concept(name) else "" for name in corner.effects]
    check_grid(
        sheet, [(line, cells[1:]) for line, cells in rows if is_concept(tidy(cells[0]))], effects, corner.column + 1
    )
    yield from (Mention(name) for name in effects if name and name_key(name) in both)
    one_sided: dict[str, None] = {}
    inner = [cells[1:] for _, cells in rows if is_concept(tidy(cells[0]))]
    texts = {tidy(cell) for cells in inner for effect, cell in zip(effects, cells, strict=False) if effect}
    no_link = (*_NO_LINK, *_zero_dashes(texts))
    for line, cells in rows:
        if is_concept(cause := unguarded(tidy(cells[0]))) and list(map(tidy, cells[1:3])) != list(corner.effects[:2]):
            for effect, cell in zip(effects, cells[1:], strict=False):
                if effect and cell != "0" and (text := tidy(cell)).lower() not in no_link and as_number(text) != 0:
                    if text.lower() in ("x", "-") and name_key(cause) == name_key(effect):
                        continue  # a struck-out diagonal
                    if read_sign(text) is None and not {name_key(cause), name_key(effect)} <= both:
                        continue  # a remark beside the matrix
                    one_sided |= {name: None for name in (cause, effect) if name_key(name) not in both}
                    yield reading.arrow(sheet.place(line), cause, effect, text)
    if one_sided:
        names = listing(map(repr, one_sided), most=4)
        reading.warn(f"{sheet.place()}: only one side of the matrix has {names}. Check the spelling.")
