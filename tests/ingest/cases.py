"""What the defaults make of small tables. Every way in must agree with each case."""

import csv
import io
from typing import NamedTuple


class Case(NamedTuple):
    """From r to t. Rows have spaces between them, and `_` in a cell stands for a space."""

    links: str
    expected: object  # the cost; with the paths of t, if not two; or the flag that a refusal names
    terms: dict | None = None
    nodes: str = ""
    undirected: bool = False
    ignore: str = ""
    in_a_graph: object = None  # where that differs, since parallel edges made in Python stay

    @property
    def keywords(self):
        return {"terminals": ["t"], **(self.terms or {})}

    def rows(self, kind):
        """With numbers as numbers, and without the empty cells."""
        lines = (line.replace("_", " ").replace("~", "_") for line in getattr(self, kind).split())
        return [
            {name: int(cell) if cell.isdecimal() else cell for name, cell in row.items() if cell}
            for row in csv.DictReader(lines)
        ]

    def text(self, kind):
        rows = self.rows(kind)
        writer = csv.DictWriter(text := io.StringIO(), dict.fromkeys(n for r in rows for n in r))
        writer.writeheader()
        writer.writerows(rows)
        return text.getvalue()


def three(columns, a, b, c):
    """Three links from r to t, of which two cost 3, 10 or 11."""
    return f"id,source,target,cost,{columns} a,r,t,1,{a} b,r,t,2,{b} c,r,t,9,{c}"


FORK = "id,source,target,cost a,r,m,1 b,m,t,1 c,r,n,1 d,n,t,1 e,r,t,20"
TWINS = "id,source,target,cost a,r,t,5 b,r,t,5"
BOTH_WAYS = "id,source,target,cost,owner a,r,t,1,us b,t,r,1,acme c,r,t,9,us d,t,r,9,us"

