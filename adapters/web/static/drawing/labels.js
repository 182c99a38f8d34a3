// Which nodes show their names, and on which side, so that names cover no other and few links.
"use strict";

const labels = (() => {
  const [HEIGHT, WIDEST, GAP] = [16, 160, 9]; // in pixels
  const SIDES = { top: [0, -1], right: [1, 0], left: [-1, 0], bottom: [0, 1] };

  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = "12px Helvetica Neue, Helvetica, sans-serif"; // Cytoscape's own

  /** The sides of a node, from the one that its links point to least. */
  function sidesOf(node) {
    const here = node.position();
    const bearings = node.connectedEdges(".bought, .failed").map((edge) => {
      const there = (edge.source() === node ? edge.target() : edge.source()).position();
      return Math.atan2(there.y - here.y, there.x - here.x);
    });
    const crowding = ([dx, dy]) =>
      bearings.reduce((worst, to) => Math.max(worst, dx * Math.cos(to) + dy * Math.sin(to)), 0);
    return Object.keys(SIDES).sort((one, other) => crowding(SIDES[one]) - crowding(SIDES[other]));
  }

  function boxOf(node, side) {
    const [{ x, y }, [dx, dy]] = [node.renderedPosition(), SIDES[side]];
    const width = Math.min(WIDEST, ruler.measureText(node.data("name")).width + 4);
    return { x: x + dx * (GAP + width / 2), y: y + dy * (GAP + HEIGHT / 2), width, height: HEIGHT };
  }

  const overlap = (one, other) =>
    2 * Math.abs(one.x - other.x) < one.width + other.width &&
    2 * Math.abs(one.y - other.y) < one.height + other.height;

  /** Give each node a side, earlier nodes first. One with no free side goes unnamed. */
  function place(cy, wanted) {
    cy.nodes("[?side]").data("side", ""); // removing the field would leave its style in force
    const taken = wanted.map((node) => ({ ...node.renderedPosition(), width: GAP, height: GAP }));
    wanted.forEach((node, position) => {
      const sides = sidesOf(node);
      const fits = (own) => !taken.some((box) => overlap(box, own));
      const isFree = (side) => fits(boxOf(node, side));
      const side = sides.find(isFree) ?? (position === 0 ? sides[0] : null);
      if (!side) return;
      taken.push(boxOf(node, side));
      node.data("side", side);
    });
  }

  const stylesAt = (pixel) =>
    Object.entries(SIDES).map(([side, [dx, dy]]) => [
      `node[side = "${side}"]`,
      {
        label: "data(name)",
        "text-halign": dx ? side : "center",
        "text-valign": dy ? side : "center",
        "text-margin-x": 3 * pixel * dx,
        "text-margin-y": 3 * pixel * dy,
        "text-wrap": "ellipsis",
        "text-max-width": WIDEST * pixel,
        "z-index": 3,
      },
    ]);

  return { place, stylesAt };
})();
