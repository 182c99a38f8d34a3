import pytest

from kdst_stream import InputError
from tests.tables.support import links, read, wants, workbook

LINKS = [
    ["Plan for 2030"],
    [],
    [None, "From", "To", "Cost"],
    [None, "r", 7, 2.5],
    [None, 7.0, "t", 3],
]


def test_sheets_are_known_by_their_headers(tmp_path):
    data = workbook(Staff=[["id", "name"], [1, "x"]], Plan=LINKS, Wants=[["id", "k"], ["t", 3]])
    network = read(tmp_path / "net.xlsx", data)
    assert links(network) == [("r->7", "r", "7", 2.5), ("7->t", "7", "t", 3)]
    assert (wants(network), len(network.nodes)) == ({"t": 3}, 3)


def test_a_number_shown_with_leading_zeros_keeps_them(tmp_path):
    data = workbook([("C4", "000"), ("B5", "000")], Plan=LINKS)
    assert read(tmp_path / "net.xlsx", data).nodes == ["r", "007", "t"]


def test_numbers_keep_their_value_beside_text_with_a_decimal_comma(tmp_path):
    data = workbook(Plan=[["from", "to", "cost"], ["r", "a", 1.234], ["r", "b", "2,5"]])
    assert read(tmp_path / "net.xlsx", data).cost.tolist() == [1.234, 2.5]


def test_two_sheets_of_links_need_a_choice(tmp_path):
    data = workbook(Old=LINKS, New=LINKS[:4])
    with pytest.raises(InputError, match=r"'Old', 'New' .* --sheet"):
        read(tmp_path / "net.xlsx", data)
    assert len(read(tmp_path / "net.xlsx", data, sheet="New").link_ids) == 1


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (workbook(Plan=[*LINKS, [None, "r", "t", -1]]), "sheet 'Plan', row 6: a cost must be"),
        (workbook(Plan=[*LINKS, [None, "r", "t", "=D4"]]), "row 6: the cost is missing"),
        (workbook(Plan=[["a", "b"]]), "no header"),
        (workbook(Plan=LINKS)[:900], "not a readable .xlsx workbook"),
    ],
    ids=["negative", "formula never computed", "no header", "cut short"],
)
def test_a_bad_workbook_is_refused(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path / "net.xlsx", data)
