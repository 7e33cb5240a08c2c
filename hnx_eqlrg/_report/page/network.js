// The picture of one level.

import { clamp, disc, fenced, INK, line, surface, write } from "./canvas.js";
import { arranged, separate } from "./layout.js";
import { CHOSEN_COLOUR, neighbourhood, others, starsAmong } from "./model.js";
import {
  button,
  byId,
  element,
  isolated,
  number,
  share,
  shortened,
  swatch,
} from "./text.js";

// Of a level with more supernodes than MAX_CIRCLES, only NEARBY are drawn.
export const MAX_CIRCLES = 3000;
export const NEARBY = 500;
export const MAX_LINES = 4000;
const MAX_LABELS = 24;
// The share of the picture that a few circles cover. Many leave more room for lines.
const COVER = 0.13;

export class NetworkView {
  #canvas = byId("network");
  #layouts = new Map();
  #scene = {};

  constructor(update) {
    this.update = update;
    this.#canvas.onclick = (event) =>
      update({ node: this.#groupAt(event)?.start ?? null });
    this.#canvas.onpointermove = (event) => {
      const group = this.#groupAt(event);
      this.#canvas.style.cursor = group ? "pointer" : "";
      this.#canvas.title = group ? this.#scene.side.nameOf(group) + others(group) : "";
    };
  }

  show({ side, level, node, colour }) {
    if (side !== this.#scene.side) this.#fillLegend(side);
    for (const key of byId("legend").querySelectorAll("button")) {
      key.setAttribute("aria-pressed", key.value === colour);
    }
    const chosen = side.at(level).groupOf[node];
    this.#scene = this.#sceneOf(side, level, chosen);
    // The caption takes its room before the canvas is measured.
    byId("network-caption").replaceChildren(...caption(this.#scene));
    const { pen, width, height } = surface(this.#canvas);
    const circles = placed(this.#scene, width, height);
    this.#scene.circles = circles;
    const selected = circles.find(({ group }) => group === chosen);
    drawStars(pen, this.#scene, selected);
    for (const circle of circles) {
      const lit = circle === selected && !side.property;
      drawPie(
        pen,
        circle,
        lit ? [[CHOSEN_COLOUR, chosen.size]] : side.shades(circle.group),
        colour,
      );
    }
    if (selected) {
      disc(pen, selected.x, selected.y, selected.radius + 3);
      Object.assign(pen, { strokeStyle: INK, lineWidth: 2.5 }).stroke();
    }
    drawLabels(pen, this.#scene, selected, width, height);
  }

  #sceneOf(side, level, chosen) {
    const old = this.#scene;
    const whole = side.counts[level] <= MAX_CIRCLES;
    const visible = whole || !chosen || old.groups?.includes(chosen);
    if (old.side === side && old.level === level && visible) return old;
    const centre = whole ? null : (chosen ?? side.at(level).bySize[0]);
    const layout = whole && this.#layoutOf(side);
    const groups = whole
      ? side.at(level).groups
      : neighbourhood(side, level, centre, NEARBY);
    const stars = starsAmong(side, level, groups);
    const points = whole
      ? groups.map((group) => centreOf(layout, group))
      : arranged(side, level, groups, stars);
    return { side, level, centre, groups, points, ...strongest(stars) };
  }

  /** A point for each node, shared by all the levels that are drawn whole. */
  #layoutOf(side) {
    if (!this.#layouts.has(side)) {
      const level = side.counts.findIndex((count) => count <= MAX_CIRCLES);
      const { groups } = side.at(level);
      const points = arranged(side, level, groups, starsAmong(side, level, groups));
      const byNode = groups.flatMap(({ size }, k) => Array(size).fill(points[k]));
      this.#layouts.set(side, byNode);
    }
    return this.#layouts.get(side);
  }

  #groupAt({ offsetX, offsetY }) {
    let [nearest, least] = [null, 8];
    for (const { x, y, radius, group } of this.#scene.circles) {
      const distance = Math.hypot(x - offsetX, y - offsetY) - radius;
      if (distance < least) [nearest, least] = [group, distance];
    }
    return nearest;
  }

  #fillLegend({ property, legend }) {
    byId("legend").replaceChildren();
    if (!property) return;
    const keys = legend.map(([colour, value]) => {
      const toggle = () => {
        const pressed = key.getAttribute("aria-pressed") === "true";
        this.update({ colour: pressed ? null : colour });
      };
      const key = button(toggle, swatch(colour), isolated(shortened(value, 30)));
      return Object.assign(key, { value: colour, title: `Show only ${value}` });
    });
    byId("legend").append(element("b", {}, isolated(property.title), ":"), ...keys);
  }
}

function centreOf(layout, { start, size }) {
  const centre = { x: 0, y: 0 };
  for (let node = start; node < start + size; node++) {
    centre.x += layout[node].x / size;
    centre.y += layout[node].y / size;
  }
  return centre;
}

/** The stars to draw, heaviest first, and how many there are in all. */
function strongest(all) {
  for (const star of all) {
    star.weight = star.flows.reduce((a, b) => a + b) / (star.ends.length - 1);
  }
  let lines = 0;
  const stars = all
    .sort((a, b) => b.weight - a.weight || a.ends.length - b.ends.length)
    .filter(({ ends }) => {
      const fits = lines + ends.length - 1 <= MAX_LINES;
      if (fits) lines += ends.length - 1;
      return fits;
    });
  return { stars, lines, nStars: all.length };
}

function caption({ side, level, centre, stars, nStars }) {
  const links =
    side.across === side
      ? "Thicker lines are stronger links."
      : `A line or star joins those that share a ${side.across.kind}.`;
  const parts = [
    `Each circle is a supernode, and its area shows how many ${side.plural} it holds. `,
    `“+3” after a name means three more members. ${links} Click a circle to open it. `,
  ];
  if (centre) {
    const part = `Only ${NEARBY} of ${number(side.counts[level])} supernodes are drawn`;
    const name = isolated(shortened(side.nameOf(centre), 30));
    parts.push(element("b", {}, `${part}, starting from `, name, ". "));
  }
  if (stars.length < nStars) {
    parts.push(
      `The strongest ${number(stars.length)} of ${number(nStars)} links are drawn.`,
    );
  }
  return parts;
}

function placed({ groups, points }, width, height) {
  const total = groups.reduce((sum, { size }) => sum + size, 0);
  const spacing = Math.sqrt((width * height) / groups.length);
  const cover = COVER / (1 + groups.length / 1500);
  const unit = (cover * width * height) / (Math.PI * Math.max(total, 12));
  const circles = groups.map((group, k) => ({
    group,
    x: width * (0.04 + 0.92 * points[k].x),
    y: height * (0.04 + 0.92 * points[k].y),
    radius: Math.max(Math.sqrt(unit * group.size), Math.min(spacing / 10, 3)),
  }));
  separate(circles, Math.min(spacing / 5, 36), width, height);
  return circles;
}

function drawStars(pen, { stars, lines, circles }, selected) {
  const heavy = stars[Math.ceil((stars.length - 1) / 20)]?.weight;
  const widest = clamp(
    45 / Math.sqrt(lines),
    0.8,
    stars.at(-1)?.weight < heavy ? 5 : 2,
  );
  const density = Math.sqrt(lines / circles.length);
  const faint = clamp(0.5 / density, 0.14, 0.5);
  const solid = clamp(Math.max(1 / density, 14 / Math.sqrt(lines)), 0.3, 0.9);
  for (const { ends, flows } of stars.toReversed()) {
    const tips = ends.map((end) => circles[end]);
    const mean = (axis) => tips.reduce((sum, tip) => sum + tip[axis], 0) / tips.length;
    const hub = [mean("x"), mean("y")];
    const colour = tips.includes(selected) ? INK : "#7c8591";
    tips.forEach(({ x, y }, k) => {
      const weight = (flows[k] * tips.length) / (tips.length - 1);
      const strength = Math.min(Math.sqrt(weight / heavy), 1);
      pen.globalAlpha = faint + (solid - faint) * strength;
      line(pen, [hub, [x, y]], colour, Math.max(widest * strength, 0.8));
    });
    if (tips.length > 2) {
      pen.fillStyle = colour;
      pen.fillRect(hub[0] - 1.5, hub[1] - 1.5, 3, 3);
    }
  }
  pen.globalAlpha = 1;
}

function drawPie(pen, { x, y, radius, group }, shades, onlyColour) {
  let angle = -Math.PI / 2;
  for (const [colour, count] of shades) {
    const end = angle + (2 * Math.PI * count) / group.size;
    pen.fillStyle = !onlyColour || colour === onlyColour ? colour : "white";
    pen.beginPath();
    pen.moveTo(x, y);
    pen.arc(x, y, radius, angle, end);
    pen.fill();
    angle = end;
  }
  disc(pen, x, y, radius);
  Object.assign(pen, { strokeStyle: "#0006", lineWidth: 0.6 }).stroke();
}

/** Name the largest circles, wherever there is room. */
function drawLabels(pen, { side, circles }, selected, width, height) {
  const bySize = circles.toSorted(
    ({ group: a }, { group: b }) => b.size - a.size || b.links - a.links,
  );
  const queue = new Set([selected ?? bySize[0], ...bySize.slice(0, 2 * MAX_LABELS)]);
  const most = circles.length > 2 * MAX_LABELS ? (MAX_LABELS * width) / 1200 : Infinity;
  const boxes = [];
  const large = [...queue]
    .filter(({ radius }) => radius > 10)
    .map(({ x, y, radius }) => ({ x, y, across: radius / 2, down: radius / 2 }));
  for (const { x, y, radius, group } of queue) {
    const rows = [
      fenced(shortened(side.nameOf(group), width > 500 ? 28 : 18)) + others(group),
    ];
    const { value, count } = side.majority(group) ?? {};
    if (value && radius > 12) {
      const partly = count < (radius > 24 ? 1 : 0.9) * group.size;
      rows.unshift(
        fenced(shortened(value, 18)) + (partly ? ` (${share(count, group.size)})` : ""),
      );
    }
    const across = Math.max(...rows.map((row) => pen.measureText(row).width)) / 2 + 3;
    const down = 7.5 * rows.length;
    const shift = radius + down + 1;
    const shifts = radius > 22 ? [0, shift, -shift] : [shift, -shift];
    if (across < 2 * radius) shifts.push(0);
    const obstacles = [...boxes, ...large.filter((own) => own.x !== x || own.y !== y)];
    const places = shifts.map((dy) => ({
      x: clamp(x, across, width - across),
      y: clamp(y + dy, down, height - down),
      across,
      down,
    }));
    // The first name is drawn even if it covers a circle.
    const box =
      places.find((own) => obstacles.every((other) => apart(own, other))) ??
      (!boxes.length && places[0]);
    if (!box) continue;
    rows.forEach((row, k) => {
      const bold = group === selected?.group || k < rows.length - 1;
      write(pen, row, box.x, box.y + 14 * (k - (rows.length - 1) / 2), { bold });
    });
    if (boxes.push(box) >= most) break;
  }
}

const apart = (a, b) =>
  Math.abs(a.x - b.x) > a.across + b.across || Math.abs(a.y - b.y) > a.down + b.down;
