// One record for each page: its nodes and its links, as columns.
// collect() drops nulls, which would shift the columns against each other.
  RETURN {
    ids: collect(coalesce(toStringOrNull(link.`id`), '')),
    sources: collect(coalesce(toStringOrNull(source.`id`), '')),
    targets: collect(coalesce(toStringOrNull(target.`id`), '')),
    costs: collect(coalesce(link[$cost], '')),
    undirected: collect(coalesce(link.`undirected`, $undirected)),
    ways: collect(CASE WHEN $direction IS NOT NULL THEN coalesce(link[$direction], '') END),
    ups: collect(CASE WHEN tangled THEN false ELSE up END),
    states: collect(states),
    keys: collect(DISTINCT keys(link)),
    part_keys: collect(DISTINCT part_keys),
    cells: collect(CASE WHEN size($link_fields) > 0 THEN [name IN $link_fields |
      CASE WHEN name IN link.kdst_merged THEN {parts: link[name]} ELSE link[name] END
    ] END),
    tangled: collect(CASE WHEN tangled THEN [
      coalesce(toStringOrNull(link.`id`), elementId(link)),
      toStringOrNull(source.`id`), toStringOrNull(target.`id`)
    ] END)
  } AS links
}
RETURN links, {
  ids: [node IN page | toStringOrNull(node.`id`)],
  elements: [node IN page | elementId(node)],
  terminals: [node IN page | node.`terminal`],
  ks: [node IN page | node.`k`],
  names: [node IN page | toStringOrNull(coalesce(node.`name`, node.label))],
  roots: [node IN page | node.`root`],
  ups: [node IN page | node.`node_up`],
  states: CASE WHEN size($node_states) > 0 THEN [node IN page | [name IN $node_states | node[name]]] END,
  keys: COLLECT { UNWIND page AS node RETURN DISTINCT keys(node) },
  cells: CASE WHEN size($node_fields) > 0 THEN [node IN page | [field IN $node_fields |
    CASE field.role WHEN 'label' THEN field.name IN labels(node) ELSE node[field.name] END
  ]] END
} AS nodes
