import json
import pickle

import pytest

from kdst_stream import Conflict, Degraded, Exposed, Late, Link, Move, Site, Update
from kdst_stream.model.design import SHORTFALLS, ShortfallChange
from kdst_stream.model.encoding import from_json, to_json
from kdst_stream.model.links import Failure

ENTRIES = [
    Degraded("a", 2, 1),
    Exposed("b", "duct", 0),
    Late("c", 7.0),
    Conflict("d", (Failure("node", "hub"),), None),
]
UPDATE = Update(
    *(3, "repair", 2, [1], [Link("007", "r", "a", 12.0, 1, existing=True)], [], [], 12.0, None),
    seconds=0.0,
    shortfalls={
        kind: ShortfallChange(5, [entry], [kind.name])
        for kind, entry in zip(SHORTFALLS, ENTRIES, strict=True)
    },
    rounds=[],
    sites_added=[Site("hub", 0.5)],
    sites_removed=[],
    steps=[[Move("a", "red", "007", "r")]],
    drained_in_use=[],
)


def test_a_whole_cost_has_no_decimal_point_and_only_a_built_link_says_so():
    assert json.dumps(to_json([Link("a", "r", "t", 12.0, 1)])) == (
        '[{"id": "a", "source": "r", "target": "t", "cost": 12, "round": 1}]'
    )


def test_each_kind_of_shortfall_has_its_documented_names():
    line = UPDATE.to_dict()
    assert (UPDATE.late_count, UPDATE.late, UPDATE.no_longer_late) == (5, [ENTRIES[2]], ["late"])
    assert (line["degraded_count"], line["recovered"]) == (5, ["degraded"])
    assert line["conflicts"][0]["shared"] == [{"kind": "node", "id": "hub"}]
    assert line["steps"] == [[{"node": "a", "colour": "red", "link": "007", "from": "r"}]]


def test_an_update_comes_back_whole_whatever_a_newer_release_adds():
    line = json.loads(json.dumps(UPDATE.to_dict())) | {"weather": []}
    line["added"][0]["load"] = 3
    assert Update.from_dict(line) == UPDATE == pickle.loads(pickle.dumps(UPDATE))


def test_a_misfit_is_refused():
    with pytest.raises(ValueError, match="cost"):
        from_json(list[Site], [{"id": "hub", "cost": "dear"}])
