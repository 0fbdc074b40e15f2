// The selected items, with their metadata.
import { reveal } from "./camera.js";
import { colouring, grouping } from "./colouring.js";
import { allUnits, data, items, labelOf, map, nItems, sum, unitOfRow } from "./data.js";
import { byId, html, onClick } from "./dom.js";
import { nameOfRange } from "./legend.js";
import { placeOfRow } from "./places.js";
import { isSelected, relevance, selectedRows } from "./selection.js";
import { derived, SELECTION, selectItem, state, update } from "./state.js";
import { counted, figure } from "./text.js";

const PAGE = 100; // rows added at a time, so that a huge selection stays quick
const stored = items.columns.map(({ name, values, codes }) => ({
  name,
  values,
  code: (row) => codes[row],
}));
const unitColumn = { name: "unit", values: allUnits.map(String), code: (row) => unitOfRow[row] };

export const columns = derived(["cut"], () => {
  const { groups, names } = grouping();
  const cluster = {
    name: "cluster",
    values: unitColumn.values,
    code: (row) => groups[unitOfRow[row]],
  };
  return [...stored, unitColumn, ...(names.length > 1 ? [cluster] : [])];
});

// Values are stored in order, so counting their codes sorts a million rows at once.
function sortBy(rows, nCodes, code) {
  const starts = new Uint32Array(nCodes + 1);
  for (const row of rows) starts[code(row) + 1]++;
  for (let k = 0; k < nCodes; k++) starts[k + 1] += starts[k];
  const sorted = new Uint32Array(rows.length);
  for (const row of rows) sorted[starts[code(row)]++] = row;
  return sorted;
}

export const sortedRows = derived([...SELECTION, "order", "cut"], () => {
  const column = columns()[state.order?.column];
  const found = relevance();
  if (!column)
    return state.query && state.item === null
      ? sortBy(selectedRows(), 4, (row) => 3 - found[row])
      : selectedRows();
  const { code, values } = column;
  return sortBy(
    selectedRows(),
    values.length,
    state.order.rising ? code : (row) => values.length - 1 - code(row),
  );
});

function header({ name }, column) {
  const sorted = state.order?.column === column;
  const sort = () => {
    update({ order: { column, rising: !(sorted && state.order.rising) } });
    document.querySelectorAll("th button")[column].focus();
  };
  const direction = sorted ? { "aria-sort": state.order.rising ? "ascending" : "descending" } : {};
  return html("th", direction, onClick(html("button", { title: name }, name), sort));
}

function tableRow(row) {
  const texts = columns().map(({ values, code }) => values[code(row)]);
  const cells = texts.map((text) => html("td", { title: text }, text));
  return onClick(
    html(
      "tr",
      {
        class: (state.item === null ? isSelected() && relevance()[row] : row === state.item)
          ? "found"
          : "",
      },
      cells,
    ),
    () => {
      selectItem(row);
      reveal(placeOfRow(row));
    },
  );
}

export function showMoreRows() {
  const body = document.querySelector("tbody");
  body.append(
    ...Array.from(sortedRows().subarray(body.rows.length, body.rows.length + PAGE), tableRow),
  );
  byId("more").hidden = body.rows.length === sortedRows().length;
}

function nameOfClasses() {
  const { swatches, scale, marks, nProper } = colouring();
  const classes = [...state.classes].sort((a, b) => a - b);
  const isRange = scale && !marks && classes.at(-1) < nProper;
  if (!isRange) return classes.map((k) => swatches[k].name).join(", ");
  return classes.at(-1) - classes[0] < classes.length
    ? nameOfRange(swatches, classes)
    : "several ranges";
}

function heading() {
  const { units, classes, lassoed, item, name, query } = state;
  const [unit] = units;
  if (item !== null) return labelOf(item);
  if (lassoed.size) return `${counted(lassoed.size, "item")} selected`;
  if (classes.size) return `${colouring().title}: ${nameOfClasses()}`;
  if (units.size === 1 && !name)
    return `Unit ${unit}: ${items.counts[unit] ? data.prototypes[unit] : "empty"}`;
  if (units.size) return name || counted(units.size, "unit");
  return query ? `${counted(sortedRows().length, "item")} found` : "All items";
}

function aboutNeighbours() {
  const count = selectedRows().length - 1;
  if (!count)
    return "Its nearest items are not known: the map is too large or too old, or the item is incomplete.";
  const where = map.exactNeighbours ? "" : ", of those on the units most like its own";
  return `It is followed by its ${counted(count, "nearest item")}${where}.`;
}

function detail() {
  if (state.item !== null) return aboutNeighbours();
  const rows = selectedRows();
  const areUnits = state.units.size || !(isSelected() || state.query);
  const units = areUnits
    ? [...(state.units.size ? state.units : allUnits)]
    : [...new Set(rows.map((row) => unitOfRow[row]))];
  const count = areUnits ? sum(units, (unit) => items.counts[unit]) : rows.length;
  const place = `${counted(count, "item")} on ${counted(units.length, "unit")}.`;
  if (unitOfRow.length === nItems) return place;
  const share = `This page draws, lists and searches only ${figure(unitOfRow.length)} of the ${figure(nItems)} items`;
  const here = state.units.size ? `: ${figure(rows.length)} of this selection` : "";
  return `${place} ${share}, chosen at random${here}. assignments.tsv has all.`;
}

export function showTable() {
  byId("heading").textContent = heading();
  byId("detail").textContent = detail();
  byId("whole-unit").hidden = state.item === null;
  byId("clear").hidden = !isSelected() && !state.query;
  document.querySelector("thead tr").replaceChildren(...columns().map(header));
  document.querySelector("tbody").replaceChildren();
  showMoreRows();
  byId("rows").scrollTop = 0;
}
