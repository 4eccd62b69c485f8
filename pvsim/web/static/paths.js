// Paths into a plant: their values, their shapes in the schema, their names in words, and the view that shows them.

import { state } from "./state.js";

export const isBlock = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
export const startsWith = (path, start) => start.length <= path.length && start.every((step, at) => step === path[at]);
export const isSame = (one, other) => one.length === other.length && startsWith(one, other);
export const idOf = (path) => path.map((step) => encodeURIComponent(step)).join("/");
export const formOf = (shape) => state.about.forms[shape.block];
export const rootShape = () => ({ block: state.about.root });

const child = (node, step) => (node && typeof node === "object" && Object.hasOwn(node, step) ? node[step] : undefined);

// `own` is what the file says; `full` adds what library entries supply.
export const own = (path) => path.reduce(child, state.draft.own);
export const full = (path) => path.reduce(child, state.draft.full);

// The keys of variants, choices and ranges are whole paths, with arrays called by name.
export function stepsOf(dotted) {
  const steps = [];
  for (const step of dotted.replace(/\[(\w+|\*)\]/g, ".$1").split(".")) {
    const items = full(steps);
    const at = Array.isArray(items) ? items.findIndex((item) => item?.name === step) : -1;
    steps.push(at < 0 ? step : String(at));
  }
  return steps;
}

const nameAt = (path) => Array.isArray(full(path.slice(0, -1))) && full(path)?.name;
export const dottedOf = (path) => path.map((step, at) => nameAt(path.slice(0, at + 1)) || step).join(".");

const inner = (shape, step) => (shape?.block && child(formOf(shape).fields, step)) || shape?.map || shape?.list;
export const shapeAt = (path) => path.reduce(inner, rootShape());

export const singular = (label) =>
  label
    .replace(/^Other /, "")
    .replace(/ies$/, "y")
    .replace(/s$/, "");

export function itemLabel(listShape, path) {
  const noun = singular(listShape.label ?? "Item");
  return path.at(-1) === "*" ? `Every ${noun.toLowerCase()}` : `${noun} ${full(path)?.name ?? Number(path.at(-1)) + 1}`;
}

export function wordsOf(path) {
  const words = [];
  let shape = rootShape();
  path.forEach((step, at) => {
    const next = inner(shape, step);
    if (shape?.by_path) words.push(wordsOf(stepsOf(step)));
    else if (shape?.list && !shape.block) words.splice(-1, 1, itemLabel(shape, path.slice(0, at + 1)));
    else words.push(next?.label ?? step);
    shape = next;
  });
  return words.join(" › ");
}

export function viewOf(path) {
  const [first, second] = path;
  if (first === "weather" || first === "load") return [first];
  if (first === "variants") return ["ask", ["compare"]];
  if (first === "size") return ["ask", ["size"]];
  const shape = first && child(formOf(rootShape()).fields, first);
  if (!shape) return ["yaml"];
  if (first === "arrays") return ["plant", [first, second ?? "0"]];
  return ["plant", shape.block || shape.map || shape.list ? [first] : []];
}
