"""An option is declared once. Each front makes its own form of it, and spells it its own way."""

import ast
import inspect
import pydoc
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

from kdst_stream import Engine, InputError, StoredDesign, read_network, solve
from kdst_stream.api import subjects
from kdst_stream.api.database import advising_on_settings
from kdst_stream.api.keywords import READING, SEARCH, TERMS
from kdst_stream.api.reading import advising_on
from kdst_stream.cli.app import program
from kdst_stream.cli.flags import as_flag
from kdst_stream.model.network import Network
from kdst_stream.model.options import option
from kdst_stream.model.terms import Terms
from scripts.generate import FILES
from tests.cli.support import CAMPUS, run
from tests.release.names import commands

TOP = Path(__file__).parents[1]
FLAGS = {flag.rstrip("=") for flags in commands().values() for flag in flags if flag[0] == "-"}
SOLVE = program().commands["solve"]
HELP = {function: pydoc.render_doc(function) for function in (solve, Engine)}
ARROW = nx.DiGraph([("r", "t", {"cost": 1})])


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_what_is_generated_is_current(path):
    assert path.read_text("utf-8") == FILES[path](), "run python scripts/generate.py"


def test_a_usage_line_brackets_what_is_optional_once():
    assert "load [OPTIONS] [FEEDS] [FILE]" in run("load", "--help").out
    assert "make-network [OPTIONS] [ROUTES]... " in run("make-network", "--help").out


def writes_a_command(node):
    return isinstance(node, ast.FunctionDef) and "['kdst-stream', " in ast.unparse(node)


def strings_of(path):
    """All but docstrings, and those of a function that writes a whole command for the shell."""
    tree = ast.parse(path.read_text("utf-8"))
    tree.body = [node for node in tree.body if not writes_a_command(node)]
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Constant)
            and isinstance(node.value, str)
            and node not in docstrings
        ):
            yield node


def test_no_string_below_the_command_line_names_a_flag():
    paths = [*TOP.glob("kdst_stream/**/*.py"), *TOP.glob("adapters/**/*.py")]
    named = [
        f"{path.relative_to(TOP)}:{string.lineno}: {flag}"
        for path in paths
        if TOP / "kdst_stream" / "cli" not in path.parents
        for string in strings_of(path)
        for flag in FLAGS.intersection(re.findall(r"(?<![\w-])--[a-z][a-z-]*", string.value))
    ]
    assert not named


WITHOUT_FLAGS = ["rate", "priority", "capacity", "labels", "ports"]


def test_every_term_is_offered_and_stored():
    assert [term.name for term in TERMS] + WITHOUT_FLAGS == list(Terms().to_dict())


@pytest.mark.parametrize("name", [each.name for each in (*TERMS, *READING, *SEARCH)])
def test_an_option_is_a_flag_and_a_typed_keyword(name):
    assert any(as_flag(name, None) in flag.opts and flag.help for flag in SOLVE.params)
    for function, helped in HELP.items():
        assert (
            inspect.signature(function).parameters[name].annotation is not inspect.Parameter.empty
        )
        assert f"{name}: " in helped


def test_a_misspelt_keyword_is_refused():
    for call in (
        lambda: solve(ARROW, "r", tress=True),
        lambda: read_network(ARROW, tress=True),
        lambda: StoredDesign().solve("r", tress=True),
    ):
        with pytest.raises(TypeError, match="tress"):
            call()


def test_solve_reads_a_graph_as_read_network_would():
    graph = nx.DiGraph([("t", "r", {"fee": 3, "status": "planned"})])
    reading = {"undirected": True, "columns": {"cost": "fee"}, "ignore": "status"}
    assert solve(graph, "r", 1, terminals="t", time_limit=0, **reading).cost == 3
    with pytest.raises(InputError, match="give undirected= to read_network"):
        solve(read_network(ARROW), "r", undirected=True)


@pytest.mark.parametrize(
    ("name", "value", "for_a_graph", "for_a_network", "for_neo4j"),
    [
        ("avoid", ["a=on hold"], "avoid=['a=on hold']", None, None),
        ("trees", True, "trees=True", None, None),
        ("mirrors", "keep", "mirrors='keep'", None, "settings={'mirrors': 'keep'}"),
        ("crs", None, "crs=", "read_network(crs=...)", None),
        ("ignore", "x", "ignore='x'", "read_network(ignore='x')", "settings={'ignore': 'x'}"),
        (
            "columns",
            {"cost": "km"},
            "cost='km'",
            "read_network(columns={'cost': 'km'})",
            "settings={'properties': {'cost': 'km'}}",
        ),
    ],
)
def test_python_is_told_where_a_keyword_goes(name, value, for_a_graph, for_a_network, for_neo4j):
    with advising_on(ARROW):
        assert option(name, value) == for_a_graph
    with advising_on(Network.from_columns("r", "t", [1])):
        assert option(name, value) == (for_a_network or for_a_graph)
    with advising_on_settings():
        assert option(name, value) == (for_neo4j or for_a_graph)


def test_a_warning_points_at_the_caller():
    with pytest.warns(UserWarning, match="each link costs 1") as caught:
        solve(nx.DiGraph([("r", "t")]), "r", 1, time_limit=0)
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize(
    "line",
    [
        "paths typo",
        "what-if --fail-link typo",
        "phases --weight typo",
        "availability --length cost --only typo",
        "export --phases --weight typo",
        "report -o - --phases --length typo",
    ],
)
def test_a_misspelt_name_costs_no_solve(line, monkeypatch):
    monkeypatch.delattr(subjects, "solve_once")
    refused = run(*line.split(), *CAMPUS)
    assert (refused.code, "'typo'" in refused.err) == (2, True)


def test_check_of_a_file_loads_no_solver_and_no_driver():
    script = (
        "import atexit, sys; from kdst_stream.cli.app import main;"
        "atexit.register(lambda: print({'numba', 'ortools', 'neo4j'} & sys.modules.keys())); main()"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, "check", *CAMPUS[:3]])
    assert printed.splitlines()[-1] == b"set()"
