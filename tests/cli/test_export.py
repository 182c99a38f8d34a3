import csv
import io
import json
import shutil

import networkx as nx
import pytest

from kdst_stream import read_network
from kdst_stream.adapters.export.saved import read_saved
from kdst_stream.model.terms import Terms
from tests.cli.support import AWKWARD_NAMES, CAMPUS, EXAMPLES, run, write_awkward_network
from tests.tables.support import links


@pytest.fixture
def awkward(tmp_path):
    return [write_awkward_network(tmp_path / "net.json"), "--time-limit", "0"]


@pytest.mark.parametrize("suffix", ["csv", "json", "graphml"])
def test_names_come_back_unchanged(awkward, tmp_path, suffix):
    assert run("export", *awkward, "-o", path := tmp_path / f"design.{suffix}").code == 0
    assert set(links(read_network(path))) == {(name, "r", name, 1) for name in AWKWARD_NAMES}


def test_no_cell_is_a_formula(awkward):
    cells = [cell for row in csv.reader(io.StringIO(run("export", *awkward).out)) for cell in row]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]


def test_networkx_reads_the_graphml():
    arguments = EXAMPLES / "scotland.xlsx", "--time-limit", "0"
    design = run("solve", *arguments, "--json").json
    graph = nx.parse_graphml(run("export", *arguments, "--to", "graphml").out)
    found = [{"source": u, "target": v, **data} for u, v, data in graph.edges(data=True)]
    assert len(found) == len(design["links"])
    assert all(link in found for link in design["links"])
    assert (graph.graph["format"], graph.graph["cost"]) == (4, design["cost"])
    kirkwall = {"label": "Kirkwall", "terminal": True, "k": 2, "paths": 1, "x": -2.96, "y": 58.98}
    assert graph.nodes["KWL"] == kirkwall


def test_json_has_a_format_and_its_terminals():
    saved = json.loads(run("export", *CAMPUS, "--to", "json").out)
    assert (saved["format"], saved["terminals"]) == (
        4,
        {"library": None, "lab": None, "gate": None},
    )


def test_a_failed_export_leaves_the_old_file(tmp_path):
    (path := tmp_path / "design.csv").write_text("old")
    assert run("export", *CAMPUS, "--root", "moon", "-o", path).code == 2
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_a_replaced_file_keeps_its_mode_and_its_links(tmp_path):
    (path := tmp_path / "private.csv").touch(0o600)
    (link := tmp_path / "design.csv").symlink_to(path)
    assert run("export", *CAMPUS, "-o", link).code == 0
    assert path.read_text().startswith("id,source,target,cost,round,")
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o600)


@pytest.mark.parametrize(
    ("output", "message"),
    [("campus.csv", "is an input"), ("no/d.csv", "cannot write"), ("d.txt", "--to")],
)
def test_a_bad_output_exits_with_2(tmp_path, output, message):
    network = shutil.copy(CAMPUS[0], tmp_path)
    result = run("export", network, *CAMPUS[1:], "-o", tmp_path / output)
    assert (result.code, message in result.err) == (2, True)
    assert (tmp_path / "campus.csv").read_bytes() == CAMPUS[0].read_bytes()


@pytest.fixture
def every_term(tmp_path):
    """t hangs on one duct and is slow; h is the only site with a rent."""
    (network := tmp_path / "net.csv").write_text(
        "id,from,to,cost,ms,ducts\na,r,h,1,1,\nb,s,h,2,1,\nc,h,t,4,9,=d\ne,h,t,8,9,=d\n"
    )
    (nodes := tmp_path / "nodes.csv").write_text(
        "id,rent,lon,lat\nh,16,1,1\nr,,0,0\ns,,0,1\nt,,2,1"
    )
    terms = "--root r,s --terminals t --pay once --site-cost rent --risk-groups ducts --delay ms"
    return [network, "--nodes", nodes, "--undirected", *terms.split(), "--max-delay", 5]


TERMS = Terms.of(
    roots=["r", "s"], terminals="t", pay="once", site_cost="rent", risk_groups="ducts",
    delay="ms", max_delay=5,
)  # fmt: skip
OF_T = {"exposed_group": "=d", "exposed_paths": 0, "late_delay": 10}


@pytest.mark.parametrize("command", [["export", "--to", "json"], ["solve", "--json"]])
def test_a_saved_design_gives_back_its_terms(every_term, tmp_path, command):
    saved = run(*command, *every_term, "--time-limit", 0).json
    (path := tmp_path / "design.json").write_text(json.dumps(saved))
    assert (saved["format"], saved["cost"], read_saved(path).terms) == (4, 31, TERMS)
    assert {link.id for link in read_saved(path).design.links} == set("abce")


def test_graphml_and_geojson_have_the_terms_sites_and_shortfalls(every_term):
    graph = nx.parse_graphml(run("export", *every_term, "--time-limit", 0, "--to", "graphml").out)
    saved = run("export", *every_term, "--time-limit", 0, "--to", "geojson").json
    points = {f["properties"]["id"]: f["properties"] for f in saved["features"]}
    assert (
        Terms.of(**json.loads(graph.graph["terms"]))
        == Terms.of(**saved["design"]["terms"])
        == TERMS
    )
    assert graph.graph["format"] == saved["design"]["format"] == 4
    for nodes in graph.nodes, points:
        assert (nodes["r"]["root"], nodes["s"]["root"], nodes["h"]["site_cost"]) == (True, True, 16)
        assert OF_T.items() <= nodes["t"].items()


def test_csv_has_a_row_for_each_link_and_its_columns_add_up(every_term):
    rows = list(csv.DictReader(io.StringIO(run("export", *every_term, "--time-limit", 0).out)))
    assert sum(float(row[name] or 0) for row in rows for name in ("cost", "site_cost")) == 31
    assert Terms.of(**json.loads(rows[0]["terms"]) | {"terminals": "t"}) == TERMS
    last = {row["id"]: row for row in rows}["e"]
    assert [last[f"target_{name}"] for name in ("k", *OF_T)] == ["2", "'=d", "0", "10"]


@pytest.mark.parametrize(("flags", "expected"), [([], "merge"), (["--mirrors", "keep"], "keep")])
def test_a_design_records_what_became_of_mirrors(tmp_path, flags, expected):
    (path := tmp_path / "net.csv").write_text("from,to,cost\nr,t,1\nt,r,1\n")
    arguments = path, "--root", "r", "--terminals", "t", "--undirected", "--time-limit", 0
    assert run("export", *arguments, *flags, "--to", "json").json["mirrors"] == expected
