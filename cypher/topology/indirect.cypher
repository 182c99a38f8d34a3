// A link that is a node, or that joins ports, is up if all its parts are. If it had more than two
// ends, one link would be read as several.
  WITH source, link, target,
    [part IN nodes(route)[1..-1] | part.`up`] + [part IN relationships(route) | part.`up`] AS ups,
    COUNT { (:`Node`)-[link:`LINK`]->(:`Node`) } > 1 AS tangled
  WITH source, link, target, tangled, ups + [NOT tangled] AS up
