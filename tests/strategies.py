"""Hypothesis strategies for tiny networks."""

from hypothesis import strategies as st

from tests.oracle import Model

RELAYS, SINKS = ["r", "r", "a", "b", "c"], ["s", "t", "u"]
costs = st.one_of(st.integers(0, 9).map(float), st.sampled_from([0.1, 2.5, 1e6]))


@st.composite
def models(draw, most_links=14, disjoint=("link", "node")):
    """Either any graph at all, or a backbone with sinks that forward nothing."""
    wild = draw(st.booleans())
    link = st.tuples(
        st.sampled_from(RELAYS + SINKS * wild),
        st.sampled_from(RELAYS[1:] + SINKS),
        costs,
        st.booleans() if wild else st.just(False),
    )
    links = draw(st.lists(link, min_size=most_links // 2, max_size=most_links))
    own_k = st.sampled_from([None, None, 1, 2, 3])
    terminals = draw(st.dictionaries(st.sampled_from([*SINKS, "c"]), own_k, min_size=1))
    return Model(
        {f"e{number}": link for number, link in enumerate(links)},
        terminals,
        draw(st.integers(1, 3)),
        draw(st.sampled_from(disjoint)),
    )


delays = st.sampled_from([0.0, 0.1, 1.0, 1.0, 2.0, 3.0])
seldom = st.sampled_from([False, False, True])
risk_groups = st.lists(st.sampled_from(["g", "G", "h", "h", "i", "i"]), max_size=2, unique=True)


@st.composite
def models_with_terms(draw, most_links=10, prices=True, failures=True, standing=False):
    """With any mixture of the terms that set prices, and of those that add failures.

    With `standing`, parts may also be built, protected, avoided or drained.
    """
    model, maybe = draw(models(most_links)), st.booleans()
    if draw(maybe):
        model.links = {id: (*link[:3], True) for id, link in model.links.items()}
    if draw(maybe):
        model.other_roots = tuple(draw(st.lists(st.sampled_from("ab"), unique=True, min_size=1)))
        model.nodes |= set(model.other_roots)
    if prices:
        model.pay = draw(st.sampled_from(["once", "once", "each-way"]))
        if draw(maybe):
            model.rent = {node: draw(costs) for node in sorted(model.nodes)}
    if failures and draw(maybe):
        model.groups = {id: draw(risk_groups) for id in model.links}
        if draw(maybe):
            model.halls = {node: draw(risk_groups) for node in sorted(model.nodes)}
    if failures and draw(maybe):
        model.max_delay = draw(st.sampled_from([0.3, 1, 2, 3, 5]))
        model.delay = {id: draw(delays) for id in model.links} if draw(maybe) else None
    if standing:
        parts = st.lists(st.sampled_from([*model.links, *sorted(model.nodes)]), max_size=3)
        model.existing = {id: draw(seldom) for id in model.links} if draw(seldom) else None
        model.protected = {id: draw(seldom) for id in model.links} if draw(maybe) else None
        model.owner = dict.fromkeys(draw(parts), "rival") if draw(seldom) else None
        model.states = dict.fromkeys(draw(parts), "drained")
    return model


@st.composite
def models_with_trees(draw, most_links=10, failures=True, standing=False):
    model = draw(models_with_terms(most_links, failures=failures, standing=standing))
    model.trees, model.k = True, draw(st.sampled_from([2, 2, 2, 1]))
    model.terminals = {t: k and min(k, 2) for t, k in model.terminals.items()}
    return model
