// The report's one-line diagram, in which each box leads to its form.

import { h, svg } from "./dom.js";
import { faultsUnder, show } from "./faults.js";
import { startsWith, viewOf } from "./paths.js";
import { link, state } from "./state.js";

function box({ x, y, width, height, icon, lines, path }, icons, chosen) {
  const marks = [chosen.length && startsWith(path, chosen) && "chosen", faultsUnder(path).length && "faulty"];
  const onclick = (event) => (event.preventDefault(), show(path));
  const text = (line, at) =>
    svg("text", { x: 48, y: lines.length === 1 ? 27 : 19 + 15 * at, class: !at && "name" }, line);
  return svg(
    "a",
    {
      href: link(...viewOf(path)),
      onclick,
      class: ["box", ...marks].filter(Boolean).join(" "),
      "aria-label": lines.join(". "),
    },
    svg(
      "svg",
      { x: x - 1, y: y - 1, width: width + 2, height: height + 2 },
      svg("rect", { x: 1, y: 1, width, height, rx: 4 }),
      svg("path", { class: "icon", transform: `translate(10 ${Math.floor(height / 2) - 13})`, d: icons[icon] }),
      lines.map(text),
    ),
  );
}

export function diagram(chosen) {
  const drawing = state.lastDiagram;
  if (!drawing) return h("p", { class: "empty" }, "The diagram appears once the faults are mended.");
  const isStale = !state.draft.diagram;
  const bus = ([name, top, bottom]) => [
    svg("path", { class: "bus", d: `M24 ${top}V${bottom}` }),
    svg("text", { class: "bus-name", transform: `translate(15 ${(top + bottom) / 2}) rotate(-90)` }, name),
  ];
  return h(
    "figure",
    { class: `diagram ${isStale ? "stale" : ""}` },
    h("figcaption", null, isStale ? "As it was before the fault" : "Choose a box to edit it"),
    svg(
      "svg",
      { viewBox: `0 0 360 ${drawing.height}`, role: "group", "aria-label": "One-line diagram of the plant" },
      svg("path", { class: "wire", d: drawing.wires.join("") }),
      drawing.buses.map(bus),
      drawing.boxes.map((each) => box(each, drawing.icons, chosen)),
    ),
  );
}
