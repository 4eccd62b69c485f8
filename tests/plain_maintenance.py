"""The maintenance rules of docs/maintenance.md, stepped hour by hour. Small, slow, and sharing no code with pvsim.

A plant is plain dicts, with every time a whole number of hours and every life fixed:

    {"groups": [group], "trades": {name: trade}, "priority", "batch": (paths, size, every), "load",
     "surveys": [(kinds, every, how many of them miss a fault)],
     "no_work": [(hourly values, limit, what it stops)]}
    trade: {"crews", "shift": (start, end), "travel", "response"}
    group: {"path", "kind", "count", "kw", "modes": [mode], "plan": (at_age, every), "stores": {name: store}, "run",
            "warranty": (duration, restarts), "behind": the group of inverters that its strings feed, if any}
    mode: {"name", "cause", "life", "loss", "work", "replace", "restores", "crew", "trade", "store", "detection",
           "defect": None, "first batch" or "all"}

Groups share a store by holding the same dict. Each unit gives `kw` to the load, so the load that is lost is a
subtraction.
"""

from collections import Counter
from types import SimpleNamespace as Record

NEVER = float("inf")


def simulate(plant, hours, hits=(), is_defective=None):
    """The jobs. `hits` holds (hour, path, unit, event) for each unit that an event is aimed at.

    `is_defective(path, unit, mode, replacements)` is the luck of the unit that stands there after so many replacements.
    """
    site = Site(plant, hours, is_defective)
    for site.now in range(hours):
        site.tick([hit[1:] for hit in hits if hit[0] == site.now])
    return site.jobs


