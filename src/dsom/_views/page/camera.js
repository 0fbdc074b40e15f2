// Which part of the map is in view. A scale is the width of a cell in pixels.
import { allUnits, map } from "./data.js";
import { byId } from "./dom.js";
import { update } from "./state.js";

const PADDING = 12;
const LARGEST_FITTED = 170;
// Close enough to tell any two dots apart.
const LARGEST_SCALE = Math.max(340, 60 / Math.min(...map.diameters));
const [[left, top], [right, bottom]] = map.bounds;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const aspect = (bottom - top) / (right - left);
export const camera = { x: 0, y: 0, scale: 0, fitted: 0, width: 0, height: 0 };
export const toScreen = ([x, y]) => [camera.x + camera.scale * x, camera.y + camera.scale * y];

// A map smaller than the frame is centred, and a larger one cannot be dragged out of it.
function held(offset, low, high, size) {
  const [least, most] = [
    size - 3 * PADDING - high * camera.scale,
    3 * PADDING - low * camera.scale,
  ];
  return least > most || camera.scale === camera.fitted
    ? (least + most) / 2
    : clamp(offset, least, most);
}

export function pan(dx, dy) {
  camera.x = held(camera.x + dx, left, right, camera.width);
  camera.y = held(camera.y + dy, top, bottom, camera.height);
  update({ camera: { ...camera } });
}

export function zoom(factor, [x, y] = [camera.width / 2, camera.height / 2]) {
  const before = camera.scale;
  camera.scale = clamp(before * factor, camera.fitted, LARGEST_SCALE);
  const growth = camera.scale / before - 1;
  pan((camera.x - x) * growth, (camera.y - y) * growth);
}

export function fit() {
  camera.scale = camera.fitted;
  pan(0, 0);
}

export function measureFrame() {
  const whole = camera.scale === camera.fitted;
  const { clientWidth: width, clientHeight: height } = byId("frame");
  const fitted = Math.min(
    (width - 2 * PADDING) / (right - left),
    (height - 2 * PADDING) / (bottom - top),
  );
  Object.assign(camera, { width, height, fitted: clamp(fitted, 0.01, LARGEST_FITTED) });
  if (whole) fit();
  else zoom(1);
}

export function reveal(place) {
  const [x, y] = toScreen(place);
  const margin = Math.min(0.6 * camera.scale, camera.width / 3, camera.height / 3);
  pan(clamp(x, margin, camera.width - margin) - x, clamp(y, margin, camera.height - margin) - y);
}

// The unit under a point of the frame, or null.
export function unitAt([x, y]) {
  let [nearest, least] = [null, Infinity];
  for (const unit of allUnits) {
    const [u, v] = toScreen(map.centres[unit]);
    const distance = Math.hypot(u - x, v - y);
    if (distance < least) [nearest, least] = [unit, distance];
  }
  return least <= Math.hypot(...map.corners[0]) * camera.scale ? nearest : null;
}

// ``beyond`` is how far past the frame to look, as a share of its size.
export function unitsInView(beyond) {
  const near = (place, size) => Math.abs(place - size / 2) < size * (0.5 + beyond) + camera.scale;
  return allUnits.filter((unit) => {
    const [x, y] = toScreen(map.centres[unit]);
    return near(x, camera.width) && near(y, camera.height);
  });
}
