"""One undirected network, stored in each of the ways that people store one."""

from typing import NamedTuple

from tests.oracle import Model

# The links are e0 to e7. Two paths to t and u cost 10, and 19 without e3 or without the node b's
# link to t. Were each link two, the paths would all go by a, for 8.
NETWORK = Model.parse("r>a:1 r>b:3 a>t:1 b>t:1 a>u:2 b>u:2 r>c:5 c>t:5", "t u")
COST, COST_WITHOUT_E3 = 10, 19

MARKED = "CREATE (:Node {id: id, terminal: id IN ['t', 'u']})"
PLAIN = "CREATE (a)-[:LINK {id: id, cost: cost}]->(b)"
DELETE = "MATCH ()-[l {id: 'e3'}]->() DELETE l"
CIRCUITS = "--link-label Circuit --link-type A_END|Z_END"


class Stored(NamedTuple):
    node: str = MARKED  # Cypher for each `id`
    link: str = PLAIN  # and for each `id` and `cost` between the nodes `a` and `b`
    flags: str = ""
    failure: str = DELETE  # of e3

    def load(self, graph):
        graph.run(f"UNWIND $ids AS id {self.node}", ids=sorted(NETWORK.nodes))
        graph.run(
            f"""UNWIND $links AS link MATCH (a {{id: link.a}}), (b {{id: link.b}})
            WITH a, b, link.id AS id, link.cost AS cost {self.link}""",
            links=[
                {"id": id, "a": a, "b": b, "cost": cost}
                for id, (a, b, cost, _) in NETWORK.links.items()
            ],
        )
        return ["--root", "r", "--undirected", *self.flags.split()]


MODELS = {
    "plain": Stored(),
    "mirrors with one id": Stored(link=f"{PLAIN}, (b)-[:LINK {{id: id, cost: cost}}]->(a)"),
    "mirrors with two ids": Stored(
        link=f"{PLAIN}, (b)-[:LINK {{id: id + '-back', cost: cost}}]->(a)",
        failure="MATCH ()-[l {id: 'e3-back'}]->() SET l.up = false",
    ),
    "mirrors with no id": Stored(
        link="CREATE (a)-[:LINK {cost: cost}]->(b), (b)-[:LINK {cost: cost}]->(a)",
        failure="MATCH ({id: 'b'})-[l:LINK]-({id: 't'}) DELETE l",
    ),
    "all as text": Stored(
        node="CREATE (:Node {id: id, k: '2', terminal: CASE id WHEN 't' THEN 'yes' WHEN 'u' THEN "
        "'1' WHEN 'a' THEN 'No' ELSE '' END})",
        link="CREATE (a)-[:LINK {id: id, cost: ' ' + toString(toFloat(cost)), up: ''}]->(b)",
        failure="MATCH ()-[l {id: 'e3'}]->() SET l.up = '0'",
    ),
    "terminals by label": Stored(
        node="CREATE (n:Node {id: id}) WITH n WHERE n.id IN ['t', 'u'] SET n:Customer",
        flags="--terminals :Customer",
    ),
    "status words": Stored(
        link="CREATE (a)-[:LINK {id: id, cost: cost, status: 'Active'}]->(b)",
        flags="--property up=status",
        failure="MATCH ()-[l {id: 'e3'}]->() SET l.status = 'failed'",
    ),
    "circuits": Stored(
        link="CREATE (a)-[:A_END]->(:Circuit {id: id, cost: cost})-[:Z_END]->(b)",
        flags=CIRCUITS,
        failure="MATCH (c:Circuit {id: 'e3'}) DETACH DELETE c",
    ),
    "ports": Stored(
        link="CREATE (a)-[:HAS]->(:Port)-[:LINK {id: id, cost: cost}]->(:Port)<-[:HAS]-(b)",
        flags="--port-type HAS",
        failure="MATCH (port)-[{id: 'e3'}]->() SET port.up = 'down'",
    ),
    "circuits between ports": Stored(
        link="CREATE (a)<-[:ON]-(:Port)<-[:A_END]-(:Circuit {id: id, cost: cost})"
        "-[:Z_END]->(:Port)-[:ON]->(b)",
        flags=f"{CIRCUITS} --port-type ON",
        failure="MATCH (c:Circuit {id: 'e3'}) SET c.up = false",
    ),
}
