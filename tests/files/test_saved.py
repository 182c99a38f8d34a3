import json

import pytest

from kdst_stream import InputError
from kdst_stream.adapters.files.saved import read_saved, write_json
from kdst_stream.model.design import Design
from kdst_stream.model.links import Link
from kdst_stream.model.terms import Terms
from kdst_stream.model.trees import TreePair
from tests.cli.support import run

OLD, NEW = Link("a", "r", "t", 0, 1, existing=True), Link("b", "r", "t", 2.5, 2)


def save(path, terms, links=(NEW,), extra=None, **fields):
    with path.open("w") as file:
        design = Design(["r"], 2, "link", 2.5, None, links, (), terms=terms, **fields)
        write_json(design, file, **extra or {})
    return json.loads(path.read_text())


def test_a_design_of_format_3_reopens_whole(tmp_path):
    terms = Terms.of("r", existing="built", protected="safe", avoid=["owner!=us"], trees=True)
    trees, path = TreePair((OLD,), (NEW,)), tmp_path / "design.json"
    assert save(path, terms, [OLD, NEW], trees=trees, drained_in_use=["b"])["format"] == 3
    saved = read_saved(path)
    assert (saved.terms, saved.links, saved.trees) == (terms, [OLD, NEW], trees)
    assert [link.existing for link in (*saved.links, *saved.trees.red)] == [True, False, True]
    assert saved.drained_in_use == ["b"]


@pytest.mark.parametrize(("terms", "expected"), [({}, None), ({"pay": "once"}, 2)])
def test_a_design_with_no_new_term_keeps_its_format(tmp_path, terms, expected):
    written = save(tmp_path / "design.json", Terms.of("r", **terms), drained_in_use=["b"])
    assert (written.get("format"), written["links"]) == (expected, [NEW._asdict()])


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ({"format": 4, "k": "other"}, "newer than 3; upgrade"),
        ({"format": "x"}, "not a design in JSON: format"),
        ({"trench": -1}, "not a design in JSON: trench"),
        ({"trees": {"red": [NEW._asdict() | {"round": 0}], "blue": []}}, "a round is from 1"),
    ],
)
def test_what_cannot_be_reopened_is_refused(tmp_path, extra, message):
    save(path := tmp_path / "design.json", Terms.of("r"), extra=extra)
    with pytest.raises(InputError, match=message):
        read_saved(path)


def test_a_design_reopens_with_the_choices_that_its_network_was_read_with(tmp_path):
    network, path = tmp_path / "net.csv", tmp_path / "design.json"
    network.write_text("from,to,cost,ducts\nr,t,1,a/b\nr,t,1,a/b\nr,u,1,a/b\nr,u,2,b/c\nr,u,9,\n")
    flags = "--root r --risk-groups ducts --repeats merge --group-separator / --trench 30"
    assert run("export", network, *flags.split(), "--method", "exact", "-o", path).code == 0
    assert read_saved(path).choices == {"repeats": "merge", "group_separator": "/", "trench": 30}
    again = run("export", network, "--from-design", path, "--to", "json")
    assert (again.json["cost"], again.json["trench"], "repaired" in again.err) == (11, 30, False)
