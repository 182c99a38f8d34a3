// Wait here, where a wait can be ended, for the nodes at which edges are about to come and go.
// Setting no property takes a node's lock and changes nothing.
CALL () {
  UNWIND $batch.nodes AS element
  MATCH (node) WHERE elementId(node) = element
  SET node += {}
}
CALL () {
  UNWIND $batch.edges AS element
  MATCH (source)-[edge]->(target) WHERE elementId(edge) = element
  SET source += {}, target += {}
}
