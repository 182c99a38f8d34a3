"""Write recorded/ with the release itself; see README.md."""

import json
import tempfile
from contextlib import closing
from importlib.resources import files

import kdst_stream
from tests.release import calls, client
from tests.release.client import RECORDED, answer, printed, until, watching
from tests.release.database import Database

SITES = """
CREATE (r:Site {code: 1, zone: 'north'}), (a:Site {code: 2, zone: 'north'}),
  (t:Shop {code: 3, zone: 'north', customer: true}), (far:Site {code: 4, zone: 'south'}),
  (u:Shop {code: 5, zone: 'north', customer: true, k: 3}),
  (a)-[:FIBRE {km: 4, owner: 'us'}]->(r), (a)-[:FIBRE {km: 3, owner: 'us'}]->(r),
  (a)-[:RADIO {km: 5.5, owner: 'us'}]->(t), (r)-[:FIBRE {km: 20, owner: 'us'}]->(t),
  (r)-[:FIBRE {km: 2, owner: 'us', up: false}]->(t), (r)-[:FIBRE {km: 1, owner: 'them'}]->(t),
  (r)-[:FIBRE {km: 1, owner: 'us'}]->(far), (far)-[:FIBRE {km: 1, owner: 'us'}]->(t),
  (u)-[:RADIO {km: 8, owner: 'us'}]->(t), (r)-[:OWNS]->(t)
"""


def save(name, value):
    """A line for each entry of each part, so that a reader can find one."""

    def text(part, depth):
        if depth == 2 or not part or not isinstance(part, dict | list):
            return json.dumps(part, ensure_ascii=False)
        indent = "\n" + " " * (depth + 1)
        if isinstance(part, list):
            return f"[{','.join(indent + text(entry, depth + 1) for entry in part)}]"
        pairs = (f"{indent}{text(key, 2)}: {text(entry, depth + 1)}" for key, entry in part.items())
        return f"{{{','.join(pairs)}}}"

    (RECORDED / f"{name}.json").write_text(text(value, 0) + "\n", "utf-8")


def record_files():
    for name, arguments in calls.EXPORTS.items():
        printed(f"export {arguments} --output recorded/{name}.json")
        for suffix in "csv", "graphml":
            printed(f"export {calls.SAVED[name]} --output recorded/{name}.{suffix}")
    (RECORDED / "campus-solved.json").write_text(printed(f"solve {calls.CAMPUS} --json"))


def record_interface():
    save("commands", client.commands())
    signatures = {
        name: [
            {"name": p.name, "positional": p.kind != p.KEYWORD_ONLY, "needed": p.default is p.empty}
            for p in client.parameters(name).values()
        ]
        for name in client.CALLABLES
    }
    save("python", {"__all__": kdst_stream.__all__} | signatures)


def fill(database, folder):
    """One design is solved, one's watcher is stopped after a `set_k`, and one's is killed."""
    printed(f"import {calls.CAMPUS}")
    printed(f"import {calls.RING} --node-label Town --link-type ROAD")
    database.run(SITES)
    printed(f"solve {calls.DESIGNS['sites']}")
    with watching(f"{calls.DESIGNS['apart']} --no-improve", folder) as watcher:
        watcher.after(0)
        printed("""edit '{"op": "set_k", "k": 2}' --design apart""")
        watcher.after(1)
        watcher.process.terminate()
        watcher.process.wait()
    with watching("--no-improve --lease 2", folder) as watcher:
        watcher.after(0)
        printed("""edit '{"op": "set_cost", "id": "s2", "cost": 3.5}'""")
        watcher.after(1)
        save("metrics", {series: it["type"] for series, it in watcher.metrics().items()})
    until(lambda: json.loads(printed("status --json"))["holder"] is None)
    database.run("MATCH (l:KdstLease) WHERE l.holder IS NOT NULL SET l.holder = 'host:1:5a17ed'")


def record_cypher(database):
    def texts(folder):
        paths = sorted((files("kdst_stream.cypher") / folder).iterdir())
        return {path.stem: path.read_text() for path in paths}

    save("edits", texts("edits"))
    rows = {
        name: {"text": text}
        | {d: database.run(text, design=d, **calls.QUERY_PARAMETERS) for d in ("default", "apart")}
        for name, text in texts("queries").items()
    }
    save("queries", rows)


def main():
    record_files()
    record_interface()
    save("answers", {line: answer(line) for line in calls.SOLVING + calls.ASKING})
    with closing(Database()) as database, tempfile.TemporaryDirectory() as folder:
        assert not database.run("MATCH (node) RETURN 1 LIMIT 1"), "the database is not empty"
        fill(database, folder)
        save("database", database.dump())
        record_cypher(database)
        for name in calls.DESIGNS:
            printed(f"export --design {name} --output recorded/stored-{name}.json")
        lines = calls.READING_THE_DATABASE + calls.CHANGING_THE_DATABASE
        save("database-answers", {line: answer(line) for line in lines})


if __name__ == "__main__":
    main()
