// Earlier runs, the one in progress, and their reports.

import { button, h } from "./dom.js";
import { send } from "./draft.js";
import { faultList, linkedFaults } from "./faults.js";
import { get, post } from "./server.js";
import { complain, link, redraw, state, tell } from "./state.js";

const POLL_MS = 400;
const ENDINGS = { done: "", running: "Running", failed: "Failed", cancelled: "Cancelled", stopped: "Stopped" };
let timer;

export async function followRuns() {
  try {
    state.runs = (await get("runs")).runs;
  } catch (error) {
    return complain(error);
  }
  clearTimeout(timer);
  if (state.runs.some((run) => run.status === "running")) timer = setTimeout(followRuns, POLL_MS);
  redraw();
}

const titleOf = (run) => `${Number.parseInt(run.name, 10)}. ${run.study[0].toUpperCase()}${run.study.slice(1)}`;
const timeOf = (run) => new Date(run.started).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

function progress(run) {
  const { done = 0, total = 0, figure, notice } = run;
  const counts = `${done.toLocaleString("en")} of ${total.toLocaleString("en")} lifetimes`;
  const stage = !done
    ? "Reading the files and preparing the plant…"
    : done < total
      ? counts
      : `${counts}. Finishing the report…`;
  const cancel = () => post("cancel", { name: run.name }).then(followRuns, complain);
  return h(
    "div",
    { class: "progress" },
    h("h2", null, notice || stage),
    h("progress", { "aria-label": "Lifetimes simulated", max: total || 1, value: done || null }),
    figure &&
      h(
        "dl",
        { class: "tiles" },
        h("div", null, h("dt", null, figure.label), h("dd", { id: "estimate" }, h("b", null, figure.text))),
      ),
    done > 0 &&
      h("p", { class: "muted" }, "The count covers every case, and the lifetimes for uncertainty ranges."),
    h("p", { class: "muted" }, "You can go on editing, or close this tab: the study has its own copy of the plant."),
    button("Cancel", cancel),
  );
}

function outcome(run) {
  if (run.status === "running") return progress(run);
  if (run.status === "done") {
    return h("iframe", {
      id: `report-${run.name}`,
      title: "Report",
      src: state.about.reports + run.name,
      sandbox: "allow-scripts allow-modals",
    });
  }
  const why = {
    failed: "The study could not be done.",
    cancelled: "The study was cancelled.",
    stopped: `The study stopped before it was finished. Its last words are in ${run.folder}/log.txt.`,
  };
  const faults = (run.faults ?? []).map((fault) => ({
    ...fault,
    file: fault.file.endsWith("plant.yaml") ? "" : fault.file,
  }));
  const canShow = state.draft?.own && state.draft.plant === run.plant && faults.every((fault) => fault.path.length);
  return h(
    "div",
    { class: "progress" },
    h("h2", null, why[run.status]),
    faults.length > 0 && (canShow ? h("div", { class: "faults" }, linkedFaults(faults)) : faultList(faults, [])),
    h("p", { class: "muted" }, "Your edits are kept."),
  );
}

// A sizing leaves the plant as it was, so saving alone would keep the old sizes.
function choiceButton(run) {
  if (!run.choice || !state.draft?.own || state.draft.plant !== run.plant) return null;
  const changes = Object.entries(run.choice);
  const use = () => {
    const isAsRun = state.revisionsRun.get(run.name) === state.draft.revision;
    const values = changes.map(([dotted, value]) => `${dotted} = ${JSON.stringify(value).replaceAll('"', "")}`);
    const caveat = "It was chosen for the plant as it was run. If you have edited that since, size it again.";
    const done = () => tell(`The plant now has ${values.join(", ")}. Save to keep it.`, ...(isAsRun ? [] : [caveat]));
    send("edit", { edits: changes.map(([matching, value]) => ({ matching, value })) }).then(done, complain);
  };
  return button("Use this design", use, { class: "primary" });
}

export function runsView([name]) {
  const run = state.runs.find((each) => each.name === name) ?? state.runs[0];
  if (!run)
    return h(
      "div",
      { class: "page" },
      h("h1", null, "Results"),
      h(
        "p",
        { class: "muted" },
        "Nothing has been run in this folder yet. ",
        state.draft && h("a", { href: link("ask") }, "Ask a question."),
      ),
    );
  const item = (each) =>
    h(
      "li",
      null,
      h(
        "a",
        { href: link("results", [each.name]), "aria-current": each === run && "true" },
        h(
          "span",
          null,
          h("b", null, titleOf(each)),
          ENDINGS[each.status] &&
            h("span", { class: `tag ${each.status === "failed" ? "bad" : ""}` }, ENDINGS[each.status]),
          h("span", { class: "line" }, each.title),
          each.status === "done" &&
            each.figure &&
            h("small", { class: "line", title: each.figure.label }, `${each.figure.short} ${each.figure.text}`),
          h("small", { class: "line" }, timeOf(each)),
        ),
      ),
    );
  const copy = () =>
    navigator.clipboard.writeText(run.command).then(() => tell(`Copied. Run it in ${state.about.folder}.`));
  const report = state.about.reports + run.name;
  return h(
    "div",
    { class: "split runs-view" },
    h("nav", { class: "side", "aria-label": "Runs" }, h("ul", null, state.runs.map(item))),
    h(
      "section",
      { class: "result", "aria-labelledby": "title" },
      h(
        "div",
        { class: "command" },
        h("h1", { id: "title" }, titleOf(run)),
        h("span", { class: "muted" }, "To repeat it:"),
        h("code", { id: "command" }, run.command),
        button("Copy", copy, { class: "link", "aria-label": "Copy the command" }),
        run.status === "done" && [
          choiceButton(run),
          h("a", { class: "away", href: report, target: "_blank", rel: "noopener" }, "Open in a tab"),
          h("a", { href: `${report}?download` }, "Download"),
        ],
      ),
      h("span", { class: "unseen", role: "status" }, ENDINGS[run.status] || "The report is ready"),
      outcome(run),
    ),
  );
}
