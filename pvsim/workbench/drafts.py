"""A plant that is being edited. Each edit is on the disk before it is answered, but only saving touches its file."""

from __future__ import annotations

import hashlib
import json
import re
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
_LINE_END = re.compile(r"\r\n|\r|\n")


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
        self._earlier: dict[str, deque[Draft]] = defaultdict(lambda: deque(maxlen=_MOST_UNDONE))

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
        return self._step(draft, replace(draft, text=_LINE_END.sub("\n", text)))

    def can_undo(self, draft: Draft) -> bool:
        return bool(self._earlier[draft.plant])

    def undo(self, draft: Draft) -> Draft:
        """An earlier text comes back with the file that it was based on, so a change since then is asked about."""
        if self.can_undo(draft):
            draft = self._keep(self._earlier[draft.plant][-1])
            self._earlier[draft.plant].pop()
        return draft

    def discard(self, draft: Draft) -> Draft:
        """Back to the file as it now is. It can be undone."""
        if (text := self._on_disk(draft.plant)) is None:
            raise input_error(f"{draft.file} is gone, so these edits are all that is left of it", "save them")
        return self._step(draft, Draft(draft.plant, text, text))

    def is_changed_on_disk(self, draft: Draft) -> bool:
        return not draft.is_bundled and self._on_disk(draft.plant) not in (None, draft.original, draft.text)

    def save(self, draft: Draft, name: str | None = None, overwrite: bool = False) -> Draft:
        """A `name` saves it beside its own file, so that the paths in it still hold."""
        if name is None and draft.is_bundled:
            raise input_error("a bundled plant is never changed", "save it under a name of your own")
        plant = draft.plant
        if name is not None:
            name = file_name(name) if name.lower().endswith(ENTRY_SUFFIXES) else file_name(name) + ".yaml"
            plant = "own:" + self.folder.name_of(self.folder.inside(self.folder_of(draft) / name))
        path = self._path(plant)
        if not overwrite and plant != draft.plant and self._store_of(plant).exists():
            raise Conflict(
                Problem(f"{path.name} has unsaved edits", "choose another name, or replace it and lose them")
            )
        if not overwrite and plant != draft.plant and path.exists():
            raise Conflict(Problem(f"{path.name} already exists", "choose another name, or replace it"))
        if not overwrite and plant == draft.plant and self.is_changed_on_disk(draft):
            message = f"{path.name} was changed by something else after you began to edit it"
            raise Conflict(Problem(message, "save under another name, or replace it and lose that change"))
        if self._on_disk(plant) != draft.text:
            self.folder.write(path, _as_file(draft.text, path))
        self._store_of(draft.plant).unlink(missing_ok=True)
        earlier = [
            Draft(plant, each.text, draft.text) if plant != draft.plant or each.original == draft.original else each
            for each in self._earlier[draft.plant]
        ]
        self._earlier[plant] = deque(earlier, _MOST_UNDONE)
        return self._keep(Draft(plant, draft.text, draft.text))

    def _step(self, old: Draft, new: Draft) -> Draft:
        kept = self._keep(new)
        if new.text != old.text:
            self._earlier[old.plant].append(old)
        return kept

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
        return _LINE_END.sub("\n", decode(read_bytes(path, MAX_FILE_BYTES))[0]) if path.is_file() else None


def _as_file(text: str, path: Path) -> bytes:
    """With the line ends of the file that it replaces, and in its encoding if that has all the letters."""
    old, encoding = decode(read_bytes(path, MAX_FILE_BYTES)) if path.is_file() else ("", "utf-8")
    if encoding != "utf-8" and "\ufffd" in old and "\ufffd" in text:
        message = f"{path.name} has letters in an encoding that pvsim cannot read, and saving would destroy them"
        raise input_error(message, "save under another name, or convert the file to UTF-8")
    text = text.replace("\n", ending[0] if (ending := _LINE_END.search(old)) else "\n")
    try:
        return text.encode(encoding)
    except UnicodeEncodeError:
        return text.encode(errors="replace")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:20]
