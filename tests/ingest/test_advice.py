"""Each kind of refusal names ways on. They are run here as they are printed, in both languages."""

import shlex
import warnings

import pytest

from kdst_stream import InputError, read_network, solve
from tests.cli.support import run
from tests.ingest.cases import FORK, TWINS, Case, three
from tests.ingest.test_every_way_in import files_of, flags, outcome

ONE_WAY = "source,target,cost,{} t,r,1,yes r,t,2,no r,t,9,no"
NO_TERMINALS = {"terminals": None}
EXACT = "--exact-names", "exact_names=True"


def column(role, name):
    return f"--column {role}={name}", f"read_network(columns={ {role: name} })"


def ignore(name):
    return f"--ignore {name}", f"read_network(ignore={name!r})"


def term(name, value):
    flag = f"--{name.replace('_', '-')}{' ' if value else '='}{value}"
    return flag, f"{name}={value!r}"


def avoid(rule):
    return f"--avoid {shlex.quote(rule)}", f"avoid={[rule]}"


def separator(mark):
    return f"--group-separator {mark!r}", f"read_network(group_separator={mark!r})"


# What is expected is the outcome of each piece of advice.
REFUSALS = {
    "a state": Case(
        three("status", "up", "on_order", "up"),
        {avoid("status=on order"): 10, ignore("status"): 3, column("up", ""): 3},
    ),
    "a node's state": Case(FORK, {avoid("status=planned"): 22}, nodes="id,status m,planned"),
    "an action": Case(three("action", "", "remove", ""), {avoid("action=remove"): 10}),
    "a date": Case(three("cease~date", "", "2031-01-01", ""), {ignore("cease_date"): 3}),
    "unread numbers": Case(
        "source,target,monthly r,t,4 r,t,5", {column("cost", "monthly"): 9, column("cost", ""): 2}
    ),
    "an amount": Case(
        "source,target,km,lease r,t,1,40 r,t,2,50",
        {column("cost", "lease"): 90, column("cost", "km"): 3},
    ),
    "a rate": Case("source,target,km,eur/km r,t,1,40 r,t,2,50", {column("cost", "km"): 3}),
    "a cost back": Case(three("reverse~cost", 4, 5, 6), {column("cost", "cost"): 3}),
    "units": Case(three("unit", "k", "M", "k"), {ignore("unit"): 3}),
    "a direction": Case(
        ONE_WAY.format("symmetric"),
        {
            column("undirected", "symmetric"): 3,
            ("--undirected", "read_network(undirected=True)"): 3,
            ("--directed", "read_network(undirected=False)"): 11,
        },
    ),
    "one way": Case(ONE_WAY.format("simplex"), {column("directed", "simplex"): 11}),
    "links towards the root": Case(
        "source,target,cost t,r,1 t,r,2", {("--undirected", "read_network(undirected=True)"): 3}
    ),
    "built twice over": Case(
        three("built,existing", "no,yes", "no,no", "yes,no"),
        {term("existing", "built"): 1, term("existing", "existing"): 2, term("existing", ""): 3},
    ),
    "built in a year": Case(three("built", "", "", 2019), {term("existing", ""): 3}),
    "perhaps built": Case(
        three("built~by~us", "no", "no", "yes"),
        {term("existing", "built_by_us"): 1, term("existing", ""): 3},
    ),
    "built by its type": Case(three("type", "new", "new", "existing"), {term("existing", ""): 3}),
    "two delays": Case(
        three("delay,rtt", "1,20", "20,1", "1,1"),
        {term("delay", "delay"): 10, term("delay", "rtt"): 11, term("delay", ""): 3},
        {"max_delay": 12},
    ),
    "perhaps groups": Case(
        three("srlg,risk", "a,flood", "b,flood", "c,"),
        {term("risk_groups", "srlg,risk"): 10, ignore("risk"): 3},
    ),
    "groups or phrases": Case(
        three("ducts", "east_west", "north_east", "x"), {separator(" "): 10, separator(";"): 3}
    ),
    "twins": Case(TWINS, {term("repeats", "merge"): (5, 1), term("repeats", "keep"): 10}),
    "mirrors": Case(
        "id,source,target,cost a,r,t,5 b,t,r,5 c,t,u,1",
        {term("mirrors", "merge"): (5, 1), term("mirrors", "keep"): 10},
        undirected=True,
    ),
    "names": Case(FORK.replace(",m", ",Hub").replace(",n", ",hub"), {EXACT: 4}),
    "no node": Case(FORK.replace(",m", ",TBD"), {EXACT: 4}),
    "a carrier": Case(
        three("carrier", "AcmeNet", "BT", "Colt"),
        {avoid("carrier=AcmeNet"): 11, EXACT: 3},
        {"avoid": ["carrier=acme"]},
    ),
    "customers": Case(
        FORK, {column("terminal", "customer"): (1, 1)}, NO_TERMINALS, "id,customer m,yes"
    ),
    "kinds": Case(FORK, {column("role", "kind"): (1, 1)}, NO_TERMINALS, "id,kind m,terminal"),
    "paths": Case(
        FORK,
        {column("k", "redundancy"): 24, ignore("redundancy"): 4},
        NO_TERMINALS,
        "id,redundancy t,3",
    ),
}
each_refusal = pytest.mark.parametrize("case", REFUSALS.values(), ids=REFUSALS)


@each_refusal
def test_on_the_command_line(case, tmp_path):
    command = ["solve", *files_of(case, tmp_path), *flags(case)]
    assert (refused := run(*command)).code == 2
    for (advice, _), expected in case.expected.items():
        assert advice in refused.err
        assert outcome(run(*command, *shlex.split(advice)).json) == expected


@each_refusal
def test_in_python(case, tmp_path):
    links, *nodes = files_of(case, tmp_path)

    def design(advice=""):
        reading = {"nodes": nodes[1] if nodes else None, "undirected": case.undirected or None}
        terms = case.keywords
        is_for_reading = advice.startswith("read_network")
        keywords = advice.removeprefix("read_network") if is_for_reading else f"({advice})"
        (reading if is_for_reading else terms).update(eval(f"dict{keywords}"))
        with warnings.catch_warnings(action="ignore"):
            return solve(read_network(links, **reading), "r", method="exact", **terms)

    with pytest.raises(InputError) as refusal:
        design()
    assert "--" not in str(refusal.value)
    for (_, advice), expected in case.expected.items():
        assert advice in str(refusal.value)
        assert outcome(design(advice).to_dict()) == expected
