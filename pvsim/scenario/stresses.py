"""How heat and damp shorten a life."""

from __future__ import annotations

from typing import Literal

from pvsim.scenario.block import Block, setting
from pvsim.scenario.units import ActivationEnergy, Number, PositiveShare, Temperature, TemperatureRise


class Arrhenius(Block):
    """Life is used up faster when hot (Ghaemi et al. 2020, equation 10)."""

    activation_energy_ev: ActivationEnergy = setting(..., "Activation energy.", "activation_energy")
    reference_c: Temperature = setting(
        "25 C", "Temperature at which the stated life holds (Ghaemi et al. 2020).", "reference"
    )
    temperature: Literal["air", "cell"] = setting("air", "The temperature that the component follows.")
    self_heating_k: TemperatureRise = setting(
        "0 K", "Rise above that temperature at rated PV power; it follows the PV power in proportion.", "self_heating"
    )


class Humidity(Block):
    """Life is used up faster when damp (Ghaemi et al. 2020, equation 11)."""

    reference: PositiveShare = setting("65%", "Relative humidity at which the stated life holds (Ghaemi et al. 2020).")
    exponent: Number = setting(2.7, "Exponent on the humidity ratio (Ghaemi et al. 2020).", ge=0, le=10)
