"""A program written against what this release added to the Python API."""

import json
import pickle

import pytest

import kdst_stream
from kdst_stream import Engine, Exposed, Late, Network, Site, ask
from tests.release.at_1d28353.calls import CITY, EVERY_TERM, JUDGED, SAVED
from tests.release.compare import COLOURING, LABELLING, TIMINGS, assert_covers
from tests.release.releases import Release

RELEASE = Release("1d28353")
INPUTS, RECORDED = RELEASE.folder / "inputs", RELEASE.folder / "recorded"
JUDGING = {"risk_groups": "ducts", "delay": "ms", "max_delay": 12}
TERMS = {"roots": ["studio", "backup"], "terminals": ["tower", "island"], "site_cost": "rent"}


@pytest.fixture
def city():
    nodes = INPUTS / "city-nodes.csv"
    return kdst_stream.read_network(INPUTS / "city.csv", nodes=nodes, undirected=True)


def released(line):
    return RELEASE.recorded("answers")[line]["stdout"][-1]


def as_json(answer):
    return json.loads(json.dumps(answer.to_dict()))


def test_a_design_under_every_term(city):
    design, then = kdst_stream.solve(city, **TERMS, **JUDGING), RELEASE.recorded("every-solved")
    del then["seconds"], then["format"], then["terms"]  # only files have these
    assert_covers(as_json(design), then, LABELLING)
    assert (design.root, list(design.roots), design.pay) == ("studio", TERMS["roots"], "each-way")
    for kind, entries in (Site, "sites"), (Exposed, "exposed"), (Late, "late"):
        assert list(kind._fields) == list(then[entries][0])
        assert sorted(getattr(design, entries)) == sorted(kind(**it) for it in then[entries])
    assert design.to_networkx().nodes["north"]["cost"] == 53
    assert pickle.loads(pickle.dumps(design)) == design


def test_an_engine_takes_the_edits_of_the_terms(city):
    engine = Engine(city, **TERMS, **JUDGING)
    update = engine.apply(map(json.loads, (INPUTS / "edits.jsonl").read_text().splitlines()))
    line = f"watch {CITY} {EVERY_TERM} --edits inputs/edits.jsonl --batch 4 --no-improve --json"
    then = {key: value for key, value in released(line).items() if key != "design"}
    assert_covers(as_json(update), then, TIMINGS | LABELLING)
    assert all(hasattr(update, key) for key in then)
    engine.improve(60, change_cost=10_000)
    assert engine.questions().design.cost == update.cost


def test_questions_about_a_saved_design_have_the_fields_of_their_commands(city):
    questions, ring = ask(RECORDED / "ring.json", city, **JUDGING), f"{SAVED['ring']} {JUDGED}"
    answers = {
        f"paths Türmchen {ring} --json": (kdst_stream.Paths, questions.paths("tower")),
        f"explain island {ring} --json": (kdst_stream.Bottleneck, questions.explain("island")),
        f"risks {ring} --top 0 --json": (kdst_stream.Risks, questions.risks(top=None)),
        f"trees {ring} --json": (kdst_stream.Trees, questions.trees()),
    }
    for line, (kind, answer) in answers.items():
        assert isinstance(answer, kind)
        assert_covers(as_json(answer), released(line), COLOURING, line)
        assert set(answer._fields) >= released(line).keys()

    outcome = questions.what_if(fail_groups=["high-st"])
    then = released(f"what-if {ring} --fail-group high-st --json")
    assert_covers(as_json(outcome), then, TIMINGS | LABELLING)
    assert (outcome.losses[0].after, outcome.repair.cost) == (0, then["cost"])
    assert outcome.price == sum(it.cost for it in [*outcome.links_bought, *outcome.sites_opened])


def test_questions_about_a_solved_design(city):
    ring = kdst_stream.solve(city, "studio", terminals=["tower"], pay="once")
    questions = ask(ring, city, risk_groups="ducts", delay="ms")
    assert questions.risks().groups[0][:4] == ("high-st", 2, 1, 1)
    assert sorted(questions.paths("Türmchen").delays) == [5, 5.75]
    trees = questions.trees()
    pairs = zip(trees.red, trees.blue, strict=True)
    upstream = {red.target: {red.source, blue.source} for red, blue in pairs}
    assert upstream == {"north": {"studio"}, "east": {"studio"}, "tower": {"north", "east"}}


@pytest.mark.filterwarnings("ignore:merged")
def test_networks_bring_columns_for_the_terms_and_may_have_mirrors():
    network = Network.from_columns(
        [0, 0, 1], [1, 2, 2], [1.0, 5.0, 1.5],
        link_columns={"duct": ["a", "a;b", ["b"]]}, node_columns={"rent": {1: 4}},
    )  # fmt: skip
    design = kdst_stream.solve(network, 0, terminals=[2], site_cost="rent", risk_groups="duct")
    assert (design.cost, list(design.sites), design.exposed[0].paths) == (11.5, [("1", 4)], 0)
    for mirrors, cost in ("merge", 19), ("keep", 16):
        read = kdst_stream.read_network(
            INPUTS / "mirrored.csv", undirected=True, mirrors=mirrors, format="csv"
        )
        assert kdst_stream.solve(read, "r", terminals=["t"]).cost == cost
