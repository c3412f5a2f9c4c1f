// One group, in full.

import { badge, groupLink, html } from "./elements.js";
import { evidenceTable, fringeTable, membersTable, touchingTable } from "./members.js";
import { groupPicture } from "./picture.js";
import { about, groups, matchingRows, nameOf, possibleEdges, shownFigure } from "./report.js";
import { cypher, groupChange } from "./stored.js";
import { Subgraph } from "./subgraph.js";
import { counted, number } from "./wording.js";

export function groupView(group, query, previous, next) {
  const subgraph = new Subgraph(group);
  const found = new Set(matchingRows(group, query));
  const steps = [
    previous && groupLink(previous.id, "Previous"),
    next && groupLink(next.id, "Next"),
    html("a", { href: "#groups", class: "back" }, "All groups"),
  ];
  return [
    html(
      "div",
      { class: "controls" },
      html("h2", { tabindex: -1 }, groupLink(group.id), " ", badge(group.state)),
      html("nav", { "aria-label": "Other groups" }, groups.length > 1 && steps),
    ),
    html("p", {}, group.details.reason ? `${group.details.reason}.` : shape(group)),
    groupChange(group),
    group.size > 1 && tiles(group),
    review(group),
    !group.isDetailed &&
      html(
        "p",
        { class: "note" },
        "This page has no room for this group's weights, properties, evidence or surroundings.",
      ),
    group.size > 1 && groupPicture(subgraph, found),
    evidenceTable(group),
    membersTable(subgraph, found),
    fringeTable(group),
    touchingTable(group),
    cypher(group),
    html(
      "details",
      {},
      html("summary", {}, "What the figures mean"),
      about.figures.map(({ heading, meaning }) => html("p", {}, html("b", {}, `${heading}. `), meaning)),
    ),
  ];
}

function shape(group) {
  if (group.size === 1) return "This node is in a group of its own.";
  const possible = possibleEdges(group);
  const pairs = `${counted(possible, "pair")}${about.sides ? " across the two sides" : " of members"}`;
  if (group.edges === possible) return possible === 1 ? "Its two members are linked." : `All ${pairs} are linked.`;
  return `Of the ${pairs}, ${number(group.edges)} ${group.edges === 1 ? "is" : "are"} linked and ${number(possible - group.edges)} not.`;
}

function tiles(group) {
  const tile = ({ key, heading, meaning }) =>
    html("div", { title: meaning }, html("dt", {}, heading), html("dd", {}, shownFigure(group, key)));
  return html("dl", { class: "tiles" }, about.figures.filter(({ key }) => group[key] !== null).map(tile));
}

/** The two pairs that a reviewer of duplicate records looks at first. */
function review(group) {
  const named = (id) => {
    const home = groups.find((other) => other.ids.includes(id));
    const name = home ? nameOf(home, home.ids.indexOf(id)) : id;
    return [
      html("bdi", {}, name === id ? id : `${name} (${id})`),
      home && home !== group && [" of ", groupLink(home.id, `group ${home.id}`)],
    ];
  };
  const line = (title, pair) =>
    pair &&
    html(
      "p",
      {},
      html("b", {}, title),
      named(pair[0]),
      " and ",
      named(pair[1]),
      `, with a score of ${number(Number(pair[2]))}.`,
    );
  return [
    line("Weakest pair: ", group.details.weakest),
    line("Strongest pair outside: ", group.details.strongestOutside),
  ];
}
