// The page as a whole: what is selected, and showing a revision in the panel and in the drawing.
"use strict";

const panel = (() => {
  const { byId, fill, p, quiet } = text;

  let selection = null; // a kind and an id
  let toFit = false; // until the selection has been shown in full

  const lastRepair = () =>
    model.updates?.find(({ reason, added, removed }) => reason === "repair" && added + removed);

  function showSelection() {
    const shown = selection && details.of(selection);
    if (!shown) selection = null;
    fill("details", shown?.parts ?? p(quiet("Click a terminal to see its paths.")));
    const change = shown?.change ?? lastRepair();
    document.body.dataset.colouring = byId("colouring").value;
    summary.showKey();
    summary.showLegend(change);
    drawing.show(pictureOf(shown?.focus ?? {}, change, colourings.current()));
    if (toFit) drawing.fitFocus();
    toFit &&= needsAnswers() && !model.answers;
  }

  function select(what, fit = true) {
    if (!model) return;
    [selection, toFit] = [what, fit && what !== null && what.kind !== "update"];
    fill("matches");
    showSelection();
    if (selection) byId("details").firstChild.scrollIntoView({ block: "nearest" });
    document.dispatchEvent(new Event("selected"));
  }

  /** Show a revision's data: of the design that is on show, unless `another`. */
  function show(data, another) {
    model = modelOf(data);
    if (another) {
      selection = null;
      drawing.reset();
    }
    colourings.offer(another);
    for (const part of [summary, phases, downtime, lists]) part.show();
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
  byId("search").oninput = lists.showMatches;
  byId("search").onkeydown = ({ key }) => {
    if (key === "Enter") byId("matches").querySelector("button")?.click();
  };
  byId("fit").onclick = () => {
    select(null);
    drawing.fit();
  };
  byId("zoom-in").onclick = () => drawing.zoomBy(1.6);
  byId("zoom-out").onclick = () => drawing.zoomBy(1 / 1.6);
  byId("colouring").onchange = () => select(selection, false);

  /** Whether what the reader has asked for takes paths, losses or trees. */
  const needsAnswers = () =>
    !model?.fixed &&
    (["node", "group"].includes(selection?.kind) || byId("colouring").value === "tree");

  return { show, clear, select, redraw: showSelection, needsAnswers };
})();
