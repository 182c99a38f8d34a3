"""Write a release's recorded/ with that release itself; see README.md."""

import json
import sys
import tempfile
from contextlib import chdir, closing
from importlib.resources import files
from pathlib import Path

import kdst_stream
from tests.release import client
from tests.release.client import answer, printed
from tests.release.database import Database
from tests.release.releases import Release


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

    Path("recorded", f"{name}.json").write_text(text(value, 0) + "\n", "utf-8")


def record_files(calls):
    for name, arguments in calls.EXPORTS.items():
        printed(f"export {arguments} --output recorded/{name}.json")
        for suffix in calls.EXPORTED_AS:
            printed(f"export {calls.SAVED[name]} --output recorded/{name}.{suffix}")
        Path(f"recorded/{name}-solved.json").write_text(printed(f"solve {arguments} --json"))


def record_interface(calls):
    save("commands", client.commands())
    signatures = {
        name: [
            {"name": p.name, "positional": p.kind != p.KEYWORD_ONLY, "needed": p.default is p.empty}
            for p in client.parameters(name).values()
            if p.kind != p.VAR_KEYWORD
        ]
        for name in calls.CALLABLES
    }
    save("python", {"__all__": kdst_stream.__all__} | signatures)


def record_cypher(calls, database):
    def texts(folder):
        paths = sorted((files("kdst_stream.cypher") / folder).iterdir())
        return {path.stem: path.read_text() for path in paths}

    save("edits", texts("edits"))
    rows = {
        name: {"text": text}
        | {d: database.run(text, design=d, **calls.QUERY_PARAMETERS) for d in calls.QUERIED}
        for name, text in texts("queries").items()
    }
    save("queries", rows)


def record(release):
    calls = release.calls
    Path("recorded").mkdir()  # so what has been recorded is never written over
    record_files(calls)
    record_interface(calls)
    save("answers", {line: answer(line) for line in calls.SOLVING + calls.ASKING})
    with closing(Database()) as database, tempfile.TemporaryDirectory() as folder:
        assert not database.run("MATCH (node) RETURN 1 LIMIT 1"), "the database is not empty"
        save("metrics", release.module("filling").fill(database, folder))
        save("database", database.dump())
        record_cypher(calls, database)
        for name in calls.DESIGNS:
            printed(f"export --design {name} --output recorded/stored-{name}.json")
        lines = calls.READING_THE_DATABASE + calls.CHANGING_THE_DATABASE
        save("database-answers", {line: answer(line) for line in lines})


if __name__ == "__main__":
    release = Release(sys.argv[1])
    with chdir(release.folder):
        record(release)
