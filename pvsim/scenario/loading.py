"""A validated scenario, and how to get one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from pvsim.errors import InputError, Problem
from pvsim.scenario.block import Block
from pvsim.scenario.document import Document, Source, open_document
from pvsim.scenario.findings import Findings, examine
from pvsim.scenario.library.saving import with_plain_cases
from pvsim.scenario.overrides import apply_overrides
from pvsim.scenario.paths import anchored
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.validate import refusal

FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """A validated, unchangeable plant scenario. Get one from `load_scenario`; every study takes it.

    Attributes
    ----------
    name : str
        The scenario's `name`, as shown in results.

    Examples
    --------
    >>> base = pvsim.load_scenario("starter")
    >>> larger = base.with_changes({"battery.strings": 6})
    >>> larger.to_dict()["battery"]["strings"]
    6
    """

    settings: PlantSettings
    document: Document

    @property
    def name(self) -> str:
        """The scenario's `name`, as shown in results."""
        return self.settings.name

    def with_changes(self, changes: Mapping[str, Any]) -> Scenario:
        """A copy with some values changed. This scenario stays as it is.

        Parameters
        ----------
        changes : dict
            Values by dotted path, with their units as in a file: {"arrays.*.module.power": "450 W"}. An array is
            called by its name or position, and `*` is every one. None removes a key.

        Returns
        -------
        Scenario

        Raises
        ------
        InputError
            With every fault found in the changed scenario.
        """
        return from_document(apply_overrides(self.document, changes))

    def to_dict(self) -> dict[str, Any]:
        """The scenario in the form that `load_scenario` takes.

        Returns
        -------
        dict
            Every key in force, with defaults and full paths filled in. Quantities keep the units they were given in.
            Each `like` is written out, with its ranges in `uncertain`, so that no entry is needed to load it again.
        """
        saved = resolved(self.settings, self.document)
        return with_plain_cases(saved, partial(_after, self.document), partial(_after, Document(saved)))

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}>"


def load_scenario(source: Source, changes: Mapping[str, Any] | None = None) -> Scenario:
    """Read and validate a plant scenario. The weather and load files that it names are read by the study.

    Parameters
    ----------
    source : str, path or dict
        A YAML file, a bundled name such as "stand-alone", or a dict with a file's keys. Quantities are text with a
        unit, such as "20 kW" or "14 d". Paths start from the file's folder or, for a dict, the working folder.
    changes : dict, optional
        Values to set by dotted path before validation, as for `Scenario.with_changes`.

    Returns
    -------
    Scenario

    Raises
    ------
    InputError
        With every fault found in the keys and between the blocks.

    Examples
    --------
    >>> scenario = pvsim.load_scenario("starter", {"years": 10, "inverter.repair": "3 days"})
    >>> scenario.to_dict()["years"]
    10
    """
    document = open_document(source)
    return from_document(apply_overrides(document, changes) if changes else document)


def from_document(document: Document) -> Scenario:
    found = examine_plant(document)
    if found.problems or found.settings is None:
        raise refusal(found.problems)
    return Scenario(found.settings, found.document)


def examine_plant(document: Document) -> Findings:
    version = document.content.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(document.problem("format", f"this pvsim reads format {FORMAT}", "upgrade pvsim"))
    if "model" in document.content:
        raise InputError(document.problem("model", "this is an analytic model, not a plant", "use pvsim analyze"))
    return examine(document)


def changed(scenario: Scenario, changes: Mapping[str, Any], origin: Problem | None) -> Scenario:
    """`with_changes` for changes that were written somewhere, so that their faults point there."""
    return from_document(apply_overrides(scenario.document, changes, origin))


def resolved(block: Block, document: Document) -> dict[str, Any]:
    return anchored(_without_blanks(block.model_dump(mode="json", by_alias=True, exclude_none=True)), document.folder)


def _after(document: Document, changes: Mapping[str, Any]) -> dict[str, Any] | None:
    try:
        case = from_document(apply_overrides(document, changes))
    except InputError:  # the study that runs the case refuses it
        return None
    return resolved(case.settings, case.document)


def _without_blanks(node: Any, inside_free_keys: bool = False) -> Any:
    if isinstance(node, list):
        return [_without_blanks(item) for item in node]
    if not isinstance(node, dict) or inside_free_keys:
        return node
    optional = ("modes", "parts", "events", "policies", "uncertain", "variants", "options")
    return {
        key: _without_blanks(value, key in ("variants", "options", "vary"))
        for key, value in node.items()
        if value or key not in optional
    }
