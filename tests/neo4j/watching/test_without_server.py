"""The parts of the adapter that need no server."""

import base64

import pytest

from kdst_stream.adapters.neo4j.connection.probe import CommitCount, last_transaction
from kdst_stream.adapters.neo4j.connection.settings import GraphMapping, merge_settings
from tests.cli.support import run


def bookmark(number):
    return "FB:" + base64.b64encode(b"\x91\xcc\x10" + bytes(16) + number + b"\x90").decode()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (bookmark(b"\x16"), 22),
        (bookmark(b"\xc9\x04\x00"), 1024),
        (bookmark(b"\xcb" + (2**40).to_bytes(8)), 2**40),
        (bookmark(b"\xc9\x04"), None),
        ("FB:not base64", None),
        ("", None),
    ],
)
def test_a_bookmark_is_decoded_or_given_up_on(text, expected):
    assert last_transaction(text) == expected


def marked():
    count = CommitCount()
    count.observe(before=10, counted=4, after=10)
    count.mark()
    return count


def test_a_commit_that_races_with_the_probe_is_not_foreign():
    count = marked()
    count.observe(before=10, counted=4, after=11)
    assert (count.foreign, count.is_undecided) == (False, True)
    count.observe(before=11, counted=5, after=11)
    assert (count.foreign, count.is_undecided) == (False, False)


def test_a_foreign_commit_cannot_hide_among_steady_journalled_ones():
    count = marked()
    for step in range(50):
        count.observe(before=11 + 3 * step, counted=7 + 3 * step, after=14 + 3 * step)
    assert count.foreign


def test_later_settings_win_role_by_role():
    mapping = merge_settings(
        {
            "file": {"node_label": "A", "properties": {"cost": "km", "up": "ok"}},
            "options": {"node_label": "B", "properties": {"cost": "fee"}, "where": {"lit": True}},
        }
    )
    assert (mapping.node_label, mapping.where) == (["B"], {"lit": "true"})
    assert (mapping.properties.cost, mapping.properties.up) == ("fee", "ok")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--node-label", "A\\u0060"], "backslash"),
        (["--link-type", "KDST_EDGE"], "reserved"),
        (["--property", "price=km"], "properties.price: unknown; choose from node_id"),
        (["--where", "north"], "--where takes"),
        (["--link-label", "Circuit"], "needs two link types"),
        (["--config", __file__], "not TOML"),
    ],
)
def test_bad_settings_are_named(flags, cause):
    result = run("status", *flags)
    assert result.code == 2
    assert cause in result.err


def test_a_password_in_the_uri_is_refused_and_not_shown(monkeypatch):
    monkeypatch.setenv("NEO4J_URI", "bolt://neo4j:secret@127.0.0.1:1")
    result = run("status")
    assert result.code == 2
    assert "secret" not in result.err


def test_with_no_database_it_says_how_to_get_one(monkeypatch, tmp_path):
    monkeypatch.delenv("NEO4J_URI", raising=False)
    monkeypatch.setenv("KDST_DB_DIR", str(tmp_path))
    result = run("status")
    assert result.code == 1
    assert "db start" in result.err


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"undirected": False, "properties": {"cost": "cost", "up": ""}},
        {"mirrors": "merge", "repeats": "keep", "ignore": ["status"], "exact_names": True},
        {"listing": "merge", "port_type": "HAS", "properties": {"node_up": "lit"}},
    ],
)
def test_settings_are_stored_with_what_was_chosen(settings):
    mapping = GraphMapping(**settings)
    again = GraphMapping.from_stored(mapping.stored(), literal=False)
    assert (again.model_dump(), again.said()) == (mapping.model_dump(), mapping.said())
