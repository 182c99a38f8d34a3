"""Run the solver's benchmarks. docs/performance.md explains each."""

import argparse
from functools import partial
from pathlib import Path

from benchmarks import cost, failures, meshes, speed, terms, trees
from benchmarks.corpus import Corpus
from benchmarks.planning import downtime, maps, questions

PARTS = {
    "scale": speed.scale,  # first: a child's peak memory counts this process's at the fork
    "mesh-scale": meshes.scale,
    "maps": maps.joining,
    "compile": speed.compilation,
    "baselines": cost.against_baselines,
    "exact": cost.against_the_flow_model,
    "trees": cost.against_tree_solvers,
    "methods": cost.between_methods,
    "repairs": speed.repairs,
    "prices": terms.prices,
    "terms": terms.speed,
    "calm": terms.calm,
    "red-blue": trees.against_the_first_design,
    "fixed-trees": trees.fixed,
    "phases": questions.phases_against_the_best_subsets,
    "downtime": downtime.against_enumeration,
    "questions": questions.against_the_first_design,
    "mesh-speed": meshes.first_designs,
    "mesh-gaps": meshes.gaps,
    "failure-speed": failures.first_designs,
    "hard-gaps": failures.gaps,
    "plot": partial(cost.plot, path=Path("benchmarks/results/cost-against-time.png")),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--networks", type=Path, help="a folder whose files replace generated ones")
    parser.add_argument("--optima", type=Path, help="run the networks of this table instead")
    parser.add_argument("--method", default="auto", help="for --optima")
    parser.add_argument("--seconds", type=float, default=cost.SECONDS, help="for --optima")
    parser.add_argument("--seeds", type=int, nargs="+", default=Corpus.seeds, help="for meshes")
    given = parser.parse_args()
    if unknown := set(given.parts) - PARTS.keys():
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    corpus = Corpus(given.networks, tuple(given.seeds))
    if given.optima:
        columns = given.optima.read_text().partition("\n")[0].split("\t")
        if "kind" in columns:
            trees.against_optima(corpus, given.optima, given.seconds)
        else:
            run = (terms if "flags" in columns else cost).against_optima
            run(corpus, given.optima, given.method, given.seconds)
    for part in given.parts or ([] if given.optima else PARTS):
        PARTS[part](corpus)


if __name__ == "__main__":
    main()
