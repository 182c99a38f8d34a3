// Where a link's line runs, as Cytoscape takes it: between two nodes, by some bends.
// One that crosses the map's seam is two lines, each of which ends at a point on an edge of the map.
"use strict";

/** A link's lines: each with any `bends`, and its `chord`, or else the `from` or `to` at a seam. */
function coursesOf(link) {
  const [from, to] = [model.links.source[link], model.links.target[link]].map(layout.ownPosition);
  if (!from || !to) return [{}];
  const route = layout.routeOf(link);
  const points = [from, ...route, layout.nearest(to, route.at(-1) ?? from)];
  const shift = to.x - points.at(-1).x;
  if (!shift) return [{ bends: bendsOf(points), chord: Math.hypot(to.x - from.x, to.y - from.y) }];

  const edge = layout.edges[shift > 0 ? 0 : 1];
  const beyond = points.findIndex(({ x }) => (shift > 0 ? x < edge : x > edge));
  if (beyond < 1) return [{}];
  const [last, next] = [points[beyond - 1], points[beyond]];
  const cut = { x: edge, y: last.y + ((next.y - last.y) * (edge - last.x)) / (next.x - last.x) };
  const rest = [cut, ...points.slice(beyond)].map(({ x, y }) => ({ x: x + shift, y }));
  return [
    { to: cut, bends: bendsOf([...points.slice(0, beyond), cut]) },
    { from: rest[0], bends: bendsOf(rest) },
  ];
}

/** Each bend's share along the chord, and its offset from that. */
function bendsOf(points) {
  const [from, to] = [points[0], points.at(-1)];
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const isClear = (point) =>
    [from, to].every(({ x, y }) => Math.hypot(point.x - x, point.y - y) > 1e-6);
  const bends = length ? points.filter(isClear) : [];
  if (!bends.length) return null;
  const [dx, dy] = [(to.x - from.x) / length, (to.y - from.y) / length];
  return {
    weights: bends.map(({ x, y }) => ((x - from.x) * dx + (y - from.y) * dy) / length),
    distances: bends.map(({ x, y }) => (y - from.y) * dx - (x - from.x) * dy),
  };
}
