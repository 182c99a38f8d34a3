"""Updates that are made of whole designs, with their time."""

from dataclasses import replace

from kdst_stream.engine import transition as engine
from kdst_stream.engine.transition import routes_of as routes_of
from kdst_stream.engine.transition import transition as transition
from kdst_stream.model.design import Design, Installed, Update
from kdst_stream.model.problem import Problem
from kdst_stream.service.pacing import utc_now


def restated(installed: Installed, name: str, cause: str) -> Update:
    design = replace(installed.design, lower_bound=None)  # it was for the network of that day
    return replace(engine.whole_design(design, name, 0, cause, installed.routes), time=utc_now())


def whole_design(
    design: Design, name: str, revision: int, cause: str, problem: Problem | None = None
) -> Update:
    """It has routes only if the problem is given."""
    routes = routes_of(problem, design) if problem and design.trees else ()
    return replace(engine.whole_design(design, name, revision, cause, routes), time=utc_now())
