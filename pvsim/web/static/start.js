// The first view: choose a plant to start from.

import { h } from "./dom.js";
import { link, state } from "./state.js";

const FIRST = "starter";
const GROUPS = ["Plants to start from", "Worked questions", "Papers and records"];

const groupOf = ({ file, name }) => GROUPS[/-\d{4}/.test(file) ? 2 : name.endsWith("?") ? 1 : 0];

function card(origin, plant) {
  const key = `${origin}:${plant.file}`;
  const isEdited = state.plants.unsaved.includes(key);
  return h(
    "li",
    null,
    h(
      "a",
      { class: "card", href: link(origin === "own" || isEdited ? "plant" : "weather", [], key) },
      h("h3", null, plant.name || plant.file),
      h("p", null, plant.description),
      h(
        "div",
        { class: "tags" },
        h("code", null, plant.file),
        isEdited && h("span", { class: "tag wary" }, "Unsaved edits"),
        !isEdited && key === `bundled:${FIRST}` && h("span", { class: "tag" }, "A good first plant"),
      ),
    ),
  );
}

export function startView() {
  if (!state.plants) return h("p", { class: "empty" }, "Looking for plants…");
  const { bundled, unsaved } = state.plants;
  // The edits of a file that has gone are still kept.
  const files = unsaved.filter((key) => key.startsWith("own:")).map((key) => key.slice(4));
  const gone = files.filter((file) => !state.plants.own.some((plant) => plant.file === file));
  const own = [...state.plants.own, ...gone.map((file) => ({ file }))];
  const ordered = [...bundled].sort((one, other) => (other.file === FIRST) - (one.file === FIRST));
  const cards = (origin, plants) =>
    h(
      "ul",
      { class: "cards" },
      plants.map((plant) => card(origin, plant)),
    );
  return h(
    "div",
    { class: "page" },
    h("h1", null, "How reliable will your plant be?"),
    h(
      "p",
      { class: "lead" },
      "Pick the plant that is most like yours. Then give it your weather, load and equipment, and ask.",
    ),
    own.length > 0 && [h("h2", null, "Your plants ", h("small", null, state.about.folder)), cards("own", own)],
    GROUPS.map((group) => [
      h("h2", null, group),
      cards(
        "bundled",
        ordered.filter((plant) => groupOf(plant) === group),
      ),
    ]),
    !own.length &&
      h("p", { class: "muted" }, "Plants that you save are kept in ", h("code", null, state.about.folder), "."),
  );
}
