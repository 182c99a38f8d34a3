"""Each release is a folder: the calls that were put to it, their inputs, and its answers."""

import json
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import pytest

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

    def __str__(self):
        return self.commit


RELEASES = [Release("6bca9fc"), Release("1d28353"), Release("3a23268")]
NEWEST = RELEASES[-1]


def each(argument, among):
    """Run a test for each release, and for each entry of the list `among` in its calls."""
    cases = [(release, it) for release in RELEASES for it in getattr(release.calls, among)]
    return pytest.mark.parametrize(("release", argument), cases, ids=str)
