// The current cut of the tree, and the current colouring, as in `colourings.py`.
import { allUnits, clusters, data, items, map, unitOfRow } from "./data.js";
import { BY_CLUSTER, BY_NEARNESS, derived, state } from "./state.js";

const PLAIN = "#858f9d";
const { colourings } = data.colouring;
export const TITLES = [
  ...colourings.map(({ title }) => title),
  "Cluster",
  "Dissimilarity to the selection",
];

export const grouping = derived(["cut"], () => {
  const cut = clusters.cuts[state.cut];
  const groups = allUnits.map((unit) => cut.ofNodes[clusters.tips[unit]]);
  const members = cut.names.map(() => []);
  for (const unit of allUnits) members[groups[unit]].push(unit);
  return { ...cut, groups, members };
});

function clusterColouring() {
  const { names, groups } = grouping();
  const inTurn = (colours) => names.map((_, group) => colours[group % colours.length]);
  const swatches = inTurn(clusters.colours).map((colour, group) => ({
    name: names[group],
    colour,
  }));
  const note = names.length > 1 ? "" : "Choose a number below.";
  return { swatches, tints: inTurn(clusters.tints), leading: groups, nProper: names.length, note };
}

function nearnessColouring() {
  const { swatches, tints, scale, owners, rowOf, classes } = data.nearness;
  if (!state.anchors.length)
    return {
      swatches: [],
      tints: [],
      leading: allUnits.map(() => -1),
      nProper: 0,
      note: "Select a unit.",
    };
  const leading = new Uint8Array(allUnits.length).fill(swatches.length);
  for (const row of new Set(state.anchors.map((unit) => rowOf[unit]))) {
    const start = row * Math.ceil(allUnits.length / 2);
    for (let unit = 0; unit < leading.length; unit++) {
      leading[unit] = Math.min(
        leading[unit],
        (classes[start + (unit >> 1)] >> (4 * (unit & 1))) & 15,
      );
    }
  }
  let note = "Strong colour far from the selection marks what the plane could not hold together.";
  if (state.anchors.length > 1) note += " Each unit is compared with the nearest selected one.";
  if (state.anchors.some((unit) => owners[rowOf[unit]] !== unit)) {
    note += ` Approximate: on a map this large, the most similar of ${owners.length} units stands in.`;
  }
  return { swatches, tints, scale, leading, nProper: swatches.length, note };
}

export const colouring = derived(["colouring", "cut", "anchors"], () => {
  const made = { [BY_CLUSTER]: clusterColouring, [BY_NEARNESS]: nearnessColouring }[
    state.colouring
  ];
  const shown = made ? made() : colourings[state.colouring];
  const column = shown.marks
    ? { classOf: (row) => items.sharing[row] }
    : items.columns.filter(({ name }) => name === shown.column).map(withClasses)[0];
  return { ...shown, title: TITLES[state.colouring], column };
});

const withClasses = (column) => ({
  ...column,
  classOf: (row) => column.classes[column.codes[row]],
});

// The swatch of each listed item, or -1.
export const classOfRow = () => {
  const { column, leading } = colouring();
  return column?.classOf ?? ((row) => leading[unitOfRow[row]]);
};

// Where the cells show a scale of their own, their dots are plain.
export const inks = derived(["colouring", "cut", "anchors", "view"], () => {
  const { swatches, column, scale, nProper } = colouring();
  const palette = [...swatches.map(({ colour }) => colour), map.colours.other];
  const [ofRows, classOf] = [new Uint16Array(unitOfRow.length), classOfRow()];
  if (scale && !column && !state.view) return { palette: [PLAIN], ofRows, nProper: 1 };
  for (let row = 0; row < ofRows.length; row++) {
    const k = classOf(row);
    ofRows[row] = k < 0 ? swatches.length : k;
  }
  return { palette, ofRows, nProper };
});
