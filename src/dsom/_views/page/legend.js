// The key and the list of clusters. Each line selects what it names.
import { colouring, grouping } from "./colouring.js";
import { clusters, map, sum } from "./data.js";
import { byId, html, onClick } from "./dom.js";
import { BY_CLUSTER, isAdding, selectClasses, selectUnits, state } from "./state.js";
import { figure } from "./text.js";

export function entry(tag, { name, colour }, weight) {
  const parts = [html("span", {}, name), html("small", {}, figure(weight))];
  if (colour) parts.unshift(html("i", {}));
  if (colour) parts[0].style.background = colour;
  return html(tag, { class: "entry", title: name }, parts);
}

function showEntries(id, lines) {
  const focused = [...byId(id).children].indexOf(document.activeElement);
  const buttons = lines.map(({ swatch, weight, pressed, select }) => {
    const button = entry("button", swatch, weight);
    button.setAttribute("aria-pressed", pressed);
    return onClick(button, (event) => select(isAdding(event)));
  });
  byId(id).replaceChildren(...buttons);
  buttons[focused]?.focus();
}

function clusterLines(swatches) {
  const { names, members } = grouping();
  return members.map((units, group) => ({
    swatch: swatches?.[group] ?? { name: names[group] },
    weight: sum(units, (unit) => map.sizes[unit]),
    pressed: units.every((unit) => state.units.has(unit)),
    select: (adding) => selectUnits(units, adding, `Cluster ${names[group]}`),
  }));
}

function classLines({ swatches, totals, nProper, scale, marks }) {
  const lines = swatches.map((swatch, k) => ({
    swatch,
    weight: totals?.[k],
    pressed: state.classes.has(k),
    select: (adding) => selectClasses([k], adding),
  }));
  return lines.slice(scale && !marks ? nProper : 0);
}

// The colours of the scale, if it is in use, as `Colouring.bar` has them.
export function barOf({ scale, swatches, tints, nProper, marks }) {
  if (scale?.ofCells && !state.view) return tints;
  return scale && !marks ? swatches.slice(0, nProper).map(({ colour }) => colour) : [];
}

// Each eighth of the bar selects its items.
function showBar(shown) {
  const colours = barOf(shown);
  const length = Math.ceil(colours.length / 8);
  const parts = [];
  for (let first = 0; first < colours.length; first += length) {
    const own = colours.slice(first, first + length);
    const classes = own.map((_, k) => first + k);
    const button = html("button", {
      type: "button",
      class: "part",
      "aria-pressed": state.classes.has(first),
    });
    button.style.background = `linear-gradient(to right, ${[own[0], ...own]})`;
    button.disabled = Boolean(shown.marks);
    if (!shown.marks) button.title = nameOfRange(shown.swatches, classes);
    parts.push(onClick(button, (event) => selectClasses(classes, isAdding(event))));
  }
  byId("bar").replaceChildren(...parts);
  const ticks = (colours.length ? shown.scale.ticks : []).map(([place, text]) => {
    const tick = html("span", { class: "tick" }, text);
    tick.style.cssText = `left: ${100 * place}%; translate: ${place < 0.08 ? 0 : place > 0.92 ? -100 : -50}%`;
    return tick;
  });
  byId("ticks").replaceChildren(...ticks);
}

export function nameOfRange(swatches, classes) {
  const [first, last] = [classes[0], classes.at(-1)].map((k) => swatches[k].name);
  const [low, high] = [first.split(" to ")[0], last.split(" to ").at(-1)];
  if (first.startsWith("under")) return `under ${high.replace("under ", "")}`;
  if (last.endsWith("or more")) return `${low.replace(" or more", "")} or more`;
  return low === high ? low : `${low} to ${high}`;
}

export function showLegend() {
  const shown = colouring();
  const byCluster = state.colouring === BY_CLUSTER;
  const hasClusters = grouping().names.length > 1;
  showBar(shown);
  showEntries("key", byCluster ? clusterLines(shown.swatches) : classLines(shown));
  showEntries("clusters", byCluster || !hasClusters ? [] : clusterLines());
  byId("key-note").textContent = [shown.scale?.remark, shown.note].filter(Boolean).join(". ");
  byId("cluster-note").textContent = hasClusters ? clusters.note : "";
}
