// The drawn members of one group, and the edges among them.

import { about } from "./report.js";
import { number } from "./wording.js";

const SHADES = 4;

export class Subgraph {
  constructor(group) {
    this.group = group;
    this.rows = group.drawn ?? [...group.ids.keys()];
    this.links = new Map(this.rows.map((row) => [row, new Map()]));
    const bytes = atob(group.bits);
    const weights = group.details.weights?.map(Number);
    let cell = 0;
    let edge = 0;
    this.rows.forEach((row, place) => {
      for (const other of this.rows.slice(0, place)) {
        if (bytes.charCodeAt(cell >> 3) & (128 >> (cell & 7))) {
          const weight = weights ? weights[edge++] : null;
          this.links.get(row).set(other, weight);
          this.links.get(other).set(row, weight);
        }
        cell++;
      }
    });
    const finite = (weights ?? []).filter(Number.isFinite);
    this.lightest = finite.reduce((a, b) => Math.min(a, b), Infinity);
    this.heaviest = finite.reduce((a, b) => Math.max(a, b), -Infinity);
    this.hasRange = this.lightest < this.heaviest;
    this.hasRepelling = (weights ?? []).some((weight) => this.repels(weight));
    // In a sparse group, missing edges would hide those that are there.
    this.marksMissing = group.density >= 0.5 && group.density < 1;
  }

  isLeft(row) {
    return row < this.group.leftRows;
  }

  canLink(a, b) {
    return about.sides ? this.isLeft(a) !== this.isLeft(b) : a !== b;
  }

  degree(row) {
    return this.group.details.inside?.[row] ?? this.links.get(row)?.size ?? null;
  }

  lacks(row) {
    return this.rows.filter((other) => this.canLink(row, other) && !this.links.get(row).has(other));
  }

  repels(weight) {
    if (about.threshold === null || weight === null) return false;
    return about.distance ? weight > about.threshold : weight < about.threshold;
  }

  /** The class that a pair is drawn with, or null if it is not drawn. */
  kind(a, b) {
    const weight = this.links.get(a).get(b);
    if (weight === undefined) return this.marksMissing && this.canLink(a, b) ? "missing" : null;
    if (this.repels(weight)) return "repelling";
    if (!this.hasRange) return "edge";
    const share = (weight - this.lightest) / (this.heaviest - this.lightest);
    return `edge shade-${Math.max(0, Math.min(SHADES - 1, Math.floor(SHADES * share)))}`;
  }

  describe(a, b) {
    const weight = this.links.get(a).get(b);
    if (weight === undefined) return "no edge";
    if (weight === null) return "linked";
    return about.weight === "shared" ? `${number(weight)} shared` : `${about.weight} ${number(weight)}`;
  }

  /** The best linked first. */
  byDegree() {
    return [...this.rows].sort((a, b) => this.degree(b) - this.degree(a));
  }
}

/** An order in which each item is followed by the closest of those that are left. */
export function chained(items, closeness) {
  const waiting = items.slice(1);
  const chain = items.slice(0, 1);
  while (waiting.length) {
    const values = waiting.map((item) => closeness(chain.at(-1), item));
    chain.push(...waiting.splice(values.indexOf(Math.max(...values)), 1));
  }
  return chain;
}
