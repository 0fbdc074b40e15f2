// Mouse and touch on the map.
import { camera, pan, unitAt, zoom } from "./camera.js";
import { unitOfRow } from "./data.js";
import { byId } from "./dom.js";
import { rowAt, rowsInside } from "./dots.js";
import { hasCells } from "./places.js";
import { point } from "./shapes.js";
import {
  isAdding,
  NO_SELECTION,
  selectItem,
  selectRows,
  selectUnits,
  state,
  update,
} from "./state.js";

const SLACK = 5; // pixels that a click may slip
const pressed = new Map();
let travelled = 0;
let loop = null; // the points of the lasso, while it is drawn

function placeOf(event) {
  const { left, top } = byId("frame").getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

// Between the dots of the grid view, the pointer is on a unit.
function targetOf(event) {
  const place = placeOf(event);
  const hovered = rowAt(place, hasCells() ? 2 : 12);
  if (hovered !== null) return { hovered, cursor: unitOfRow[hovered] };
  return { hovered, cursor: hasCells() ? unitAt(place) : null };
}

const leave = () => update({ cursor: null, hovered: null });

function showLoop() {
  byId("loop").setAttribute("d", loop ? `M${loop.map(point).join("L")}Z` : "");
}

function press(event) {
  if (event.button) return;
  const isLasso = event.shiftKey || byId("lasso").getAttribute("aria-pressed") === "true";
  loop = isLasso && !pressed.size ? [placeOf(event)] : null;
  travelled = pressed.size ? Infinity : 0;
  pressed.set(event.pointerId, placeOf(event));
  byId("frame").setPointerCapture(event.pointerId);
}

function move(event) {
  const now = placeOf(event);
  const before = pressed.get(event.pointerId);
  if (!before) return update(targetOf(event));
  const other = [...pressed.values()].find((place) => place !== before);
  pressed.set(event.pointerId, now);
  travelled += Math.hypot(now[0] - before[0], now[1] - before[1]);
  if (travelled <= SLACK) return;
  leave();
  loop?.push(now);
  showLoop();
  if (loop) return;
  pan((now[0] - before[0]) / pressed.size, (now[1] - before[1]) / pressed.size);
  const gap = ([x, y]) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
  if (other) zoom(gap(now) / gap(before), [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
}

function release(event) {
  const drawnLoop = loop;
  loop = null;
  showLoop();
  if (!pressed.delete(event.pointerId) || event.type === "pointercancel") return;
  if (travelled > SLACK) return drawnLoop && selectRows(rowsInside(drawnLoop), isAdding(event));
  const target = targetOf(event);
  if (target.cursor === null) update(NO_SELECTION);
  else if (target.hovered === null || (isAdding(event) && state.units.size))
    selectUnits([target.cursor], isAdding(event));
  else if (isAdding(event))
    selectRows([...(state.item === null ? [] : [state.item]), target.hovered], true);
  else selectItem(target.hovered);
  update(target);
}

function turn(event) {
  // In a notebook the wheel scrolls past the map, until the map is clicked.
  if (window !== window.parent && !event.ctrlKey && document.activeElement !== byId("frame"))
    return;
  if (event.deltaY > 0 && !event.ctrlKey && camera.scale === camera.fitted) return;
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
  leave();
  zoom(Math.exp(-pixels / 400), placeOf(event));
}

export function listenToPointer() {
  const frame = byId("frame");
  frame.addEventListener("pointerdown", press);
  frame.addEventListener("pointermove", move);
  frame.addEventListener("pointerup", release);
  frame.addEventListener("pointercancel", release);
  frame.addEventListener("pointerleave", (event) => event.pointerType === "touch" || leave());
  frame.addEventListener("wheel", turn, { passive: false });
}
