// One terminal's disjoint paths, by augmenting paths in the graph that the solver works on. Arcs
// are tried in its order, so these are the paths that `kdst-stream paths` starts from.
"use strict";

function flowsOf({ root, halves, tail, head, link }, links, isProtected) {
  /** For each vertex its arcs, the last first. */
  function byEnd(ends, arcs) {
    const found = new Map();
    for (const arc of [...arcs].reverse()) {
      if (!found.has(ends[arc])) found.set(ends[arc], []);
      found.get(ends[arc]).push(arc);
    }
    return (vertex) => found.get(vertex) ?? [];
  }

  let entering;

  /** Search back from the target, and add the path that is found to the flow. */
  function augment(flow, target, isOpen) {
    const leaving = byEnd(tail, flow);
    const via = new Map([[target, null]]);
    for (const vertex of via.keys()) {
      if (vertex === root) break;
      const reach = (other, arc) => via.has(other) || via.set(other, arc);
      for (const arc of entering(vertex)) if (isOpen(arc) && !flow.has(arc)) reach(tail[arc], arc);
      for (const arc of leaving(vertex)) reach(head[arc], arc);
    }
    for (let vertex = root; vertex !== target;) {
      const arc = via.get(vertex);
      const isCancelled = flow.delete(arc);
      if (!isCancelled) flow.add(arc);
      vertex = isCancelled ? tail[arc] : head[arc];
    }
  }

  /** Flow both ways along one link is no flow. */
  function net(flow) {
    const isNarrow = (arc) => link[arc] !== null && !isProtected.has(link[arc]);
    const uses = new Map();
    for (const id of [...flow].filter(isNarrow).map((arc) => links.id[link[arc]])) {
      uses.set(id, (uses.get(id) ?? 0) + 1);
    }
    return [...flow].filter((arc) => !isNarrow(arc) || uses.get(links.id[link[arc]]) === 1);
  }

  /** Take one path out of the flow, leaving out any cycle on the way. */
  function take(leaving, target) {
    const via = new Map();
    for (let vertex = root; vertex !== target;) {
      const arc = leaving(vertex).shift();
      vertex = head[arc];
      if (!via.has(vertex)) via.set(vertex, arc);
    }
    const path = [];
    for (let vertex = target; vertex !== root; vertex = tail[path.at(-1)])
      path.push(via.get(vertex));
    return path.reverse();
  }

  /** It must have so many. Built links that the design does not use count only `withIdle`. */
  function pathsTo(node, count, withIdle) {
    entering ??= byEnd(head, [...head.keys()].reverse());
    const isOpen = (arc) => withIdle || link[arc] === null || links.round[link[arc]] > 0;
    const flow = new Set();
    for (let path = 0; path < count; path++) augment(flow, node * halves, isOpen);
    const leaving = byEnd(tail, net(flow));
    return Array.from({ length: count }, () => take(leaving, node * halves))
      .sort((one, other) => one.length - other.length)
      .map((path) => path.map((arc) => link[arc]).filter((it) => it !== null));
  }

  return { pathsTo };
}
