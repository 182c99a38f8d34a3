"""From what was asked and what the data says, to complete terms.

A term that the user gave holds, even one that is empty and so off. Of the others, a stored design
keeps its own, and a new design takes what its columns imply.
"""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

from kdst_stream.ingest.meanings import asks, holds_delay, holds_groups, words_in
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Spare
from kdst_stream.model.terms import Asked, Terms, with_commas
from kdst_stream.model.types import Method
from kdst_stream.model.words import truth

_FLAGS = {"yes", "no", "y", "n", "true", "false"}  # these alone say whether there is a duct


def pose(network: Network, asked: Asked) -> Problem:
    return Problem.of(network, terms_for(asked, network.reading.spare, has_undirected(network)))


def has_undirected(network: Network) -> bool:
    left_out = network.down and network.down.left_out
    return bool(network.undirected.any() or (left_out and left_out.undirected.any()))


def for_method(asked: Asked, method: Method) -> Asked:
    """The guarantee of the paper's method is for links that are paid each way."""
    return {"pay": "each-way", **asked} if method in ("paper", "rounding") else asked


def terms_for(
    asked: Asked, spare: Sequence[Spare], undirected: bool, stored: Terms | None = None
) -> Terms:
    """
    >>> terms = terms_for({"trees": True}, [Spare("SRLG", True, lambda: ["d1"])], undirected=True)
    >>> terms.pay, terms.risk_groups, terms.disjoint
    ('once', 'SRLG', 'node')
    """
    before = stored or Terms()
    terms = Terms.of(**{**before.to_dict(), "given": before.given.union(asked), **asked})
    taken: dict[str, Any] = {} if stored else dict(_implied(terms, spare, undirected))
    # These two follow from a term that is new, so a stored design has not settled them.
    if terms.trees and not before.trees and "disjoint" not in terms.given:
        taken["disjoint"] = "node"
    if terms.max_delay is not None and before.max_delay is None and _is_open(terms, "delay"):
        taken["delay"] = _delay_column(spare)
    return replace(terms, **taken)


def implied_delay(network: Network) -> str | None:
    return _delay_column(network.reading.spare)


def unheeded(terms: Terms, spare: Sequence[Spare], undirected: bool) -> list[str]:
    """The flags of the terms that the data implies, and that an earlier design goes without."""
    found: list[tuple[str, Any]] = []
    try:
        found += _implied(terms, spare, undirected)
        if terms.max_delay is not None and _is_open(terms, "delay"):
            found.append(("delay", _delay_column(spare)))
    except InputError:
        pass  # it is not known which column that would be
    if terms.risk_groups and "risk_groups" not in terms.given:
        columns = dict.fromkeys([*terms.group_columns, *_group_columns(spare)])
        found += [("risk_groups", with_commas(columns))] * (list(columns) != terms.group_columns)
    return [as_flag(term, value) for term, value in found if value]


def ignored_terms(flags: Sequence[str]) -> str:
    """Of what `unheeded` found."""
    return (
        f"the data has terms that the design ignores; take them with {' '.join(flags)}, or --fresh"
    )


def taken_from_data(terms: Terms) -> list[str]:
    """The flags that would have asked for the same."""
    values = terms.to_dict()
    names = ["existing", "protected", "risk_groups", "delay"]
    names = ["pay"] * (terms.pay == "once") + names
    return [
        as_flag(name, values[name]) for name in names if values[name] and name not in terms.given
    ]


def as_flag(term: str, value: str) -> str:
    return f"--{term.replace('_', '-')} {shlex.quote(value)}"


def _is_open(terms: Terms, term: str) -> bool:
    return term not in terms.given and getattr(terms, term) == getattr(Terms(), term)


def _implied(terms: Terms, spare: Sequence[Spare], undirected: bool) -> Iterator[tuple[str, Any]]:
    if undirected and _is_open(terms, "pay"):
        yield "pay", "once"
    spare = [column for column in spare if terms.columns.get(column.name, "--avoid") == "--avoid"]
    if _is_open(terms, "existing"):
        yield "existing", _yes_or_no_column(spare, "existing")
    if _is_open(terms, "protected"):
        yield "protected", _yes_or_no_column(spare, "protected")
    if _is_open(terms, "risk_groups"):
        yield "risk_groups", with_commas(_group_columns(spare)) or None


def _group_columns(spare: Sequence[Spare]) -> list[str]:
    named = (column for column in spare if holds_groups(column.name))
    found = (c.name for c in named if not {str(cell).lower() for cell in c.sample} <= _FLAGS)
    return list(dict.fromkeys(found))


def _delay_column(spare: Sequence[Spare]) -> str | None:
    return _only([c for c in spare if c.of_links and holds_delay(c.name) and c.sample], "delay")


def _yes_or_no_column(spare: Sequence[Spare], term: Literal["existing", "protected"]) -> str | None:
    """A column such as `installed` may hold dates, and `protection` a scheme: those are no term."""
    found = []
    for column in spare:
        if not (column.of_links and asks(column.name, term) and column.sample):
            continue
        odd = [cell for cell in column.sample if truth(cell) is None]
        if not odd:
            found.append(column)
        elif len(odd) < len(column.sample) or {term, "built"} & {*words_in(column.name)}:
            raise InputError(
                f"the column {column.name!r} has {str(odd[0])[:40]!r}, and must be yes or no to "
                f"say which links are {term}; mend it, or use --{term}= if it says no such thing"
            )
    return _only(found, term)


def _only(columns: Sequence[Spare], term: str) -> str | None:
    if len(columns) > 1:
        names = " and ".join(repr(column.name) for column in columns)
        flags = " or ".join(as_flag(term, column.name) for column in columns)
        raise InputError(f"{names} could each give the term {term}; use {flags}, or --{term}=")
    return columns[0].name if columns else None
