// Names of items where there is room, and the numbers of clusters.
import { camera, toScreen } from "./camera.js";
import { grouping } from "./colouring.js";
import { allUnits, clusters, items, labelOf, map } from "./data.js";
import { byId, svg } from "./dom.js";
import { drawn, radius, rowOnScreen } from "./dots.js";
import { placeIn, placeOfUnit } from "./places.js";
import { litRows, selectedRows } from "./selection.js";
import { state } from "./state.js";
import { ems, shorten } from "./text.js";

const SIZE = 11; // pixels
const GRAIN = 3; // of the record of what is covered
const [FEW_DOTS, FEW_CHOSEN] = [600, 40];
const [DOT, TEXT] = [1, 2];
const SIDES = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
];
const [head, tail] = map.sharedEnds;
// A unit's first row is its prototype.
const prototypes = allUnits
  .filter((unit) => items.starts[unit] < items.starts[unit + 1])
  .sort((a, b) => map.sizes[b] - map.sizes[a])
  .map((unit) => items.starts[unit]);

const written = (text, [x, y], size) =>
  svg("text", { x, y: y + 0.35 * size, "font-size": size }, text);

function trimmed(label) {
  const start = label.startsWith(head) ? head.length : 0;
  return label.slice(start, label.length - (label.endsWith(tail) ? tail.length : 0)) || label;
}

function newSheet() {
  const [width, height] = [camera.width, camera.height].map((side) => Math.ceil(side / GRAIN) + 1);
  const covered = new Uint8Array(width * height);
  const visit = ([x, y], [across, down], action) => {
    const [left, right] = [x - across, x + across].map((end) => Math.round(end / GRAIN));
    const [top, bottom] = [y - down, y + down].map((end) => Math.round(end / GRAIN));
    for (let row = Math.max(top, 0); row <= Math.min(bottom, height - 1); row++)
      for (let k = Math.max(left, 0); k <= Math.min(right, width - 1); k++) action(row * width + k);
  };
  return {
    cover: (middle, half, kind) =>
      visit(middle, half, (at) => {
        covered[at] |= kind;
      }),
    under(middle, half) {
      const isInside = [camera.width, camera.height].every(
        (side, axis) => Math.abs(middle[axis] - side / 2) + half[axis] < side / 2,
      );
      let found = isInside ? 0 : TEXT;
      visit(middle, half, (at) => {
        found |= covered[at];
      });
      return found;
    },
  };
}

// Beside its dot. ``gap`` keeps other labels away; without one, it may cover no dot.
function label(sheet, name, [x, y], gap) {
  if (sheet.under([x, y], [0, 0]) & TEXT) return [];
  const text = shorten(trimmed(name), 12);
  const half = [(ems(text) * SIZE) / 2, SIZE / 2];
  const clear = Math.max(radius(), 3) + GRAIN;
  const spots = SIDES.map(([dx, dy]) => [x + dx * (half[0] + clear), y + dy * (half[1] + clear)]);
  const spot =
    spots.find((middle) => !sheet.under(middle, half)) ??
    (gap && spots.find((middle) => sheet.under(middle, half) < TEXT));
  if (!spot) return [];
  sheet.cover(
    spot,
    half.map((reach) => reach + gap),
    TEXT,
  );
  return [written(text, spot, SIZE)];
}

// What is chosen comes first, then the prototypes of the largest units, then any other item.
export function itemLabels() {
  const [sheet, lit, areFew] = [newSheet(), litRows(), drawn.count <= FEW_DOTS];
  for (const [, place] of badgePlaces()) sheet.cover(place, [SIZE + 1, SIZE + 1], TEXT);
  const reach = Math.max(radius() - 1, 0);
  for (let k = 0; areFew && k < drawn.count; k++)
    sheet.cover([drawn.x[k], drawn.y[k]], [reach, reach], DOT);
  const labelRows = (rows, gap) =>
    rows.flatMap((row) => label(sheet, labelOf(row), rowOnScreen(row), gap));
  const texts = (map.new?.names.length <= FEW_CHOSEN ? map.new.names : []).flatMap((name, k) =>
    label(sheet, name, toScreen(placeIn(map.new.places, k)), 1),
  );
  if (lit?.count <= FEW_CHOSEN) return [...texts, ...labelRows([...selectedRows()], 1)];
  if (!byId("labels").checked) return texts;
  const others = areFew ? drawn.rows.subarray(0, drawn.count) : [];
  const rows = [...new Set([...prototypes, ...others])].filter((row) => !lit || lit.flags[row]);
  return [...texts, ...labelRows(rows, areFew ? 0 : camera.scale > 40 ? 4 : 2 * SIZE)];
}

export function badge(number, [cx, cy], size) {
  const [fill, ink] = clusters.note ? ["#fff", map.colours.ink] : [map.colours.ink, "#fff"];
  const r = size * (number < 10 ? 0.72 : 0.88);
  return svg(
    "g",
    { class: "badge", fill: ink, "text-anchor": "middle" },
    svg("circle", { cx, cy, r, fill, stroke: map.colours.other }),
    written(number, [cx, cy], size),
  );
}

const badgeSize = () => Math.min(Math.max(0.17 * camera.scale, 10), 13);

// The number and the place of each patch that is large enough to have one.
function badgePlaces() {
  const { patches, areas, groups, names } = grouping();
  if (names.length < 2) return [];
  const room = state.view ? 1e-3 : (camera.scale / badgeSize()) ** 2;
  return [...patches]
    .filter((_, k) => areas[k] * room >= 1)
    .map((unit) => [groups[unit], toScreen(placeOfUnit(unit, map.badge))]);
}

export const clusterBadges = () =>
  badgePlaces().map(([number, place]) => badge(number, place, badgeSize()));
