"use strict";
// Labels reach the page only as text nodes, never as markup.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const PAGE = 200; // rows added at a time, so that a huge unit stays quick
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const unitOf = new Uint16Array(data.items.length);
data.positions.forEach((_, unit) => unitOf.fill(unit, data.starts[unit], data.starts[unit + 1]));
const folded = data.items.map((item) => item.toLowerCase());
let selected = null;
let matches = [];

function html(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
const sizeOf = (unit) => data.starts[unit + 1] - data.starts[unit];
const layer = () => data.layers[byId("layer").selectedIndex];
const query = () => byId("search").value.trim().toLowerCase();

function drawUnit([x, y], unit) {
  const lines = data.captions[unit];
  // Drawn large and scaled down, because browsers round tiny font sizes.
  const size = 100 * data.fontSizes[unit];
  const line = (text, row) =>
    svg("text", { y: 1.15 * size * (row - (lines.length - 1) / 2), "font-size": size, transform: "scale(0.01)" }, text);
  const name = `Unit ${unit}: ${data.prototypes[unit] || "empty"}, ${count(sizeOf(unit), "item")}`;
  const cell = svg(
    "g",
    { role: "option", transform: `translate(${x} ${y})`, tabindex: unit ? -1 : 0, "aria-label": name },
    svg("title", {}, name),
    svg("polygon", { points: data.outline.join(" ") }),
    ...lines.map(line),
  );
  cell.addEventListener("focus", () => selected === unit || select(unit));
  cell.addEventListener("click", () => select(unit));
  cell.addEventListener("keydown", (event) => {
    if (event.key in ARROWS) cells[neighbour(unit, ARROWS[event.key])].focus();
    else if (event.key === "Enter" || event.key === " ") select(unit);
    else return;
    event.preventDefault();
  });
  return cell;
}

// The nearest unit in a direction. Rows zigzag, so each keeps to its column on a tie.
function neighbour(unit, [dx, dy]) {
  const [x, y] = data.positions[unit];
  const column = Math.floor(x) + 0.25;
  let [best, lowest] = [unit, Infinity];
  data.positions.forEach(([u, v], other) => {
    const along = (u - x) * dx + (v - y) * dy;
    const aside = dx ? Math.abs(v - y) : Math.abs(u - column);
    if (along > 0.1 && aside < 0.6 && along + aside < lowest) [best, lowest] = [other, along + aside];
  });
  return best;
}

function paint() {
  const { colours, inks, key, ramp } = layer();
  cells.forEach((cell, unit) => {
    cell.setAttribute("fill", inks[unit]);
    cell.querySelector("polygon").setAttribute("fill", colours[unit]);
  });
  const swatch = (background) => Object.assign(html("i"), { style: `background: ${background}` });
  if (ramp) {
    const bar = Object.assign(swatch(`linear-gradient(to right, ${ramp.stops})`), { className: "ramp" });
    byId("key").replaceChildren(html("span", ramp.low, bar, ramp.high));
  } else {
    byId("key").replaceChildren(...key.map(([name, colour]) => html("span", swatch(colour), name)));
  }
}

function show(heading, detail, length, makeRow) {
  byId("heading").textContent = heading;
  byId("detail").textContent = detail;
  const [list, more] = [byId("list"), byId("more")];
  list.replaceChildren();
  more.onclick = () => {
    const end = Math.min(length, list.children.length + PAGE);
    for (let row = list.children.length; row < end; row++) list.append(makeRow(row));
    more.hidden = end === length;
  };
  more.onclick();
}

function select(unit, found = -1) {
  cells[selected ?? 0].setAttribute("tabindex", -1);
  cells[selected ?? 0].removeAttribute("aria-selected");
  selected = unit;
  cells[unit].setAttribute("tabindex", 0);
  cells[unit].setAttribute("aria-selected", true);
  marker.setAttribute("transform", cells[unit].getAttribute("transform"));
  marker.removeAttribute("visibility");
  const facts = data.layers.filter((l) => l.values[unit]).map((l) => `${l.title}: ${l.values[unit]}`);
  const start = data.starts[unit];
  if (found - start >= PAGE) facts.push(`${data.items[found]} is number ${found - start + 1} here.`);
  show(`Unit ${unit}: ${data.prototypes[unit] || "empty"}`, facts.join("\n"), sizeOf(unit), (row) => {
    const item = html("li", html("span", data.items[start + row]), html("small", data.distances[start + row]));
    item.classList.toggle("found", start + row === found);
    return item;
  });
}

function goTo(item) {
  select(unitOf[item], item);
  cells[selected].focus();
  document.querySelector("li.found")?.scrollIntoView({ block: "nearest" });
}

function search() {
  const text = query();
  const ranks = [[], [], []]; // equal to the text, starting with it, holding it
  if (text) {
    folded.forEach((label, item) => {
      const place = label.indexOf(text);
      if (place >= 0) ranks[place ? 2 : label === text ? 0 : 1].push(item);
    });
  }
  matches = ranks.flat();
  const lit = new Set(matches.map((item) => unitOf[item]));
  cells.forEach((cell, unit) => cell.classList.toggle("dimmed", text !== "" && !lit.has(unit)));
  if (!text) return selected === null ? welcome() : select(selected);
  const detail = matches.length ? `On ${count(lit.size, "unit")}. Enter goes to the first.` : "";
  show(`${count(matches.length, "item")} found`, detail, matches.length, (row) => {
    const item = matches[row];
    const button = html("button", html("span", data.items[item]), html("small", `unit ${unitOf[item]}`));
    button.addEventListener("click", () => goTo(item));
    return html("li", button);
  });
}

function welcome() {
  const hint = "Click a unit for its members, nearest first, with their dissimilarity to it. " +
    "Or press Tab to reach the map, and move with the arrow keys.";
  show(`${count(data.items.length, "item")} on ${count(cells.length, "unit")}`, hint, 0);
}

const cells = data.positions.map(drawUnit);
const marker = svg("polygon", { id: "marker", points: data.outline.join(" "), visibility: "hidden" });
const extent = (axis) => Math.max(...data.positions.map((position) => position[axis])) + 1.3;
byId("map").setAttribute("viewBox", `-0.65 -0.65 ${extent(0)} ${extent(1)}`);
byId("map").append(...cells, marker);
document.title = byId("title").textContent = data.title;
byId("layer").append(...data.layers.map(({ title }) => html("option", title)));
byId("layer").addEventListener("change", paint);
byId("zoom").addEventListener("input", (event) => byId("map").style.setProperty("--zoom", event.target.value));
byId("search").addEventListener("input", search);
byId("search").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && matches.length) goTo(matches[0]);
});
paint();
welcome();
