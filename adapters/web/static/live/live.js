// The live map asks its watcher for the status, and for the design whenever that has changed.
// It has one request of each kind under way at most, so a slow browser just skips revisions.
"use strict";

(() => {
  const PAUSE = 500; // milliseconds between polls
  const PATIENCE = { status: 10_000, baseMap: 60_000, design: 300_000 };

  let status = null; // the last that came
  let heardAt = null; // in seconds
  let connected = true;
  let fetching = false;

  const asked = () => new URLSearchParams(location.hash.slice(1)).get("design");
  const lineOf = (design) => status.designs.find((line) => line.name === design);

  async function get(route, query) {
    const signal = AbortSignal.timeout(PATIENCE[route]);
    const response = await fetch(`${route}?${new URLSearchParams(query)}`, { signal });
    if (!response.ok) throw new Error(response.statusText);
    return response.json();
  }

  let shownStatus; // as JSON: the page is left alone while nothing changes

  function showStatus() {
    const now = JSON.stringify([status, connected, model?.version, new Date().getDate()]);
    if (now === shownStatus) return;
    shownStatus = now;
    if (connected) banner.show(status);
    else banner.showSilence(heardAt);
    if (status) feed.show(status, connected);
    colourings.showLoad(status?.load ?? []);
  }

  /** The base map stays as it is for as long as the design has one engine. */
  async function revisionOf(design, answers) {
    const data = await get("design", { design, ...(answers && { answers }) });
    if (!data) return null;
    const baseMap =
      data.history === model?.history ? model.baseMap : await get("baseMap", { design });
    return baseMap && { ...data, baseMap };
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
    const data = await revisionOf(design, answers).catch(() => null);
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

  text.byId("feed").hidden = text.byId("banner").hidden = false;
  document.addEventListener("selected", follow);
  poll();
})();
