"""The keys that a form shows first, in order, by the name of their block.

A required key is always among them, and a block that is not listed here shows them all. So a test asks for every
block with more than a few keys to be listed.
"""

from __future__ import annotations

_UPKEEP = "capital_cost failure repair"
_STAGE = f"like count power efficiency {_UPKEEP} spares"

MAIN_KEYS = {
    "PlantSettings": "name description years",
    "WeatherSettings": "resample",
    "LoadSettings": "critical scale growth",
    "Array": "name count strings modules_per_string tilt azimuth mounting module inverter tracker",
    "PowerSource": "file side rated_power column unit",
    "Component": f"like {_UPKEEP}",
    "Module": f"like power {_UPKEEP}",
    "Tracker": f"like level serves max_angle {_UPKEEP}",
    "Converter": f"like efficiency {_UPKEEP}",
    "ArrayInverter": f"like power efficiency {_UPKEEP} spares",
    "Inverter": _STAGE,
    "ChargeController": _STAGE,
    "ArrayPart": f"like level serves {_UPKEEP}",
    "PlantPart": f"like level count {_UPKEEP}",
    "Battery": f"like unit_capacity strings units_per_string min_soc {_UPKEEP}",
    "Ageing": "cycles_at_full_depth calendar_life end_of_life_capacity repair",
    "GeneratorSet": f"like count power fuel {_UPKEEP}",
    "Generator": f"like count power fuel {_UPKEEP} tank",
    "Grid": "like import_limit export_limit failure repair schedule record",
    "CutRecord": "file resample",
    "Failure": "rate mttf distribution",
    "Repair": "mean distribution cost",
    "RandomTime": "mean distribution",
    "Delay": "mean distribution",
    "MixturePart": "weight mean distribution",
    "Preventive": "every at_age duration cost replace",
    "Spares": "stock lead_time",
    "SharedStore": "serves stock lead_time unit_cost",
    "Trade": "kinds crews response_time labour_cost call_out_cost",
    "Fides": "preset parts circuit field_rate",
    "Circuit": "topology power input_voltage output_voltage",
    "Part": "type count package stress",
    "Constants": "base_rate thermal activation_energy",
    "Adjustment": "irradiance_scale temp_air_shift",
    "MonthlyMeans": "ghi temp_air",
    "Maintenance": "crews travel_time labour_cost call_out_cost shift",
    "Economics": (
        "currency capital_cost value_of_lost_load import_price export_price fuel_price discount_rate guarantee"
    ),
    "Sizing": "min_availability max_eens",
}
