// The list of a level's supernodes, and the members of the chosen one.

import {
  button,
  byId,
  element,
  isolated,
  joined,
  link,
  number,
  share,
  shortened,
  swatch,
} from "./text.js";

const GROUPS_PER_PAGE = 50;
const MEMBERS_PER_PAGE = 200;
const PREVIEW = 12;
const MAX_VALUES = 12;

/** Fill a list a page at a time. `more` is the button that adds the next. */
function paged(list, more, count, perPage, itemAt) {
  const extend = () => {
    const from = list.children.length;
    const to = Math.min(count, from + perPage);
    for (let k = from; k < to; k++) list.append(element("li", {}, itemAt(k)));
    more.hidden = to === count;
    more.textContent = `Show more (${number(count - to)} not listed)`;
    return list.children[from];
  };
  more.onclick = () => extend().firstChild.focus();
  list.replaceChildren();
  extend();
}

/** Mark the button for a node. The others stay as they are, and so does the focus. */
function mark(list, node) {
  for (const item of list.querySelectorAll("button")) {
    item.setAttribute("aria-current", item.value === String(node));
  }
}

export class GroupsView {
  #shown = {};

  constructor(update) {
    this.update = update;
    byId("unfollow").onclick = () => {
      const row = byId("groups").querySelector('[aria-current="true"]');
      update({ node: null });
      (row ?? byId("level")).focus();
    };
  }

  show({ side, level, node }) {
    const { bySize, groupOf } = side.at(level);
    const group = groupOf[node];
    const old = this.#shown;
    this.#shown = { side, level, node, group };
    if (side !== old.side || level !== old.level) {
      byId("groups").classList.toggle("plain", !side.property);
      paged(byId("groups"), byId("more-groups"), bySize.length, GROUPS_PER_PAGE, (k) =>
        this.#row(side, bySize[k], bySize[0].size),
      );
    }
    mark(byId("groups"), group?.start);
    byId("selection").hidden = !group;
    if (!group) return;
    if (group !== old.group) this.#open(side, group);
    mark(byId("members"), node);
    byId("selection-title").replaceChildren(
      "Following ",
      isolated(side.names[node]),
      ...(group.size > 1
        ? [", now in ", isolated(side.nameOf(group)), side.countOf(group)]
        : []),
    );
    if (node !== old.node || side !== old.side) {
      byId("history").replaceChildren(...this.#history(side, node));
    }
    scrollToCurrent();
  }

  #row(side, group, largest) {
    const { start, size } = group;
    const bar = element("span", { className: "bar" });
    bar.style.width = `${(100 * size) / largest}%`;
    bar.style.background = stripes(side.shades(group), size);
    const members = side
      .leading(group)
      .slice(0, PREVIEW)
      .map((node) => side.names[node]);
    const preview = size > 1 ? joined(members.map(isolated), ", ") : [];
    const row = button(
      () => this.update({ node: start }),
      element("span", { className: "name" }, isolated(side.nameOf(group))),
      element("span", { className: "size" }, side.amount(size)),
      bar,
      element(
        "span",
        { className: "caption preview" },
        ...preview,
        size > PREVIEW ? ", …" : "",
      ),
      side.property
        ? element("span", { className: "caption" }, ...makeUpText(side, group, 2))
        : "",
    );
    return Object.assign(row, { value: start });
  }

  #open(side, group) {
    const { start, size } = group;
    byId("selection-summary").replaceChildren(
      `${side.amount(size)}, ${share(size, side.size)} of all.`,
      ...(side.ids ? [" Its id is ", isolated(side.ids[start]), "."] : []),
      ...(side.property ? [" By ", isolated(side.property.title), ": "] : []),
      ...makeUpText(side, group, MAX_VALUES),
    );
    paged(byId("members"), byId("more-members"), size, MEMBERS_PER_PAGE, (k) => {
      const node = start + k;
      const member = button(() => this.update({ node }), isolated(side.names[node]));
      if (side.property) member.prepend(swatch(side.colourOf(node)));
      const facts = [side.ids?.[node], side.property?.values[side.codes[node]]];
      return Object.assign(member, {
        value: node,
        title: facts.filter(Boolean).join(", "),
      });
    });
  }

  /** The levels at which a node's supernode grows. */
  #history(side, node) {
    const steps = [];
    let group = { start: node, size: 1 };
    for (;;) {
      const after = side.joins[group.start + group.size] ?? Infinity;
      const level = Math.min(side.joins[group.start], after);
      if (level >= side.counts.length) break;
      group = side.groupAround(node, level);
      const go = link(`level ${level}`, () => this.update({ level }));
      steps.push([`${number(group.size)} at `, go]);
    }
    if (!steps.length) return ["It never merges in this flow."];
    return ["Its group grows to ", ...joined(steps, ", "), "."];
  }
}

/** One gradient rather than an element per colour, so that no part needs a pixel. */
function stripes(shades, size) {
  let done = 0;
  const stops = [...shades].map(([colour, count]) => {
    done += count;
    return `${colour} 0 ${(100 * done) / size}%`;
  });
  return `linear-gradient(to right, ${stops.join(", ")})`;
}

function makeUpText(side, group, most) {
  if (!side.property) return [];
  const all = side.makeUp(group);
  const parts = all
    .slice(0, most)
    .map(({ value, count }) => [
      isolated(shortened(value, 40)),
      group.size > 1 ? ` (${share(count, group.size)})` : "",
    ]);
  if (all.length > most) parts.push(`${number(all.length - most)} more`);
  return joined(parts, ", ");
}

/** Unlike scrollIntoView, this leaves the page itself where it is. */
function scrollToCurrent() {
  const pane = byId("groups-scroll");
  const row = pane.querySelector('[aria-current="true"]')?.getBoundingClientRect();
  if (!row) return;
  const { top, bottom } = pane.getBoundingClientRect();
  pane.scrollTop += Math.min(row.top - top, Math.max(row.bottom - bottom, 0));
}
