import pytest

from kdst_stream import EditError
from kdst_stream.adapters.edits import read_edits
from tests.cli.support import run

SPACED = '{"op": "add_link", "id": 2.0, "source": "Hub ", "target": " End", "cost": 5}\n'


def test_ids_are_trimmed_only_on_request(tmp_path):
    (path := tmp_path / "edits.jsonl").write_text("\n" + SPACED, "utf-16")
    [exact], [trimmed] = read_edits(path), read_edits(path, trim=True)
    assert (exact.source, exact.target) == ("Hub ", " End")
    assert (trimmed.id, trimmed.source, trimmed.target, trimmed.cost) == ("2", "Hub", "End", 5)


@pytest.mark.parametrize("line", ["{", "[1]", '{"op": "add_node", "id": " "}'])
def test_a_bad_line_is_refused_by_its_number(tmp_path, line):
    (path := tmp_path / "edits.jsonl").write_text(SPACED + line)
    with pytest.raises(EditError, match=r"edits\.jsonl, line 2"):
        read_edits(path, trim=True)


def test_an_edit_names_a_file_s_node_as_the_file_does(tmp_path):
    (network := tmp_path / "net.csv").write_text("from,to,cost\nHub ,End,10\n")
    (edits := tmp_path / "edits.jsonl").write_text(SPACED)
    result = run("watch", network, "--root", "Hub", "--edits", edits, "--time-limit", 0, "--json")
    assert '"cost": 15' in result.out.splitlines()[-1]


def test_a_long_id_is_cut_short_in_the_error(tmp_path):
    (network := tmp_path / "net.csv").write_text("from,to,cost\nr,t,10\n")
    (edits := tmp_path / "edits.jsonl").write_text(f'{{"op":"remove_link","id":"{"x " * 10**6}"}}')
    result = run("what-if", network, "--root", "r", "--edits", edits, "--time-limit", 0)
    assert (result.code, "remove_link" in result.err, len(result.err) < 2000) == (2, True, True)


def test_edits_may_be_in_a_code_page(tmp_path):
    (path := tmp_path / "edits.jsonl").write_text('{"op": "add_node", "id": "Łódź"}', "cp1250")
    assert read_edits(path, encoding="cp1250")[0].id == "Łódź"
