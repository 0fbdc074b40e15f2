// The items, on a canvas. Few are discs; many are pixels, the more opaque the more they are.
import { camera, toScreen } from "./camera.js";
import { inks } from "./colouring.js";
import { items, map, unitOfRow } from "./data.js";
import { byId } from "./dom.js";
import { placeOfRow, STEP } from "./places.js";
import { litRows } from "./selection.js";
import { state } from "./state.js";

export const MOST_DISCS = 12_000;
const [MOST_IN_MOTION, MOST_DISCS_IN_MOTION] = [80_000, 4000];
const FADED = "#d5d9df";
const nRows = unitOfRow.length;
// The rows that were drawn last, and their places in the frame.
export const drawn = {
  count: 0,
  rows: new Uint32Array(nRows),
  x: new Float32Array(nRows),
  y: new Float32Array(nRows),
};
let pixels = null;

export function radius() {
  const [grid, free] = map.diameters;
  return Math.min(Math.max(((grid + state.blend * (free - grid)) * camera.scale) / 2, 0.6), 6);
}

export const radiusOf = (row) => radius() * (items.radii ? items.radii[row] / 32 : 1);

function findVisible(stride) {
  const [[grid, free], t, margin] = [items.places, state.blend, 8];
  const [x0, y0] = toScreen(map.bounds[0]);
  const [across, down] = STEP.map((step) => step * camera.scale);
  const [right, bottom] = [camera.width + margin, camera.height + margin];
  let count = 0;
  for (let row = 0; row < nRows; row += stride) {
    const x = x0 + across * (grid[row] + t * (free[row] - grid[row]));
    const y = y0 + down * (grid[nRows + row] + t * (free[nRows + row] - grid[nRows + row]));
    if (x < -margin || y < -margin || x > right || y > bottom) continue;
    drawn.rows[count] = row;
    drawn.x[count] = x;
    drawn.y[count++] = y;
  }
  drawn.count = count;
}

// Faded dots lie lowest, then grey ones. Otherwise chance decides, and not the order of the rows.
function heights() {
  const [lit, { ofRows, nProper }] = [litRows(), inks()];
  return (row) =>
    lit && !lit.flags[row]
      ? 1
      : 2 + (Math.imul(row, 0x9e3779b1) >>> 26) + 64 * (ofRows[row] < nProper);
}

// The visible dots, from the lowest up.
export function discs(keep = () => true) {
  const [lit, { palette, ofRows }, heightOf] = [litRows(), inks(), heights()];
  const found = [];
  for (let k = 0; k < drawn.count; k++) {
    const row = drawn.rows[k];
    if (!keep(row)) continue;
    const isLit = !lit || lit.flags[row];
    const least = lit && isLit && lit.count < 1000 ? 3 : 0;
    const [colour, r] = [isLit ? palette[ofRows[row]] : FADED, Math.max(radiusOf(row), least)];
    found.push({ x: drawn.x[k], y: drawn.y[k], r, colour, height: heightOf(row) });
  }
  return found.sort((a, b) => a.height - b.height);
}

function paintDiscs(pen, found) {
  pen.strokeStyle = "#fff";
  for (const { x, y, r, colour } of found) {
    pen.beginPath();
    pen.arc(x, y, r, 0, 2 * Math.PI);
    pen.fillStyle = colour;
    pen.fill();
    pen.lineWidth = r / 7;
    if (r > 2) pen.stroke();
  }
}

// As a pixel of an image, without its alpha.
const asPixel = (colour) => Number.parseInt(colour.match(/\w\w/g).reverse().join(""), 16);

