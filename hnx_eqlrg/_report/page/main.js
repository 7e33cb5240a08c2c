// One state (a side, a level, a followed node, a colour), and the views of it.

import { clamp } from "./canvas.js";
import { connectDownloads } from "./download.js";
import { ErrorsView } from "./errors.js";
import { GroupsView } from "./groups.js";
import { loadFlow, within } from "./model.js";
import { NetworkView } from "./network.js";
import { MAX_CIRCLES, NEARBY } from "./scene.js";
import { Search } from "./search.js";
import { StreamsView } from "./streams.js";
import { byId, counted, element, number } from "./text.js";

// A flow that ran to its end opens before a supernode holds more than this share.
const OPENING_SHARE = 0.2;

const flow = await loadFlow();
const lastLevel = flow.nLevels - 1;
const state = { ...opening(), node: null, colour: null, everything: false };
const errors = new ErrorsView(flow, update);
const views = [
  new GroupsView(update),
  new NetworkView(update),
  new StreamsView(update),
  errors,
];
new Search(flow.sides, update);
describeFlow();
connectControls();
connectDownloads(state);
update({});

/** A side that merges, at the level that was asked for or else at a telling one. */
function opening() {
  const merging = flow.sides.filter(({ counts }) => counts.at(-1) < counts[0]);
  const side = merging.find(({ property }) => property) ?? merging[0] ?? flow.sides[0];
  let [level, high] = [flow.stopped ? lastLevel : 1, lastLevel];
  while (level < high) {
    const middle = Math.ceil((level + high) / 2);
    const [largest] = within(side.at(middle).bySize, side.main);
    if (largest.size > OPENING_SHARE * side.main.size) high = middle - 1;
    else level = middle;
  }
  return { side, level };
}

function update(changes) {
  if (changes.side && changes.side !== state.side) {
    Object.assign(state, { node: null, colour: null });
  }
  Object.assign(state, changes);
  state.level = clamp(state.level, 0, lastLevel);
  const { side, level } = state;
  state.scope = side.scopeFor(state.node, state.everything);
  const groups = counted(side.counts[level], "supernode");
  const status = [`${side.amount(side.size)} in ${groups}`, errors.brief(level)]
    .filter(Boolean)
    .join(", ");
  byId("status").textContent = status;
  byId("level-number").textContent = `${level} of ${lastLevel}`;
  byId("level").value = level;
  byId("level").setAttribute("aria-valuetext", `${level}: ${status}`);
  byId("side").value = flow.sides.indexOf(side);
  for (const view of views) view.show(state);
}

function connectControls() {
  byId("level").max = lastLevel;
  byId("level").oninput = ({ target }) => update({ level: target.valueAsNumber });
  byId("finer").onclick = () => update({ level: state.level - 1 });
  byId("coarser").onclick = () => update({ level: state.level + 1 });
  byId("side").append(
    ...flow.sides.map(({ plural }, k) => new Option(`Show ${plural}`, k)),
  );
  byId("side").hidden = flow.sides.length < 2;
  byId("side").onchange = ({ target }) => update({ side: flow.sides[target.value] });
  byId("controls").hidden = false;
  document.querySelector("main").hidden = false;
  addEventListener("resize", () => update({}));
}

function describeFlow() {
  const sizes = (level) =>
    flow.sides.map((side) => side.amount(side.counts[level])).join(" and ");
  byId("intro").textContent =
    `A network of ${sizes(0)}` +
    (lastLevel
      ? `, merged in ${counted(lastLevel, "step")} into ${sizes(lastLevel)}. Each level ` +
        "is a coarser network of groups, called supernodes. Move the slider to see " +
        "who ends up with whom."
      : ". This flow took no step, so it has only level 0, where each node is its own supernode.");
  byId("hint").textContent = flow.hint ?? "";
  byId("hint").hidden = !flow.hint;
  byId("source").textContent =
    `Input: ${flow.input}. Page written by hnx-eqlrg ${flow.version}. ` +
    "Options in bold are not the defaults, and unused ones are not listed.";
  for (const { name, value, set } of flow.options) {
    const text = element(set ? "b" : "span", {}, `${name}=${value}`);
    byId("options").append(element("li", {}, text));
  }
  const notes = [...flow.notes];
  if (flow.sides.some(({ size, xs }) => !xs && size > MAX_CIRCLES)) {
    notes.push(
      `Where a level has over ${number(MAX_CIRCLES)} supernodes, the picture has the ` +
        `${NEARBY} nearest to the one that you follow, or to the largest.`,
    );
  }
  notes.push(
    "The picture has no lines for links inside a supernode. " +
      "The list and the search reach every node at every level.",
  );
  byId("notes").append(...notes.map((note) => element("li", {}, note)));
}
