"""Each release is a folder: the calls that were put to it, their inputs, and its answers."""

import json
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Release:
    commit: str

    @property
    def folder(self):
        """Its command lines are run here."""
        return HERE / f"at_{self.commit}"

    @property
    def calls(self):
        return self.module("calls")

    def module(self, name):
        return import_module(f"tests.release.{self.folder.name}.{name}")

    def recorded(self, name):
        return json.loads((self.folder / "recorded" / f"{name}.json").read_text("utf-8"))

    def assert_queries_answer(self, database, design):
        for name, query in self.recorded("queries").items():
            rows = database.run(query["text"], design=design, **self.calls.QUERY_PARAMETERS)
            assert rows == query[design], name

    def __str__(self):
        return self.commit


RELEASES = [Release(folder.name.removeprefix("at_")) for folder in sorted(HERE.glob("at_*"))]
