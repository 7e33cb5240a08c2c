// How far the slow modes have moved at each level.

import { clamp, disc, INK, LevelAxis, line, MUTED, surface, write } from "./canvas.js";
import { byId, counted, element, link, percent } from "./text.js";

// Errors below this are not told apart.
const FLOOR = 1e-4;
const ERROR_COLOUR = "#0072B2";
const RESCALED_COLOUR = "#D55E00";

const errorText = (error) =>
  error < FLOOR ? `under ${percent(FLOOR)}` : percent(error);

export class ErrorsView {
  #canvas = byId("errors");

  constructor(flow, update) {
    this.flow = flow;
    const { levels = [], growth, limit } = flow.errors ?? {};
    this.points = levels.map((level, k) => {
      const worst = (clock) =>
        Math.max(0, ...growth[k].map((factor) => Math.abs(factor / clock - 1)));
      const modes = growth[k].length;
      return { level, modes, error: worst(1), rescaled: worst(growth[k][0]) };
    });
    if (!flow.errors) {
      this.#canvas.remove();
      byId("errors-caption").textContent =
        "No error was measured: see the notes below.";
      return;
    }
    this.modes = this.points[0].modes;
    this.#canvas.onclick = ({ offsetX }) =>
      update({ level: this.axis.levelAt(offsetX) });
    byId("errors-caption").textContent =
      "Slow modes are the patterns that diffusion takes longest to even out. The " +
      `error is the largest change in the rates of the ${this.modes} slowest. Stop ` +
      "before it climbs. “Clocks matched” forgives a speed-up that they all share.";
    const beyond = this.points.findIndex(
      ({ error, modes }) => error > limit || modes < this.modes,
    );
    const { level } = this.points.at(beyond < 0 ? -1 : beyond - 1);
    byId("advice").append(
      `The error stays within ${percent(limit)} up to `,
      link(`level ${level}`, () => update({ level })),
      beyond < 0
        ? ", the last."
        : `, and no longer at level ${this.points[beyond].level}.`,
    );
  }

  /** A few words on a level's error, if it is known. */
  brief(level) {
    const point = this.points.find((own) => own.level === level);
    if (!point) return null;
    return point.modes ? `error ${errorText(point.error)}` : "no mode left";
  }

  show({ level }) {
    if (!this.flow.errors) return;
    byId("error-here").replaceChildren(
      element("b", {}, `Level ${level}: `),
      this.#sentence(level),
    );
    const { pen, width, height } = surface(this.#canvas);
    const axis = new LevelAxis(this.flow.nLevels, 54, width - 12, height - 38);
    this.axis = axis;
    const shown = this.points.filter(({ modes }) => modes);
    const highest = Math.max(
      ...shown.flatMap(({ error, rescaled }) => [error, rescaled]),
    );
    const decades = Math.ceil(
      Math.log10(Math.max(highest, this.flow.errors.limit) / FLOOR),
    );
    const y = (error) =>
      axis.bottom -
      (axis.bottom - 34) * clamp(Math.log10(error / FLOOR) / decades, 0, 1);
    const across = (error) => [
      [axis.left, y(error)],
      [axis.right, y(error)],
    ];
    for (let decade = 0; decade <= decades; decade += Math.ceil(decades / 8)) {
      const error = FLOOR * 10 ** decade;
      line(pen, across(error), "#e3e6ea", 1);
      write(pen, percent(error), axis.left - 6, y(error), {
        align: "right",
        colour: MUTED,
      });
    }
    const { limit } = this.flow.errors;
    line(pen, across(limit), MUTED, 1, [2, 3]);
    write(pen, percent(limit), axis.right, y(limit) + 9, {
      align: "right",
      colour: INK,
    });
    axis.draw(pen, level);
    const curves = [
      ["rescaled", "clocks matched", RESCALED_COLOUR, [5, 3], axis.left + 80],
      ["error", "error", ERROR_COLOUR, [], axis.left],
    ];
    for (const [key, name, colour, dashes, x] of curves) {
      const dots = shown.map((point) => [axis.x(point.level), y(point[key])]);
      line(pen, dots, colour, 2, dashes);
      line(
        pen,
        [
          [x, 14],
          [x + 22, 14],
        ],
        colour,
        2,
        dashes,
      );
      write(pen, name, x + 27, 14, { align: "left" });
      if (key !== "error") continue;
      pen.fillStyle = colour;
      for (const dot of dots) {
        disc(pen, ...dot, 2.5);
        pen.fill();
      }
    }
  }

  #sentence(level) {
    const next = this.points.findIndex((point) => point.level >= level);
    const { level: measured, modes, error, rescaled } = this.points[next];
    if (measured > level) {
      const known = [this.points[next - 1].level, measured];
      const texts = known.map((own) => `level ${own} has ${this.brief(own)}`);
      return `not measured; ${texts.join(", and ")}.`;
    }
    if (!modes) return "everything that is linked has merged, so no mode is left.";
    const lost = this.modes - modes;
    return (
      `error ${errorText(error)}, or ${errorText(rescaled)} with clocks matched.` +
      (lost
        ? ` That leaves out ${counted(lost, "mode")} for which too few nodes remain.`
        : "")
    );
  }
}
