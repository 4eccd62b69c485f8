// The frame of the page: its steps, the view that the address names, and notices.

import { askView } from "./ask.js";
import { button, h, updateChildren } from "./dom.js";
import { open, refresh, sendWhatIsTyped } from "./draft.js";
import { allFaults, faultText, gatherFaults, statusBar } from "./faults.js";
import { idOf, viewOf } from "./paths.js";
import { plantView } from "./plant.js";
import { drawPlots } from "./plots.js";
import { followRuns, runsView } from "./runs.js";
import { fileBar, save, savingDialog } from "./saving.js";
import { get } from "./server.js";
import { sourceView } from "./sources.js";
import { startView } from "./start.js";
import { complain, link, place, redraw, state } from "./state.js";
import { yamlView } from "./yaml.js";

const VIEWS = {
  start: { name: "Start", draw: startView, isAlwaysThere: true },
  weather: { name: "Weather", draw: () => sourceView("weather") },
  load: { name: "Load", draw: () => sourceView("load") },
  plant: { name: "Plant", draw: plantView },
  ask: { name: "Ask", draw: askView },
  results: { name: "Results", draw: runsView, isAlwaysThere: true },
  yaml: { name: "YAML", draw: yamlView },
};
const NOTICE_MS = 8000;

function currentView() {
  const view = Object.hasOwn(VIEWS, place().view) ? place().view : "start";
  if (VIEWS[view].isAlwaysThere) return view;
  return !state.draft ? "start" : state.draft.own ? view : "yaml"; // text that cannot be read has no forms
}

function steps(current) {
  const step = ([view, { name, isAlwaysThere }]) => {
    if (!state.draft && !isAlwaysThere) return h("span", { "aria-disabled": "true" }, name);
    const isFaulty = state.draft?.own && allFaults().some((fault) => viewOf(fault.path)[0] === view);
    const isRunning = view === "results" && state.runs.some((run) => run.status === "running");
    const mark = isFaulty ? ["dot", "has a fault"] : isRunning && ["dot busy", "a study is running"];
    const properties = { href: link(view), "aria-current": view === current && "page" };
    return h("a", properties, name, mark && h("span", { class: mark[0], role: "img", "aria-label": mark[1] }));
  };
  return h("nav", { "aria-label": "Steps" }, Object.entries(VIEWS).map(step));
}

function notice() {
  const shown = state.notice;
  const dismiss = () => state.notice === shown && ((state.notice = null), redraw());
  if (shown?.texts) shown.timer ??= setTimeout(dismiss, NOTICE_MS);
  const lines = shown && (shown.texts ?? shown.faults.map((fault) => faultText(fault, fault.key)));
  return h(
    "div",
    { id: "notice", role: "status" },
    shown &&
      h(
        "div",
        { class: shown.faults && "bad" },
        h(
          "div",
          null,
          lines.map((line) => h("p", null, line)),
        ),
        button("Close", dismiss, { class: "link" }),
      ),
  );
}

// Goes to the first control at this path, or at the nearest path above it that is drawn.
function focusAt(path) {
  for (let depth = path.length; depth > 0; depth -= 1) {
    const id = idOf(path.slice(0, depth));
    const part = ["row", "fold", "form"].map((kind) => document.getElementById(`${kind}:${id}`)).find(Boolean);
    const target = part?.querySelector("input:not(.name), select, textarea, .control button");
    if (!target) continue;
    target.focus();
    target.select?.();
    return target.scrollIntoView({ block: "nearest" });
  }
}

function draw() {
  const view = currentView();
  const focused = document.activeElement;
  gatherFaults();
  const skip = button("Skip to the content", () => document.querySelector("main").focus(), { class: "skip" });
  const parts = [
    h("header", null, skip, h("strong", { class: "brand" }, "pvsim"), steps(view), state.draft && fileBar()),
    h("main", { id: `main-${view}`, tabindex: -1 }, VIEWS[view].draw(place().at)),
    state.draft && !VIEWS[view].isAlwaysThere && statusBar(),
    notice(),
    savingDialog(),
  ];
  updateChildren(document.getElementById("app"), parts.filter(Boolean), !state.pending);
  document.title = [VIEWS[view].name, state.draft?.own?.name, "pvsim"].filter(Boolean).join(" · ");
  if (state.focus && !state.pending) {
    focusAt(state.focus);
    state.focus = null;
  } else if (focused !== document.body && document.activeElement === document.body) {
    (document.getElementById(focused.id) ?? document.querySelector("main")).focus({ preventScroll: true });
  }
  drawPlots();
}

async function arrive() {
  const { view, plant } = place();
  state.upFront.clear();
  if (plant && plant !== state.draft?.plant) await open(plant).catch(complain);
  redraw();
  // From a list of parts or questions, the next Tab leads into the one that was chosen.
  if (document.activeElement.matches(".side a")) queueMicrotask(() => document.querySelector(".side + .form")?.focus());
  if (view === "results") followRuns();
  if (currentView() === "start") get("plants").then((plants) => ((state.plants = plants), redraw()), complain);
}

async function begin() {
  state.about = await get("about");
  let isDue = false; // removing a field can fire its change in the middle of a drawing
  addEventListener("redraw", () => isDue || ((isDue = true), queueMicrotask(() => ((isDue = false), draw()))));
  addEventListener("hashchange", arrive);
  addEventListener("resize", drawPlots);
  addEventListener("pagehide", sendWhatIsTyped);
  // An edit that waits behind another would not be sent, so the browser asks before it closes the tab.
  addEventListener("beforeunload", (event) => {
    sendWhatIsTyped();
    if (state.pending > 1) event.preventDefault();
  });
  document.addEventListener("visibilitychange", () => (document.hidden ? sendWhatIsTyped() : state.draft && refresh()));
  // A file that misses the drop zone must not take the page's place.
  for (const name of ["dragover", "drop"])
    addEventListener(name, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("keydown", (event) => {
    if (event.key === "s" && (event.ctrlKey || event.metaKey) && state.draft) (event.preventDefault(), save());
  });
  await arrive();
  followRuns();
}

begin().catch((error) => document.getElementById("app").replaceChildren(h("p", { class: "empty" }, error.message)));
