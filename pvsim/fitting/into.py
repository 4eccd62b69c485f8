"""Write fitted blocks into a copy of a scenario."""

from __future__ import annotations

import itertools
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from pvsim.errors import input_error
from pvsim.files import decode, read_bytes
from pvsim.fitting.blocks import Keys, Offer
from pvsim.fitting.choice import FEWEST_FOR_TWO_PARAMETERS
from pvsim.fitting.likelihood import SPREAD
from pvsim.inputs.messages import Messages, listed
from pvsim.inputs.tables.cells import name_key
from pvsim.inputs.tickets.failure_log import FailureLog
from pvsim.scenario.document import MAX_FILE_BYTES, KeyPath, open_document, value_at
from pvsim.scenario.editing import edited, rewritten, with_values
from pvsim.scenario.library.entries import LIKE, find_entry
from pvsim.scenario.loading import from_document
from pvsim.scenario.paths import ENTRY_SUFFIXES, seen_from
from pvsim.scenario.placement import Placement, named_placements
from pvsim.scenario.reliability import MAIN_MODE
from pvsim.scenario.stores import with_shared_stores

_STRESSES = ("arrhenius", "humidity", "stress", "fides")
_KEPT = {
    "failure": ("by_hour", "by_month"),  # they leave the mean rate as it is
    "repair": ("cost", "replace", "needs_crew", "trade"),
    "preventive": ("cost", "duration", "trade"),
}
# The fit takes every unit to be alike, and every job to make it new.
_DROPPED = {"failure": ("share",), "repair": ("restores",), "preventive": ("replace", "restores", "clock")}
_KEPT_OF_A_PLANT = ("capital_cost", "warranty")


