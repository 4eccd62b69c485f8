// Saving, and the dialog that asks for a name or for leave to replace a file.

import { button, h } from "./dom.js";
import { send, sendWhatIsTyped } from "./draft.js";
import { faultList } from "./faults.js";
import { complain, link, local, place, redraw, state, tell } from "./state.js";

const dialog = () => document.getElementById("saving");

function ask(refusal = null) {
  const { is_bundled, file, own } = state.draft;
  const words = String(own?.name ?? "")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu) ?? ["plant"];
  if (!dialog().open) state.typed.file = is_bundled ? `${words.join("-").slice(0, 60)}.yaml` : file.split("/").at(-1);
  state.refusal = refusal && { ...refusal, name: state.typed.file };
  redraw();
  if (!dialog().open) dialog().showModal();
}

async function write(options) {
  try {
    await send("save", options);
  } catch (error) {
    return error.status === 409 || dialog().open
      ? ask({ faults: error.faults, canReplace: error.status === 409 })
      : complain(error);
  }
  dialog().close();
  history.replaceState(null, "", link(place().view, place().at));
  tell(`Saved ${state.draft.file}.`);
}

export function save() {
  sendWhatIsTyped();
  return state.draft.is_bundled ? ask() : write({});
}

export function savingDialog() {
  const { faults, canReplace, name } = state.refusal ?? {};
  const onsubmit = (event) => (event.preventDefault(), write({ name: state.typed.file.trim() }));
  return h(
    "dialog",
    { id: "saving", "aria-labelledby": "saving-title" },
    h(
      "form",
      { onsubmit },
      h("h2", { id: "saving-title" }, "Save the plant"),
      h("label", null, "File name", h("input", { ...local("file"), required: true, autocomplete: "off" })),
      h(
        "p",
        { class: "muted small" },
        state.draft?.is_bundled
          ? `It goes into ${state.about.folder}. The bundled plant stays as it is.`
          : "It goes into the folder that it came from.",
      ),
      faults && faultList(faults),
      h(
        "div",
        { class: "go" },
        h("button", { class: "primary" }, "Save"),
        canReplace &&
          button(`Replace ${name}`, () => write({ name: name.trim(), overwrite: true }), { class: "danger" }),
        button("Cancel", () => dialog().close()),
      ),
    ),
  );
}

export function fileBar() {
  const { file, is_bundled, is_edited, is_changed_on_disk, can_undo } = state.draft;
  const step = (call) => () =>
    send(call).then(() => (state.upFront.clear(), (state.unsent = null), redraw()), complain);
  const status = is_changed_on_disk
    ? "Changed on disk"
    : is_edited
      ? "Unsaved edits"
      : is_bundled
        ? "Bundled"
        : "Saved";
  return h(
    "div",
    { class: "file" },
    h("code", { title: file }, file),
    h("span", { id: "saved", class: `tag ${is_edited ? "wary" : ""}` }, status),
    button("Undo", step("undo"), { class: "quiet", disabled: !can_undo }),
    button("Revert", step("discard"), {
      class: "quiet",
      disabled: !is_edited,
      title: "Drop the unsaved edits. Undo brings them back.",
    }),
    !is_bundled && button("Save as…", () => ask(), { class: "quiet" }),
    button(is_bundled ? "Save…" : "Save", save, { id: "save", class: is_edited && "primary" }),
  );
}
