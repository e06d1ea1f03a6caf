"""What a workbook's number format says of its figure (ECMA-376, part 1, 18.8.31)."""

import re
import unicodedata
from dataclasses import dataclass

from causalrisk.model.units import CURRENCY, currency_named, heading_unit

_TOKEN = re.compile(r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<sign>[^-\]]*)[^\]]*\]|\[[^\]]*\]|[_*].|(?P<bare>.)')
_CURRENCY = re.compile(rf"(?<![A-Za-z]){CURRENCY}(?![A-Za-z])")
_SCALING_COMMAS = re.compile(r"[0#?](,+)(?![,0#?])")


@dataclass(frozen=True)
class NumberFormat:
    currency: str = ""
    percent: bool = False
    """Whether 0.2 is shown as 20%."""
    divisor: float = 1.0
    """The stored value is divided by this to be shown: 1,000 for `#,##0,`."""
    scale: float | None = None
    """That of a word shown beside the figure: a million for `0.0"m"`."""


PLAIN = NumberFormat()


def number_format(code: str) -> NumberFormat:
    """The first section speaks for all: the others are for negative numbers, zero and text, or for other sizes.

    >>> number_format('[$€-407] 0.0,,"m"')
    NumberFormat(currency='EUR', percent=False, divisor=1000000.0, scale=1000000.0)
    """
    bare, shown, sign = "", "", ""
    for token in _TOKEN.finditer(code.replace("General", "0")):
        if token["bare"] == ";":
            break
        bare += token["bare"] or ""
        sign = sign or token["sign"] or ""
        shown += token["quoted"] or token["escaped"] or re.sub(r"[0#?,.]", " ", token["bare"] or "")
    shown = unicodedata.normalize("NFKC", shown)
    unit = heading_unit(shown.replace("%", "") if "%" in bare else re.sub(r"^\W*B\W*$", "bn", shown))
    written = _CURRENCY.search(shown)
    currency = unicodedata.normalize("NFKC", sign).strip() or (written[0] if written else unit.currency)
    commas = _SCALING_COMMAS.search(bare)
    divisor, scale = 1000.0 ** len(commas[1]) if commas else 1.0, None if unit.scale == 1 else unit.scale
    return NumberFormat(currency_named(currency), "%" in bare, divisor, scale)
