// The live map asks its watcher for the status, and for the design whenever that has changed.
// It has one request of each kind under way at most, so a slow browser just skips revisions.
"use strict";

(() => {
  const { button, byId, clock, counted, element, fill, h2, joined, list, name } = text;
  const { number, quiet, span } = text;
  const PAUSE = 500; // milliseconds between polls
  const PATIENCE = { status: 10_000, design: 300_000 };
  const TROUBLES = ["degraded", "exposed", "late"];
  const CAUSES = {
    add_link: (id) => [id, " up"],
    remove_link: (id) => [id, " down"],
    add_node: (id) => [id, " up"],
    remove_node: (id) => [id, " down"],
    set_cost: (id) => ["new cost of ", id],
    set_site_cost: (id) => ["new rent of ", id],
    set_delay: (id) => ["new delay of ", id],
    set_risk_groups: (id) => ["new groups of ", id],
    set_terminal: (id) => ["new demand of ", id],
    set_k: (k) => ["k set to ", k],
  };

  let status = null; // the last that came
  let heardAt = null; // in seconds
  let connected = true;
  let fetching = false;

  const asked = () => new URLSearchParams(location.hash.slice(1)).get("design");
  const choose = (design) => (location.hash = new URLSearchParams({ design }));
  const lineOf = (design) => status.designs.find((line) => line.name === design);

  async function get(route, query) {
    const signal = AbortSignal.timeout(PATIENCE[route]);
    const response = await fetch(`${route}?${new URLSearchParams(query)}`, { signal });
    if (!response.ok) throw new Error(response.statusText);
    return response.json();
  }

  const troublesOf = (line, many = number) =>
    TROUBLES.filter((kind) => line[kind]).map((kind) => `${many(line[kind])} ${kind}`);

  function staleness({ state, version }) {
    if (state === "standby") return "Standing by";
    return version === null ? "Starting" : "Not current";
  }

  /** The one thing to see from across the room: a tone, a headline and a remark. */
  function verdict() {
    if (!connected) {
      const heard = heardAt && `Last heard at ${clock(heardAt)}. `;
      return ["stale", "No contact with the watcher", [heard, "Trying again."]];
    }
    const line = lineOf(status.shown);
    if (!line) return ["stale", status.shown === null ? "No design yet" : "Not watched here", ""];
    if (!line.current) return ["stale", staleness(line), name(line.detail)];
    const down = model && [
      model.failedNodes.size > 0 && `${counted(model.failedNodes.size, "node")} down`,
      model.failedLinks.size > 0 && `${counted(model.failedLinks.size, "link")} down`,
    ];
    const remark = joined(
      [...(down ?? []), `revision ${status.updates[0].revision}`].filter(Boolean),
      " · ",
    );
    const troubles = troublesOf(line, (count) => counted(count, "terminal"));
    if (!troubles.length) return ["good", "Every terminal has its paths", remark];
    return [line.degraded ? "bad" : "wary", troubles.join(", "), remark];
  }

  function showBanner() {
    const [tone, headline, remark] = verdict();
    document.body.dataset.tone = tone;
    fill("banner", element("strong", {}, headline), span("", remark));
  }

  function showChoice() {
    const names = [
      ...new Set([...status.designs.map((line) => line.name), status.shown ?? []].flat()),
    ];
    const menu = byId("design");
    if (JSON.stringify(names) !== JSON.stringify([...menu.options].map(({ value }) => value))) {
      menu.replaceChildren(...names.map((design) => new Option(design, design)));
    }
    menu.value = status.shown;
    byId("choice").hidden = names.length < 2;
    const troubled = status.designs.filter((line) => !line.current || troublesOf(line).length);
    troubled.sort((one, other) => other.degraded - one.degraded);
    const entry = (line) => [
      button(() => choose(line.name), name(line.name)),
      line.current
        ? span("degraded", ` ${troublesOf(line).join(", ")}`)
        : quiet(` ${staleness(line).toLowerCase()}`),
    ];
    const sound = `${status.designs.length - troubled.length} of ${counted(status.designs.length, "design")} in order`;
    fill("troubled", h2(sound), list("troubled", troubled, entry));
  }

  function describe(update) {
    const { reason, causes, edits, added, removed, costChange, seconds } = update;
    const cause = ({ op, id }) => {
      const node = op.endsWith("node") ? model?.nodeOf(id) : undefined;
      return CAUSES[op](name(node === undefined ? id : model.nameOf(node)));
    };
    const more = edits > causes.length && ` and ${number(edits - causes.length)} more`;
    const what = {
      start: "Started",
      repair: edits ? [joined(causes.map(cause), ", "), more] : "Repaired",
      improve: costChange < 0 ? "Found a cheaper design" : "Searched for a cheaper design",
    };
    const cost = Math.abs(costChange) > 1e-9 * update.cost;
    const facts = [
      added + removed > 0 && `+${number(added)} −${number(removed)} links`,
      cost && `cost ${costChange > 0 ? "+" : "−"}${number(Math.abs(costChange))}`,
      reason === "start" && `cost ${number(update.cost)}`,
      reason === "repair" && `${(1000 * seconds).toFixed(seconds < 0.01 ? 1 : 0)} ms`,
    ];
    const failure = causes.some(({ op }) => op.startsWith("remove"));
    return element(
      "li",
      { className: failure ? "failure" : reason },
      button(
        () => panel.select({ kind: "update", id: update.revision }),
        quiet(`${clock(update.time)} · revision ${update.revision}`),
        span("what", what[reason]),
        quiet(facts.filter(Boolean).join(" · ")),
      ),
    );
  }

  let shownStatus; // as JSON: the page is left alone while nothing changes

  function showStatus() {
    const now = JSON.stringify([status, connected, model?.version]);
    if (now === shownStatus) return;
    shownStatus = now;
    showBanner();
    if (!status) return;
    showChoice();
    fill("updates", h2("Recent updates"), element("ul", {}, status.updates.map(describe)));
  }

  /** Fetch the design, if the one on show is not the latest or lacks what a click asked for. */
  async function follow() {
    if (fetching || !status) return;
    const design = status.shown;
    const version = lineOf(design)?.version;
    if (model?.title !== design || !lineOf(design)) panel.clear(design ?? "kdst-stream");
    const answers = panel.needsAnswers();
    if (!version || (model?.version === version && (model.answers || !answers))) return;
    fetching = true;
    const data = await get("design", { design, ...(answers && { answers }) }).catch(() => null);
    fetching = false;
    if (!data || design !== status.shown) return;
    panel.show(data, data.history !== model?.history);
    showStatus();
  }

  async function poll() {
    const design = asked() ?? (status && lineOf(status.shown) ? status.shown : null);
    try {
      status = await get("status", design === null ? {} : { design });
      [connected, heardAt] = [true, Date.now() / 1000];
    } catch {
      connected = false;
    }
    setTimeout(poll, PAUSE);
    if (connected) follow();
    showStatus();
  }

  byId("feed").hidden = byId("banner").hidden = false;
  byId("design").onchange = ({ target }) => choose(target.value);
  document.addEventListener("selected", follow);
  poll();
})();
