// Numbers as words, and text cut to a width.

export const FONT = '"Helvetica Neue", Arial, sans-serif';
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `100px ${FONT}`;

// A year has no thousands separator.
export function figure(n) {
  if (Math.abs(n) >= 10_000) return Math.round(n).toLocaleString("en");
  return `${Math.abs(n) >= 1000 ? Math.round(n) : +n.toPrecision(3)}`;
}

export const counted = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
export const ems = (text) => ruler.measureText(text).width / 100;

export function shorten(text, room) {
  if (ems(text) <= room) return text;
  const letters = [...text].slice(0, 100);
  while (letters.length > 1 && ems(`${letters.join("")}…`) > room) letters.pop();
  return `${letters.join("").trimEnd()}…`;
}
