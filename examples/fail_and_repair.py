"""Design a network, fail its dearest link, and see the repair."""

from pathlib import Path

import kdst_stream

network = kdst_stream.read_network(Path(__file__).with_name("scotland.xlsx"))
engine = kdst_stream.Engine(network, k=2, time_limit=0)
design = engine.design()
print(f"{len(design.links)} links cost {design.cost:,.0f}")

dearest = max(design.links, key=lambda link: link.cost)
update = engine.apply({"op": "remove_link", "id": dearest.id})
print(f"{dearest.id} failed; repaired with {[link.id for link in update.added]}")
for terminal, wanted, paths in update.degraded:
    print(f"{terminal} now has {paths} of {wanted} paths")
