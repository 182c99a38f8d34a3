// What the drawing should hold, as a list of Cytoscape's elements, whose ids outlast a revision.
// Grouped terminals are only visitors in it: they come with a link that matters just now, so its
// size follows the backbone.
"use strict";

const MOST_VISITORS = 300;
const MOST_IDLE = 20_000; // entries, among which built links that the design does not use are drawn
const LARGE = 3000; // links: a drawing of more is kept plain, so that it stays quick

/**
 * `focus` is what a selection brings forward: `chosen` nodes, `lit` links along paths, and `marked`
 * links, with any `colours` of their own. `change` is the update whose added and removed links are shown.
 */
function pictureOf({ chosen = [], lit = [], marked = [], colours }, change, colouring) {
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
  const isOneLine = (link) =>
    model.pay === "once" && !colouring.byDirection && model.twinOf(link) !== undefined;

  function standsFor(link) {
    if (!links.round[link] && link < model.standing) {
      // It is there unbought: one line, unless the design or a path shows the link already.
      const all = model.entriesOf(links.id[link]);
      return isLit.has(link) || (all[0] === link && !all.some((it) => isLit.has(it)));
    }
    if (!isOneLine(link)) return true;
    const twin = model.twinOf(link);
    return isLit.has(link) === isLit.has(twin) ? model.purchaseOf(link) === link : isLit.has(link);
  }

  const isTrunk = (link) =>
    !nodes.grouped[links.source[link]] &&
    !nodes.grouped[links.target[link]] &&
    (links.round[link] || model.unusedDrawn || link < Math.min(model.standing, MOST_IDLE));
  const drawnLinks = [
    ...new Set([
      ...[...links.id.keys()].filter(isTrunk),
      ...[model.failedLinks.keys(), model.drainedLinks.keys(), dropped].flatMap(entriesOf),
      ...added,
      ...lit,
      ...marked.slice(0, MOST_VISITORS),
      ...feeds,
    ]),
  ].filter(standsFor);

  const large = drawnLinks.length > LARGE;
  const fading = !large && chosen.length + lit.length + marked.length > 0;

  const explained = hub === undefined ? [...model.bottlenecks.keys()] : [hub];
  const narrow = new Set(
    explained
      .flatMap((it) => model.bottlenecks.get(it) ?? [])
      .map((it) => it.kind === "link" && it.id),
  );

  const isDrained = (link) =>
    model.drainedLinks.has(links.id[link]) ||
    [links.source[link], links.target[link]].some((node) => model.drainedNodes.has(node));

  function linkElements(link) {
    const [id, round, twin] = [links.id[link], links.round[link], model.twinOf(link)];
    const ends = { source: nodeId(links.source[link]), target: nodeId(links.target[link]) };
    const asOne = isOneLine(link);
    const courses = coursesOf(link);
    const routed = layout.onCoordinates && Boolean(links.route?.[link]);
    const look = round || isLit.has(link) ? colouring.lookOf(link) : {};
    const failed = model.failedLinks.has(id);
    const classes = classesOf({
      bought: round || isLit.has(link),
      idle: !round && !isLit.has(link) && model.existing.has(link),
      bottleneck: narrow.has(id),
      ...(look.style && { [look.style]: true }),
      twoway: asOne && !isLit.has(link),
      beneath: (routed || large) && !asOne && twin > link, // both directions take one line
      routed,
      striped: routed && !asOne && twin < link,
      feed: feeds.has(link),
      protected: round && model.protected.has(link),
      avoided: model.avoided.has(link),
      drained: !failed && isDrained(link),
      lit: isLit.has(link),
      chosen: isMarked.has(link) || (large && isLit.has(link)),
      added: round && added.has(link),
      dropped: !round && dropped.has(id),
      failed,
      faded: fading && !isForward(link) && !failed,
    });
    const key = JSON.stringify([id, ends.source, ends.target]);
    const ofPath = colouring.byDirection && !model.fixed ? undefined : colours?.get(link);
    const colour = ofPath ?? look.colour ?? "";
    return courses.flatMap(({ from, to, bends, chord }) => {
      const data = { id: key, ...ends, link: id, colour, ...(routed && { chord }), ...bends };
      if (!from && !to) return { group: "edges", data, classes };
      const end = from ? "source" : "target";
      const seam = {
        group: "nodes",
        data: { id: `s${end}${key}`, at: from ?? to },
        classes: ["seam"],
      };
      return [
        seam,
        { group: "edges", data: { ...data, id: `e${end}${key}`, [end]: seam.data.id }, classes },
      ];
    });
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
    ...[...model.drainedNodes.keys()].slice(0, MOST_VISITORS).filter((it) => it !== undefined),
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
      conflict: model.conflicts.has(node),
      failed: model.failedNodes.has(node),
      drained: model.drainedNodes.has(node),
      avoided: model.avoidedNodes.has(node),
      troubled: own.some(model.isTroubled),
    });
    const states = classesOf({
      unused: !roles.length && !used.has(node) && !own.length,
      junction: model.isJunction(node) && !roles.length && !own.length,
      visitor: nodes.grouped[node],
      chosen: isChosen.has(node),
      lit: forward.has(node) && !members.includes(node),
      faded: fading && !forward.has(node) && !isChosen.has(node),
    });
    const crowd = Math.round(10 * Math.sqrt(own.length / largest)) / 10;
    const tint = colouring.tintOf?.(node) || "";
    const data = { id: nodeId(node), node: nodes.id[node], name: model.nameOf(node), crowd, tint };
    return { group: "nodes", data, classes: [...roles, ...states] };
  }

  return [...[...drawnNodes].map(nodeElement), ...drawnLinks.flatMap(linkElements)];
}
