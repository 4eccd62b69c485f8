"""Prices, tariffs and the availability guarantee."""

from __future__ import annotations

from typing import Literal

from pydantic import model_validator

from pvsim.scenario.block import Block, setting
from pvsim.scenario.timetable import Hours
from pvsim.scenario.units import (
    Invalid,
    KgPerKwh,
    KgPerLitre,
    Money,
    MoneyPerHour,
    MoneyPerKwh,
    MoneyPerLitre,
    PositiveShare,
    SharePerYear,
)


class TariffPeriod(Hours):
    """Hours with prices of their own. Where two periods overlap, the later in the list holds."""

    import_price_per_kwh: MoneyPerKwh | None = setting(None, "Paid for imports in these hours.", "import_price")
    export_price_per_kwh: MoneyPerKwh | None = setting(None, "Earned for exports in these hours.", "export_price")

    @model_validator(mode="after")
    def _check(self) -> TariffPeriod:
        if not self.given("import_price_per_kwh", "export_price_per_kwh"):
            raise Invalid("has no price", "give import_price, export_price or both")
        return self


class Guarantee(Block):
    """The availability that an O&M contractor guarantees for each year."""

    availability: PositiveShare = setting(..., "The guaranteed level.")
    basis: Literal["energy", "time"] = setting(
        "energy", "`energy` weighs an outage by the energy that it costs, `time` by its capacity and hours of daylight."
    )
    excused: tuple[str, ...] = setting(
        [], "Causes that do not count: kinds of component such as `grid`, events by name, and `preventive` work."
    )
    price_per_kwh: MoneyPerKwh | None = setting(
        None, "Damages for each kWh of the shortfall. Default: what exports earn.", "price"
    )


class Economics(Block):
    """Prices, in any one currency, at the start of the run. Also the CO2 of what is bought."""

    currency: str = setting("", "A label for amounts of money, such as EUR.", max_length=10)
    capital_cost: Money = setting(0, "Paid at the start, beside the components' own `capital_cost`.")
    fixed_cost_per_h: MoneyPerHour = setting("0/yr", "Insurance, rent, cleaning and the like.", "fixed_cost")
    export_price_per_kwh: MoneyPerKwh = setting("0/kWh", "Earned for energy sent to the grid.", "export_price")
    import_price_per_kwh: MoneyPerKwh = setting("0/kWh", "Paid for energy taken from the grid.", "import_price")
    tariff: tuple[TariffPeriod, ...] = setting([], "Hours in which other prices hold than these two.")
    value_of_lost_load_per_kwh: MoneyPerKwh = setting("0/kWh", "Cost of unserved energy.", "value_of_lost_load")
    fuel_price_per_l: MoneyPerLitre = setting("0/L", "Price of generator fuel.", "fuel_price")
    discount_rate_per_year: SharePerYear = setting("0 %/yr", "Nominal discount rate.", "discount_rate")
    inflation_per_year: SharePerYear = setting("0 %/yr", "Rise of all prices.", "inflation")
    salvage: Literal["none", "linear"] = setting(
        "none",
        "With `linear`, a unit is credited at the end with its replacement cost times the share of its life that is "
        "left, and a spare with its price.",
    )
    guarantee: Guarantee | None = setting(None, "An availability guarantee, with damages for a shortfall.")
    fuel_co2_kg_per_l: KgPerLitre = setting(
        "2.68 kg/L",
        "CO2 from burning fuel (diesel: 10.15 kg a gallon, US Energy Information Administration).",
        "fuel_co2",
    )
    grid_co2_kg_per_kwh: KgPerKwh | None = setting(None, "CO2 of imported energy. Default: not counted.", "grid_co2")

    def highest_price_per_kwh(self, flow: Literal["import", "export"]) -> float:
        return max(getattr(each, f"{flow}_price_per_kwh") or 0.0 for each in (self, *self.tariff))

    @property
    def highest_damages_per_kwh(self) -> float:
        if self.guarantee is None:
            return 0.0
        price = self.guarantee.price_per_kwh
        return self.highest_price_per_kwh("export") if price is None else price
