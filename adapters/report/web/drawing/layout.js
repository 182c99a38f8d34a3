// Where nodes go: on their coordinates if most have them, and otherwise by the fCoSE layout.
// A node that has a place keeps it, so that a live map does not jump.
"use strict";

let layout;

/** For the design in `model`, and its later revisions. */
function newLayout() {
  const SIZE = 1000; // of the drawing, in Cytoscape's units
  const MOST_REFINED = 1200; // nodes; a larger graph gets only fCoSE's spectral first step
  const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

  const known = (axis) => (model.nodes[axis] ?? []).filter((value) => value !== null);
  const located = known("x").length;
  const onCoordinates = located > 1 && 2 * located >= model.nodes.id.length;

  const range = (axis) =>
    known(axis).reduce(
      ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
      [Infinity, -Infinity],
    );
  const [[west, east], [south, north]] = [range("x"), range("y")];
  const inDegrees = west >= -180 && east <= 360 && south >= -90 && north <= 90;
  const squeeze = inDegrees ? Math.max(0.2, Math.cos(((south + north) / 360) * Math.PI)) : 1;
  const scale = SIZE / (Math.max((east - west) * squeeze, north - south) || 1);
  const project = (x, y) => ({ x: (x - west) * squeeze * scale, y: (north - y) * scale });

  function ownPosition(node) {
    const { x, y } = model.nodes;
    return onCoordinates && x && x[node] !== null ? project(x[node], y[node]) : null;
  }

  /** The points of a link's own route. */
  function routeOf(link) {
    const flat = (onCoordinates && model.links.route?.[link]) || [];
    return Array.from({ length: flat.length / 2 }, (_, i) => project(flat[2 * i], flat[2 * i + 1]));
  }

  /** The nth place of a sunflower's spiral, which fills a disc evenly. */
  function around(centre, n, step) {
    const [radius, angle] = [step * Math.sqrt(n + 1), n * GOLDEN_ANGLE];
    return { x: centre.x + radius * Math.cos(angle), y: centre.y + radius * Math.sin(angle) };
  }

  /** Nodes without a place settle among their neighbours. */
  function settle(loose, step) {
    const middle = onCoordinates ? project((west + east) / 2, (south + north) / 2) : { x: 0, y: 0 };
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

  return { onCoordinates, ownPosition, routeOf, around, place, linkLength: () => linkLength };
}
