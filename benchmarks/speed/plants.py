"""The plants that speed is measured on."""


def _part(rate: str, repair: str, **more: object) -> dict:
    return {"failure": {"rate": rate}, "repair": {"mean": repair}, **more}


def _plant(weather: str, array: dict, **more: object) -> dict:
    field = {"name": "field", "tilt": 25, "azimuth": 180, **array}
    return {"format": 1, "years": 25, "seed": 1, "weather": {"file": weather}, "arrays": [field], **more}


GRID_1MW = _plant(
    "greensboro",
    {
        "count": 10,
        "strings": 25,
        "modules_per_string": 16,
        "module": _part("0.028/yr", "15 h", power="250 W"),
        "connector": _part("0.0017/yr", "48 h"),
        "fuse": _part("0.0027/yr", "48 h"),
        "fuse_connector": _part("0.0017/yr", "48 h"),
        "converter": _part("0.2/yr", "24 h"),
        "inverter": _part("0.3529/yr", "12 h", power="90 kW"),
    },
)


def _lasting(mttf: str, repair: str, **more: object) -> dict:
    return {"failure": {"mttf": mttf}, "repair": {"mean": repair}, **more}


TRACKERS_1MW = {
    "format": 1,
    "years": 25,
    "weather": {"file": "greensboro"},
    "arrays": [
        {
            "name": "block",
            "count": 70,
            "strings": 5,
            "modules_per_string": 12,
            "losses": "10.1%",
            "module": {
                "power": "270.084 W",
                "temperature_coefficient": "-0.41 %/K",
                "degradation": "0.5 %/yr",
                "bypassed": True,
                "failure": {"mttf": "1000 yr"},
                "repair": {"mean": "60 d", "replace": True},
            },
            "string": _lasting("50 yr", "30 d"),
            "inverter": _lasting("3 yr", "20 d", power="12 kW", efficiency="97.56%"),
            "tracker": _lasting("10 yr", "30 d", max_angle=45, backtrack=False, ground_coverage="30%"),
            "parts": {
                "combiner": _lasting("20 yr", "20 d", level="string", serves=5),
                "disconnect": _lasting("30 yr", "20 d", level="array"),
                "transformer": _lasting("25 yr", "60 d", level="array", serves=35),
            },
        }
    ],
    "grid": _lasting("1 yr", "0.5 d"),
}

STAND_ALONE_140KW = _plant(
    "miami",
    {
        "strings": 6,
        "modules_per_string": 114,
        "module": _part("0.028/yr", "15 h", power="210 W", degradation="0.5 %/yr"),
        "fuse": _part("0.0027/yr", "48 h"),
    },
    load={"constant": "20.8 kW"},
    charge_controller=_part("0.0564/yr", "62 h", efficiency="98%"),
    battery=_part(
        "0.1129/yr", "175 h", strings=16, units_per_string=6, unit_capacity="20 kWh", min_soc="20%",
        charge_efficiency="95%", discharge_efficiency="95%",
    ),
    inverter=_part("0.3529/yr", "12 h", power="40 kW", efficiency="96%"),
)  # fmt: skip

UTILITY_100MW = _plant(
    "greensboro",
    {
        "count": 400,
        "strings": 20,
        "modules_per_string": 25,
        "module": _part("0.0005/yr", "30 d", power="500 W", degradation="0.5 %/yr"),
        "connector": _part("0.0017/yr", "7 d"),
        "fuse": _part("0.0027/yr", "7 d"),
        "inverter": _part("0.1/yr", "10 d", power="200 kW"),
    },
)


# Changes to the bundled utility-100mw. With the second, the jobs of its 2,000 trackers compete for parts.
SINGLE_ROWS = {"arrays.block.tracker.serves": 3}
SINGLE_ROWS_AND_STORE = SINGLE_ROWS | {"arrays.block.tracker.spares": {"stock": 0, "lead_time": {"mean": "14 d"}}}

# The references are near Greensboro's means, so that the plant fails about as often as without stress.
_STRESS = {"arrhenius": {"activation_energy": "0.3 eV", "reference": "16 C"}, "humidity": {"reference": "73%"}}
_KINDS = ("module", "connector", "fuse", "fuse_connector", "converter", "inverter")
EVERYTHING_ON = {
    "weather.resample": "blocks",
    "weather.yearly_spread": "4%",
    "maintenance.crews": 2,
    **{f"arrays.field.{kind}.failure.{key}": value for kind in _KINDS for key, value in _STRESS.items()},
    **{f"arrays.field.{kind}.spares": {"stock": 5, "lead_time": "14 d"} for kind in _KINDS},
}

# A weak grid with a battery and generators, in one fixed order; then with every rule of operation at once.
HYBRID = STAND_ALONE_140KW | {
    "load": {"daily_energy": "700 kWh", "shape": "village"},
    "battery": STAND_ALONE_140KW["battery"] | {"strings": 4, "ageing": {"calendar_life": "15 yr"}},
    "inverter": _part("0.3529/yr", "12 h", power="80 kW", efficiency="96%"),
    "grid": _part("1/wk", "6 h"),
    "generator": _part("0.5/yr", "37 h", power="40 kW", count=2, idle_fuel="2 L/h"),
}
ALL_RULES = {
    "load.critical": "40%",
    "load.shed_below": "25%",
    "battery.reserve": "45%",
    "battery.grid_charging": "20 kW",
    "battery.temperature": "air",
    "battery.ageing.cycles_by_depth": {"100%": 2016, "80%": 3097, "40%": 4293},
    "charge_controller.standby": "20 W",
    "inverter.efficiency": None,
    "inverter.efficiency_curve": {"10%": "91%", "20%": "94.5%", "50%": "96.5%", "100%": "95.5%"},
    "inverter.forms_grid": True,
    "generator.start_below": "30%",
    "generator.stop_above": "60%",
    "generator.min_load": "30%",
    "generator.min_run_time": "1 h",
    "generator.start_failure": "1%",
    "generator.failure": {"mttf": "1100 h", "clock": "running"},
    "generator.preventive": {"at_age": "250 h", "clock": "running", "duration": "3 h", "replace": False},
    "generator.tank": {"size": "800 L", "refill_below": "40%", "delay": {"mean": "3 d"}},
    "generator.others": {"small": {"power": "15 kW"}},
}
