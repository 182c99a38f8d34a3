"""What was put to the first release, which had only format 1."""

CAMPUS = "inputs/campus.csv --root core"
RING = "inputs/ring.csv --nodes inputs/ring-nodes.csv --undirected"
SITES = (
    "--node-label 'Site|Shop' --link-type 'FIBRE|RADIO' --undirected --property node_id=code "
    "--property cost=km --property terminal=customer --where zone=north --link-where owner=us"
)

NETWORKS = {"campus": "inputs/campus.csv", "ring": RING}
TERMS = {"campus": "--root core", "ring": "--disjoint node"}
DRAWN = {name: ["csv", "graphml"] for name in NETWORKS}

DESIGNS = {
    "default": "",
    "apart": "--design apart --root Aue --terminals 'd,=*' -k 1 --disjoint node "
    "--node-label Town --link-type ROAD",
    "sites": f"--design sites --root 1 {SITES}",
}
"""The designs in the recorded database, each with the flags that made it."""

QUERIED = "default", "apart"
QUERY_PARAMETERS = {"terminal": "lab", "link": "f1", "revision": 1}
