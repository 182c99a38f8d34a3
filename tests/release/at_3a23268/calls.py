"""What was put to the release that added format 3, states, windows and the history."""

METRO = "inputs/metro.csv --nodes inputs/metro-nodes.csv --undirected"
FEEDS = "--terminals tower,island,school"
COLUMNS = "--site-cost rent --risk-groups ducts --delay ms --existing built --protected guarded"
EVERY_TERM = f"--root studio,backup {FEEDS} {COLUMNS} --max-delay 12 --avoid owner=acme --pay once"
ON_THE_METRO = {
    "default": EVERY_TERM,
    "fixed": f"{EVERY_TERM} --trees --disjoint link",
    "ring": f"--root studio {FEEDS} --pay once --disjoint node",
    "plain": "--root studio --terminals tower",
}

R_TO_T = "--root r --terminals t"
OVERLOOKED = {
    "each-way": "--root r --terminals a,t",  # an undirected link is paid for twice
    "unnamed": R_TO_T,  # no term names the columns srlg, existing and protected
    "hops": f"{R_TO_T} --max-delay 2",  # hops count, beside a column of delays
    "status": R_TO_T,  # a decommissioned link is bought
    "repeats": R_TO_T,  # a row is there twice, and both are bought
    "twins": R_TO_T,  # so are rows that differ only in their id
    "ends": R_TO_T,  # links lead from A to Z only
    "km": R_TO_T,  # the length is the cost, beside a column of money
    "hub": f"{R_TO_T} --disjoint node",  # Hub and hub are two nodes
    "link-trees": f"{R_TO_T} --trees",  # both trees pass one relay
    "comma": f"{R_TO_T} --risk-groups 'ducts, old'",  # that is one column
}
"""The terms for each of these files in inputs/. Later defaults would make another design of it."""

NETWORKS = dict.fromkeys(ON_THE_METRO, METRO) | {
    name: f"inputs/{name}.csv" for name in [*OVERLOOKED, "chosen"]
}
NETWORKS["each-way"] += " --undirected"
TERMS = ON_THE_METRO | OVERLOOKED
TERMS["chosen"] = f"{R_TO_T} --risk-groups ducts --group-separator '|' --repeats merge"
DRAWN = {"default": ["csv", "graphml", "geojson", "kml", "gpkg"], "fixed": ["csv", "geojson"]}

DESIGNS = [*ON_THE_METRO, *OVERLOOKED, "wide"]
QUERIED = "default", "fixed", "plain"
QUERY_PARAMETERS = {"terminal": "island", "node": "tower", "link": "m1", "revision": 1}

_ASKED = f"{METRO} {ON_THE_METRO['fixed']} --time-limit 0"
JSON_OF_FILES = [
    f"solve {_ASKED}",
    f"solve inputs/link-trees.csv {R_TO_T} --method paper",
    f"watch {_ASKED} --edits inputs/edits.jsonl --batch 1 --no-improve",
    f"check {METRO} {EVERY_TERM}",
    *(
        f"{question} {METRO} --from-design recorded/fixed.json"
        for question in (
            "paths island",
            "explain island",
            "what-if --fail-group bridge --fail-link m4",
            "risks",
            "trees",
            "phases --budget 300",
            "availability --length cost --group-availability 99.99%",
        )
    ),
    "explain t inputs/link-trees.csv --root r --terminals t -k 4",
]
JSON_OF_NEO4J = [
    "status",
    "status --all",
    "verify",
    "check",
    "window list",
    "window add more --from 2081-01-01T00:00Z --until 2081-01-02T00:00Z --link m4 --force",
    """edit '{"op": "set_cost", "id": "m4", "cost": 84}'""",
    "solve --design new --root studio --terminals tower --pay once --time-limit 0",
]
"""The lines whose JSON keys are recorded. Those on Neo4j run one after another."""
