"""The names that `kdst_stream` offers."""

from kdst_stream.analysis.answers import Audit, Bottleneck, Comparison, Outcome, Paths, Risks, Trees
from kdst_stream.analysis.availability.answer import Availability
from kdst_stream.analysis.phases.answer import Phases
from kdst_stream.api.asking import Questions, ask
from kdst_stream.api.feeds import apply
from kdst_stream.api.joining import make_network
from kdst_stream.api.neo4j import StoredDesign, StoredFeeds, Windows
from kdst_stream.api.planning import audit, compare
from kdst_stream.api.reading import read_network
from kdst_stream.api.solving import Engine, solve
from kdst_stream.model.design import Degraded, Design, Exposed, Late, Site, Update
from kdst_stream.model.errors import EditError, InputError, KdstError
from kdst_stream.model.feeds import Applied, Load, Loads
from kdst_stream.model.links import Link
from kdst_stream.model.network import Network
from kdst_stream.model.trees import Conflict, Move, Route, Routes, TreePair
from kdst_stream.model.windows import CutOff, Window

__all__ = [
    "Applied",
    "Audit",
    "Availability",
    "Bottleneck",
    "Comparison",
    "Conflict",
    "CutOff",
    "Degraded",
    "Design",
    "EditError",
    "Engine",
    "Exposed",
    "InputError",
    "KdstError",
    "Late",
    "Link",
    "Load",
    "Loads",
    "Move",
    "Network",
    "Outcome",
    "Paths",
    "Phases",
    "Questions",
    "Risks",
    "Route",
    "Routes",
    "Site",
    "StoredDesign",
    "StoredFeeds",
    "TreePair",
    "Trees",
    "Update",
    "Window",
    "Windows",
    "apply",
    "ask",
    "audit",
    "compare",
    "make_network",
    "read_network",
    "solve",
]
