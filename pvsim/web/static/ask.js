// The four questions, and what each needs to be told.

import { changePicker, shapeOfChange } from "./changes.js";
import { button, h, prose } from "./dom.js";
import { edit, inTurn, isChecked } from "./draft.js";
import { faultList, linkedFaults, takeFaults } from "./faults.js";
import { field, fold, row } from "./fields.js";
import { adder, block, contents, focusOn, member, removal, seedOf } from "./forms.js";
import { dottedOf, full, idOf, isBlock, own, rootShape, shapeAt } from "./paths.js";
import { freeSizes, lostLoad, prices, staleLumpSum } from "./prices.js";
import { followRuns } from "./runs.js";
import { post } from "./server.js";
import { complain, go, link, local, redraw, state } from "./state.js";

export const STUDIES = {
  run: {
    name: "Run",
    question: "How reliable is it?",
    about: "Simulates many lifetimes of the plant: the energy that is not supplied, why, when, and what it costs.",
  },
  compare: {
    name: "Compare",
    question: "Which variant is better?",
    about: "Sets each variant beside the plant as it is, on the same weather and the same failures.",
  },
  size: {
    name: "Size",
    question: "How large must it be?",
    about: "Finds the choice with the lowest net present cost that meets a target.",
  },
  survive: {
    name: "Survive",
    question: "Can it ride out an outage?",
    about:
      "Finds the chance that the critical load, or else all of it, is served throughout a grid outage that starts at a random moment.",
  },
};
const FIRST_TARGET = { path: ["size", "min_availability"], value: "99%" };
const TARGETS = ["min_availability", "max_eens"];
// Rules of thumb for a plant with no other source. They only centre the search, and are illustrative.
const SERVED_KWH_PER_KW = 1000; // of PV, in a year
const BATTERY_DAYS = 1.5;
const STEPS_TO_THE_CENTRE = 8;

const namesAt = (path) => Object.keys(isBlock(own(path)) ? own(path) : {});

function variants() {
  const shape = shapeAt(["variants"]);
  const variant = (name) => {
    const path = ["variants", name];
    const rename = ({ target }) => target.value.trim() && edit({ path, rename: target.value.trim() });
    return h(
      "section",
      { class: "variant", id: `row:${idOf(path)}`, "aria-label": `Variant ${name}` },
      h(
        "div",
        { class: "title" },
        h("input", { class: "name", value: name, onchange: rename, "aria-label": "Name of the variant" }),
        removal(path, `variant ${name}`),
      ),
      contents(shape.map, path),
      freeSizes(namesAt(path)),
      staleLumpSum(own(path)),
    );
  };
  return [
    h("h2", null, "Variants"),
    namesAt(["variants"]).map(variant),
    faultList(takeFaults(["variants"]), ["variants"]),
    adder(shape.map, ["variants"], "variant"),
    lostLoad(true),
  ];
}

// How many times larger PV and battery should be, where the load is far from the one that they were sized for.
function growthForLoad() {
  const { pv_kw, battery_kwh, demand_kwh_per_year: demand } = state.check?.plant_totals ?? {};
  if (own(["grid"]) || own(["generator"])) return [1, 1];
  const factors = [demand / SERVED_KWH_PER_KW / pv_kw, (BATTERY_DAYS * demand) / 365 / battery_kwh];
  return factors.map((factor) => (factor > 0 && factor < Infinity && Math.abs(Math.log2(factor)) > 0.5 ? factor : 1));
}

function halfToTwice(count) {
  const step = Math.max(Math.round(count / STEPS_TO_THE_CENTRE), 1);
  const [least, most] = [0.5, 2].map((factor) => step * Math.max(Math.round((factor * count) / step), factor > 1 ? 2 : 1));
  return `${least}..${most}${step > 1 ? ` by ${step}` : ""}`;
}

// The usual question in one step. Arrays that are alike grow together.
function usualChoices() {
  const arrays = Array.isArray(full(["arrays"])) ? full(["arrays"]) : [];
  const areAlike = arrays.length > 1 && arrays.every((array) => array?.strings === arrays[0]?.strings);
  const [ofPv, ofBattery] = growthForLoad();
  const strings = (path, growth, dotted = dottedOf(path)) =>
    isBlock(full(path)) && {
      path: ["size", "vary", `${dotted}.strings`],
      typed: halfToTwice(growth * (Number(full(path).strings) || 1)),
    };
  const edits = [strings(["arrays", "0"], ofPv, areAlike ? "arrays.*" : undefined), strings(["battery"], ofBattery)];
  if (!edits.every(Boolean)) return null;
  const centre = ofPv === 1 && ofBattery === 1 ? "their present size" : "a rough size for this load";
  return h(
    "p",
    null,
    button("Vary PV and battery", () => edit(...edits, FIRST_TARGET), { disabled: !isChecked() }),
    h("span", { class: "muted" }, ` From half to twice ${centre}. Or choose any setting:`),
  );
}

