// A price is for one unit, or for each kW or kWh of its rating. The first does not follow when the unit is resized.

import { button, h } from "./dom.js";
import { edit } from "./draft.js";
import { full, idOf, isBlock, own } from "./paths.js";
import { state } from "./state.js";

export const RATINGS = ["power", "unit_capacity"];
const PREFIXES = { "": 1e-3, k: 1, M: 1e3 };

const rounded = (value) => Number(value.toPrecision(4));
export const isByRating = (price) => /(\/|per)\s*[km]?w/i.test(String(price));

// Of one unit. The server reads more spellings; for those the page offers no sum of its own.
export function ratingOf(part) {
  const text = RATINGS.map((key) => full([...part, key])).find(Boolean);
  const [, number, prefix, hours] = String(text).match(/^(\d+(?:\.\d+)?) ?(k|M|)W(h?)p?$/) ?? [];
  return Number(number) > 0 ? { size: number * PREFIXES[prefix], unit: `kW${hours}`, text } : null;
}

// Those that buy a whole unit, or much of one.
function unitPrices(part) {
  const modes = Object.entries(isBlock(full([...part, "modes"])) ? full([...part, "modes"]) : {});
  const replacing = modes.filter(([, mode]) => mode?.repair?.replace).map(([name]) => ["modes", name, "repair", "cost"]);
  return [["capital_cost"], ["repair", "cost"], ["ageing", "repair", "cost"], ...replacing]
    .map((keys) => [...part, ...keys])
    .filter((path) => Number(own(path)) > 0);
}

export function byRatingButton(part, rating, paths = unitPrices(part)) {
  if (!rating || !paths.length) return null;
  const edits = paths.map((path) => ({ path, value: `${rounded(own(path) / rating.size)}/${rating.unit}` }));
  const prices = [...new Set(edits.map((each) => each.value))].join(" and ");
  return button(`Price it at ${prices}`, () => edit(...edits), { class: "link" });
}

// Under a rating that was edited: the prices that are still those of the unit as it was first drawn.
export function stalePrices(path) {
  const part = path.slice(0, -1);
  const now = RATINGS.includes(path.at(-1)) && ratingOf(part);
  if (!now) return null;
  const id = `${state.draft.plant} ${idOf(part)}`;
  const prices = new Map(unitPrices(part).map((each) => [idOf(each), own(each)]));
  if (!state.firstSeen.has(id)) state.firstSeen.set(id, { rating: now, prices });
  const first = state.firstSeen.get(id);
  if (first.rating.size === now.size) first.prices = prices;
  const kept = unitPrices(part).filter((each) => first.prices.get(idOf(each)) === own(each));
  if (first.rating.size === now.size || !kept.length) return null;
  const text = `It is still priced as a unit of ${first.rating.text}. `;
  return h("p", { class: "warning" }, text, byRatingButton(part, first.rating, kept));
}

// A part's price the other way round, so that a slip shows.
export function otherPrice(path) {
  const part = path.at(-1) === "capital_cost" ? path.slice(0, -1) : path.at(-2) === "repair" ? path.slice(0, -2) : [];
  const [price, rating] = [own(path), /cost$/.test(path.at(-1)) && part.length > 0 && ratingOf(part)];
  if (!rating) return null;
  const shown = (value) => rounded(value).toLocaleString("en");
  if (Number(price) > 0) return `This price is ${shown(price / rating.size)}/${rating.unit}.`;
  const [, number] = String(price).match(new RegExp(`^(\\d+(?:\\.\\d+)?) ?/${rating.unit}$`)) ?? [];
  return number && `This price is ${shown(number * rating.size)} for a unit of ${rating.text}.`;
}
