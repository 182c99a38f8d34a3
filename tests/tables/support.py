"""Networks in a form that can be compared with a literal."""

import io
import json
import re
import shlex

from openpyxl import Workbook

from kdst_stream.adapters.files import read_network
from kdst_stream.adapters.tables.settings import FileSettings
from kdst_stream.cli.flags import as_flag
from kdst_stream.ingest.ambiguities import ambiguities, ambiguities_of_names
from kdst_stream.ingest.posing import pose
from kdst_stream.model.options import spelt_by
from kdst_stream.model.terms import Terms
from tests.cli.support import run


def read(path, content, notes=None, **settings):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    with spelt_by(as_flag):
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
    """What a run from the first node would doubt, but for a lack of terminals."""
    asked = {"roots": network.nodes[:1]} | terms
    with spelt_by(as_flag):
        found = [*ambiguities(pose(network, asked))]
        found += ambiguities_of_names(network, Terms.of(**asked))
    return [ambiguity.text for ambiguity in found if "there is no terminal" not in ambiguity.text]


def as_settings(flags):
    """The settings that a message's flags stand for, read as a shell would."""
    words = shlex.split(flags)
    assert set(words[::2]) == {"--column"}, flags
    return {"columns": dict(word.split("=", 1) for word in words[1::2])}


def workbook(formats=(), **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, number_format in formats:
            sheet[cell].number_format = number_format
    book.save(file := io.BytesIO())
    return file.getvalue()


def solving(path, content):
    """Write a file, and give a function that solves it from `hq` under further flags."""
    if isinstance(content, dict | list):
        content = json.dumps(content)
    path.write_bytes(content.encode() if isinstance(content, str) else content)

    def solve(flags=""):
        fixed = ["--root", "hq", "--terminals", "*", "--method", "exact", "--json"]
        return run("solve", path, *fixed, *shlex.split(flags))

    return solve


def advised(message, flag):
    """The first use of a flag in a message, with any that follow it at once, as typed."""
    value = r"""(?:'[^']*'|[^\s,;'])+"""
    return re.search(rf"{flag} {value}(?: {flag} {value})*", message)[0]
