"""A million links from end to end, on a server with a 2 GiB heap."""

import time

from benchmarks.neo4j.latency import JOURNALLED, PLAIN, delays, uplinks
from benchmarks.neo4j.rig import rig, timed
from benchmarks.networks import access


def main() -> None:
    network = access(1000, 250_000)
    with rig() as server:
        print(f"{len(network.link_ids):,} links")
        print(f"import        {timed(lambda: server.load(network)):.0f} s")
        began = time.perf_counter()
        with server.watch("--no-improve", "--time-limit", 0) as watch:
            stored, start = watch.next("start")
            print(f"first design  {stored - began:.0f} s, {len(start['added']):,} edges")
            links = uplinks(server)
            print(f"journal       {delays(server, watch, JOURNALLED, links, 50, 0.1):.3f} s")
            print(f"plain Cypher  {delays(server, watch, PLAIN, links, 1, 0):.1f} s")
            print(f"watcher       {watch.process.memory_info().rss / 2**20:,.0f} MiB")
        print(f"verify        {timed(lambda: server.command('verify')):.0f} s, sound")


if __name__ == "__main__":
    main()
