// Joins the controls to the state, and the state to what is drawn.
import { aspect, fit, measureFrame, reveal, zoom } from "./camera.js";
import { TITLES } from "./colouring.js";
import { allUnits, clusters, data, map, nItems, unitOfRow } from "./data.js";
import { byId, html, onClick } from "./dom.js";
import { saveCsv, saveSvg } from "./downloads.js";
import { listenToKeys, ZOOM_STEP } from "./keyboard.js";
import { showLegend } from "./legend.js";
import { followCamera, markCursor, redrawItems, redrawMap } from "./picture.js";
import { placeOfRow, showSwitch, showView } from "./places.js";
import { listenToPointer } from "./pointer.js";
import {
  BY_NEARNESS,
  NO_SELECTION,
  NOTHING,
  SELECTION,
  selectItem,
  selectUnits,
  state,
  update,
  watch,
} from "./state.js";
import { showMoreRows, showTable, sortedRows } from "./table.js";
import { counted } from "./text.js";
import { showTooltip } from "./tooltip.js";
import { showTree } from "./tree.js";

// With many rows, the search waits for a pause in typing.
const [MANY_ROWS, PAUSE] = [50_000, 200];
let typing;

function fillIn() {
  const size = counted(nItems, "item");
  document.title = data.title;
  byId("title").textContent = data.title;
  byId("subtitle").textContent = `${size} on ${counted(allUnits.length, "unit")}`;
  byId("trust").append(...data.trust.map((sentence) => html("p", {}, sentence)));
  byId("colouring").append(...TITLES.map((title) => html("option", {}, title)));
  byId("colouring").selectedIndex = state.colouring;
  Object.assign(byId("cut"), { max: clusters.cuts.length - 1, value: state.cut });
  byId("ridges").checked = map.showRidges;
  byId("labels").checked = map.showLabels;
  byId("frame").style.setProperty("--aspect", aspect);
}

function clear() {
  byId("search").value = "";
  search();
}

const search = () => update({ ...NO_SELECTION, query: byId("search").value.trim() });

function searchSoon() {
  clearTimeout(typing);
  if (unitOfRow.length < MANY_ROWS) search();
  else typing = setTimeout(search, PAUSE);
}

function goToFirstMatch() {
  clearTimeout(typing);
  search();
  if (!state.query || !sortedRows().length) return;
  const row = sortedRows()[0];
  selectItem(row);
  byId("frame").focus();
  reveal(placeOfRow(row));
}

function toggle(id, className) {
  byId(id).setAttribute("aria-pressed", document.body.classList.toggle(className));
}

function listenToControls() {
  const on = (id, type, action) => byId(id).addEventListener(type, action);
  on("colouring", "change", ({ target }) =>
    update({ colouring: target.selectedIndex, classes: NOTHING }),
  );
  // A selected cluster is gone after another cut, but units that were picked one by one stay.
  on("cut", "input", ({ target }) =>
    update({ ...(state.name ? NO_SELECTION : {}), cut: +target.value }),
  );
  on("search", "input", searchSoon);
  on("search", "keydown", ({ key }) => key === "Enter" && goToFirstMatch());
  on("labels", "change", redrawMap);
  on("ridges", "change", redrawMap);
  const buttons = {
    "view-grid": () => showView(0),
    "view-free": () => showView(1),
    lasso: () => toggle("lasso", "lassoing"),
    widen: () => toggle("widen", "wide"),
    "whole-unit": () => selectUnits([unitOfRow[state.item]], false),
    "zoom-in": () => zoom(ZOOM_STEP),
    "zoom-out": () => zoom(1 / ZOOM_STEP),
    "zoom-fit": fit,
    "save-svg": saveSvg,
    "save-csv": saveCsv,
    more: showMoreRows,
    clear,
  };
  for (const [id, action] of Object.entries(buttons)) onClick(byId(id), action);
}

watch(["colouring", "cut"], redrawMap);
watch(["anchors"], () => state.colouring === BY_NEARNESS && redrawMap());
watch([...SELECTION, "blend"], redrawItems);
watch(["colouring", "cut", "units", "classes", "anchors", "view"], showLegend);
watch([...SELECTION, "cut", "order"], showTable);
watch(["colouring", "cut"], showTree);
watch(["view"], showSwitch);
watch(["camera"], followCamera);
watch(["cursor", "hovered"], markCursor);
watch(["cursor", "hovered", "camera", "units", "colouring", "cut"], showTooltip);
fillIn();
listenToControls();
listenToPointer();
listenToKeys();
showSwitch();
showLegend();
showTable();
showTree();
measureFrame();
new ResizeObserver(measureFrame).observe(byId("frame"));
