"""Take the figures of docs/performance.md, and write them into that page."""

import argparse
import os
import platform
import warnings
from pathlib import Path

import psutil

from benchmarks import ablations, commands, cost, feeds, speed
from benchmarks.cases import Bench
from benchmarks.neo4j import figures as neo4j
from benchmarks.optima import against_optima
from benchmarks.page import PAGE, table, with_figures
from kdst_stream.api.compiling import compile_all


def machine(_: Bench) -> str:
    gib = psutil.virtual_memory().total / 2**30
    system = f"{platform.system()} on {platform.machine()}"
    row = system, os.cpu_count(), f"{gib:.0f} GiB", platform.python_version()
    return table(["System", "Cores", "Memory", "Python"], [row])


PARTS = {
    "machine": machine,
    "cost": cost.beside_baselines,
    "terms": cost.under_terms,
    "meshes": cost.on_meshes,
    "proofs": cost.proofs,
    "feeds": feeds.fitting,
    "repairs": speed.repairs,
    "planning": speed.questions,
    "commands": commands.every_command,
    "maps": speed.maps,
    "size": speed.size,
    "start-up": speed.start_up,
    "first-run": speed.first_run,
    "ablations": ablations.ablations,
    "neo4j": neo4j.one_design,
    "neo4j-many": neo4j.many_designs,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    add("--quick", action="store_true", help="only try each part, at a tiny size")
    add("--networks", type=Path, help="a folder whose files replace generated networks")
    add("--optima", type=Path, help="run the networks of this table instead of the parts")
    add("--flags", default="", help="for --optima: terms for every row, as --flags='--pay once'")
    add("--method", default="auto", help="for --optima")
    add("--seconds", type=float, default=cost.SECONDS, help="for --optima")
    given = parser.parse_args()
    if unknown := set(given.parts) - PARTS.keys():
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    warnings.simplefilter("ignore", UserWarning)  # the product's remarks on the generated data
    compile_all()  # so that no figure includes it
    bench = Bench(given.networks, given.quick)
    if given.optima:
        against_optima(bench, given.optima, given.flags, given.method, given.seconds)
        return
    for name in given.parts or PARTS:
        print(f"\n{name}\n")
        figures = PARTS[name](bench)
        if bench == Bench():  # nobody else could reproduce the figures of any other
            PAGE.write_text(with_figures(PAGE.read_text("utf-8"), name, figures), "utf-8")


if __name__ == "__main__":
    main()
