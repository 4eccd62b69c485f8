// Forms for any part of a plant, from its shape in the schema: blocks, named maps and lists.

import { changePicker, shapeOfChange } from "./changes.js";
import { entriesFor, textOf } from "./controls.js";
import { button, h, prose } from "./dom.js";
import { edit } from "./draft.js";
import { faultList, faultsUnder, takeFaults } from "./faults.js";
import { field, fold, row } from "./fields.js";
import { formOf, full, idOf, isBlock, itemLabel, own, singular, startsWith } from "./paths.js";
import { local, redraw, state, tell } from "./state.js";

const ANYTHING = { single: true, typed: "value" };

// Of the ways in which a value may be written, the one in which it is, or else the simplest.
function wayOf(shape, value) {
  if (isBlock(value)) return shape.block ? "block" : "map";
  if (Array.isArray(value)) return shape.list?.block || value.some(isBlock) ? "list" : "single";
  if (value != null || shape.single || (shape.boolean && !shape.block)) return "single";
  return shape.block ? "block" : shape.map ? "map" : shape.list?.block ? "list" : "single";
}

export function contents(shape, path, options) {
  const way = wayOf(shape, full(path));
  const parts = { block, map, list, single: field }[way](shape, path, way === "block" ? options : undefined);
  return [faultList(takeFaults(path), path), parts];
}

export function removal(path, label) {
  const name = { class: "quiet", "aria-label": `Remove ${label}` };
  const isSupplied = state.draft.supplied.some((each) => startsWith(each.path, path));
  // Beside a library entry, only an explicit nothing keeps the entry's keys out.
  const isInEntry =
    isSupplied && path.some((_, depth) => own([...path.slice(0, depth), "like"])) && !own([...path, "like"]);
  return button("Remove", () => edit(isInEntry ? { path, value: null } : { path, remove: true }), name);
}

export function seedOf(shape, meant) {
  if (!shape.block) return shape.map ? {} : "";
  const { fields } = formOf(shape);
  const entries = fields.like ? entriesFor(meant) : [];
  const seed = entries.length === 1 ? { like: entries[0].name } : {};
  for (const [key, each] of Object.entries(fields)) {
    if (each.required && each.block && !each.single) seed[key] = seedOf(each, [...meant, key]);
  }
  return seed;
}

export function add(shape, path) {
  state.opened.set(`fold:${idOf(path)}`, true);
  return edit({ path, value: seedOf(shape, path) }).then(() => focusOn(path));
}

export function focusOn(path) {
  state.focus = path;
  redraw();
}

export function member(shape, path, isItem = false) {
  const value = full(path);
  const way = wayOf(shape, value);
  const label = h("span", { class: "label" }, shape.label);
  if (own(path) === null) {
    const restore = button("Restore", () => edit({ path, remove: true }), { "aria-label": `Restore ${shape.label}` });
    return row(
      path,
      label,
      [h("span", { class: "muted" }, "Left out"), restore],
      "",
      faultList(takeFaults(path), path),
    );
  }
  if (way === "single") return field(shape, path, isItem && removal(path, shape.label));
  if (way === "block" && value == null) {
    const adding = button("Add", () => add(shape, path), {
      id: `field:${idOf(path)}`,
      "aria-label": `Add ${shape.label}`,
    });
    return row(path, label, adding, prose(shape.help ?? ""), faultList(takeFaults(path), path));
  }
  const isNeeded = faultsUnder(path).length > 0;
  const isSupplied = value != null && own(path) === undefined;
  const summary = [
    label,
    h("span", { class: "brief" }, brief(value) || "None"),
    isSupplied && h("span", { class: "tag" }, "Library"),
  ];
  const canGo = value != null && (isItem || !shape.required);
  return fold(`fold:${idOf(path)}`, { class: "part", isNeeded, isOpenAtFirst: shape.required }, summary, () => [
    h("div", { class: "about" }, h("p", null, prose(fullerHelp(shape))), canGo && removal(path, shape.label)),
    contents(shape, path),
  ]);
}

