// The live map's second column: the choice of a design, the next windows, and the recent updates.
"use strict";

const feed = (() => {
  const { button, byId, clock, counted, element, fill, h2, h3, joined, list, name } = text;
  const { number, p, quiet, span } = text;
  const CAUSES = {
    add_link: (id) => [id, " up"],
    remove_link: (id) => [id, " down"],
    add_node: (id) => [id, " up"],
    remove_node: (id) => [id, " down"],
    set_link_state: (id, state) => [id, " ", state],
    set_node_state: (id, state) => [id, " ", state],
    set_link_property: (id) => ["new property of ", id],
    set_node_property: (id) => ["new property of ", id],
    set_cost: (id) => ["new cost of ", id],
    set_site_cost: (id) => ["new rent of ", id],
    set_delay: (id) => ["new delay of ", id],
    set_risk_groups: (id) => ["new groups of ", id],
    set_terminal: (id) => ["new demand of ", id],
    set_k: (k) => ["k set to ", k],
  };
  const PARTS = { links: "link", nodes: "node", groups: "group" };

  let windows = [];

  const choose = (design) => (location.hash = new URLSearchParams({ design }));

  function showChoice(status, connected) {
    const names = [
      ...new Set([...status.designs.map((line) => line.name), status.shown ?? []].flat()),
    ];
    const menu = byId("design");
    if (JSON.stringify(names) !== JSON.stringify([...menu.options].map(({ value }) => value))) {
      menu.replaceChildren(...names.map((design) => new Option(design, design)));
    }
    menu.value = status.shown;
    byId("choice").hidden = names.length < 2;
    const troubled = status.designs.filter(
      (line) => !line.current || banner.troublesOf(line).length,
    );
    troubled.sort((one, other) => other.degraded - one.degraded);
    const entry = (line) => [
      button(() => choose(line.name), name(line.name)),
      line.current
        ? span("degraded", ` ${banner.troublesOf(line).join(", ")}`)
        : quiet(` ${banner.staleness(line).toLowerCase()}`),
    ];
    const all = counted(status.designs.length, "design");
    if (!connected) return fill("troubled", h2(`${all}, state unknown`));
    const sound = `${status.designs.length - troubled.length} of ${all} in order`;
    fill("troubled", h2(sound), list("troubled", troubled, entry));
  }

  const card = (className, selection, when, what, facts) =>
    element(
      "li",
      { className },
      button(
        () => panel.select(selection),
        quiet(when),
        span("what", what),
        quiet(facts.filter(Boolean).join(" · ")),
      ),
    );

  /** A stored update has its edits only in words, which can be read back if there is just one. */
  function withEdits(update) {
    const [, cause, op, rest] = /^(.*?: )?(\w+) ([^,]+)$/.exec(update.cause) ?? [];
    if (update.edits || !Object.hasOwn(CAUSES, op)) return update;
    const [, id, state] = (op.endsWith("state") && /^(.+) (\w+)$/.exec(rest)) || ["", rest];
    return { ...update, cause, causes: [{ op, id, state }], edits: 1 };
  }

  function updateCard(update) {
    const { reason, cause, causes, edits, added, removed, moves, costChange, seconds } = update;
    const said = ({ op, id, state }) => {
      const node = /link|k$|set_cost|delay|groups/.test(op) ? undefined : model?.nodeOf(id);
      return CAUSES[op](name(node === undefined ? id : model.nameOf(node)), state);
    };
    const more = edits > causes.length && ` and ${number(edits - causes.length)} more`;
    const what = {
      start: "Started",
      repair: edits || cause ? [cause, joined(causes.map(said), ", "), more] : "Repaired",
      improve: costChange < 0 ? "Found a cheaper design" : "Searched for a better design",
    };
    const cost = reason !== "start" && Math.abs(costChange) > 1e-9 * update.cost;
    const facts = [
      added + removed > 0 && `+${number(added)} −${number(removed)} links`,
      moves > 0 && counted(moves, "move"),
      cost && `cost ${costChange > 0 ? "+" : "−"}${number(Math.abs(costChange))}`,
      reason === "start" && `cost ${number(update.cost)}`,
      reason === "repair" && `${(1000 * seconds).toFixed(seconds < 0.01 ? 1 : 0)} ms`,
    ];
    const told = [cause, ...causes.map(({ op, state }) => `${op} ${state}`)].join(", ");
    const failure = update.interrupted > 0 || /\bremove_|_state [^,]*\bdown\b/.test(told);
    const drain = /_state [^,]*\bdrained\b/.test(told);
    const when = `${clock(update.time)} · revision ${update.revision}`;
    const selection = { kind: "update", id: update.revision };
    return card(
      failure ? "failure" : drain ? "drain" : reason,
      selection,
      when,
      what[reason],
      facts,
    );
  }

  const secondsOf = (time) => Date.parse(time) / 1000;
  const moment = {
    day: "numeric",
    month: "short",
    year: "numeric",
    hour: "2-digit",
    minute: "2-digit",
  };
  const times = new Intl.DateTimeFormat("en-GB", { ...moment, timeZoneName: "short" });
  const timesOf = (it) => times.formatRange(new Date(it.from), new Date(it.until));

  function windowCard(it) {
    const parts = Object.entries(PARTS).map(
      ([key, kind]) => it[key].length && counted(it[key].length, kind),
    );
    const selection = { kind: "window", id: it.name };
    return card(it.state === "planned" ? "" : "drain", selection, timesOf(it), name(it.name), [
      it.state,
      ...parts,
    ]);
  }

  /** What a click on a window shows, as in `details`. */
  function windowNamed(id) {
    const it = windows.find((window) => window.name === id);
    if (!it) return null;
    const named = Object.entries(PARTS).flatMap(([key, kind]) =>
      it[key].map((id) => ({ kind, id })),
    );
    const parts = [
      h2("Window ", name(id)),
      p(timesOf(it)),
      h3("Drains ", quiet(`from ${clock(secondsOf(it.from) - it.lead)}`)),
      list(`window ${id}`, named, (part) => [words.partButton(part), quiet(` ${part.kind}`)]),
    ];
    const links = [...it.links, ...it.groups.flatMap((group) => model.groups.get(group) ?? [])];
    const own = it.nodes.map(model.nodeOf).filter((node) => node !== undefined);
    const chosen = [...own, ...it.groups.flatMap(model.nodesIn)];
    return { parts, focus: { marked: links.flatMap(model.entriesOf), chosen } };
  }

  function show(status, connected) {
    windows = status.windows;
    showChoice(status, connected);
    const cards = (title, some) => some.length > 0 && [h2(title), element("ul", {}, some)];
    fill("windows", cards("Next windows", windows.map(windowCard)));
    fill("updates", cards("Recent updates", status.updates.map(withEdits).map(updateCard)));
  }

  byId("design").onchange = ({ target }) => choose(target.value);

  return { show, windowNamed };
})();
