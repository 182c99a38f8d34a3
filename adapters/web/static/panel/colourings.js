// The ways to colour the map. Each says whether the model `isOffered` it, the `lookOf` a bought link
// (a colour, and perhaps a class of `styles`), any `tintOf` a node, and the `rows` of its key.
// A design opens with the first that it is offered.
"use strict";

const colourings = (() => {
  const { counted, number, row, swatch } = text;
  const TREES = { "Red only": "red", "Blue only": "blue", "Both trees": "red,blue", Neither: "" };

  const costOf = (links) => links.reduce((sum, link) => sum + model.links.cost[link], 0);

  /** A link's length counts once, even if it is paid for each way. */
  function kmOf(links) {
    const lengths = new Map(links.map((link) => [model.links.id[link], model.links.km[link]]));
    return text.km([...lengths.values()].reduce((sum, km) => sum + km, 0));
  }

  const tally = (colour, title, links) =>
    row(
      [swatch(colour), title],
      counted(links.length, "link"),
      model.hasLengths && kmOf(links),
      number(costOf(links) < 10_000 ? costOf(links) : Math.round(costOf(links))),
    );

  const round = {
    isOffered: () => true,
    lookOf: (link) => ({ colour: styles.ofRound(model.links.round[link]) }),
    rows() {
      const { round } = model.links;
      const rounds = [...new Set(model.purchases.map((link) => round[link]))].sort((a, b) => a - b);
      const linksOf = (each) => model.purchases.filter((link) => round[link] === each);
      return rounds.map((each) => tally(styles.ofRound(each), `Round ${each}`, linksOf(each)));
    },
  };

  const build = {
    title: "Colour new and built",
    isOffered: () => model.links.existing !== null,
    lookOf: (link) => ({ colour: styles.colour(model.existing.has(link) ? "built" : "new") }),
    rows() {
      const built = model.purchases.filter((link) => model.existing.has(link));
      const fresh = model.purchases.filter((link) => !model.existing.has(link));
      return [
        tally(styles.colour("new"), "New", fresh),
        tally(styles.colour("built"), "Built", built),
      ];
    },
  };

  const tree = {
    isOffered: () => true,
    byDirection: true,
    lookOf: (link) => ({ colour: styles.ofTrees(model.treesOf(link)) }),
    rows: () =>
      Object.entries(TREES).map(([title, trees]) => {
        const { length } = model.bought.filter((link) => `${model.treesOf(link)}` === trees);
        const colour = swatch(styles.ofTrees(trees.split(",").filter(Boolean)));
        return length > 0 && row([colour, title], counted(length, "link"));
      }),
  };

  const BANDS = [
    [1 + 1e-9, "Over capacity", "degraded"],
    [0.9, "90% or more", "new"],
    [0.7, "70% or more", "some-paths"],
    [0, "Under 70%", "blue"],
  ];
  let shares = new Map(); // by direction, how full all feeds together make it
  let heard = "[]";

  function bandOf(link) {
    const { id, source, target } = model.links;
    const key = [id[link], model.nodes.id[source[link]], model.nodes.id[target[link]]];
    return BANDS.find(([least]) => (shares.get(JSON.stringify(key)) ?? 0) >= least);
  }

  const load = {
    isOffered: () => shares.size > 0,
    byDirection: true,
    lookOf: (link) => ({ colour: styles.colour(bandOf(link)[2]) }),
    rows: () =>
      BANDS.map((band) => {
        const { length } = model.bought.filter((link) => bandOf(link) === band);
        return (
          length > 0 && row([swatch(styles.colour(band[2])), band[1]], counted(length, "link"))
        );
      }),
  };

  /** Other feeds change the load, though the design on show stays as it is. */
  function showLoad(rows) {
    const told = JSON.stringify(rows);
    if (told === heard) return;
    heard = told;
    shares = new Map(rows.map((it) => [JSON.stringify(it.slice(0, 3)), it[3]]));
    if (!model) return;
    offer(false);
    menu.dispatchEvent(new Event("change"));
  }

  const all = () => ({
    phase: phases.colouring,
    downtime: downtime.colouring,
    ...(model.fixed ? { tree, build, round } : { build, round, tree }),
    load,
  });

  const menu = text.byId("colouring");

  /** Fill the menu for the model. The reader's choice stays, unless this is `another` design. */
  function offer(another) {
    const offered = Object.entries(all()).filter(([, colouring]) => colouring.isOffered());
    if (!another && `${offered.map(([key]) => key)}` === `${[...menu].map((it) => it.value)}`)
      return;
    menu.replaceChildren(
      ...offered.map(([key, it]) => new Option(it.title ?? `Colour by ${key}`, key)),
    );
  }

  /** The live map has no trees to show until it has asked for them. */
  const awaitsTrees = () => menu.value === "tree" && !model?.trees;

  return { offer, showLoad, tally, current: () => (awaitsTrees() ? round : all()[menu.value]) };
})();
