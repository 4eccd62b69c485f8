// The plant view: its parts, the form of the chosen one, and the diagram.

import { diagram } from "./diagram.js";
import { button, h, prose } from "./dom.js";
import { edit, isChecked } from "./draft.js";
import { faultsUnder } from "./faults.js";
import { add, block, contents, focusOn, removal, seedOf } from "./forms.js";
import { formOf, full, idOf, isSame, rootShape, shapeAt, viewOf, wordsOf } from "./paths.js";
import { go, link, state } from "./state.js";

const fields = () => formOf(rootShape()).fields;
const keysShownAt = (test) => Object.keys(fields()).filter((key) => test(...viewOf([key])));
const generalKeys = () => keysShownAt((view, at) => view === "plant" && !at.length);
const isComponent = (shape) => Boolean(shape.block && formOf(shape).fields.like);

async function addArray() {
  const arrays = Array.isArray(full(["arrays"])) ? full(["arrays"]) : [];
  const path = ["arrays", String(arrays.length)];
  let number = arrays.length + 1;
  while (arrays.some((array) => array?.name === `array-${number}`)) number += 1;
  const start = arrays.length
    ? [{ path, copy: ["arrays", String(arrays.length - 1)] }]
    : [{ path: ["arrays"], value: [seedOf(fields().arrays.list, path)] }];
  await edit(...start, { path: [...path, "name"], value: `array-${number}` });
  go("plant", path);
  focusOn(path);
}

function parts(chosen) {
  const item = (path, words = wordsOf(path)) => {
    const own = path.length ? [path] : generalKeys().map((key) => [key]);
    const isFaulty = own.some((each) => faultsUnder(each).length);
    const properties = { href: link("plant", path), "aria-current": isSame(path, chosen) && "true" };
    return h(
      "li",
      null,
      h(
        "a",
        properties,
        h("span", null, words),
        isFaulty && h("span", { class: "dot", role: "img", "aria-label": "has a fault" }),
      ),
    );
  };
  const adding = (words, onclick) =>
    h("li", null, button(`+ ${words}`, onclick, { "aria-label": `Add ${words.toLowerCase()}` }));
  const keys = keysShownAt((view, at) => view === "plant" && at.length === 1);
  const components = keys.filter((key) => isComponent(fields()[key]));
  const addComponent = (key) => () => (go("plant", [key]), add(fields()[key], [key]));
  const arrays = Array.isArray(full(["arrays"])) ? full(["arrays"]) : [];
  return h(
    "nav",
    { class: "side", "aria-label": "Parts of the plant" },
    h("ul", null, item([], "General")),
    h("h2", null, "Equipment"),
    h(
      "ul",
      null,
      arrays.map((_, position) => item(["arrays", String(position)])),
      components.filter((key) => full([key]) != null).map((key) => item([key])),
      adding("Array", addArray),
      components.filter((key) => full([key]) == null).map((key) => adding(fields()[key].label, addComponent(key))),
    ),
    h("h2", null, "Operation"),
    h(
      "ul",
      null,
      keys.filter((key) => !components.includes(key)).map((key) => item([key])),
    ),
  );
}

function form(path) {
  const shape = shapeAt(path);
  const title = (words, action) => h("div", { class: "title" }, h("h1", { id: "title" }, words), action);
  if (!path.length) return [title("General"), block(shape, [], { only: generalKeys() })];
  const words = wordsOf(path);
  const isAbsent = full(path) == null;
  if (!shape || (isAbsent && (path.length > 1 || isComponent(shape)))) {
    const adding =
      shape && path.length === 1 && button("Add", () => add(shape, path), { "aria-label": `Add ${words}` });
    return [title(words, adding), h("p", { class: "muted" }, "The plant has no such part.")];
  }
  const help = (shape.block ? formOf(shape).help : shape.help) ?? "";
  return [
    title(words, !isAbsent && removal(path, words)),
    h("p", { class: "muted" }, prose(help)),
    contents(shape, path),
  ];
}

function totals() {
  const plant = (isChecked() && state.check.plant_totals) || {};
  const sizes = {
    pv_kw: "kW of PV",
    battery_kwh: "kWh of battery",
    generator_kw: "kW of generators",
    demand_kwh_per_year: "kWh of load a year",
  };
  const size = ([key, unit]) =>
    plant[key] > 0 &&
    h(
      "li",
      null,
      h("b", null, plant[key].toLocaleString("en", { maximumFractionDigits: plant[key] < 100 ? 1 : 0 })),
      ` ${unit}`,
    );
  return h("ul", { class: "totals" }, Object.entries(sizes).map(size));
}

export function plantView(chosen) {
  return h(
    "div",
    { class: "split plant-view" },
    parts(chosen),
    h("section", { class: "form", id: `form:${idOf(chosen)}`, tabindex: -1, "aria-labelledby": "title" }, form(chosen)),
    h(
      "aside",
      { "aria-label": "The plant as understood" },
      h("a", { class: "next", href: link("ask") }, "Next: ask →"),
      totals(),
      diagram(chosen),
    ),
  );
}
