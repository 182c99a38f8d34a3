import pytest

from tests.cli.support import CAMPUS, EXAMPLES, run


@pytest.fixture
def checked(tmp_path):
    def check(text, *flags):
        (path := tmp_path / "net.csv").write_text(text)
        return run("check", path, *flags, "--json").json

    return check


def test_a_sound_network_is_described_and_passes():
    result = run("check", EXAMPLES / "scotland.xlsx", "--strict")
    assert result.code == 0
    for said in (
        "61 undirected links",
        "'Cost (GBP k)'",
        "Edinburgh",
        "'Role'",
        "nothing looks wrong",
    ):
        assert said in result.out


def test_the_json_has_the_facts_and_the_notes(checked):
    text = "from,to,Length (m),owner\nr,t,1,x\nt,r,1,x\n"
    facts = checked(text, "--root", "r", "--terminals", "t", "--undirected")
    assert facts.pop("source").endswith("net.csv")
    assert facts.pop("notes")[0].startswith("merged 1 pair")
    assert facts == {
        "nodes": 2, "links": 1, "undirected": 1, "direction_from": "--undirected",
        "mirrors_merged": 1, "cost_column": "Length (m)", "cost_unit": "m", "roots": ["r"],
        "terminals": 1, "terminals_from": "as named", "unused_columns": ["owner"], "findings": [],
    }  # fmt: skip


@pytest.mark.parametrize(
    ("rows", "flags", "topic", "message"),
    [
        ("\nr,t,1\nt,r,1", "--root r --terminals t", "mirrors", "use --undirected"),
        (",id\nr,t,1,a\nr,t,1,b", "--root r", "mirrors", "'a' and 'b'"),
        ("\nr,t,1\nr,T,1", "--root r", "names", "'t' and 'T'"),
        (
            "\nr,t,1\nx,y,1",
            "--root r",
            "reach",
            "with 1 terminal, unreachable from the root: 'x', 'y'",
        ),
        ("\nr,t,1\nr,u,1\nx,y,1", "", "reach", "'x', 'y'"),
        ("\nr,t,1\na,t,1\nb,a,1\nc,r,1\nd,c,1", "--root r", "direction", "towards the root from 2"),
        (",RTT\nr,t,1,4", "--root r", "columns", "--delay RTT"),
        (",built\nr,t,1,2019", "--root r", "terms", "--existing="),
        (",ms\nr,t,1,-1", "--root r --delay ms", "terms", "line 2: ms is -1"),
        ("\nr,t,1", "", "terms", "no root"),
    ],
)
def test_what_looks_wrong_is_listed(checked, rows, flags, topic, message):
    found = checked(f"from,to,cost{rows}", *flags.split())["findings"]
    assert [
        finding for finding in found if finding["topic"] == topic and message in finding["text"]
    ]


def test_strict_exits_with_3_on_a_finding():
    assert [run("check", CAMPUS[0], *strict).code for strict in ([], ["--strict"])] == [0, 3]


def test_every_run_says_what_it_read():
    assert "12 directed links from" in run("solve", *CAMPUS).err
