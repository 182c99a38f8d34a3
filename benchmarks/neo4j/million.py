"""A million links from end to end, on a server with a 2 GiB heap."""

import time
from statistics import median

from benchmarks.neo4j.latency import JOURNALLED, PLAIN, REPAIR_ONLY, Failures
from benchmarks.neo4j.rig import rig, timed
from benchmarks.networks import access


def main() -> None:
    network = access(1000, 250_000)
    with rig() as server:
        print(f"{len(network.link_ids):,} links")
        print(f"import        {timed(lambda: server.load(network)):.0f} s")
        began = time.perf_counter()
        with server.watch(*REPAIR_ONLY) as watch:
            stored, start = watch.next("start")
            print(f"first design  {stored - began:.0f} s, {len(start['added']):,} edges")
            failures = Failures(server, watch)
            journal = median(failures.delay(JOURNALLED, 0.1) for _ in range(50))
            print(f"journal       {journal:.3f} s")
            print(f"plain Cypher  {failures.delay(PLAIN):.1f} s")
            print(f"watcher       {watch.process.memory_info().rss / 2**20:,.0f} MiB")
        print(f"verify        {timed(lambda: server.command('verify')):.0f} s, sound")


if __name__ == "__main__":
    main()
