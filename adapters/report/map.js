// The drawing. Grouped terminals are only visitors in it: they are added for a selection, and
// removed with it, so its size follows the backbone.
"use strict";

const drawing = (() => {
  const { nodes, links } = model;
  const [INK, ALARM, UNUSED, PAPER] = ["#1c2733", "#c81e3a", "#cdd5de", "#f7f9fb"];
  const MOST_LABELS = 160;
  const MOST_VISITORS = 300;
  const FIRST_SEAT = 60; // of the spiral around a hub, to keep clear of the hub itself
  const MARGIN = 60;

  const cy = cytoscape({
    container: document.getElementById("map"),
    autounselectify: true,
    boxSelectionEnabled: false,
    textureOnViewport: true,
  });

  let linkLength; // a typical one, once the nodes are placed
  let spacing; // between the terminals around a hub

  function nodeElement(node) {
    const members = model.membersOf(node);
    const roles = {
      root: node === model.root,
      terminal: nodes.wanted[node] > 0,
      degraded: model.isDegraded(node),
      troubled: members.some(model.isDegraded),
    };
    return {
      data: { id: `n${node}`, node, name: model.nameOf(node), members: members.length },
      classes: Object.keys(roles).filter((role) => roles[role]),
    };
  }

  const between = (source, target) => ({ source: `n${source}`, target: `n${target}` });

  function linkElement(link) {
    const ends = between(links.source[link], links.target[link]);
    const colour = model.colourOf(links.round[link]);
    return { data: { id: `l${link}`, link, colour, ...ends }, classes: ["bought"] };
  }

  function backbone() {
    const trunks = [...links.id.keys()].filter((link) => !nodes.grouped[links.target[link]]);
    const shown = new Set([model.root, ...trunks.map((link) => links.target[link])]);
    const used = new Set(shown);
    links.source.forEach((node) => shown.add(node));
    nodes.id.forEach((_, node) => {
      if (!nodes.grouped[node] && (model.unused || nodes.wanted[node])) shown.add(node);
    });
    const elements = [...shown].map(nodeElement);
    for (const { data, classes } of elements) {
      if (!used.has(data.node) && !classes.length) classes.push("unused");
    }
    const unused = (model.unused ?? []).map((ends) => ({ data: between(...ends) }));
    return [...elements, ...unused, ...trunks.map(linkElement)];
  }

  /** Sizes are in pixels of the screen, whatever the zoom, and shrink where nodes are crowded. */
  function restyle() {
    clearTimeout(pending);
    const { x1, x2, y1, y2 } = cy.extent();
    const inside = ({ x, y }) => x1 <= x && x <= x2 && y1 <= y && y <= y2;
    const inView = cy.nodes().filter((node) => inside(node.position()));
    const pixel = 1 / cy.zoom();
    const room = Math.min(Math.sqrt(150 / (inView.length || 1)), linkLength / pixel / 30);
    const unit = pixel * Math.min(1, Math.max(0.25, room));
    const kinds = [".chosen", ".root", ".lit", ".degraded"];
    if (inView.length <= MOST_LABELS) kinds.push(".terminal", "node");
    const named = new Set(kinds.flatMap((kind) => inView.filter(kind).toArray()));
    cy.batch(() => labels.place(cy, [...named].slice(0, MOST_LABELS)));
    const styles = [
      ...nodeStyles(pixel, unit),
      ...labels.stylesAt(pixel),
      ...edgeStyles(pixel, unit),
    ];
    cy.style(styles.map(([selector, style]) => ({ selector, style })));
  }

  let pending;

  function restyleSoon() {
    clearTimeout(pending);
    pending = setTimeout(restyle, 100);
  }

  function nodeStyles(pixel, unit) {
    const crowd = cy.nodes().max((node) => node.data("members")).value || 1;
    const size = (base) => (node) => unit * (base + 14 * Math.sqrt(node.data("members") / crowd));
    const sized = (base) => ({ width: size(base), height: size(base) });
    return Object.entries({
      node: {
        ...sized(10),
        "background-color": "white",
        "border-color": INK,
        "border-width": 1.5 * unit,
        color: INK,
        "font-size": 12 * pixel,
        "text-outline-color": PAPER,
        "text-outline-width": 2 * pixel,
      },
      "node.unused": { ...sized(6), "border-color": "#9aa7b4", color: "#7b8896" },
      "node.terminal": { "background-color": INK },
      "node.troubled": { "border-color": ALARM, "border-width": 3.5 * unit },
      "node.degraded": {
        ...sized(16),
        shape: "triangle",
        "background-color": ALARM,
        "border-width": 0,
        color: ALARM,
      },
      "node.root": {
        width: 22 * pixel,
        height: 22 * pixel,
        shape: "diamond",
        "background-color": INK,
        "font-weight": "bold",
      },
      "node.chosen": {
        "underlay-color": "#ffd84d",
        "underlay-opacity": 0.8,
        "underlay-padding": 7 * pixel,
        "underlay-shape": "ellipse",
        "font-weight": "bold",
      },
      ".faded": { opacity: 0.3 },
    });
  }

  function edgeStyles(pixel, unit) {
    const arrow = (width, head) => ({ width, "arrow-scale": arrowScale(width, head) });
    return Object.entries({
      edge: { width: pixel, "line-color": UNUSED, "curve-style": "straight", events: "no" },
      "edge.bought": {
        ...arrow(2.5 * unit, 9 * unit),
        "line-color": "data(colour)",
        "z-index": 1,
        events: "yes",
        "curve-style": "bezier",
        "control-point-step-size": 12 * unit,
        "target-arrow-shape": "triangle",
        "target-arrow-color": "data(colour)",
      },
      "edge.feed": { width: 0.7 * pixel, "target-arrow-shape": "none" },
      "edge.lit": { ...arrow(4 * pixel, 12 * pixel), "z-index": 2 },
    });
  }

  /** Cytoscape derives an arrow's size from its line's width; this gives it the size wanted. */
  const arrowScale = (width, wanted) => wanted / Math.max((width * 13.37) ** 0.9, 29) / 0.3;

  function visit(node) {
    if (cy.hasElementWithId(`n${node}`)) return;
    const hub = links.source[model.feedOf(node)] ?? model.root;
    const seat = FIRST_SEAT + (model.membersOf(hub).indexOf(node) % MOST_VISITORS);
    const near = () => layout.around(cy.$id(`n${hub}`).position(), seat, spacing);
    cy.add({ ...nodeElement(node), position: layout.ownPosition(node) ?? near() }).addClass(
      "visitor",
    );
  }

  function edgeOf(link) {
    if (!cy.hasElementWithId(`l${link}`)) {
      visit(links.target[link]);
      cy.add(linkElement(link));
    }
    return cy.$id(`l${link}`);
  }

  function clear() {
    cy.remove(".visitor");
    cy.elements().removeClass("faded lit chosen");
    restyleSoon();
  }

  /** Bring a node and some paths forward, with the node's grouped terminals. Gives what to fit. */
  function show(node, paths) {
    clear();
    if (nodes.grouped[node]) visit(node);
    const chosen = cy.$id(`n${node}`).addClass("chosen");
    const lit = cy.collection(paths.flat().map(edgeOf)).addClass("lit");
    const members = model.membersOf(node).slice(0, MOST_VISITORS);
    const feeds = cy.collection(members.map((member) => edgeOf(model.feedOf(member))));
    const edges = lit.union(feeds).union(paths.length ? [] : chosen.connectedEdges(".bought"));
    const forward = edges.union(edges.connectedNodes()).union(chosen);
    lit.connectedNodes().addClass("lit");
    feeds.addClass("feed");
    if (forward.nonempty()) cy.elements().difference(forward).addClass("faded");
    restyleSoon();
    return feeds.nonempty() && !paths.length ? feeds.connectedNodes() : forward;
  }

  function fit(elements = cy.elements()) {
    if (elements.empty()) return;
    const { x1, y1, w, h } = elements.nodes().boundingBox({ includeLabels: false });
    const least = 12 * spacing;
    const zoom = Math.min(
      (cy.width() - 2 * MARGIN) / Math.max(w, least),
      (cy.height() - 2 * MARGIN) / Math.max(h, least),
    );
    const pan = {
      x: cy.width() / 2 - zoom * (x1 + w / 2),
      y: cy.height() / 2 - zoom * (y1 + h / 2),
    };
    cy.viewport({ zoom, pan });
    restyle();
  }

  function lengthOf(edge) {
    const [from, to] = [edge.source().position(), edge.target().position()];
    return Math.hypot(to.x - from.x, to.y - from.y);
  }

  function draw(onNode, onLink, onNothing) {
    cy.add(backbone());
    layout.place(cy);
    const lengths = cy
      .edges()
      .map(lengthOf)
      .filter(Boolean)
      .sort((one, other) => one - other);
    linkLength = lengths[lengths.length >> 1] ?? 100;
    spacing = linkLength / 20;
    fit();
    cy.on("viewport", restyleSoon);
    cy.on("tap", ({ target }) => {
      if (target === cy) onNothing();
      else if (target.isNode()) onNode(target.data("node"));
      else onLink(target.data("link"));
    });
  }

  return { cy, draw, show, clear, fit };
})();
