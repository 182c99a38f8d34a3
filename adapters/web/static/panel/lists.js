// The lists beside the map, each with the worst first, and what matches the search.
"use strict";

const lists = (() => {
  const { byId, counted, fill, h2, list, number, quiet } = text;
  const { groupButton, linkButton, nodeButton, partButton } = words;

  function section(id, noun, entries, render) {
    fill(id, entries.length > 0 && [h2(counted(entries.length, noun)), list(id, entries, render)]);
  }

  const sortedBy = (entries, key) => [...entries].sort((one, other) => key(one) - key(other));

  /** From a map of nodes to what is known of each. */
  function ofNodes(id, noun, facts, rank, note) {
    const entries = sortedBy(facts, ([, fact]) => rank(fact));
    section(id, noun, entries, ([node, fact]) => [nodeButton(node), quiet(" ", note(fact))]);
  }

  const outagesOf = (nodes, links) => [
    ...[...nodes.values()].map((outage) => ({ ...outage, kind: "node" })),
    ...[...links.values()].map((outage) => ({ ...outage, kind: "link" })),
  ];

  function show() {
    const { degraded, exposed, late, conflicts, sites, pathCount } = model;
    const served = (node) => `has ${words.served(node)}`;
    ofNodes("degraded", "degraded terminal", degraded.entries(), pathCount, served);
    ofNodes("exposed", "exposed terminal", exposed, (it) => it.paths, words.exposure);
    ofNodes(
      "late",
      "late terminal",
      late,
      (it) => -it.delay,
      (it) => `delay ${number(it.delay)}`,
    );
    ofNodes("conflicts", "conflict", conflicts, (it) => -it.shared.length, words.conflict);
    ofNodes(
      "sites",
      "site",
      sites,
      (it) => -it.cost,
      (it) => number(it.cost),
    );

    const outage = (it) => [partButton(it), quiet(words.since(it), words.inUse(it))];
    section("failed", "failure", outagesOf(model.failedNodes, model.failedLinks), outage);
    const drained = outagesOf(model.drainedNodes, model.drainedLinks);
    section(
      "drained",
      "drained part",
      sortedBy(drained, (it) => -model.drainedInUse.has(it.id)),
      outage,
    );

    const harmOf = (group) => model.harms?.get(group)?.count ?? 0;
    const groups = sortedBy(model.groups.keys(), (group) => -harmOf(group));
    section("groups", "risk group", groups, (group) => [
      groupButton(group),
      model.harms && quiet(` takes a path from ${number(harmOf(group))}`),
    ]);
  }

  function showMatches() {
    const sought = byId("search").value.trim();
    if (!sought || !model) return fill("matches");
    const matches = [
      ...model.findNodes(sought).map((it) => () => [nodeButton(it), words.idIfLabelled(it)]),
      ...model.findLinks(sought).map((it) => () => [linkButton(it), quiet(" link")]),
      ...model.findGroups(sought).map((it) => () => [groupButton(it), quiet(" group")]),
    ];
    const nothing = () => quiet("No node, drawn link or group matches.");
    fill(
      "matches",
      list("matches", matches.length ? matches : [nothing], (render) => render()),
    );
  }

  return { show, showMatches };
})();
