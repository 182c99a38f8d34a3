"""`check`: say how a network is read and what looks wrong with it, without solving."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
from typer import Option

from kdst_stream.analysis.inspection import findings, posed
from kdst_stream.cli.options.common import AsJson, NetworkFile
from kdst_stream.cli.options.files import FileOptions
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseOptions
from kdst_stream.cli.options.terms import TermsOptions
from kdst_stream.cli.printing.console import print_json, say
from kdst_stream.cli.printing.design import STRICT_EXIT
from kdst_stream.ingest import summary
from kdst_stream.ingest.meanings import likely_meaning
from kdst_stream.ingest.posing import has_undirected, terms_for
from kdst_stream.model.errors import InputError
from kdst_stream.model.network import Network
from kdst_stream.model.problem import Problem
from kdst_stream.model.reading import Ambiguity
from kdst_stream.model.terms import Asked, Terms
from kdst_stream.model.words import counted, some

_OF_LINKS = {
    "delay": "to limit it, use --delay {} with --max-delay",
    "capacity": "a design takes no account of capacity",
}
_OF_NODES = {"cost": "to pay it for each site, use --site-cost {}"}


@with_groups
def check(
    *,
    file: NetworkFile = None,
    asked: TermsOptions,
    reading: FileOptions,
    database: DatabaseOptions,
    as_json: AsJson = False,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 3 if anything looks wrong.")
    ] = False,
) -> None:
    """Say how a network is read and what looks wrong with it, without solving."""
    notes: list[str] = []
    network, terms = (
        _of_database(database, asked) if file is None else _of_file(file, reading, asked, notes)
    )
    problem = posed(network, terms)
    found = findings(problem, terms)
    found += _meaningful(problem, {ambiguity.column for ambiguity in found})
    notes += summary.notes(problem)
    if as_json:
        listed = [{"topic": ambiguity.topic, "text": ambiguity.text} for ambiguity in found]
        print_json(_facts(problem) | {"notes": notes, "findings": listed})
    else:
        _print(problem, notes, found)
    if strict and found:
        raise typer.Exit(STRICT_EXIT)


def _of_file(
    file: Path, reading: FileOptions, asked: TermsOptions, notes: list[str]
) -> tuple[Network, Terms]:
    network = reading.read(file, notes.append)
    return _with_terms(network, asked.asked(network), None)


def _with_terms(network: Network, asked: Asked, own: Terms | None) -> tuple[Network, Terms]:
    """Where the data leaves a term ambiguous, that is a finding, and the term is off."""
    reading = network.reading
    try:
        return network, terms_for(asked, reading.spare, has_undirected(network), own)
    except InputError as error:
        reading = replace(
            reading, ambiguities=[*reading.ambiguities, Ambiguity("terms", str(error))]
        )
        return replace(network, reading=reading), terms_for(asked, [], False, own)


def _of_database(database: DatabaseOptions, asked: TermsOptions) -> tuple[Network, Terms]:
    """The flags change the stored design's terms. A name that matches nothing is a finding."""
    from kdst_stream.adapters.neo4j.designs.header import read_header
    from kdst_stream.adapters.neo4j.designs.request import Request
    from kdst_stream.adapters.neo4j.reading.selection import Selection

    with database.connect(inherit=True) as client:
        header, request = read_header(client, database.design), Request(asked.asked)
        selection = Selection(client, [request.unresolved(header)])
        given, own = asked.asked(selection.nodes_only()), request.kept(header)
        _, terms = _with_terms(selection.network(), given, own)
        network, _ = _with_terms(selection.inspected(terms), given, own)
    ambiguities = [Ambiguity("values", why)] if (why := selection.why_unusable) else []

    def nodes(names: Iterable[str], role: str) -> dict[str, None]:
        found: dict[str, None] = {}
        for name in names:
            try:
                found |= dict.fromkeys(selection.find(name, role))
            except InputError as error:
                ambiguities.append(Ambiguity("terms", str(error)))
        return found

    terminals = terms.terminals and nodes(terms.terminals, "terminal")
    terms = replace(terms, roots=tuple(nodes(terms.roots, "root")), terminals=terminals)
    reading = replace(network.reading, ambiguities=[*ambiguities, *network.reading.ambiguities])
    return replace(network, reading=reading), terms


def _meaningful(problem: Problem, doubted: set[str | None]) -> Iterator[Ambiguity]:
    """Columns that a term could use. They change nothing unless asked for, so no run warns."""
    for name in summary.unused_columns(problem):
        uses = _OF_NODES if name in problem.network.node_columns else _OF_LINKS
        if name not in doubted and (use := uses.get(likely_meaning(name) or "")):
            yield Ambiguity("columns", f"{name!r} is not used; {use.format(repr(name))}")


def _facts(problem: Problem) -> dict[str, Any]:
    network, reading = problem.network, problem.network.reading
    return {
        "source": reading.source,
        "nodes": len(network.nodes),
        "links": len(network.link_ids),
        "undirected": int(np.count_nonzero(network.undirected)),
        "direction_from": reading.direction or "the default",
        "mirrors_merged": reading.merged,
        "cost_column": reading.cost,
        "cost_unit": reading.unit,
        "roots": problem.root_ids,
        "terminals": int(np.count_nonzero(problem.wants)),
        "terminals_from": summary.origin_of_terminals(problem),
        "unused_columns": summary.unused_columns(problem),
    } | _marked(problem)


def _marked(problem: Problem) -> dict[str, dict[str, int]]:
    """How many links and nodes have each state or fall under each term, where any do."""
    network, down = problem.network, problem.network.down
    counts = {
        "down": (len(down.links), len(down.nodes)) if down else (0, 0),
        "drained": (len(network.drained_links), len(network.drained_nodes)),
    }
    for term in "existing", "protected":
        with suppress(InputError):  # a finding already
            if (links := getattr(problem, term)) is not None:
                counts[term] = int(links.sum()), 0
    with suppress(InputError):
        counts["avoided"] = int(problem.avoided.links.sum()), int(problem.avoided.nodes.sum())
    return {name: {"links": n, "nodes": m} for name, (n, m) in counts.items() if n or m}


def _print(problem: Problem, notes: list[str], found: list[Ambiguity]) -> None:
    network, facts = problem.network, _facts(problem)
    span = f"; {network.cost.min():,.9g} to {network.cost.max():,.9g}" if facts["links"] else ""
    merged = f", after merging {counted(network.reading.merged, 'mirrored pair')}"
    lines = {
        "source": facts["source"],
        "nodes": f"{facts['nodes']:,}",
        "links": summary.links_read(network) + merged * bool(network.reading.merged),
        "direction": f"from {facts['direction_from']}",
        "cost": summary.costs_read(network).removeprefix("cost ") + span,
        "roots": some([network.shown(root) for root in problem.root_ids], 10) or "none",
        "terminals": summary.terminals_read(problem),
        **{
            name: " and ".join(counted(n, kind[:-1]) for kind, n in counts.items() if n)
            for name, counts in _marked(problem).items()
        },
        "not used": some([repr(name) for name in facts["unused_columns"]], 30) or "no column",
    }
    for name, line in [*lines.items(), *(("note", note) for note in notes)]:
        say(f"{name:<10} {line}")
    say()
    say(f"{counted(len(found), 'finding')}:" if found else "nothing looks wrong", "bold")
    for ambiguity in found:
        say(f"{ambiguity.topic:<10} {ambiguity.text}")
