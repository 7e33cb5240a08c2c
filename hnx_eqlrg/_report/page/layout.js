// Where circles go: links pull, all circles push, and none may overlap.

import { clamp } from "./canvas.js";

// The least pull of a node's links, against a pull of 1 towards the middle. Large
// sparse networks get more, or they would fill a disc evenly and show no shape.
const STIFFNESS = 14;
// The pairs of points that one stage may compare, which bounds its time.
const PAIRS = 6e7;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/**
 * Points in the unit square for a level's `groups`. The flow's coarser levels settle
 * first, which untangles the picture and keeps what will merge together.
 */
export function arranged(side, level, groups, stars) {
  const points = weighed(groups, stars);
  // The level at which each group joins the one before it.
  const seams = groups.map(({ start }, k) => {
    const between = k ? side.joins.slice(groups[k - 1].start + 1, start + 1) : [];
    return between.reduce((a, b) => Math.max(a, b), k ? 0 : Infinity);
  });
  const stages = [level];
  const falling = seams.toSorted((a, b) => b - a);
  for (let count = groups.length >> 1; count > 1; count >>= 1) {
    const stage = Math.min(falling[count], side.counts.length - 1);
    if (stage > stages[0]) stages.unshift(stage);
  }
  stages.forEach((stage, turn) => {
    const bodies = [];
    const bodyOf = points.map((point, k) => {
      if (seams[k] > stage) {
        const angle = GOLDEN_ANGLE * bodies.length;
        const shift = turn ? 0.3 : Math.sqrt(k + 1);
        const x = point.x + shift * Math.cos(angle);
        const y = point.y + shift * Math.sin(angle);
        bodies.push({ x, y, mass: 0, dx: 0.5, dy: 0.5, stiffness: 0.5 });
      }
      bodies[bodies.length - 1].mass += point.mass;
      return bodies[bodies.length - 1];
    });
    settle(bodies, bodyOf, points, stars);
    points.forEach((point, k) => {
      [point.x, point.y] = [bodyOf[k].x, bodyOf[k].y];
    });
  });
  return stretched(points, 0.5);
}

/** Spread `groups` out from given places in the unit square, keeping their order. */
export function relaxed(groups, stars, places) {
  const points = weighed(groups, stars);
  const width = 2 * Math.sqrt(points.length);
  const bodies = stretched(places).map(({ x, y }, k) => ({
    x: width * (x - 0.5) + 0.1 * Math.cos(GOLDEN_ANGLE * k),
    y: width * (y - 0.5) + 0.1 * Math.sin(GOLDEN_ANGLE * k),
    mass: points[k].mass,
  }));
  settle(bodies, bodies, points, stars, 0.3);
  return stretched(bodies, 0.2);
}

/** Fill the unit square, but for a margin in the points' own unit. */
function stretched(points, margin = 1e-9) {
  const [x, y] = ["x", "y"].map((axis) => {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values) - margin, Math.max(...values) + margin];
    return values.map((value) => (value - low) / (high - low));
  });
  return points.map((_, k) => ({ x: x[k], y: y[k] }));
}

/** How hard each group pushes the others, and is pulled by its links. */
function weighed(groups, stars) {
  const total = groups.reduce((sum, { size }) => sum + size, 0);
  const points = groups.map(({ size }) => ({
    x: 0,
    y: 0,
    mass: (size * groups.length) / total,
    strength: 0,
    pull: 0,
  }));
  let lines = 0;
  for (const { ends, flows } of stars) {
    lines += ends.length - 1;
    ends.forEach((end, k) => {
      points[end].strength += flows[k];
    });
  }
  const sparseness = Math.min(points.length / lines, 1) ** 2;
  const stiffness = Math.max(2 * Math.sqrt(points.length) * sparseness, STIFFNESS);
  for (const point of points) {
    point.pull = point.strength > 0 ? (stiffness * point.mass) / point.strength : 0;
  }
  return points;
}

function settle(bodies, bodyOf, points, stars, pace = 2) {
  const spanning = stars.filter(({ ends }) => bodyOf[ends[0]] !== bodyOf[ends.at(-1)]);
  const spokes = spanning.reduce((sum, { ends }) => sum + ends.length, 0);
  const work = bodies.length ** 2 / 2 + 10 * spokes;
  const rounds = Math.round(
    clamp((PAIRS * bodies.length) / points.length / work, 12, 120),
  );
  const spacing = Math.sqrt(points.length / bodies.length);
  for (let round = 0; round < rounds; round++) {
    for (const body of bodies) {
      body.dx = -body.x;
      body.dy = -body.y;
      body.stiffness = 2;
    }
    repel(bodies);
    for (const star of spanning) attract(star, bodyOf, points);
    const reach = pace * spacing * (1 - round / rounds);
    for (const body of bodies) {
      const force = Math.hypot(body.dx, body.dy) || 1;
      const scale = Math.min(1 / body.stiffness, reach / force);
      body.x += scale * body.dx;
      body.y += scale * body.dy;
    }
  }
}

function repel(bodies) {
  for (let i = 1; i < bodies.length; i++) {
    const a = bodies[i];
    for (let j = 0; j < i; j++) {
      const b = bodies[j];
      const x = a.x - b.x;
      const y = a.y - b.y;
      const push = 1 / (x * x + y * y + 0.02);
      a.dx += b.mass * push * x;
      a.dy += b.mass * push * y;
      b.dx -= a.mass * push * x;
      b.dy -= a.mass * push * y;
    }
  }
}

function attract({ ends, weights }, bodyOf, points) {
  let x = 0;
  let y = 0;
  let sum = 0;
  for (let k = 0; k < ends.length; k++) {
    x += weights[k] * bodyOf[ends[k]].x;
    y += weights[k] * bodyOf[ends[k]].y;
    sum += weights[k];
  }
  for (let k = 0; k < ends.length; k++) {
    const body = bodyOf[ends[k]];
    const pull = (points[ends[k]].pull * weights[k]) / body.mass;
    body.dx += pull * (x / sum - body.x);
    body.dy += pull * (y / sum - body.y);
    body.stiffness += pull * (1 - weights[k] / sum);
  }
}

/** Move circles until they are about `gap` apart, inside a box. The small give way. */
export function separate(circles, gap, width, height) {
  const sorted = [...circles];
  for (let round = 0; round < clamp(4e4 / circles.length, 20, 150); round++) {
    sorted.sort((a, b) => a.x - a.radius - (b.x - b.radius));
    sorted.forEach((a, i) => {
      for (let j = i + 1; j < sorted.length; j++) {
        const b = sorted[j];
        const wanted = a.radius + b.radius + gap;
        const x = b.x - a.x || 0.01 * Math.cos(j);
        const y = b.y - a.y || 0.01 * Math.sin(j);
        if (x > wanted) break;
        if (x * x + y * y >= wanted * wanted) continue;
        const overlap = wanted / Math.sqrt(x * x + y * y) - 1;
        const share = a.radius ** 2 / (a.radius ** 2 + b.radius ** 2);
        a.x -= overlap * (1 - share) * x;
        a.y -= overlap * (1 - share) * y;
        b.x += overlap * share * x;
        b.y += overlap * share * y;
      }
    });
    for (const circle of circles) {
      const margin = circle.radius + 5;
      circle.x = clamp(circle.x, margin, width - margin);
      circle.y = clamp(circle.y, margin, height - margin);
    }
  }
}
