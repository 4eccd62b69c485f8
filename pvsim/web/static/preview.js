// What was understood of the weather or the load: its figures, plots, warnings and notes.

import { h, prose } from "./dom.js";
import { own } from "./paths.js";
import { plot } from "./plots.js";
import { get } from "./server.js";
import { redraw, state } from "./state.js";

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const number = (value) =>
  value.toLocaleString("en", Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

// The view's title already says what a note is about. A file's name keeps its case.
const withoutSubject = (note) => note.replace(/^(?:Weather|Load): /, "").replace(/^[a-z]+ (?!\()/, sentenceCase);
const sentenceCase = (word) => word[0].toUpperCase() + word.slice(1);

// The last one stays in view, marked as stale, while the next is read.
export function preview(name) {
  const mark = JSON.stringify([own([name]), own(["weather"])]);
  const { previews } = state;
  if (previews[name]?.mark !== mark && !state.pending) {
    previews[name] = { ...previews[name], mark, isStale: true };
    const failed = (error) => ({ faults: error.faults.map((fault) => ({ asks: [], ...fault })) });
    get("preview", { plant: state.draft.plant, block: name })
      .catch(failed)
      .then((found) => {
        if (previews[name].mark === mark) previews[name] = { ...found, mark };
        redraw();
      });
  }
  return previews[name] ?? { isStale: true };
}

function weatherParts({ summary, series }) {
  const sun = series.ghi ? "ghi" : "poa_global";
  const yearly = summary[`${sun}_kwh_m2_per_year`];
  const plane = sun === "ghi" ? "horizontal" : "modules";
  const degrees = (value, [up, down]) => `${Math.abs(value).toFixed(2)}° ${value < 0 ? down : up}`;
  return {
    figures: [
      [`Sun on the ${plane}`, yearly != null && number(yearly), "kWh/m² a year"],
      ["Mean air temperature", number(summary.mean_temp_air_c), "°C"],
      ["Site", summary.latitude != null && `${degrees(summary.latitude, "NS")}, ${degrees(summary.longitude, "EW")}`],
    ],
    monthly: ["Sun by month, kWh/m²", summary.monthly.map((month) => month[`${sun}_kwh_m2`])],
    daily: ["Sun by day, kWh/m²", series[sun].by_day.map((mean) => mean && (mean * 24) / 1000)],
    hourly: ["An average day, W/m²", series[sun].by_hour],
    other: ["Air temperature by day, °C", series.temp_air.by_day],
    colour: "#d98a00",
  };
}

function loadParts({ summary, series }) {
  return {
    figures: [
      ["Energy", summary.kwh_per_year != null && number(summary.kwh_per_year), "kWh a year"],
      ["An average day", number(summary.mean_kw * 24), "kWh"],
      ["Highest hour", number(summary.hourly_peak_kw), "kW"],
    ],
    monthly: ["Energy by month, kWh", summary.monthly.map((month) => month.energy_kwh)],
    daily: ["Energy by day, kWh", series.load.by_day.map((mean) => mean && mean * 24)],
    hourly: ["An average day, kW", series.load.by_hour],
    colour: "#0072b2",
  };
}

export function understood(name, found) {
  const { summary } = found;
  const { figures, monthly, daily, hourly, other, colour } = (name === "weather" ? weatherParts : loadParts)(found);
  const tile = ([label, value, unit]) =>
    value && h("div", null, h("dt", null, label), h("dd", null, h(unit ? "b" : "strong", null, value), " ", unit));
  const scale = Number(name === "load" && own(["load", "scale"]) !== undefined);
  return [
    h("dl", { class: "tiles" }, figures.map(tile)),
    scale > 0 && h("p", { class: "muted small" }, "Figures and plots are those of the source, before it is scaled."),
    summary.years === 0 && h("p", { class: "warning" }, "This is less than the whole year that a study needs."),
    summary.warnings.map((warning) => h("p", { class: "warning" }, prose(withoutSubject(warning)))),
    h(
      "div",
      { class: "plots" },
      plot(...monthly, { kind: "months", x: summary.monthly.map((month) => MONTHS[month.month - 1]), colour }),
      plot(...hourly, { kind: "hours", colour }),
      plot(...daily, { kind: "days", colour, isWide: !other }),
      other && plot(...other, { kind: "days", colour: "#0072b2", isSigned: true }),
    ),
    summary.notes.length > 0 &&
      h(
        "ul",
        { class: "notes" },
        summary.notes.map((note) => h("li", null, prose(withoutSubject(note)))),
      ),
  ];
}
