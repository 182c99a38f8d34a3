// Short phrases about the things in the model, and the buttons that select them.
"use strict";

const words = (() => {
  const { button, clock, counted, joined, name, number, quiet, span } = text;

  const opener = (kind, id, shown = id) => button(() => panel.select({ kind, id }), name(shown));
  const nodeButton = (node) => opener("node", model.nodes.id[node], model.nameOf(node));
  const linkButton = (id) => (model.entriesOf(id).length ? opener("link", id) : name(id));
  const groupButton = (group) => (model.groups.has(group) ? opener("group", group) : name(group));

  /** A link, a node or a group, by its id. One that the map does not have is only named. */
  function partButton({ kind, id }) {
    if (kind !== "node") return (kind === "link" ? linkButton : groupButton)(id);
    return model.nodeOf(id) === undefined ? name(id) : nodeButton(model.nodeOf(id));
  }

  function exposure({ group, paths }) {
    return [paths ? `${counted(paths, "path")} left` : "cut off", " without ", groupButton(group)];
  }

  function conflict({ shared, delay }) {
    const parts = shared.map((part) => [`${part.kind} `, partButton(part)]);
    const faults = [
      parts.length > 0 && ["both paths cross ", joined(parts, ", ")],
      delay !== null && `a delay of ${number(delay)}`,
    ];
    return joined(faults.filter(Boolean), "; ");
  }

  const since = (outage) => (outage.since ? ` since ${clock(outage.since)}` : "");
  const inUse = ({ id }) => model.drainedInUse.has(id) && [", ", span("drained", "still in use")];

  return {
    opener,
    nodeButton,
    linkButton,
    groupButton,
    partButton,
    exposure,
    conflict,
    since,
    inUse,
    groupButtons: (groups) => joined(groups.map(groupButton), ", "),
    idIfLabelled: (node) =>
      model.nameOf(node) !== model.nodes.id[node] && quiet(" ", name(model.nodes.id[node])),
    served: (node) =>
      `${document.body.dataset.dark === "true" ? 0 : model.pathCount(node)} of ${counted(model.nodes.wanted[node], "path")}`,
    awaited: () => !model.answers && text.p(quiet("Working it out…")),
  };
})();
