// What the page knows, and where in it the user is. Views are drawn from this alone.

export const state = {
  about: null, // the folder, and the forms that come from the schema
  plants: null,
  draft: null, // the plant that is open, as the server last described it
  choices: null, // the tables and library entries that it can name
  check: null, // the slower check of its files and cases
  previews: {},
  runs: [],
  revisionsRun: new Map(), // for each run that this tab started, the revision of its plant
  pending: 0, // edits on their way
  notice: null,
  typed: {}, // fields that belong to the page and not to the plant
  opened: new Map(), // folds, by id
  upFront: new Map(), // for each block, the keys that are not folded away
  firstSeen: new Map(), // for each part with a rating, that rating and its prices before any edit
  faultsOfHours: [], // the lengths of outage are no key of the plant, and are checked when a study starts
  uploads: 0, // files on their way
  focus: null, // the id of an element to go to after the next drawing
};

export const redraw = () => dispatchEvent(new Event("redraw"));

export function place() {
  const query = new URLSearchParams(location.hash.slice(1));
  return { view: query.get("view") ?? "start", plant: query.get("plant"), at: query.getAll("at") };
}

export function link(view, at = [], plant = state.draft?.plant) {
  const pairs = [["view", view], ...(plant ? [["plant", plant]] : []), ...at.map((step) => ["at", step])];
  return `#${new URLSearchParams(pairs)}`;
}

export const go = (...where) => (location.hash = link(...where));

export function tell(...texts) {
  state.notice = { texts };
  redraw();
}

export function complain(error) {
  if (!error.faults) throw error;
  state.notice = { faults: error.faults };
  redraw();
}

// The properties of a field whose text is kept in the page.
export const local = (name, otherwise = "") => ({
  id: `local-${name}`,
  "data-local": true,
  value: state.typed[name] ?? otherwise,
  oninput: (event) => (state.typed[name] = event.target.value),
});
