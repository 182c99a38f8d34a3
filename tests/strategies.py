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
