"""`solve`: find a design once."""

import sys
import time

from kdst_stream.adapters.files.export import write_json
from kdst_stream.cli.options.common import AsJson, NetworkFile, Strict
from kdst_stream.cli.options.files import FileOptions
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseOptions
from kdst_stream.cli.options.search import SearchOptions
from kdst_stream.cli.options.terms import TermsOptions
from kdst_stream.cli.printing.console import working
from kdst_stream.cli.printing.design import finish, print_design
from kdst_stream.cli.stored import solve_in_database
from kdst_stream.model.design import Design
from kdst_stream.model.problem import Problem


@with_groups
def solve(
    *,
    file: NetworkFile = None,
    asked: TermsOptions,
    search: SearchOptions,
    reading: FileOptions,
    database: DatabaseOptions,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Find the cheapest links that give every terminal k disjoint paths."""
    if file is None:
        with working("solving") as progress:
            design, seconds = solve_in_database(database, asked, search, progress)
    else:
        began = time.perf_counter()
        problem = asked.problem(reading.read(file))
        seconds = {"read": time.perf_counter() - began}
        design, seconds["solve"] = solved(problem, search)
    if as_json:
        write_json(design, sys.stdout, seconds=seconds)
    else:
        print_design(design)
    finish(len(design.degraded), strict)


def solved(problem: Problem, search: SearchOptions) -> tuple[Design, float]:
    """A design, and the seconds that the engine took."""
    with working("solving") as progress:
        from kdst_stream.engine.live import LiveDesign

        live = LiveDesign(problem, search.method, search.seed, progress=progress)
        seconds = live.start(search.time_limit).seconds
        return live.design(), seconds