class Target:
    """The scenario that `--into` names."""

    def __init__(self, source: str | os.PathLike[str]) -> None:
        self._source, self._typed = Path(source), open_document(source)
        self.scenario = from_document(self._typed)
        self._placed = named_placements(self.scenario.settings)

    def matching(self, component: str) -> list[Placement]:
        """By path, or else by kind, also in the plural."""
        key = name_key(component)
        by_path = [each for each in self._placed if name_key(each.path) == key]
        return by_path or [each for each in self._placed if key in (name_key(each.kind), name_key(each.kind) + "s")]

    def write(self, offers: Mapping[str, Offer], log: FailureLog, log_name: str, messages: Messages) -> Path:
        values: dict[KeyPath, Any] = {}
        ranges: Keys = {}
        for component, offer in offers.items():
            if offer.fitted and log.is_of_plants:
                values |= self._plant_values(component, offer, messages)
                ranges |= {f"parts.{component}.{path}": ends for path, ends in offer.ranges.items()}
            elif offer.fitted and (found := self.matching(component)):
                messages.notes.append(f"{component} is written to {listed([each.path for each in found])}")
                offer = self._without_few_repairs(offer, found, messages)
                for placement in found:
                    values |= self._component_values(placement, offer, log.holds_waits, messages)
                ranges |= {f"{at}.{path}": ends for at in self._paths(found) for path, ends in offer.ranges.items()}
            elif offer.fitted:
                messages.warnings.append(f"{self._source.name} has no {component}, so its fit is not written")
        if not values:
            kinds = listed(sorted({each.kind for each in self._placed}), 30)
            fix = f"name the log's components as the scenario does ({kinds}); --component names a log's only one"
            raise input_error(f"has none of the log's components: {listed(list(offers))}", fix, file=self._source)
        values |= self._uncertain(values, ranges, messages)
        return self._save(values, log_name, messages)

    def _typed_at(self, placement: Placement) -> tuple[KeyPath, Any]:
        at = self._typed.by_position(tuple(placement.path.split(".")))
        return at, value_at(self._typed.content, at)

    def _without_few_repairs(self, offer: Offer, found: list[Placement], messages: Messages) -> Offer:
        """An entry's repair and its wait for a part are worth more than a ticket or two."""
        seen = [each.observed for each in offer.fitted if (each.mode, each.quantity) == (MAIN_MODE, "repair")]
        typed = [self._typed_at(each)[1] for each in found]
        are_few = seen and seen[0] < FEWEST_FOR_TWO_PARAMETERS and set(offer.settings) != {"repair"}
        if not are_few or not all(each.get(LIKE) and "repair" not in each for each in typed):
            return offer
        messages.notes.append(f"too few repairs have ended, so {found[0].path} keeps those of its entry")
        settings = {key: value for key, value in offer.settings.items() if key != "repair"}
        ranges = {path: ends for path, ends in offer.ranges.items() if not path.startswith("repair.")}
        return replace(offer, settings=settings, ranges=ranges)

    def _paths(self, found: list[Placement]) -> list[str]:
        """One path for a component of every array, so that all of them share one draw."""
        in_arrays = [each.path.split(".", 2)[2] for each in found if each.array is not None]
        if len(set(in_arrays)) == 1 and 1 < len(in_arrays) == len(self.scenario.settings.arrays):
            return [f"arrays.*.{in_arrays[0]}", *(each.path for each in found if each.array is None)]
        return [each.path for each in found]

    def _plant_values(self, name: str, offer: Offer, messages: Messages) -> dict[KeyPath, Any]:
        if others := [each.path for each in self._placed if each.settings.failure_modes() and each.kind != name]:
            messages.warnings.append(
                f"the plants' outages include the failures of their equipment; remove those of {listed(others, 5)} "
                "that the log covers, or they count twice"
            )
        parts = self._typed.content.get("parts") or {}
        old = parts.get(name) or {}
        new = {key: value for key, value in old.items() if key in _KEPT_OF_A_PLANT} | offer.settings
        if "repair" in new and isinstance(old.get("repair"), Mapping) and "cost" in old["repair"]:
            new["repair"] = new["repair"] | {"cost": old["repair"]["cost"]}
        lost = [key for key in old if key not in new and key != "modes"]
        lost += [f"modes.{mode}" for mode in old.get("modes") or () if mode not in new.get("modes", ())]
        if lost:
            messages.warnings.append(f"parts.{name} no longer has {listed(lost)}: the fit stands for all its outages")
        return {("parts", name): new} if parts else {("parts",): {name: new}}

    def _component_values(
        self, placement: Placement, offer: Offer, holds_waits: bool, messages: Messages
    ) -> dict[KeyPath, Any]:
        (at, typed), settings = self._typed_at(placement), dict(offer.settings)
        messages.warnings += _about_entry(placement.path, typed, settings)
        if typed.get(LIKE) or typed.get("repair"):  # the entry's other keys must not change a block that is whole
            settings = {key: value for key, value in settings.items() if key not in (LIKE, "spares")}
        elif settings.get(LIKE, "").lower().endswith(ENTRY_SUFFIXES):
            settings[LIKE] = seen_from(str(Path(settings[LIKE]).resolve()), self._folder)
        has_entry = LIKE in settings or bool(typed.get(LIKE))
        if "spares" in typed:
            settings.pop("spares", None)
        elif holds_waits and "repair" in settings and placement.settings.spares:  # they are the entry's
            settings["spares"] = None
        if "failure" in settings and placement.settings.failure and placement.settings.failure.clock == "running":
            settings["failure"] = {**settings["failure"], "clock": "calendar"}
            messages.warnings.append(f"the life of {placement.path} now counts all hours, as the log does")
        values = dict(_merged(typed, settings, has_entry))
        if holds_waits and "repair" in values and self.scenario.settings.maintenance.model_fields_set:
            # A ticket holds the waits for a crew, and a crew would work through all of it in its shifts, and be paid.
            values["repair"]["needs_crew"] = False
        if isinstance(values.get("repair"), dict) and values["repair"].get("needs_crew") is False:
            values["repair"].pop("trade", None)
        messages.warnings += [*self._doubts(placement, values, holds_waits), *_dropped(placement.path, typed, values)]
        return {(*at, key): value for key, value in values.items()}

    def _doubts(self, placement: Placement, values: Keys, holds_waits: bool) -> Iterator[str]:
        old, path, terms = placement.settings, placement.path, self.scenario.settings.maintenance
        if "failure" in values and old.failure and (stresses := old.failure.given(*_STRESSES)):
            yield f"{path}.failure no longer has {' or '.join(stresses)}: the fitted life holds at the log's own sites"
        if "failure" in values and old.plant_spread and SPREAD not in values:
            yield f"{path} keeps its {SPREAD}, which the fit has not; remove it if the log is of this plant"
        if "failure" in values and holds_waits and old.modes:
            yield f"{path} keeps its modes {listed(list(old.modes))}; remove those whose failures are in the log"
        if holds_waits and "repair" in values and old.spares and "spares" not in values:
            yield (
                f"the fitted repair includes the wait for a part, and {path}.spares adds another; remove it. "
                "To compare stocks of spares, keep it and cut the repair to the hands-on time"
            )
        if holds_waits and "repair" in values and with_shared_stores(placement, terms).settings.spares != old.spares:
            yield f"the fitted repair includes the wait for a part, and maintenance.stores adds another for {path}"
        if (
            holds_waits
            and "repair" in values
            and values["repair"].get("needs_crew") is False
            and any(each.labour_cost_per_h or each.call_out_cost for each in terms.all_trades.values())
        ):
            yield f"the fitted repair of {path} takes no crew; add its labour and call-out to its cost"

    def _uncertain(self, values: Mapping[KeyPath, Any], ranges: Keys, messages: Messages) -> dict[KeyPath, Any]:
        """The ranges of the keys that are replaced give way to the fit's."""

        def is_replaced(path: str) -> bool:
            steps = self._typed.by_position(tuple(str(path).split(".")))
            is_kept = len(steps) > 1 and steps[-1] in _KEPT.get(steps[-2], ())
            return not is_kept and any(len(steps) > len(at) and all(map(fnmatchcase, at, steps)) for at in values)

        variants = self.scenario.settings.variants
        if stale := [name for name, changes in variants.items() if any(map(is_replaced, changes))]:
            messages.warnings.append(f"check the variants {listed(stale)}, which change keys that the fit replaces")
        old = self._typed.content.get("uncertain") or {}
        new = {path: ends for path, ends in old.items() if not is_replaced(path)} | ranges
        return {} if new == old else {("uncertain",): new}

    @property
    def _folder(self) -> Path:
        return self._source.parent if self._source.is_file() else Path()

    def _save(self, values: Mapping[KeyPath, Any], log_name: str, messages: Messages) -> Path:
        assert self._typed.path is not None
        content = with_values(self._typed.content, values)
        from_document(replace(self._typed, content=content, folder=self._folder.resolve()))
        old = decode(read_bytes(self._typed.path, MAX_FILE_BYTES))[0]
        ending, old = "\r\n" if "\r\n" in old else "\n", old.replace("\r\n", "\n").replace("\r", "\n")
        if (text := edited(old, self._typed.content, values)) is None:
            text = rewritten(old, content)
            messages.warnings.append("the scenario's aliases are written out, and its comments are moved to the top")
        text = f"{text.rstrip()}\n\n# Fitted by pvsim fit to {json.dumps(log_name)}. Other comments are as they were.\n"
        for number in itertools.count(1):
            path = self._folder / f"{self._source.stem}-fitted{f'-{number}' * (number > 1)}.yaml"
            try:
                with path.open("x", encoding="utf-8", newline=ending) as file:
                    file.write(text)
                break
            except FileExistsError:
                continue
            except OSError as error:
                fix = "copy the scenario to a folder that you can write to"
                raise input_error(f"cannot be written: {error.strerror}", fix, file=path) from None
        messages.notes.append(f"wrote {path}")
        return path


