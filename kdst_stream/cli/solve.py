"""`solve`: find a design once."""

import sys
import time

from kdst_stream.adapters.files.export import write_json
from kdst_stream.cli.groups import with_groups
from kdst_stream.cli.options import (
    AsJson,
    FileOptions,
    NetworkFile,
    ProblemOptions,
    SearchOptions,
    Strict,
)
from kdst_stream.cli.output import working
from kdst_stream.cli.summary import finish, print_design


@with_groups
def solve(
    *,
    file: NetworkFile = None,
    asked: ProblemOptions,
    search: SearchOptions,
    reading: FileOptions,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Find the cheapest links that give every terminal k disjoint paths."""
    assert file
    began = time.perf_counter()
    problem = asked.problem(reading.read(file))
    seconds = {"read": time.perf_counter() - began}
    with working("solving") as progress:
        from kdst_stream.engine.live import LiveDesign

        live = LiveDesign(problem, search.method, search.seed, progress=progress)
        seconds["solve"] = live.start(search.time_limit).seconds
    design = live.design()
    if as_json:
        write_json(design, sys.stdout, seconds=seconds)
    else:
        print_design(design)
    finish(len(design.degraded), strict)
