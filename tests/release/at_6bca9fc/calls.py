"""The command lines whose answers are recorded. Each network has one cheapest design."""

CAMPUS = "inputs/campus.csv --root core"
RING = "inputs/ring.csv --nodes inputs/ring-nodes.csv --undirected"
SITES = (
    "--node-label 'Site|Shop' --link-type 'FIBRE|RADIO' --undirected --property node_id=code "
    "--property cost=km --property terminal=customer --where zone=north --link-where owner=us"
)

EXPORTED_AS = "csv", "graphml"
EXPORTS = {"campus": CAMPUS, "ring": f"{RING} --disjoint node"}
SAVED = {
    "campus": "inputs/campus.csv --from-design recorded/campus.json",
    "ring": f"{RING} --from-design recorded/ring.json",
}

SOLVING = [
    f"solve {CAMPUS} --json",
    f"solve {CAMPUS} -k 1 --method exact --time-limit 60 --seed 3 --json",
    f"solve {CAMPUS} -k 3 --terminals 'l*' --json",
    f"solve {CAMPUS} --terminals library,gate --directed --strict --json",
    f"solve {CAMPUS} --terminals @inputs/terminals.txt --strict --json",
    f"solve {RING} --json",
    f"solve {RING} --disjoint node --json",
    f"solve {RING} --root Hof --terminals Döbeln,Aue --disjoint link --json",
    "solve inputs/plans.xlsx --sheet 'Plan B' --root r --format xlsx --json",
    "solve inputs/plans.xlsx --sheet 'Plan A' --root r --method paper --json",
    "solve inputs/plans.xlsx --sheet 'Plan A' --root r --method rounding --json",
    "solve inputs/fees.dat --format csv --encoding cp1252 --decimal comma --root Köln "
    "--column source=Start --column target=Ziel --column cost=Gebühr --json",
    "solve recorded/campus.csv --root core --json",
    "solve recorded/ring.csv --root a --terminals =f -k 1 --json",
    "solve inputs/triangle.gml --format gml --root One --terminals Three --json",
    "solve inputs/triangle.stp --format stp -k 1 --json",
    "solve inputs/triangle.json --format json --json",
    "solve recorded/campus.graphml --format graphml --json",
    "solve recorded/ring.graphml --disjoint node --json",
    f"watch {CAMPUS} --edits inputs/campus-edits.jsonl --batch 3 --no-improve --json",
    f"watch {CAMPUS} --edits inputs/bad-edits.jsonl --batch 1 --no-improve --json",
    f"watch {CAMPUS} --edits inputs/every-edit.jsonl --improve --min-gain 1% --hold-down 0 "
    "--strict",
    f"what-if {SAVED['campus']} --fail-link f2 --json",
    f"what-if {SAVED['campus']} --fail-node north --fail-link x2 --strict --json",
    f"what-if {SAVED['campus']} --edits inputs/every-edit.jsonl --json",
]

ASKING = [
    f"paths library {SAVED['campus']} --json",
    f"paths Döbeln {SAVED['ring']} --json",
    "paths inputs/campus.csv gate --from-design recorded/campus-solved.json --json",
    f"explain gate {CAMPUS} --json",
    f"explain Freiberg {RING} --disjoint node --json",
    f"risks {SAVED['campus']} --top 3 --json",
    f"risks {SAVED['ring']} --top 0 --json",
    f"export {SAVED['campus']} --strict",
    f"report {SAVED['campus']} --title Campus --output - --strict",
    "--version",
    "--help",
    "solve -h",
    "solve --no-such-flag",
    "solve inputs/absent.csv --root core",
    "solve inputs/campus.csv",
    "solve inputs/campus.csv --root nobody",
    f"solve {CAMPUS} -k 0",
    f"solve {CAMPUS} --terminals nobody",
    f"paths north {SAVED['campus']}",
    f"what-if {SAVED['campus']} --fail-link nowhere",
    f"export {CAMPUS} --output inputs/campus.csv",
]

DESIGNS = {
    "default": "",
    "apart": "--design apart --root Aue --terminals 'd,=*' -k 1 --disjoint node "
    "--node-label Town --link-type ROAD",
    "sites": f"--design sites --root 1 {SITES}",
}
"""The designs in the recorded database, each with the flags that made it."""

READING_THE_DATABASE = [
    *(
        f"{command} --design {name} --json"
        for name in DESIGNS
        for command in ("status", "verify", "risks --top 0")
    ),
    "paths lab --json",
    "paths Döbeln --design apart --json",
    "paths 3 --design sites --json",
    "explain gate --json",
    "explain Freiberg --design apart --json",
    "explain 5 --design sites --json",
    "status --design sites --config inputs/sites.toml --json",
    f"verify --design sites {SITES} --json",
    "status --strict",
    "verify --strict",
    "report --output -",
    "status --design absent",
    "drop --design absent",
    "import inputs/campus.csv",
    """edit '{"op": "remove_link", "id": "nowhere"}'""",
    """edit '{"op": "remove_node", "id": "core"}'""",
]

CHANGING_THE_DATABASE = [
    "what-if --fail-link f2 --json",
    "edit inputs/every-edit.jsonl --batch 2 --json",
    "verify",
    "solve -k 3 --json",
    "verify --json",
    f"solve {DESIGNS['apart']} --json",
    "solve --design other --root 1 --config inputs/sites.toml -k 1 --json",
    "drop --design sites",
    "status --design other --json",
    f"import {RING} --root Hof --terminals 'Aue,d' --replace --json",
    "solve --design fresh --json",
]
"""One after another."""
FORMATS_AFTERWARDS = dict.fromkeys(["default", "apart", "other", "fresh"], 1)

QUERIED = "default", "apart"
QUERY_PARAMETERS = {"terminal": "lab", "link": "f1", "revision": 1}

CALLABLES = """solve read_network Engine Engine.apply Engine.improve Engine.design Network
    Network.from_columns Network.find Design Link Degraded Update""".split()  # noqa: SIM905
