// The one thing to see from across the room: a tone, a headline and a remark.
"use strict";

const banner = (() => {
  const { clock, counted, element, fill, joined, name, number, span } = text;
  const TROUBLES = {
    degraded: "degraded",
    exposed: "exposed",
    late: "late",
    conflicts: "in conflict",
  };

  /** From a design's line in the status. `many` puts a number of terminals into words. */
  const troublesOf = (line, many = number) =>
    [
      ...Object.entries(TROUBLES).map(([key, state]) => line[key] && `${many(line[key])} ${state}`),
      line.drainedInUse && `${counted(line.drainedInUse, "drained part")} in use`,
    ].filter(Boolean);

  function staleness({ state, version, cutOff }) {
    if (state === "standby") return "Standing by";
    if (cutOff) return `${counted(cutOff, "terminal")} cut off`;
    return version === null ? "Starting" : "Not current";
  }

  function remarkOn(line, revision) {
    const said = (count, noun, state) => count > 0 && `${counted(count, noun)} ${state}`;
    const remarks = [
      said(model?.failedNodes.size, "node", "down"),
      said(model?.failedLinks.size, "link", "down"),
      said(model?.drainedNodes.size, "node", "drained"),
      said(model?.drainedLinks.size, "link", "drained"),
      said(line.leftOut, "unreadable link", "left out"),
      `revision ${revision}`,
    ];
    return joined(remarks.filter(Boolean), " · ");
  }

  function verdict(status) {
    const line = status.designs.find((line) => line.name === status.shown);
    if (!line) return ["stale", status.shown === null ? "No design yet" : "Not watched here", ""];
    if (!line.current) return [line.cutOff ? "bad" : "stale", staleness(line), name(line.detail)];
    const remark = remarkOn(line, status.updates[0].revision);
    const troubles = troublesOf(line, (count) => counted(count, "terminal"));
    const others = status.designs.filter(
      (it) => it !== line && (!it.current || troublesOf(it).length),
    );
    if (!troubles.length && others.length) {
      const tone = others.some((it) => it.degraded || it.cutOff) ? "bad" : "wary";
      return [
        tone,
        `${counted(others.length, "other design")} in trouble`,
        ["This one is whole · ", remark],
      ];
    }
    if (!troubles.length) return ["good", "Every terminal has its paths", remark];
    return [line.degraded ? "bad" : "wary", troubles.join(", "), remark];
  }

  function say(tone, headline, remark) {
    document.body.dataset.tone = tone;
    fill("banner", element("strong", {}, headline), span("", remark));
  }

  function showSilence(heardAt) {
    const heard = heardAt && `Last heard at ${clock(heardAt)}. `;
    say("stale", "No contact with the watcher", [heard, "Trying again."]);
  }

  /** With no root the last design is still drawn, though it is `dark` and carries nothing. */
  function show(status) {
    document.body.dataset.dark = Boolean(
      status.designs.find((it) => it.name === status.shown)?.cutOff,
    );
    say(...verdict(status));
  }

  return { show, showSilence, troublesOf, staleness };
})();