CASES = {
    # Terms
    "groups": Case(three("SRLG", "d1", "d1", "d2"), 10),
    "groups declined": Case(three("srlg", "d1", "d1", "d2"), 3, {"risk_groups": ""}),
    "groups in two columns": Case(three("srlg,ducts", "s1,", "s2,d1", "s1,d1"), 3),
    "groups in the second": Case(three("srlg,ducts", "s1,d1", "s2,d1", "s3,d2"), 10),
    "groups in any case": Case(three("ducts", "Duct7", "duct7", "d4"), 10),
    "groups between commas": Case(three("ducts", '"d1,d2"', '"d2,d3"', "d4"), 10),
    "groups between spaces": Case(three("ducts", "d1_d2", "d2_d3", "d4"), 10),
    "groups or phrases": Case(three("ducts", "east_west", "north_east", "x"), "--group-separator"),
    "no group": Case(three("ducts", "none", "none", "d4"), 3),
    "a duct's length": Case(three("duct~length", 5, 5, 6), 3),
    "groups of nodes": Case(FORK, 22, nodes="id,srlg m,hall n,hall"),
    "built": Case(three("Built", "no", "", "yes"), 1),
    "built declined": Case(three("built", "no", "", "yes"), 3, {"existing": ""}),
    "built in a year": Case(three("built", "", "", 2019), "--existing="),
    "built twice over": Case(three("built,existing", "no,yes", "no,no", "yes,no"), "--existing"),
    "protected": Case(three("protected", "no", "yes", "no"), 2),
    "a protected area": Case(three("protected~area", "no", "yes", "no"), 3),
    "delay": Case(three("latency", 1, 80, 2), 10, {"max_delay": 12}),
    "hops": Case(three("latency", 1, 80, 2), 3, {"max_delay": 12, "delay": ""}),
    "two delays": Case(three("delay,rtt", "1,2", "1,2", "1,2"), "--delay", {"max_delay": 12}),
    "paid once": Case(FORK + " f,m,n,1", 3, {"terminals": ["m", "n"]}, undirected=True),
    "paid each way": Case(
        FORK + " f,m,n,1", 4, {"terminals": ["m", "n"], "pay": "each-way"}, undirected=True
    ),
    "trees keep nodes apart": Case(
        "id,source,target,cost a,r,m,1 b,r,m,2 c,m,t,1 d,m,t,2 e,r,t,20", 22, {"trees": True}
    ),
    # States
    "status": Case(three("Status", "Active", "Decommissioned", ""), 10),
    "failed": Case(three("failed", "no", "yes", "no"), 10),
    "the worst state": Case(three("state,under~maintenance", "up,no", "up,yes", "up,no"), 10),
    "an unknown state": Case(three("status", "active", "planned", "active"), "--avoid"),
    "an unknown state avoided": Case(
        three("status", "active", "planned", "active"), 10, {"avoid": ["status=planned"]}
    ),
    "a state ignored": Case(three("status", "active", "failed", "planned"), 3, ignore="status"),
    "a stub": Case(FORK, 22, nodes="id,stub m,yes n,no r,yes"),
    "a stub declined": Case(FORK, 4, {"stubs": ""}, nodes="id,stub m,yes n,no"),
    "a node's state": Case(FORK, 22, nodes="id,status m,offline"),
    "a province": Case(FORK, 4, nodes="id,state m,NO n,Texas"),
    # Costs
    "money beside a length": Case("source,target,km,annual~cost r,t,1,90 r,t,2,7 r,t,3,8", 15),
    "a length": Case("source,target,km r,t,1 r,t,2 r,t,3", 3),
    "two kinds of money": Case("source,target,capex,opex r,t,1,9 r,t,2,7", "cost="),
    "a price for each km": Case("source,target,km,price~per~km r,t,1,90 r,t,2,7", "cost="),
    "unread numbers": Case("source,target,monthly r,t,1 r,t,2", "cost="),
    # Rows that may be one link
    "one id": Case("id,source,target,cost a,r,t,5 a,r,t,6", (6, 1)),
    "one port": Case(
        "id,source,target,cost,local~port a,r,t,5,Gi0/1 b,r,t,5,GigabitEthernet0/1", (5, 1)
    ),
    "two ports": Case("id,source,target,cost,local~port a,r,t,5,Gi0/1 b,r,t,5,Gi0/2", 10),
    "no id": Case("source,target,cost r,t,5 r,t,5", (5, 1), in_a_graph=10),
    "twins": Case(TWINS, "--repeats", in_a_graph=10),
    "twins kept": Case(TWINS, 10, {"repeats": "keep"}),
    "twins merged": Case(TWINS, (5, 1), {"repeats": "merge"}),
    "twins of no matter": Case(TWINS + " c,r,t,1 d,r,t,2", 3),
    "twins for one path": Case(TWINS, 5, {"k": 1}),
    "no twins": Case("id,source,target,cost,owner a,r,t,5,us b,r,t,5,acme", 10),
    "mirrors with one id": Case(
        "id,source,target,cost a,r,t,5 a,t,r,5 b,t,u,1", (5, 1), undirected=True
    ),
    "a mirror that is down": Case(
        "id,source,target,cost,up a,r,t,1,yes a,t,r,1,no b,r,t,9,yes", (9, 1), undirected=True
    ),
    "mirrors with two ids": Case(
        "id,source,target,cost a,r,t,5 b,t,r,5 c,t,u,1", "--mirrors", undirected=True, in_a_graph=10
    ),
    "all are mirrored": Case(BOTH_WAYS, 10, undirected=True, in_a_graph=2),
    "half is another's": Case(
        BOTH_WAYS, (9, 1), {"avoid": ["owner!=us"], "mirrors": "merge"}, undirected=True
    ),
    # Names
    "one node in two ways": Case(FORK.replace(",m", ",Hub").replace(",n", ",hub"), "--exact-names"),
    "exact names": Case(FORK.replace(",m", ",Hub").replace(",n", ",hub"), 4, {"exact_names": True}),
    "no node": Case(FORK.replace(",m", ",TBD"), "--exact-names"),
    "a carrier in other words": Case(
        three("carrier", "Acme_Ltd", "BT", "Colt"), "--avoid", {"avoid": ["carrier=acme"]}
    ),
    "no terminal": Case(FORK, "--terminals", {"terminals": None}, undirected=True),
}
