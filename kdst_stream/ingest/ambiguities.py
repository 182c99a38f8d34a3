"""What is ambiguous in a problem. Every run looks for all of it; `check` looks further.

A reader reports what only it can see. The rest is found here, from the spare columns, the names and
the terms, so it is the same for every source. Those who find an ambiguity need not know what else
the user has said: `ambiguities` gathers them all, and then drops those that have been settled.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher

from kdst_stream.ingest.meanings import holds_delay, words_of
from kdst_stream.ingest.names import Misnamed, ids_that_are_labels, without_accents
from kdst_stream.ingest.states import avoiding
from kdst_stream.ingest.unread import unread
from kdst_stream.model.columns import Rule, Separated, folded, groups_of, named_column
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.terms import Terms
from kdst_stream.model.words import some

_NEARLY = 0.75  # of difflib's ratio: one wrong letter in four
_LISTED = 20


def ambiguities(problem: Problem, used: Sequence[str] = ()) -> list[Ambiguity]:
    """`used` are the columns that a question names."""
    reading = problem.network.reading
    found = [
        *reading.ambiguities,
        *(each for column in reading.spare for each in unread(column, reading, problem.terms)),
        *_of_terms(problem),
        *_of_roots(problem),
        *_of_nodes(problem),
    ]
    unsettled = [each for each in found if not _is_settled(each, problem, used)]
    if reading.literal:  # an older release made a design of this data, and that must still open
        return [each._replace(harmless=True) for each in unsettled]
    return unsettled


def ambiguities_of_names(network: Network, asked: Terms) -> list[Ambiguity]:
    """Of roots and terminals as the user has just named them, before they are looked up."""
    if "names" in network.reading.settled:
        return []
    return list(ids_that_are_labels(network, [*asked.roots, *(asked.terminals or ())]))


def refuse(found: Iterable[Ambiguity]) -> None:
    """Raise InputError, with a line for each ambiguity that could change the answer."""
    if texts := list(dict.fromkeys(each.text for each in found if not each.harmless)):
        raise InputError("\n".join(abridged(texts)))


def abridged(lines: Sequence[str], most: int = _LISTED) -> list[str]:
    rest = [f"and {len(lines) - most:,} more such faults"] if len(lines) > most else []
    return [*lines[:most], *rest]


# What settles an ambiguity


def _is_settled(ambiguity: Ambiguity, problem: Problem, used: Sequence[str]) -> bool:
    network, terms, topic = problem.network, problem.terms, ambiguity.topic
    if topic in ("names", "direction") and topic in network.reading.settled:
        return True
    if topic == "terminals" and (terms.terminals is not None or network.wants.any()):
        return True
    if topic == "reach" and ambiguity.values and _are_bystanders(ambiguity.values, problem):
        return True
    return has_lapsed(ambiguity, terms, used)


def _are_bystanders(names: Sequence[str], problem: Problem) -> bool:
    """Whether none of these nodes, which might be joined better, needs a path."""
    nodes = map(problem.network.node_index.get, names)
    return not any(node is None or node in problem.roots or problem.wants[node] for node in nodes)


def has_lapsed(ambiguity: Ambiguity, terms: Terms, used: Sequence[str] = ()) -> bool:
    """Whether its column has a use after all. To avoid some of its doubtful cells is not enough."""
    if ambiguity.column is None:
        return False
    column = folded(ambiguity.column)
    term = {folded(name): term for name, term in terms.columns.items()}.get(column)
    if term != "avoid":
        return term is not None or column in map(folded, used)
    rules = [rule for rule in terms.rules if folded(rule.key) == column]
    return all(any(rule.matches(value) for rule in rules) for value in ambiguity.values)


# Nodes


def _of_nodes(problem: Problem) -> Iterator[Ambiguity]:
    network = problem.network
    if "names" not in network.reading.settled:
        placed = [each.text for each in network.reading.ambiguities]  # a table adds the line
        for misnamed in Misnamed.among(network.nodes).ambiguities():
            if not any(misnamed.text in text for text in placed):
                yield misnamed
    if not problem.wants.any() and problem.terms.terminals != {}:
        advice = f"name some with {option('terminals')}, or all as '*'"
        yield Ambiguity("reach", f"there is no terminal; {advice}")


def _of_roots(problem: Problem) -> Iterator[Ambiguity]:
    """A root that can feed nothing suggests a list of undirected links. So might a failure."""
    network = problem.network
    if not problem.terms.roots or network.undirected.all() or network.down:
        return
    for root in problem.roots:
        arriving = network.target == root
        can_feed = (network.source == root).any() or network.undirected[arriving].any()
        if arriving.any() and not can_feed:
            yield Ambiguity(
                "direction",
                f"every link at the root {network.shown(network.nodes[root])!r} points towards "
                f"it, so it feeds nothing; use {option('undirected', True)}, "
                f"or {option('undirected', False)} if that is meant",
            )


# Terms


def _of_terms(problem: Problem) -> Iterator[Ambiguity]:
    network, terms = problem.network, problem.terms
    if terms.pay == "once" and len(network.cost) and not network.undirected.any():
        text = f"{option('pay', 'once')} changes nothing on directed links"
        yield Ambiguity("terms", f"{text}; see {option('undirected', True)}", harmless=True)
    cost = network.reading.cost or ""
    counts_hops = terms.max_delay is not None and not terms.delay and "delay" not in terms.given
    if counts_hops and holds_delay(cost):
        advice = f"use {option('delay', cost)}, or count hops with {option('delay', '')}"
        yield Ambiguity("terms", f"{cost!r} is the cost, and may be the delay too; {advice}")
    for rule in terms.rules:
        yield from _of_rule(network, rule, terms.rules)
    named = set(map(folded, terms.group_columns))
    columns = (column for column in network.reading.spare if folded(column.name) in named)
    yield from _of_groups([x for column in columns for x in column.sample if isinstance(x, str)])


def _of_rule(network: Network, rule: Rule, rules: Sequence[Rule]) -> Iterator[Ambiguity]:
    """A rule that misses by a spelling lets the design use just what it was to keep off."""
    tables = [network.link_columns, network.node_columns]
    if network.down and network.down.left_out:
        tables.append(network.down.left_out.link_columns)
    columns = filter(None, (named_column(table, rule.key) for table in tables))
    cells = {repr(cell): cell for column in columns for cell in column.values()}.values()
    is_found = any(map(rule.is_in, cells))
    of_column = [other for other in rules if folded(other.key) == folded(rule.key)]
    spared = (cell for cell in cells if not any(other.matches(cell) for other in of_column))
    names = dict.fromkeys(name for cell in spared for name in groups_of(cell))
    near = [name for name in names if rule.equal and _is_near(rule.value, name, is_found)]
    if near and "names" not in network.reading.settled:
        yield Ambiguity(
            "terms",
            f"the {rule.key} {some(list(map(repr, near)))} looks like {rule.value!r}, but is not "
            f"avoided; use {avoiding(rule.key, near)}, "
            f"or {option('exact_names', True)} if it is another",
        )
    elif not is_found:
        there = dict.fromkeys(repr(name[:40]) for cell in cells for name in groups_of(cell))
        yield Ambiguity(
            "terms",
            f"no link or node has the {rule.key} {rule.value!r}, so {option('avoid')} keeps off "
            f"{'nothing' if rule.equal else 'everything'}; "
            f"they have {some(list(there), 8) or 'none'}",
            harmless=rule.equal,
        )


def _is_near(value: str, name: str, is_found: bool) -> bool:
    """`Acme Ltd` and `AcmeNet` are near `acme`. So is `acne`, unless there is an `acme`."""
    wanted, words = (words_of(without_accents(text[:200])) for text in (value, name))
    if not any(map(str.isalpha, value)):
        return False
    if "".join(wanted) == "".join(words) or set(wanted) < set(words):
        return True
    if any(map(str.isdigit, value)):  # duct12 is no misspelling of duct1
        return False
    if len(value) > 3 and "".join(words).startswith("".join(wanted)):
        return True
    if is_found:
        return False
    return SequenceMatcher(None, " ".join(wanted), " ".join(words)).ratio() >= _NEARLY


def _of_groups(cells: Sequence[str]) -> Iterator[Ambiguity]:
    """Two groups that are read as one would seem to fail apart from the links that have either."""
    groups = sorted({group for cell in cells for group in groups_of(cell)})
    if cells and isinstance(cells[0], Separated):
        if uncut := [group for group in groups if ";" in group]:
            advice = f"put {cells[0].separator!r} for ;"
            yield Ambiguity("terms", f"{uncut[0][:80]!r} is read as one group; {advice}")
        return
    for mark in "/+& :":
        if group := _perhaps_a_list(groups, mark):
            yield Ambiguity(
                "terms",
                f"{group[:80]!r} may be one group or several; "
                f"use {option('group_separator', mark)} if it is several, "
                f"or {option('group_separator', ';')} if it is one",
            )
            return


def _perhaps_a_list(groups: Sequence[str], mark: str) -> str | None:
    """Spaces and slashes are common within names, but seldom round a word that changes places.

    >>> _perhaps_a_list(["duct a", "duct b"], " "), _perhaps_a_list(["a b", "b c"], " ")
    (None, 'a b')
    """
    parts_of = {group: [x.strip() for x in group.casefold().split(mark)] for group in groups}
    places = defaultdict(set)
    for parts in parts_of.values():
        for place, part in enumerate(parts):
            places[part].add(place if len(parts) > 1 else "alone")
    for group, parts in parts_of.items():
        if len(parts) > 1 and any(len(places[part]) > 1 for part in parts):
            return group
    return None
