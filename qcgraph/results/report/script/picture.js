// Chooses the pictures that suit a group, and shows one with its legend.

import { button, fill, html, whenSized } from "./elements.js";
import { axes, namedMatrix } from "./matrix.js";
import { columns, ring } from "./network.js";
import { about, nameOf, sideName } from "./report.js";
import { chained } from "./subgraph.js";
import { capitalised, counted, number } from "./wording.js";

// Beyond these, lines are harder to follow than cells.
const CLEAR_LINES = 130;
const MOST_IN_NETWORK = 40;
const MOST_LABELLED_LINES = 15;
const MOST_NAMED_AT_ONCE = 40;
const MOST_OUTSIDERS = 6;
const MOST_SHARED = 20;

/** The reader's last choices, which hold for the next group where they can. */
const preferred = { view: null, label: null };

export function groupPicture(subgraph, found) {
  const { group, rows } = subgraph;
  const views = viewsOf(subgraph);
  const labels = labelsOf(group);
  const stage = html("div", { class: "stage" });
  const legend = html("p", { class: "legend" });
  const story = html("p", { class: "story" });
  const tell = (text) => fill(story, text ?? "Point at a member or an edge for details.");
  const choices = [...views.keys()].map((name) => button(name, () => choose({ view: name })));
  const options = [...labels.keys()].map((name) => html("option", { value: name }, name));
  const labelling = html("select", { onchange: () => choose({ label: labelling.value }) }, options);

  function choose(choice) {
    Object.assign(preferred, choice);
    const [view, label] = [chosen(views, preferred.view), chosen(labels, preferred.label)];
    for (const own of choices) own.setAttribute("aria-pressed", own.textContent === view);
    labelling.value = label;
    const [drawn, keys] = views.get(view)(
      subgraph,
      memberNodes(subgraph, labels.get(label), found),
      stage.clientWidth,
      tell,
    );
    fill(stage, drawn);
    fill(
      legend,
      keys.filter(Boolean).map(([kind, text]) => html("span", { class: kind && `key ${kind}` }, text)),
    );
    tell();
  }

  return html(
    "figure",
    {},
    html(
      "div",
      { class: "controls" },
      html("div", { class: "switch" }, choices),
      labels.size > 1 && html("label", {}, "Label by ", labelling),
    ),
    whenSized(stage, () => choose({})),
    html(
      "figcaption",
      {},
      legend,
      group.drawn &&
        html("p", {}, `This shows the ${number(rows.length)} best linked of ${counted(group.size, "member")}.`),
      story,
    ),
  );
}

function chosen(choices, wanted) {
  return choices.has(wanted) ? wanted : choices.keys().next().value;
}

/** The one that suits it best is first. */
function viewsOf(subgraph) {
  const { group, rows } = subgraph;
  const isSmall = (about.sides ? axes(subgraph)[0] : rows).length <= MOST_IN_NETWORK;
  const network = isSmall && (about.sides ? ["Two sides", sidesView] : ["Network", ringView]);
  const isWide = axes(subgraph)[1].length > MOST_NAMED_AT_ONCE;
  const matrix = [
    isWide ? "Matrix with every name" : "Matrix",
    (...given) => [namedMatrix(...given), matrixKeys(subgraph)],
  ];
  const whole = isWide && [
    "Whole matrix",
    (...given) => [namedMatrix(...given, true), [...matrixKeys(subgraph), [null, "Only some are named."]]],
  ];
  const shared = isSmall && group.details.evidence && ["Shared nodes", sharedView];
  const isClear = group.edges <= CLEAR_LINES / (about.sides ? 2 : 1);
  return new Map((isClear ? [shared, network, whole, matrix] : [shared, whole, matrix, network]).filter(Boolean));
}

function labelsOf(group) {
  const labels = new Map(group.names ? [["name", (row) => nameOf(group, row)]] : []);
  labels.set("id", (row) => group.ids[row]);
  for (const [name, values] of group.details.properties ?? []) {
    if (!labels.has(name)) labels.set(name, (row) => String(values[row] ?? group.ids[row]));
  }
  return labels;
}

/** By row. Members with one label, as duplicate records have, are told apart by their ids. */
function memberNodes(subgraph, labelOf, found) {
  const { group, rows } = subgraph;
  const uses = new Map();
  for (const row of rows) uses.set(labelOf(row), (uses.get(labelOf(row)) ?? 0) + 1);
  const label = (row) =>
    labelOf(row) + (uses.get(labelOf(row)) > 1 && labelOf(row) !== group.ids[row] ? ` (${group.ids[row]})` : "");
  const node = (row) => {
    const lacks = subgraph.lacks(row);
    const but =
      lacks.length > 0 && lacks.length <= 4 && !group.drawn ? `, but not to ${lacks.map(label).join(", ")}` : "";
    const story = `${label(row)} is linked to ${counted(subgraph.degree(row), "member")}${but}.`;
    return { label: label(row), kind: found.has(row) ? "member found" : "member", story };
  };
  return new Map(rows.map((row) => [row, node(row)]));
}

