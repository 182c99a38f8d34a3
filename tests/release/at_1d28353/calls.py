"""The command lines whose answers are recorded: what this release added to the one before.

The costs are uneven, so that each network has one cheapest design.
"""

CITY = "inputs/city.csv --nodes inputs/city-nodes.csv --undirected"
FEEDS = "--terminals tower,island"
COLUMNS = "--site-cost rent --risk-groups ducts --delay ms"
EVERY_TERM = f"--root studio,backup {FEEDS} {COLUMNS} --max-delay 12"
JUDGED = "--risk-groups ducts --delay ms --max-delay 12"

EXPORTED_AS = "csv", "graphml", "geojson"
EXPORTS = {
    "every": f"{CITY} {EVERY_TERM}",
    "ring": f"{CITY} --root studio {FEEDS} --pay once",
}
SAVED = {name: f"{CITY} --from-design recorded/{name}.json" for name in EXPORTS}

SOLVING = [
    f"solve {CITY} {EVERY_TERM} --strict --json",
    f"solve {CITY} --root 'Studio,back*' {FEEDS} --disjoint node --json",
    f"solve {CITY} --root studio --terminals tower --pay once --json",
    f"solve {CITY} --root studio {FEEDS} --pay each-way --site-cost rent -k 1 --json",
    f"solve {CITY} --root studio --terminals tower --risk-groups ducts --strict --json",
    f"solve {CITY} --root studio --terminals tower --max-delay 1 -k 1 --json",
    "solve inputs/mirrored.csv --undirected --root r --terminals t --json",
    "solve inputs/mirrored.csv --undirected --root r --terminals t --mirrors keep -k 4 --json",
    "solve inputs/map.geojson --format geojson --json",
    f"watch {CITY} {EVERY_TERM} --edits inputs/edits.jsonl --batch 4 --no-improve --json",
    f"watch {CITY} {EVERY_TERM} --edits inputs/edits.jsonl --change-cost 5 --strict",
    f"what-if {SAVED['every']} --fail-group bridge --strict --json",
    f"what-if {SAVED['every']} --fail-node backup --json",
    f"what-if {SAVED['ring']} {JUDGED} --fail-group high-st --json",
]

ASKING = [
    f"check {CITY} {EVERY_TERM} --json",
    "check inputs/mirrored.csv --undirected --root r --terminals t --json",
    f"paths island {SAVED['every']} --json",
    f"paths island {CITY} --from-design recorded/every-solved.json --json",
    f"paths Türmchen {SAVED['ring']} {JUDGED} --json",
    f"explain island {CITY} {EVERY_TERM} --json",
    f"explain island {SAVED['ring']} {JUDGED} --json",
    f"risks {SAVED['every']} --top 0 --json",
    f"risks {SAVED['ring']} {JUDGED} --top 0 --json",
    f"trees {SAVED['ring']} --json",
    f"trees {SAVED['ring']} {JUDGED} --json",
    f"trees {SAVED['ring']} --csv",
    f"report {SAVED['every']} --output - --strict",
    f"solve {CITY} {EVERY_TERM} --method paper",
    f"solve {CITY} --root studio {FEEDS} --risk-groups absent",
    f"solve {CITY} --root studio {FEEDS} --pay twice",
    f"what-if {SAVED['every']} --fail-group absent",
]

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

READING_THE_DATABASE = [
    *(f"{command} --design {name} --json" for name in DESIGNS for command in ("status", "verify")),
    "check --json",
    "paths island --json",
    "explain island --json",
    "risks --top 0 --json",
    f"risks --design ring {JUDGED} --top 0 --json",
    "paths t --design circuits --json",
    "trees --design mirrored --json",
    "status --strict",
    "verify --strict",
]

CHANGING_THE_DATABASE = [
    "what-if --fail-group bridge --json",
    "edit inputs/edits.jsonl --json",
    f"solve {EVERY_TERM} --force --json",
    "verify --json",
    "solve --design ring --root studio --terminals tower --json",
    """edit '{"op": "remove_link", "id": "rt"}' --design mirrored --json""",
    f"solve --design mirrored {DESIGNS['mirrored']} --json",
    "drop --design plain --force",
]
"""One after another."""
FORMATS_AFTERWARDS = {"default": 2, "ring": 1, "mirrored": 2, "circuits": 2}

QUERIED = "default", "ring"
QUERY_PARAMETERS = {"terminal": "island", "link": "l1", "revision": 0}

CALLABLES = """solve ask read_network Engine Engine.apply Engine.improve Engine.design
    Engine.questions Questions.paths Questions.explain Questions.risks Questions.what_if
    Questions.trees StoredDesign StoredDesign.solve StoredDesign.read StoredDesign.questions
    StoredDesign.watch StoredDesign.drop Network Network.from_columns Design Update Link Site
    Degraded Exposed Late Paths Bottleneck Risks Outcome Trees""".split()  # noqa: SIM905
