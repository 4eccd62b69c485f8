"""One folder's plants, drafts and runs behind the few calls that a front makes. Calls may come from many threads."""

from __future__ import annotations

import logging
import threading
from collections.abc import Mapping, Sequence
from typing import IO, Any

from pvsim.confinement import Confinement
from pvsim.errors import InputError, Problem, input_error
from pvsim.scenario.forms import ROOT, forms
from pvsim.workbench import sources
from pvsim.workbench.drafts import Conflict, Draft, Drafts
from pvsim.workbench.edits import edited
from pvsim.workbench.folder import MAX_UPLOAD_BYTES, Folder
from pvsim.workbench.review import faults, full_check, review
from pvsim.workbench.runs import Runs

__all__ = ["MAX_UPLOAD_BYTES", "Bench", "Conflict", "faults"]

Answer = dict[str, Any]


class Bench:
    """Callers must hold `confined(bench.confinement)`. A `revision` is that of the draft which the user saw."""

    def __init__(self, confinement: Confinement, workers: int | None = None) -> None:
        self.confinement, self._folder = confinement, Folder(confinement)
        self._drafts, self._runs = Drafts(self._folder), Runs(self._folder, workers)
        self._editing, self._running = threading.Lock(), threading.Lock()
        self._fetched = {"done": 0, "total": 0}

    def about(self) -> Answer:
        return {"folder": str(self._folder.path), "root": ROOT, "forms": forms(), "services": sources.services()}

    def plants(self) -> Answer:
        return {**self._folder.plants(), "unsaved": self._drafts.unsaved()}

    def open(self, plant: str) -> Answer:
        return self._shown(self._drafts.open(plant))

    def choices(self, plant: str) -> Answer:
        return self._folder.choices(self._drafts.folder_of(self._drafts.open(plant)))

    def edit(self, plant: str, revision: str | None, edits: Sequence[Mapping[str, Any]]) -> Answer:
        with self._editing:
            draft = self._drafts.open(plant, revision)
            text, notices = edited(draft.text, self._drafts.folder_of(draft), edits)
            return self._shown(self._drafts.change(draft, text)) | {"notices": notices}

    def write(self, plant: str, revision: str, text: str) -> Answer:
        with self._editing:
            return self._shown(self._drafts.change(self._drafts.open(plant, revision), text))

    def undo(self, plant: str, revision: str) -> Answer:
        with self._editing:
            return self._shown(self._drafts.undo(self._drafts.open(plant, revision)))

    def discard(self, plant: str, revision: str) -> Answer:
        with self._editing:
            return self._shown(self._drafts.discard(self._drafts.open(plant, revision)))

    def save(self, plant: str, revision: str, name: str | None = None, overwrite: bool = False) -> Answer:
        with self._editing:
            return self._shown(self._drafts.save(self._drafts.open(plant, revision), name, overwrite))

    def check(self, plant: str) -> Answer:
        draft = self._drafts.open(plant)
        return full_check(self._drafts.document(draft)) | {"revision": draft.revision}

    def preview(self, plant: str, block: str) -> Answer:
        if block not in ("weather", "load"):
            raise input_error(f"'{block}' has no preview", "use weather or load")
        return sources.preview(self._drafts.document(self._drafts.open(plant)), block)

    def store(self, plant: str, name: str, content: IO[bytes]) -> Answer:
        return {"file": self._folder.store(name, content, self._drafts.folder_of(self._drafts.open(plant)))}

    def fetch(self, plant: str, service: str, site: dict[str, str]) -> Answer:
        within = self._drafts.folder_of(self._drafts.open(plant))
        self._fetched.update(done=0, total=0)
        progress = self._fetched.update
        return {"file": sources.fetch(self._folder, within, service, site, lambda n, of: progress(done=n, total=of))}

    def fetched(self) -> Answer:
        """The requests that the weather service has answered so far."""
        return dict(self._fetched)

    def start(self, plant: str, revision: str, study: str, hours: str | None = None) -> Answer:
        document = self._drafts.document(self._drafts.open(plant, revision))
        with self._running:
            return {"started": self._runs.start(document, plant, study, hours), "runs": self._runs.listed()}

    def runs(self) -> Answer:
        with self._running:
            return {"runs": self._runs.listed()}

    def cancel(self, name: str) -> Answer:
        with self._running:
            self._runs.cancel(name)
        return self.runs()

    def report(self, name: str) -> bytes:
        return self._runs.report(name).read_bytes()

    def close(self) -> None:
        with self._running:
            self._runs.close()

    def _shown(self, draft: Draft) -> Answer:
        """Text that cannot be read has no `own` values, and only its faults."""
        try:
            reviewed = review(self._drafts.document(draft))
        except InputError as error:
            reviewed = {"faults": faults(error.problems)}
        except Exception as error:  # the draft is already kept, so it must stay open to the YAML view and to Undo
            logging.getLogger(__name__).exception("A plant could not be reviewed.")
            problem = Problem(f"pvsim failed with {error!r}", "undo the last edit; the terminal has the details")
            reviewed = {"faults": faults([problem])}
        return reviewed | {
            "plant": draft.plant,
            "file": draft.file,
            "text": draft.text,
            "revision": draft.revision,
            "is_bundled": draft.is_bundled,
            "is_edited": draft.text != draft.original,
            "is_changed_on_disk": self._drafts.is_changed_on_disk(draft),
            "can_undo": self._drafts.can_undo(draft),
        }
