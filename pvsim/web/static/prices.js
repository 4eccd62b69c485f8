// The prices that an answer rests on. A plant starts with those of another, so they are gathered beside the question.

import { COUNTS, blocks } from "./changes.js";
import { button, h } from "./dom.js";
import { edit } from "./draft.js";
import { faultsUnder } from "./faults.js";
import { field, fold } from "./fields.js";
import { formOf, full, idOf, isBlock, own, rootShape, shapeAt, stepsOf, wordsOf } from "./paths.js";
import { RATINGS, byRatingButton, isByRating, ratingOf } from "./ratings.js";
import { redraw, state } from "./state.js";

const PRICE = /(cost|price|value_of_lost_load)$/;
const LOST_LOAD = ["economics", "value_of_lost_load"];
const LUMP_SUM = "economics.capital_cost";
const FOLD = "prices";

const isZero = (price) => !(Number.parseFloat(price) > 0);
const isSized = (shape) => RATINGS.some((key) => formOf(shape).fields[key]);

// Those that are given, and the purchase of each part with a size. One that is emptied stays while it is in view.
function pricePaths() {
  if (!state.upFront.has(FOLD)) state.upFront.set(FOLD, new Set());
  const seen = state.upFront.get(FOLD);
  const paths = [...blocks(rootShape(), [])].flatMap(([shape, path]) =>
    Object.keys(formOf(shape).fields)
      .filter((key) => PRICE.test(key))
      .map((key) => [...path, key])
      .filter((at) => own(at) != null || seen.has(idOf(at)) || (at.at(-1) === "capital_cost" && isSized(shape))),
  );
  paths.forEach((path) => seen.add(idOf(path)));
  return paths;
}

export function prices() {
  const paths = pricePaths();
  const currency = own(["economics", "currency"]);
  const title = `Prices${currency ? ` in ${currency}` : ""}`;
  const isOfPart = (path) => Boolean(shapeAt(path).quantity?.includes("rating"));
  const price = (path) =>
    field({ ...shapeAt(path), label: wordsOf(path), ...(isOfPart(path) && { help: "", quantity: "" }) }, path);
  const about = "A part's price is for one unit, or by its rating, as in 300/kW or 250/kWh. A repair's is for one job.";
  const isNeeded = paths.some((path) => faultsUnder(path).length);
  const summary = state.draft.is_bundled ? `${title}: the example's, until you give your own` : title;
  return fold(FOLD, { class: "more", isNeeded }, summary, () => [h("p", { class: "muted" }, about), paths.map(price)]);
}

function showPrice(path) {
  state.opened.set(FOLD, true);
  state.focus = path;
  redraw();
}

// Warns where a case makes a part larger for nothing. `changed` holds the paths that the case sets.
export function freeSizes(changed) {
  if (changed.some((dotted) => dotted.endsWith("capital_cost"))) return null;
  const warnings = new Map();
  for (const steps of changed.map((dotted) => stepsOf(dotted.replace("*", "0")))) {
    const [holder, key] = [steps.slice(0, -1), steps.at(-1)];
    const part = holder[0] === "arrays" && holder.length === 2 ? [...holder, "module"] : holder;
    const path = [...part, "capital_cost"];
    if (![...COUNTS, ...RATINGS].includes(key) || !isBlock(full(part)) || !shapeAt(part)?.block) continue;
    if (!shapeAt(path) || !isSized(shapeAt(part))) continue;
    const isFree = isZero(full(path));
    const text = isFree
      ? "has no capital cost, so more of it is bought for nothing."
      : RATINGS.includes(key) && !isByRating(full(path)) && "costs the same at every size.";
    const mend =
      (!isFree && byRatingButton(part, ratingOf(part))) ||
      button("Set its price", () => showPrice(path), { class: "link" });
    if (text) warnings.set(idOf(part), h("p", { class: "warning" }, `${wordsOf(part)} ${text} `, mend));
  }
  return [...warnings.values()];
}

// A variant's lump sum replaces the plant's, so it goes stale when the plant's sum, sizes or prices are edited.
export function staleLumpSum(changes) {
  const [ofVariant, ofPlant] = [Number(changes?.[LUMP_SUM]), Number(full(LUMP_SUM.split(".")) ?? 0)];
  if (!(Math.abs(ofVariant - ofPlant) > 0)) return null;
  const change = `${Math.abs(ofVariant - ofPlant).toLocaleString("en")} ${ofVariant < ofPlant ? "cheaper" : "dearer"}`;
  const text =
    `Its capital cost replaces the plant's, so it counts as ${change} to build, ` +
    "whatever the size of its parts. Their own prices come on top.";
  return h("p", { class: "warning" }, text);
}

// A comparison needs this price, or the variant that loses more load would win. A sizing has its target instead.
export function lostLoad(isNeeded = false) {
  if (!own(["load"]) || isZero(own(LOST_LOAD))) return null;
  return h(
    "p",
    { class: "muted" },
    `The cost includes ${own(LOST_LOAD)} for energy that is not supplied, so a larger plant can come out cheaper. `,
    isNeeded
      ? button("Set this price", () => showPrice(LOST_LOAD), { class: "link" })
      : button("Count only what is paid", () => edit({ path: LOST_LOAD, remove: true }), { class: "link" }),
  );
}
