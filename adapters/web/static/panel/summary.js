// The design at a glance: its title and figures, the key to its colours, and the map's legend.
"use strict";

const summary = (() => {
  const { byId, counted, element, fill, joined, name, number, quiet, row, span } = text;
  const MOST_ROOTS = 4; // that are named

  function gap() {
    if (model.status === "optimal") return "0, optimal";
    if (model.gap === null) return "unknown";
    if (model.gap === 0) return "0, with conflicts";
    return model.gap < 0.0001 ? "under 0.01%" : `${(100 * model.gap).toFixed(2)}%`;
  }

  function ofBudget() {
    const { budget, value, valueBound } = model;
    const most = value === valueBound ? "proven" : valueBound !== null && number(valueBound);
    return { Budget: number(budget), Paths: number(value), ...(most && { "Most possible": most }) };
  }

  function show() {
    document.title = byId("title").textContent = model.title;
    const roots = [...model.roots].map((root) => name(model.nameOf(root)));
    fill(
      "subtitle",
      `${counted(model.k, `${model.disjoint}-disjoint path`)} from `,
      roots.length > MOST_ROOTS ? counted(roots.length, "root") : joined(roots, " or "),
      ` to ${counted(model.terminals.length, "terminal")}`,
      model.fixed && ", on two fixed trees",
      model.pay === "once" && ", each link paid once",
      model.maxDelay !== null && `, within a delay of ${number(model.maxDelay)}`,
      model.avoid.length > 0 && [", avoiding ", name(model.avoid.join(" and "))],
    );
    const bound = model.bound === null ? "none" : number(model.bound);
    const proof = model.budget === null ? { "Lower bound": bound, Gap: gap() } : ofBudget();
    const figures = Object.entries({ Cost: number(model.cost), ...proof });
    const figure = ([term, value]) => [element("dt", {}, term), element("dd", {}, value)];
    fill(
      "figures",
      figures.map((entry) => element("div", {}, figure(entry))),
    );
  }

  /** A row with fewer cells than the others lets its last one take up the rest. */
  function showKey() {
    const rent = [...model.sites.values()].reduce((sum, site) => sum + site.cost, 0);
    const mark = element("i", { className: "mark site" });
    const sites = row([mark, "Rent"], counted(model.sites.size, "site"), number(rent));
    fill("key", colourings.current().rows(), model.sites.size > 0 && sites);
    const rows = [...byId("key").rows];
    const widest = Math.max(...rows.map(({ cells }) => cells.length));
    for (const { cells } of rows) cells[cells.length - 1].colSpan = 1 + widest - cells.length;
  }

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
      conflict: model.conflicts.size,
      protected: model.bought.some((link) => model.protected.has(link)),
      bottleneck: [...model.bottlenecks.values()].some((parts) => parts.length),
      idle: [...model.existing].some(
        (link) => !model.links.round[model.entriesOf(model.links.id[link])[0]],
      ),
      avoided: model.avoided.size + model.avoidedNodes.size,
      drained: model.drainedLinks.size + model.drainedNodes.size,
      down: model.failedLinks.size,
      added: change?.added,
      removed: change?.removed,
    };
    const entry = (mark) =>
      span(
        "",
        element("i", { className: `mark ${mark}` }),
        mark === "idle" ? "built, and spare" : mark,
      );
    const caption = [
      change && `The changes are those of revision ${change.revision}.`,
      !layout.onCoordinates && "Laid out automatically.",
      model.baseMap.tiles && !layout.onEarth && "Tiles need longitudes and latitudes.",
      model.unusedDrawn ? "Unused links are grey." : "Unused links are too many to draw.",
      grouped && `${counted(grouped, "terminal")} are grouped under their hubs; click a hub.`,
    ];
    const shown = Object.keys(marks).filter((mark) => marks[mark]);
    fill("legend", shown.map(entry), quiet(caption.filter(Boolean).join(" ")));
  }

  return { show, showKey, showLegend };
})();
