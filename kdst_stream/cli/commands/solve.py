"""`solve`: find a design once."""

import sys
import time

from kdst_stream.adapters.export.saved import write_json
from kdst_stream.cli.commands.designs import Force, Fresh
from kdst_stream.cli.options.common import AsJson, NetworkFile, Strict
from kdst_stream.cli.options.files import FileOptions
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseOptions
from kdst_stream.cli.options.search import SearchOptions
from kdst_stream.cli.options.terms import TermsOptions
from kdst_stream.cli.options.watching import request_of
from kdst_stream.cli.printing.console import working
from kdst_stream.cli.printing.design import finish, print_design
from kdst_stream.cli.printing.logs import logging_as_notes
from kdst_stream.model.design import Design
from kdst_stream.model.errors import InputError
from kdst_stream.model.problem import Problem
from kdst_stream.service.improvement_loop import Policy, solve_once


@with_groups
def solve(
    *,
    file: NetworkFile = None,
    asked: TermsOptions,
    search: SearchOptions,
    reading: FileOptions,
    database: DatabaseOptions,
    force: Force = False,
    fresh: Fresh = False,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Find the cheapest links that give every terminal k disjoint paths."""
    if file is None:
        from kdst_stream.adapters.neo4j.watching.database import solve_design

        request, policy = request_of(asked, database, search.method, fresh), _policy(search)
        with logging_as_notes(), database.connect() as client, working("solving") as progress:
            problem, design, seconds = solve_design(
                client, database.design, request, policy, progress, force
            )
    elif force:
        raise InputError("--force takes a design in Neo4j from its watcher, and needs no FILE")
    else:
        began = time.perf_counter()
        problem = asked.problem(reading.read(file), search.method)
        seconds = {"read": time.perf_counter() - began}
        design, seconds["solve"] = solved(problem, search)
    if as_json:
        write_json(problem, design, sys.stdout, seconds=seconds)
    else:
        print_design(design, problem)
    finish(design, strict, problem)


def solved(problem: Problem, search: SearchOptions) -> tuple[Design, float]:
    """A design, and the seconds that the engine took."""
    with working("solving") as progress:
        return solve_once(problem, _policy(search), progress)


def _policy(search: SearchOptions) -> Policy:
    return Policy(search.method, search.seed, search.time_limit)
