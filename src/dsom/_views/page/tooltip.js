// A summary of the item or the unit under the cursor.
import { camera, toScreen } from "./camera.js";
import { colouring, grouping } from "./colouring.js";
import { data, items, labelOf, map } from "./data.js";
import { byId, html } from "./dom.js";
import { rowOnScreen } from "./dots.js";
import { entry } from "./legend.js";
import { placeOfUnit } from "./places.js";
import { BY_NEARNESS, state } from "./state.js";
import { counted, figure, shorten } from "./text.js";

const MOST_LINES = 5;

function aboutItem(row) {
  const shown = colouring().column?.name;
  const columns = items.columns
    .slice(1, -1)
    .filter(({ name }) => name !== "incomplete")
    .sort((a, b) => (b.name === shown) - (a.name === shown));
  const facts = columns
    .slice(0, MOST_LINES)
    .map(({ name, values, codes }) => `${shorten(name, 12)}: ${shorten(values[codes[row]], 20)}`);
  return [html("strong", {}, shorten(labelOf(row), 40)), ...facts.map((f) => html("div", {}, f))];
}

// The commonest categories, if all the unit's items are listed.
function categoriesOf(unit) {
  const { column, swatches, scale, marks } = colouring();
  const [first, last] = [items.starts[unit], items.starts[unit + 1]];
  if (!column || (scale && !marks) || last - first < items.counts[unit]) return [];
  const counts = new Map();
  for (let row = first; row < last; row++)
    counts.set(column.classOf(row), (counts.get(column.classOf(row)) ?? 0) + 1);
  const parts = [...counts].sort((a, b) => b[1] - a[1]);
  return [
    ...parts.slice(0, MOST_LINES).map(([k, count]) => entry("div", swatches[k], count)),
    ...(parts.length > MOST_LINES
      ? [html("div", {}, `and ${parts.length - MOST_LINES} more`)]
      : []),
  ];
}

function aboutUnit(unit) {
  const shown = colouring();
  const { names, groups } = grouping();
  const value = shown.values?.[unit];
  const size = [`Unit ${unit}`, counted(items.counts[unit], "item")];
  if (map.weighted) size.push(`weight ${figure(map.sizes[unit])}`);
  const facts = [size.join(" · ")];
  if (names.length > 1) facts.push(`Cluster ${names[groups[unit]]}`);
  if (Number.isFinite(value) && (shown.column || value !== map.sizes[unit])) {
    const text = shown.marks
      ? `${figure(100 * value)}%`
      : `${shown.column ? "mean " : ""}${figure(value)}`;
    facts.push(`${shown.title}: ${text}`);
  }
  if (state.colouring === BY_NEARNESS && state.anchors.length) {
    facts.push(`${shown.title}: ${shown.swatches[shown.leading[unit]].name}`);
  }
  const structure = items.counts[unit] && data.structures[unit];
  return [
    ...facts.map((fact) => html("div", { class: "soft" }, fact)),
    ...(structure
      ? [
          html("img", { src: structure, alt: "" }),
          html("div", { class: "soft" }, "The unit's prototype"),
        ]
      : []),
  ];
}

function summary(unit, row) {
  if (row !== null) return [...aboutItem(row), ...aboutUnit(unit)];
  const name = items.counts[unit] ? shorten(data.prototypes[unit], 40) : "Empty";
  return [html("strong", {}, name), ...aboutUnit(unit), ...categoriesOf(unit)];
}

export function showTooltip() {
  const tooltip = byId("tooltip");
  tooltip.hidden = state.cursor === null;
  if (tooltip.hidden) return;
  tooltip.replaceChildren(...summary(state.cursor, state.hovered));
  const [x, y] =
    state.hovered === null ? toScreen(placeOfUnit(state.cursor)) : rowOnScreen(state.hovered);
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const gap = state.hovered === null ? Math.min(0.6 * camera.scale + 4, 110) : 16;
  tooltip.style.left = `${Math.max(0, Math.min(x - width / 2, camera.width - width))}px`;
  tooltip.style.top = `${y + gap + height < camera.height || y - gap < height ? y + gap : y - gap - height}px`;
}
