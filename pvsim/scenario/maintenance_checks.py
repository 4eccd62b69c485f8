"""What `maintenance` names must be in the plant, and what the plant names must be in `maintenance`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from pvsim.errors import suggest
from pvsim.scenario.operation import DEFAULT_TRADE, DELIVERIES, Maintenance
from pvsim.scenario.placement import Placement
from pvsim.scenario.plant import PlantSettings
from pvsim.scenario.reliability import Preventive, Repair
from pvsim.scenario.stores import names_in_serves

Conflict = tuple[str, str, str]  # key, message and fix


def maintenance_conflicts(plant: PlantSettings, placed: Sequence[Placement]) -> Iterator[Conflict]:
    maintenance, kinds = plant.maintenance, sorted({each.kind for each in placed})
    lists: dict[str, Iterable[str]] = {"batch.kinds": maintenance.batch.kinds if maintenance.batch else ()}
    lists |= {f"trades.{name}.kinds": trade.kinds for name, trade in maintenance.trades.items()}
    lists |= {f"surveys.{name}.finds": survey.finds for name, survey in maintenance.surveys.items()}
    for key, named in lists.items():
        for kind in named:
            if kind not in kinds:
                yield f"maintenance.{key}", f"the plant has no '{kind}'", suggest(kind, kinds)
    yield from _about_trades(plant, placed)
    if maintenance.stores:
        yield from _about_stores(maintenance, placed)


def works_of(plant: PlantSettings, placed: Sequence[Placement]) -> Iterator[tuple[str, Repair | Preventive]]:
    """Every block that describes work, with its path."""
    found: dict[str, Repair | Preventive | None] = {
        f"events.{name}.repair": e.repair for name, e in plant.events.items()
    }
    for placement in placed:
        path, component = placement.path, placement.settings
        found |= {f"{path}.repair": component.repair, f"{path}.preventive": component.preventive}
        found |= {f"{path}.modes.{name}.repair": mode.repair for name, mode in component.modes.items()}
    if plant.battery and plant.battery.ageing:
        found["battery.ageing.repair"] = plant.battery.ageing.repair
    return ((path, work) for path, work in found.items() if work)


def _about_trades(plant: PlantSettings, placed: Sequence[Placement]) -> Iterator[Conflict]:
    maintenance, names = plant.maintenance, list(plant.maintenance.all_trades)
    for name, trade in maintenance.trades.items():
        if name in (DEFAULT_TRADE, *DELIVERIES):
            yield f"maintenance.trades.{name}", "this name is taken by pvsim", "choose another"
        for kind in trade.kinds:
            if (first := maintenance.trade_for(kind)) != name:
                fix = "keep it in one, and name the other as the `trade` of the repairs that need it"
                yield f"maintenance.trades.{name}.kinds", f"'{kind}' is also a kind of the trade '{first}'", fix
    for path, work in works_of(plant, placed):
        if work.trade and work.trade not in names:
            fix = suggest(work.trade, names) if maintenance.trades else "add it to maintenance.trades"
            yield f"{path}.trade", f"there is no trade '{work.trade}'", fix
        elif work.trade and isinstance(work, Repair) and work.needs_crew is False:
            yield f"{path}.trade", "work with needs_crew: false has no trade", "remove one of the two"
        elif work.trade and path.startswith("grid.") and not getattr(work, "needs_crew", None):
            fix = "add needs_crew: true, or remove it" if isinstance(work, Repair) else "remove it"
            yield f"{path}.trade", "work on the grid is another party's, and has no trade", fix
    for name, rule in maintenance.no_work.items():
        for each in rule.stops or ():
            if each not in (*names, *DELIVERIES):
                fix = suggest(each, [*names, *DELIVERIES])
                yield f"maintenance.no_work.{name}.stops", f"'{each}' is neither a trade nor a delivery", fix


def _about_stores(maintenance: Maintenance, placed: Sequence[Placement]) -> Iterator[Conflict]:
    meanings: dict[str, list[tuple[Placement, str]]] = {}
    for placement in placed:
        for written, mode in names_in_serves(placement).items():
            meanings.setdefault(written, []).append((placement, mode))
    served_by: dict[tuple[str, str], str] = {}
    for name, store in maintenance.stores.items():
        key, kinds = f"maintenance.stores.{name}.serves", set()
        for written in store.serves:
            if written not in meanings:
                yield key, f"the plant has no '{written}'", suggest(written, sorted(meanings))
            for placement, mode in meanings.get(written, ()):
                kinds.add(placement.kind)
                if (other := served_by.setdefault((placement.path, mode), name)) != name:
                    yield key, f"{placement.path} is also served by the store '{other}'", "keep it in one"
        if len(kinds) > 1:
            message = f"a store holds one type of part, which cannot fit {' and '.join(sorted(kinds))}"
            yield key, message, "give each kind a store of its own"
