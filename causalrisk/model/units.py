"""The currency and scale that a unit or a heading states."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from causalrisk.errors import InputError

_SCALE_WORDS = {
    1e3: "k thousand ths thsd tsd tausend",
    1e5: "lakh",
    1e6: "m mn mm mio mln million millionen",
    1e7: "crore",
    1e9: "bn bln mld mrd billion milliard milliarden",
    1e12: "tn trn trillion",
    0.01: "%",
}
SCALES = {word: scale for scale, words in _SCALE_WORDS.items() for word in words.split()}
SAME_CURRENCY = {"€": "EUR", "£": "GBP", "US$": "USD", "euro": "EUR", "euros": "EUR", "円": "¥", "元": "¥"}
_SIGN_OF = {
    "$": {"USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN", "ARS", "BRL", "CLP", "COP", "TWD"},
    "¥": {"JPY", "CNY"},
    "kr": {"DKK", "NOK", "SEK", "ISK"},
    "Fr": {"CHF"},
    "zł": {"PLN"},
    "Kč": {"CZK"},
    "Ft": {"HUF"},
    "R": {"ZAR"},
    "₹": {"INR"},
    "₩": {"KRW"},
    "₽": {"RUB"},
    "₺": {"TRY"},
    "₪": {"ILS"},
    "₫": {"VND"},
    "฿": {"THB"},
}
_NAMED = {"dollar": "$", "pound": "GBP", "sterling": "GBP", "franc": "Fr", "franken": "Fr", "yen": "JPY", "yuan": "CNY"}
_DOLLARS = {
    "US": "USD",
    "A": "AUD",
    "AU": "AUD",
    "C": "CAD",
    "CA": "CAD",
    "NZ": "NZD",
    "S": "SGD",
    "HK": "HKD",
    "R": "BRL",
}
_DOLLAR = re.compile(rf"(US|\b(?:{'|'.join(_DOLLARS)}))\$")
_CODES = (
    "AED AUD BGN BRL CAD CHF CLP CNY CZK DKK EGP EUR GBP HKD HUF IDR ILS INR ISK JPY KES KRW KWD MXN MYR NGN NOK NZD "
    "PKR PLN QAR RON RUB SAR SEK SGD THB TWD UAH USD VND ZAR"
)
_RARER_CODES = (
    "AFN ALL AMD ANG AOA ARS AWG AZN BAM BBD BDT BHD BIF BMD BND BOB BSD BTN BWP BYN BZD CDF CNH COP CRC CUP CVE DJF "
    "DOP DZD ERN ETB FJD FKP GEL GHS GIP GMD GNF GTQ GYD HNL HRK HTG IQD IRR JMD JOD KGS KHR KMF KPW KYD KZT LAK LBP "
    "LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MZN NAD NIO NPR OMR PAB PEN PGK PHP PYG RMB RSD RWF "
    "SBD SCR SDG SHP SLE SOS SRD SSP STN SYP SZL TJS TMT TND TOP TRY TTD TZS UGX UYU UZS VES VUV WST XAF XCD XOF XPF "
    "YER ZMW ZWG ZWL ATS BEF DEM ESP FIM FRF GRD IEP ITL NLG PTE BTC ETH"
)
"""Known beside a figure, but not in a heading, where many are words."""
CURRENCY_CODES = frozenset(f"{_CODES} {_RARER_CODES}".split())
CURRENCY = (
    rf"(?:[A-Z]{{0,2}}\$|[€£¥₹₩₽₺₪₫฿円元]|(?i:{_CODES.replace(' ', '|')}|euros?|{'s?|'.join(_NAMED)})"
    rf"|{_RARER_CODES.replace(' ', '|')}|kr\.?|S?Fr\.?|zł|Kč|Ft|R)"
)
"""The pattern of a currency beside a figure."""
_HEADING_CURRENCY = re.compile(rf"(?i)([ktm]?)({_CODES.replace(' ', '|')}|euros?|[€£$¥])(k|mn?|bn?)?")
_OTHER_CURRENCY = re.compile(r"[A-Z]{3}|kr|Fr|zł|Kč|Ft|R|[₹₩₽₺₪₫฿円元]")
_WORD = re.compile(r"[^\W\d_]+|[\d.]*\d|[€£$¥₹₩₽₺₪₫฿%]")
_THOUSANDS = re.compile(r"(?<![\d,.'])(?<!\d )'?000s?(?![\d,.'])")
_TIMES = re.compile(r"(?:×|\bx) ?([1-9]\d*(?:,\d{3}|[.' ]000)*)(?![\d.,])")
_UNIT_FORM = "Write a currency's code and perhaps k, m or bn, such as `EUR m`."


@dataclass(frozen=True)
class Unit:
    currency: str = ""
    scale: float | None = None
    """None where the heading states no unit at all."""


def currency_named(sign: str) -> str:
    """The code of a currency as it is written beside a figure, or its sign where several currencies share that.

    >>> [currency_named(sign) for sign in ("€", "usd", "HK$", "$", "pounds")]
    ['EUR', 'USD', 'HKD', '$', 'GBP']
    """
    sign = sign.rstrip(".").replace("SFr", "CHF").replace("RMB", "CNY")
    if sign.endswith("$"):
        return _DOLLARS.get(sign[:-1], sign)
    word = sign.casefold()
    named = SAME_CURRENCY.get(word) or _NAMED.get(word.removesuffix("s"))
    return named or (sign.upper() if sign.upper() in CURRENCY_CODES else sign)


def heading_unit(heading: str) -> Unit:
    """The currency and scale in a heading such as `amount (EUR m)`, `loss $000` or `kEUR`."""
    currency, scale = "", next(iter(_scales_in_figures(heading)), None)
    after_currency = False
    for word in _WORD.findall(heading.casefold()):
        if match := _HEADING_CURRENCY.fullmatch(word):
            currency = currency or SAME_CURRENCY.get(match[2], match[2].upper())
            word = (match[1] or match[3] or "").replace("t", "k")
        # A lone B is billions beside a currency, and otherwise as likely the name of a column.
        scale = _scale("bn" if word == "b" and (match or after_currency) else word) or scale
        after_currency = bool(match)
    return Unit(currency, scale or (1.0 if currency else None))


def _scales_in_figures(text: str) -> list[float]:
    """Those written as `× 1,000` or `'000`."""
    factors = [float(re.sub(r"\D", "", figure)) for figure in _TIMES.findall(text)]
    return factors + [1e3] * len(_THOUSANDS.findall(_TIMES.sub(" ", text)))


def _scale(word: str) -> float | None:
    return SCALES.get(word) or (SCALES.get(word.removesuffix("s")) if len(word) > 3 else None)


def stated_unit(text: str) -> Unit:
    """A `unit` that amounts are converted by. Unlike in a heading, no word of it may go unread."""
    currencies, scales = [], _scales_in_figures(text)
    coded = _DOLLAR.sub(lambda match: f"{_DOLLARS[match[1]]} ", text)
    for word in _WORD.findall(_THOUSANDS.sub(" ", _TIMES.sub(" ", coded))):
        unit = heading_unit("bn" if word.casefold() == "b" else word)
        if unit.scale:
            currencies += [unit.currency] * bool(unit.currency)
            scales += [unit.scale] * (unit.scale != 1)
        elif _OTHER_CURRENCY.fullmatch(word):
            currencies.append(SAME_CURRENCY.get(word, word))
        elif named := _NAMED.get(word.casefold().removesuffix("s")):
            currencies.append(named)
        elif word.casefold() not in ("in", "of"):
            raise InputError(f"cannot read '{word}' in the unit '{text}'. {_UNIT_FORM}")
    if len(scales) > 1 or len(currencies := distinct_currencies(currencies)) > 1:
        raise InputError(f"cannot read the unit '{text}'. {_UNIT_FORM}")
    return Unit(next(iter(currencies), ""), next(iter(scales), 1.0 if currencies else None))


def units_agree(one: str, other: str) -> bool:
    """Whether amounts in the two units may be added: the same text, or the same scale in currencies that may be one.

    >>> units_agree("EUR m", "€ million"), units_agree("Hours", "hours"), units_agree("EUR m", "EUR k")
    (True, True, False)
    """
    if "".join(one.casefold().split()) == "".join(other.casefold().split()):
        return True
    try:
        first, second = stated_unit(one), stated_unit(other)
    except InputError:
        return False
    return (first.scale or 1) == (second.scale or 1) and len(distinct_currencies([first.currency, second.currency])) < 2


def distinct_currencies(signs: Collection[str]) -> list[str]:
    """A sign such as $ beside a code that it may stand for is the same currency."""
    return [sign for sign in dict.fromkeys(signs) if sign and not _SIGN_OF.get(sign, set()) & set(signs)]
