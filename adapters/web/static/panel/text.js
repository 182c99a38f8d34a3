// Building blocks of the text beside the map. Names become text nodes, never markup.
"use strict";

const text = (() => {
  const PAGE = 12; // entries of a list that are shown at first

  const byId = (id) => document.getElementById(id);

  function number(value) {
    const digits = Math.abs(value) < 1 ? { maximumSignificantDigits: 6 } : {};
    return value.toLocaleString("en-US", { maximumFractionDigits: 3, ...digits });
  }

  const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
  const km = (length) =>
    `${number(Number(length.toFixed(length < 1 ? 3 : length < 100 ? 1 : 0)))} km`;

  /** In the reader's time zone, with the day unless that is today. */
  function clock(seconds) {
    const time = new Date(1000 * seconds);
    const isToday = time.toDateString() === new Date().toDateString();
    const day = isToday
      ? ""
      : `${time.toLocaleDateString("en-GB", { day: "numeric", month: "short" })} `;
    return day + time.toLocaleTimeString("en-GB");
  }

  /** Children may be nested in lists, and those that are false are left out. */
  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children.flat(Infinity).filter(Boolean));
    return made;
  }

  function svg(tag, attributes, ...children) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  }

  const fill = (id, ...children) => byId(id).replaceChildren(...children.flat(9).filter(Boolean));
  const span = (className, ...parts) => element("span", { className }, parts);
  const button = (onclick, ...parts) => element("button", { type: "button", onclick }, parts);
  const tag =
    (name) =>
    (...parts) =>
      element(name, {}, parts);

  const sample = (className) => (colour) => {
    const made = element("i", { className });
    made.style.background = colour;
    return made;
  };

  const lengths = new Map(); // of the lists that a reader has extended, so that an update keeps them

  /** A list that grows on request, since it may have many thousands of entries. */
  function list(name, entries, render, first = PAGE) {
    const shown = lengths.get(name) ?? first;
    const items = entries.slice(0, shown).map((entry) => element("li", {}, render(entry)));
    const extend = () => {
      lengths.set(name, shown + 10 * PAGE);
      made.replaceWith(list(name, entries, render));
    };
    const more =
      entries.length > shown && button(extend, `${number(entries.length - shown)} more…`);
    const made = element("ul", {}, items, more && element("li", {}, more));
    return made;
  }

  return {
    byId,
    number,
    counted,
    clock,
    element,
    fill,
    span,
    button,
    swatch: sample("swatch"),
    dot: sample("mark terminal"),
    svg,
    km,
    list,
    h2: tag("h2"),
    h3: tag("h3"),
    p: tag("p"),
    name: tag("bdi"),
    quiet: (...parts) => span("quiet", parts),
    row: (...cells) =>
      element(
        "tr",
        {},
        cells.filter((cell) => cell !== false).map((cell) => element("td", {}, cell)),
      ),
    joined: (parts, between) => parts.map((part, position) => [position > 0 && between, part]),
  };
})();
