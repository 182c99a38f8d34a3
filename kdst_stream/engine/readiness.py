"""What comes before any engine: whether it can take a problem, and the kernels that it needs."""

from typing import get_args

from kdst_stream.evaluate.trees.layout import check_wants
from kdst_stream.graph.compiler.process import process
from kdst_stream.model.errors import InputError
from kdst_stream.model.options import option
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms
from kdst_stream.model.types import Method
from kdst_stream.solver.limits import check_failures
from kdst_stream.solver.paper.method import check_size, check_terms
from kdst_stream.solver.trees.warm import warm_up_trees
from kdst_stream.solver.warm import warm_up, warm_up_failures


def check_problem(problem: Problem, method: Method = "auto") -> None:
    """Refuse what is past the limits, or what this method does not take."""
    if method not in get_args(Method):
        raise InputError(f"method must be one of {', '.join(get_args(Method))}, not {method!r}")
    if problem.terms.budget is not None:
        raise InputError(
            f"a design under {option('budget')} is not kept through edits, since a repair buys "
            f"whatever it must; lift it with {option('budget', '')}"
        )
    check_failures(problem)
    if problem.terms.trees:
        check_wants(problem)
    if method in ("paper", "rounding"):
        check_terms(problem.terms, method)
    if method == "paper":
        check_size(problem)


def expect_kernels(terms: Terms) -> None:
    """If this process comes to compile any kernel, it makes all that these terms call for."""
    has_failures = terms.risk_groups is not None or terms.max_delay is not None
    process.expect(warm_up_failures if has_failures else warm_up)
    if terms.trees:
        process.expect(warm_up_trees)
