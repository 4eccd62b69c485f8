"""The temperature of a module's cells, and its DC power over its rated power. Irradiances are in W/m²."""

from __future__ import annotations

import numpy as np

from pvsim.floats import Floats

STANDARD_IRRADIANCE = 1000.0  # W/m²
STANDARD_TEMPERATURE_C = 25.0
KNEE_IRRADIANCE = 150.0  # W/m²; Ghaemi et al. (2020), equation 12
_CELL_MODELS = {"open_rack": "open_rack_glass_polymer", "roof": "close_mount_glass_glass"}
_PVWATTS_NOCT_C, _PVWATTS_EFFICIENCY = {"open_rack": 45.0, "roof": 49.0}, 0.19  # of PVWatts v8 and its standard module


def cell_temperature_c(
    poa_global: Floats,
    temp_air_c: Floats,
    wind_speed_m_s: Floats | float,
    mounting: str = "open_rack",
    model: str = "sandia",
) -> Floats:
    """By the "sandia" model (King et al. 2004), or SAM's NOCT model as in "pvwatts"."""
    import pvlib

    if model == "pvwatts":
        return pvlib.temperature.noct_sam(
            poa_global, temp_air_c, wind_speed_m_s, _PVWATTS_NOCT_C[mounting], _PVWATTS_EFFICIENCY
        )
    coefficients = pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"][_CELL_MODELS[mounting]]
    return pvlib.temperature.sapm_cell(poa_global, temp_air_c, wind_speed_m_s, **coefficients)


def pvwatts_power(effective_irradiance: Floats, temp_cell_c: Floats, coefficient_per_k: float) -> Floats:
    """Power over rated power by PVWatts, from the irradiance that reaches the cells."""
    import pvlib

    return pvlib.pvsystem.pvwatts_dc(effective_irradiance, temp_cell_c, 1.0, coefficient_per_k)


def linear_power(irradiance: Floats) -> Floats:
    """Power over rated power, in proportion to the irradiance."""
    return irradiance / STANDARD_IRRADIANCE


def piecewise_power(irradiance: Floats, knee: float = KNEE_IRRADIANCE, standard: float = STANDARD_IRRADIANCE) -> Floats:
    """Power over rated power: quadratic below the knee, linear up to the standard irradiance, flat above."""
    return np.where(irradiance < knee, irradiance**2 / (standard * knee), np.minimum(irradiance / standard, 1.0))


def temperature_factor(temperature_c: Floats, coefficient_per_k: float) -> Floats:
    """Power over that at 25 °C. The coefficient is a fraction for each kelvin, such as -0.0037."""
    return 1 + coefficient_per_k * (temperature_c - STANDARD_TEMPERATURE_C)
