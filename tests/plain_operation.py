"""A plain model of docs/operation.md, which shares no code with pvsim. Small and slow.

It decides everything afresh every few minutes. A step is cut short where something is due, or where the battery or
the tank comes to a level, so that it can be held to the simulator closely. Values are in kW, kWh, hours and litres.
"""

from collections import Counter
from dataclasses import dataclass
from math import floor, inf

import numpy as np

STEP_H = 1 / 4
TINY = 1e-8


class Stage:
    """Like converters that share a flow. `needs` and `gives` leave the standby out."""

    def __init__(self, keys, count):
        self.power = count * keys["power"]
        if curve := keys.get("efficiency_curve"):
            outputs = sorted(curve)
            inputs = [share / curve[share] for share in outputs]
            idle = inputs[0] - outputs[0] * (inputs[1] - inputs[0]) / (outputs[1] - outputs[0])
            self.standby = idle * self.power
            self.outputs = [0.0] + [share * self.power for share in outputs]
            self.inputs = [0.0] + [(share - idle) * self.power for share in inputs]
        else:
            self.standby = count * keys.get("standby", 0)
            self.outputs, self.inputs = [0.0, self.power], [0.0, self.power / keys.get("efficiency", 1)]
        # The other way, the rating and the efficiency still go by the AC side.
        self.taken = np.linspace(0, self.power, 201 if curve else 2)
        self.passed = self.taken**2 / np.maximum(np.interp(self.taken, self.outputs, self.inputs), TINY)

    def needs(self, output):
        return float(np.interp(output, self.outputs, self.inputs))

    def gives(self, power):
        return float(np.interp(power, self.inputs, self.outputs))


@dataclass(eq=False)
class Set:
    path: str
    unit: int
    keys: dict
    runs: bool = False
    started: float = 0.0
    held_until: float = 0.0
    repaired: float = 0.0
    run_h: float = 0.0
    command: str = "release"


def _power(sets):
    return sum(each.keys["power"] for each in sets)


