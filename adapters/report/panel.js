// The text beside the map. Names become text nodes, never markup.
"use strict";

(() => {
  const { nodes, links } = model;
  const PAGE = 12; // entries of a list that are shown at first
  const byId = (id) => document.getElementById(id);
  const number = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 12 });
  const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
  const costOf = (some) => some.reduce((sum, link) => sum + links.cost[link], 0);

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  const name = (text) => element("bdi", {}, text);
  const quiet = (...parts) => element("span", { className: "quiet" }, ...parts);
  const button = (onclick, ...parts) => element("button", { type: "button", onclick }, ...parts);
  const row = (...cells) =>
    element("tr", {}, ...cells.map((cell) => element("td", {}, ...[cell].flat())));
  const nodeButton = (node) =>
    button(() => drawing.fit(selectNode(node)), name(model.nameOf(node)));
  const idIfLabelled = (node) =>
    model.nameOf(node) === nodes.id[node] ? "" : quiet(" ", name(nodes.id[node]));

  function swatch(round) {
    const made = element("i", { className: "swatch", title: `round ${round}` });
    made.style.background = model.colourOf(round);
    return made;
  }

  /** A list that grows on request, since it may have many thousands of entries. */
  function list(entries, render) {
    const made = element("ul", {});
    const extend = (from) => {
      const to = from ? from + 10 * PAGE : PAGE;
      made.append(...entries.slice(from, to).map((entry) => element("li", {}, ...render(entry))));
      if (to >= entries.length) return;
      const more = element(
        "li",
        {},
        button(() => (more.remove(), extend(to)), `${number(entries.length - to)} more…`),
      );
      made.append(more);
    };
    extend(0);
    return made;
  }

  function showSummary() {
    document.title = byId("title").textContent = model.title;
    byId("subtitle").append(
      `${counted(model.k, `${model.disjoint}-disjoint path`)} from `,
      name(model.nameOf(model.root)),
      ` to ${counted(model.terminals.length, "terminal")}`,
    );
    const proven = model.bound !== null;
    const figures = {
      Cost: number(model.cost),
      "Lower bound": proven ? number(model.bound) : "none",
      Gap:
        model.status === "optimal"
          ? "0, optimal"
          : proven
            ? `${(100 * model.gap).toFixed(2)}%`
            : "unknown",
    };
    for (const [term, value] of Object.entries(figures)) {
      byId("figures").append(element("div", {}, element("dt", {}, term), element("dd", {}, value)));
    }
    for (const round of [...new Set(links.round)].sort((one, other) => one - other)) {
      const bought = [...links.id.keys()].filter((link) => links.round[link] === round);
      byId("rounds").append(
        row(
          [swatch(round), `Round ${round}`],
          counted(bought.length, "link"),
          number(costOf(bought)),
        ),
      );
    }
  }

  const served = (node) => `${model.pathCount(node)} of ${counted(nodes.wanted[node], "path")}`;

  function showDegraded() {
    if (!model.degraded.length) return;
    byId("degraded").append(
      element("h2", {}, counted(model.degraded.length, "degraded terminal")),
      list(model.degraded, (node) => [nodeButton(node), quiet(` ${served(node)}`)]),
    );
  }

  function caption() {
    const grouped = nodes.grouped.filter(Boolean).length;
    return [
      layout.onCoordinates ? "On the nodes' coordinates." : "Laid out automatically.",
      model.unused ? "Unused links are grey." : "Unused links are too many to draw.",
      grouped ? `${counted(grouped, "terminal")} are grouped under their hubs; click a hub.` : "",
    ].join(" ");
  }

  const hop = (link) =>
    row(
      [
        swatch(links.round[link]),
        nodeButton(links.target[link]),
        quiet(" by ", name(links.id[link])),
      ],
      number(links.cost[link]),
    );

  function describePath(path, position) {
    const rows = element("table", { className: "path" });
    path.forEach((link) => rows.append(hop(link)));
    return [element("h3", {}, `Path ${position + 1} `, quiet(counted(path.length, "link"))), rows];
  }

  function describeMembers(node) {
    const members = model.membersOf(node);
    if (!members.length) return [];
    const entry = (member) => [nodeButton(member), quiet(` ${served(member)}`)];
    return [
      element("h3", {}, `Hub of ${counted(members.length, "terminal")}`),
      list(members, entry),
    ];
  }

  function role(node) {
    if (node === model.root) return quiet("The root");
    if (!nodes.wanted[node])
      return quiet(links.target.includes(node) ? "A relay" : "An unused relay");
    if (!model.isDegraded(node)) return quiet(`A terminal with ${served(node)}`);
    return element("span", { className: "alarm" }, `Degraded: ${served(node)}`);
  }

  function selectNode(node) {
    const paths = model.pathsOf(node);
    showDetails(
      element("h2", {}, name(model.nameOf(node)), idIfLabelled(node)),
      element("p", {}, role(node)),
      ...paths.flatMap(describePath),
      ...describeMembers(node),
    );
    return drawing.show(node, paths);
  }

  function selectLink(link) {
    const round = links.round[link];
    showDetails(
      element("h2", {}, "Link ", name(links.id[link])),
      element("p", {}, nodeButton(links.source[link]), " to ", nodeButton(links.target[link])),
      element("p", {}, swatch(round), `Round ${round}, cost ${number(links.cost[link])}`),
    );
    return drawing.show(links.target[link], [[link]]);
  }

  function selectNothing() {
    showDetails(element("p", {}, quiet("Click a terminal to see its paths.")));
    drawing.clear();
  }

  function showDetails(...parts) {
    byId("matches").replaceChildren();
    byId("details").replaceChildren(...parts);
  }

  function showMatches() {
    const text = byId("search").value.trim();
    if (!text) return byId("matches").replaceChildren();
    const linkButton = (link) => button(() => drawing.fit(selectLink(link)), name(links.id[link]));
    const matches = [
      ...model.findNodes(text).map((node) => () => [nodeButton(node), idIfLabelled(node)]),
      ...model.findLinks(text).map((link) => () => [linkButton(link), quiet(" link")]),
    ];
    const nothing = () => [quiet("No node or bought link matches.")];
    byId("matches").replaceChildren(
      list(matches.length ? matches : [nothing], (render) => render()),
    );
  }

  showSummary();
  showDegraded();
  selectNothing();
  byId("search").oninput = showMatches;
  byId("search").onkeydown = ({ key }) => {
    if (key === "Enter") byId("matches").querySelector("button")?.click();
  };
  byId("fit").onclick = () => {
    selectNothing();
    drawing.fit();
  };
  setTimeout(() => {
    // after the browser has had a chance to paint the text
    byId("caption").textContent = caption();
    drawing.draw(selectNode, selectLink, selectNothing);
    document.body.dataset.drawn = "yes";
  });
})();
