// A link that is a node, or that joins ports, has the worst state of its parts. If it had more than
// two ends, one link would be read as several.
  WITH source, link, target, nodes(route)[1..-1] + relationships(route) AS parts,
    COUNT { (:`Node`)-[link:`LINK`]->(:`Node`) } > 1 AS tangled
  WITH source, link, target, tangled,
    [part IN parts | part.`up`] AS up,
    reduce(names = [], part IN parts | names + keys(part)) AS part_keys,
    [name IN $link_states | [part IN parts | part[name]]] AS states
