"""What was put to the release that added the terms and format 2."""

CITY = "inputs/city.csv --nodes inputs/city-nodes.csv --undirected"
FEEDS = "--terminals tower,island"
COLUMNS = "--site-cost rent --risk-groups ducts --delay ms"
EVERY_TERM = f"--root studio,backup {FEEDS} {COLUMNS} --max-delay 12"

NETWORKS = {"every": CITY, "ring": CITY}
TERMS = {"every": EVERY_TERM, "ring": f"--root studio {FEEDS} --pay once"}
DRAWN = {name: ["csv", "graphml", "geojson"] for name in NETWORKS}

DESIGNS = {
    "default": EVERY_TERM,
    "ring": f"--root studio {FEEDS} --pay once",
    "plain": "--root studio --terminals tower",
    "mirrored": "--root r --terminals :Customer --node-label Pop --link-type SPAN --undirected",
    "circuits": "--root r --terminals t --node-label Device --link-label Circuit "
    "--link-type 'A_END|Z_END' --port-type HAS --property node_up=alive",
}
"""The designs in the recorded database, each with the flags that made it."""
ON_THE_CITY = "default", "ring", "plain"

QUERIED = "default", "ring"
QUERY_PARAMETERS = {"terminal": "island", "link": "l1", "revision": 0}
