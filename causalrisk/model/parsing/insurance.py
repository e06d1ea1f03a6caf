"""Reading the terms of insurance, of one loss or of a policy."""

from collections.abc import Sequence

from causalrisk.distributions.base import CHANCE, NOT_NEGATIVE, POSITIVE
from causalrisk.distributions.insured import Cover, Layer, bands
from causalrisk.model.nodes import Insurance
from causalrisk.model.parsing.cases import Fields
from causalrisk.model.parsing.entries import Entry, each

_TERMS = {"deductible": NOT_NEGATIVE, "limit": POSITIVE}
TERMS = (*_TERMS, *(f"annual_{term}" for term in _TERMS))
LAYER_KEYS = (*TERMS, "share", "note")
MAX_LAYERS = 20
"""The simulator keeps a year's claims on each."""


def read_insurance(entry: Entry) -> Insurance:
    """A loss's own `insurance`: one layer, or a list of them."""
    layers = entry.items() if isinstance(entry.value, list) else [entry]
    if len(layers) > MAX_LAYERS:
        entry.fail(f"has {len(layers):,} layers of insurance, and the limit is {MAX_LAYERS}. Merge some.")
    covers = tuple(each(lambda layer: _read_cover(layer, layer.fields(LAYER_KEYS)), layers))
    _check_overlap(covers, entry)
    return Insurance(covers)


def read_terms(entry: Entry, fields: Fields) -> Insurance:
    """One layer, whose terms stand among other fields."""
    return Insurance((_read_cover(entry, fields),))


def _read_cover(entry: Entry, fields: Fields) -> Cover:
    if fields.keys().isdisjoint((*TERMS, "share")):
        entry.fail("has insurance with no terms. Give a `deductible` or a `limit`.")

    def layer(prefix: str) -> Layer:
        return Layer(
            **{term: fields[prefix + term].number(rule) for term, rule in _TERMS.items() if prefix + term in fields}
        )

    each_event, annual = each(layer, ["", "annual_"])
    return Cover(each_event, annual, fields["share"].number(CHANCE) if "share" in fields else 1.0)


def _check_overlap(covers: Sequence[Cover], at: Entry) -> None:
    """Covers of the same part of each event may be stacked on its sum for the year, and then count once."""
    stacks: dict[Layer, list[tuple[Layer, float]]] = {}
    for cover in covers:
        stacks.setdefault(cover.each_event, []).append((cover.annual, cover.share))
    for edge, share in bands([(layer, max(bands(stack).values())) for layer, stack in stacks.items()]).items():
        if share > 1:
            at.fail(
                f"has layers of insurance that overlap, and could pay {100 * share:.10g}% of a loss just above "
                f"{edge:,.10g}. A layer runs from its `deductible` to that plus its `limit`. Move one, or lower a "
                "`share`."
            )
