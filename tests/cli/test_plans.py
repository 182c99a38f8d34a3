"""The planner's year: an audit, a budget, a plan that outlives its map, and the hand-over."""

import csv
import json

import openpyxl
import pytest
from hypothesis import given, settings

import kdst_stream
from kdst_stream.analysis.audit import audit
from tests.cli.support import AWKWARD_NAMES, run, write_awkward_network
from tests.gis.support import joined, layer, road, saved, site
from tests.strategies import models_with_terms

LINKS = """id,source,target,cost,km,built,srlg
ra,r,a,10,100,yes,
ab,a,b,10,100,yes,
br,b,r,10,100,yes,
bc,b,c,5,50,yes,
cd,c,d,3,30,yes,
dr,d,r,20,200,no,
ca,c,a,4,40,no,
ce,c,e,2,20,no,
"""
TERMS = "--undirected", "--root", "r", "--terminals", "*"


@pytest.fixture
def ring(tmp_path):
    (path := tmp_path / "ring.csv").write_text(LINKS)
    return path


def plan(path, *flags):
    made = path.with_name(f"plan{len(list(path.parent.iterdir()))}.json")
    made.write_text(json.dumps(run("solve", path, *TERMS, *flags, "--json").json))
    return made


def by_terminal(answer):
    return {entry["terminal"]: entry for entry in answer["terminals"]}


def test_an_audit_tells_who_hangs_on_what(ring):
    today = by_terminal(run("audit", ring, *TERMS, "--json").json)
    assert {t: x["paths"] for t, x in today.items()} == {"e": 0, "d": 1, "c": 1, "a": 2, "b": 2}
    assert list(today)[:3] == ["e", "d", "c"]
    assert ([x["id"] for x in today["d"]["weak"]], today["d"]["weak_km"]) == (["cd", "bc"], 80)
    assert today["d"]["minutes_a_year"] == pytest.approx(80 * 3 * 12 * 60 / 1000, rel=0.01)
    assert "after" not in today["d"]
    told = run("audit", ring, *TERMS, "--strict")
    assert (told.code, "80 km: c to d, b to c" in told.out) == (3, True)


def test_after_a_plan_is_as_an_audit_once_that_is_built(ring):
    after = by_terminal(run("audit", ring, "--from-design", plan(ring), "--json").json)
    ring.write_text(LINKS.replace("200,no", "200,yes").replace("20,no", "20,yes"))
    for terminal, entry in by_terminal(run("audit", ring, *TERMS, "--json").json).items():
        assert after[terminal]["after"]["paths"] == entry["paths"]
        assert after[terminal]["after"]["minutes_a_year"] == pytest.approx(entry["minutes_a_year"])


@settings(max_examples=40)
@given(models_with_terms(standing=True))
def test_an_audit_counts_the_paths_that_networkx_does(model):
    model.states, model.rent = {}, None
    built = {id for id, is_built in (model.existing or {}).items() if is_built}
    arcs = [arc for arc in model.arcs() if arc[0] in built or not built]
    for entry in audit(model.problem(), None).terminals:
        assert entry.paths == min(entry.wanted, model.paths(arcs, entry.terminal))
        for kind, id in entry.weak if entry.paths == 1 else ():
            if kind == "link":
                assert not model.paths([arc for arc in arcs if arc[0] != id], entry.terminal)


def test_every_question_counts_the_built_links_that_a_design_does_not_need(ring):
    asked = ring, "--from-design", plan(ring, "-k", 1), "--json"
    assert len(json.loads(asked[2].read_text())["links"]) == 5
    downtime = by_terminal(run("availability", *asked).json)
    assert downtime["a"]["minutes_a_year"] < 1
    assert {x["id"] for x in run("risks", *asked).json["links"]} == {"bc", "cd", "ce"}
    assert run("what-if", *asked, "--fail-link", "ra").json["losses"] == []


