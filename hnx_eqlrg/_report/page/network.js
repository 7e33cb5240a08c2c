// The picture of one level, and the words round it.

import { disc, INK, surface } from "./canvas.js";
import { Atlas, MAX_MAP_CIRCLES } from "./map.js";
import { CHOSEN_COLOUR } from "./model.js";
import { Diagram, NEARBY } from "./scene.js";
import { drawLabels, drawLinks, drawPie } from "./shapes.js";
import {
  button,
  byId,
  counted,
  element,
  isolated,
  joined,
  link,
  number,
  share,
  shortened,
  swatch,
} from "./text.js";
import { Viewport } from "./viewport.js";

export class NetworkView {
  #canvas = byId("network");
  #viewport;
  #scene = {};
  #state = {};
  #circles = [];
  #nextFrame = 0;

  constructor(update) {
    this.update = update;
    const redraw = () => {
      cancelAnimationFrame(this.#nextFrame);
      this.#nextFrame = requestAnimationFrame(() => this.#draw());
    };
    const click = (event) => update({ node: this.#nodeAt(event) });
    this.#viewport = new Viewport(this.#canvas, redraw, click);
    this.#canvas.onpointermove = (event) => {
      if (event.buttons) return;
      const { side, level } = this.#scene;
      const group = side.at(level).groupOf[this.#nodeAt(event)];
      this.#canvas.classList.toggle("pointing", Boolean(group));
      this.#canvas.title = group ? side.nameOf(group) + side.countOf(group) : "";
    };
  }

  show({ side, scope, level, node, colour }) {
    const old = this.#scene;
    if (side !== old.side) this.#fillLegend(side);
    for (const key of byId("legend").querySelectorAll("button")) {
      key.setAttribute("aria-pressed", key.value === colour);
    }
    const chosen = side.at(level).groupOf[node];
    if (scope !== old.scope || level !== old.level || (chosen && !old.has(chosen))) {
      this.#scene = side.xs
        ? new Atlas(side, scope, level)
        : new Diagram(side, scope, level, chosen);
      if (scope !== old.scope || this.#scene.centre) this.#viewport.reset();
      // The words take their room before the canvas is measured.
      byId("network-caption").textContent = caption(side);
      byId("left-out").replaceChildren(...leftOut(this.#scene, this.update));
    }
    if (chosen && chosen !== this.#state.chosen) {
      const frame = this.#viewport.frame();
      const { x, y } = this.#scene.placeOf(chosen, frame);
      this.#viewport.reveal(frame.x(x), frame.y(y));
    }
    this.#state = { chosen, colour };
    this.#draw();
  }

  #draw() {
    const { chosen, colour } = this.#state;
    const { side } = this.#scene;
    const { pen } = surface(this.#canvas);
    const frame = this.#viewport.frame();
    const { circles, links } = this.#scene.seenIn(frame, chosen);
    this.#circles = circles;
    const selected = circles.find(({ group }) => group === chosen);
    this.#scene.drawGround?.(pen, frame, chosen, colour);
    drawLinks(pen, side, circles, links, selected, frame.zoom);
    for (const circle of circles) {
      const { group } = circle;
      const plain = circle === selected && !side.property ? CHOSEN_COLOUR : group.tint;
      drawPie(pen, circle, plain ? [[plain, group.size]] : side.shades(group), colour);
    }
    if (selected) {
      disc(pen, selected.x, selected.y, selected.radius + 3);
      Object.assign(pen, { strokeStyle: INK, lineWidth: 2.5 }).stroke();
    }
    drawLabels(pen, side, circles, selected, frame);
  }

  #nodeAt({ offsetX, offsetY }) {
    let [nearest, least] = [null, 8];
    for (const { x, y, radius, group } of this.#circles) {
      const distance = Math.hypot(x - offsetX, y - offsetY) - radius;
      if (distance < least) [nearest, least] = [group.start, distance];
    }
    const frame = this.#viewport.frame();
    return nearest ?? this.#scene.nodeAt?.(frame, offsetX, offsetY) ?? null;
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

function caption(side) {
  let links = `A line or star joins those that share a ${side.across.kind}.`;
  if (side.across === side) links = "Thicker lines are stronger links.";
  if (side.directed) links = "Thicker arrows carry more.";
  const tints = side.property ? "" : ", tinted by supernode";
  const ground = side.xs ? ` The original network lies beneath${tints}.` : "";
  return (
    `Each circle is a supernode, sized by its members. “Ann +3” is Ann and ` +
    `three more. ${links}${ground} Click to open, scroll to zoom, drag to move.`
  );
}

/** What the picture does not show, with the way to it. */
function leftOut({ side, scope, count, centre, links }, update) {
  const sentences = [];
  if (side.main !== side.whole) sentences.push(aboutComponents(side, scope, update));
  if (centre) {
    const part = `Only ${NEARBY} of ${number(count)} supernodes are drawn`;
    const name = isolated(shortened(side.nameOf(centre), 30));
    sentences.push([element("b", {}, `${part}, starting from `, name, ".")]);
  }
  if (side.xs && count > MAX_MAP_CIRCLES) {
    sentences.push([`Zoom in to see the circles of the ${number(count)} supernodes.`]);
  }
  if (links && links.drawn.length < links.all.length) {
    const part = `${number(links.drawn.length)} of ${number(links.all.length)}`;
    sentences.push([
      `The strongest ${part} links are drawn. Click a circle for all of its own.`,
    ]);
  }
  return joined(sentences, " ");
}

function aboutComponents(side, scope, update) {
  const back = link("Back to the main part", () =>
    update({ everything: false, node: null }),
  );
  if (scope === side.whole) return ["All components are drawn. ", back, "."];
  if (scope !== side.main) {
    const what = scope.start < side.poolStart ? "one small component" : "the pool";
    return [`Only ${what} is drawn, with ${side.amount(scope.size)}. `, back, "."];
  }
  const ends = [...new Set(side.componentEnds)];
  const nSmall = ends.filter((end) => end > scope.end && end <= side.poolStart).length;
  const kinds = [
    nSmall && counted(nSmall, "smaller component"),
    side.poolStart < side.size && "the pooled small components",
  ];
  const rest = side.size - scope.size;
  return [
    element("b", {}, "Not drawn: "),
    `${kinds.filter(Boolean).join(" and ")}, with ${side.amount(rest)} ` +
      `(${share(rest, side.size)}) and no link to the rest. `,
    link("Draw all", () => update({ everything: true })),
    ".",
  ];
}
