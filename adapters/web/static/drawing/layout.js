// Where nodes go: on their coordinates if most have them, and otherwise by the fCoSE layout.
// A node that has a place keeps it, so that a live map does not jump.
"use strict";

let layout;

/** For the design in `model`, and its later revisions. */
function newLayout() {
  const SIZE = 1000; // of the drawing, in Cytoscape's units
  const MOST_REFINED = 1200; // nodes; a larger graph gets only fCoSE's spectral first step
  const DEGREE = Math.PI / 180;
  const POLE = 85; // the latitude at which the map ends
  const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

  const known = (axis) => (model.nodes[axis] ?? []).filter((value) => value !== null);
  const located = known("x").length;
  const onCoordinates = located > 1 && 2 * located >= model.nodes.id.length;

  // On the Earth the map is Mercator's, as tiles are, and longitudes run eastward from its seam.
  const { seam } = model.baseMap;
  const onEarth = onCoordinates && seam !== null;
  const fromSeam = (x) => (onEarth ? x - 360 * Math.floor((x - seam) / 360) : x);
  const mercator = (latitude) =>
    Math.asinh(Math.tan(Math.max(-POLE, Math.min(POLE, latitude)) * DEGREE)) / DEGREE;
  const upward = (y) => (onEarth ? mercator(y) : y);

  const range = (values) =>
    values.reduce(
      ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
      [Infinity, -Infinity],
    );
  const [west, east] = range(known("x").map(fromSeam));
  const [bottom, top] = range(known("y").map(upward));
  const scale = SIZE / (Math.max(east - west, top - bottom) || 1);
  const turn = 360 * scale;
  const project = (x, y) => ({ x: (x - west) * scale, y: (top - upward(y)) * scale });
  const latitudeAt = (y) =>
    Math.max(-POLE, Math.min(POLE, Math.atan(Math.sinh((top - y / scale) * DEGREE)) / DEGREE));

  /** The point, or the same place in another turn around the Earth, that is nearest to `other`. */
  const nearest = (point, other) =>
    onEarth ? { x: point.x + turn * Math.round((other.x - point.x) / turn), y: point.y } : point;

  function ownPosition(node) {
    const { x, y } = model.nodes;
    return onCoordinates && x && x[node] !== null ? project(fromSeam(x[node]), y[node]) : null;
  }

  /** The points of a link's own route, in one piece from its source: they may run off the map. */
  function routeOf(link) {
    const flat = (onCoordinates && model.links.route?.[link]) || [];
    const [points, source] = [[], ownPosition(model.links.source[link])];
    for (let at = 0; at < flat.length; at += 2) {
      const point = project(fromSeam(flat[at]), flat[at + 1]);
      points.push(nearest(point, points.at(-1) ?? source ?? point));
    }
    return points;
  }

  /** The nth place of a sunflower's spiral, which fills a disc evenly. */
  function around(centre, n, step) {
    const [radius, angle] = [step * Math.sqrt(n + 1), n * GOLDEN_ANGLE];
    return { x: centre.x + radius * Math.cos(angle), y: centre.y + radius * Math.sin(angle) };
  }

  /** Nodes without a place settle among their neighbours. */
  function settle(loose, step) {
    const middle = onCoordinates
      ? { x: ((east - west) * scale) / 2, y: ((top - bottom) * scale) / 2 }
      : { x: 0, y: 0 };
    loose.positions(() => ({ ...middle }));
    const neighbours = loose.map((node) => node.neighborhood("node").toArray());
    for (let pass = 0; pass < 20; pass++) {
      loose.forEach((node, i) => {
        const mean = (axis) =>
          neighbours[i].reduce((sum, other) => sum + other.position(axis), 0) /
          neighbours[i].length;
        if (neighbours[i].length) node.position({ x: mean("x"), y: mean("y") });
      });
    }
    loose.positions((node) => around(node.position(), 8 + (settled++ % 16), step));
  }

  let settled = 0;

  /** fCoSE takes no seed, so it borrows a seeded Math.random: a design always looks the same. */
  function spread(cy) {
    const random = Math.random;
    let state = 1;
    Math.random = () => (state = (state * 48271) % 2147483647) / 2147483647;
    const quality = cy.nodes().length > MOST_REFINED ? "draft" : "default";
    cy.layout({ name: "fcose", quality, animate: false, fit: false, gravity: 0.05 }).run();
    Math.random = random;
  }

  let linkLength; // a typical one

  function measure(cy) {
    const lengthOf = (edge) => {
      const [from, to] = [edge.source().position(), edge.target().position()];
      return Math.hypot(to.x - from.x, to.y - from.y);
    };
    const lengths = cy.edges().map(lengthOf).filter(Boolean);
    return lengths.sort((one, other) => one - other)[lengths.length >> 1] ?? 100;
  }

  /** Find places for the nodes of the drawing that came without one. */
  function place(cy, loose) {
    if (linkLength || onCoordinates) settle(loose, linkLength / 15 || SIZE / 300);
    else spread(cy);
    linkLength ??= measure(cy);
  }

  return {
    onCoordinates,
    onEarth,
    turn, // the width of the whole Earth
    edges: [seam, seam + 360].map((x) => project(x, 0).x),
    project,
    latitudeAt,
    nearest,
    ownPosition,
    routeOf,
    around,
    place,
    linkLength: () => linkLength,
  };
}
