// What a selection shows: for each kind, its text and what it brings forward in the drawing.
// Each gives null if the model no longer has the thing.
"use strict";

const details = (() => {
  const { button, clock, counted, element, h2, h3, joined, list, name, number } = text;
  const { p, quiet, row, span, swatch } = text;

  const opener = (kind, id, shown = id) => button(() => panel.select({ kind, id }), name(shown));
  const nodeButton = (node) => opener("node", model.nodes.id[node], model.nameOf(node));
  const linkButton = (id) => opener("link", id);
  const groupButton = (group) => opener("group", group);
  const groupButtons = (groups) => joined(groups.map(groupButton), ", ");
  const idIfLabelled = (node) =>
    model.nameOf(node) !== model.nodes.id[node] && quiet(" ", name(model.nodes.id[node]));
  const served = (node) =>
    `${model.pathCount(node)} of ${counted(model.nodes.wanted[node], "path")}`;
  const since = (failure) => (failure.since ? ` since ${clock(failure.since)}` : "");
  const awaited = () => !model.answers && p(quiet("Working it out…"));

  function exposure({ group, paths }) {
    return [paths ? `${counted(paths, "path")} left` : "cut off", " without ", groupButton(group)];
  }

  function hop(link) {
    const { id, cost, target } = model.links;
    const colour = swatch(colourOf(link, panel.byTree()));
    const by = quiet(" by ", name(id[link]));
    return row([colour, nodeButton(target[link]), by], number(cost[model.purchaseOf(link)]));
  }

  const delayOf = (path) => path.reduce((sum, link) => sum + model.links.delay[link], 0);
  const isSlow = (path) => model.maxDelay !== null && delayOf(path) > model.maxDelay * (1 + 1e-9);

  function describePath(path, position) {
    const { delay, source } = model.links;
    const facts = [
      counted(path.length, "link"),
      model.roots.size > 1 && [" from ", name(model.nameOf(source[path[0]]))],
      delay && `, delay ${number(delayOf(path))}`,
      isSlow(path) && [", ", span("late", "over the limit")],
    ];
    const hops = element("table", { className: "path" }, path.map(hop));
    return [h3(`Path ${position + 1} `, quiet(facts)), hops];
  }

  function flaws(node, paths) {
    const groupsOf = (path) => new Set(path.flatMap((link) => model.links.groups?.[link] ?? []));
    const uses = paths.flatMap((path) => [...groupsOf(path)]);
    const shared = [...new Set(uses.filter((group, at) => uses.indexOf(group) < at))];
    const flawed = shared.length > 0 || paths.some(isSlow);
    return [
      shared.length > 0 && p("These paths share ", groupButtons(shared)),
      flawed &&
        model.answers.unsettled.includes(node) &&
        p(quiet("The design may hold better paths; `kdst-stream paths` looks for longer.")),
    ];
  }

  function role(node) {
    const failure = model.failedNodes.get(node);
    if (failure) return span("degraded", `Down${since(failure)}`);
    if (model.roots.has(node)) return quiet(model.roots.size > 1 ? "A root" : "The root");
    if (model.degraded.has(node)) return span("degraded", `Degraded: ${served(node)}`);
    if (model.nodes.wanted[node]) return quiet(`A terminal with ${served(node)}`);
    const used = model.bought.some((link) => model.links.target[link] === node);
    return quiet(used ? "A relay" : "An unused relay");
  }

  function node(id) {
    const node = model.nodeOf(id);
    if (node === undefined) return null;
    const [paths, members] = [model.pathsOf(node), model.membersOf(node)];
    const [site, exposed, late] = [model.sites, model.exposed, model.late].map((it) =>
      it.get(node),
    );
    const troubledFirst = [...members].sort((a, b) => model.isTroubled(b) - model.isTroubled(a));
    const parts = [
      h2(name(model.nameOf(node)), idIfLabelled(node)),
      p(role(node)),
      site && p(`A site that costs ${number(site.cost)}`),
      exposed && p(span("exposed", "Exposed: "), exposure(exposed)),
      late && p(span("late", "Late: "), `a delay of ${number(late.delay)} at worst`),
      flaws(node, paths),
      model.nodes.wanted[node] > 0 && awaited(),
      paths.map(describePath),
      members.length > 0 && [
        h3(`Hub of ${counted(members.length, "terminal")}`),
        list(`hub ${id}`, troubledFirst, (it) => [nodeButton(it), quiet(` has ${served(it)}`)]),
      ],
    ];
    return { parts, focus: { chosen: [node], lit: paths.flat() } };
  }

  function link(id) {
    const entries = model.entriesOf(id);
    if (!entries.length) return null;
    const { cost, delay, groups, round, source, target } = model.links;
    const [first, failure] = [entries[0], model.failedLinks.get(id)];
    const ends = (link) => [nodeButton(source[link]), " to ", nodeButton(target[link])];
    const once = model.pay === "once" && entries.length > 1;
    const direction = (link) => [
      swatch(colourOf(link, panel.byTree())),
      ends(link),
      quiet(`, round ${round[link]}`, !once && `, cost ${number(cost[link])}`),
      quiet(panel.byTree() && model.treesOf(link).map((tree) => `, ${tree} tree`)),
    ];
    const parts = [
      h2("Link ", name(id)),
      round[first] ? entries.map((link) => p(direction(link))) : p(ends(first)),
      failure ? p(span("degraded", `Down${since(failure)}`)) : !round[first] && p(quiet("Unused")),
      once && p(`Cost ${number(cost[model.purchaseOf(first)])}, paid once for both directions`),
      delay && !failure && p(`Delay ${number(delay[first])}`),
      groups?.[first].length > 0 && p("In ", groupButtons(groups[first])),
    ];
    return { parts, focus: { marked: entries } };
  }

  function losses({ count, cutOff, terminals, left }, id) {
    const entry = (at) => [
      nodeButton(terminals[at]),
      left[at] ? quiet(` keeps ${counted(left[at], "path")}`) : span("degraded", " is cut off"),
    ];
    return [
      h3(
        `${counted(count, "terminal")} would lose a path`,
        cutOff > 0 && `; ${number(cutOff)} cut off`,
      ),
      list(`losses ${id}`, [...terminals.keys()], entry),
      count > terminals.length && p(quiet(`The worst ${number(terminals.length)} are listed.`)),
    ];
  }

  function group(id) {
    const ids = model.groups.get(id);
    if (!ids) return null;
    const harm = model.harms.get(id);
    const isBought = (link) => model.links.round[model.entriesOf(link)[0]] > 0;
    const state = (link) => (model.failedLinks.has(link) ? " down" : !isBought(link) && " unused");
    const parts = [
      h2("Group ", name(id)),
      p(quiet(`${counted(ids.filter(isBought).length, "bought link")} would fail together`)),
      list(`group ${id}`, ids, (link) => [linkButton(link), quiet(state(link))]),
      awaited() || (harm ? losses(harm, id) : h3("No terminal would lose a path")),
    ];
    return { parts, focus: { marked: ids.flatMap(model.entriesOf), chosen: harm?.terminals } };
  }

  function update(revision) {
    const change = model.updates.find((update) => update.revision === revision);
    if (!change) return null;
    const side = (verb, count, some) =>
      count > 0 && [
        h3(`${verb} ${counted(count, "link")}`),
        list(verb, some, ({ id }) => linkButton(id)),
      ];
    const { added, addedLinks, removed, removedLinks } = change;
    const parts = [
      h2(`Revision ${revision}`, quiet(` ${change.reason} at ${clock(change.time)}`)),
      side("Added", added, addedLinks),
      side("Removed", removed, removedLinks),
      added + removed === 0 && p(quiet("No link was added or removed.")),
    ];
    return { parts, focus: {}, change };
  }

  return {
    of: ({ kind, id }) => ({ node, link, group, update })[kind](id),
    nodeButton,
    linkButton,
    groupButton,
    idIfLabelled,
    served,
    since,
    exposure,
  };
})();
