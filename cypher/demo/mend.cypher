MATCH (source:Node {id: $source}), (target:Node {id: $target})
CREATE (source)-[:LINK {id: $id, cost: $cost, undirected: true}]->(target)
