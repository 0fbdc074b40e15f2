// The map as a whole: cells, dots, and what lies over them. While it is moved, the dots are drawn
// anew and the other two sheets are stretched; at rest all are redrawn.
import { camera, toScreen, unitsInView } from "./camera.js";
import { colouring, grouping } from "./colouring.js";
import { allUnits, clusters, data, map } from "./data.js";
import { byId, svg } from "./dom.js";
import { drawDots, isDense, radiusOf, rowOnScreen } from "./dots.js";
import { clusterBadges, itemLabels } from "./labels.js";
import { hasCells, isMoving, placeIn, placeOfUnit } from "./places.js";
import { neighboursOf } from "./selection.js";
import { cellPath, drawCells, drawLinks, drawWalls, point } from "./shapes.js";
import { state } from "./state.js";

const REST = 90; // milliseconds
const BEYOND = 0.4; // of the frame, drawn on each side so that dragging uncovers no gap
const ROOM_FOR_A_MOLECULE = 85; // pixels
export const HIGHLIGHT = "#0b63ce";
let drawnAt = null;
let timer;
let frame;

const line = (share, least, most) => Math.min(Math.max(share * camera.scale, least), most);
const showsMolecules = () =>
  data.structures.length &&
  byId("labels").checked &&
  hasCells() &&
  camera.scale >= ROOM_FOR_A_MOLECULE;

export function notes() {
  const more = {
    "Brown walls: ridges": byId("ridges").checked && !state.view,
    "Paler where the dots are fewer": isDense(),
    "▲ ▼ More or fewer than by chance": colouring().marks,
    "◇ New items": map.new,
  };
  return [...map.notes[state.view], ...Object.keys(more).filter((note) => more[note])];
}

function drawSelection(units) {
  const style = {
    class: "selected",
    stroke: HIGHLIGHT,
    fill: "none",
    "stroke-width": line(0.06, 2.5, 4),
  };
  const chosen = units.filter((unit) => state.units.has(unit));
  if (map.links.length || chosen.length < 2)
    return svg("path", { ...style, d: chosen.map(cellPath).join("") });
  const parts = (_, one, other) =>
    (state.units.has(one) !== state.units.has(other)) * style["stroke-width"];
  return drawWalls("selected", HIGHLIGHT, units, parts);
}

function drawNeighbours(row) {
  const [from, style] = [
    rowOnScreen(row),
    { class: "neighbours", stroke: HIGHLIGHT, fill: "none" },
  ];
  const d = neighboursOf(row).map((other) => `M${point(from)}L${point(rowOnScreen(other))}`);
  const ring = svg("circle", { cx: from[0], cy: from[1], r: radiusOf(row) + 4, "stroke-width": 2 });
  return svg("g", style, svg("path", { d: d.join(""), opacity: 0.6 }), ring);
}

function drawMolecules(units) {
  const side = 0.88 * camera.scale;
  return units
    .filter((unit) => map.sizes[unit])
    .map((unit) => {
      const [x, y] = toScreen(map.centres[unit]).map((middle) => middle - side / 2);
      return svg("image", { x, y, width: side, height: side, href: data.structures[unit] });
    });
}

// Triangles for units beyond chance, and diamonds for new items.
function drawMarks() {
  const [{ marks }, r] = [colouring(), line(0.14, 4, 8)];
  const triangles = allUnits
    .filter((unit) => marks?.[unit])
    .map((unit) => {
      const [x, y] = toScreen(placeOfUnit(unit, [-map.badge[0], map.badge[1]]));
      return `M${point([x, y - marks[unit] * r])}l${r} ${1.7 * marks[unit] * r}h${-2 * r}z`;
    });
  const diamonds = (map.new?.names ?? []).map(
    (_, k) => `M${point(toScreen(placeIn(map.new.places, k)))}m0 -6l6 6l-6 6l-6 -6z`,
  );
  return [
    svg("path", { class: "marks", d: triangles.join(""), fill: map.colours.ink, stroke: "#fff" }),
    svg("path", {
      class: "new",
      d: diamonds.join(""),
      fill: "#fff",
      stroke: map.colours.ink,
      "stroke-width": 1.5,
    }),
  ];
}

export function ground(units) {
  const { groups, names } = grouping();
  const parts = [drawLinks(), drawCells(units)];
  if (byId("ridges").checked) {
    const width = (wall) => (map.ridges[wall] / 100) * line(0.13, 2, 10);
    parts.push(drawWalls("ridges", map.colours.ridge, units, width));
  }
  if (names.length > 1) {
    const [ink, bold] = clusters.note
      ? [map.colours.other, 1]
      : [map.colours.ink, line(0.03, 1.1, 2.5)];
    const width = (_, one, other) => (other >= 0 && groups[one] !== groups[other]) * bold;
    parts.push(drawWalls("outlines", ink, units, width));
  }
  return parts;
}

export function overlay(units) {
  if (isMoving()) return [];
  const halo = {
    stroke: "#fff",
    "stroke-width": 3,
    "stroke-opacity": 0.8,
    "paint-order": "stroke",
  };
  const style = {
    class: "captions",
    fill: map.colours.ink,
    "text-anchor": "middle",
    "stroke-linejoin": "round",
    ...halo,
  };
  return [
    ...(hasCells() ? [drawSelection(units)] : []),
    ...(state.item === null ? [] : [drawNeighbours(state.item)]),
    ...drawMarks(),
    ...(showsMolecules() ? drawMolecules(units) : [svg("g", style, itemLabels())]),
    ...clusterBadges(),
  ];
}

const isStretched = () => byId("map").style.transform !== "";

function stretch(transform) {
  for (const id of ["map", "overlay"]) byId(id).style.transform = transform;
}

export function redrawMap() {
  clearTimeout(timer);
  drawnAt = { ...camera };
  stretch("");
  byId("map").replaceChildren(...ground(unitsInView(BEYOND)));
  redrawItems();
}

export function redrawItems() {
  if (isStretched()) return redrawMap();
  cancelAnimationFrame(frame);
  drawDots(isMoving());
  byId("map").style.opacity = Math.max(0, 1 - 2 * state.blend);
  const cursor = svg("path", { id: "cursor", fill: "none", stroke: map.colours.ink });
  byId("overlay").replaceChildren(...overlay(unitsInView(BEYOND)), cursor);
  if (!isMoving()) byId("notes").textContent = notes().join(" · ");
  markCursor();
}

export function markCursor() {
  const ring = (centre, r) => `M${point(centre)}m${-r} 0a${r} ${r} 0 1 0 0 -0.01`;
  const { cursor, hovered } = state;
  let d = hovered === null ? "" : ring(rowOnScreen(hovered), radiusOf(hovered) + 2.5);
  if (cursor !== null && hasCells()) d += cellPath(cursor);
  else if (cursor !== null && !d) d = ring(toScreen(placeOfUnit(cursor)), 10);
  byId("cursor")?.setAttribute("d", isStretched() ? "" : d);
}

export function followCamera() {
  byId("frame").classList.toggle("zoomed", camera.scale > camera.fitted);
  const isResized = ["fitted", "width", "height"].some((key) => drawnAt?.[key] !== camera[key]);
  if (isResized) return redrawMap();
  const growth = camera.scale / drawnAt.scale;
  const shift = [camera.x - growth * drawnAt.x, camera.y - growth * drawnAt.y];
  if (growth === 1 && Math.hypot(...shift) < 0.01 && !isStretched()) return;
  stretch(`matrix(${growth}, 0, 0, ${growth}, ${shift})`);
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => drawDots(true));
  clearTimeout(timer);
  timer = setTimeout(redrawMap, REST);
}
