// One revision's data, and look-ups in it. A node or a link is its position in the columns.
// Positions change from one revision to the next; whatever must outlast one goes by id.
"use strict";

let model;

function modelOf(data) {
  const { nodes, links, answers, failedLinks = [], failedNodes = [] } = data;

  function gather(map, key, value) {
    if (!map.has(key)) map.set(key, []);
    map.get(key).push(value);
  }

  const nodeIndex = new Map(nodes.id.map((id, node) => [id, node]));
  const byNode = (entries, field) => new Map(entries.map((it) => [nodeIndex.get(it[field]), it]));
  const terminals = [...nodes.id.keys()].filter((node) => nodes.wanted[node]);

  // A link has an entry for each direction that is bought, or one with round 0.
  const entries = new Map();
  const groups = new Map();
  links.id.forEach((id, link) => {
    gather(entries, id, link);
    if (entries.get(id).length > 1) return;
    for (const group of links.groups?.[link] ?? []) gather(groups, group, id);
  });
  const groupNodes = new Map();
  for (const [node, its] of Object.entries(nodes.groups)) {
    for (const group of its) {
      gather(groupNodes, group, Number(node));
      if (!groups.has(group)) groups.set(group, []);
    }
  }

  /** The groups that take an entry: its link's unless that is protected, and its source's. */
  const isProtected = new Set(links.protected);
  function failsWith(link) {
    const source = links.source[link];
    const ofLink = isProtected.has(link) ? [] : (links.groups?.[link] ?? []);
    const ofSource = nodes.unfailing.includes(source) ? [] : (nodes.groups[source] ?? []);
    return [...ofLink, ...ofSource];
  }

  const entriesOf = (id) => entries.get(id) ?? [];
  /** A direction that merely stands is no twin of one that is bought. */
  const twinOf = (link) =>
    entriesOf(links.id[link]).find((it) => it !== link && !links.round[it] === !links.round[link]);
  const bought = [...links.id.keys()].filter((link) => links.round[link]);

  /** The entry that stands for a link that is paid once: the one with the price. */
  function purchaseOf(link) {
    const [one, other] = entriesOf(links.id[link]);
    if (other !== undefined && !links.round[other]) return one;
    if (data.pay !== "once" || other === undefined) return link;
    const order = links.cost[one] - links.cost[other] || links.round[other] - links.round[one];
    return order < 0 ? other : one;
  }

  // Where paths were chosen, terminals that hear the same hubs share all but their last links.
  const places = new Map();
  for (const alike of answers?.paths ?? []) {
    alike.terminals.forEach((terminal, row) => places.set(terminal, [alike, row]));
  }

  const helped = new Set(answers?.helped);
  const flows = answers?.graph && flowsOf(answers.graph, links, isProtected);

  /** A node's disjoint paths, each a list of links from a root. */
  function pathsOf(node) {
    const [alike, row] = places.get(node) ?? [];
    const paths = alike
      ? alike.trunks.map((trunk, path) => [...trunk, alike.uplinks[row][path]])
      : (flows?.pathsTo(node, pathCount(node), helped.has(node)) ?? []);
    const lastRound = (path) => path.reduce((last, link) => Math.max(last, links.round[link]), 0);
    return paths.sort((one, other) => lastRound(one) - lastRound(other));
  }

  // The paths themselves say more than the design's list, which may be older than a failure.
  const listed = byNode(data.degraded, "terminal");
  const pathCount = (node) =>
    answers?.pathCounts[node] ?? listed.get(node)?.paths ?? nodes.wanted[node];
  const degraded = new Set(terminals.filter((node) => pathCount(node) < nodes.wanted[node]));
  const [exposed, late] = [byNode(data.exposed, "terminal"), byNode(data.late, "terminal")];

  // A grouped terminal's hub is the source of its earliest link, be that only a failed one.
  const feeds = new Map();
  const rank = (link) => links.round[link] || Infinity;
  links.target.forEach((node, link) => {
    if (!nodes.grouped[node] || nodes.grouped[links.source[link]]) return;
    if (!feeds.has(node) || rank(link) < rank(feeds.get(node))) feeds.set(node, link);
  });
  const members = new Map();
  for (const [node, link] of feeds) gather(members, links.source[link], node);

  /** The positions of the names that hold the text: equal ones first, then those it begins. */
  function search(text, ...columns) {
    const sought = text.toLowerCase();
    const ranks = [[], [], []];
    for (const column of columns) {
      column?.forEach((name, position) => {
        const at = name ? name.toLowerCase().indexOf(sought) : -1;
        if (at >= 0) ranks[at ? 2 : name.length > sought.length ? 1 : 0].push(position);
      });
    }
    return [...new Set(ranks.flat())];
  }

  const among = (names) => (text) => search(text, names).map((position) => names[position]);
  // On a map of streets, most relays are only where lines meet, and their ids say nothing.
  const isCrowded = nodes.id.length > terminals.length + 60;
  const isJunction = (node) =>
    Boolean(links.route) &&
    !nodes.wanted[node] &&
    !nodes.label?.[node] &&
    !data.roots.includes(node) &&
    (isCrowded || /^-?[\d.]+ -?[\d.]+$/.test(nodes.id[node]));

  const split = data.trees ?? answers?.trees;
  const trees = split && { red: new Set(split.red), blue: new Set(split.blue) };
  const fixed = data.trees && fixedTreesOf(data, failsWith);
  const harms = fixed?.harms(terminals, pathCount) ?? answers?.harms;
  const byId = (outages) => new Map(outages.map((outage) => [outage.id, outage]));
  const conflicts = byNode(data.conflicts, "terminal");

  return {
    ...data,
    terminals,
    bought,
    purchases: bought.filter((link) => purchaseOf(link) === link),
    roots: new Set(data.roots),
    sites: byNode(data.sites, "id"),
    failedNodes: byNode(failedNodes, "id"),
    failedLinks: byId(failedLinks),
    drainedNodes: byNode(data.drainedNodes, "id"),
    drainedLinks: byId(data.drainedLinks),
    drainedInUse: new Set(data.drainedInUse),
    existing: new Set(links.existing),
    protected: isProtected,
    avoided: new Set(links.avoided),
    avoidedNodes: new Set(nodes.avoided),
    hasLengths: links.km !== null && bought.every((link) => links.km[link] !== null),
    harms: harms && new Map(harms.map((harm) => [harm.group, harm])),
    bottlenecks: new Map(answers?.bottlenecks.map((it) => [it.terminal, it.parts])),
    conflicts,
    fixed,
    degraded,
    exposed,
    late,
    groups,
    failsWith,
    nodesIn: (group) => groupNodes.get(group) ?? [],
    trees,
    entriesOf,
    isJunction,
    twinOf,
    purchaseOf,
    pathsOf,
    pathCount,
    nodeOf: (id) => nodeIndex.get(id),
    isTroubled: (node) => [degraded, exposed, late, conflicts].some((kind) => kind.has(node)),
    treesOf: (link) => ["red", "blue"].filter((tree) => trees?.[tree].has(link)),
    feedOf: (node) => feeds.get(node),
    membersOf: (hub) => members.get(hub) ?? [],
    nameOf: (node) => nodes.label?.[node] || nodes.id[node],
    findNodes: (text) => search(text, nodes.id, nodes.label),
    findLinks: among([...entries.keys()]),
    findGroups: among([...groups.keys()]),
  };
}