def test_phases_order_the_best_design_for_a_budget_and_tell_the_downtime(ring):
    answer = run("phases", ring, *TERMS, "--budget", 7, "--json").json
    assert {x["terminal"]: x["paths"] for x in answer["at_start"]} == {
        "a": 2,
        "b": 2,
        "c": 1,
        "d": 1,
    }
    assert [step["links"][0]["id"] for step in answer["steps"]] == ["ce", "ca"]
    before, last = (step["minutes_a_year"] for step in answer["steps"])
    assert last == pytest.approx((30 + 20) * 2.16 / 5, rel=0.02)
    assert before > answer["minutes_a_year_at_start"] > last
    cut = run("phases", ring, "--from-design", plan(ring), "--budget", 7, "--json").json
    assert (cut["design_cost"], len(cut["steps"])) == (22, 1)


def test_a_saved_budget_keeps_its_value_and_a_repair_buys_no_more_than_it_had(ring):
    small = plan(ring, "--budget", 4)
    again = run("export", ring, "--from-design", small, "--to", "json").json
    assert (again["value"], again["value_bound"], again["status"], again["cost"]) == (
        7,
        7,
        "optimal",
        2,
    )
    assert (
        run("what-if", ring, "--from-design", small, "--fail-link", "ab", "--json").json["price"]
        == 4
    )
    refusal = run("watch", ring, *TERMS, "--budget", 4, "--edits", "/dev/null")
    assert (refusal.code, "--budget=" in refusal.err) == (2, True)


def test_plans_side_by_side(ring):
    plans = plan(ring, "--budget", 6), plan(ring)
    answer = run("compare", *plans, "--network", ring, "--json").json
    small, whole = answer["plans"]
    assert [(x["cost"], x["new_km"], x["protected"]) for x in (small, whole)] == [
        (6, 60, 3),
        (22, 220, 4),
    ]
    assert (answer["shared_links"], whole["protects_beyond_all"]) == (["ce"], ["d"])
    assert small["minutes_a_year"] > whole["minutes_a_year"]
    assert (
        kdst_stream.compare(plans, kdst_stream.read_network(ring, undirected=True)).to_dict()
        == answer
    )
    alone = run("compare", *plans, "--json").json["plans"]
    assert [(x["new_km"], x["protected"], x["minutes_a_year"]) for x in alone] == [
        (60, 3, None),
        (220, 4, None),
    ]
    assert "--network" in run("compare", *plans).out
    assert run("compare", plans[0]).code == 2


