import csv
import io
import json
import shutil

import networkx as nx
import pytest

from kdst_stream import read_network
from tests.cli.support import AWKWARD_NAMES, CAMPUS, EXAMPLES, run, write_awkward_network
from tests.files.support import links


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
    assert not [cell for cell in cells if cell[0] in "=+-@"]


def test_networkx_reads_the_graphml():
    arguments = EXAMPLES / "scotland.xlsx", "--time-limit", "0"
    design = run("solve", *arguments, "--json").json
    graph = nx.parse_graphml(run("export", *arguments, "--to", "graphml").out)
    found = [{"source": u, "target": v, **data} for u, v, data in graph.edges(data=True)]
    assert len(found) == len(design["links"])
    assert all(link in found for link in design["links"])
    assert (graph.graph["format"], graph.graph["cost"]) == (1, design["cost"])
    kirkwall = {"label": "Kirkwall", "terminal": True, "k": 2, "paths": 1, "x": -2.96, "y": 58.98}
    assert graph.nodes["KWL"] == kirkwall


def test_json_has_a_format_and_its_terminals():
    saved = json.loads(run("export", *CAMPUS, "--to", "json").out)
    assert (saved["format"], saved["terminals"]) == (
        1,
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
    assert path.read_text().startswith("id,source,target,cost,round\n")
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o600)


@pytest.mark.parametrize(
    ("output", "message"),
    [("campus.csv", "holds the network"), ("no/d.csv", "cannot write"), ("d.txt", "--to")],
)
def test_a_bad_output_exits_with_2(tmp_path, output, message):
    network = shutil.copy(CAMPUS[0], tmp_path)
    result = run("export", network, *CAMPUS[1:], "-o", tmp_path / output)
    assert (result.code, message in result.err) == (2, True)
    assert (tmp_path / "campus.csv").read_bytes() == CAMPUS[0].read_bytes()
