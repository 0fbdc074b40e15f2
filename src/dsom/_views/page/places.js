// Where items and units are, in either view or on the way between them.
import { items, map } from "./data.js";
import { byId } from "./dom.js";
import { state, update } from "./state.js";

const STEPS = 2 ** 16 - 1; // across the frame, as `rows.py` packs them
const DURATION = 700; // milliseconds
const [[left, top], [right, bottom]] = map.bounds;
export const STEP = [(right - left) / STEPS, (bottom - top) / STEPS];

// A packed list has all x, then all y.
const unpacked = (places, k) => [
  left + STEP[0] * places[k],
  top + STEP[1] * places[places.length / 2 + k],
];
const blended = (grid, free) =>
  grid.map((value, axis) => value + state.blend * (free[axis] - value));

export const placeIn = ([grid, free], k) => blended(unpacked(grid, k), unpacked(free, k));
export const placeOfRow = (row) => placeIn(items.places, row);
export const placeOfUnit = (unit, [dx, dy] = [0, 0]) =>
  blended([map.centres[unit][0] + dx, map.centres[unit][1] + dy], unpacked(map.anchors, unit));
export const hasCells = () => state.blend === 0;
export const isMoving = () => state.blend !== state.view;

export function showView(view) {
  const [from, start] = [state.blend, performance.now()];
  const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
  const advance = () => {
    if (state.view !== view) return;
    const t = isStill ? 1 : Math.min(1, (performance.now() - start) / DURATION);
    update({ blend: t === 1 ? view : from + (view - from) * t * t * (3 - 2 * t) });
    if (t < 1) requestAnimationFrame(advance);
  };
  update({ view, cursor: null, hovered: null });
  advance();
}

export function showSwitch() {
  ["view-grid", "view-free"].forEach((id, view) => {
    byId(id).setAttribute("aria-pressed", view === state.view);
  });
}