// A key and its kind of block are both described, and often one of them in a word.
function fullerHelp(shape) {
  const [ofKey, ofBlock] = [shape.help ?? "", shape.block ? formOf(shape).help : ""];
  return ofKey.length < ofBlock.length && !shape.meant ? ofBlock : ofKey;
}

function brief(value) {
  if (Array.isArray(value)) return value.map(brief).join("; ");
  if (!isBlock(value)) return textOf(value);
  const words = ([key, item]) => (key === "like" ? item : `${key.replaceAll("_", " ")} ${brief(item)}`.trim());
  return Object.entries(value).map(words).join(", ");
}

// `only` and `without` choose among the keys, `also` unfolds some, and `first` puts some on top.
export function block(shape, path, { only, without = [], also = [], first = [] } = {}) {
  const { fields, main } = formOf(shape);
  const id = idOf(path);
  // A key that is set later stays where it was, so that no field jumps while it is being filled in.
  const given = (fields.like ? own(path) : full(path)) ?? {};
  if (!state.upFront.has(id)) state.upFront.set(id, new Set([...main, ...Object.keys(given)]));
  const upFront = state.upFront.get(id);
  const advice = faultsUnder(path).filter((fault) => fault.path.length === path.length && !fault.asks?.length);
  const named = path.length ? advice.flatMap((fault) => fault.fix.split(/\W+/)) : [];
  for (const key of [...also, ...named]) upFront.add(key);

  const keys = [...new Set([...first, ...main, ...Object.keys(fields)])].filter(
    (key) => (!only || only.includes(key)) && !without.includes(key),
  );
  const rest = keys.filter((key) => !upFront.has(key));
  const rows = (some) => some.map((key) => member(fields[key], [...path, key]));
  const isNeeded = rest.some((key) => faultsUnder([...path, key]).length);
  const unknown = only
    ? []
    : Object.keys(own(path) ?? {}).filter((key) => faultsUnder([...path, key]).length && !Object.hasOwn(fields, key));
  return [
    rows(keys.filter((key) => upFront.has(key))),
    unknown.map((key) => member({ ...ANYTHING, label: key }, [...path, key], true)),
    rest.length > 0 &&
      fold(`more:${id}`, { class: "more", isNeeded }, `More settings (${rest.length})`, () => rows(rest)),
  ];
}

function map(shape, path) {
  const item = shape.map ?? ANYTHING;
  if (shape.names)
    return shape.names.map((name) => member({ ...item, label: name.replaceAll("_", " ") }, [...path, name]));
  const names = Object.keys({ ...full(path), ...own(path) });
  if (shape.by_path) {
    const change = (name) => member(shapeOfChange(shape, name), [...path, name], true);
    return [names.map(change), changePicker(shape, path, seedOf, focusOn)];
  }
  const noun = item.block || item.map ? singular(shape.label ?? "item").toLowerCase() : "row";
  return [names.map((name) => member({ ...item, label: name }, [...path, name], true)), adder(item, path, noun)];
}

export function adder(item, path, noun) {
  const name = `new:${idOf(path)}`;
  const onsubmit = (event) => {
    event.preventDefault();
    const key = state.typed[name]?.trim();
    if (!key) return;
    if (full([...path, key]) !== undefined) return tell(`“${key}” is already there.`);
    state.typed[name] = "";
    event.target.elements[0].isBeingTyped = false;
    add(item, [...path, key]);
  };
  const label = noun === "row" ? "Key of a new row" : `Name of a new ${noun}`;
  return h(
    "form",
    { class: "adder", onsubmit },
    h("input", { ...local(name), required: true, autocomplete: "off", placeholder: label, "aria-label": label }),
    h("button", null, `Add ${noun}`),
  );
}

function list(shape, path) {
  const items = Array.isArray(full(path)) ? full(path) : [];
  const item = shape.list ?? ANYTHING;
  const at = (position) => [...path, String(position)];
  const adding = async () => {
    if (!items.length) await edit({ path, value: [] });
    add(item, at(items.length));
  };
  return [
    items.map((_, position) => member({ ...item, label: itemLabel(shape, at(position)) }, at(position), true)),
    h("div", { class: "adder" }, button("Add one", adding, { "aria-label": `Add to ${shape.label}` })),
  ];
}
