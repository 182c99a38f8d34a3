// The page around the map: figures, lists and the search box, and what is selected.
"use strict";

const panel = (() => {
  const { byId, counted, element, fill, h2, joined, list, name, number, p } = text;
  const { quiet, row, span, swatch } = text;
  const { groupButton, linkButton, nodeButton } = details;
  const MOST_ROOTS = 4; // that are named

  let selection = null; // a kind and an id
  let toFit = false; // until the selection has been shown in full
  const byTree = () => byId("colouring").value === "tree" && Boolean(model.trees);

  function gap() {
    if (model.status === "optimal") return "0, optimal";
    if (model.gap === null) return "unknown";
    return model.gap < 0.0001 ? "under 0.01%" : `${(100 * model.gap).toFixed(2)}%`;
  }

  function showSummary() {
    document.title = byId("title").textContent = model.title;
    const roots = [...model.roots].map((root) => name(model.nameOf(root)));
    fill(
      "subtitle",
      `${counted(model.k, `${model.disjoint}-disjoint path`)} from `,
      roots.length > MOST_ROOTS ? counted(roots.length, "root") : joined(roots, " or "),
      ` to ${counted(model.terminals.length, "terminal")}`,
      model.pay === "once" && ", each link paid once",
      model.maxDelay !== null && `, within a delay of ${number(model.maxDelay)}`,
    );
    const bound = model.bound === null ? "none" : number(model.bound);
    const figures = Object.entries({ Cost: number(model.cost), "Lower bound": bound, Gap: gap() });
    const figure = ([term, value]) => [element("dt", {}, term), element("dd", {}, value)];
    fill(
      "figures",
      figures.map((entry) => element("div", {}, figure(entry))),
    );
  }

  function roundRows() {
    const { cost, round } = model.links;
    const rounds = [...new Set(model.purchases.map((link) => round[link]))].sort((a, b) => a - b);
    return rounds.map((each) => {
      const links = model.purchases.filter((link) => round[link] === each);
      const total = links.reduce((sum, link) => sum + cost[link], 0);
      const colour = swatch(styles.ofRound(each));
      return row([colour, `Round ${each}`], counted(links.length, "link"), number(total));
    });
  }

  function treeRows() {
    const kinds = {
      "Red only": ["red"],
      "Blue only": ["blue"],
      "Both trees": ["red", "blue"],
      Neither: [],
    };
    return Object.entries(kinds).map(([title, trees]) => {
      const { length } = model.bought.filter((link) => `${model.treesOf(link)}` === `${trees}`);
      return length > 0 && row([swatch(styles.ofTrees(trees)), title], counted(length, "link"), "");
    });
  }

  function showKey() {
    const rent = [...model.sites.values()].reduce((sum, site) => sum + site.cost, 0);
    const mark = element("i", { className: "mark site" });
    const sites = row([mark, "Rent"], counted(model.sites.size, "site"), number(rent));
    fill("key", byTree() ? treeRows() : roundRows(), model.sites.size > 0 && sites);
  }

  function section(id, noun, entries, render) {
    fill(id, entries.length > 0 && [h2(counted(entries.length, noun)), list(id, entries, render)]);
  }

  const sortedBy = (entries, key) => [...entries].sort((one, other) => key(one) - key(other));

  function showLists() {
    const noted = (note) => (entry) => [nodeButton(entry[0]), quiet(" ", note(entry[1]))];
    const degraded = sortedBy(model.degraded, model.pathCount).map((node) => [node, node]);
    section(
      "degraded",
      "degraded terminal",
      degraded,
      noted((node) => `has ${details.served(node)}`),
    );
    const exposed = sortedBy(model.exposed, ([, { paths }]) => paths);
    section("exposed", "exposed terminal", exposed, noted(details.exposure));
    const late = sortedBy(model.late, ([, { delay }]) => -delay);
    section(
      "late",
      "late terminal",
      late,
      noted(({ delay }) => `delay ${number(delay)}`),
    );
    const sites = sortedBy(model.sites, ([, { cost }]) => -cost);
    section(
      "sites",
      "site",
      sites,
      noted(({ cost }) => number(cost)),
    );

    const failed = [
      ...[...model.failedNodes].map(([node, failure]) => [() => nodeButton(node), failure]),
      ...[...model.failedLinks].map(([id, failure]) => [() => failedLink(id), failure]),
    ];
    section("failed", "failure", failed, ([make, it]) => [make(), quiet(details.since(it))]);

    const harmOf = (group) => model.harms.get(group)?.count ?? 0;
    const groups = sortedBy(model.groups.keys(), (group) => -harmOf(group));
    section("groups", "risk group", groups, (group) => [
      groupButton(group),
      model.answers && quiet(` takes a path from ${number(harmOf(group))}`),
    ]);
  }

  const failedLink = (id) => (model.entriesOf(id).length ? linkButton(id) : name(id));

  function showLegend(change) {
    const grouped = model.nodes.grouped.filter(Boolean).length;
    const marks = {
      root: true,
      relay: true,
      terminal: true,
      site: model.sites.size,
      degraded: model.degraded.size,
      exposed: model.exposed.size,
      late: model.late.size,
      down: model.failedLinks.size,
      added: change?.added,
      removed: change?.removed,
    };
    const entry = (mark) => span("", element("i", { className: `mark ${mark}` }), mark);
    const caption = [
      change && `The changes are those of revision ${change.revision}.`,
      !layout.onCoordinates && "Laid out automatically.",
      model.unusedDrawn ? "Unused links are grey." : "Unused links are too many to draw.",
      grouped && `${counted(grouped, "terminal")} are grouped under their hubs; click a hub.`,
    ];
    const shown = Object.keys(marks).filter((mark) => marks[mark]);
    fill("legend", shown.map(entry), quiet(caption.filter(Boolean).join(" ")));
  }

  function showMatches() {
    const sought = byId("search").value.trim();
    if (!sought || !model) return fill("matches");
    const matches = [
      ...model.findNodes(sought).map((it) => () => [nodeButton(it), details.idIfLabelled(it)]),
      ...model.findLinks(sought).map((it) => () => [linkButton(it), quiet(" link")]),
      ...model.findGroups(sought).map((it) => () => [groupButton(it), quiet(" group")]),
    ];
    const nothing = () => quiet("No node, drawn link or group matches.");
    fill(
      "matches",
      list("matches", matches.length ? matches : [nothing], (render) => render()),
    );
  }

  const lastRepair = () =>
    model.updates?.find(({ reason, added, removed }) => reason === "repair" && added + removed);

  function showSelection() {
    const shown = selection && details.of(selection);
    if (!shown) selection = null;
    fill("details", shown?.parts ?? p(quiet("Click a terminal to see its paths.")));
    const change = shown?.change ?? lastRepair();
    showLegend(change);
    drawing.show(pictureOf(shown?.focus ?? {}, change, byTree()));
    if (toFit) drawing.fitFocus();
    toFit &&= Boolean(selection) && !model.answers;
  }

  function select(what, fit = true) {
    if (!model) return;
    [selection, toFit] = [what, fit && what !== null && what.kind !== "update"];
    fill("matches");
    showSelection();
    if (what) byId("details").firstChild.scrollIntoView({ block: "nearest" });
    document.dispatchEvent(new Event("selected"));
  }

  /** Show a revision's data: of the design that is on show, unless `another`. */
  function show(data, another) {
    model = modelOf(data);
    if (another) {
      selection = null;
      drawing.reset();
    }
    showSummary();
    showKey();
    showLists();
    showSelection();
    document.body.dataset.drawn = data.version ?? "yes";
  }

  function clear(title) {
    model = selection = null;
    drawing.reset();
    document.title = byId("title").textContent = title;
    for (const part of document.querySelectorAll("#panel :is(section, dl, table, p), #legend")) {
      part.replaceChildren();
    }
    delete document.body.dataset.drawn;
  }

  const tapped = (kind) => (id) => select({ kind, id }, false);
  drawing.listen(tapped("node"), tapped("link"), () => select(null));
  byId("search").oninput = showMatches;
  byId("search").onkeydown = ({ key }) => {
    if (key === "Enter") byId("matches").querySelector("button")?.click();
  };
  byId("fit").onclick = () => {
    select(null);
    drawing.fit();
  };
  byId("colouring").onchange = () => {
    if (model) showKey();
    select(selection, false);
  };

  /** Whether what the reader has asked for takes paths, losses or trees. */
  const needsAnswers = () =>
    ["node", "group"].includes(selection?.kind) || byId("colouring").value === "tree";

  return { show, clear, select, byTree, needsAnswers };
})();
