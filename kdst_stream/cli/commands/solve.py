"""From a network to a design."""

import sys
from typing import Annotated

from typer import Exit, Option

from kdst_stream.api import publishing, stored
from kdst_stream.api.checking import check_database, check_file
from kdst_stream.api.keywords import policy_of
from kdst_stream.api.subjects import Keep, Unsolved
from kdst_stream.cli.options.groups import with_groups
from kdst_stream.cli.options.neo4j import DatabaseFlags, Force, Fresh
from kdst_stream.cli.options.shared import (
    AsJson,
    KeepFlags,
    NetworkFile,
    ReadingFlags,
    SearchFlags,
    Strict,
    TermFlags,
)
from kdst_stream.cli.printing.console import CONSOLE, counted, print_json, say
from kdst_stream.cli.printing.design import STRICT_EXIT, finish, print_design
from kdst_stream.cli.printing.logs import logging_as_notes
from kdst_stream.model.errors import InputError


@with_groups
def check(
    *,
    file: NetworkFile = None,
    terms: TermFlags,
    reading: ReadingFlags,
    neo4j: DatabaseFlags,
    as_json: AsJson = False,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 3 if anything looks wrong.")
    ] = False,
) -> None:
    """Say how a network is read and what looks wrong with it, without solving."""
    if file is None:
        inspection = check_database(neo4j.database(), terms.asked)
    else:
        inspection = check_file(file, reading.keywords, terms.asked)
    found = inspection.findings
    if as_json:
        print_json(inspection.to_dict())
    else:
        for name, line in *inspection.in_words().items(), *(("note", x) for x in inspection.notes):
            say(f"{name:<10} {line}")
        say()
        say(f"{counted(len(found), 'finding')}:" if found else "nothing looks wrong", "bold")
        for finding in found:
            say(f"{finding.topic:<10} {finding.text}")
    if strict and found:
        raise Exit(STRICT_EXIT)


@with_groups
def solve(
    *,
    file: NetworkFile = None,
    terms: TermFlags,
    search: SearchFlags,
    keeping: KeepFlags,
    reading: ReadingFlags,
    neo4j: DatabaseFlags,
    force: Force = False,
    fresh: Fresh = False,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Find the cheapest links that give every terminal k disjoint paths.

    Without FILE it stores the design in Neo4j. That keeps its terms, but for those that are given.
    """
    asked, policy, keep = terms.asked, policy_of(search), Keep.of(keeping)
    if file is None:
        with logging_as_notes():
            problem, design, seconds = stored.solve(
                neo4j.database(), asked, policy, force, fresh, keep
            )
    elif force:
        raise InputError("--force takes a design in Neo4j from its watcher, and needs no FILE")
    else:
        subject = Unsolved(
            source=file,
            reading=reading.keywords,
            asked=asked,
            policy=policy,
            keep=keep,
            voice=CONSOLE,
        )
        problem, design, seconds = subject.own, subject.design, subject.seconds
    if as_json:
        publishing.write_json(problem, design, sys.stdout, seconds=seconds)
    else:
        print_design(design, problem)
    finish(design, strict)
