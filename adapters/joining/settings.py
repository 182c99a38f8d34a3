"""What a user can say about how lines join, and what they cost."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple, Self

from kdst_stream.model.columns import Rule, folded
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option

MAX_CANDIDATES = 100
_RANGES = {"snap": (0, 10_000), "reach": (0, 20_000_000), "drop": (0, 10_000), "detour": (1, 100)}
_DEAREST = 1e90  # a km, so that every link's cost is one that a network can hold


class PriceList(NamedTuple):
    """What a km costs. Of the rules that a line matches, the last counts.

    >>> prices = PriceList.of(["surface=rock:9", "2"])
    >>> prices.of_line({"Surface": "rock"}), prices.of_line({})
    (9.0, 2.0)
    """

    usual: float = 1.0
    rules: Sequence[tuple[Rule, float]] = ()

    @classmethod
    def of(cls, texts: Iterable[str]) -> Self:
        usual, rules = 1.0, []
        for text in texts:
            lines, _, amount = text.rpartition(":")
            try:
                price, rule = float(amount), Rule.of(lines) if lines else None
            except ValueError:
                price, rule = math.nan, None
            if not 0 <= price <= _DEAREST:
                form = "X or KEY=VALUE:X, with X from 0"
                raise InputError(f"{option('price')} takes {form}, not {text!r}")
            if rule:
                rules.append((rule, price))
            else:
                usual = price
        return cls(usual, rules)

    def of_line(self, properties: Mapping[str, Any]) -> float:
        cells = {folded(name): cell for name, cell in properties.items()} if self.rules else {}
        matched = (
            x for rule, x in reversed(self.rules) if rule.matches(cells.get(folded(rule.key)))
        )
        return next(matched, self.usual)


@dataclass(frozen=True)
class JoinSettings:
    snap: float = 5.0  # metres
    join_crossings: bool = False
    reach: float = 1000.0  # metres
    drop: float = 100.0  # metres
    candidates: int = 0
    detour: float = 1.3
    prices: PriceList = PriceList()  # noqa: RUF009

    def __post_init__(self) -> None:
        for name, (least, most) in _RANGES.items():
            value = getattr(self, name)
            if not (isinstance(value, Real) and least <= float(value) <= most):
                raise InputError(f"{option(name)} must be from {least} to {most:,}, not {value!r}")
        if not (isinstance(self.candidates, Integral) and 0 <= self.candidates <= MAX_CANDIDATES):
            wanted = f"a whole number from 0 to {MAX_CANDIDATES}"
            raise InputError(f"{option('candidates')} must be {wanted}, not {self.candidates!r}")
