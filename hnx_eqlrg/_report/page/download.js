// A level's tables as CSV, with the columns of `Level.supernodes` and `membership`.

import { tally } from "./model.js";
import { byId, element, number, shortened } from "./text.js";

const LEADING = 5;
const MEMBER_WIDTH = 40;
// A spreadsheet runs these as formulas. An apostrophe in front keeps them text.
const FORMULA = /^'*(\s*[=+\-@]|[\t\r])/;
const NUMERAL = /^-\d+(\.\d+)?$/;

export function connectDownloads(state) {
  const tables = { supernodes: supernodeRows, membership: membershipRows };
  for (const [name, rowsOf] of Object.entries(tables)) {
    byId(`download-${name}`).onclick = () => {
      const { side, level } = state;
      save(`${side.kind}-${name}-level-${level}.csv`, rowsOf(side, level));
    };
  }
}

function supernodeRows(side, level) {
  const columns = ["supernode", "size", "share", "name", "members"];
  const rows = side.at(level).bySize.map((group) => {
    const members = side.leading(group);
    const names = members.map((node) => side.names[node]);
    const words = side.describe(group);
    const name =
      side.givenName(group) ??
      side.commonName(group) ??
      (words === null ? firstTwo(names) : `${words}: ${firstTwo(names)}`);
    const row = [side.idOf(group.start), group.size, group.size / side.size, name];
    row.push(listed(names));
    if (side.property) {
      const counts = tally(
        members.map((node) => side.property.values[side.codes[node]]),
      );
      row.push(listed(counts.map(([value, count]) => `${value} (${number(count)})`)));
    }
    return row;
  });
  return [side.property ? [...columns, "make_up"] : columns, ...rows];
}

function membershipRows(side, level) {
  const rows = side.at(level).groupOf.map(({ start }, node) => {
    const ids = [side.idOf(node), side.idOf(start)];
    return side.ids ? [...ids, side.names[node]] : ids;
  });
  return [["id", "supernode", ...(side.ids ? ["name"] : [])], ...rows];
}

function firstTwo(names) {
  const first = [...new Set(names)].slice(0, 2);
  const more = names.filter((name) => !first.includes(name)).length;
  const text = first.map((name) => shortened(name, MEMBER_WIDTH)).join(", ");
  return more ? `${text} and ${number(more)} more` : text;
}

function listed(items) {
  const more = items.length > LEADING ? [`+${number(items.length - LEADING)}`] : [];
  return [...items.slice(0, LEADING), ...more].join("; ");
}

function cell(value) {
  if (typeof value === "number" || NUMERAL.test(value)) return value;
  const text = FORMULA.test(value) ? `'${value}` : value;
  return /[",;\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function save(download, rows) {
  const lines = rows.map((row) => `${row.map(cell).join(",")}\n`);
  // The mark at the start tells Excel that the file is UTF-8.
  const href = URL.createObjectURL(
    new Blob(["\ufeff", ...lines], { type: "text/csv" }),
  );
  element("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
