// The report's data, and look-ups in it. A node or a link is its position in the columns.
"use strict";

const model = (() => {
  const data = JSON.parse(document.getElementById("data").textContent);
  const { nodes, links } = data;
  const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#6f4e9c", "#8c6d31"];

  const places = new Map(); // of each terminal: its group, and its row there
  for (const group of data.groups) {
    group.terminals.forEach((terminal, row) => places.set(terminal, [group, row]));
  }

  /** A node's disjoint paths, each a list of links from the root. */
  function pathsOf(node) {
    if (!places.has(node)) return [];
    const [group, row] = places.get(node);
    const lastRound = (path) => path.reduce((last, link) => Math.max(last, links.round[link]), 0);
    return group.trunks
      .map((trunk, path) => [...trunk, group.uplinks[row][path]])
      .sort((one, other) => lastRound(one) - lastRound(other));
  }

  const pathCount = (node) => places.get(node)?.[0].trunks.length ?? 0;
  const isDegraded = (node) => pathCount(node) < nodes.wanted[node];

  // A grouped terminal's hub is the source of its earliest link.
  const feeds = new Map();
  links.target.forEach((node, link) => {
    const earlier = feeds.has(node) && links.round[feeds.get(node)] <= links.round[link];
    if (nodes.grouped[node] && !earlier) feeds.set(node, link);
  });
  const members = new Map();
  for (const [node, link] of feeds) {
    const hub = links.source[link];
    if (!members.has(hub)) members.set(hub, []);
    members.get(hub).push(node);
  }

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

  const terminals = [...places.keys()].sort((one, other) => one - other);
  return {
    ...data,
    terminals,
    degraded: terminals.filter(isDegraded),
    pathsOf,
    pathCount,
    isDegraded,
    feedOf: (node) => feeds.get(node),
    membersOf: (hub) => members.get(hub) ?? [],
    nameOf: (node) => nodes.label?.[node] || nodes.id[node],
    colourOf: (round) => COLOURS[(round - 1) % COLOURS.length],
    findNodes: (text) => search(text, nodes.id, nodes.label),
    findLinks: (text) => search(text, links.id),
  };
})();
