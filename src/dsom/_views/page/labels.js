// Captions and the numbers of clusters, never too small to read. `lettering.py` does the same.
import { camera, toScreen } from "./camera.js";
import { grouping } from "./colouring.js";
import { allUnits, map } from "./data.js";
import { svg } from "./dom.js";
import { ems, shorten } from "./text.js";

const SMALLEST_TYPE = 10; // pixels
const LARGEST_TYPE = 17;
const LEADING = 1.15;
const bySize = allUnits
  .filter((unit) => map.captions[unit]?.[0].length)
  .sort((a, b) => map.sizes[b] - map.sizes[a]);

export const hasRoom = () => map.type.size * camera.scale >= 0.72 * SMALLEST_TYPE;

const written = (text, [x, y], size) =>
  svg("text", { x, y: y + 0.35 * size, "font-size": size }, text);

export function everyCaption(units) {
  return units.flatMap((unit) => {
    const [full, share] = map.captions[unit];
    const size = Math.min(Math.max(share * camera.scale, SMALLEST_TYPE), LARGEST_TYPE);
    const most = Math.max(1, Math.round((map.type.band * camera.scale) / size / LEADING));
    const lines = [...full.slice(0, most - 1), full.slice(most - 1).join(" ")].filter(Boolean);
    const [x, y] = toScreen([map.centres[unit][0], map.centres[unit][1] + map.type.y]);
    return lines.map((line, row) =>
      written(
        shorten(line, (0.96 * camera.scale) / size),
        [x, y + LEADING * size * (row - (lines.length - 1) / 2)],
        size,
      ),
    );
  });
}

// Those of the largest units, far enough apart to leave the map in view.
export function someCaptions(units) {
  const size = SMALLEST_TYPE + 1;
  const seen = new Set(units);
  const taken = [];
  const badges = badgePlaces();
  return bySize.flatMap((unit) => {
    const [x, y] = toScreen(map.centres[unit]);
    if (
      !seen.has(unit) ||
      taken.some(([u, v]) => Math.abs(u - x) < 9.5 * size && Math.abs(v - y) < 5 * size)
    )
      return [];
    const text = shorten(map.captions[unit][0].join(" "), 8);
    const width = (ems(text) + 0.4) * size;
    if (Math.min(Math.abs(x), Math.abs(camera.width - x)) < width / 2) return [];
    const top = y + 0.3 * camera.scale;
    const covers = ([, [u, v]]) =>
      Math.abs(u - x) < width / 2 + size && Math.abs(v - top - 0.6 * size) < 1.5 * size;
    if (badges.some(covers)) return [];
    taken.push([x, y]);
    const plate = svg("rect", {
      x: x - width / 2,
      y: top,
      width,
      height: 1.2 * size,
      rx: 3,
      fill: "#fff",
      opacity: 0.85,
    });
    return [plate, written(text, [x, top + 0.6 * size], size)];
  });
}

export function badge(number, [cx, cy], size, fill = map.colours.ink) {
  const circle = svg("circle", { cx, cy, r: size * (number < 10 ? 0.72 : 0.88), fill });
  return svg(
    "g",
    { class: "badge", fill: "#fff", "text-anchor": "middle" },
    circle,
    written(number, [cx, cy], size),
  );
}

const badgeSize = () => Math.min(Math.max(0.17 * camera.scale, SMALLEST_TYPE), 14);

// The number and the place of each patch that is large enough to have one.
function badgePlaces() {
  const { patches, areas, groups, names } = grouping();
  if (names.length < 2) return [];
  const [dx, dy] = map.badge.offset;
  return [...patches]
    .filter((_, k) => areas[k] * (camera.scale / badgeSize()) ** 2 >= map.badge.room)
    .map((unit) => [
      groups[unit],
      toScreen([map.centres[unit][0] + dx, map.centres[unit][1] + dy]),
    ]);
}

export const clusterBadges = () =>
  badgePlaces().map(([number, place]) => badge(number, place, badgeSize()));
