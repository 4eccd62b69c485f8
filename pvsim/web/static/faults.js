// Faults: each is shown once, at the deepest part of the form that holds its key, and again in the bar below.

import { button, counted, h, prose, sentence } from "./dom.js";
import { isChecked } from "./draft.js";
import { idOf, startsWith, viewOf, wordsOf } from "./paths.js";
import { go, redraw, state } from "./state.js";

let faults = [];
let shown = new Set();

export function gatherFaults() {
  const all = [...(state.draft?.faults ?? []), ...(state.draft && isChecked() ? state.check.faults : [])];
  const mark = (fault) => `${idOf(fault.path ?? [])} ${fault.message}`;
  faults = [...new Map(all.map((fault) => [mark(fault), { path: [], ...fault }])).values()];
  shown = new Set();
}

export const allFaults = () => faults;
export const faultsUnder = (path) => faults.filter((fault) => startsWith(fault.path, path));

// Those that no part of the form has shown yet. A block asks after its fields have.
export function takeFaults(path) {
  const taken = faultsUnder(path).filter((fault) => !shown.has(fault));
  taken.forEach((fault) => shown.add(fault));
  return taken;
}

export function faultText(fault, where = "") {
  const isInTable = fault.file && fault.file !== state.draft?.file && !fault.key;
  const line = fault.line ? `, line ${fault.line}` : "";
  const start = [where, isInTable && fault.file + line].filter(Boolean).join(": ");
  const message = start ? `${start}: ${fault.message}`.replace(/([^.])$/, "$1.") : sentence(fault.message);
  return [prose(message), " ", fault.fix && h("span", { class: "fix" }, prose(sentence(fault.fix)))];
}

export function faultList(list, path) {
  const where = (fault) => (path && fault.path.length > path.length ? fault.path.slice(path.length).join(".") : "");
  const items = list.map((fault) => h("p", null, faultText(fault, where(fault))));
  return list.length > 0 && h("div", { class: "faults", id: path && `faults:${idOf(path)}`, role: "alert" }, items);
}

export function show(path) {
  for (let depth = 1; depth <= path.length; depth += 1) state.opened.set(`fold:${idOf(path.slice(0, depth))}`, true);
  state.focus = path;
  go(...viewOf(path));
  redraw();
}

export function linkedFaults(list) {
  const item = (fault) => {
    const where = fault.path?.length
      ? wordsOf(fault.path)
      : fault.line && !fault.key
        ? `Line ${fault.line}`
        : fault.key;
    return h(
      "li",
      null,
      h("span", null, faultText(fault, where)),
      button("Show", () => show(fault.path), { class: "link" }),
    );
  };
  return h("ul", { class: "linked" }, list.map(item));
}

export function statusBar() {
  const warnings = isChecked() ? state.check.warnings : [];
  const found = [
    faults.length && counted(faults.length, "fault"),
    warnings.length && counted(warnings.length, "warning"),
  ];
  const isWaiting = state.pending + state.uploads > 0 || (state.draft.own && !isChecked());
  const text = faults.length || !isWaiting ? found.filter(Boolean).join(", ") || "No faults" : "Checking…";
  const tone = faults.length ? "bad" : isWaiting ? "" : warnings.length ? "wary" : "good";
  const isOpen = state.opened.get("status") && faults.length + warnings.length > 1;
  const toggle = () => (state.opened.set("status", !isOpen), redraw());
  const most = isOpen ? Infinity : 1;
  const told = warnings.slice(0, Math.max(most - faults.length, 0));
  return h(
    "footer",
    { id: "status", class: `${tone} ${isOpen ? "open" : ""}`, "aria-busy": String(Boolean(isWaiting)) },
    h("strong", { role: "status" }, text),
    h(
      "div",
      { class: "found" },
      faults.length > 0 && linkedFaults(faults.slice(0, most)),
      told.map((warning) => h("p", null, prose(warning))),
    ),
    faults.length + warnings.length > 1 &&
      button(isOpen ? "Show fewer" : "Show all", toggle, { class: "link", "aria-expanded": String(Boolean(isOpen)) }),
  );
}
