// The keys on the map.
import { fit, pan, reveal, zoom } from "./camera.js";
import { map } from "./data.js";
import { byId } from "./dom.js";
import { placeOfUnit, showView } from "./places.js";
import { NO_SELECTION, selectUnits, state, update } from "./state.js";

export const ZOOM_STEP = 1.6;
const PAN_STEP = 80;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// The nearest unit in a direction. Rows of hexagons zigzag, so each keeps to its column on a tie.
function neighbour(unit, [dx, dy]) {
  const [x, y] = map.centres[unit];
  const column = map.corners.length === 6 ? Math.floor(x) + 0.25 : x;
  let [best, lowest] = [unit, Infinity];
  map.centres.forEach(([u, v], other) => {
    const along = (u - x) * dx + (v - y) * dy;
    const aside = dx ? Math.abs(v - y) : Math.abs(u - column);
    const ahead = along > 0.1 && (map.links.length || aside < 0.6);
    if (ahead && along + 2 * aside < lowest) [best, lowest] = [other, along + 2 * aside];
  });
  return best;
}

function step([dx, dy], panning) {
  if (panning) return pan(-PAN_STEP * dx, -PAN_STEP * dy);
  const cursor =
    state.cursor === null ? (state.anchors[0] ?? 0) : neighbour(state.cursor, [dx, dy]);
  reveal(placeOfUnit(cursor));
  update({ cursor, hovered: null });
}

const ACTIONS = {
  Enter: () => state.cursor === null || selectUnits([state.cursor], false),
  " ": () => state.cursor === null || selectUnits([state.cursor], true),
  Escape: () => update({ ...NO_SELECTION, cursor: null, hovered: null }),
  "+": () => zoom(ZOOM_STEP),
  "=": () => zoom(ZOOM_STEP),
  "-": () => zoom(1 / ZOOM_STEP),
  0: fit,
  v: () => showView(1 - state.view),
};

export function listenToKeys() {
  byId("frame").addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) step(ARROWS[event.key], event.shiftKey);
    else if (event.key in ACTIONS) ACTIONS[event.key]();
    else return;
    event.preventDefault();
  });
  byId("frame").addEventListener("blur", () => update({ cursor: null }));
}