/** Missing edges come last, so that they lie on top. */
function memberLines(subgraph, members) {
  const labelled = subgraph.group.edges <= MOST_LABELLED_LINES && (subgraph.hasRange || about.threshold !== null);
  const lines = subgraph.rows.flatMap((a, place) =>
    subgraph.rows.slice(0, place).map((b) => ({
      ends: [members.get(a), members.get(b)],
      kind: subgraph.kind(a, b),
      label: labelled && number(subgraph.links.get(a).get(b)),
      story: `${members.get(a).label} and ${members.get(b).label}: ${subgraph.describe(a, b)}.`,
    })),
  );
  return lines.filter((line) => line.kind).sort((a, b) => (a.kind === "missing") - (b.kind === "missing"));
}

/** A node that is no member, with the rows of the members that it is linked to, and its lines. */
function besideNode(label, kind, rows, members, story) {
  const node = { label, kind, rows, story };
  const ends = rows.filter((row) => members.has(row)).map((row) => members.get(row));
  node.lines = ends.map((end) => ({
    ends: [node, end],
    kind: kind === "fringe" ? kind : "edge",
    story: `${end.label} and ${label}.`,
  }));
  return node;
}

function outsiders(group, members) {
  return (group.details.fringe?.nodes ?? []).slice(0, MOST_OUTSIDERS).map(([id, name, rows]) => {
    return besideNode(
      name || id,
      "fringe",
      rows,
      members,
      `${name || id} is outside the group, and linked to ${counted(rows.length, "member")}.`,
    );
  });
}

function ringView(subgraph, members, width, tell) {
  const closeness = (a, b) =>
    subgraph.links.get(a).has(b) ? Math.max(subgraph.links.get(a).get(b) ?? 0, -1e300) : -Infinity;
  const fringe = outsiders(subgraph.group, members);
  const nodes = [...chained(subgraph.rows, closeness).map((row) => members.get(row)), ...fringe];
  const lines = [...fringe.flatMap((node) => node.lines), ...memberLines(subgraph, members)];
  return [
    ring(nodes, lines, width, "The group as a network", tell),
    [...edgeKeys(subgraph, "thicker"), fringeKey(subgraph.group)],
  ];
}

function sidesView(subgraph, members, width, tell) {
  const fringe = outsiders(subgraph.group, members);
  const sides = [true, false].map((isLeft) => [
    ...subgraph
      .byDegree()
      .filter((row) => subgraph.isLeft(row) === isLeft)
      .map((row) => members.get(row)),
    ...fringe.filter((node) => subgraph.isLeft(node.rows[0]) !== isLeft),
  ]);
  const lines = [...fringe.flatMap((node) => node.lines), ...memberLines(subgraph, members)];
  const headings = [true, false].map((isLeft) => capitalised(sideName(isLeft)));
  return [
    columns(sides, headings, lines, width, "The group's two sides", tell),
    [...edgeKeys(subgraph, "thicker"), fringeKey(subgraph.group)],
  ];
}

function sharedView(subgraph, members, width, tell) {
  const { count, nodes } = subgraph.group.details.evidence;
  const shared = nodes
    .slice(0, MOST_SHARED)
    .map(([title, rows]) =>
      besideNode(title, "shared", rows, members, `${counted(rows.length, "member")} share ${title}.`),
    );
  // Each member stands at the mean height of what it shares, which keeps lines short.
  const height = (row) => {
    const places = [...shared.keys()].filter((place) => shared[place].rows.includes(row));
    return places.length ? places.reduce((a, b) => a + b) / places.length : shared.length;
  };
  const left = [...subgraph.rows].sort((a, b) => height(a) - height(b)).map((row) => members.get(row));
  const drawn = columns(
    [left, shared],
    ["Members", "Shared"],
    shared.flatMap((node) => node.lines),
    width,
    "The members and what they share",
    tell,
  );
  const rest = count > shared.length && [
    null,
    `These are the ${shared.length} most widely shared of ${number(count)}.`,
  ];
  return [drawn, [["edge", "a member and what it shares with others"], rest]];
}

function edgeKeys(subgraph, heavier) {
  const noun = about.weight === "shared" ? "shared nodes" : about.weight;
  const range = `: ${heavier} for more ${noun}, from ${number(subgraph.lightest)} to ${number(subgraph.heaviest)}`;
  return [
    ["edge", `edge${subgraph.hasRange ? range.replace("more score", "a higher score") : ""}`],
    subgraph.hasRepelling && [
      "repelling",
      `${about.distance ? "distance above" : "score below"} ${number(about.threshold)}`,
    ],
    subgraph.marksMissing && ["missing", "missing edge"],
  ];
}

function matrixKeys(subgraph) {
  const keys = edgeKeys(subgraph, "stronger colour").map((key) => key && [`square ${key[0]}`, key[1]]);
  const sides = about.sides && axes(subgraph).map(([row]) => sideName(subgraph.isLeft(row)));
  return [...keys, [null, `${sides ? `Rows: ${sides[0]}. Columns: ${sides[1]}. ` : ""}The best linked come first.`]];
}

function fringeKey(group) {
  const count = group.details.fringe?.count;
  return (
    count && ["fringe", `fringe${count > MOST_OUTSIDERS ? `: the ${MOST_OUTSIDERS} closest of ${number(count)}` : ""}`]
  );
}
