"""A design in memory: solved once, or kept through edits."""

from typing import Unpack

from kdst_stream.api.asking import Edits, Questions, parse_batch
from kdst_stream.api.keywords import (
    KEEPING,
    READING,
    SEARCH,
    TERMS,
    Keywords,
    asked_terms,
    policy_of,
    sorted_into,
    takes,
)
from kdst_stream.api.reading import AnyNetwork, advising_on, with_cost
from kdst_stream.api.subjects import Keep, Live, Unsolved
from kdst_stream.api.typed import EngineKeywords, SolveKeywords
from kdst_stream.api.voice import PYTHON
from kdst_stream.graph.compiler.process import process
from kdst_stream.ingest.doubles import refuse_twins
from kdst_stream.model.budget import Budget
from kdst_stream.model.design import Design, Update


@takes(TERMS, READING, SEARCH, KEEPING)
def solve(
    network: AnyNetwork,
    root: object = None,
    k: int | None = None,
    *,
    cost: str | None = None,
    **keywords: Unpack[SolveKeywords],
) -> Design:
    """Find the cheapest links that give every terminal k disjoint paths from `root`.

    A term that is None is taken from the data, as on the command line, and "" turns one off.
    The keywords of `read_network` say how to read a graph or a frame. Of a `Network`, only
    `mirrors`, `repeats` and `exact_names` are still open.

    Args:
        network: A NetworkX graph, a DataFrame of links or a `Network`. Its ids come back as text.
        root: By default the one that the network declares. Several are given as `roots`.
        k: The paths that a terminal wants, unless it has a number of its own. By default 2.
        cost: The edge attribute that holds a graph's costs. By default "cost", else money, else
            "weight" or a length; with none of these, each link costs 1.

    Raises:
        InputError: If an argument is wrong, or the data is ambiguous and the answer depends on
            it. A terminal that cannot have all its paths is no error: it gets all it can, and is
            listed in `Design.degraded`. So it is with `Design.exposed` for groups, and
            `Design.late` for delay.

    >>> import networkx as nx
    >>> ring = nx.Graph()
    >>> nx.add_cycle(ring, "rabc", cost=5)
    >>> design = solve(ring, "r", terminals=["b"])
    >>> design.cost, design.status
    (20.0, 'optimal')
    """
    with advising_on(network):
        return _unsolved(network, root, k, cost, keywords).design


class Engine:
    """A design that follows edits to its network. It takes the arguments of `solve`.

    The engine edits a copy of the network. Use it from one thread at a time.

    >>> from kdst_stream import Network
    >>> network = Network.from_columns("rr", "tt", [1, 5], ids=["fibre", "radio"])
    >>> engine = Engine(network, "r", k=1)
    >>> engine.apply({"op": "remove_link", "id": "fibre"}).added
    [Link(id='radio', source='r', target='t', cost=5.0, round=1, existing=False)]
    """

    @takes(TERMS, READING, SEARCH)
    def __init__(
        self,
        network: AnyNetwork,
        root: object = None,
        k: int = 2,
        *,
        cost: str | None = None,
        **keywords: Unpack[EngineKeywords],
    ) -> None:
        """Read the network, and find the first design."""
        with advising_on(network):
            sorted_into(keywords, TERMS, READING, SEARCH)  # which refuses any other
            subject = _unsolved(network, root, k, cost, keywords)
            self._network, policy = subject.own.network, subject.policy
            refuse_twins(self._network)  # any edit could make the design buy both

        from kdst_stream.engine.live import LiveDesign

        self._live = LiveDesign(subject.own, policy.method, policy.seed)
        with PYTHON.computing("solving"):
            process.begin_compiling()  # or some repair would wait for it
            self._live.start(policy.time_limit)

    def design(self) -> Design:
        """The whole design as it is now. Later edits do not change the object returned."""
        return self._live.design()

    def apply(self, edits: Edits) -> Update:
        """Apply one edit or a batch, repair the design, and return what changed in it.

        Raises:
            EditError: If any edit is invalid. Then none is applied.
        """
        return self._live.apply(parse_batch(edits))

    def improve(self, time_limit: float = 10.0, *, change_cost: float = 0.0) -> Update | None:
        """Look for a cheaper design, and return what changed, or None if nothing did.

        The new design must save `change_cost` for each link that it adds or removes.
        """
        search = self._live.improvement(change_cost=change_cost)
        budget = Budget(policy_of({"time_limit": time_limit}).time_limit)
        with PYTHON.computing("improving"):
            return self._live.adopt(search.run(budget), min_gain=0.0)

    def questions(
        self,
        *,
        risk_groups: str | None = None,
        delay: str | None = None,
        max_delay: float | None = None,
    ) -> Questions:
        """Questions about the design and the network as they are now; the keywords are `ask`'s."""
        asked = asked_terms(risk_groups=risk_groups, delay=delay, max_delay=max_delay)
        moment = self._live.problem(), self.design()
        return Questions._at_once(Live(moment=moment, first=self._network, asked=asked))


def _unsolved(
    network: AnyNetwork, root: object, k: int | None, cost: str | None, keywords: Keywords
) -> Unsolved:
    terms, reading, search, keeping = sorted_into(keywords, TERMS, READING, SEARCH, KEEPING)
    return Unsolved(
        asked=asked_terms(root, k=k, **terms),
        policy=policy_of(search),
        keep=Keep.of(keeping),
        source=network,
        reading=with_cost(network, reading, cost),
    )
