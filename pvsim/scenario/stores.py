"""Which components a shared store serves."""

from __future__ import annotations

from dataclasses import replace

from pvsim.scenario.operation import Maintenance
from pvsim.scenario.placement import Placement
from pvsim.scenario.reliability import MAIN_MODE


def names_in_serves(placement: Placement) -> dict[str, str]:
    """Each way in which `serves` can name this component or one of its modes, with the mode that it stands for."""
    ends = {"": MAIN_MODE} | {f".modes.{name}": name for name in placement.settings.modes}
    return {start + end: name for start in (placement.kind, placement.path) for end, name in ends.items()}


def with_shared_stores(placement: Placement, maintenance: Maintenance) -> Placement:
    """The component, with each store that serves it in the place of its own `spares`."""
    if not maintenance.stores:
        return placement
    names, component = names_in_serves(placement), placement.settings
    stores = {names[each]: store for store in maintenance.stores.values() for each in store.serves if each in names}
    modes = {
        name: mode.model_copy(update={"spares": stores.get(name, mode.spares)})
        for name, mode in component.modes.items()
    }
    shared = {"spares": stores.get(MAIN_MODE, component.spares), "modes": modes}
    return replace(placement, settings=component.model_copy(update=shared))
