"""Every kernel, compiled or loaded before it is needed: for a standby or a new install."""

from collections.abc import Iterable
from functools import cache

from kdst_stream.api.asking import ask
from kdst_stream.api.solving import solve
from kdst_stream.graph.compiler.process import in_second_process, process
from kdst_stream.model.network import Network
from kdst_stream.model.terms import Terms


@cache
def compile_all() -> None:
    from kdst_stream.engine.readiness import expect_kernels

    process.begin_compiling()
    expect_kernels(Terms(max_delay=1.0))
    with in_second_process(_plan_and_ask):
        expect_kernels(Terms(trees=True))
    _plan_and_ask()


def _plan_and_ask() -> None:
    """For the kernels that only budgets and questions use."""
    columns: dict[str, Iterable[object]] = {"duct": "xxyzzw", "availability": [0.9] * 6}
    network = Network.from_columns(
        "rraabc", "abbcct", [1] * 6, undirected=True, terminals="ct", link_columns=columns
    )
    for groups in "", "duct":
        solve(network, "r", risk_groups=groups, budget=5, time_limit=0)
        questions = ask(solve(network, "r", risk_groups=groups, time_limit=0), network)
        questions.risks()
        questions.phases()
        questions.trees()
