// What the money buys: a chart of paths against money, and a slider that builds the design on the map.
// Phase 0 is what stands at the start.
"use strict";

const phases = (() => {
  const { byId, counted, element, fill, h2, h3, list, number, p, quiet, row, svg } = text;
  const [WIDTH, HEIGHT] = [340, 170];
  const [LEFT, RIGHT, TOP, BOTTOM] = [6, WIDTH - 6, 18, HEIGHT - 20];

  let now; // the phase that is shown
  let paths; // by terminal, those that it has by then

  const last = () => model.phases.spent.length - 1;
  const xOf = (money) => LEFT + ((RIGHT - LEFT) * money) / (model.cost || 1);
  const yOf = (served) => BOTTOM - ((BOTTOM - TOP) * served) / (model.phases.inDesign || 1);
  const pathsIn = (count) => counted(count, model.phases.weighted ? "weighted path" : "path");
  const share = (part, whole) => `${whole ? Math.round((100 * part) / whole) : 100}%`;

  function stageOf(link) {
    const phase = model.phases.ofLink[link] ?? Infinity;
    if (phase > now) return "later";
    return phase === 0 ? "built" : phase === now ? "new" : "earlier";
  }

  function reachOf(node) {
    const count = paths.get(node) ?? 0;
    return count >= model.nodes.wanted[node] ? "all" : count ? "some" : "none";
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
      label(LEFT, HEIGHT - 5, "start", "0"),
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
  const slider = element("input", { type: "range", id: "phase", min: 0, ariaLabel: "Phase" });
  figure.ariaLabel = "Paths gained against money spent";

  function turnTo(phase) {
    slider.value = now = phase;
    paths = new Map(model.phases.gains.slice(0, now + 1).flat());
    figure.replaceChildren(...chart().filter(Boolean));
    fill("phase-account", account());
  }

  function choose(phase) {
    turnTo(phase);
    panel.select(null);
  }

  slider.oninput = () => choose(slider.valueAsNumber);
  figure.onclick = ({ offsetX }) => {
    const away = (money) => Math.abs(xOf(money) - (offsetX * WIDTH) / figure.clientWidth);
    const { spent } = model.phases;
    choose(spent.reduce((best, money, at) => (away(money) <= away(spent[best]) ? at : best), 0));
  };

  function show() {
    if (!model.phases) return;
    slider.max = last();
    fill(
      "phases",
      h2("What the money buys"),
      figure,
      slider,
      element("div", { id: "phase-account" }),
    );
    turnTo(last());
  }

  return { colouring, show };
})();
