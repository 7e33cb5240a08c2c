// How far the slow modes have moved at each level.

import { clamp, disc, INK, LevelAxis, line, MUTED, surface, write } from "./canvas.js";
import { byId, counted, element, link, percent } from "./text.js";

// The chart spans these errors, and smaller ones are not told apart.
const FLOOR = 1e-4;
const CEILING = 10;
const ERROR_COLOUR = "#0072B2";
const RESCALED_COLOUR = "#D55E00";

const errorText = (error) => (error < FLOOR ? `<${percent(FLOOR)}` : percent(error));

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
      `Within ${percent(limit)} up to `,
      link(`level ${level}`, () => update({ level })),
      beyond < 0 ? ", the last." : `, but not at level ${this.points[beyond].level}.`,
    );
  }

  /** A few words on a level's error, if it is known. */
  brief(level) {
    const next = this.points.findIndex((own) => own.level >= level);
    const point = this.points[next];
    if (!point) return null;
    if (point.level > level) {
      if (!this.flow.errors.onlyRises || point.modes < this.modes) return null;
      const bounds = new Set(
        [this.points[next - 1], point].map(({ error }) => errorText(error)),
      );
      return `error ${[...bounds].join(" to ")}`;
    }
    if (!level) return "no error";
    if (point.modes < this.modes)
      return `${point.modes} of ${this.modes} slow modes left`;
    return `error ${errorText(point.error)}`;
  }

  show({ level }) {
    if (!this.flow.errors) return;
    byId("error-here").replaceChildren(
      element("b", {}, `Level ${level}: `),
      this.#sentence(level),
    );
    const { pen, width, height } = surface(this.#canvas);
    const axis = new LevelAxis(this.flow.nLevels, 64, width - 12, height - 38);
    this.axis = axis;
    const { limit } = this.flow.errors;
    const shown = this.points.filter(({ modes }) => modes);
    const highest = Math.max(
      ...shown.flatMap(({ error, rescaled }) => [error, rescaled]),
    );
    const decades = Math.ceil(
      Math.log10(clamp(highest, Math.max(limit, 0.1), CEILING) / FLOOR),
    );
    const y = (error) =>
      axis.bottom -
      (axis.bottom - 34) * clamp(Math.log10(error / FLOOR) / decades, 0, 1);
    const lost = this.points.find(({ modes }) => modes < this.modes);
    if (lost) {
      const x = axis.x(lost.level - 0.5);
      pen.fillStyle = "#eceef1";
      pen.fillRect(x, 34, axis.right - x, axis.bottom - 34);
      const [align, text] = ["right", `grey: fewer than ${this.modes} modes remain`];
      write(pen, text, axis.right - 4, axis.bottom - 10, { align, colour: MUTED });
    }
    const across = (error) => [
      [axis.left, y(error)],
      [axis.right, y(error)],
    ];
    for (let decade = 0; decade <= decades; decade++) {
      const error = FLOOR * 10 ** decade;
      line(pen, across(error), "#e3e6ea", 1);
      const beyond = decade === decades && highest > error ? "≥" : "";
      write(pen, beyond + percent(error), axis.left - 6, y(error), {
        align: "right",
        colour: MUTED,
      });
    }
    line(pen, across(limit), MUTED, 1, [2, 3]);
    write(pen, percent(limit), axis.right, y(limit) + 9, {
      align: "right",
      colour: INK,
    });
    axis.draw(pen, level, 26);
    const curves = [
      ["rescaled", "clocks matched", RESCALED_COLOUR, [5, 3], axis.left + 80],
      ["error", "error", ERROR_COLOUR, [], axis.left],
    ];
    for (const [key, name, colour, dashes, x] of curves) {
      // With few modes left, matching the clocks would forgive everything.
      const dots = shown
        .filter(({ modes }) => key === "error" || modes === this.modes)
        .map((point) => [axis.x(point.level), y(point[key])]);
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

    return (
      `error ${errorText(error)}, ` +
      (modes < this.modes
        ? `in the ${counted(modes, "mode")} that so few nodes still have.`
        : `or ${errorText(rescaled)} with clocks matched.`)
    );
  }
}
