"""An agent that keeps Linux routers in step with some feeds: python agent.py PREFIX FEED...

Each router is the network namespace PREFIX + its id. A route is one `tc` filter on the port by
which it comes in, which mirrors each packet to the ports out. The port `local` leads to the
router's own sender or receiver. For other routers, write another `install`.
"""

import ipaddress
import json
import os
import subprocess
import sys
import time
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from kdst_stream import Route, StoredDesign

SETTLE = 0.1  # seconds, for the packets of the old way to arrive


def serve(prefix: str, name: str) -> None:
    """It keeps nothing of its own. After a restart it goes on from its last `ack`."""
    design = StoredDesign(name)
    done = design.acked()
    for update in design.history(since=done[0] - 1 if done[0] else None, follow=True):
        for step, routes in enumerate(update.routes, 1):
            if (update.revision, step) > done:
                for route in routes:
                    install(prefix + route.node, route)
                time.sleep(SETTLE)
                design.ack(update.revision, step)


def install(router: str, route: Route) -> None:
    """A route is whole, so this replaces whatever the router had for its label."""
    group = ipaddress.IPv4Address(route.label)
    way_in = route.upstream.port if route.upstream else "local"
    ways_out = [way.port for way in route.out] + ["local"] * route.deliver
    rule = ["ingress", "protocol", "ip", "pref", "1", "handle", f"800::{int(group) % 4095 + 1:x}"]
    tc = ["tc", "-netns", router, "filter"]
    if ways_out:
        match = ["u32", "match", "ip", "dst", f"{group}/32"]
        mirror = ["action", "mirred", "egress", "mirror", "dev"]
        actions = [word for port in ways_out for word in (*mirror, port)]
        subprocess.run([*tc, "replace", "dev", way_in, *rule, *match, *actions], check=True)
    for port in json.loads(subprocess.check_output(["ip", "-netns", router, "-json", "link"])):
        if port["ifname"] not in ("lo", "host") and not (ways_out and port["ifname"] == way_in):
            subprocess.run([*tc, "del", "dev", port["ifname"], *rule, "u32"], capture_output=True)


if __name__ == "__main__":
    prefix, *names = sys.argv[1:]
    pool = ThreadPoolExecutor(len(names))
    feeds = [pool.submit(serve, prefix, name) for name in names]
    for feed in wait(feeds, return_when=FIRST_EXCEPTION).done:
        print(f"the agent has stopped: {feed.exception()}", file=sys.stderr, flush=True)
    os._exit(1)  # the other threads follow their histories for ever
