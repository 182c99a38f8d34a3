"""In RFC 8345, what rests on one thing fails together."""

import json
from itertools import combinations

import pytest

from kdst_stream.model.columns import groups_of
from tests.tables.support import read, solving


def link(id, ends, on=(), ports=("", ""), **more):
    return {
        "link-id": id,
        "source": {"source-node": ends[0], "source-tp": ports[0]},
        "destination": {"dest-node": ends[1], "dest-tp": ports[1]},
        "supporting-link": [
            dict(zip(("network-ref", "link-ref"), ref.split("/"), strict=True)) for ref in on
        ],
        **more,
    }


def document(nodes=None, **layers):
    networks = [
        {"network-id": name, "node": (nodes or {}).get(name, []), "ietf-topology:link": links}
        for name, links in layers.items()
    ]
    return {"ietf-network:networks": {"network": networks}}


def sharing(ids, column):
    groups = dict(zip(ids, map(groups_of, column.values()), strict=True))
    return {a + b for a, b in combinations(sorted(ids), 2) if {*groups[a]} & {*groups[b]}}


@pytest.fixture
def shared(tmp_path):
    """The pairs of links in the layer `ip` that have a group in common."""

    def shared(**layers):
        network = read(tmp_path / "net.json", json.dumps(document(**layers)), sheet="ip")
        return sharing(network.link_ids, network.link_columns["risk_groups"])

    return shared


def resting(*supports):
    return [link(id, ("hq", id), [on]) for id, on in zip("xyz", supports, strict=False)]


def test_a_fibre_is_found_through_any_number_of_layers(shared):
    fibre = [link("f", "AB", on=["otn/o1"]), link("g", "BC")]  # with a loop, which must end
    otn = [
        link("o1", "AB", ["fibre/f"]),
        link("o2", "AC", ["fibre/f"]),
        link("o3", "BC", ["fibre/g"]),
    ]
    assert shared(ip=resting("otn/o1", "otn/o2", "otn/o3"), otn=otn, fibre=fibre) == {"xy"}


@pytest.mark.parametrize(
    ("ports", "pairs"),
    [
        ([("1", "2"), ("2", "1"), ("3", "4")], {"xy"}),
        ([("tx", "rx"), ("tx", "rx"), ("tx2", "rx2")], {"xy", "yz"}),
        ([("", "")] * 3, {"xy", "yz"}),
    ],
)
def test_the_two_ways_of_a_fibre_are_one_and_parallel_fibres_are_not(shared, ports, pairs):
    ways = zip(("out", "back", "other"), ("AB", "BA", "AB"), ports, strict=True)
    fibre = [link(id, ends, ports=own) for id, ends, own in ways]
    assert shared(ip=resting("fibre/out", "fibre/back", "fibre/other"), fibre=fibre) == pairs


@pytest.mark.parametrize(
    "srlg",
    [
        lambda n: {"te": {"te-link-attributes": {"te-srlgs": {"value": [n]}}}},
        lambda n: {"vendor:srlg": n},
        lambda n: {"SRLGs": [{"SRLG-Id": n, "SRLG-type": "duct"}]},
    ],
)
def test_the_srlgs_of_a_lower_layer_count(shared, srlg):
    fibre = [link(id, (id, "B"), **srlg(n)) for id, n in zip("fgh", (7, 8, 7), strict=True)]
    assert shared(ip=resting("fibre/f", "fibre/g", "fibre/h"), fibre=fibre) == {"xz"}


def test_a_layer_that_the_file_lacks_counts_by_its_names(shared):
    assert shared(ip=resting("fibre/f", "fibre/g", "fibre/g")) == {"yz"}


def test_a_support_is_found_though_its_layer_is_misnamed(shared):
    fibre = [link("out", "AB"), link("back", "BA")]
    assert shared(ip=resting("Fibre/out", "/back"), fibre=fibre) == {"xy"}


def test_a_bundle_fails_with_its_member(shared):
    assert shared(ip=[link("x", "AB", ["ip/y"]), link("y", "AB", ports="12")]) == {"xy"}


def test_nodes_on_one_host_are_a_group(tmp_path):
    def node(id, on):
        return {"node-id": id, "supporting-node": [{"network-ref": "metal", "node-ref": on}]}

    nodes = {"ip": [node("hq", "m1"), node("x", "m2"), node("y", "m2")]}
    content = document(nodes, ip=[link("a", ("hq", "x")), link("b", ("hq", "y"))])
    network = read(tmp_path / "net.json", json.dumps(content))
    assert network.node_columns["risk_groups"].values() == [None, ["metal/m2"], ["metal/m2"]]


def test_two_paths_over_one_fibre_leave_the_terminal_exposed(tmp_path):
    ip = [link("a", ("hq", "t"), ["fibre/f"], "12"), link("b", ("hq", "t"), ["fibre/f"], "34")]
    solve = solving(tmp_path / "net.json", document(ip=ip, fibre=[link("f", "AB")]))
    design = solve("--sheet ip").json
    assert [entry["terminal"] for entry in design["exposed"]] == ["t"]
