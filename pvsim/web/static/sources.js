// The weather and load views: where the data comes from, and what pvsim must ask about it.

import { filePicker, takeFiles, textOf } from "./controls.js";
import { button, h } from "./dom.js";
import { edit, refresh } from "./draft.js";
import { faultList, faultsUnder, takeFaults } from "./faults.js";
import { field, fold } from "./fields.js";
import { block } from "./forms.js";
import { full, own, shapeAt, wordsOf } from "./paths.js";
import { preview, understood } from "./preview.js";
import { get, post } from "./server.js";
import { link, local, redraw, state, tell } from "./state.js";

const FORMATS = {
  weather: "TMY, EPW, PVGIS, NASA POWER, NSRDB, or a logger's CSV or workbook",
  load: "A meter's export or any table of power or energy, as CSV or a workbook",
};
const NEXT = { weather: ["load", "Next: the load"], load: ["plant", "Next: the plant"] };
const DAILY_SPREAD = ["load", "daily_spread"];
const ODD_TILT_DEG = 15; // away from the latitude; it is illustrative

async function use(name, source, ...more) {
  // The spread stood in for the differences between days that a typical shape lacks and a meter's file has.
  const spread = name === "load" && source.file && !own(["load", "file"]) && own(DAILY_SPREAD);
  await edit({ path: [name], source }, ...more, ...(spread ? [{ path: DAILY_SPREAD, remove: true }] : []));
  if (spread && !own(DAILY_SPREAD)) {
    const text = `The daily spread of ${spread} was removed: a file has its own busy and quiet days.`;
    tell(...(state.notice?.texts ?? []), text);
  }
  state.upFront.delete(name);
  redraw();
}

function dropZone(name) {
  const useFiles = (names) => use(name, { file: names.length > 1 ? names : names[0] });
  const hover = (isOver) => (event) => {
    event.preventDefault();
    event.currentTarget.classList.toggle("over", isOver);
  };
  const ondrop = (event) => {
    hover(false)(event);
    if (event.dataTransfer.files.length) takeFiles([...event.dataTransfer.files], useFiles);
  };
  return h(
    "div",
    { class: "drop", ondragover: hover(true), ondragleave: hover(false), ondrop },
    h("p", null, h("b", null, `Drop a ${name} file here`), h("br"), h("span", { class: "muted" }, FORMATS[name])),
    filePicker("Choose a file…", true, useFiles, { id: `upload-${name}` }),
  );
}

// Each way to give the data, with the keys that it starts from.
function sourceChoice(name) {
  const given = own([name]);
  const ways = {
    weather: { monthly: ["Monthly means that I type", { monthly: {} }] },
    load: {
      daily_energy: ["Energy a day, with a typical shape", { daily_energy: "100 kWh", shape: "village" }],
      constant: ["Constant power", { constant: "5 kW" }],
      none: ["No load: all energy is exported"],
    },
  }[name];
  const key = given ? Object.keys(ways).find((each) => given[each] != null) : "none";
  const value = given?.file ? `file:${textOf(given.file)}` : `way:${key}`;
  const files = (label, names) =>
    names.length > 0 &&
    h(
      "optgroup",
      { label },
      names.map((each) => h("option", { value: `file:${each}` }, each)),
    );
  const bundled = name === "weather" ? state.choices.weather : [];
  const known = [
    ...[...bundled, ...state.choices.tables].map((each) => `file:${each}`),
    ...Object.keys(ways).map((each) => `way:${each}`),
  ];
  const onchange = ({ target }) => {
    const [kind, rest] = target.value.split(/:(.*)/s);
    if (kind === "file") use(name, { file: rest });
    else if (rest === "none") edit({ path: [name], remove: true });
    else use(name, ways[rest][1]);
  };
  return h(
    "div",
    { class: "row" },
    h("label", { for: `source-${name}` }, "Taken from"),
    h(
      "div",
      { class: "control wide" },
      h(
        "select",
        { id: `source-${name}`, value, onchange },
        !known.includes(value) && h("option", { value }, textOf(given?.file) || "The settings below"),
        files("Your files", state.choices.tables),
        files("Bundled weather", bundled),
        h(
          "optgroup",
          { label: "No file" },
          Object.entries(ways).map(([way, [words]]) => h("option", { value: `way:${way}` }, words)),
        ),
      ),
    ),
  );
}

