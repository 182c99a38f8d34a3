"""`-o` destroys nothing but what an earlier run of its command wrote."""

import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pyogrio
import pyogrio.raw
import pytest
import shapely

from kdst_stream.adapters.files import read_network
from tests.cli.support import run
from tests.gis.support import road, saved

TERMS = "-k", 1, "--time-limit", 0
SOLVE = "links.csv", "--nodes", "nodes.csv", "--root", "r", *TERMS


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links.csv").write_text("source,target,cost\nr,a,1\na,t,2\n")
    (tmp_path / "nodes.csv").write_text("id,lon,lat\nr,0,0\na,0,1\nt,1,1\n")
    saved(tmp_path / "roads.geojson", road((0, 0), (900, 0)))
    return tmp_path


def add_layer(path, name, **options):
    line = shapely.to_wkb([shapely.LineString([(0, 0), (1, 1)])])
    columns = [np.array(["r"], object), np.array(["t"], object)], ["source", "target"]
    pyogrio.raw.write(
        path, line, *columns, layer=name, geometry_type="LineString", crs="EPSG:4326", **options
    )


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as package:
        return package.execute(statement).fetchall()


def assert_refused(folder, cause, *arguments):
    before = {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}
    result = run(*arguments)
    assert (result.code, cause in result.err) == (2, True), result.err
    assert {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()} == before


@pytest.mark.parametrize("command", [["export", "--to", "csv"], ["report"]])
@pytest.mark.parametrize(
    "output", ["links.csv", "nodes.csv", "plan.json", "roots", "ends", "graph.toml", "alias"]
)
def test_no_input_is_overwritten(folder, command, output):
    for name in "plan.json", "roots", "ends", "graph.toml":
        (folder / name).write_text("mine")
    (folder / "alias").symlink_to("plan.json")
    files = "links.csv", "--nodes", "nodes.csv", "--from-design", "plan.json"
    lists = "--root", "@roots", "--terminals=@ends", "--config", "graph.toml"
    assert_refused(folder, "is an input", *command, *files, *lists, "-o", output)


@pytest.mark.parametrize("given", ["maps/lines.shp", "maps"])
def test_no_part_of_a_shapefile_is_overwritten(folder, given):
    (folder / "maps").mkdir()
    add_layer("maps/lines.shp", "lines")
    export = "export", given, "--root", "r", "--terminals", "t", *TERMS, "--to", "csv", "-o"
    for part in "dbf", "shx", "prj":
        assert_refused(folder, "a part of the input", *export, f"maps/lines.{part}")
    for _ in range(2):
        result = run(*export, "maps/lines.csv")
        assert result.code == 0, result.err


def test_a_design_joins_the_other_layers_of_a_package():
    add_layer("project.gpkg", "parcels", dataset_metadata={"author": "us"})
    parcels = sql("project.gpkg", "SELECT * FROM parcels")
    for terminal, links in ("t", 2), ("a", 1):
        assert run("export", *SOLVE, "--terminals", terminal, "-o", "project.gpkg").code == 0
        assert pyogrio.read_info("project.gpkg", "links")["features"] == links
    assert sql("project.gpkg", "SELECT * FROM parcels") == parcels
    assert set(pyogrio.list_layers("project.gpkg")[:, 0]) == {"parcels", "links", "nodes"}
    assert {*pyogrio.read_info("project.gpkg", "links")["dataset_metadata"]} == {"author", "design"}


def test_a_network_keeps_the_styles_in_its_package():
    run("make-network", "roads.geojson", "-o", "net.gpkg")
    sql("net.gpkg", "CREATE TABLE layer_styles AS SELECT 'red' AS style")
    assert run("make-network", "roads.geojson", "--price", 10, "-o", "net.gpkg").code == 0
    assert sql("net.gpkg", "SELECT * FROM layer_styles") == [("red",)]
    assert read_network("net.gpkg").cost.sum() == pytest.approx(9, rel=0.01)


def test_a_package_that_would_lose_a_layer_or_be_misread_is_refused(folder):
    add_layer("own.gpkg", "Links")
    add_layer("project.gpkg", "parcels")
    run("make-network", "roads.geojson", "-o", "net.gpkg")
    for package in "own.gpkg", "net.gpkg":
        assert_refused(folder, "did not write", "export", *SOLVE, "-o", package)
    assert_refused(folder, "did not write", "make-network", "roads.geojson", "-o", "own.gpkg")
    assert_refused(folder, "parcels", "make-network", "roads.geojson", "-o", "project.gpkg")
    assert_refused(folder, "a database", "export", *SOLVE, "--to", "csv", "-o", "project.gpkg")
    assert_refused(folder, "a database", "report", *SOLVE, "-o", "project.gpkg")


def test_an_open_package_is_refused_and_the_log_of_a_crash_is_taken_in(folder):
    def make(output):
        return run("make-network", "roads.geojson", "--price", 1000, "-o", output)

    run("make-network", "roads.geojson", "-o", "open.gpkg")
    with closing(sqlite3.connect("open.gpkg", isolation_level=None)) as gis:
        gis.execute("PRAGMA journal_mode = WAL")
        gis.execute("CREATE TABLE notes AS SELECT 'dig here' AS note")
        for part in "gpkg", "gpkg-wal":
            shutil.copy(f"open.{part}", f"crashed.{part}")
        result = make("open.gpkg")
        assert (result.code, "open in another program" in result.err) == (2, True)
    for package in "open.gpkg", "crashed.gpkg":
        assert make(package).code == 0
        assert read_network(package).cost.sum() == pytest.approx(900, rel=0.01)
        assert sql(package, "SELECT * FROM notes") == [("dig here",)]
    assert not list(folder.glob("*-wal"))
