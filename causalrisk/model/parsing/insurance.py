"""Reading the terms of insurance, of one loss or of a policy."""

from causalrisk.distributions.base import NOT_NEGATIVE, POSITIVE
from causalrisk.distributions.insured import Layer
from causalrisk.model.nodes import Insurance
from causalrisk.model.parsing.cases import Fields
from causalrisk.model.parsing.entries import Entry, each

_TERMS = {"deductible": NOT_NEGATIVE, "limit": POSITIVE}
TERMS = (*_TERMS, *(f"annual_{term}" for term in _TERMS))


def read_insurance(entry: Entry) -> Insurance:
    """A loss's own `insurance`."""
    return read_terms(entry, entry.fields([*TERMS, "note"]))


def read_terms(entry: Entry, fields: Fields) -> Insurance:
    if fields.keys().isdisjoint(TERMS):
        entry.fail("has insurance with no terms. Give a `deductible` or a `limit`.")

    def layer(prefix: str) -> Layer:
        return Layer(
            **{term: fields[prefix + term].number(rule) for term, rule in _TERMS.items() if prefix + term in fields}
        )

    return Insurance(*each(layer, ["", "annual_"]))
