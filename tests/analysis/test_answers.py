import networkx as nx

import kdst_stream


def test_all_that_an_answer_says_is_among_its_fields():
    chain = nx.DiGraph([("r", "a", {"id": "ra", "cost": 1}), ("a", "t", {"id": "at", "cost": 2})])
    design = kdst_stream.solve(chain, "r", terminals=["t"], trees=True, disjoint="link")
    questions = kdst_stream.ask(design, chain)
    paths = questions.paths("t")
    for answer in paths, questions.explain("t"), questions.trees():
        assert answer._asdict().keys() == answer.to_dict().keys()
    assert [failure.id for failure in paths.shared] == ["ra", "at"]
    assert repr(paths.shared) in repr(paths)
    assert paths != paths._replace(shared=[])
