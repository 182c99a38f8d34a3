// What the money buys: a chart of paths against money, and a slider that builds the design on the map.
// Phase 0 is what stands at the start.
"use strict";

const phases = (() => {
  const { byId, counted, element, fill, h2, h3, list, number, p, quiet, row, svg } = text;
  const [WIDTH, HEIGHT] = [340, 170];
  // The slider's knob stops 8 pixels short of each end, and so does the axis.
  const [LEFT, RIGHT, TOP, BOTTOM] = [8, WIDTH - 8, 18, HEIGHT - 20];

  let now; // the phase that is shown
  let paths; // by terminal, those that it has by then

  const last = () => model.phases.spent.length - 1;
  const xOf = (money) => LEFT + ((RIGHT - LEFT) * money) / (model.cost || 1);
  /** The chart starts at what is built, which may be nearly all. */
  function yOf(paths) {
    const { served, inDesign } = model.phases;
    return BOTTOM - ((BOTTOM - TOP) * (paths - served[0])) / (inDesign - served[0] || 1);
  }
  const pathsIn = (count) => counted(count, model.phases.weighted ? "weighted path" : "path");
  const share = (part, whole) => `${whole ? Math.round((100 * part) / whole) : 100}%`;

  function stageOf(link) {
    const phase = model.phases.ofLink[link] ?? Infinity;
    if (phase > now) return "later";
    return phase === 0 ? "built" : phase === now ? "new" : "earlier";
  }

  function reachOf(node) {
    const count = paths.get(node) ?? 0;
    return count >= model.nodes.wanted[node] && !model.exposed.has(node)
      ? "all"
      : count
        ? "some"
        : "none";
  }

  const STAGES = { built: "Built", earlier: "Earlier", new: "This phase", later: "Not yet" };
  const REACHES = { all: "All their paths", some: "Some paths", none: "No path yet" };
  const STYLES = { new: "bold", later: "planned" };

  const colouring = {
    isOffered: () => Boolean(model.phases),
    lookOf: (link) => ({ colour: styles.colour(stageOf(link)), style: STYLES[stageOf(link)] }),
    tintOf: (node) => model.nodes.wanted[node] > 0 && styles.colour(`${reachOf(node)}-paths`),
    rows: () => [
      Object.entries(STAGES).map(([stage, title]) => {
        const links = model.purchases.filter((link) => stageOf(link) === stage);
        return links.length > 0 && colourings.tally(styles.colour(stage), title, links);
      }),
      Object.entries(REACHES).map(([reach, title]) => {
        const { length } = model.terminals.filter((node) => reachOf(node) === reach);
        const dot = text.dot(styles.colour(`${reach}-paths`));
        return length > 0 && row([dot, title], counted(length, "terminal"));
      }),
    ],
  };

  /** Paths come only when a phase is paid for in full, so the curve is a staircase. */
  function stairs(until) {
    const { spent, served } = model.phases;
    const steps = spent.slice(0, until + 1).map((it, at) => `H${xOf(it)}V${yOf(served[at])}`);
    return `M${LEFT} ${yOf(served[0])}${steps.join("")}`;
  }

  function chart() {
    const { spent, served, budget, inDesign } = model.phases;
    const label = (x, y, anchor, words) => svg("text", { x, y, "text-anchor": anchor }, words);
    const limit = budget !== null && budget < model.cost && xOf(budget);
    return [
      svg("path", { class: "axis", d: `M${LEFT} ${TOP}H${RIGHT}M${LEFT} ${BOTTOM}H${RIGHT}` }),
      svg("path", { class: "area", d: `${stairs(now)}V${BOTTOM}H${LEFT}Z` }),
      svg("path", { class: "ahead", d: stairs(last()) }),
      svg("path", { class: "behind", d: stairs(now) }),
      limit && svg("path", { class: "budget", d: `M${limit} ${TOP}V${BOTTOM}` }),
      limit && label(Math.min(Math.max(limit, 110), RIGHT - 20), TOP - 6, "middle", "budget"),
      svg("circle", { cx: xOf(spent[now]), cy: yOf(served[now]), r: 4.5 }),
      label(LEFT, TOP - 6, "start", pathsIn(inDesign)),
      label(LEFT, HEIGHT - 5, "start", served[0] ? `${number(served[0])} today` : "0"),
      label(WIDTH / 2, HEIGHT - 5, "middle", "money spent"),
      label(RIGHT, HEIGHT - 5, "end", number(model.cost)),
    ];
  }

  function account() {
    const { spent, served, gains, sites, inDesign, budget, unserved } = model.phases;
    const gain = ([node, count]) => [
      words.nodeButton(node),
      quiet(` has ${counted(count, "path")}`),
    ];
    const cost = now > 0 && quiet(` costs ${number(spent[now] - spent[now - 1])}`);
    return [
      h3(now ? `Phase ${now} of ${last()}` : "At the start", cost),
      p(
        `${number(spent[now])} spent (${share(spent[now], model.cost)}) for `,
        `${number(served[now])} of ${pathsIn(inDesign)} (${share(served[now], inDesign)})`,
      ),
      now === last() &&
        unserved > 0 &&
        p(`A budget of ${number(budget)} leaves ${counted(unserved, "terminal")} short.`),
      sites[now].length > 0 && p("Opens ", text.joined(sites[now].map(words.nodeButton), ", ")),
      list("gains", gains[now], gain, 4),
      now > 0 &&
        !gains[now].length &&
        p(quiet("It gives nobody another path, but the terms need it.")),
    ];
  }

  const figure = svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img" });
  const slider = element("input", {
    type: "range",
    id: "phase",
    min: 0,
    step: "any",
    ariaLabel: "Money spent",
  });
  figure.ariaLabel = "Paths gained against money spent";

  function turnTo(phase) {
    now = phase;
    slider.value = model.phases.spent[now];
    slider.ariaValueText = `Phase ${now} of ${last()}`;
    paths = new Map(model.phases.gains.slice(0, now + 1).flat());
    figure.replaceChildren(...chart().filter(Boolean));
    fill("phase-account", account());
  }

  function choose(phase) {
    turnTo(phase);
    panel.redraw();
  }

  function nearest(sum) {
    const { spent } = model.phases;
    const away = (phase) => Math.abs(spent[phase] - sum);
    return spent.reduce((best, _, phase) => (away(phase) <= away(best) ? phase : best), 0);
  }

  // The slider runs along the money, and its keys go by phases.
  slider.oninput = () => choose(nearest(slider.valueAsNumber));
  slider.onkeydown = (event) => {
    const turn = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (!turn) return;
    event.preventDefault();
    choose(Math.min(Math.max(now + turn, 0), last()));
  };
  figure.onclick = ({ offsetX }) =>
    choose(
      nearest((((offsetX * WIDTH) / figure.clientWidth - LEFT) * model.cost) / (RIGHT - LEFT)),
    );

  function show() {
    if (!model.phases) return;
    slider.max = model.cost || 1;
    fill(
      "phases",
      h2("What the money buys"),
      figure,
      slider,
      element("div", { id: "phase-account" }),
    );
    turnTo(last());
  }

  const isEarly = () => colourings.current() === colouring && now < last();

  /** A terminal's paths at the phase on show, or null unless that is before the last. */
  const pathsSoFar = (node) =>
    isEarly() && model.nodes.wanted[node] ? (paths.get(node) ?? 0) : null;
  const isToCome = (link) => colourings.current() === colouring && stageOf(link) === "later";

  return { colouring, show, pathsSoFar, isToCome };
})();