function sizing() {
  const path = ["size", "vary"];
  const holder = shapeAt(path);
  const names = namesAt(path);
  // A sizing with no choice is a fault, so the whole of it goes with the last one.
  const choice = (name) => {
    const shape = shapeOfChange(holder, name);
    if (isBlock(own([...path, name]))) return member(shape, [...path, name], true);
    return field(shape, [...path, name], removal(names.length > 1 ? [...path, name] : ["size"], shape.label));
  };
  const target = TARGETS.find((key) => own(["size", key]) != null) ?? state.typed.target ?? TARGETS[0];
  const retarget = ({ target: { value } }) => {
    state.typed.target = value;
    edit({ path: ["size", target], remove: true }, { path: ["size", value], value: shapeAt(["size", value]).example });
  };
  const options = TARGETS.map((key) => h("option", { value: key }, shapeAt(["size", key]).label));
  const parts = [
    h("h2", null, "Choices"),
    !own(["size"]) && usualChoices(),
    names.map(choice),
    freeSizes(names),
    changePicker(holder, path, seedOf, focusOn, own(["size"]) ? [] : [FIRST_TARGET]),
    own(["size"]) && [
      h("h2", null, "Target"),
      row(
        ["target"],
        h("label", { for: "target" }, "Kind of target"),
        h("select", { id: "target", value: target, onchange: retarget }, options),
        "",
      ),
      block(shapeAt(["size"]), ["size"], {
        without: ["vary", ...TARGETS.filter((key) => key !== target && own(["size", key]) == null)],
        also: ["confidence"],
      }),
      lostLoad(),
    ],
  ];
  return [parts, faultList(takeFaults(["size"]), ["size"])];
}

function outages() {
  const input = h("input", {
    ...local("hours"),
    placeholder: "4, 12, 24, 72, 168",
    class: "inherits",
    autocomplete: "off",
    "aria-invalid": state.faultsOfHours.length > 0 && "true",
  });
  // These decide the answer, and the starting plant may not have them.
  const settings = [
    own(["load"]) && ["load", "critical"],
    own(["load", "critical"]) && own(["battery"]) && ["load", "shed_below"],
  ];
  const tank = ["generator", "tank"];
  return [
    row(
      ["hours"],
      h("label", { for: "local-hours" }, "Lengths of outage"),
      input,
      "In hours, or with a unit, such as 30 min or 3 d. The variants under Compare are tried too.",
      faultList(state.faultsOfHours, ["hours"]),
    ),
    settings.map((path) => path && field(shapeAt(path), path)),
    isBlock(own(["generator"])) && member({ ...shapeAt(tank), label: "Fuel tank" }, tank),
  ];
}

function lack(study) {
  if (study === "compare" && !namesAt(["variants"]).length) return "Add a variant first.";
  if (study === "size" && !own(["size"])) return "Add something to choose first.";
  if (study === "survive" && !own(["load"])) return "This needs a load.";
  return state.runs.some((run) => run.status === "running") && "Another study is still running.";
}

function borrowedWeather() {
  const file = own(["weather", "file"]);
  if (!state.choices.weather.includes(file)) return null;
  const other = h("a", { href: link("weather") }, "Give your site's");
  return h("p", { class: "muted" }, `The weather is the bundled “${file}”. `, other);
}

// An example's description names its sizes and its site, and would head the report of another plant.
function borrowedDescription() {
  const text = String(own(["description"]) ?? "").trim().replace(/\s+/g, " ");
  const isTheExample = state.draft.is_bundled && !state.draft.is_edited;
  if (isTheExample || !text || !state.choices.descriptions.includes(text)) return null;
  const other = h("a", { href: link("plant") }, "Give your own");
  return h("p", { class: "muted" }, "The report will open with the example's name and description. ", other);
}

// The bar below has room for one. Those of the last check stay meanwhile, so that the form does not jump at each edit.
function warnings() {
  const told = state.check?.plant === state.draft.plant ? state.check.warnings : [];
  const items = told.map((warning) => h("li", null, prose(warning)));
  return told.length > 1 && h("ul", { class: "warning", "aria-label": "Warnings" }, items);
}

const start = (study) =>
  inTurn(async () => {
    const { plant, revision } = state.draft;
    const { started, runs } = await post("start", { plant, revision, study, hours: state.typed.hours?.trim() || null });
    Object.assign(state, { runs, notice: null, faultsOfHours: [] });
    state.revisionsRun.set(started, revision);
    followRuns();
    go("results", [started]);
  }).catch(refused);

function refused(error) {
  if (error.faults?.[0]?.key !== "hours") return complain(error);
  state.faultsOfHours = error.faults;
  redraw();
}

export function askView([chosen]) {
  const study = Object.hasOwn(STUDIES, chosen ?? "") ? chosen : "run";
  const { name, question, about } = STUDIES[study];
  const item = ([key, each]) =>
    h(
      "li",
      null,
      h(
        "a",
        { href: link("ask", [key]), "aria-current": key === study && "true" },
        h("span", null, h("b", null, each.name), h("br"), each.question),
      ),
    );
  const { faults } = state.draft;
  const amount = () =>
    block(rootShape(), [], {
      only: ["years", "replications", study !== "survive" && "precision", "seed"],
      also: ["replications", "precision", "seed"],
    });
  const hindrance = faults.length ? "Mend the plant's faults first." : lack(study);
  return h(
    "div",
    { class: "split ask-view" },
    h("nav", { class: "side", "aria-label": "Questions" }, h("ul", null, Object.entries(STUDIES).map(item))),
    h(
      "section",
      { class: "form", id: `ask-${study}`, tabindex: -1, "aria-labelledby": "title" },
      h("div", { class: "title" }, h("h1", { id: "title" }, question)),
      h("p", { class: "muted" }, about),
      borrowedWeather(),
      borrowedDescription(),
      warnings(),
      { compare: variants, size: sizing, survive: outages }[study]?.(),
      study !== "survive" && prices(),
      fold(`amount-${study}`, { class: "more", isOpenAtFirst: study === "run" }, "How much to simulate", amount),
      faults.length > 0 && h("div", { class: "faults" }, linkedFaults(faults)),
      h(
        "div",
        { class: "go" },
        button(name, () => start(study), { id: "start", class: "primary", disabled: Boolean(hindrance) }),
        h("span", { class: "muted" }, hindrance),
      ),
    ),
  );
}
