"""From what was asked and what the data says, to complete terms.

A term that the user gave holds, even one that is empty and so off. Of the others, a stored design
keeps its own, and a new design takes what its columns imply.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

from kdst_stream.ingest.meanings import STUB, asks, holds_delay, holds_groups, port_end, words_in
from kdst_stream.model.columns import folded
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Spare
from kdst_stream.model.terms import Asked, Terms, with_commas
from kdst_stream.model.types import Method
from kdst_stream.model.words import truth

_IMPLIED = "pay", "existing", "protected", "risk_groups", "stubs", "delay"  # that data can give
_YES_OR_NO = {"yes", "no", "y", "n", "true", "false"}  # these alone say whether there is a duct


def pose(network: Network, asked: Asked) -> Problem:
    return Problem.of(network, terms_for(asked, network.reading.spare, has_undirected(network)))


def has_undirected(network: Network) -> bool:
    """Links that are down count, so that a failure cannot change the terms."""
    left_out = network.down and network.down.left_out
    return bool(network.undirected.any() or (left_out and left_out.undirected.any()))


def for_method(asked: Asked, method: Method) -> Asked:
    """The guarantee of the paper's method is for links that are paid each way."""
    return {"pay": "each-way", **asked} if method in ("paper", "rounding") else asked


def terms_for(
    asked: Asked, spare: Sequence[Spare], undirected: bool, stored: Terms | None = None
) -> Terms:
    """Complete terms, for data with these spare columns, and with or without undirected links.

    >>> terms = terms_for({"trees": True}, [Spare("SRLG", True, lambda: ["d1"])], undirected=True)
    >>> terms.pay, terms.risk_groups, terms.disjoint
    ('once', 'SRLG', 'node')
    """
    before = stored or Terms()
    terms = Terms.of(**{**before.to_dict(), "given": before.given.union(asked), **asked})
    taken: dict[str, Any] = {} if stored else dict(_implied(terms, spare, undirected))
    if not stored:
        taken["ports"] = implied_ports(spare)
    # These two follow from a term that is new, so a stored design has not settled them.
    if terms.trees and not before.trees and "disjoint" not in terms.given:
        taken["disjoint"] = "node"
    if terms.max_delay is not None and before.max_delay is None and _is_open(terms, "delay"):
        taken["delay"] = _delay_column(spare)
    return replace(terms, **taken)


def implied_ports(spare: Sequence[Spare]) -> tuple[str, ...]:
    return tuple(column.name for column in spare if column.of_links and port_end(column.name))


def implied_delay(network: Network) -> str | None:
    return _delay_column(network.reading.spare)


def unheeded(terms: Terms, spare: Sequence[Spare], undirected: bool) -> list[str]:
    """The options for the terms that the data implies, and that an earlier design goes without."""
    found: dict[str, Any] = {}
    with suppress(InputError):  # it is not known which column that would be
        found.update(_implied(terms, spare, undirected))
        if terms.max_delay is not None and _is_open(terms, "delay"):
            found["delay"] = _delay_column(spare)
    if terms.risk_groups and "risk_groups" not in terms.given:  # the data may have gained a column
        columns = list(dict.fromkeys([*terms.group_columns, *_group_columns(spare)]))
        if columns != terms.group_columns:
            found["risk_groups"] = with_commas(columns)
    return [option(term, value) for term, value in found.items() if value]


def ignored_terms(options: Sequence[str]) -> str:
    """The warning for what `unheeded` found."""
    return (
        "the data has terms that the design ignores; "
        f"take them with {' '.join(options)}, or {option('fresh', True)}"
    )


def taken_from_data(terms: Terms) -> list[str]:
    """The options that would have asked for the same."""
    in_force = terms.in_force
    taken = (term for term in _IMPLIED if term in in_force and term not in terms.given)
    return [option(term, in_force[term]) for term in taken]


def _is_open(terms: Terms, term: str) -> bool:
    """Whether a term is off, and not because the user said so."""
    return term not in terms.given and getattr(terms, term) == getattr(Terms(), term)


def _implied(terms: Terms, spare: Sequence[Spare], undirected: bool) -> Iterator[tuple[str, Any]]:
    if undirected and _is_open(terms, "pay"):
        yield "pay", "once"
    # A column serves one term, though a rule of `avoid` may look at any.
    in_use = {column for column, term in terms.columns.items() if term != "avoid"}
    spare = [column for column in spare if column.name not in in_use]
    if _is_open(terms, "existing"):
        yield "existing", _yes_or_no_column(spare, "existing")
    if _is_open(terms, "protected"):
        yield "protected", _yes_or_no_column(spare, "protected")
    if _is_open(terms, "risk_groups"):
        yield "risk_groups", with_commas(_group_columns(spare)) or None
    if _is_open(terms, "stubs"):
        named = (c for c in spare if not c.of_links and folded(c.name) == STUB and c.sample)
        yield "stubs", _only([c for c in named if None not in map(truth, c.sample)], "stubs")


def _group_columns(spare: Sequence[Spare]) -> list[str]:
    named = (column for column in spare if holds_groups(column.name))
    found = (c.name for c in named if not {str(cell).lower() for cell in c.sample} <= _YES_OR_NO)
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
            # Some cells say yes or no, or the name is too plain to mean anything else.
            raise InputError(
                f"the column {column.name!r} has {str(odd[0])[:40]!r}, and must be yes or no to "
                f"say which links are {term}; mend it, "
                f"or use {option(term, '')} if it says no such thing"
            )
    return _only(found, term)


def _only(columns: Sequence[Spare], term: str) -> str | None:
    if len(columns) > 1:
        names = " and ".join(repr(column.name) for column in columns)
        either = " or ".join(option(term, column.name) for column in columns)
        raise InputError(
            f"{names} could each give the term {term}; use {either}, or {option(term, '')}"
        )
    return columns[0].name if columns else None
