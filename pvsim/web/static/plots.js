// Small plots, by the plotly.js that comes with pvsim's own plotly. It is large, so it is loaded when first needed.

import { h } from "./dom.js";

const DAYS = Array.from({ length: 365 }, (_, day) => new Date(Date.UTC(2001, 0, day + 1)).toISOString().slice(0, 10));
const AXES = {
  months: { tickangle: 0, tickfont: { size: 10 } },
  hours: { range: [0, 24], dtick: 6, ticksuffix: " h", hoverformat: "d" },
  days: { tickformat: "%b", hoverformat: "%-d %b", dtick: "M2", tick0: "2001-01-01" },
};
const wanted = new Map();
let loading;

export function plot(title, y, options) {
  const id = `plot:${title}`;
  wanted.set(id, { y, ...options });
  const known = y.filter((value) => value !== null);
  const ends = [Math.min(...known), Math.max(...known)].map((value) => Number(value.toPrecision(3)));
  return h(
    "figure",
    { class: `plot ${options.isWide ? "wide" : ""}`, id: `figure:${title}` },
    h("figcaption", null, title),
    h(
      "div",
      { role: "img", "aria-label": `${title}: from ${ends[0]} to ${ends[1]}` },
      h("div", { id, "data-keep": true }),
    ),
  );
}

const load = () => new Promise((onload) => document.head.append(h("script", { src: "plotly.js", onload })));

export async function drawPlots() {
  if (!document.querySelector(".plot")) return;
  await (loading ??= load());
  for (const [id, { y, x, kind, colour, isSigned }] of wanted) {
    const element = document.getElementById(id);
    const mark = JSON.stringify([y, element?.clientWidth]);
    if (!element || element.mark === mark) continue;
    element.mark = mark;
    const line = { type: "scatter", mode: "lines", line: { color: colour, width: kind === "days" ? 1.2 : 2 } };
    const trace = {
      months: { type: "bar", x, y, marker: { color: colour } },
      hours: { ...line, x: [...Array(25).keys()], y: [...y, y.at(-1)], line: { ...line.line, shape: "hv" } },
      days: { ...line, x: DAYS, y },
    }[kind];
    const layout = {
      width: element.clientWidth,
      height: element.clientHeight,
      margin: { l: 44, r: 14, t: 6, b: 22 },
      font: { family: getComputedStyle(element).fontFamily, size: 11, color: "#56626e" },
      xaxis: { fixedrange: true, showgrid: false, zeroline: false, ticklabelstandoff: 3, ...AXES[kind] },
      yaxis: {
        fixedrange: true,
        gridcolor: "#e6ebf0",
        zerolinecolor: "#9aa5b1",
        rangemode: isSigned ? "normal" : "tozero",
        nticks: 5,
        ticklabelstandoff: 4,
      },
    };
    Plotly.react(element, [{ ...trace, hovertemplate: "%{x}: %{y:,.3r}<extra></extra>" }], layout, {
      displayModeBar: false,
    });
  }
}
