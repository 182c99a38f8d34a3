"""What the data says of how often parts fail: units, protected links, and groups."""

import networkx as nx
import pandas as pd
import pytest

from kdst_stream import InputError, Network, ask, read_network, solve

MINUTES_A_KM = 3 * 12 * 60 / 1000
IN_UNITS = [
    ({"length (m)": [20_000, 5000]}, 25),
    ({"lengthFeet": [10_000, 0]}, 3.048),
    ({"route_miles": [1, 1]}, 3.2187),
    ({"length": ["20000 m", "5000 m"]}, 25),
    ({"length": ["20000m", "5 km"]}, 25),
    ({"length": [20_000, 5000], "length_unit": ["m", "m"]}, 25),
    ({"length": [20_000, 5], "Length unit": ["m", "km"]}, 25),
    ({"length": [9000, 5000], "osmid": [1, 2]}, 14),
    ({"length": [20, 5]}, 25),
]


def chain(columns, way, folder=None, priced=True):
    frame = pd.DataFrame({"source": ["r", "a"], "target": ["a", "t"]} | columns)
    costs = {"cost": "cost"} if priced else {"cost": next(iter(columns))}
    frame = frame.assign(cost=1) if priced else frame
    if way == "lists":
        return Network.from_columns("ra", "at", [1, 1], link_columns=columns)
    if way == "graph":
        frame = nx.from_pandas_edgelist(frame, edge_attr=True, create_using=nx.DiGraph)
    if way == "file":
        frame.to_csv(frame := folder / "net.csv", index=False)
    return read_network(frame, columns=costs)


def minutes(network, terms=None, **figures):
    design = solve(network, "r", terminals=["t"], time_limit=0, **terms or {"k": 1})
    return ask(design, network).availability(**figures).terminals[0].minutes_a_year


@pytest.mark.filterwarnings("ignore:.*converted to km")
@pytest.mark.parametrize(("columns", "km"), IN_UNITS)
@pytest.mark.parametrize(
    ("way", "priced"),
    [("file", True), ("file", False), ("frame", True), ("graph", True), ("lists", True)],
)
def test_a_length_is_read_in_its_own_unit(tmp_path, columns, km, way, priced):
    found = minutes(chain(columns, way, tmp_path, priced), length=next(iter(columns)))
    assert found == pytest.approx(km * MINUTES_A_KM, rel=1e-3)


def test_a_length_with_a_unit_is_found_unasked():
    found = minutes(chain({"length_m": [500, 500]}, "lists"))
    assert found == pytest.approx(MINUTES_A_KM, rel=1e-3)


@pytest.mark.parametrize("cells", [[20_000, 5000], ["20 km", 5000]])
def test_a_unit_that_is_in_doubt_must_be_given(cells):
    network = chain({"length": cells}, "lists")
    with pytest.raises(InputError, match="length_unit="):
        minutes(network, length="length")
    found = minutes(network, length="length", length_unit="m")
    assert found == pytest.approx(25 * MINUTES_A_KM, rel=1e-3)


@pytest.mark.parametrize(("figure", "down"), [(0.99, 0.01), (None, 0)])
def test_a_protected_link_fails_by_the_figure_that_it_states(figure, down):
    network = chain({"figure": [1, figure], "safe": ["no", "yes"]}, "lists")
    found = minutes(network, {"k": 1, "protected": "safe"}, availability="figure")
    assert found == pytest.approx(down * 525_600)


@pytest.mark.parametrize(
    ("ducts", "figure", "down"),
    [("xx", None, 0.001), ("xy", None, 0.01 * 0.001), ("xx", 1, 0.01 * 0.001)],
)
def test_a_group_without_a_figure_fails_as_often_as_its_links_allow(ducts, figure, down):
    columns = {"figure": [0.99, 0.999], "ducts": ducts}
    network = Network.from_columns("rr", "tt", [1, 2], link_columns=columns)
    found = minutes(
        network, {"risk_groups": "ducts"}, availability="figure", group_availability=figure
    )
    assert found == pytest.approx(down * 525_600)


def test_a_nodes_group_takes_only_what_the_node_forwards():
    """a is in a hall, and both directions of a-b are bought. Only t's path through a needs it."""
    network = Network.from_columns(
        "rraab",
        "abbtu",
        [1] * 5,
        undirected=[False, False, True, False, False],
        link_columns={"figure": [1, 0.5, 1, 1, 1]},
        node_columns={"hall": {"a": "east"}},
    )
    design = solve(network, "r", terminals=list("abtu"), risk_groups="hall", time_limit=0)
    answer = ask(design, network).availability(availability="figure", group_availability=0.9)
    down = {entry.terminal: entry.high for entry in answer.terminals}
    assert down == pytest.approx({"a": 0, "b": 0.05, "t": 0.1, "u": 0.05})
