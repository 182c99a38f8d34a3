// Each terminal's downtime, by its nines, and the parts that add most to it.
"use strict";

const downtime = (() => {
  const { counted, element, fill, h2, h3, list, p, quiet, row, swatch } = text;
  const YEAR = 525_600; // minutes
  const NINES = ["Under 99%", "99%", "99.9%", "99.99%", "99.999%", "99.9999% or more"];
  const CHIEF = 0.5; // of the downtime that the worst link adds: those above it are marked

  let places; // of the terminals in the model's columns
  let added; // by link id

  function duration(minutes) {
    const [value, unit] =
      minutes < 1 ? [60 * minutes, "s"] : minutes < 120 ? [minutes, "min"] : [minutes / 60, "h"];
    if (value < 0.1) return value ? "under 0.1 s" : "0 s";
    return `${text.number(Number(value.toPrecision(3)))} ${unit}`;
  }

  /** A position in NINES. It goes by the upper bound, so it never flatters. */
  function classOf(node) {
    const nines = Math.floor(1e-9 - Math.log10(model.downtime.high[places.get(node)]));
    return Math.max(0, Math.min(NINES.length - 1, nines - 1));
  }

  const colourOf = (position) => styles.colour("nines").split(/\s+/)[position];
  const isChief = (link) => added.get(model.links.id[link]) >= CHIEF * added.values().next().value;

  const colouring = {
    isOffered: () => Boolean(model.downtime),
    lookOf: (link) =>
      isChief(link)
        ? { colour: styles.colour("ink"), style: "bold" }
        : { colour: styles.colour("faint") },
    /** A hub stands for the worst of its terminals. */
    tintOf(node) {
      const classes = [node, ...model.membersOf(node)].filter((it) => places.has(it)).map(classOf);
      return classes.length > 0 && colourOf(classes.reduce((worst, it) => Math.min(worst, it)));
    },
    rows: () => [
      NINES.map((title, position) => {
        const { length } = model.downtime.terminals.filter((node) => classOf(node) === position);
        const most = position
          ? `≤ ${duration(YEAR / 10 ** (position + 1))}`
          : `> ${duration(YEAR / 100)}`;
        return (
          length > 0 &&
          row([text.dot(colourOf(position)), title], counted(length, "terminal"), most)
        );
      }),
      added.size > 0 && row([swatch(styles.colour("ink")), "Links that add most"], ""),
    ],
  };

  function ofNode(node) {
    if (!places?.has(node)) return null;
    const { minutes, low, high } = model.downtime;
    const at = places.get(node);
    const least =
      high[at] > 1.01 * low[at] && `${duration((minutes[at] * low[at]) / high[at])} to `;
    return p("Down for ", least, duration(minutes[at]), " a year");
  }

  const ofLink = (id) =>
    added?.has(id) && p(`Adds ${duration(added.get(id))} a year to all terminals' downtime`);

  function show() {
    if (!model.downtime) return;
    const { terminals, minutes, assumptions } = model.downtime;
    const culprits = model.downtime.culprits.filter((it) => it.minutes > 0);
    places = new Map(terminals.map((node, at) => [node, at]));
    added = new Map(culprits.filter((it) => it.kind === "link").map((it) => [it.id, it.minutes]));
    const terminal = (node) => [
      words.nodeButton(node),
      quiet(" ", duration(minutes[places.get(node)])),
    ];
    const culprit = (it) => [words.partButton(it), quiet(` ${it.kind}, ${duration(it.minutes)}`)];
    fill(
      "downtime",
      h2("Downtime a year"),
      list("downtime", terminals, terminal, 6),
      culprits.length > 0 && [
        h3("What adds most ", quiet("for all terminals together")),
        list("culprits", culprits, culprit, 6),
      ],
      h3("Assumptions"),
      element(
        "div",
        { id: "assumptions", className: "quiet" },
        assumptions.map((it) => p(it)),
      ),
    );
  }

  return { colouring, ofNode, ofLink, show };
})();
