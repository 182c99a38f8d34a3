// How nodes and links look. The colours are those of the page's style sheet.
"use strict";

const styles = (() => {
  const sheet = getComputedStyle(document.body);
  const known = {};
  const colour = (name) => (known[name] ??= sheet.getPropertyValue(`--${name}`).trim());
  const ROUNDS = colour("rounds").split(/\s+/);
  const PATHS = colour("paths").split(/\s+/);
  const [INK, PAPER, ALARM] = ["ink", "paper", "degraded"].map(colour);

  const halo = (name, padding, opacity) => ({
    "underlay-color": colour(name),
    "underlay-opacity": opacity,
    "underlay-padding": padding,
  });

  /** `pixel` is one pixel of the screen, and `unit` a little less where nodes are crowded. */
  function ofNodes(pixel, unit) {
    const sized = (base) => ({ width: base * unit, height: base * unit });
    const hub = `mapData(crowd, 0, 1, ${10 * unit}, ${24 * unit})`;
    const marked = (name, shape, base) => ({
      width: Math.max(base * unit, 11 * pixel),
      height: Math.max(base * unit, 11 * pixel),
      shape,
      "background-color": colour(name),
      "border-width": 0,
      color: colour(name),
      "z-index": 2,
    });
    return Object.entries({
      node: {
        ...sized(10),
        "background-color": PAPER,
        "border-color": INK,
        "border-width": 1.5 * unit,
        color: INK,
        "font-size": 12 * pixel,
        "text-outline-color": PAPER,
        "text-outline-width": 2 * pixel,
      },
      "node.unused": { ...sized(6), "border-color": colour("faint"), color: colour("faint") },
      "node.junction": { ...sized(0.5), "border-width": 0, "background-opacity": 0 },
      "node.seam": { ...sized(0.1), opacity: 0, events: "no" },
      "node.terminal": { "background-color": INK },
      "node.site": { ...sized(12), shape: "rectangle" },
      "node[crowd > 0]": { width: hub, height: hub },
      "node.troubled": { "border-color": ALARM, "border-width": 3.5 * unit },
      "node.avoided": {
        "border-color": colour("avoided"),
        "border-width": 3 * unit,
        color: colour("avoided"),
      },
      "node.conflict": marked("conflict", "star", 19),
      "node.late": marked("late", "vee", 18),
      "node.exposed": marked("exposed", "hexagon", 15),
      "node.degraded": marked("degraded", "triangle", 17),
      "node[?tint]": {
        width: Math.max(15 * unit, 7 * pixel),
        height: Math.max(15 * unit, 7 * pixel),
        "background-color": "data(tint)",
        "border-color": INK,
        "border-width": unit,
        "z-index": 2,
      },
      "node.root": {
        width: 22 * pixel,
        height: 22 * pixel,
        shape: "diamond",
        "background-color": INK,
        "font-weight": "bold",
      },
      "node.failed": {
        ...marked("degraded", "ellipse", 16),
        "background-color": PAPER,
        "border-color": ALARM,
        "border-width": 5 * unit,
        "border-style": "double",
      },
      "node.drained": {
        ...halo("drained", 7 * pixel, 0.6),
        "underlay-shape": "ellipse",
        color: colour("drained"),
      },
      "node.chosen": {
        ...halo("chosen", 7 * pixel, 0.7),
        "underlay-shape": "ellipse",
        "font-weight": "bold",
      },
      ".faded": { opacity: 0.3 },
    });
  }

  /** A `large` drawing does without curves and arrows, which cost most of its time. */
  function ofLinks(pixel, unit, large) {
    const arrow = (width, head) => ({ width, "arrow-scale": arrowScale(width, head) });
    const dashed = (name, width, dash) => ({
      width: width * pixel,
      "line-color": colour(name),
      "line-style": "dashed",
      "line-dash-pattern": [dash * pixel, 4 * pixel],
      "curve-style": "bezier",
      events: "yes",
    });
    return Object.entries({
      edge: {
        width: pixel,
        "line-color": colour("unused"),
        "curve-style": "straight",
        "control-point-step-size": 8 * unit,
        events: "no",
      },
      "edge.idle": {
        width: Math.max(1.8 * unit, pixel),
        "line-color": colour("idle"),
        events: "yes",
      },
      "edge.bought": {
        ...arrow(2.5 * unit, 9 * unit),
        "line-color": "data(colour)",
        "z-index": 1,
        events: "yes",
        "curve-style": "bezier",
        "target-arrow-shape": "triangle",
        "target-arrow-color": "data(colour)",
      },
      ...(large && {
        "edge.bought, edge.dropped": {
          width: Math.max(2.5 * unit, pixel),
          "curve-style": "haystack",
          "target-arrow-shape": "none",
        },
      }),
      "edge.twoway": { "target-arrow-shape": "none" },
      "edge.feed": { width: 0.7 * pixel, "target-arrow-shape": "none" },
      "edge.beneath": { "z-index": 0 },
      "edge.striped": { "line-style": "dashed", "line-dash-pattern": [8 * pixel, 8 * pixel] },
      "edge.bold": { ...arrow(Math.max(5 * unit, 3 * pixel), 12 * unit), "z-index": 2 },
      "edge.planned": {
        ...dashed("later", 2, 4),
        "curve-style": large ? "haystack" : "bezier",
        "target-arrow-shape": "none",
      },
      "edge.protected": { "line-outline-width": 2.5 * unit, "line-outline-color": INK },
      "edge.protected.planned": { "line-outline-width": 0 },
      "edge.lit": {
        ...arrow(4 * pixel, 12 * pixel),
        "line-color": "data(colour)",
        "line-style": "solid",
        "z-index": 2,
      },
      "edge.lit.planned": { "line-style": "dashed", "line-dash-pattern": [5 * pixel, 5 * pixel] },
      "edge.bottleneck": halo("degraded", 6 * pixel, 0.3),
      "edge.added": { ...halo("added", 6 * pixel, 0.45), "z-index": 2 },
      "edge.dropped": dashed("quiet", 2, 3),
      "edge.avoided": dashed("avoided", 1.5, 1.5),
      "edge.drained[!colour]": dashed("drained", 2.5, 7),
      "edge.drained.bought": { ...halo("drained", 7 * pixel, 0.6), "z-index": 2 },
      "edge.chosen": halo("chosen", 6 * pixel, 0.6),
      "edge.faded.added, edge.faded.drained.bought": { "underlay-opacity": 0.15 },
      "edge.failed": {
        ...dashed("degraded", 3, 7),
        ...halo("degraded", 7 * pixel, 0.25),
        "curve-style": "haystack", // which is drawn even between nodes that touch
        label: "✕",
        color: ALARM,
        "font-size": 22 * pixel,
        "font-weight": "bold",
        "text-outline-color": PAPER,
        "text-outline-width": 3 * pixel,
        "z-index": 3,
      },
      "edge.routed": {
        ...(!large && { "curve-style": "straight" }),
        // A line cannot stop at a node's rim if a bend lies within it, so the arrow moves too.
        "source-endpoint": "inside-to-node",
        "target-endpoint": "inside-to-node",
        "target-arrow-shape": "none",
      },
      "edge[weights]": {
        "curve-style": "segments",
        "edge-distances": "node-position",
        "segment-weights": "data(weights)",
        "segment-distances": "data(distances)",
      },
      "edge.routed.bought": {
        "mid-target-arrow-shape": large ? "none" : "triangle",
        "mid-target-arrow-color": "data(colour)",
      },
      "edge.twoway, edge.feed, edge.planned, edge.beneath, edge.striped": {
        "mid-target-arrow-shape": "none",
      },
      "edge.routed.lit": { "mid-target-arrow-shape": large ? "none" : "triangle" },
      [`edge.routed[chord < ${(30 * pixel).toFixed(6)}]`]: { "mid-target-arrow-shape": "none" },
    });
  }

  /** Cytoscape derives an arrow's size from its line's width; this gives it the size wanted. */
  const arrowScale = (width, wanted) => wanted / Math.max((width * 13.37) ** 0.9, 29) / 0.3;

  const sheetAt = (pixel, unit, large) =>
    [...ofNodes(pixel, unit), ...labels.stylesAt(pixel), ...ofLinks(pixel, unit, large)].map(
      ([selector, style]) => ({ selector, style }),
    );

  return {
    sheetAt,
    colour,
    ofRound: (round) => ROUNDS[Math.max(round - 1, 0) % ROUNDS.length],
    ofPath: (position) => PATHS[position % PATHS.length],
    ofTrees: (trees) => colour(["faint", trees[0], "both-trees"][trees.length]),
  };
})();
