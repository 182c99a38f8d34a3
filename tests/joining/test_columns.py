"""`make-network` applies what its lines' columns say, so that `solve` needs no flag for them."""

import pytest

from tests.cli.support import run
from tests.gis.support import road, saved, site

SITES = site("hq", 0, 0, root=True), site("school", 1000, 0)
SOUTH, NORTH = [(0, 0), (1000, 0)], [(0, 0), (0, 500), (1000, 500), (1000, 0)]


@pytest.fixture
def make(tmp_path):
    def make(routes=(), built=(), flags=(), sites=SITES):
        given = [saved(tmp_path / "routes.geojson", *sites, *routes)]
        given += ["--built", saved(tmp_path / "built.geojson", *built)] if built else []
        return run("make-network", *given, *flags, "-o", tmp_path / "net.gpkg")

    return make


@pytest.fixture
def solve(tmp_path):
    """The cost in whole km, and the school's paths."""

    def solve(*flags):
        design = run("solve", tmp_path / "net.gpkg", "--json", *flags).json
        assert not design.get("exposed")
        return round(design["cost"]), min((d["paths"] for d in design["degraded"]), default=2)

    return solve


@pytest.mark.parametrize(
    ("said", "answer"),
    [
        ({"status": "Operational"}, (0, 2)),
        ({"status": "decommissioned"}, (0, 1)),
        ({"is_failed": True}, (0, 1)),
        ({"status": "underConstruction"}, (2, 2)),
        ({"installed": 1998, "port": "1/1"}, (0, 2)),
    ],
)
def test_a_built_line_counts_by_its_state(make, solve, said, answer):
    assert make(built=[road(*SOUTH), road(*NORTH, **said)]).code == 0
    assert solve() == answer


def test_a_dead_duct_leaves_its_street(make, solve):
    make([road(*SOUTH), road(*NORTH)], [road(*SOUTH), road(*NORTH, status="retired")])
    assert solve() == (2, 2)


def test_a_planned_line_can_still_be_avoided(make, solve):
    make(built=[road(*SOUTH), road(*NORTH, status="planned")])
    assert solve("--avoid", "status=planned") == (0, 1)


def test_a_drained_line_is_a_last_resort(make, solve):
    make([road(*SOUTH, status="drained"), road(*NORTH)])
    assert solve("-k", 1)[0] == 2


@pytest.mark.parametrize("of_a_site", [False, True])
def test_an_unknown_state_is_refused_once(make, solve, of_a_site):
    amber = {"status": "amber"}
    routes = [road(*SOUTH), road(*NORTH, **({} if of_a_site else amber))]
    sites = SITES[0], site("school", 1000, 0, **(amber if of_a_site else {}))
    refusal = make(routes, sites=sites)
    assert (refusal.code, refusal.err.rstrip().endswith("--column up=")) == (2, True)
    make(routes, flags=["--column", "up="], sites=sites)
    assert solve() == (3, 2)


def test_columns_of_yes_and_no_survive_the_merging_of_lines(make, solve):
    halves = road(*NORTH[:2], duct="yes", isBuilt="no"), road(*NORTH[1:], duct="no", isBuilt="no")
    make([road(*SOUTH, duct="yes", isBuilt="yes"), *halves])
    assert solve() == (2, 2)


@pytest.mark.parametrize("flags", [["--price", 3], ["--column", "cost="]])
def test_routes_with_prices_of_their_own_need_a_word(make, flags):
    routes = [road(*SOUTH, capex=900)]
    refusal = make(routes)
    assert (refusal.code, flags[0] in refusal.err, make(routes, flags=flags).code) == (2, True, 0)


@pytest.mark.parametrize(("value", "code"), [("asphlat", 2), ("rock", 0)])
def test_a_price_that_seems_misspelt_is_refused(make, value, code):
    assert (
        make([road(*SOUTH, surface="asphalt")], flags=["--price", f"surface={value}:9"]).code
        == code
    )
