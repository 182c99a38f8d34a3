"""What `phases` returns."""

from typing import Any, NamedTuple

from kdst_stream.model.design import Site
from kdst_stream.model.encoding import to_dict
from kdst_stream.model.links import Link


class Gain(NamedTuple):
    terminal: str
    paths: int  # that it has from now on


class Step(NamedTuple):
    links: list[Link]  # one that is paid once stands in each direction that the design has
    sites: list[Site]
    cost: float
    gains: list[Gain]  # none for a last step, of what gives nobody another path
    spent: float  # on this step and those before
    served: float  # the paths of all terminals by now, each counting its terminal's weight
    exposed: int | None = None  # terminals from which one group then takes more than one path
    minutes_a_year: float | None = None  # the mean downtime of those that then have a path


class Unserved(NamedTuple):
    """A terminal to which the steps within the budget give fewer paths than the design does."""

    terminal: str
    paths: int
    in_design: int


class Phases(NamedTuple):
    steps: list[Step]  # those within the budget
    at_start: list[Gain]  # what the design's existing links give
    served_at_start: float
    served_in_design: float
    design_cost: float
    budget: float | None
    unserved: list[Unserved]
    exposed_at_start: int | None = None
    minutes_a_year_at_start: float | None = None

    def by_link(self) -> dict[tuple[str, str, str], int]:
        """The number of each link's step, from 1, by the link's `key`. A site has no ends."""
        steps = list(enumerate(self.steps, 1))
        of_sites = {(site.id, "", ""): n for n, step in steps for site in step.sites}
        return {link.key: n for n, step in steps for link in step.links} | of_sites

    def to_dict(self) -> dict[str, Any]:
        return to_dict(self)
