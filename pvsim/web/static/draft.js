// Opens a plant and sends its edits, one at a time and in order.

import { Refusal, get, post, upload } from "./server.js";
import { complain, redraw, state, tell } from "./state.js";

const CHECK_AFTER_MS = 500;
const SLOW_BYTES = 5e6;
let queue = Promise.resolve();
let checkTimer;
let isChecking = false;

function take(draft) {
  const isSame = draft.plant === state.draft?.plant;
  state.lastDiagram = draft.diagram ?? (isSame ? state.lastDiagram : null);
  state.draft = draft;
  if (draft.notices?.length) state.notice = { texts: draft.notices };
  clearTimeout(checkTimer);
  checkTimer = setTimeout(check, CHECK_AFTER_MS);
}

async function check() {
  const { plant, revision, own } = state.draft;
  if (isChecking || !own || isChecked()) return;
  isChecking = true;
  const failed = (error) => ({ revision, faults: error.faults, warnings: [] });
  state.check = { plant, ...(await get("check", { plant }).catch(failed)) };
  isChecking = false;
  if (state.draft.plant !== plant || state.draft.revision !== revision) check();
  else if (state.check.revision !== revision) refresh();
  redraw();
}

export const isChecked = () =>
  state.check?.plant === state.draft.plant && state.check.revision === state.draft.revision;

export function inTurn(work) {
  state.pending += 1;
  const done = queue.then(work).finally(() => {
    state.pending -= 1;
    redraw();
  });
  queue = done.catch(() => {});
  return done;
}

export function open(plant) {
  // The Back button leaves a field without ending its edit, which belongs to the plant that is still open.
  if (document.activeElement?.isBeingTyped) document.activeElement.blur();
  return inTurn(async () => {
    const [draft, choices] = await Promise.all([get("open", { plant }), get("choices", { plant })]);
    Object.assign(state, { choices, previews: {}, check: null, notice: null, unsent: null });
    take(draft);
  });
}

// Another tab or program may have changed the plant, or added files.
export const refresh = () =>
  inTurn(async () => {
    const { plant } = state.draft;
    const [draft, choices] = await Promise.all([get("open", { plant }), get("choices", { plant })]);
    Object.assign(state, { choices, check: null });
    for (const preview of Object.values(state.previews)) preview.mark = null;
    take(draft);
  }).catch(complain);

export function send(call, content = {}) {
  const seen = state.notice; // the refusal of an edit that is still on its way must outlast this one
  redraw(); // it is drawn once this has returned, and so is marked as not yet checked
  return inTurn(async () => {
    const { plant, revision } = state.draft;
    try {
      const draft = await post(call, { plant, revision, ...content });
      if ((seen?.faults && state.notice === seen) || call === "undo") state.notice = null;
      take(draft);
    } catch (error) {
      if (error.status === 409) take(await get("open", { plant }));
      throw error;
    }
  });
}

export const edit = (...edits) => send("edit", { edits }).catch(complain);

// Returns the names under which the files are kept.
export async function store(files) {
  const { plant } = state.draft;
  const names = [];
  for (const file of files) {
    if (file.size > state.choices.most_bytes) {
      const message = `${file.name} is larger than the limit of ${state.choices.most_bytes / 1e6} MB`;
      throw new Refusal([{ message, fix: "keep only the columns and years that are needed, or zip it" }]);
    }
    if (file.size > SLOW_BYTES) tell(`Copying ${file.name} into the folder…`);
    names.push((await upload(plant, file)).file);
  }
  const choices = await get("choices", { plant });
  if (state.draft.plant !== plant) {
    const message = `${names.join(", ")} arrived after another plant was opened, and is in neither`;
    throw new Refusal([{ message, fix: "pick it from the list of your files" }]);
  }
  state.choices = choices;
  return names;
}

// What is being typed when the tab is hidden or closed is an edit too.
export function sendWhatIsTyped() {
  const field = document.activeElement;
  if (field?.isBeingTyped) field.dispatchEvent(new Event("change"));
}