def sheets(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


@pytest.mark.parametrize("pay", ["once", "each-way"])
def test_a_bill_has_each_thing_once_and_adds_up(ring, tmp_path, pay):
    (nodes := tmp_path / "nodes.csv").write_text("id,name,rent\nd,Dale,7\n")
    asked = ring, *TERMS, "--nodes", nodes, "--site-cost", "rent", "--pay", pay
    cost = run("solve", *asked, "--json").json["cost"]
    assert run("export", *asked, "-o", tmp_path / "plan.xlsx").code == 0
    book = sheets(tmp_path / "plan.xlsx")
    rows = [dict(zip(book["Build"][0], row, strict=True)) for row in book["Build"][1:]]
    assert len({row["id"] for row in rows}) == len(rows)
    assert sum(row["cost"] for row in rows) == cost == book["Totals"][-1][3]
    assert all(row["phase"] and row["cost"] == row["unit price"] * (row["km"] or 1) for row in rows)
    assert "Dale" in {row[end] for row in rows for end in ("from", "to")}
    table = list(csv.DictReader(run("export", *asked).out.splitlines()))
    assert (
        sum(float(row["km"]) for row in table if row["existing"] == "false")
        == book["Totals"][-1][2]
    )


def test_names_stay_text_in_a_workbook(tmp_path):
    path = write_awkward_network(tmp_path / "net.json")
    for command in "export", "audit":
        assert run(command, path, "-o", tmp_path / "out.xlsx").code == 0
        cells = [x for row in openpyxl.load_workbook(tmp_path / "out.xlsx").active for x in row]
        assert "f" not in {cell.data_type for cell in cells}
        assert {*AWKWARD_NAMES[:8]} <= {cell.value for cell in cells}


STREETS = [road((x, 0), (x, 300), (x, 600)) for x in (0, 500, 1000)]
STREETS += [road((0, y), (500, y), (1000, y)) for y in (0, 300, 600)]
SITES = [site("hq", 0, 0), site("school", 1000, 300)]


def town(folder, *sites, **keywords):
    return joined(
        saved(folder / "streets.json", *STREETS),
        sites=saved(folder / "sites.json", *sites),
        **keywords,
    )


def test_a_plan_outlives_a_site_that_cuts_its_street_and_new_prices(tmp_path):
    first = kdst_stream.solve(town(tmp_path, *SITES), "hq")
    more = kdst_stream.solve(town(tmp_path, *SITES, site("clinic", 200, -20), price=3), keep=first)
    assert (more.dropped, [link.target for link in more.added], more.degraded) == (
        [],
        ["clinic"],
        [],
    )
    assert more.cost == pytest.approx(3 * (first.cost + 0.02), abs=0.01)
    less = kdst_stream.solve(town(tmp_path, *SITES), keep=more)
    assert ([link.target for link in less.dropped], less.added) == (["clinic"], [])


def test_a_plan_changes_only_for_a_saving_that_pays(ring):
    first = plan(ring)
    ring.write_text(LINKS + "da,d,a,17,170,no,\nfe,f,e,1,10,no,\n")
    for change_cost, added, dropped in (1, {"da", "fe"}, {"dr"}), (2, {"fe"}, set()):
        design = run("solve", ring, "--keep", first, "--change-cost", change_cost, "--json").json
        assert [{x["id"] for x in design[name]} for name in ("added", "dropped")] == [
            added,
            dropped,
        ]
        assert len(design["kept"]) + len(design["added"]) == len(design["links"])
    assert (
        "adds 1 for 1, and drops 0" in run("solve", ring, "--keep", first, "--change-cost", 2).out
    )
    assert run("solve", ring, *TERMS, "--change-cost", 2).code == 2


def test_python_hands_over_what_the_commands_do(tmp_path):
    network = town(tmp_path, *SITES)
    questions = kdst_stream.ask(design := kdst_stream.solve(network, "hq"), network)
    frame = questions.to_geopandas()
    assert (frame.crs, frame["cost"].sum()) == ("EPSG:4326", pytest.approx(design.cost))
    assert frame.to_crs(frame.estimate_utm_crs()).length.sum() == pytest.approx(2600, rel=0.01)
    assert {"hq", "school"} <= set(questions.to_geopandas("nodes")["id"])
    questions.export(tmp_path / "plan.gpkg", phases=True)
    assert {row["phase"] for row in layer(tmp_path / "plan.gpkg", "links")} == {1, 2}
    assert questions.report(tmp_path / "plan.html", downtime=True).terminal_count == 1
    assert "school" in (tmp_path / "plan.html").read_text("utf-8")


@pytest.mark.filterwarnings("ignore:.*line.json")
@pytest.mark.parametrize("suffix", ["csv", "json", "geojson", "gpkg", "kml"])
def test_an_audit_is_written_as_a_table_or_a_map(tmp_path, suffix):
    stops = [site(name, east, 0) for name, east in zip("rab", (0, 500, 1000), strict=True)]
    line = kdst_stream.read_network(
        saved(tmp_path / "line.json", *stops, road((0, 0), (500, 0)), road((500, 0), (1000, 0)))
    )
    kdst_stream.audit(line, "r", terminals="*", output=(path := tmp_path / f"audit.{suffix}"))
    if suffix == "gpkg":
        assert sorted(row["terminals"] for row in layer(path, "weak_links")) == [1, 2]
        assert [row["paths"] for row in layer(path, "terminals")] == [1, 1]
    else:
        assert "weak_km" in path.read_text("utf-8")