function paintDensity(pen, ratio, stride) {
  const { width, height } = pen.canvas;
  if (pixels?.image.width !== width || pixels.image.height !== height) {
    const [image, size] = [pen.createImageData(width, height), width * height];
    pixels = { image, counts: new Float32Array(size), tops: new Uint8Array(size) };
  }
  const { image, counts, tops } = pixels;
  const colours = new Uint32Array(image.data.buffer).fill(0);
  counts.fill(0);
  tops.fill(0);
  const [{ palette, ofRows }, heightOf, faded] = [inks(), heights(), asPixel(FADED)];
  const shades = Uint32Array.from(palette, asPixel);
  const least = 6 * drawn.count < width * height ? 2 : 1;
  const side = Math.min(Math.max(Math.round(1.8 * radius() * ratio * Math.sqrt(stride)), least), 4);
  let [covered, total] = [0, 0];
  for (let k = 0; k < drawn.count; k++) {
    const row = drawn.rows[k];
    const left = Math.round(ratio * drawn.x[k] - side / 2);
    const top = Math.round(ratio * drawn.y[k] - side / 2);
    if (left < 0 || top < 0 || left + side > width || top + side > height) continue;
    const level = heightOf(row);
    const weight = items.radii ? (items.radii[row] / 32) ** 2 : 1;
    for (let line = top * width + left; line < (top + side) * width; line += width) {
      for (let at = line; at < line + side; at++) {
        covered += !tops[at];
        total += weight;
        counts[at] += weight;
        if (level <= tops[at]) continue;
        tops[at] = level;
        colours[at] = level === 1 ? faded : shades[ofRows[row]];
      }
    }
  }
  // A pixel with the usual number of dots is three quarters opaque.
  const usual = total / Math.max(covered, 1);
  for (let at = 0; at < colours.length; at++)
    if (tops[at]) colours[at] |= (255 * (1 - 0.75 / (1 + (2 * counts[at]) / usual))) << 24;
  pen.putImageData(image, 0, 0);
}

export const isDense = () => drawn.count > MOST_DISCS;

// In motion, a million dots are thinned out, so that each frame is quick.
export function drawDots(inMotion) {
  const canvas = byId("dots");
  let stride = inMotion ? Math.ceil(nRows / MOST_IN_MOTION) : 1;
  findVisible(stride);
  if (stride > 1 && drawn.count * stride < MOST_IN_MOTION) {
    stride = 1;
    findVisible(stride);
  }
  const asPixels = drawn.count > (inMotion ? MOST_DISCS_IN_MOTION : MOST_DISCS);
  const ratio = asPixels && inMotion ? 1 : Math.min(window.devicePixelRatio, 2);
  const [width, height] = [camera.width, camera.height].map((side) => Math.ceil(ratio * side) || 1);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, camera.width, camera.height);
  if (!asPixels) return paintDiscs(pen, discs());
  paintDensity(pen, ratio, stride);
  const lit = litRows();
  if (lit?.count < MOST_DISCS_IN_MOTION)
    paintDiscs(
      pen,
      discs((row) => lit.flags[row]),
    );
}

// The row whose dot is nearest to a point of the frame, within so many pixels of its rim; or null.
export function rowAt([x, y], slack) {
  let [nearest, least] = [null, Infinity];
  for (let k = 0; k < drawn.count; k++) {
    const square = (drawn.x[k] - x) ** 2 + (drawn.y[k] - y) ** 2;
    if (square < least) [nearest, least] = [drawn.rows[k], square];
  }
  return nearest !== null && Math.sqrt(least) <= radiusOf(nearest) + slack ? nearest : null;
}

// The rows inside a loop of points.
export function rowsInside(loop) {
  const pen = new OffscreenCanvas(camera.width, camera.height).getContext("2d");
  for (const point of loop) pen.lineTo(...point);
  pen.fill("evenodd");
  const { data, width, height } = pen.getImageData(0, 0, camera.width, camera.height);
  return drawn.rows.subarray(0, drawn.count).filter((_, k) => {
    const [x, y] = [Math.floor(drawn.x[k]), Math.floor(drawn.y[k])];
    return x >= 0 && x < width && y < height && data[4 * (y * width + x) + 3] > 127;
  });
}

export const rowOnScreen = (row) => toScreen(placeOfRow(row));
