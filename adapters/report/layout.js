// Where nodes go: on their coordinates if most have them, and otherwise by the fCoSE layout.
"use strict";

const layout = (() => {
  const SIZE = 1000; // of the drawing, in Cytoscape's units
  const MOST_REFINED = 1200; // nodes; a larger graph gets only fCoSE's spectral first step
  const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

  const points = model.nodes.point ?? [];
  const known = points.filter(Boolean);
  const onCoordinates = known.length > 1 && 2 * known.length >= model.nodes.id.length;

  const range = (axis) =>
    known.reduce(
      ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])],
      [Infinity, -Infinity],
    );
  const [[west, east], [south, north]] = [range(0), range(1)];
  const inDegrees = west >= -180 && east <= 360 && south >= -90 && north <= 90;
  const squeeze = inDegrees ? Math.max(0.2, Math.cos(((south + north) / 360) * Math.PI)) : 1;
  const scale = SIZE / (Math.max((east - west) * squeeze, north - south) || 1);

  function ownPosition(node) {
    const point = onCoordinates && points[node];
    if (!point) return null;
    return { x: (point[0] - west) * squeeze * scale, y: (north - point[1]) * scale };
  }

  /** The nth place of a sunflower's spiral, which fills a disc evenly. */
  function around(centre, n, step) {
    const [radius, angle] = [step * Math.sqrt(n + 1), n * GOLDEN_ANGLE];
    return { x: centre.x + radius * Math.cos(angle), y: centre.y + radius * Math.sin(angle) };
  }

  /** Nodes without coordinates settle among their neighbours. */
  function placeOnCoordinates(cy) {
    const loose = cy.nodes().filter((node) => !ownPosition(node.data("node")));
    const middle = { x: ((east - west) * squeeze * scale) / 2, y: ((north - south) * scale) / 2 };
    cy.nodes().positions((node) => ownPosition(node.data("node")) ?? { ...middle });
    const neighbours = loose.map((node) => node.neighborhood("node").toArray());
    for (let pass = 0; pass < 20; pass++) {
      loose.forEach((node, i) => {
        const mean = (axis) =>
          neighbours[i].reduce((sum, other) => sum + other.position(axis), 0) /
          neighbours[i].length;
        if (neighbours[i].length) node.position({ x: mean("x"), y: mean("y") });
      });
    }
    loose.positions((node, i) => around(node.position(), i % 8, SIZE / 150));
  }

  /** fCoSE takes no seed, so it borrows a seeded Math.random: a report always looks the same. */
  function placeByForces(cy) {
    const random = Math.random;
    let state = 1;
    Math.random = () => (state = (state * 48271) % 2147483647) / 2147483647;
    const quality = cy.nodes().length > MOST_REFINED ? "draft" : "default";
    cy.layout({ name: "fcose", quality, animate: false, fit: false, gravity: 0.05 }).run();
    Math.random = random;
  }

  return {
    onCoordinates,
    ownPosition,
    around,
    place: (cy) => (onCoordinates ? placeOnCoordinates(cy) : placeByForces(cy)),
  };
})();
