"""Sheets with more than one table."""

import pytest

from tests.files.support import advised, ends, read, solving, warned, workbook

RING = [["hq", "a", 4], ["a", "b", 5], ["b", "hq", 6]]
LINKS = [["from", "to", "cost"], *RING]
NODES = [["site", "lat", "lon", "terminal"], ["hq", 1, 2, "no"], ["a", 3, 4, "yes"]]
DEMANDS = [["source", "dest", "traffic"], ["hq", "b", 10]]


def csv(rows, blank=""):
    return "".join((",".join(map(str, row)) or blank) + "\n" for row in rows)


@pytest.fixture(params=[csv, lambda rows: csv(rows, ",,\r"), lambda rows: workbook(Plan=rows)])
def sheet(request):
    return request.param


def test_links_under_unknown_names_are_not_skipped_as_a_title(tmp_path, sheet):
    rows = [["Fibres"], ["von", "nach", "cost"], *RING, [], ["Demands"], *DEMANDS]
    solve = solving(tmp_path / "net", sheet(rows))
    refusal = solve()
    assert refusal.code == 2
    upper, lower = (advised(part, "--column") for part in refusal.err.split(";"))
    assert solve(f"{upper} --undirected --pay once").json["cost"] == 15
    assert solve(lower).json["cost"] == 1


@pytest.mark.parametrize(
    "rows",
    [
        [*LINKS, [], *NODES],
        [*LINKS, [], [], *DEMANDS],
        [*LINKS, [], ["Contacts"], [], ["who", "phone"], ["Ann", 123]],
        [*NODES, [], *LINKS],
    ],
)
def test_another_table_is_left_out_with_a_warning(tmp_path, sheet, rows):
    network = read(tmp_path / "net", sheet(rows))
    assert ends(network) == list(map(tuple, RING))
    assert ["is not read" in warning for warning in warned(network)] == [True]


def test_facts_above_and_a_gap_within_make_no_other_table(tmp_path, sheet):
    facts = [["Author", "Ann"], ["Year", 2031], ["State", "draft"], []]
    network = read(tmp_path / "net", sheet([*facts, *LINKS[:2], [], LINKS[0], [], *LINKS[2:]]))
    assert (ends(network), warned(network)) == (list(map(tuple, RING)), [])
