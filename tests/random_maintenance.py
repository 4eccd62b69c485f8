"""Seeded random plants with fixed times and every maintenance rule at once, as the plain model and as a scenario."""

import random

from plain_maintenance import NEVER
from plants import array, fixed, hourly_weather, plant

DEFECTIVE_SHARE = 0.6
_DAYS = random.Random(0)
# Gusty days, on some of which the wind blows only by night, and a hot spell of nine days.
WIND = [_DAYS.choice([2, 3] * 15 + [9, 9, 14]) if hour % 3 == 1 else 2 for hour in range(24 * 40)]
HEAT = [44 if 9 <= hour // 24 < 18 and hour % 24 == 9 else 25 for hour in range(24 * 40)]
# Months of four days, so that a test of a few weeks meets several. The last is as long as the rest of the year.
SHORT_MONTH_OF_DAY = [min(day // 4, 11) for day in range(365)]
# By the number of surveys that miss a fault, a chance at which the mean exponential number gives that many.
SURVEY_CHANCES = {0: "100%", 1: "50%", 2: "30%"}
WEATHER = hourly_weather([1000], wind_speed=WIND + [2] * 24 * 325, temp_air=HEAT + [25] * 24 * 325)


def random_plant(seed):
    """Times are few and round, so that things often happen at one instant."""
    draw = random.Random(seed)
    load_kw = draw.choice([0, 0, 2, 5])
    names = ["default", *draw.sample(["crane", "electrician"], draw.choice([0, 0, 1, 2]))]
    trade_of = {kind: draw.choice(names) for kind in ("inverter", "fuse", "connector")}

    def maybe(chance, *choices):
        return draw.choice(choices) if draw.random() < chance else None

    def detection():
        ways = {
            "delay": maybe(0.5, 0, 6, 40, NEVER),
            "every": maybe(0.5, 60, 120),
            "threshold": maybe(0.4, 0.3, 0.6, 1),
        }
        return ways if any(way is not None for way in ways.values()) else None

    def store():
        stock = draw.choice([0, 1, 2])
        terms = {"reorder_point": draw.choice([stock - 1, stock - 1, -1]), "quantity": draw.choice([1, 1, 2])}
        return {"stock": stock, "lead_time": draw.choice([0, 12, 40, 120])} | terms

    def mode(name, cause, loss, **keys):
        work = NEVER if cause == "failure" and draw.random() < 0.08 else draw.choice([0, 1, 2, 3, 6, 12])
        terms = {"work": work, "replace": work < NEVER and draw.random() < 0.4, "crew": draw.random() < 0.9}
        usual = {"life": None, "restores": 1, "store": None, "detection": None, "defect": None}
        terms["named_trade"] = maybe(0.4, *names) if terms["crew"] and work < NEVER else None
        return {"name": name, "cause": cause, "loss": loss} | usual | terms | keys

    def trade():
        terms = {"crews": maybe(0.7, 1, 1, 2), "shift": maybe(0.5, (8, 16), (6, 10)), "cost": draw.choice([1, 2, 3])}
        return terms | {"travel": draw.choice([0, 0, 1, 3]), "response": maybe(0.3, 2, 24) or 0}

    def group(name, behind=None):
        # With a load, a unit that is not in series gives its power to the load alone.
        kind = "fuse" if behind else draw.choice(["inverter", "fuse"] + ["connector"] * (not load_kw))
        watch, stores = detection(), {"failure": store()} if draw.random() < 0.6 else {}
        modes = []
        for each in ["failure", "fan", "board"][: draw.choice([1, 2, 3])]:
            loss = 1 if each == "failure" else draw.choice([1, 0.25, 0.5])
            own_watch = detection() if each != "failure" and draw.random() < 0.5 else None
            modes.append(mode(each, "failure", loss, life=draw.choice([60, 90, 120, 170, 240])))
            modes[-1] |= {"detection": own_watch or watch, "own_watch": own_watch}
            modes[-1]["defect"] = maybe(0.3, "first batch", "all", "all") if each != "failure" else None
            if each != "failure" and draw.random() < 0.3:
                stores[each], modes[-1]["store"] = store(), each
        plan = (None, None)
        if draw.random() < 0.7:
            plan = draw.choice([(50, None), (120, None), (None, 60), (None, 100)])
            modes.append(mode("preventive", "preventive", 0, crew=True))
            modes[-1]["restores"] = int(modes[-1]["replace"] or draw.random() < 0.7)
        if storm:
            modes.append(storm | {"detection": watch})
        for each in modes:
            each["trade"] = each["named_trade"] or trade_of[kind]
            if "failure" in stores and not each["store"] and (each["name"] == "failure" or each["replace"]):
                each["store"] = "failure"
        run = 2 if kind == "connector" else 1
        sizes = {"count": run * draw.choice([1, 2, 3]), "run": run, "kw": 2 if run > 1 else draw.choice([1, 2])}
        keys = {"path": f"arrays.{name}.{kind}", "kind": kind, "major": kind == "inverter", "watch": watch}
        if behind:
            sizes |= {"count": behind["count"] * behind["kw"], "kw": 1}
        keys |= {"behind": behind, "warranty": maybe(0.5, (100, True), (170, True), (200, False)) or (0, False)}
        return keys | sizes | {"modes": modes, "stores": stores, "plan": plan}

    storm = mode("storm", "event", 1) if draw.random() < 0.4 else None
    groups = [group(name) for name in draw.sample("abc", draw.choice([1, 2, 3]))]
    if not load_kw and groups[-1]["kind"] == "inverter" and draw.random() < 0.7:
        groups.append(group(groups[-1]["path"].split(".")[1], behind=groups[-1]))
    kinds = sorted({each["kind"] for each in groups})
    shared = []
    for kind, name in ((kind, name) for kind in kinds for name in ("failure", "fan")):
        users = [each for each in groups if each["kind"] == kind and name in each["stores"]]
        if len(users) > 1 and draw.random() < 0.7:
            shared.append((name, users))
            for each in users:
                each["stores"][name] = users[0]["stores"][name]
    reasons = [maybe(0.3, (WIND, 8), (WIND, 9)), maybe(0.2, (HEAT, 40))]
    stoppable = [*names, "spares"]
    batch, kind = maybe(0.35, (2, None), (None, 48), (3, 120), (1, None)), groups[0]["kind"]
    plain = {
        "groups": groups,
        "storm": storm,
        "load": load_kw,
        "trades": {name: trade() | {"kinds": [each for each in kinds if trade_of[each] == name]} for name in names},
        "priority": draw.choice(["first_come", "lost_power", "current_loss"]),
        "surveys": [(draw.sample(kinds, draw.randint(1, len(kinds))), h) for h in (48, 90) if draw.random() < 0.3],
        "no_work": [(*each, draw.sample(stoppable, draw.randint(1, len(stoppable)))) for each in reasons if each],
        "shared": shared,
        "batch": batch and ([each["path"] for each in groups if each["kind"] == kind], *batch),
    }
    plain["surveys"] = [(*each, draw.choice([0, 1, 2])) for each in plain["surveys"]]
    if months := maybe(0.25, [2], [3, 4], [1, 5]):
        is_closed = [SHORT_MONTH_OF_DAY[hour // 24] + 1 in months for hour in range(24 * 40)]
        plain["no_work"].append((is_closed, 0, maybe(0.5, draw.sample(stoppable, 1)) or stoppable))
    return plain


def as_scenario(plain):
    def hours(value):
        return "never" if value == NEVER else f"{value} h"

    def given(**keys):
        return {key: value for key, value in keys.items() if value is not None}

    def repair(mode):
        terms = given(replace=mode["replace"], needs_crew=mode["crew"], trade=mode["named_trade"])
        return "never" if mode["work"] == NEVER else fixed(hours(mode["work"]), **terms)

    def detection(ways):
        delay, every = (None if not ways or ways[key] is None else hours(ways[key]) for key in ("delay", "every"))
        return ways and given(delay=delay, inspect_every=every, threshold=ways["threshold"])

    def spares(store):
        keys = ("stock", "reorder_point")
        return store and {key: store[key] for key in keys} | {
            "order_quantity": store["quantity"],
            "lead_time": hours(store["lead_time"]),
        }

    def life(mode):
        defect = {"share": DEFECTIVE_SHARE, "in_replacements": mode["defect"] == "all"} if mode["defect"] else {}
        return fixed(hours(mode["life"]), **defect)

    def crew(trade):
        shift = trade["shift"] and {"start_hour": trade["shift"][0], "end_hour": trade["shift"][1]}
        times = {"travel_time": hours(trade["travel"]), "response_time": hours(trade["response"])}
        return given(crews=trade["crews"], shift=shift, call_out_cost=trade["cost"], **times)

    def component(group):
        keys = given(detection=detection(group["watch"]), spares=spares(group["stores"].get("failure")), modes={})
        for mode in group["modes"]:
            if mode["name"] == "failure":
                keys |= {"failure": fixed(hours(mode["life"])), "repair": repair(mode)}
            elif mode["cause"] == "failure":
                keys["modes"][mode["name"]] = given(
                    failure=life(mode), derate=mode["loss"], repair=repair(mode),
                    detection=detection(mode["own_watch"]), spares=spares(group["stores"].get(mode["name"])),
                )  # fmt: skip
            elif mode["cause"] == "preventive":
                at_age, every = (each and hours(each) for each in group["plan"])
                terms = {"duration": hours(mode["work"]), "replace": mode["replace"], "restores": mode["restores"]}
                keys["preventive"] = given(at_age=at_age, every=every, trade=mode["named_trade"], **terms)
        duration, restarts = group["warranty"]
        if duration:
            keys["warranty"] = {"duration": hours(duration), "restarts": restarts, "covers": ["call_outs"]}
        return keys

    def field(group):
        keys = component(group)
        name, count, kw = group["path"].split(".")[1], group["count"], group["kw"]
        if group["kind"] == "inverter":
            fuses = {each["kind"]: component(each) for each in plain["groups"] if each["behind"] is group}
            return array(name=name, count=count, strings=kw, inverter=keys | {"power": f"{kw} kW"}, **fuses)
        return array(name=name, strings=count // group["run"], modules_per_string=kw, **{group["kind"]: keys})

    def no_work(values, limit, stops):
        usual = set(plain["trades"])
        if values is WIND or values is HEAT:
            reason = {"wind_above": f"{limit} m/s"} if values is WIND else {"temperature_above": f"{limit} C"}
        else:
            reason = {"months": sorted({SHORT_MONTH_OF_DAY[day] + 1 for day, on in enumerate(values[::24]) if on})}
            usual.add("spares")
        return reason | ({} if set(stops) == usual else {"stops": stops})

    def survey(kinds, every, misses):
        return {"every": hours(every), "finds": dict.fromkeys(kinds, SURVEY_CHANCES[misses])}

    def shared(name, users):
        serves = [each["path"] + ("" if name == "failure" else f".modes.{name}") for each in users]
        return spares(users[0]["stores"][name]) | {"serves": serves}

    trades, batch, kinds = plain["trades"], plain["batch"], [group["kind"] for group in plain["groups"]]
    maintenance = given(
        **crew(trades["default"]),
        trades={name: crew(each) | {"kinds": each["kinds"]} for name, each in trades.items() if name != "default"},
        priority=plain["priority"],
        batch=batch and given(kinds=kinds[:1], size=batch[1], visit_every=batch[2] and hours(batch[2])),
        surveys={str(place): survey(*each) for place, each in enumerate(plain["surveys"])},
        no_work={str(place): no_work(*each) for place, each in enumerate(plain["no_work"])},
        stores={str(place): shared(*each) for place, each in enumerate(plain["shared"])},
    )
    storm = plain["storm"] and {
        "rate": "60/yr",
        "strikes": dict.fromkeys(kinds, "60%"),
        "repair": repair(plain["storm"]),
    }
    return plant(
        *(field(group) for group in plain["groups"] if not group["behind"]),
        **({"weather": WEATHER} if plain["no_work"] else {}),
        maintenance=maintenance,
        **given(events=storm and {"storm": storm}, load={"constant": f"{plain['load']} kW"} if plain["load"] else None),
    )
