// The flow. A node is a position on its side, and a supernode is a run of positions.

import { Vocabulary } from "./names.js";
import { byId, counted, number, shortened } from "./text.js";

// Where no property gives the colours.
const PLAIN_COLOUR = "#5b9fcb";
export const CHOSEN_COLOUR = "#E69F00";

export async function loadFlow() {
  let flow = JSON.parse(byId("data").textContent);
  if (flow.gzip) {
    const text = atob(flow.gzip);
    const bytes = new Uint8Array(text.length).map((_, k) => text.charCodeAt(k));
    const unpack = new DecompressionStream("gzip");
    flow = await new Response(new Blob([bytes]).stream().pipeThrough(unpack)).json();
  }
  flow.sides = flow.sides.map((data) => new Side(data, flow));
  const { first, second, logWeights } = flow.links;
  const weights = logWeights.map((steps) => 2 ** Math.max(steps / 16, -500));
  const [one, other = one] = flow.sides;
  if (one === other) {
    const twice = weights.concat(weights);
    one.connect(one, first.concat(second), second.concat(first), twice, first.length);
  } else {
    one.connect(other, first, second, weights);
    other.connect(one, second, first, weights);
  }
  return flow;
}

/** The vertices or the hyperedges of a hypergraph, or the nodes of a graph. */
class Side {
  #recent = new Map();
  #scopes = new Map();
  #vocabulary;

  constructor(data, flow) {
    Object.assign(this, data);
    this.size = data.joins.length;
    this.property = data.codes && flow.property;
    this.directed = flow.directed;
    this.whole = this.#scope(0, this.size);
    this.main = this.#scope(0, data.componentEnds[flow.nMain - 1] || this.size);
    this.poolStart = flow.pooled ? (data.componentEnds.at(-2) ?? 0) : this.size;
    const merges = new Int32Array(flow.nLevels + 1);
    for (const level of data.joins) merges[level] += 1;
    this.counts = [this.size];
    for (let level = 1; level < flow.nLevels; level++) {
      this.counts.push(this.counts[level - 1] - merges[level]);
    }
  }

  /** The run of whole components that the pictures show. */
  scopeFor(node, everything) {
    if (everything) return this.whole;
    if (node === null || node < this.main.end) return this.main;
    const component = this.componentEnds.findIndex((end) => end > node);
    return this.#scope(...this.componentEnds.slice(component - 1, component + 1));
  }

  /** One object for each run, so that views can tell when it changes. */
  #scope(start, end) {
    const key = `${start} ${end}`;
    if (!this.#scopes.has(key))
      this.#scopes.set(key, { start, end, size: end - start });
    return this.#scopes.get(key);
  }

  /**
   * Store the links to the side `across`, sorted by their ends on this one. The first
   * `nLeaving` of them point away from those ends.
   */
  connect(across, ends, targets, weights, nLeaving = 0) {
    this.across = across;
    this.offsets = new Int32Array(this.size + 1);
    for (const end of ends) this.offsets[end + 1] += 1;
    for (let k = 0; k < this.size; k++) this.offsets[k + 1] += this.offsets[k];
    const next = this.offsets.slice();
    this.targets = new Int32Array(ends.length);
    this.weights = new Float64Array(ends.length);
    this.leaving = new Uint8Array(ends.length);
    ends.forEach((end, k) => {
      this.leaving[next[end]] = k < nLeaving;
      this.targets[next[end]] = targets[k];
      this.weights[next[end]++] = weights[k];
    });
  }

  /** Call `visit(target, weight, leaving)` for each link of a supernode's members. */
  eachLink({ start, size }, visit) {
    for (let k = this.offsets[start]; k < this.offsets[start + size]; k++) {
      visit(this.targets[k], this.weights[k], this.leaving[k]);
    }
  }

  /** A level's supernodes: in order, by size, and as the one that has each node. */
  at(level) {
    if (!this.#recent.has(level)) {
      const groups = [];
      const groupOf = this.joins.map((join, start) => {
        if (join > level) groups.push({ start, size: 0, links: 0 });
        const group = groups[groups.length - 1];
        group.size += 1;
        group.links += this.offsets[start + 1] - this.offsets[start];
        return group;
      });
      const bySize = groups.toSorted((a, b) => b.size - a.size || b.links - a.links);
      // The level on show must outlast a look at the level of the layout.
      this.#recent = new Map([...this.#recent].slice(-1));
      this.#recent.set(level, { groups, bySize, groupOf });
    }
    return this.#recent.get(level);
  }

  /** The supernode that has a node, without the work of finding all of them. */
  groupAround(node, level) {
    let [start, end] = [node, node + 1];
    while (this.joins[start] <= level) start -= 1;
    while (this.joins[end] <= level) end += 1;
    return { start, size: end - start };
  }

  idOf(node) {
    return (this.ids ?? this.names)[node];
  }

  /** A supernode's members, the best connected first. */
  leading({ start, size }) {
    const members = Array.from({ length: size }, (_, k) => start + k);
    return members.sort((a, b) => this.ranks[a] - this.ranks[b]);
  }

