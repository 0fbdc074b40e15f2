// Mouse and touch on the map.
import { camera, pan, unitAt, zoom } from "./camera.js";
import { byId } from "./dom.js";
import { isAdding, NO_SELECTION, selectUnits, state, update } from "./state.js";

const SLACK = 5; // pixels that a click may slip
const pressed = new Map();
let travelled = 0;

function placeOf(event) {
  const { left, top } = byId("frame").getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

function hover(cursor) {
  if (cursor !== state.cursor) update({ cursor });
}

function press(event) {
  if (event.button) return;
  travelled = pressed.size ? Infinity : 0;
  pressed.set(event.pointerId, placeOf(event));
  byId("frame").setPointerCapture(event.pointerId);
}

function move(event) {
  const now = placeOf(event);
  const before = pressed.get(event.pointerId);
  if (!before) return hover(unitAt(now));
  const other = [...pressed.values()].find((place) => place !== before);
  pressed.set(event.pointerId, now);
  travelled += Math.hypot(now[0] - before[0], now[1] - before[1]);
  if (travelled <= SLACK) return;
  hover(null);
  pan((now[0] - before[0]) / pressed.size, (now[1] - before[1]) / pressed.size);
  const gap = ([x, y]) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
  if (other) zoom(gap(now) / gap(before), [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
}

function release(event) {
  if (!pressed.delete(event.pointerId) || travelled > SLACK || event.type === "pointercancel")
    return;
  const unit = unitAt(placeOf(event));
  if (unit === null) update(NO_SELECTION);
  else selectUnits([unit], isAdding(event));
  hover(unit);
}

function turn(event) {
  // In a notebook the wheel scrolls past the map, until the map is clicked.
  if (window !== window.parent && !event.ctrlKey && document.activeElement !== byId("frame"))
    return;
  if (event.deltaY > 0 && !event.ctrlKey && camera.scale === camera.fitted) return;
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
  hover(null);
  zoom(Math.exp(-pixels / 400), placeOf(event));
}

export function listenToPointer() {
  const frame = byId("frame");
  frame.addEventListener("pointerdown", press);
  frame.addEventListener("pointermove", move);
  frame.addEventListener("pointerup", release);
  frame.addEventListener("pointercancel", release);
  frame.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hover(null));
  frame.addEventListener("wheel", turn, { passive: false });
}