function fetching() {
  const services = Object.entries(state.about.services);
  const onsubmit = async (event) => {
    event.preventDefault();
    const { plant } = state.draft;
    const { latitude, longitude, service = services[0][0] } = state.typed;
    state.fetching = { done: 0, total: 0 };
    const follow = (progress) => state.fetching?.total !== undefined && ((state.fetching = progress), redraw());
    const timer = setInterval(() => get("fetched").then(follow, () => {}), 1000);
    redraw();
    try {
      const { file } = await post("fetch", { plant, service, site: { latitude, longitude } });
      state.fetching = null;
      if (state.draft.plant !== plant) return;
      state.opened.set("fetch", false);
      await refresh();
      await use("weather", { file }, { path: ["weather", "resample"], value: "years" });
    } catch (error) {
      state.fetching = { faults: error.faults };
    } finally {
      clearInterval(timer);
      redraw();
    }
  };
  const degrees = (key, label, placeholder) =>
    h("label", null, label, h("input", { ...local(key), placeholder, required: true, autocomplete: "off" }));
  const { done, total, faults } = state.fetching ?? {};
  const options = services.map(([value, title]) => h("option", { value }, title));
  return fold("fetch", { class: "more" }, "Fetch the weather of a site", () => [
    h(
      "form",
      { class: "adder picker", onsubmit },
      degrees("latitude", "Latitude, north", "-13.9"),
      degrees("longitude", "Longitude, east", "33.8"),
      h("label", null, "Service", h("select", local("service", services[0][0]), options)),
      h("button", { disabled: total !== undefined }, "Fetch"),
    ),
    total !== undefined && h("progress", { "aria-label": "Fetching", max: total || 1, value: done || null }),
    faults &&
      faultList(faults.map((fault) => ({ ...fault, file: "", message: `${fault.key} ${fault.message}`.trim() }))),
    h(
      "p",
      { class: "muted small" },
      "This sends the site to that service, and may take a few minutes. Nothing else here uses the internet.",
    ),
  ]);
}

// The starting plant's tilt was chosen for its own site.
function tiltAdvice({ latitude, ghi_kwh_m2_per_year: horizontal }) {
  if (latitude == null || horizontal == null || !Array.isArray(full(["arrays"]))) return null;
  const usual = Math.min(Math.max(Math.round(Math.abs(latitude)), 10), 45);
  const isOdd = (array) => !array?.tracker && !array?.hourly_power && Math.abs(array?.tilt - usual) >= ODD_TILT_DEG;
  const odd = [...full(["arrays"]).entries()].filter(([, array]) => isOdd(array));
  if (!odd.length) return null;
  const retilt = () => edit(...odd.map(([at]) => ({ path: ["arrays", String(at), "tilt"], value: usual })));
  return h(
    "p",
    { class: "warning" },
    `The plant has modules tilted at ${odd[0][1].tilt}°. At this latitude about ${usual}° is usual. `,
    button(`Tilt them at ${usual}°`, retilt, { class: "link" }),
  );
}

export function sourceView(name) {
  const shape = shapeAt([name]);
  const found = own([name]) ? { ...preview(name) } : {};
  // What was understood of the last source must not pass for that of the next.
  found.isStale ||= state.uploads + state.pending > 0;
  // Part of a year can be shown, so only the check asks what to do about the rest.
  const later = faultsUnder([name]).filter((fault) => fault.asks?.length);
  if (!found.faults?.length) found.faults = later;
  const asks = [
    ...new Map((found.faults ?? []).flatMap((fault) => fault.asks).map((ask) => [ask.join(), ask])).values(),
  ];
  const question = (ask) => {
    const path = [name, ...ask];
    return shapeAt(path) && field({ label: wordsOf(path).split(" › ").slice(1).join(" › "), ...shapeAt(path) }, path);
  };
  const questions = asks.map(question);
  const site = own([name, "monthly"]) ? ["latitude", "longitude"] : [];
  const also = [...site, ...(found.isStale ? [] : [...asks, ...(found.offers ?? [])]).map((ask) => ask[0])];
  const without = [
    "file",
    ...asks.filter((ask) => ask.length === 1).flat(),
    ...asks.filter((ask) => ask.length > 1).map((ask) => ask[0]),
  ];
  const first = ["monthly", ...site, "daily_energy", "shape", "constant"].filter(
    (key) => site.includes(key) || own([name, key]),
  );
  const form = own([name]) && block(shape, [name], { also, without, first });
  const told = new Set((found.faults ?? []).map((fault) => fault.message));
  const others = takeFaults([name]).filter((fault) => !told.has(fault.message));
  return h(
    "div",
    { class: "split source-view", id: `view-${name}` },
    h(
      "section",
      { class: "form", "aria-labelledby": "title" },
      h(
        "div",
        { class: "title" },
        h("h1", { id: "title" }, shape.label),
        h("a", { href: link(NEXT[name][0]) }, `${NEXT[name][1]} →`),
      ),
      dropZone(name),
      sourceChoice(name),
      name === "weather" && fetching(),
      faultList(others, [name]),
      form,
    ),
    h(
      "section",
      {
        class: `form preview ${found.isStale ? "stale" : ""}`,
        "aria-label": "What was understood",
        "aria-busy": String(Boolean(found.isStale)),
      },
      found.faults?.length > 0 &&
        h(
          "div",
          { class: `question ${asks.length ? "asking" : ""}` },
          h("h2", null, asks.length ? "pvsim needs to know more" : "This cannot be used as it is"),
          faultList(found.faults),
          questions,
        ),
      found.summary && name === "weather" && !found.isStale && tiltAdvice(found.summary),
      found.summary && understood(name, found),
      !found.summary && !found.faults?.length && h("p", { class: "empty" }, nothing(name, found)),
    ),
  );
}

function nothing(name, found) {
  if (!own([name]))
    return name === "load" ? "With no load, the plant exports all that it makes." : "Choose the weather.";
  return found.isStale ? "Reading…" : "Fill in the fields that are marked, and the plots appear here.";
}
