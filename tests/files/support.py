"""Networks in a form that can be compared with a literal."""

import shlex

from kdst_stream.adapters.files import FileSettings, read_network
from kdst_stream.model.input.briefing import doubts
from kdst_stream.model.problem import Problem
from kdst_stream.model.terms import Terms


def read(path, content, notes=None, **settings):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_network(path, FileSettings(**settings), ([] if notes is None else notes).append)


def links(network):
    """Each link as (id, source, target, cost)."""
    ends = ([network.nodes[node] for node in end] for end in (network.source, network.target))
    return list(zip(network.link_ids, *ends, network.cost.tolist(), strict=True))


def wants(network):
    return {node: int(k) for node, k in zip(network.nodes, network.wants, strict=True) if k}


def ends(network):
    """Each link as (source, target, cost)."""
    return [link[1:] for link in links(network)]


def warned(network, **terms):
    """What a run from the first node would warn of."""
    asked = Terms.of(**{"roots": network.nodes[:1]} | terms)
    return [doubt.text for doubt in doubts(Problem.of(network, asked), asked)]


def as_settings(flags):
    """The settings that a message's flags stand for, read as a shell would."""
    words = shlex.split(flags)
    assert set(words[::2]) == {"--column"}, flags
    return {"columns": dict(word.split("=", 1) for word in words[1::2])}
