import json

import pytest

from kdst_stream import InputError
from kdst_stream.adapters.export.saved import read_saved
from tests.cli.support import run

NETWORK = """\
id,from,to,cost,fee,ducts,built,owner
a,r,m,1,7,x/y,yes,us
b,r,m,2,7,y/z,no,us
c,m,t,5,7,,no,us
d,r,t,7,7,,no,us
e,t,m,9,7,,no,them
"""
FLAGS = (
    "--root r --terminals m --undirected --pay each-way --risk-groups ducts --group-separator / "
    "--existing built --avoid owner=them --column cost=cost --ignore fee --trees --disjoint link "
    "--time-limit 600"
)
LINK = {"id": "a", "source": "r", "target": "t", "cost": 1, "round": 1}
OLDEST = {"root": "r", "k": 2, "links": [LINK]}


def written(path, text):
    path.write_text(text if isinstance(text, str) else json.dumps(text))
    return path


def test_solve_and_export_write_one_format_that_reopens_whole_with_no_flag(tmp_path):
    network = written(tmp_path / "net.csv", NETWORK)
    solved = run("solve", network, *FLAGS.split(), "--json").json
    exported = run("export", network, *FLAGS.split(), "--to", "json").json
    assert solved == exported | {"seconds": solved["seconds"]}
    assert (solved["format"], solved["terminals"], solved["status"]) == (4, {"m": None}, "optimal")
    path = written(tmp_path / "design.json", solved)
    assert run("export", network, "--from-design", path, "--to", "json").json == exported
    saved = read_saved(path)
    assert saved.terms.given == set(solved["given"])
    assert saved.choices == {
        "undirected": True,
        "columns": {"cost": "cost"},
        "group_separator": "/",
        "ignore": ("fee",),
    }


def test_older_formats_get_back_the_defaults_that_they_left_out(tmp_path):
    terms = {"risk_groups": "ducts, old"}
    saved = read_saved(written(tmp_path / "d.json", OLDEST | {"format": 2, "terms": terms}))
    assert (saved.terms.pay, saved.terms.group_columns) == ("each-way", ["ducts, old"])
    assert saved.choices == {"literal": True}


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ({"format": 5, "k": "other"}, "newer than 4; upgrade"),
        ({"format": "x"}, "not a design in JSON: format"),
        ({"format": 4}, 'lacks its "terms"'),
        ({"trench": -1}, "trench= must be"),
        ({"columns": 7}, "not a design in JSON: columns"),
        ({"links": [LINK | {"round": 0}]}, "a round is from 1"),
    ],
)
def test_what_cannot_be_reopened_is_refused(tmp_path, extra, message):
    with pytest.raises(InputError, match=message):
        read_saved(written(tmp_path / "d.json", OLDEST | extra))


def test_terminals_that_an_old_file_does_not_record_are_not_guessed_wrong(tmp_path):
    network = written(tmp_path / "net.csv", "id,from,to,cost\na,r,m,1\nb,r,m,2\nc,m,t,5\n")
    links = [LINK | {"target": "m"}, LINK | {"id": "b", "target": "m", "cost": 2, "round": 2}]
    asking = (
        "phases",
        network,
        "--from-design",
        written(tmp_path / "d.json", OLDEST | {"links": links}),
    )
    refused = run(*asking)
    assert (refused.code, "--terminals" in refused.err) == (2, True)
    assert run(*asking, "--terminals", "m", "--json").json["served_in_design"] == 2
