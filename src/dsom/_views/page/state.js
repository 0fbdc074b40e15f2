// What the reader has chosen. Every part of the page redraws from it.
import { clusters, data, map, unitOfRow } from "./data.js";
import { byId } from "./dom.js";

const { colourings, first } = data.colouring;
export const BY_CLUSTER = colourings.length;
export const BY_NEARNESS = colourings.length + 1;

export const NOTHING = new Set();

export const state = {
  colouring: first ?? BY_CLUSTER,
  cut: clusters.first,
  view: map.view, // 0 for the grid, 1 for the free view
  blend: map.view, // how far the dots are on their way from one to the other
  units: NOTHING, // selected, unless classes are
  classes: NOTHING, // selected lines of the key
  lassoed: NOTHING, // selected rows
  item: null, // the row whose neighbours are shown
  anchors: [], // the units that dissimilarity is shown to
  name: "", // of the selection, if it is a cluster
  query: "",
  order: null, // of the table: a column, and whether it is rising
  cursor: null, // the unit under the pointer, or that the arrow keys have reached
  hovered: null, // the row under the pointer
};
const watchers = [];

export const watch = (keys, redraw) => watchers.push({ keys, redraw });

export function update(changes) {
  const changed = (key) => key in changes && changes[key] !== state[key];
  const due = watchers.filter(({ keys }) => keys.some(changed));
  Object.assign(state, changes);
  for (const { redraw } of due) redraw();
}

export const isAdding = (event) =>
  event.shiftKey || event.ctrlKey || event.metaKey || byId("several").checked;

// Choosing again what is chosen takes it away.
function combine(chosen, members, adding) {
  const present = members.every((member) => chosen.has(member));
  if (!adding) return new Set(present && chosen.size === members.length ? [] : members);
  return new Set(
    present ? [...chosen].filter((m) => !members.includes(m)) : [...chosen, ...members],
  );
}

export function selectUnits(members, adding, name = "") {
  const units = combine(state.units, members, adding);
  update({ ...NO_SELECTION, units, anchors: [...units], name: adding ? "" : name });
}

export function selectClasses(members, adding) {
  update({ ...NO_SELECTION, classes: combine(state.classes, members, adding) });
}

export function selectRows(rows, adding) {
  update({ ...NO_SELECTION, lassoed: new Set(adding ? [...state.lassoed, ...rows] : rows) });
}

export function selectItem(row) {
  update({ ...NO_SELECTION, item: row, anchors: [unitOfRow[row]] });
}

export const NO_SELECTION = {
  units: NOTHING,
  classes: NOTHING,
  lassoed: NOTHING,
  item: null,
  name: "",
};
export const SELECTION = ["units", "classes", "lassoed", "item", "query"];

// A value that is worked out again only when one of these parts of the state has changed.
export function derived(keys, compute) {
  let seen = [];
  let value;
  return () => {
    if (keys.some((key, k) => state[key] !== seen[k]))
      [value, seen] = [compute(), keys.map((key) => state[key])];
    return value;
  };
}
