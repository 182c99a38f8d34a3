// A design's own trees. Its feed follows them whatever fails, so a terminal has just two paths, and
// a group takes each that it touches, whichever other links the design may have.
"use strict";

function fixedTreesOf({ trees, links, roots }, failsWith) {
  const isRoot = new Set(roots);
  const upstream = Object.entries(trees).map(([tree, some]) => ({
    tree,
    feeds: new Map(some.map((link) => [links.target[link], link])),
  }));

  /** Null if the tree does not reach the node. */
  function pathIn(feeds, node) {
    const path = [];
    for (let at = node; !isRoot.has(at); at = links.source[path.at(-1)]) {
      if (!feeds.has(at) || path.length > feeds.size) return null;
      path.push(feeds.get(at));
    }
    return path.reverse();
  }

  const routesOf = (node) =>
    upstream
      .map(({ tree, feeds }) => ({ tree, path: pathIn(feeds, node) }))
      .filter(({ path }) => path?.length);

  /** For each group that takes a path from anyone, those who lose one: the worst off first. */
  function harms(terminals, pathCount) {
    const losses = new Map();
    for (const terminal of links.groups ? terminals : []) {
      const crossed = routesOf(terminal).map(({ path }) => new Set(path.flatMap(failsWith)));
      for (const group of new Set(crossed.flatMap((groups) => [...groups]))) {
        const left = crossed.filter((groups) => !groups.has(group)).length;
        if (left >= pathCount(terminal)) continue;
        if (!losses.has(group)) losses.set(group, [[], []]);
        losses.get(group)[left].push(terminal);
      }
    }
    return [...losses].map(([group, [cutOff, others]]) => ({
      group,
      count: cutOff.length + others.length,
      cutOff: cutOff.length,
      terminals: [...cutOff, ...others],
      left: [...cutOff.map(() => 0), ...others.map(() => 1)],
    }));
  }

  return { routesOf, harms };
}
