// Cells and their walls, with one path for each colour so that large maps stay quick.
import { camera, toScreen } from "./camera.js";
import { colouring } from "./colouring.js";
import { map } from "./data.js";
import { svg } from "./dom.js";

const tenths = (value) => Math.round(10 * value) / 10;
export const point = ([x, y]) => `${tenths(x)} ${tenths(y)}`;

function gathered(attribute, collect) {
  const paths = new Map();
  collect((value, path) => paths.set(value, (paths.get(value) ?? "") + path));
  return [...paths].map(([value, d]) => svg("path", { [attribute]: value, d }));
}

export function cellPath(unit) {
  const [x, y] = map.centres[unit];
  return `M${map.corners.map(([dx, dy]) => point(toScreen([x + dx, y + dy]))).join("L")}Z`;
}

export function drawCells(units) {
  const { tints, leading } = colouring();
  const plain = (unit) => (map.sizes[unit] ? map.colours.mixed : map.colours.empty);
  const paths = gathered("fill", (add) => {
    for (const unit of units) add(tints[leading[unit]] ?? plain(unit), cellPath(unit));
  });
  return svg(
    "g",
    {
      class: "cells",
      stroke: "#fff",
      "stroke-width": (camera.scale > 30) * Math.min(0.03 * camera.scale, 2),
    },
    paths,
  );
}

// ``widthOf`` takes a wall and the units on its sides, of which the second is -1 at the map's edge.
export function drawWalls(name, stroke, units, widthOf) {
  const seen = new Set(units);
  const paths = gathered("stroke-width", (add) => {
    for (let wall = 0; wall < map.ridges.length; wall++) {
      const [one, other] = [map.sides[2 * wall], map.sides[2 * wall + 1]];
      const width = (seen.has(one) || seen.has(other)) && tenths(widthOf(wall, one, other));
      if (!width) continue;
      const [x, y] = map.centres[one];
      const end = (k) => point(toScreen([x + map.walls[k] / 1000, y + map.walls[k + 1] / 1000]));
      add(width, `M${end(4 * wall)}L${end(4 * wall + 2)}`);
    }
  });
  return svg("g", { class: name, stroke, fill: "none", "stroke-linecap": "round" }, paths);
}

export function drawLinks() {
  const d = map.links
    .map((ends) => `M${ends.map((end) => point(toScreen(end))).join("L")}`)
    .join("");
  return svg("path", { class: "links", d, stroke: map.colours.missing, "stroke-width": 2 });
}
