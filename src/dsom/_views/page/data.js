// What Python wrote into the page. `packing.py` packs the arrays.
import { byId } from "./dom.js";

const TYPES = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  int32: Int32Array,
  float64: Float64Array,
};

function decode(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64).buffer;
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return bytes.buffer;
}

// A reviver for JSON.parse would be called on each of a million labels.
function unpack(value) {
  if (value?.packed) return new TYPES[value.packed](decode(value.base64));
  if (value && typeof value === "object" && typeof value[0] !== "string") {
    for (const key of Object.keys(value)) value[key] = unpack(value[key]);
  }
  return value;
}

export const data = unpack(JSON.parse(byId("data").textContent));
export const { map, items, clusters } = data;
export const allUnits = map.centres.map((_, unit) => unit);
export const sum = (list, value) => list.reduce((total, entry) => total + value(entry), 0);

export const nItems = sum(allUnits, (unit) => items.counts[unit]);
export const labelOf = (row) => items.columns[0].values[items.columns[0].codes[row]];

export const unitOfRow = new Uint16Array(items.starts.at(-1));
for (const unit of allUnits) unitOfRow.fill(unit, items.starts[unit], items.starts[unit + 1]);
