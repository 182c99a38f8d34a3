"""The questions in Python give what the commands print, wherever the design comes from."""

import json
import subprocess
import sys

import networkx as nx
import pytest

from kdst_stream import Engine, InputError, Network, ask, read_network, solve
from tests.cli.support import EXAMPLES, run

TERMS = {"terminals": ["tower", "island"], "pay": "once"}
JUDGING = {"risk_groups": "ducts", "delay": "ms", "max_delay": 12}

pytestmark = pytest.mark.filterwarnings("ignore:.*(risk_groups|delay)=")


@pytest.fixture(scope="module")
def city():
    return read_network(EXAMPLES / "city.csv", undirected=True)


def test_answers_about_a_saved_design_are_those_of_the_commands(city, tmp_path):
    file, saved = [EXAMPLES / "city.csv", "--undirected"], tmp_path / "design.json"
    run("export", *file, "--root", "studio", "--terminals", "tower,island", "-o", saved)
    questions = ask(saved, city, **JUDGING)
    flags = "--from-design", saved, "--risk-groups", "ducts", "--delay", "ms", "--max-delay", 12
    for command, answer in {
        ("paths", "tower"): questions.paths("tower"),
        ("explain", "island"): questions.explain("island"),
        ("risks", "--top", 2): questions.risks(2),
        ("what-if", "--fail-group", "rail"): questions.what_if(fail_groups="rail"),
        ("trees",): questions.trees(),
    }.items():
        assert answer.to_dict() == run(*command, *file, *flags, "--json").json


def test_a_solved_design_brings_its_own_terms(city):
    design = solve(city, "studio", **TERMS, **JUDGING, time_limit=0)
    questions = ask(design, city)
    assert questions.design is design
    assert questions.risks().exposed == list(design.exposed)
    assert [(x.terminal, x.delay) for x in questions.risks().delays if x.late] == list(design.late)
    with pytest.raises(InputError, match="'north' is not a terminal"):
        questions.paths("north")


def test_a_design_loses_the_links_that_its_graph_has_lost():
    ring = nx.Graph()
    nx.add_cycle(ring, range(4), cost=1)
    design = solve(ring, 0, terminals=[2], time_limit=0)
    assert ask(design, ring).what_if(fail_nodes=[1]).losses == [("2", 2, 1, 1)]
    ring.remove_edge(0, 1)
    with pytest.warns(UserWarning, match="lost 1 link"):
        assert len(ask(design, ring).paths(2).paths) == 1


@pytest.mark.filterwarnings("ignore:the data has terms")
def test_a_file_that_records_no_terminals_is_given_them(city, tmp_path):
    design = solve(city, "studio", terminals=["tower"], time_limit=0)
    (saved := tmp_path / "design.json").write_text(json.dumps(design.to_dict()))
    assert len(ask(saved, city, terminals=["tower"]).paths("tower").paths) == 2


def test_an_engine_is_asked_about_the_present_and_is_not_changed():
    engine = Engine(read_network(EXAMPLES / "scotland.xlsx"), time_limit=0)
    earlier = engine.questions()
    engine.apply({"op": "remove_link", "id": "THU-KWL"})
    now, design = engine.questions(), engine.design()
    assert (len(earlier.paths("Kirkwall").paths), len(now.paths("Kirkwall").paths)) == (1, 0)
    assert now.what_if(fail_nodes=["Inverness"]).losses
    assert engine.design() == design


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (lambda design, network: ask(network, design), "expected a Design"),
        (lambda design, network: ask("absent.json", network), "absent.json"),
        (lambda *both: ask(*both, delay="ms"), "no column 'ms'"),
        (lambda *both: ask(*both).risks(-1), "top must be"),
        (lambda *both: ask(*both).what_if({"op": "explode"}), "edit 1"),
    ],
)
def test_a_bad_question_is_an_input_error(question, message):
    network = Network.from_columns("r", "t", [1])
    with pytest.raises(InputError, match=message):
        question(solve(network, "r", time_limit=0), network)


def test_importing_the_package_loads_no_solver_and_no_driver():
    script = "import sys, kdst_stream; print({'numba', 'ortools', 'neo4j'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
