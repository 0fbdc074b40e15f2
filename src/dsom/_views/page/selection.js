// Which rows and units the selection and the search stand for.
import { classOfRow } from "./colouring.js";
import { allUnits, items, unitOfRow } from "./data.js";
import { BY_NEARNESS, derived, SELECTION, state } from "./state.js";

const fold = (text) => text.toLowerCase();

function rowsWhere(test) {
  const rows = new Uint32Array(unitOfRow.length);
  let count = 0;
  for (let row = 0; row < rows.length; row++) if (test(row)) rows[count++] = row;
  return rows.subarray(0, count);
}

// For each row: 0 if it lacks the query, 1 if it holds it, 2 at the start of a value, 3 as a value.
export const relevance = derived(["query"], () => {
  const query = fold(state.query);
  const found = new Uint8Array(unitOfRow.length);
  for (const column of items.columns.filter(({ searched }) => searched && query)) {
    column.folded ??= column.values.map(fold);
    const grades = new Uint8Array(column.values.length);
    column.folded.forEach((text, code) => {
      if (text.includes(query)) grades[code] = 1 + text.startsWith(query) + (text === query);
    });
    for (let row = 0; row < found.length; row++)
      found[row] = Math.max(found[row], grades[column.codes[row]]);
  }
  return found;
});

export const isSelected = () =>
  state.item !== null || state.units.size + state.classes.size + state.lassoed.size > 0;

// The rows nearest to one, in order; none if they are not known.
export function neighboursOf(row) {
  if (!items.neighbours) return [];
  const count = items.neighbours.length / unitOfRow.length;
  const found = new Set(items.neighbours.subarray(count * row, count * (row + 1)));
  return [...found].filter((other) => other !== row);
}

export const selectedRows = derived(SELECTION, () => {
  const { units, classes, lassoed, item, query } = state;
  if (item !== null) return Uint32Array.of(item, ...neighboursOf(item));
  if (lassoed.size) return Uint32Array.from(lassoed).sort();
  if (classes.size) {
    const classOf = classOfRow();
    return rowsWhere((row) => classes.has(classOf(row)));
  }
  if (query && !units.size) {
    const found = relevance();
    return rowsWhere((row) => found[row]);
  }
  const taken = allUnits.map((unit) => !units.size || units.has(unit));
  return rowsWhere((row) => taken[unitOfRow[row]]);
});

// The rows to leave bright, or null for all. An outline is enough for a few units of the grid.
export const litRows = derived([...SELECTION, "view", "colouring"], () => {
  const isOutlined = state.units.size && !state.name && !state.view;
  const isAnchor = state.colouring === BY_NEARNESS && (state.units.size || state.item !== null);
  if ((!isSelected() && !state.query) || isOutlined || isAnchor) return null;
  const flags = new Uint8Array(unitOfRow.length);
  for (const row of selectedRows()) flags[row] = 1;
  return { flags, count: selectedRows().length };
});
