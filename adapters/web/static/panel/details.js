// What a selection shows: for each kind, its text and what it brings forward in the drawing.
// Each gives null if the model no longer has the thing.
"use strict";

const details = (() => {
  const { clock, counted, h2, h3, list, name, number, p, quiet, span, swatch } = text;
  const { linkButton, nodeButton, partButton, served, since } = words;

  function role(node) {
    const failure = model.failedNodes.get(node);
    if (failure) return span("degraded", `Down${since(failure)}`);
    if (model.roots.has(node)) return quiet(model.roots.size > 1 ? "A root" : "The root");
    const sooner = phases.pathsSoFar(node);
    if (sooner !== null) {
      const wanted = counted(model.nodes.wanted[node], "path");
      return [
        `${sooner} of ${wanted} by this phase`,
        quiet(`; ${model.pathCount(node)} in the end`),
      ];
    }
    if (model.degraded.has(node)) return span("degraded", `Degraded: ${served(node)}`);
    if (model.nodes.wanted[node]) return quiet(`A terminal with ${served(node)}`);
    const used = model.bought.some((link) => model.links.target[link] === node);
    return quiet(used ? "A relay" : "An unused relay");
  }

  const drain = (outage) =>
    outage && [
      p(span("drained", `Drained${since(outage)}`)),
      model.drainedInUse.has(outage.id) &&
        p("Still in use, as a terminal would have fewer paths without it"),
    ];
  const avoidance = () => p("Avoided, under ", name(model.avoid.join(", ")));

  function whyDegraded(node) {
    const parts = model.bottlenecks.get(node);
    if (!model.degraded.has(node) || !model.answers) return false;
    if (!parts) return model.budget !== null && p("The budget does not reach to more.");
    if (!parts.length) return p("No link of the network leads to it.");
    const entry = (part) => [quiet(`${part.kind} `), partButton(part)];
    return [p("No money buys more: every way to it crosses"), list("bottleneck", parts, entry, 4)];
  }

  function node(id) {
    const node = model.nodeOf(id);
    if (node === undefined) return null;
    const [{ parts: ways, ...focus }, members] = [paths.of(node), model.membersOf(node)];
    const [site, exposed, late, conflict] = ["sites", "exposed", "late", "conflicts"].map((kind) =>
      model[kind].get(node),
    );
    const troubledFirst = [...members].sort((a, b) => model.isTroubled(b) - model.isTroubled(a));
    const parts = [
      h2(name(model.nameOf(node)), words.idIfLabelled(node)),
      p(role(node)),
      whyDegraded(node),
      drain(model.drainedNodes.get(node)),
      model.avoidedNodes.has(node) && avoidance(),
      model.nodes.groups[node] && p("In ", words.groupButtons(model.nodes.groups[node])),
      site && p(`A site that costs ${number(site.cost)}`),
      exposed && p(span("exposed", "Exposed: "), words.exposure(exposed)),
      late && p(span("late", "Late: "), `a delay of ${number(late.delay)} at worst`),
      conflict && p(span("conflict", "Conflict: "), words.conflict(conflict)),
      downtime.ofNode(node),
      ways,
      members.length > 0 && [
        h3(`Hub of ${counted(members.length, "terminal")}`),
        list(`hub ${id}`, troubledFirst, (it) => [nodeButton(it), quiet(` has ${served(it)}`)]),
      ],
    ];
    return { parts, focus: { chosen: [node], ...focus } };
  }

  function link(id) {
    const entries = model.entriesOf(id);
    if (!entries.length) return null;
    const { cost, delay, groups, km, round, source, target } = model.links;
    const [first, failure, colouring] = [
      entries[0],
      model.failedLinks.get(id),
      colourings.current(),
    ];
    const ends = (link) => [nodeButton(source[link]), " to ", nodeButton(target[link])];
    const built = model.existing.has(first);
    const once = model.pay === "once" && entries.length > 1 && !built;
    const direction = (link) => [
      swatch(colouring.lookOf(link).colour),
      ends(link),
      quiet(`, round ${round[link]}`, !once && !built && `, cost ${number(cost[link])}`),
      quiet(
        (model.fixed || colouring.byDirection) && model.treesOf(link).map((it) => `, ${it} tree`),
      ),
    ];
    const phase = model.phases?.ofLink[model.purchaseOf(first)];
    const parts = [
      h2("Link ", name(id)),
      round[first]
        ? entries.filter((link) => round[link]).map((link) => p(direction(link)))
        : p(ends(first)),
      failure ? p(span("degraded", `Down${since(failure)}`)) : !round[first] && p(quiet("Unused")),
      drain(model.drainedLinks.get(id)),
      model.avoided.has(first) && avoidance(),
      built && p("Built already, so it costs nothing"),
      model.protected.has(first) && p("Protected: it never counts as failing"),
      once && p(`Cost ${number(cost[model.purchaseOf(first)])}, paid once for both directions`),
      km?.[first] > 0 && p(text.km(km[first])),
      delay && !failure && p(`Delay ${number(delay[first])}`),
      groups?.[first].length > 0 && p("In ", words.groupButtons(groups[first])),
      phase > 0 && p(`Bought in phase ${phase}`),
      downtime.ofLink(id),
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
    const harm = model.harms?.get(id);
    const entry = (link) => model.entriesOf(link)[0];
    const isBought = (link) => model.links.round[entry(link)] > 0;
    const isProtected = (link) => model.protected.has(entry(link));
    function state(link) {
      if (model.failedLinks.has(link)) return " down";
      return isBought(link) ? isProtected(link) && " protected" : " unused";
    }
    const taken = model.bought.filter((link) => model.failsWith(link).includes(id));
    const failing = new Set(taken.map((link) => model.links.id[link]));
    const kindOf = (node) => (model.nodes.unfailing.includes(node) ? " the only root" : " node");
    const parts = [
      h2("Group ", name(id)),
      p(quiet(`${counted(failing.size, "bought link")} would fail together`)),
      list(`nodes of ${id}`, model.nodesIn(id), (node) => [nodeButton(node), quiet(kindOf(node))]),
      list(`group ${id}`, ids, (link) => [linkButton(link), quiet(state(link))]),
      harm ? losses(harm, id) : model.harms ? h3("No terminal would lose a path") : words.awaited(),
    ];
    const marked = [...new Set([...ids.flatMap(model.entriesOf), ...taken])];
    return { parts, focus: { marked, chosen: harm?.terminals } };
  }

  function step({ count, moves }, position) {
    const move = ({ node, colour, link }) => [
      swatch(styles.colour(colour)),
      partButton({ kind: "node", id: node }),
      link === null
        ? quiet(` leaves ${colour}`)
        : [quiet(` takes ${colour} by `), linkButton(link)],
    ];
    return [
      h3(`Step ${position + 1} `, quiet(counted(count, "move"))),
      list(`step ${position}`, moves, move),
    ];
  }

  function update(revision) {
    const change = model.updates.find((update) => update.revision === revision);
    if (!change) return null;
    const side = (verb, count, some) =>
      count > 0 && [
        h3(`${verb} ${counted(count, "link")}`),
        list(verb, some, ({ id }) => linkButton(id)),
      ];
    const { added, addedLinks, removed, removedLinks, steps } = change;
    const parts = [
      h2(`Revision ${revision}`, quiet(` ${change.reason} at ${clock(change.time)}`)),
      side("Added", added, addedLinks),
      side("Removed", removed, removedLinks),
      added + removed === 0 && p(quiet("No link was added or removed.")),
      steps.map(step),
    ];
    return { parts, focus: {}, change };
  }

  const kinds = { node, link, group, update, window: (name) => feed.windowNamed(name) };

  return { of: ({ kind, id }) => kinds[kind](id) };
})();
