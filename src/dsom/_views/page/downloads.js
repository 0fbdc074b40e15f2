// The selection as CSV, and the view as SVG.
import { camera, unitsInView } from "./camera.js";
import { colouring, grouping } from "./colouring.js";
import { map } from "./data.js";
import { byId, html, svg } from "./dom.js";
import { discs, isDense } from "./dots.js";
import { barOf } from "./legend.js";
import { ground, notes, overlay } from "./picture.js";
import { hasCells } from "./places.js";
import { BY_CLUSTER, state } from "./state.js";
import { columns, sortedRows } from "./table.js";
import { ems, FONT, shorten } from "./text.js";

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const [KEY_TYPE, KEY_LINE, BAR] = [13, 20, 200];

function save(name, type, parts) {
  const href = URL.createObjectURL(new Blob(parts, { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// An apostrophe keeps a spreadsheet from running the text as a formula.
function csvCell(text) {
  const safe = /^\s*[=+\-@]|^[\t\r]/.test(text) && !NUMBER.test(text) ? `'${text}` : text;
  return /[",;\s]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

export function saveCsv() {
  const line = (texts) => `${texts.map(csvCell).join(",")}\r\n`;
  const shown = columns();
  const rows = Array.from(sortedRows(), (row) =>
    line(shown.map(({ values, code }) => values[code(row)])),
  );
  // Excel reads UTF-8 only after a byte order mark.
  save("selection.csv", "text/csv", ["\ufeff", line(shown.map(({ name }) => name)), rows.join("")]);
}

function keyLines() {
  const { names } = grouping();
  const { title, swatches, scale, marks, nProper } = colouring();
  const room = barOf(colouring()).length ? [{ name: "" }, { name: "" }] : [];
  const name = scale?.remark ? `${title} (${scale.remark})` : title;
  const lines = [{ name, bold: true }, ...room, ...swatches.slice(scale && !marks ? nProper : 0)];
  if (names.length > 1 && state.colouring !== BY_CLUSTER) {
    lines.push({ name: "" }, { name: "Clusters", bold: true }, ...names.map((name) => ({ name })));
  }
  lines.push(...["", ...notes()].map((name) => ({ name })));
  return lines.map((line) => ({ ...line, name: shorten(line.name, 28) }));
}

function drawBar() {
  const [colours, left, top] = [barOf(colouring()), camera.width + 20, 2 * KEY_LINE];
  const width = BAR / colours.length;
  const steps = colours.map((fill, k) =>
    svg("rect", { x: left + k * width, y: top, width: width + 0.5, height: KEY_TYPE, fill }),
  );
  const ticks = (colours.length ? colouring().scale.ticks : []).map(([place, text]) =>
    svg("text", { x: left + place * BAR, y: top + 2.1 * KEY_TYPE, "text-anchor": "middle" }, text),
  );
  return [...steps, ...ticks];
}

// Very many would make a file that no editor opens, so they go in as a picture.
function drawDots() {
  const { width, height } = camera;
  if (isDense()) return svg("image", { width, height, href: byId("dots").toDataURL() });
  const circles = discs().map(({ x, y, r, colour }) =>
    svg("circle", { cx: x.toFixed(1), cy: y.toFixed(1), r: r.toFixed(1), fill: colour }),
  );
  return svg("g", { class: "dots" }, circles);
}

export function saveSvg() {
  const [lines, units] = [keyLines(), unitsInView(0)];
  const key = lines.flatMap(({ name, colour, bold }, row) => {
    const [x, y] = [camera.width + 10, KEY_LINE * (row + 1.5)];
    const text = svg(
      "text",
      { x: colour ? x + KEY_LINE : x, y, "font-weight": bold ? "bold" : "normal" },
      name,
    );
    return colour
      ? [svg("rect", { x, y: y - 11, width: KEY_TYPE, height: KEY_TYPE, fill: colour }), text]
      : [text];
  });
  const width = Math.ceil(
    camera.width + 50 + Math.max(BAR, ...lines.map(({ name }) => 1.1 * KEY_TYPE * ems(name))),
  );
  const height = Math.max(camera.height, KEY_LINE * (lines.length + 2));
  const drawing = svg(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT },
    svg("rect", { width, height, fill: "#fff" }),
    svg(
      "svg",
      { width: camera.width, height: camera.height },
      hasCells() ? ground(units) : [],
      drawDots(),
      overlay(units),
    ),
    svg("g", { "font-size": KEY_TYPE, fill: map.colours.ink }, key, drawBar()),
  );
  save("view.svg", "image/svg+xml", [new XMLSerializer().serializeToString(drawing)]);
}
