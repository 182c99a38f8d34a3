// A terminal's paths, hop by hop: the two that the design's own trees fix, or else disjoint ones.
"use strict";

const paths = (() => {
  const { counted, element, h3, name, number, p, quiet, row, span, swatch } = text;
  const TITLES = { red: "Red path ", blue: "Blue path " };

  const FIRST_HOPS = 8; // of a long path, that are listed at each end

  const delayOf = (path) => path.reduce((sum, link) => sum + model.links.delay[link], 0);
  const isSlow = (path) => model.maxDelay !== null && delayOf(path) > model.maxDelay * (1 + 1e-9);

  function hop(link, colour) {
    const { id, cost, target } = model.links;
    const step = model.isJunction(target[link])
      ? words.linkButton(id[link])
      : [words.nodeButton(target[link]), quiet(" by ", name(id[link]))];
    const price = model.existing.has(link) ? quiet("built") : number(cost[model.purchaseOf(link)]);
    const notes = [
      model.protected.has(link) && ", protected",
      phases.isToCome(link) && ", not yet",
    ];
    return row([swatch(colour), step, quiet(notes)], price);
  }

  function describe({ tree, path }, position) {
    const { delay, source } = model.links;
    const facts = [
      counted(path.length, "link"),
      model.roots.size > 1 && [" from ", name(model.nameOf(source[path[0]]))],
      delay && `, delay ${number(delayOf(path))}`,
      isSlow(path) && [", ", span("late", "over the limit")],
    ];
    const colour = tree ? styles.colour(tree) : styles.ofPath(position);
    const rows = (some) => some.map((it) => hop(it, colour));
    const table = element("table", { className: "path" });
    const hidden = path.length - 2 * FIRST_HOPS;
    const showAll = () => table.replaceChildren(...rows(path));
    const more = row(text.button(showAll, `${number(hidden)} more…`), "");
    if (hidden < 4) showAll();
    else table.append(...rows(path.slice(0, FIRST_HOPS)), more, ...rows(path.slice(-FIRST_HOPS)));
    return [h3(TITLES[tree] ?? `Path ${position + 1} `, quiet(facts)), table];
  }

  function flaws(node, paths) {
    const uses = paths.flatMap((path) => [...new Set(path.flatMap(model.failsWith))]);
    const shared = [...new Set(uses.filter((group, at) => uses.indexOf(group) < at))];
    const flawed = shared.length > 0 || paths.some(isSlow);
    return [
      shared.length > 0 && p("These paths share ", words.groupButtons(shared)),
      flawed &&
        model.answers?.unsettled?.includes(node) &&
        p(quiet("The design may hold better paths; `kdst-stream paths` looks for longer.")),
    ];
  }

  function ofDisjoint(node) {
    const paths = model.pathsOf(node);
    const awaited = model.nodes.wanted[node] > 0 && words.awaited();
    const parts = [flaws(node, paths), awaited, paths.map((path, at) => describe({ path }, at))];
    const coloured = paths.flatMap((path, at) => path.map((link) => [link, styles.ofPath(at)]));
    return { parts, lit: paths.flat(), colours: new Map(coloured) };
  }

  /** A link that feeds others in both colours takes that of the path which it is on here. */
  function ofFixed(node) {
    const routes = model.fixed.routesOf(node);
    const paths = routes.map(({ path }) => path);
    const trees = new Map(paths.flat().map((link) => [link, []]));
    for (const { tree, path } of routes) for (const link of path) trees.get(link).push(tree);
    const lacking = Object.keys(TITLES).filter((tree) => routes.every((it) => it.tree !== tree));
    const skew = model.links.delay && paths[1] && Math.abs(delayOf(paths[0]) - delayOf(paths[1]));
    const parts = [
      model.nodes.wanted[node] > 0 &&
        lacking.map((tree) => p(span("degraded", `The ${tree} tree does not reach it`))),
      !model.conflicts.has(node) && flaws(node, paths),
      skew > 0 && p(`The two delays differ by ${number(skew)}, which a receiver must buffer`),
      routes.map(describe),
    ];
    const colours = new Map([...trees].map(([link, its]) => [link, styles.ofTrees(its)]));
    return { parts, lit: [...trees.keys()], colours };
  }

  return { of: (node) => (model.fixed ? ofFixed(node) : ofDisjoint(node)) };
})();
