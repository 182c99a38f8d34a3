"""Which column is the cost: one that is called so, else money, else a length or a weight.

The first of these ranks that has any column decides. So a fee goes before a length, since a design
that is shortest need not be cheapest.
"""

import re
from collections.abc import Callable, Sequence

from kdst_stream.ingest.meanings import (
    is_enveloped,
    likely_meaning,
    names_a_unit,
    words_in,
    words_of,
)

_PRICES = {"costs", "price"}
_MEASURES = {"weight", "distance", "dist", "length", "km"}
_PER_LENGTH = re.compile(
    r"(per|/)[\W_]*(km|m|mi|kilomet|met|mile|f[eo]*t)(res?|ers?|s)?(\b|_)", re.I
)


def cost_columns(names: Sequence[str], has_numbers: Callable[[int], bool] | None) -> list[int]:
    """The positions of those with the best claim. Several are ambiguous, unless they agree.

    `has_numbers` tells a fee from a column that says whether there is one. Without it, money under
    an unusual name has no claim over a length, as in formats 1 to 3.

    >>> cost_columns(["km", "annual_cost", "price per km"], lambda _: True)
    [1]
    """
    is_left_out = is_rate if has_numbers else is_enveloped
    columns = [c for c, name in enumerate(names) if name and not is_left_out(name)]

    def called(usual: set[str]) -> list[int]:
        return [c for c in columns if "".join(words_in(names[c])) in usual]

    if exact := called({"cost"}):
        return exact
    named_as_money = (c for c in columns if likely_meaning(names[c]) == "cost")
    money = filter(has_numbers, named_as_money) if has_numbers else ()
    usual = {"cost", *_PRICES, *_MEASURES}
    worded = [c for c in columns if usual & {*words_of(names[c])} and not names_a_unit(names[c])]
    return sorted({*called(_PRICES), *money}) or called(_MEASURES) or worded


def is_rate(name: str) -> bool:
    """Whether a column has the price of a unit of length, which is no link's cost."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])
    return likely_meaning(name) == "cost" and bool(_PER_LENGTH.search(spaced))