class PlainPlant:
    """`outages` holds (component, unit, from, until), and `commands` (time, name, value).

    No fuel is delivered on `closed_days`, which count from 0.
    """

    def __init__(self, plant, sun, air, load, outages, commands=(), closed_days=()):
        self.plant, self.sun, self.air, self.load, self.outages = plant, sun, air, load, outages
        self.commands, self.closed_days = list(commands), closed_days
        self.battery, self.rules = plant["battery"], plant.get("generator", {})
        kinds = {"generator": self.rules} if self.rules else {}
        kinds |= {f"generator.others.{name}": keys for name, keys in self.rules.get("others", {}).items()}
        self.sets = [Set(path, unit, keys) for path, keys in kinds.items() for unit in range(keys["count"])]
        self.empty, self.full = self.battery.get("min_soc", 0), self.battery.get("max_soc", 1)
        self.reserve = self.battery.get("reserve", 0)
        self.start, self.stop = self.rules.get("start_below"), self.rules.get("stop_above")
        if self.start is not None or self.stop is not None:
            self.start, self.stop = max(self.start or 0, self.empty), min(self.stop or 1, self.full)
        self.shed = min(max(plant["load"].get("shed_below", 0), self.empty), self.full)
        self.tank = self.rules.get("tank")
        self.fuel, self.deliveries, self.ordered = self.tank["size"] if self.tank else inf, [], False
        self.string_kwh = self._string_kwh(0)
        # Each string's energy above `min_soc`.
        self.stored = [(self.battery.get("initial_soc", self.full) - self.empty) * self.string_kwh]
        self.stored *= self.battery["strings"]
        self.time, self.cycling, self.grid_up = 0.0, False, None
        self.totals = Counter()

    def run(self, until):
        while self.time < until - TINY:
            self._look()
            flows = self._decide()
            step = self._step(flows)
            self._carry(flows, step)
        return self.totals

    def _string_kwh(self, day):
        share, where = 1.0, self.battery.get("temperature")
        if where is not None:
            table = self.battery.get("capacity_by_temperature", {-10: 0.6, 0: 0.8, 25: 1.0})
            celsius = np.mean(self.air[24 * day : 24 * day + 24]) if where == "air" else where
            share = float(np.interp(celsius, sorted(table), [table[each] for each in sorted(table)]))
        return share * self.battery["unit_capacity"]

    def _works(self, path, unit=0):
        now = self.time + TINY
        return not any(each[0] == path and each[1] == unit and each[2] <= now < each[3] for each in self.outages)

    def _look(self):
        """Take in the state of the plant at this moment."""
        plant, now = self.plant, self.time + TINY
        self.hour = floor(now)
        while self.commands and self.commands[0][0] <= now:
            _, name, value = self.commands.pop(0)
            if name == "reserve":
                self.reserve = value
            else:
                self.sets[value].command = name
        self.string_kwh = self._string_kwh(self.hour // 24)
        self.online = [each for each in range(len(self.stored)) if self._works("battery", each)]
        self.capacity = len(self.online) * self.string_kwh
        self.stored = [min(each, (self.full - self.empty) * self.string_kwh) for each in self.stored]
        energy = sum(self.stored[each] for each in self.online)
        for each in self.online:
            self.stored[each] = energy / len(self.online)
        self.soc = self.empty + (energy / self.capacity if self.online else 0)

        grid_up = "grid" in plant and self._works("grid")
        if grid_up != self.grid_up:
            for each in self.sets:
                each.held_until = 0.0
        self.grid_up = grid_up
        self.inverters = sum(self._works("inverter", unit) for unit in range(plant["inverter"]["count"]))
        self.inverter = Stage(plant["inverter"], self.inverters)
        controller = Stage(plant["charge_controller"], 1)
        own = Stage(plant["array_inverter"], 1)
        self.ac_pv = own.gives(plant["ac_kw"] * self.sun[self.hour] - own.standby)
        self.dc_pv = controller.gives(plant["dc_kw"] * self.sun[self.hour])
        self.standby = self.inverter.standby + controller.standby

        if self.tank:
            if any(due <= now for due in self.deliveries):
                self.fuel, self.deliveries = self.tank["size"], [due for due in self.deliveries if due > now]
            if not self.deliveries and self.fuel <= self.tank["refill_below"] * self.tank["size"] + TINY:
                due = self.time + self.tank["delay"]
                while due // 24 in self.closed_days:
                    due = 24 * (due // 24 + 1)
                self.deliveries.append(due)
        for each in self.sets:
            if each.run_h >= each.keys.get("running_life", inf) - TINY:
                each.run_h, each.repaired = 0.0, self.time + each.keys["repair"]

        lowest = max(self.empty, self.reserve) if grid_up else self.empty
        strings = len(self.online)
        self.can_give = strings * self.battery.get("unit_discharge_power", 1e6) * (self.soc > lowest + TINY)
        self.can_take = strings * self.battery.get("unit_charge_power", 1e6) * (self.soc < self.full - TINY)
        self.can_import = plant["grid"].get("import_limit", 1e6) if grid_up else 0.0
        if self.start is None or grid_up or not (strings and self.inverters) or self.soc >= self.stop - TINY:
            self.cycling = False
        elif self.soc <= self.start + TINY:
            self.cycling = True

    def _to_ac(self, dc):
        """What the AC bus gets when the DC bus has this to spare. Both are negative when the DC bus takes power."""
        return self.inverter.gives(dc) if dc >= 0 else -float(np.interp(-dc, self.inverter.passed, self.inverter.taken))

    def _to_dc(self, ac):
        inverter = self.inverter
        return float(np.interp(ac, inverter.taken, inverter.passed)) if ac >= 0 else -inverter.needs(-ac)

    def _decide(self):
        load, keys = self.load[self.hour], self.plant["load"]
        critical = load * keys.get("critical", 1)
        spare = self.dc_pv - self.standby
        most, least = max(self._to_ac(spare + self.can_give), 0), self._to_ac(spare - self.can_take)
        sheds = not self.grid_up and "shed_below" in keys and self.soc <= self.shed + TINY
        is_dark = self.plant["inverter"].get("forms_grid") and not self.inverters and not self.grid_up

        lacking = load - self.ac_pv - most - self.can_import
        short = load - self.ac_pv - max(self._to_ac(spare), 0)
        room = load - self.ac_pv - least
        goes_first = self.rules.get("before_battery") and not self.grid_up and short > TINY
        need = room if goes_first else max(short, 2 * TINY) if self.cycling else lacking
        if is_dark and load > 0:
            need = max(need, 2 * TINY)
        fills = goes_first or self.cycling
        is_leaving = self.soc >= self.shed - TINY and self.can_take and spare > self.inverter.inputs[-1]
        waits = sheds and not (fills or is_dark or is_leaving or any(each.runs for each in self.sets))
        running = self._commit(0.0 if waits and lacking <= load - critical + TINY else need, follows=not fills)

        ac_pv = self.ac_pv if running or not is_dark else 0.0
        low = sum(each.keys["power"] * each.keys.get("min_load", 0) for each in running)
        high = _power(running)
        eager = [each for each in running if fills or each.command == "start"]
        filling = low + sum(each.keys["power"] * (1 - each.keys.get("min_load", 0)) for each in eager)
        made = min(max(min(room, filling), lacking, low), high)
        used = min(made, max(room, 0))
        wanted = load
        if sheds and not running:
            at_level = self.soc >= self.shed - TINY or not self.online
            wanted = min(load, max(critical, ac_pv + self._to_ac(spare))) if at_level else critical

        # `through` is what the plant's inverters give to the AC bus.
        deficit = wanted - ac_pv - used
        through = min(max(deficit, least), most)
        imported = min(max(deficit - through, 0), self.can_import)
        unserved = load - wanted + max(deficit - through - imported, 0)
        if self.grid_up:
            extra = self.battery.get("grid_charging", 0) if self.soc < min(self.reserve, self.full) - TINY else 0
            if spare + self.can_give < 0:
                extra += max(through - self._to_ac(spare + self.can_give), 0)
            extra = min(extra, self.can_import - imported, through - least)
            if extra > 0:
                imported, through = imported + extra, through - extra
        exported = min(max(through - deficit, 0), self.plant["grid"].get("export_limit", inf)) if self.grid_up else 0
        charge = min(max(spare + self._to_dc(-through), -self.can_give), self.can_take)

        share = (made - low) / (high - low) if high > low else 0
        fuel = 0.0
        for each in running:
            lowest = each.keys.get("min_load", 0)
            fuel += each.keys["idle_fuel"] + each.keys["fuel"] * each.keys["power"] * (lowest + share * (1 - lowest))
        critical_lost = max(unserved - (load - critical), 0) * ("critical" in keys)
        gain = charge * self.battery.get("charge_efficiency", 1)
        return {
            "gain_kwh": gain if charge > 0 else charge / self.battery.get("discharge_efficiency", 1),
            "unserved_kwh": unserved, "loss_h": unserved > 1e-6,
            "critical_unserved_kwh": critical_lost, "critical_loss_h": critical_lost > 1e-6,
            "imported_kwh": imported, "exported_kwh": exported, "dumped_kwh": made - used,
            "generator_kwh": made, "generator_h": len(running), "fuel_l": fuel,
        }  # fmt: skip

    def _commit(self, need, follows):
        """Start and stop the sets, and return those that run."""
        now, holds = self.time + TINY, follows and need > TINY and self.online
        ready = [
            each
            for each in self.sets
            if self._works(each.path, each.unit)
            and each.repaired <= now
            and self.fuel > TINY
            and each.command != "stop"
        ]
        held = [
            each
            for each in ready
            if each.runs and now < max(each.started + each.keys.get("min_run_time", 0), each.held_until)
        ]
        ordered = [each for each in ready if each.command == "start"]
        running = list(ordered)
        while (lacking := need - _power(running)) > TINY and (free := [each for each in ready if each not in running]):
            covering = [each.keys["power"] for each in free if each.keys["power"] >= lacking - TINY]
            size = min(covering) if covering else max(each.keys["power"] for each in free)
            alike = [each for each in free if each.keys["power"] == size]
            running.append(max(alike, key=lambda each: (each in held, each.runs)))
        if joining := [each for each in held if each not in running]:
            running += joining
            for each in reversed(self.sets):
                if each in running and each not in held + ordered and _power(running) - _power([each]) >= need - TINY:
                    running.remove(each)
        if failing := [each for each in running if not each.runs and each.keys.get("start_failure") == 1]:
            for each in failing:
                each.repaired = self.time + each.keys["repair"]
            return self._commit(need, follows)

        for each in self.sets:
            if holds and each in running and each.keys.get("min_load"):
                each.held_until = self.hour + 1
            if each in running and not each.runs:
                each.started = self.time
                self.totals["generator_starts"] += 1
            each.runs = each in running
        return running

    def _step(self, flows):
        due = [time for outage in self.outages for time in outage[2:]] + self.deliveries
        due += [self.hour + 1, *(command[0] for command in self.commands)]
        for each in self.sets:
            due += [each.repaired, each.started + each.keys.get("min_run_time", 0)]
            due += [self.time + each.keys.get("running_life", inf) - each.run_h] * each.runs
        steps = [time - self.time for time in due if time > self.time + TINY]
        if abs(flows["gain_kwh"]) > TINY:
            levels = self.empty, self.full, self.reserve, self.start, self.stop, self.shed
            gaps = [level - self.soc for level in levels if level is not None and abs(level - self.soc) > TINY]
            steps += [gap * self.capacity / flows["gain_kwh"] for gap in gaps]
        if self.tank and flows["fuel_l"]:
            gaps = self.fuel, self.fuel - self.tank["refill_below"] * self.tank["size"]
            steps += [gap / flows["fuel_l"] for gap in gaps if gap > TINY]
        return min(STEP_H, *(step for step in steps if step > 0))

    def _carry(self, flows, step):
        for name, rate in flows.items():
            self.totals[name] += rate * step
        for each in self.online:
            self.stored[each] += flows["gain_kwh"] * step / len(self.online)
        for each in self.sets:
            each.run_h += each.runs * step
        self.fuel -= flows["fuel_l"] * step
        self.time += step
