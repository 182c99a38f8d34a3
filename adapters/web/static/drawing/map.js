// The drawing. It is told what it should hold, and changes only what differs.
"use strict";

const drawing = (() => {
  const MOST_LABELS = 160;
  const FIRST_SEAT = 60; // of the spiral around a hub, to keep clear of the hub itself
  const MARGIN = 70;

  const cy = cytoscape({
    container: text.byId("map"),
    autounselectify: true,
    autoungrabify: true,
    boxSelectionEnabled: false,
    textureOnViewport: true,
  });

  const drawn = new Map(); // each element's id, with the JSON that it was made from
  let scale; // for which the styles were made
  let showsAll = true; // until the reader moves the map
  const spacing = () => layout.linkLength() / 20; // between the terminals around a hub

  /** Forget the design that was drawn, and prepare for the one in `model`. */
  function reset() {
    cy.elements().remove();
    drawn.clear();
    [layout, scale, showsAll] = [model && newLayout(), undefined, true];
    baseMap.reset();
  }

  function show(elements) {
    const wanted = new Map(elements.map((element) => [element.data.id, JSON.stringify(element)]));
    const fresh = elements.filter(({ data }) => !drawn.has(data.id));
    const first = !drawn.size;
    cy.batch(() => {
      for (const { data, classes } of elements) {
        if (!drawn.has(data.id) || drawn.get(data.id) === wanted.get(data.id)) continue;
        cy.$id(data.id).removeData("weights distances").data(data).classes(classes);
      }
      for (const id of drawn.keys()) if (!wanted.has(id)) cy.$id(id).remove();
    });
    drawn.clear();
    wanted.forEach((json, id) => drawn.set(id, json));
    add(fresh);
    const outside = ({ group, data }) => group === "nodes" && !isInView(cy.$id(data.id));
    if (first || (showsAll && fresh.some(outside))) fit();
    else restyle();
  }

  /** Visitors come last, since they sit around hubs that need their places first. */
  function add(elements) {
    const visits = elements.filter(({ classes }) => classes.includes("visitor"));
    const visitors = new Set(visits.map(({ data }) => data.id));
    const isLate = ({ data }) => [data.id, data.source, data.target].some((id) => visitors.has(id));
    const nodeOf = (node) => model.nodeOf(node.data("node"));
    const own = (node) => node.data("at") ?? layout.ownPosition(nodeOf(node));
    const nodes = cy.add(elements.filter((element) => !isLate(element))).nodes();
    cy.batch(() => nodes.filter((node) => own(node)).positions(own));
    const loose = nodes.filter((node) => !own(node));
    layout.place(cy, loose);
    const seated = cy.add(elements.filter(isLate)).nodes();
    seated.positions((node) => own(node) ?? seatOf(nodeOf(node)));
  }

  function seatOf(node) {
    const hub = model.links.source[model.feedOf(node)];
    const centre = cy.$id(`n${model.nodes.id[hub]}`).position() ?? cy.$(".root").position();
    const seat = hub === undefined ? node : model.membersOf(hub).indexOf(node);
    return layout.around(centre, FIRST_SEAT + (seat % MOST_VISITORS), spacing());
  }

  function isInView(node) {
    const { x, y } = node.renderedPosition();
    return x >= 0 && x <= cy.width() && y >= 0 && y <= cy.height();
  }

  /** Sizes are in pixels of the screen, whatever the zoom, and shrink where nodes are crowded. */
  function restyle() {
    clearTimeout(pending);
    if (!drawn.size) return;
    const isNamed = (node) =>
      node.hasClass("chosen") || !(node.hasClass("junction") || node.hasClass("seam"));
    const inView = cy.nodes().filter((node) => isNamed(node) && isInView(node));
    const kinds = "chosen root failed degraded exposed late conflict drained lit".split(" ");
    const ofKind = (kind) => inView.filter((node) => node.hasClass(kind)).toArray();
    const others = inView.length <= MOST_LABELS ? [...ofKind("terminal"), ...inView] : [];
    const named = new Set([...kinds.flatMap(ofKind), ...others]);
    cy.batch(() => labels.place(cy, [...named].slice(0, MOST_LABELS)));

    const pixel = 1 / cy.zoom();
    const apart = cy.nodes(".junction").empty() ? layout.linkLength() / pixel : Infinity;
    const room = Math.min(Math.sqrt(150 / (inView.length || 1)), apart / 30);
    const shrink = Math.min(1, Math.max(0.15, Math.round(20 * room) / 20));
    if (scale?.pixel === pixel && scale?.shrink === shrink) return;
    scale = { pixel, shrink };
    cy.style(styles.sheetAt(pixel, pixel * shrink, cy.edges().length > LARGE));
  }

  let pending;

  /** Fill the frame with these elements, or with all. */
  function fit(some) {
    const elements = some?.nonempty() ? some : cy.elements();
    if (elements.empty()) return;
    const routes = model.links.route ? elements.edges().map((edge) => edge.data("link")) : [];
    const isOnMap = ({ x }) => !layout.onEarth || (x >= layout.edges[0] && x <= layout.edges[1]);
    const points = [
      ...elements.nodes().map((node) => node.position()),
      ...routes.flatMap(model.entriesOf).flatMap(layout.routeOf).filter(isOnMap),
    ];
    const [x, y] = ["x", "y"].map((axis) => {
      const low = points.reduce((least, point) => Math.min(least, point[axis]), Infinity);
      const high = points.reduce((most, point) => Math.max(most, point[axis]), -Infinity);
      return { middle: (low + high) / 2, span: Math.max(high - low, 12 * spacing()) };
    });
    const room = (size) => Math.max(size - 2 * MARGIN, MARGIN);
    const zoom = Math.min(room(cy.width()) / x.span, room(cy.height()) / y.span);
    const pan = { x: cy.width() / 2 - zoom * x.middle, y: cy.height() / 2 - zoom * y.middle };
    cy.viewport({ zoom, pan });
    showsAll = elements !== some;
    restyle();
  }

  /** Fill the frame with what the selection brought forward. */
  function fitFocus() {
    const isMember = (edge) => edge.hasClass("feed");
    const members = cy.edges(".lit").empty() ? cy.edges().filter(isMember) : cy.collection();
    fit(members.nonempty() ? members.connectedNodes() : cy.$(".lit, .chosen"));
  }

  function zoomBy(factor) {
    const renderedPosition = { x: cy.width() / 2, y: cy.height() / 2 };
    cy.zoom({ level: cy.zoom() * factor, renderedPosition });
  }

  function listen(onNode, onLink, onNothing) {
    cy.on("tap", ({ target }) => {
      if (target === cy) onNothing();
      else if (target.isNode()) onNode(target.data("node"));
      else onLink(target.data("link"));
    });
  }

  cy.on("viewport", () => {
    showsAll = false;
    clearTimeout(pending);
    pending = setTimeout(restyle, 100);
  });
  cy.on("viewport resize", () =>
    baseMap.show({ zoom: cy.zoom(), pan: cy.pan(), width: cy.width(), height: cy.height() }),
  );
  cy.on("resize", () => showsAll && fit());

  return { cy, reset, show, fit, fitFocus, zoomBy, listen };
})();
