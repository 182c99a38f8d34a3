// What the drawing should hold, as a list of Cytoscape's elements, whose ids outlast a revision.
// Grouped terminals are only visitors in it: they come with a link that matters just now, so its
// size follows the backbone.
"use strict";

const MOST_VISITORS = 300;
const LARGE = 3000; // links: a drawing of more is kept plain, so that it stays quick

/**
 * `focus` is what a selection brings forward: `chosen` nodes, `lit` links along paths, and `marked`
 * links. `change` is the update whose added and removed links are shown.
 */
function pictureOf({ chosen = [], lit = [], marked = [] }, change, byTree) {
  const { nodes, links } = model;
  const nodeId = (node) => `n${nodes.id[node]}`;
  const classesOf = (roles) => Object.keys(roles).filter((role) => roles[role]);
  const entriesOf = (ids) => [...ids].slice(0, MOST_VISITORS).flatMap(model.entriesOf);

  const [isChosen, isLit, isMarked] = [chosen, lit, marked].map((some) => new Set(some));
  const leaves = (source) => (link) => [null, nodes.id[links.source[link]]].includes(source);
  const added = new Set(
    change?.addedLinks.flatMap(({ id, source }) => model.entriesOf(id).filter(leaves(source))),
  );
  const dropped = new Set(change?.removedLinks.map(({ id }) => id));
  const hub = chosen.length === 1 && !marked.length ? chosen[0] : undefined;
  const members = model.membersOf(hub).slice(0, MOST_VISITORS);
  const feeds = new Set(members.map(model.feedOf));
  const isAtHub = (link) =>
    !lit.length && links.round[link] && [links.source[link], links.target[link]].includes(hub);
  const isForward = (link) =>
    isLit.has(link) || isMarked.has(link) || feeds.has(link) || isAtHub(link);

  /** A link that is paid once is one line, which a path may take either way. Trees need both. */
  function standsFor(link) {
    const twin = model.twinOf(link);
    if (model.pay !== "once" || byTree || twin === undefined) return true;
    return isLit.has(link) === isLit.has(twin) ? model.purchaseOf(link) === link : isLit.has(link);
  }

  const isTrunk = (link) =>
    !nodes.grouped[links.source[link]] &&
    !nodes.grouped[links.target[link]] &&
    (links.round[link] || model.unusedDrawn);
  const drawnLinks = [
    ...new Set([
      ...[...links.id.keys()].filter(isTrunk),
      ...[model.failedLinks.keys(), dropped].flatMap(entriesOf),
      ...added,
      ...lit,
      ...marked.slice(0, MOST_VISITORS),
      ...feeds,
    ]),
  ].filter(standsFor);

  const large = drawnLinks.length > LARGE;
  const fading = !large && chosen.length + lit.length + marked.length > 0;

  function linkElement(link) {
    const [id, round, twin] = [links.id[link], links.round[link], model.twinOf(link)];
    const [source, target] = [nodeId(links.source[link]), nodeId(links.target[link])];
    const asOne = model.pay === "once" && !byTree && twin !== undefined;
    const bends = bendsOf(link);
    const data = { id: JSON.stringify([id, source, target]), source, target, link: id, ...bends };
    if (round) data.colour = colourOf(link, byTree);
    const classes = classesOf({
      bought: round,
      twoway: asOne && !isLit.has(link),
      beneath: (bends || large) && !asOne && twin > link, // both directions take one line
      striped: bends && !large && !asOne && twin < link,
      feed: feeds.has(link),
      lit: isLit.has(link),
      chosen: isMarked.has(link) || (large && isLit.has(link)),
      added: round && added.has(link),
      dropped: !round && dropped.has(id),
      failed: model.failedLinks.has(id),
      faded: fading && !isForward(link) && !model.failedLinks.has(id),
    });
    return { group: "edges", data, classes };
  }

  const endsOf = (some) =>
    new Set(some.flatMap((link) => [links.source[link], links.target[link]]));
  const used = endsOf(drawnLinks.filter((link) => links.round[link]));
  const forward = endsOf(drawnLinks.filter(isForward));
  const stays = (node) => !nodes.grouped[node] && (model.unusedDrawn || nodes.wanted[node]);
  const drawnNodes = new Set([
    ...model.roots,
    ...[...nodes.id.keys()].filter(stays),
    ...model.bought.map((link) => links.source[link]),
    ...endsOf(drawnLinks),
    ...chosen.slice(0, MOST_VISITORS),
  ]);
  const largest = [...drawnNodes].reduce(
    (most, it) => Math.max(most, model.membersOf(it).length),
    1,
  );

  function nodeElement(node) {
    const own = model.membersOf(node);
    const roles = classesOf({
      root: model.roots.has(node),
      terminal: nodes.wanted[node],
      site: model.sites.has(node),
      degraded: model.degraded.has(node),
      exposed: model.exposed.has(node),
      late: model.late.has(node),
      failed: model.failedNodes.has(node),
      troubled: own.some(model.isTroubled),
    });
    const states = classesOf({
      unused: !roles.length && !used.has(node) && !own.length,
      visitor: nodes.grouped[node],
      chosen: isChosen.has(node),
      lit: forward.has(node) && !members.includes(node),
      faded: fading && !forward.has(node) && !isChosen.has(node),
    });
    const crowd = Math.round(10 * Math.sqrt(own.length / largest)) / 10;
    const data = { id: nodeId(node), node: nodes.id[node], name: model.nameOf(node), crowd };
    return { group: "nodes", data, classes: [...roles, ...states] };
  }

  return [...[...drawnNodes].map(nodeElement), ...drawnLinks.map(linkElement)];
}

const colourOf = (link, byTree) =>
  byTree ? styles.ofTrees(model.treesOf(link)) : styles.ofRound(model.links.round[link]);

/** A link's own route as Cytoscape takes it: each bend's share along the chord, and its offset. */
function bendsOf(link) {
  if (!model.links.route?.[link]) return null;
  const [from, to] = [model.links.source[link], model.links.target[link]].map(layout.ownPosition);
  const length = from && to && Math.hypot(to.x - from.x, to.y - from.y);
  if (!length) return null;
  const isClear = (point) => [from, to].every(({ x, y }) => point.x !== x || point.y !== y);
  const bends = layout.routeOf(link).filter(isClear);
  if (!bends.length) return null;
  const [dx, dy] = [(to.x - from.x) / length, (to.y - from.y) / length];
  return {
    weights: bends.map(({ x, y }) => ((x - from.x) * dx + (y - from.y) * dy) / length),
    distances: bends.map(({ x, y }) => (y - from.y) * dx - (x - from.x) * dy),
  };
}
