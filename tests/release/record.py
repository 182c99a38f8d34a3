"""Write a release's recorded/ with that release itself; see README.md."""

import json
import re
import sys
import tempfile
from contextlib import chdir, closing
from pathlib import Path

import kdst_stream
from tests.release import names
from tests.release.client import answer, printed
from tests.release.database import Database
from tests.release.releases import Release

CHECKOUT = Path(kdst_stream.__file__).parents[1]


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
    for name, network in calls.NETWORKS.items():
        problem = f"{network} {calls.TERMS[name]}"
        printed(f"export {problem} -o recorded/{name}.json")
        Path(f"recorded/{name}-solved.json").write_text(printed(f"solve {problem} --json"))
        for suffix in calls.DRAWN.get(name, ()):
            saved = f"{network} --from-design recorded/{name}.json"
            printed(f"export {saved} -o recorded/{name}.{suffix}")


def record_database(calls, database):
    save("database", database.dump())
    lines = ["window list --json"]
    for name in calls.DESIGNS:
        printed(f"export --design {name} -o recorded/stored-{name}.json")
        lines += [f"{verb} --design {name} --json" for verb in ("status", "verify", "history")]
    save("database-answers", {line: answer(line) for line in lines})


def record_cypher(calls, database):
    def texts(folder):
        paths = sorted((CHECKOUT / "cypher" / folder).iterdir())
        return {path.stem: path.read_text() for path in paths}

    save("edits", texts("edits"))
    rows = {
        name: {"text": text}
        | {d: database.run(text, design=d, **calls.QUERY_PARAMETERS) for d in calls.QUERIED}
        for name, text in texts("queries").items()
    }
    save("queries", rows)


def record_names(calls, metrics):
    """The flags that `--help` shows, and the other names that the user docs show as code."""
    pages = [page for page in CHECKOUT.glob("docs/*.md") if page.name != "code.md"]
    docs = "\n".join(page.read_text("utf-8") for page in pages)
    words = set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`.*?`", docs, re.DOTALL))))
    words.remove("of")  # a word in the examples' output, and by chance a private constructor

    def shown(names):
        return [name for name in names if words.issuperset(re.findall(r"\w+", name))]

    lines = calls.JSON_OF_FILES + calls.JSON_OF_NEO4J
    members = {name: shown(sorted(names.members(name))) for name in kdst_stream.__all__}
    members["Network"] = ["from_columns"]  # its fields only share their names with keywords
    found = {
        "commands": names.commands(),
        "json": {line: shown(sorted(names.json_keys(line))) for line in lines},
        "metrics": metrics,
        "members": members,
        "signatures": {name: shown(names.signature(name)) for name in names.callables(members)},
    }
    save("names", found)


def record(release):
    Path("recorded").mkdir()  # so what has been recorded is never written over
    record_files(release.calls)
    with closing(Database()) as database, tempfile.TemporaryDirectory() as folder:
        assert not database.run("MATCH (node) RETURN 1 LIMIT 1"), "the database is not empty"
        metrics = release.module("filling").fill(database, folder)
        record_database(release.calls, database)
        record_cypher(release.calls, database)
        record_names(release.calls, metrics)


if __name__ == "__main__":
    release = Release(sys.argv[1])
    with chdir(release.folder):
        record(release)