def _about_entry(path: str, typed: Mapping[str, Any], fitted: Keys) -> Iterator[str]:
    """Where `--like` names an entry that the scenario does not."""
    if (name := fitted.get(LIKE)) is None or (name == typed.get(LIKE) and "repair" not in typed):
        return
    if not (typed.get(LIKE) or typed.get("repair")):
        if added := [key for key in find_entry(name, Path.cwd()).keys if key not in {*typed, *fitted, "repair"}]:
            yield f"{path} is now like {name}, which also sets its {listed(added)}"
    elif "repair" not in fitted:
        yield f"{path} keeps the repair that it had; the downtime beside the log is that of {name}"


def _dropped(path: str, typed: Mapping[str, Any], values: Keys) -> Iterator[str]:
    blocks = (key for key in _DROPPED if key in values and isinstance(typed.get(key), Mapping))
    if lost := [f"{key}.{name}" for key in blocks for name in _DROPPED[key] if name in typed[key]]:
        yield f"{path} no longer has {listed(lost)}: the fit takes all units to be alike, and new after each job"


def _merged(typed: Mapping[str, Any], fitted: Keys, has_entry: bool) -> Iterator[tuple[str, Any]]:
    """The fitted keys of a component or a mode, with what the log says nothing of."""
    for key, value in fitted.items():
        old = typed.get(key) if isinstance(typed.get(key), Mapping) else {}
        assert old is not None
        if key == "modes":
            own = {
                name: old.get(name, {}) | dict(_merged(old.get(name, {}), mode, has_entry))
                for name, mode in value.items()
            }
            yield key, {**old, **own}
        elif isinstance(value, Mapping):
            # Beside `like`, a mean alone would keep the entry's distribution.
            family = {"distribution": "exponential"} if has_entry and "mean" in value else {}
            yield key, {**family, **value, **{name: old[name] for name in _KEPT.get(key, ()) if name in old}}
        else:
            yield key, value
