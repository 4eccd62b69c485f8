// Variants, choices and ranges name inputs by path. Here the input is picked from two lists, and named in words.

import { entriesFor, textOf } from "./controls.js";
import { h } from "./dom.js";
import { edit } from "./draft.js";
import { dottedOf, formOf, full, idOf, isBlock, own, rootShape, shapeAt, stepsOf, wordsOf } from "./paths.js";
import { local, redraw, state, tell } from "./state.js";

const COUNTS_HELP = "A list, such as `2, 4, 8`; or a range, such as `10..40 by 5`.";
const VALUES_HELP = "A list, such as `2, 4, 8`; or a range, such as `2..6` or `10 kW..40 kW by 5 kW`.";
const CONTINUOUS_HELP = " For any value between two, `2 kW..8 kW continuous`.";
const WHOLE = "(whole)";
export const COUNTS = ["count", "strings", "modules_per_string", "units_per_string", "stock", "crews"];

// Counts to choose from, from half to twice the present one.
function around(count) {
  const counts = Number(count) ? [0.5, 0.75, 1, 1.5, 2].map((factor) => Math.round(factor * count)) : [0, 1, 2];
  return [...new Set(counts)].map(String);
}

// `holder.by_path` says what each path is given: a value, values to choose from, or a range.
export function shapeOfChange(holder, dotted) {
  const meant = stepsOf(dotted);
  const input = shapeAt(meant) ?? { single: true, typed: "value" };
  const now = full(meant) ?? input.default;
  const stated = now != null && !isBlock(now) ? `The plant has ${textOf(now)}. ` : "";
  const common = { label: wordsOf(meant), meant, required: false };
  if (holder.by_path === "value") return { ...input, ...common, help: stated, default: undefined };
  if (holder.by_path === "range") return { ...holder.map, ...common, help: stated };
  const names = meant.at(-1) === "like" ? entriesFor(meant.slice(0, -1)).map((entry) => entry.name) : input.choices;
  const ways = COUNTS.includes(meant.at(-1)) ? COUNTS_HELP : VALUES_HELP + (holder.map.map ? CONTINUOUS_HELP : "");
  const help = names ? `Some of: ${names.join(", ")}.` : ways;
  return { ...holder.map, ...common, as_values: true, help: stated + help };
}

const holdsPaths = (shape) =>
  Boolean(shape.by_path || shape.map?.by_path || (shape.block && formOf(shape).fields.vary?.by_path));

// Each block that the plant has, with its path.
export function* blocks(shape, path) {
  const value = full(path);
  if (holdsPaths(shape) || value === null || typeof value !== "object") return;
  if (shape.block && isBlock(value)) yield [shape, path];
  const fields = shape.block ? formOf(shape).fields : null;
  for (const key of Object.keys(fields ?? value)) {
    const inner = fields?.[key] ?? shape.map ?? shape.list;
    if (inner) yield* blocks(inner, [...path, key]);
  }
}

// What can be changed in a block, the main keys first: each as its key and its words.
function settingsOf(shape, path, kind) {
  const { fields, main } = formOf(shape);
  const keys = [...new Set([...main, ...Object.keys(fields)])].filter((key) => !holdsPaths(fields[key]));
  const isSingle = (key) => (fields[key].single || fields[key].boolean) && !isBlock(full([...path, key]));
  const isText = (key) => ["name", "description"].includes(key);
  const singles = keys.filter((key) => isSingle(key) && !isText(key)).map((key) => [key, fields[key].label]);
  if (kind !== "value") return singles;
  const absent = keys.filter((key) => fields[key].block && !fields[key].single && full([...path, key]) == null);
  return [
    ...singles,
    ...absent.map((key) => [key, `Add: ${fields[key].label}`]),
    ...(path.length && !shape.required ? [[WHOLE, "Leave it out"]] : []),
  ];
}

// `first` holds edits that the very first change needs beside it.
export function changePicker(holder, path, seedOf, focusOn, first = []) {
  const id = idOf(path);
  const rank = ([, each]) => (!each.length ? 2 : ["weather", "load"].includes(each[0]) ? 1 : 0);
  const parts = [...blocks(rootShape(), [])].sort((one, other) => rank(one) - rank(other));
  const [shape, part] = parts.find(([, each]) => idOf(each) === state.typed[`part:${id}`]) ?? parts[0];
  const settings = settingsOf(shape, part, holder.by_path);
  const keys = settings.map(([key]) => key);
  const chosen = () => [state.typed[`setting:${id}`], "strings", keys[0]].find((key) => keys.includes(key));

  const onsubmit = (event) => {
    event.preventDefault();
    const meant = chosen() === WHOLE ? part : [...part, chosen()];
    const target = [...path, dottedOf(meant)];
    if (own(target) !== undefined) return tell("That is already in the list.");
    const input = shapeAt(meant);
    const now = textOf(full(meant) ?? input.default ?? input.example);
    const start = () => {
      if (chosen() === WHOLE) return { value: null };
      if (holder.by_path === "range") return { value: {} };
      if (holder.by_path === "values") return { typed: COUNTS.includes(chosen()) ? around(now) : now ? [now] : [] };
      if (input.block && !input.single) return { value: seedOf(input, meant) };
      return input.boolean ? { value: now !== "yes" } : { typed: now };
    };
    state.opened.set(`fold:${idOf(target)}`, true);
    edit({ path: target, ...start() }, ...first).then(() => focusOn(target));
  };
  const partName = (each) => (each.length ? wordsOf(each) : "The plant as a whole");
  const noun = { value: "change", values: "choice", range: "range" }[holder.by_path];
  return h(
    "form",
    { class: "adder picker", onsubmit },
    h(
      "label",
      null,
      "Part",
      h(
        "select",
        { ...local(`part:${id}`), value: idOf(part), onchange: redraw },
        parts.map(([, each]) => h("option", { value: idOf(each) }, partName(each))),
      ),
    ),
    h(
      "label",
      null,
      "Setting",
      h(
        "select",
        { ...local(`setting:${id}`), value: chosen() },
        settings.map(([key, words]) => h("option", { value: key }, words)),
      ),
    ),
    h("button", { disabled: !settings.length }, `Add ${noun}`),
  );
}
