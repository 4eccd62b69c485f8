// The plant as its file holds it.

import { button, h } from "./dom.js";
import { send } from "./draft.js";
import { allFaults, faultText } from "./faults.js";
import { complain, redraw, state } from "./state.js";

const SEND_AFTER_MS = 600;
let timer;
let base; // the revision from which the unsent text was typed; it may replace no other

// Text that the server has not taken stays in the editor, so that typing is never lost.
function write() {
  clearTimeout(timer);
  const text = state.unsent;
  if (text == null) return;
  const content = {
    text,
    get revision() {
      return base; // as it is when this write has its turn
    },
  };
  const taken = () => {
    base = state.draft.revision;
    if (state.unsent === text) state.unsent = null;
    redraw();
  };
  send("write", content).then(taken, (error) => (error.status === 409 ? redraw() : complain(error)));
}

const isOvertaken = () => state.unsent != null && !state.pending && base !== state.draft.revision;

addEventListener("beforeunload", (event) => isOvertaken() && event.preventDefault());

function overtaken() {
  const keep = () => ((base = state.draft.revision), write());
  const drop = () => ((state.unsent = null), redraw());
  return h(
    "div",
    { class: "warning", role: "alert" },
    h("p", null, "The plant was changed in another tab or program, so the text here has not been taken."),
    h("div", { class: "go" }, button("Keep my text", keep), button("Load the other text", drop)),
  );
}

function select(line) {
  const editor = document.getElementById("yaml");
  const lines = editor.value.split("\n");
  const start = lines.slice(0, line - 1).join("\n").length + (line > 1);
  editor.focus();
  editor.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  document.querySelectorAll(".numbers span")[line - 1]?.scrollIntoView({ block: "center" });
}

export function yamlView() {
  const text = state.unsent ?? state.draft.text;
  const lineOf = (fault) => fault.file === state.draft.file && fault.line;
  const faulty = new Set(allFaults().map(lineOf));
  const lines = text.split("\n");
  const oninput = ({ target }) => {
    if (state.unsent == null) base = state.draft.revision;
    state.unsent = target.value;
    clearTimeout(timer);
    timer = setTimeout(write, SEND_AFTER_MS);
    redraw();
  };
  const item = (fault) =>
    h(
      "p",
      null,
      lineOf(fault) && [button(`Line ${fault.line}`, () => select(fault.line), { class: "link" }), " "],
      faultText(fault, fault.key),
    );
  return h(
    "div",
    { class: "split yaml-view" },
    h(
      "div",
      { class: "editor" },
      h(
        "div",
        { class: "numbers", "aria-hidden": "true" },
        lines.map((_, at) => h("span", { class: faulty.has(at + 1) && "faulty" }, at + 1)),
      ),
      h("textarea", {
        id: "yaml",
        "aria-label": "The plant as YAML",
        value: text,
        rows: lines.length + 1,
        wrap: "off",
        spellcheck: "false",
        oninput,
        onchange: write,
      }),
    ),
    h(
      "aside",
      null,
      h("h1", null, "YAML"),
      h(
        "p",
        { class: "muted" },
        "This is the file that the command line reads. Edits here and in the forms are the same edits, and comments are kept.",
      ),
      isOvertaken() && overtaken(),
      allFaults().length > 0 && h("div", { class: "faults", role: "alert" }, allFaults().map(item)),
    ),
  );
}