  /** The name that more than half of the members have, if any. */
  commonName({ start, size }) {
    const [[common, count]] = tally(this.names.slice(start, start + size));
    return 2 * count > size ? common : null;
  }

  /** The user's own label of a group, or the name of the pool. */
  givenName({ start, size }) {
    return this.titles[`${start} ${size}`] ?? null;
  }

  /** A name that is no member's: a given one, or words that members share. */
  describe(group) {
    if (!("title" in group)) {
      group.title = this.givenName(group);
      if (group.title === null && this.commonName(group) === null) {
        this.#vocabulary ??= new Vocabulary(this.names);
        group.title = this.#vocabulary.describe(this.leading(group));
      }
    }
    return group.title;
  }

  nameOf(group) {
    return this.describe(group) ?? this.commonName(group) ?? this.names[group.start];
  }

  /** What follows a supernode's name: its size, or how many more members it has. */
  countOf(group) {
    if (this.describe(group) !== null) return ` (${number(group.size)})`;
    return group.size > 1 ? ` +${number(group.size - 1)}` : "";
  }

  /** A value of the property. A bare number would pass for a node or a count. */
  valueText(value, width) {
    const text = shortened(value, width);
    return /^-?[\d.]+$/.test(value)
      ? `${shortened(this.property.title, 12)} ${text}`
      : text;
  }

  colourOf(node) {
    return this.property ? this.property.colours[this.codes[node]] : PLAIN_COLOUR;
  }

  /** How many members have each value of the property, the commonest first. */
  makeUp({ start, size }) {
    if (!this.property) return [{ value: "", colour: PLAIN_COLOUR, count: size }];
    const { values, colours } = this.property;
    return tally(this.codes.slice(start, start + size)).map(([code, count]) => ({
      value: values[code],
      colour: colours[code],
      count,
    }));
  }

  /** The value that more than half of the members have, and how many have it. */
  majority(group) {
    const [first] = this.makeUp(group);
    return this.property && 2 * first.count > group.size ? first : null;
  }

  /** As `makeUp`, but with the values that share a colour together. */
  shades(group) {
    const counts = new Map();
    for (const { colour, count } of this.makeUp(group)) {
      counts.set(colour, (counts.get(colour) ?? 0) + count);
    }
    return counts;
  }

  amount(count) {
    return counted(count, this.kind, this.plural);
  }
}

export const within = (groups, scope) =>
  groups.filter(({ start }) => scope.start <= start && start < scope.end);

export function tally(items) {
  const counts = new Map();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]);
}

/**
 * What links some supernodes at a level. A star is an edge, or a supernode of the other
 * side, with its `ends` as places in `groups` and a weight for each. Stars with the
 * same ends are added up. In a directed graph, an end has `sent` a part of the weight.
 */
export function starsAmong(side, level, groups) {
  const { groupOf } = side.across.at(level);
  const isGraph = side.across === side;
  const places = new Map(groups.map((group, place) => [group, place]));
  const found = new Map();
  groups.forEach((group, place) => {
    side.eachLink(group, (target, weight, leaving) => {
      let key = groupOf[target];
      if (isGraph) {
        const far = places.get(key);
        if (far === undefined || far === place) return;
        key = Math.min(place, far) * groups.length + Math.max(place, far);
      }
      if (!found.has(key))
        found.set(key, { ends: [place], weights: [0], sent: [0, 0] });
      const { ends, weights, sent } = found.get(key);
      if (leaving) sent[place === ends[0] ? 0 : 1] += weight;
      if (ends[ends.length - 1] === place) {
        weights[ends.length - 1] += weight;
      } else {
        ends.push(place);
        weights.push(weight);
      }
    });
  });
  const distinct = new Map();
  for (const star of found.values()) {
    if (star.ends.length < 2) continue;
    const key = star.ends.join();
    const same = distinct.get(key);
    if (same) same.weights = same.weights.map((weight, k) => weight + star.weights[k]);
    else distinct.set(key, star);
  }
  return [...distinct.values()].map(({ ends, weights, sent }) => {
    // What an end passes on to the others, rather than back to itself.
    const sum = weights.reduce((a, b) => a + b);
    const flows = weights.map((weight) => weight * (1 - weight / sum));
    return { ends, weights, flows, sent };
  });
}

/** Up to `count` supernodes that are the fewest links from `centre`, then large ones. */
export function neighbourhood(side, level, scope, centre, count) {
  const found = new Set();
  const crossed = new Set();
  const step = (from, group, visit) => {
    const { groupOf } = from.across.at(level);
    from.eachLink(group, (target) => found.size < count && visit(groupOf[target]));
  };
  const add = (group) => found.add(group);
  const cross = (between) => {
    if (!crossed.has(between)) step(side.across, between, add);
    crossed.add(between);
  };
  const queue = found.values();
  for (const seed of [
    centre,
    ...within(side.at(level).bySize, scope).slice(0, count),
  ]) {
    if (found.size >= count) break;
    // An iterator sees what is added to its set, as long as it has not run out.
    let done = found.size;
    for (add(seed); done < found.size; done++) {
      step(side, queue.next().value, side.across === side ? add : cross);
    }
  }
  return [...found].sort((a, b) => a.start - b.start);
}
