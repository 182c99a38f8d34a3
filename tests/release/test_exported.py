"""The files that each release wrote open whole, beside the networks that they were made for."""

import json

import pytest

import kdst_stream
from tests.release.client import printed
from tests.release.compare import assert_same_design
from tests.release.releases import RELEASES, each


def opened(release, name, path, flags=""):
    network = release.calls.NETWORKS[name]
    return json.loads(printed(f"export {network} --from-design '{path}' {flags} --to json"))


@each("name", among="NETWORKS")
def test_an_export_opens_with_its_links_and_terms(release, name):
    assert_same_design(opened(release, name, f"recorded/{name}.json"), release.recorded(name))


@each("name", among="NETWORKS")
def test_it_is_the_same_design_when_saved_in_today_s_format(release, name, tmp_path):
    saved = tmp_path / "again.json"
    saved.write_text(json.dumps(opened(release, name, f"recorded/{name}.json")))
    assert_same_design(opened(release, name, saved), release.recorded(name))


SOLVED = [
    (release, path.name.removesuffix("-solved.json"))
    for release in RELEASES
    for path in sorted(release.folder.glob("recorded/*-solved.json"))
]


@pytest.mark.parametrize(("release", "name"), SOLVED, ids=str)
def test_the_json_of_solve_opens_with_its_links_and_terms(release, name):
    then = release.recorded(f"{name}-solved")
    terminals = ",".join(release.recorded(name)["terminals"])
    flags = "" if "terms" in then else f"--terminals {terminals}"  # format 1 does not record them
    assert_same_design(opened(release, name, f"recorded/{name}-solved.json", flags), then)


@pytest.mark.filterwarnings("ignore")  # notes on how each format was read
@each("name", among="DRAWN")
def test_a_table_a_graph_or_a_map_reads_back_as_the_design_s_links(release, name):
    links = release.recorded(name)["links"]
    for suffix in release.calls.DRAWN[name]:
        network = kdst_stream.read_network(f"recorded/{name}.{suffix}")
        ends = zip(network.source, network.target, strict=True)
        joined = {frozenset(network.nodes[end] for end in pair) for pair in ends}
        assert joined == {frozenset((link["source"], link["target"])) for link in links}, suffix
        assert network.cost.sum() == sum(link["cost"] for link in links), suffix
