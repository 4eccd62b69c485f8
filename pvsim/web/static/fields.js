// One row of a form: label, control, meaning, where the value comes from, and its faults.

import { control, keyOf, quantityText, textOf } from "./controls.js";
import { button, h, prose, sentence } from "./dom.js";
import { edit } from "./draft.js";
import { faultList, takeFaults } from "./faults.js";
import { full, idOf, isBlock, isSame, own, stepsOf } from "./paths.js";
import { otherPrice, stalePrices } from "./ratings.js";
import { redraw, state } from "./state.js";

export function row(path, label, controls, help, ...below) {
  return h(
    "div",
    { class: "row", id: `row:${idOf(path)}` },
    label,
    h("div", { class: "control" }, controls),
    h("div", { class: "help", id: `help:${idOf(path)}` }, help),
    below,
  );
}

// `action` is a button to stand beside the control.
export function field(shape, path, action) {
  const id = idOf(path);
  const faults = takeFaults(path);
  const described = { "aria-invalid": faults.length > 0 && "true", "aria-describedby": `help:${id} faults:${id}` };
  const inDetail = () => {
    state.opened.set(`fold:${id}`, true);
    edit(shape.block ? { path, detail: shape.block } : { path, value: {} });
  };
  const hasDetail = shape.single && (shape.block || shape.names);
  return row(
    path,
    h("label", { for: `field:${id}` }, shape.label),
    [control(shape, path, { ...described, "aria-required": shape.required && "true" }), action],
    [
      keyOf(path) === "like" && !shape.meant ? aboutEntry(path) : prose(shape.help ?? ""),
      " ",
      h("span", { class: "unit" }, quantityText(shape)),
      shape.list && !shape.as_values && keyOf(path) !== "file" && " Put a comma and a space between values.",
      hasDetail && [
        " ",
        button("Give in detail", inDetail, { class: "link", "aria-label": `Give ${shape.label} in detail` }),
      ],
      otherPrice(path) && h("p", { class: "unit" }, otherPrice(path)),
      source(path),
      range(path),
    ],
    stalePrices(path),
    faultList(faults, path),
  );
}

function aboutEntry(path) {
  const entry = state.choices.entries.find((each) => each.name === own(path));
  if (entry) return `${entry.description} It fills the fields that you leave empty.`;
  const component = full(path.slice(0, -1)) ?? {};
  const text = "Takes failure rates and other figures from the library.";
  return component.failure || component.modes
    ? text
    : [text, h("b", null, " With no entry and no failure, it never fails.")];
}

function source(path) {
  const supplied = state.draft.supplied.find((each) => isSame(each.path, path));
  if (!supplied) return null;
  const title = `From ${supplied.entry}: ${state.choices.bases[supplied.basis]}`;
  return fold(`source:${idOf(path)}`, { class: "source" }, title, () =>
    h("p", null, sentence(supplied.text), supplied.range && ` Range: ${supplied.range}.`),
  );
}

// A range that was meant for another value would mislead, so it stands beside the value.
function range(path) {
  const ranges = Object.entries(isBlock(own(["uncertain"])) ? own(["uncertain"]) : {});
  const [dotted, ends] = ranges.find(([each, value]) => isBlock(value) && isSame(stepsOf(each), path)) ?? [];
  if (!dotted) return null;
  const remove = () => edit({ path: ["uncertain", dotted], remove: true });
  const text = `Uncertain, from ${Object.values(ends).map(textOf).join(" to ")}. `;
  return h("p", { class: "range" }, text, button("Remove this range", remove, { class: "link" }));
}

// Its content is made only while it is open. `isNeeded` opens it, as for a fault inside.
export function fold(id, { isNeeded, isOpenAtFirst, ...properties }, summary, content) {
  if (isNeeded) state.opened.set(id, true);
  const isOpen = state.opened.get(id) ?? Boolean(isOpenAtFirst);
  const onclick = (event) => {
    event.preventDefault();
    state.opened.set(id, !isOpen);
    redraw();
  };
  return h("details", { id, open: isOpen, ...properties }, h("summary", { onclick }, summary), isOpen && content());
}
