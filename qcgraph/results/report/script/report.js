// The page's data, as contents.py and portraits.py wrote it, and the questions that are asked of it.

import { folded, number, percent } from "./wording.js";

const contents = JSON.parse(document.getElementById("contents").textContent);
export const about = contents.about;
export const changes = contents.changes;

export const groups = contents.groups.map(([id, state, values, ids, names, sides, bits, drawn], rank) => {
  const group = { id, rank, state, ids, names, bits, drawn, details: contents.details[rank] ?? {} };
  [group.leftSize, group.leftRows] = sides ?? [0, 0];
  group.isDetailed = rank < contents.details.length;
  about.figures.forEach(({ key }, place) => {
    group[key] = values[place];
  });
  return group;
});

export const groupsById = new Map(groups.map((group) => [group.id, group]));

export function shownFigure(group, key) {
  if (key === "size" && about.sides) return `${number(group.leftSize)} × ${number(group.size - group.leftSize)}`;
  if (key === "first" || key === "last") return group[key]?.slice(0, 16).replace("T", " ") ?? "";
  if (key === "score" && group.score >= 100) return number(Math.round(group.score));
  return key.endsWith("density") ? percent(group[key]) : number(group[key]);
}

export function possibleEdges(group) {
  return about.sides ? group.leftSize * (group.size - group.leftSize) : (group.size * (group.size - 1)) / 2;
}

export function nameOf(group, row) {
  return group.names?.[row] || group.ids[row];
}

export function sideName(isLeft) {
  return about.sides[isLeft ? 0 : 1] ?? (isLeft ? "left" : "right");
}

function memberText(group, row) {
  const properties = (group.details.properties ?? []).map(([, values]) => values[row] ?? "");
  return [group.ids[row], group.names?.[row] ?? "", ...properties].join("\n");
}

function sharedTitles(group) {
  return (group.details.evidence?.nodes ?? []).map(([title]) => title);
}

/** The groups with a member, property or shared node that holds the text. Whole matches come first. */
export function search(query) {
  const whole = [];
  const partial = [];
  for (const group of groups) {
    if (!group.text) {
      const properties = (group.details.properties ?? []).flatMap(([, values]) => values);
      group.text = folded(
        ["", ...group.ids, ...(group.names ?? []), ...properties, ...sharedTitles(group), ""].join("\n"),
      );
    }
    if (group.text.includes(query)) (group.text.includes(`\n${query}\n`) ? whole : partial).push(group);
  }
  return whole.concat(partial);
}

/** Whole matches come first here too. */
export function matchingRows(group, query) {
  if (!query) return [];
  const texts = group.ids.map((_, row) => `\n${folded(memberText(group, row))}\n`);
  const rows = [...texts.keys()].filter((row) => texts[row].includes(query));
  return rows.sort((a, b) => texts[b].includes(`\n${query}\n`) - texts[a].includes(`\n${query}\n`));
}

export function matchingShared(group, query) {
  return query ? sharedTitles(group).filter((title) => folded(title).includes(query)) : [];
}

/** The two sides of a network may use the same ids. */
export function nodeKey(group, row) {
  return (row < group.leftRows ? "<" : ">") + group.ids[row];
}

let homes;

/** The groups that hold a member of this one, which is among them, in order. */
export function homesOf(group, row) {
  if (!about.overlap) return [group];
  if (!homes) {
    homes = new Map();
    for (const home of groups) {
      for (const own of home.ids.keys()) {
        const key = nodeKey(home, own);
        homes.get(key)?.push(home) ?? homes.set(key, [home]);
      }
    }
  }
  return homes.get(nodeKey(group, row));
}

/**
 * Pairs of another group and a count: of shared members if any groups overlap, and otherwise of edges.
 * Only the first so many groups are looked at.
 */
export function touching(group, among = groups.length) {
  if (!about.overlap) {
    const neighbours = (group.details.neighbours ?? []).filter(([rank]) => rank < among);
    return neighbours.map(([rank, edges]) => [groups[rank], edges]);
  }
  const shared = new Map();
  for (const row of group.ids.keys()) {
    for (const other of homesOf(group, row)) {
      if (other.rank >= among) break;
      shared.set(other, (shared.get(other) ?? 0) + 1);
    }
  }
  shared.delete(group);
  return [...shared].sort((a, b) => b[1] - a[1] || a[0].rank - b[0].rank);
}
