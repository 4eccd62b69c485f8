"""A plant that is being edited. Each edit is on the disk before it is answered, but only saving touches its file."""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict, deque
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from pvsim.errors import InputError, Problem, input_error, suggest
from pvsim.files import bundled, decode, read_bytes
from pvsim.scenario.document import MAX_FILE_BYTES, Document, document_of_text
from pvsim.scenario.paths import ENTRY_SUFFIXES
from pvsim.workbench.folder import Folder, file_name

DRAFTS = ".pvsim-drafts"
_MOST_UNDONE = 100


class Conflict(InputError):
    """The file or the draft is no longer what the user last saw."""


@dataclass(frozen=True)
class Draft:
    plant: str  # bundled:NAME, or own:PATH from the folder
    text: str
    original: str  # the file's text when editing began

    @property
    def file(self) -> str:
        return self.plant.partition(":")[2]

    @property
    def is_bundled(self) -> bool:
        return self.plant.startswith("bundled:")

    @property
    def revision(self) -> str:
        return _digest(self.text)


class Drafts:
    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self._earlier: dict[str, deque[str]] = defaultdict(lambda: deque(maxlen=_MOST_UNDONE))

    def open(self, plant: str, revision: str | None = None) -> Draft:
        """With a `revision`, an edit that was meant for another text is refused."""
        self._path(plant)
        draft = self._stored(self._store_of(plant))
        if draft is None:
            text = self._on_disk(plant)
            if text is None:
                raise input_error(f"there is no file {plant.partition(':')[2]}", "choose a plant from the list")
            draft = Draft(plant, text, text)
        if revision not in (None, draft.revision):
            raise Conflict(Problem("the plant was changed in another tab or program", "check it, and try again"))
        return draft

    def unsaved(self) -> list[str]:
        stored = (self._stored(path) for path in sorted(self.folder.inside(DRAFTS).glob("*.json")))
        return [draft.plant for draft in stored if draft]

    def folder_of(self, draft: Draft) -> Path:
        """From which its paths start."""
        return self.folder.path if draft.is_bundled else self._path(draft.plant).parent

    def document(self, draft: Draft) -> Document:
        return document_of_text(draft.text, draft.file, self.folder_of(draft))

    def change(self, draft: Draft, text: str) -> Draft:
        if len(text.encode(errors="replace")) > MAX_FILE_BYTES:
            raise input_error(f"the plant would be larger than {MAX_FILE_BYTES / 1e6:g} MB", "shorten it")
        changed = self._keep(replace(draft, text=text))
        if text != draft.text:
            self._earlier[draft.plant].append(draft.text)
        return changed

    def can_undo(self, draft: Draft) -> bool:
        return bool(self._earlier[draft.plant])

    def undo(self, draft: Draft) -> Draft:
        return self._keep(replace(draft, text=self._earlier[draft.plant].pop())) if self.can_undo(draft) else draft

    def discard(self, draft: Draft) -> Draft:
        """Back to the file as it now is. It can be undone."""
        if (text := self._on_disk(draft.plant)) is None:
            raise input_error(f"{draft.file} is gone, so these edits are all that is left of it", "save them")
        return self.change(replace(draft, original=text), text)

    def is_changed_on_disk(self, draft: Draft) -> bool:
        return not draft.is_bundled and self._on_disk(draft.plant) not in (None, draft.original)

    def save(self, draft: Draft, name: str | None = None, overwrite: bool = False) -> Draft:
        """A `name` saves it beside its own file, so that the paths in it still hold."""
        if name is None and draft.is_bundled:
            raise input_error("a bundled plant is never changed", "save it under a name of your own")
        plant = draft.plant
        if name is not None:
            name = file_name(name) if name.lower().endswith(ENTRY_SUFFIXES) else file_name(name) + ".yaml"
            plant = "own:" + self.folder.name_of(self.folder.inside(self.folder_of(draft) / name))
        path = self._path(plant)
        if not overwrite and plant != draft.plant and (path.exists() or self._store_of(plant).exists()):
            raise Conflict(Problem(f"{path.name} already exists", "choose another name, or replace it"))
        if not overwrite and plant == draft.plant and self.is_changed_on_disk(draft):
            message = f"{path.name} was changed by something else after you began to edit it"
            raise Conflict(Problem(message, "save under another name, or replace it and lose that change"))
        has_returns = path.is_file() and "\r\n" in decode(read_bytes(path, MAX_FILE_BYTES))[0]
        self.folder.write(path, draft.text.replace("\n", "\r\n" if has_returns else "\n").encode(errors="replace"))
        self._store_of(draft.plant).unlink(missing_ok=True)
        self._earlier[plant] = self._earlier[draft.plant].copy()
        return self._keep(Draft(plant, draft.text, draft.text))

    def _keep(self, draft: Draft) -> Draft:
        if draft.text == draft.original:
            self._store_of(draft.plant).unlink(missing_ok=True)
            return self.open(draft.plant)
        self.folder.write(self._store_of(draft.plant), json.dumps(asdict(draft), indent=1).encode())
        return draft

    def _store_of(self, plant: str) -> Path:
        return self.folder.inside(f"{DRAFTS}/{_digest(plant)}.json")

    def _stored(self, path: Path) -> Draft | None:
        with suppress(OSError, ValueError, TypeError):
            draft = Draft(**json.loads(self.folder.inside(path).read_bytes()))
            return draft if path.stem == _digest(str(draft.plant)) else None
        return None

    def _path(self, plant: str) -> Path:
        origin, _, name = plant.partition(":")
        if origin == "own" and (path := self.folder.inside(name)).name.lower().endswith(ENTRY_SUFFIXES):
            return path
        if origin == "bundled" and name in bundled("scenarios"):
            return bundled("scenarios")[name]
        raise input_error(f"'{name}' is not a plant", f"name a YAML file, or {suggest(name, bundled('scenarios'))}")

    def _on_disk(self, plant: str) -> str | None:
        path = self._path(plant)
        return decode(read_bytes(path, MAX_FILE_BYTES))[0].replace("\r\n", "\n") if path.is_file() else None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:20]
