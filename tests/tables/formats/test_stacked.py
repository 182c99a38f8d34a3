"""Sheets with more than one table."""

import pytest

from kdst_stream import InputError
from tests.tables.support import advised, ends, read, solving, warned, workbook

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
    assert "--partial" in solve(upper).err
    assert solve(f"{upper} --partial --undirected --pay once").json["cost"] == 15
    assert solve(f"{lower} --column cost=").json["cost"] == 1


@pytest.mark.parametrize(
    "rows", [[*LINKS, [], *NODES], [*LINKS, [], [], *DEMANDS], [*NODES, [], *LINKS]]
)
def test_another_table_of_links_or_nodes_is_refused(tmp_path, sheet, rows):
    with pytest.raises(InputError, match=r"is not read.*--partial"):
        read(tmp_path / "net", sheet(rows))
    for settings in {"partial": True}, {"literal": True}:
        assert ends(read(tmp_path / "net", sheet(rows), **settings)) == list(map(tuple, RING))


def test_a_table_of_nodes_may_stay_once_another_file_has_them(tmp_path, sheet):
    (nodes := tmp_path / "nodes.csv").write_text(csv(NODES))
    assert len(read(tmp_path / "net", sheet([*LINKS, [], *NODES]), nodes=nodes).cost) == 3


def test_any_other_table_is_left_out_with_a_warning(tmp_path, sheet):
    rows = [*LINKS, [], ["Contacts"], [], ["who", "phone"], ["Ann", 123]]
    result = solving(tmp_path / "net", sheet(rows))("--undirected --pay once")
    assert (result.json["cost"], "is not read" in result.err) == (15, True)


def test_facts_above_and_a_gap_within_make_no_other_table(tmp_path, sheet):
    facts = [["Author", "Ann"], ["Year", 2031], ["State", "draft"], []]
    network = read(tmp_path / "net", sheet([*facts, *LINKS[:2], [], LINKS[0], [], *LINKS[2:]]))
    assert (ends(network), warned(network)) == (list(map(tuple, RING)), [])
