"""How long the red and blue trees take, beside the first design that they split."""

import statistics
import time

from benchmarks.corpus import Corpus, solved
from benchmarks.report import duration, table, times
from kdst_stream.questions.trees import trees

NETWORKS = "access-300-30000-1", "mesh-20000-2000-1"
RUNS = 5


def against_the_first_design(corpus: Corpus) -> None:
    def row(name: str) -> list[str]:
        problem = corpus.problem(name)
        designs = [solved(problem, 0) for _ in range(RUNS)]
        links, seconds = designs[0].added, []
        trees(problem, links)  # loads the kernels, as the engine does before its clock starts
        for _ in range(RUNS):
            began = time.perf_counter()
            trees(problem, links)
            seconds.append(time.perf_counter() - began)
        first, split = statistics.median(x.seconds for x in designs), statistics.median(seconds)
        return [name, f"{len(links):,}", duration(first), duration(split), times(first, split)]

    header = ["Network", "Links bought", "First design", "Trees", "Faster by"]
    table(f"Red and blue trees, median of {RUNS} runs", header, map(row, NETWORKS))