class Site:
    def __init__(self, plant, hours, is_defective):
        self.plant, self.now, self.jobs, self.trips = plant, 0, [], []
        self.units = [
            Record(group=group, number=number, ages=Counter(), faults=[], jobs=[], waiting=[], born=0, work=None)
            for group in sorted(plant["groups"], key=lambda group: group["path"])
            for number in range(group["count"])
        ]
        for unit in self.units:
            unit.replacements = unit.warranted_from = 0
        self.stores = {
            id(terms): Record(**terms, shelf=terms["stock"], deliveries=[])
            for group in plant["groups"]
            for terms in group["stores"].values()
        }
        names = sorted(plant["trades"], key=lambda name: (name != "default", name))
        self.trades = {name: Record(**plant["trades"][name], name=name, visit_called=None) for name in names}
        self.closed = {name: self.closed_days(name, self.trades[name].shift) for name in names}
        self.closed["spares"] = self.closed_days("spares", None)
        self.hours, self.permits, self.refused, self.stops, self.is_defective = hours, {}, [], 0, is_defective
        self.batched_paths = plant["batch"][0] if plant["batch"] else ()

    def closed_days(self, name, shift):
        start, end = shift or (0, 24)
        rules = [(values, limit) for values, limit, stops in self.plant["no_work"] if name in stops]
        hours = ((hour, value > limit) for values, limit in rules for hour, value in enumerate(values))
        return {hour // 24 for hour, is_over in hours if is_over and start <= hour % 24 < end}

    # What a unit is doing

    def has_mode(self, unit, mode):
        if mode["defect"] == "first batch" and unit.replacements:
            return False
        return not mode["defect"] or self.is_defective(unit.group["path"], unit.number, mode["name"], unit.replacements)

    def stopped(self, unit):
        return unit.work is not None or any(mode["loss"] == 1 for mode in unit.faults)

    def known_down(self, unit):
        return any(job.mode["loss"] == 1 and job.stage != "hidden" for job in unit.jobs)

    def dead(self, unit):
        return any(mode["loss"] == 1 and mode["work"] == NEVER for mode in unit.faults)

    def passed(self, faults):
        share = 1.0
        for mode in faults:
            share *= 1 - mode["loss"]
        return share

    def open_jobs(self, *stages):
        return [job for unit in self.units for job in unit.jobs if job.stage in stages]

    def turn(self, job):
        mode = job.mode
        return not mode["replace"], mode["replace"] and mode["loss"] > 0, -mode["loss"], job.path, mode["name"], job.n

    def trip_to(self, unit, trade):
        trips = (trip for trip in self.trips if trip.trade is trade)
        return next((trip for trip in trips if any(each is unit for each in trip.units)), None)

    def crew_at(self, unit, trade):
        trip = self.trip_to(unit, trade)
        return trip is not None and trip.travel == 0 and trip.units[0] is unit and self.in_time(trade, 0)

    def has_free_crew(self, trade):
        return sum(trip.trade is trade for trip in self.trips) < (trade.crews or NEVER)

    def on_duty(self, trade, hour):
        if hour // 24 in self.closed[trade.name]:
            return False
        return not trade.shift or (hour // 24 % 7 < 5 and trade.shift[0] <= hour % 24 < trade.shift[1])

    def after(self, trade, hour, work):
        """When a crew has done this much work."""
        while work:
            hour, work = hour + 1, work - self.on_duty(trade, hour)
        return hour

    def kept_away(self, unit, trade):
        job = unit.work
        if not job or (job.mode["crew"] and job.trade is trade):
            return False
        return (self.after(job.trade, self.now, job.left) - self.now if job.mode["crew"] else job.left) > trade.travel

    def in_time(self, trade, hours, loss=0):
        """Whether this much work can be done before the shift ends, could not in any shift, or should not wait."""
        if hours == 0:
            return self.on_duty(trade, self.now) or (self.now > 0 and self.on_duty(trade, self.now - 1))
        left = next((each for each in range(hours) if not self.on_duty(trade, self.now + each)), hours)
        if left in (0, hours):
            return left > 0
        for day in range(self.now // 24 + 1, self.after(trade, self.now, hours) // 24 + 1):
            if all(day + each in self.closed[trade.name] for each in range(7)):
                return False
        start, end = trade.shift or (0, 24)
        until_next_shift = self.after(trade, self.now, left + 1) - 1 - self.now
        return hours > end - start or loss * until_next_shift > until_next_shift - left

    # One hour

    def tick(self, hits):
        self.begun = True
        for unit in self.units:
            for mode in unit.group["modes"]:
                if (unit.group["path"], unit.number, mode["name"]) in hits and not self.stopped(unit):
                    unit.faults.append(mode)
                    self.open(unit, mode)
        while self.happen() or self.begun:
            while any(step() for step in (self.fall_due, self.find, self.hand_out, self.send_crews, self.start)):
                pass
            self.begun = False
        for unit in self.units:
            if not self.stopped(unit):
                unit.ages.update(mode["name"] for mode in unit.group["modes"])
            elif unit.work and (self.on_duty(unit.work.trade, self.now) or not unit.work.mode["crew"]):
                unit.work.left -= 1
            holder = next((job for job in unit.jobs if job.mode["loss"] == 1), unit.work)
            if holder:
                holder.down += 1
        for trip in self.trips:
            trip.travel -= trip.travel > 0 and self.on_duty(trip.trade, self.now)

    def happen(self):
        """Work ends, parts come, units fail and planned work falls due. Returns whether anything did."""
        news = False
        for store in self.stores.values():
            while self.now in store.deliveries:
                store.deliveries.remove(self.now)
                store.shelf, news = store.shelf + store.quantity, True
        for unit in self.units:
            if unit.work and unit.work.left == 0:
                self.finish(unit)
                news = True
            if not self.stopped(unit):
                for mode in sorted(unit.group["modes"], key=lambda mode: (not mode["replace"], mode["name"])):
                    is_out = mode["cause"] == "failure" and unit.ages[mode["name"]] >= mode["life"]
                    if is_out and mode not in unit.faults and self.has_mode(unit, mode):
                        unit.faults.append(mode)
                        self.open(unit, mode)
                        news = True
            at_age, every = unit.group["plan"]
            if self.begun and ((at_age and self.now == unit.born + at_age) or (every and self.now % every == 0)):
                unit.is_due = True
        for job in self.open_jobs("hidden"):
            watch = job.mode["detection"]
            inspected = watch and watch["every"] and self.now % watch["every"] == 0
            surveyed = False
            for kinds, every, misses in self.plant["surveys"]:
                so_far = self.now // every - (job.opened - 1) // every
                surveyed |= job.unit.group["kind"] in kinds and so_far > misses
            job.seen |= bool(not watch or inspected or surveyed or self.now - job.opened == watch["delay"])
            if watch and watch["threshold"] and self.hidden_share(job) >= watch["threshold"] - 1e-9:
                job.seen = True
        return news

    def hidden_share(self, job):
        group, runs = job.unit.group, {}
        for other in self.open_jobs("hidden"):
            if other.unit.group is group and other.mode["detection"] is job.mode["detection"]:
                runs.setdefault(other.n // group["run"], []).append(other.mode)
        return sum(1 - self.passed(modes) for modes in runs.values()) * group["run"] / group["count"]

    def open(self, unit, mode):
        job = Record(unit=unit, path=unit.group["path"], n=unit.number, mode=mode, stage="hidden", opened=self.now)
        job.seen, job.down, job.trips, job.stake = mode["loss"] == 0, 0, 0, mode["loss"] * unit.group["kw"]
        job.found = job.ready = job.started = job.closed = None
        job.store, job.awaited = self.stores.get(id(unit.group["stores"].get(mode["store"]))), False
        job.trade, (duration, _) = self.trades[mode["trade"]], unit.group["warranty"]
        job.covered = mode["cause"] == "failure" and self.now < unit.warranted_from + duration
        unit.jobs.append(job)
        self.jobs.append(job)

    def close(self, job):
        if job.store and job.stage == "ready":
            job.store.shelf += 1
        if job.awaited:
            self.refused = []
        job.stage, job.closed = "closed", self.now
        job.unit.jobs = [each for each in job.unit.jobs if each is not job]

    def finish(self, unit):
        job, mode, modes = unit.work, unit.work.mode, unit.group["modes"]
        unit.work = None
        self.close(job)
        self.end_permit(unit)
        unit.faults = [each for each in unit.faults if each is not mode]
        if mode["replace"]:
            unit.replacements += 1
            unit.warranted_from = self.now if unit.group["warranty"][1] else 0
        lives = [each for each in modes if each["cause"] == "failure"]
        for each in lives:
            is_serviced = mode["cause"] == "preventive" and mode["restores"] and each not in unit.faults
            if mode["replace"] or each is mode or is_serviced:
                unit.ages[each["name"]] = 0
        if mode["replace"] or mode["cause"] == "preventive" or lives == [mode]:
            unit.born = self.now
            for planned in [each for each in unit.jobs if each.mode["cause"] == "preventive"]:
                self.close(planned)
        if unit.waiting:
            unit.is_due, unit.waiting = True, []

    # The steps of one instant. Each returns whether it did anything, and then the first is tried again.

    def fall_due(self):
        due = [unit for unit in self.units if vars(unit).pop("is_due", False)]
        for unit in due:
            (mode,) = [each for each in unit.group["modes"] if each["cause"] == "preventive"]
            if unit.born == self.now or any(job.mode is mode for job in unit.jobs):
                continue
            for job in unit.jobs:
                job.seen = True
            if unit.work or (self.stopped(unit) and not self.dead(unit)):
                unit.waiting = [mode]
            elif mode["replace"] or not self.dead(unit):
                self.open(unit, mode)
        return due

    def find(self):
        found = [job for job in self.open_jobs("hidden") if job.seen]
        for job in found:
            job.stage, job.found = "hopeless" if job.mode["work"] == NEVER else "part", self.now
            if job.stage == "part" and not job.store:
                job.stage, job.ready = "ready", self.now
        for stop in [job for job in found if job.mode["loss"] == 1 or self.dead(job.unit)]:
            unit = stop.unit
            for job in unit.jobs:
                if self.dead(unit):
                    if not job.mode["replace"] and job.mode["work"] < NEVER:
                        self.close(job)
                    elif job.stage in ("part", "ready") and not job.awaited:
                        job.stake, job.awaited = job.stake or unit.group["kw"], unit.group["major"]
                        self.stops += job.awaited
                elif job.mode["cause"] == "preventive":
                    self.close(job)
                    unit.waiting = [job.mode]
            if not self.dead(unit) and unit.group["major"]:
                stop.awaited, self.stops = True, self.stops + 1
        return found

    def hand_out(self):
        def place(job):
            return job.stake == 0, job.found, -job.stake, self.turn(job)

        for store in self.stores.values():
            owed = sum(job.store is store for job in self.open_jobs("part"))
            while store.shelf + store.quantity * len(store.deliveries) - owed <= store.reorder_point:
                due = self.now + store.lead_time
                while due // 24 in self.closed["spares"]:
                    due += 1
                store.deliveries.append(due)
        for job in sorted(self.open_jobs("part"), key=place):
            if not job.store.shelf and job.stake:
                lent = [each for each in self.open_jobs("ready") if each.store is job.store and not each.stake]
                if lent := [each for each in lent if not self.trip_to(each.unit, each.trade)]:
                    giver = max(lent, key=place)
                    giver.stage, giver.ready = "part", None
                    job.store.shelf += 1
            if job.store.shelf:
                job.stage, job.ready, job.store.shelf = "ready", self.now, job.store.shelf - 1
                return True
        return False

    def send_crews(self):
        ready = self.open_jobs("ready")
        return any(self.send_crew(trade) for trade in self.trades.values() if ready or trade.visit_called is not None)

    def send_crew(self, trade):
        def urgency(stake, since):
            return (since, -stake) if self.plant["priority"] == "first_come" else (-stake, since)

        paths, size, every = self.plant["batch"] or ((), None, None)
        calling = self.calling(trade)
        calling.sort(key=lambda job: (*urgency(job.stake, job.ready), self.turn(job)))
        batch = [job for job in calling if job.path in paths]
        is_due = len(batch) >= (size or NEVER) or (every and self.now % every == 0)
        if not batch:
            trade.visit_called = None
        elif trade.visit_called is None and is_due:
            trade.visit_called = self.now
        if not self.on_duty(trade, self.now) or not self.has_free_crew(trade):
            return False

        calls = [(*urgency(job.stake, job.ready), 1, [job]) for job in calling if job.path not in paths]
        if trade.visit_called is not None:
            calls.append((*urgency(sum(job.stake for job in batch), trade.visit_called), 0, batch))
        too_late = []
        for *_, alone, jobs in sorted(calls, key=lambda call: (-self.losing_kw(call[-1], calling), call[:3])):
            job = jobs[0]
            if alone and (self.lane(job) in self.refused or self.lane(job) in too_late):
                continue
            hours = trade.travel + job.mode["work"]
            if alone and not self.known_down(job.unit) and not self.in_time(trade, hours, job.mode["loss"]):
                too_late.append(self.lane(job))
            elif job := next(filter(self.may_set_out, jobs), None):
                units = list({id(each.unit): each.unit for each in [job, *jobs]}.values())
                self.trips.append(Record(units=units, travel=trade.travel, trade=trade))
                job.trips += 1
                trade.visit_called = trade.visit_called if alone else None
                return True
        return False

    def calling(self, trade):
        jobs = [job for job in self.open_jobs("ready") if job.mode["crew"] and job.trade is trade]
        jobs = [job for job in jobs if self.now >= job.ready + trade.response]
        return [job for job in jobs if not self.trip_to(job.unit, trade) and not self.kept_away(job.unit, trade)]

    def delivered_kw(self, done):
        """If these jobs were done."""

        def passed(unit):
            modes = [job.mode for job in done if job.unit is unit]
            faults = [each for each in unit.faults if each not in modes and not any(m["replace"] for m in modes)]
            return 0 if unit.work else self.passed(faults)

        fed = {id(unit.group["behind"]) for unit in self.units}
        strings = {}
        for unit in (unit for unit in self.units if id(unit.group) not in fed):
            group, key = unit.group, (unit.group["path"], unit.number // unit.group["run"])
            strings[key] = strings.get(key, group["kw"]) * passed(unit)
            for inverter in (each for each in self.units if each.group is group["behind"]):
                strings[key] *= passed(inverter) if unit.number // inverter.group["kw"] == inverter.number else 1
        return min(sum(strings.values()), self.plant["load"] or NEVER)

    def losing_kw(self, jobs, calling):
        """What the work on these jobs' units would regain: alone, or else once all that is no greater has been done."""
        units = [job.unit for job in jobs if job.unit.faults and not job.unit.work]
        if self.plant["priority"] != "current_loss" or not units:
            return 0
        own = [job for job in calling if any(job.unit is unit for unit in units)]
        most = max(unit.group["kw"] for unit in units)
        others = [job for job in calling if job.unit.group["kw"] <= most and all(job is not each for each in own)]
        gains = (round(self.delivered_kw(own + done) - self.delivered_kw(done), 9) for done in ([], others))
        return next(filter(None, gains), 0)

    def lane(self, job):
        return job.path, job.mode["name"], job.stake > 0

    def may_set_out(self, job):
        if not self.needs_permit(job):
            return True
        if self.lane(job) not in self.refused and self.gets_permit(job, job.trade.travel):
            return True
        self.refused.append(self.lane(job))
        return False

    def needed_elsewhere(self, unit, trade, jobs):
        """Whether a crew that would idle here for the rest of its shift should go to a stopped unit."""
        if self.plant["priority"] == "first_come" or self.has_free_crew(trade) or not self.on_duty(trade, self.now):
            return False
        calling = [job for job in self.calling(trade) if job.path not in self.batched_paths]
        stops, most = [job for job in calling if job.stake == job.unit.group["kw"]], max(job.stake for job in jobs)
        return len(self.trip_to(unit, trade).units) == 1 and any(each.stake > most for each in stops)

    def may_start(self, job, present):
        if job.unit.work:
            return False
        if job.mode["crew"]:
            return any(trade is job.trade for trade in present)
        return self.known_down(job.unit) or not job.mode["work"] or id(job.unit) not in self.refused

    def crews_to_decide(self, unit):
        """The trades of the crews at the unit that must start work or leave."""
        present = [trade for trade in self.trades.values() if self.crew_at(unit, trade)]
        return [trade for trade in present if not unit.work or self.kept_away(unit, trade)]

    def leave(self, unit, trade):
        self.trip_to(unit, trade).units.pop(0)
        self.trips = [each for each in self.trips if each.units]
        if not unit.work and not any(self.trip_to(unit, each) for each in self.trades.values()):
            self.end_permit(unit)
        is_left = any(job.unit is unit and job.path in self.batched_paths for job in self.calling(trade))
        if is_left and trade.visit_called is None:
            trade.visit_called = self.now

    def start(self):
        visited = [id(trip.units[0]) for trip in self.trips]
        idle = [(unit, self.crews_to_decide(unit) if id(unit) in visited else []) for unit in self.units]
        idle = [(unit, present) for unit, present in idle if present or (unit.jobs and not unit.work)]
        doable = [
            sorted((job for job in unit.jobs if job.stage == "ready" and self.may_start(job, present)), key=self.turn)
            for unit, present in idle
        ]
        for (unit, _), jobs in zip(idle, doable, strict=True):
            for job in unit.jobs if jobs else ():
                job.seen |= job.mode["loss"] == 1 or any(each.mode["loss"] == 0 for each in jobs)
        if any(job.seen for job in self.open_jobs("hidden")):
            return True
        news = False
        for (unit, present), jobs in zip(idle, doable, strict=True):
            tomorrow, was_in_work = [], unit.work
            for job in jobs:
                hours = 0 if self.stopped(unit) else job.mode["work"]
                if job.mode["crew"] and not self.in_time(job.trade, hours, job.mode["loss"]):
                    tomorrow.append(job)
                elif self.gets_permit(job):
                    if job.mode["replace"]:
                        unit.faults = []
                        for other in [each for each in unit.jobs if each is not job]:
                            self.close(other)
                    job.stage, job.started, job.left, unit.work, news = "work", self.now, job.mode["work"], job, True
                    break
            for trade in present if unit.work is was_in_work else ():
                own = [job for job in tomorrow if job.trade is trade]
                if not own or self.needed_elsewhere(unit, trade, own):
                    self.leave(unit, trade)
                    news = True
        return news

    # Redundant units in turn

    def needs_permit(self, job):
        return self.plant["load"] and not self.known_down(job.unit) and job.mode["work"]

    def short_kw(self, off, on=()):
        off = {*off, *(id(each) for each in self.units if each.work)}
        shares = [id(each) in on or (id(each) not in off and self.passed(each.faults)) for each in self.units]
        given_kw = sum(share * each.group["kw"] for share, each in zip(shares, self.units, strict=True))
        return max(self.plant["load"] - given_kw, 0)

    def extra_kw(self, own, others, late=frozenset()):
        together = self.short_kw({own, *others, *late}) - self.short_kw(others | late)
        return together - (self.short_kw({own, *late}, others) - self.short_kw(late, others))

    def usual_outage(self, group):
        if group["path"] in self.batched_paths:
            return NEVER
        modes = [each for each in group["modes"] if (each["loss"] == 1 or each["replace"]) and each["work"] < NEVER]
        return max(each["work"] + group["stores"].get(each["store"], {"lead_time": 0})["lead_time"] for each in modes)

    def gets_permit(self, job, travel=0):
        unit = job.unit
        if not self.needs_permit(job):
            return True
        held = self.permits.get(id(unit))
        if not (held and held[0] is job and held[1] == self.stops):
            out_for = {key: each.mode["work"] for key, (each, _) in self.permits.items()}
            awaited = [each.unit for each in self.jobs if each.awaited and each.stage != "closed"]
            out_for |= {id(each): self.usual_outage(each.group) for each in awaited}
            others, start = set(out_for) - {id(unit)}, self.after(job.trade, self.now, travel)
            end = self.after(job.trade, start, job.mode["work"]) if job.mode["crew"] else start + job.mode["work"]
            hours = max(min(end, self.hours) - start, 0)
            extra_kwh = self.extra_kw(id(unit), others) * hours
            losing_kw = self.short_kw(others) - self.short_kw(others, {id(unit)}) if job.mode["loss"] else 0
            late = {each for each in others if losing_kw and out_for[each] * losing_kw > extra_kwh + 1e-9}
            if extra_kwh > 1e-9 and self.extra_kw(id(unit), others - late, late) > 1e-9:
                self.refused += [] if job.mode["crew"] else [id(unit)]
                return False
        self.permits[id(unit)] = job, self.stops
        return True

    def end_permit(self, unit):
        if self.permits.pop(id(unit), None):
            self.refused = []
