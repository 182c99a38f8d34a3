"""Networks in a form that can be compared with a literal."""

from kdst_stream.adapters.files import FileSettings, read_network


def read(path, content, notes=None, **settings):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_network(path, FileSettings(**settings), ([] if notes is None else notes).append)


def links(network):
    """Each link as (id, source, target, cost)."""
    ends = ([network.nodes[node] for node in end] for end in (network.source, network.target))
    return list(zip(network.link_ids, *ends, network.cost.tolist(), strict=True))


def wants(network):
    return {node: int(k) for node, k in zip(network.nodes, network.wants, strict=True) if k}
