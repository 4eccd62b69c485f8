// The control for one value: a text field, a choice, a library entry or a file.

import { h, sentence } from "./dom.js";
import { edit, store } from "./draft.js";
import { full, idOf, isSame, own } from "./paths.js";
import { complain, redraw, state } from "./state.js";

const [NONE, CHOOSE] = ["None", "Choose…"];
const BETWEEN_ITEMS = /\s*[;\t\n]\s*|,\s+/; // a bare comma may be a decimal mark

export function textOf(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  return Array.isArray(value) ? value.map(textOf).join(", ") : String(value ?? "");
}

export const keyOf = (path) => path.at(-1).split(".").at(-1);

// `meant` is the path in the plant: the field's own, or the one that a variant's field stands for.
export function entriesFor(meant) {
  const kind = state.draft.kinds.find((each) => isSame(each.path, meant))?.kind ?? meant.at(-1);
  const fitting = state.choices.entries.filter((entry) => entry.kind === kind);
  return fitting.length && kind !== "part" ? fitting : state.choices.entries;
}

export function control(shape, path, properties) {
  const value = own(path);
  const key = keyOf(path);
  const inherited = textOf((value === undefined ? full(path) : undefined) ?? shape.default);
  const common = { id: `field:${idOf(path)}`, value: textOf(value), ...properties };
  const headings = state.previews[path[0]]?.headings ?? [];
  if (key === "like" && !shape.as_values) {
    const names = entriesFor((shape.meant ?? path).slice(0, -1)).map((entry) => entry.name);
    return choice(names, NONE, path, common);
  }
  if (key === "file" && !shape.as_values && !Array.isArray(value)) {
    const bundled = (shape.meant ?? path)[0] === "weather" ? state.choices.weather : [];
    const picker = filePicker("Upload…", false, ([name]) => edit({ path, value: name }));
    return [choice([...state.choices.tables, ...bundled], "", path, common), picker];
  }
  if (headings.length && (key === "column" || path.at(-2) === "columns")) return choice(headings, CHOOSE, path, common);
  if ((shape.choices || shape.boolean) && !shape.typed && !shape.list) {
    return choice([...(shape.choices ?? []), ...(shape.boolean ? [true, false] : [])], inherited, path, common);
  }
  const suggestions = shape.suggestions ?? shape.choices;
  const example = shape.example ?? shape.list?.example;
  return [
    h(key === "description" ? "textarea" : "input", {
      autocomplete: "off",
      spellcheck: "false",
      placeholder: inherited || (example && `such as ${example}`),
      class: inherited && "inherits",
      list: suggestions && `list:${idOf(path)}`,
      onchange: (event) => edit({ path, ...typed(shape, event.target.value.trim()) }),
      ...common,
    }),
    suggestions &&
      h(
        "datalist",
        { id: `list:${idOf(path)}` },
        suggestions.map((each) => h("option", { value: each })),
      ),
  ];
}

function typed(shape, text) {
  if (!text) return shape.as_values ? { value: [] } : { remove: true };
  const items = text.split(BETWEEN_ITEMS).filter(Boolean);
  const isRange = shape.as_values && items.length === 1 && /\d.*\.\..*\d/.test(text);
  if (shape.list && !isRange && (items.length > 1 || !shape.single || shape.as_values)) return { typed: items };
  return shape.typed === "text" ? { value: text } : { typed: text };
}

function choice(values, inherited, path, properties) {
  const all =
    values.map(textOf).includes(properties.value) || !properties.value ? values : [...values, properties.value];
  const spoken = (text) => (keyOf(path) === "like" || text.includes(".") ? text : text.replaceAll("_", " "));
  const onchange = ({ target }) =>
    edit(target.value ? { path, value: all.find((each) => textOf(each) === target.value) } : { path, remove: true });
  const isDefault = inherited && ![NONE, CHOOSE].includes(inherited);
  const origin = full(path) !== undefined && own(path) === undefined ? "library" : "default";
  const unset = inherited || (properties["aria-required"] || keyOf(path) === "file" ? CHOOSE : "Default");
  return h(
    "select",
    { onchange, class: !properties.value && "inherits", ...properties },
    h("option", { value: "" }, isDefault ? `${spoken(inherited)} (${origin})` : unset),
    all.map((each) => h("option", { value: textOf(each) }, spoken(textOf(each)))),
  );
}

export function takeFiles(files, use) {
  state.uploads += 1;
  redraw();
  const arrived = () => ((state.uploads -= 1), redraw());
  return store(files).then(use, complain).finally(arrived);
}

export function filePicker(label, multiple, use, properties) {
  const onchange = async ({ target }) => {
    const files = [...target.files];
    target.value = "";
    if (files.length) await takeFiles(files, use);
  };
  const accept = state.choices.suffixes.join(",");
  const input = h("input", { type: "file", class: "unseen", multiple, accept, onchange, ...properties });
  return h("label", { class: "button" }, label, input);
}

// The units alone, where the schema lists them: "a power in W, kW or MW" gives "In W, kW or MW."
export function quantityText(shape) {
  const what = shape.quantity ?? shape.list?.quantity ?? "";
  if (shape.help?.includes("/kWh") && what.includes("rating")) return ""; // the help has said it
  return sentence(what.match(/ (in .*|with no .*)/)?.[1] ?? (/^a share/.test(what) ? "in\u00a0%" : what));
}
