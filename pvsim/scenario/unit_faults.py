"""Why a quantity was refused, and how to write it. Advice keeps the user's own number, and offers every reading."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator

from pvsim.scenario.spelling import plain_text, split_quantity, unit_symbols

Fault = tuple[str, str]  # what is wrong with the value, and the fix
Accepts = Callable[[str], bool]

THOUSANDS = re.compile(r"([1-9]\d{0,2})\.(\d{3})(?![\d.eE])(.*)")  # twenty thousand as 20.000, and its unit

_SIGN = r"(?:[A-Z]{0,2}\$|[€£¥₹₦₱₩₽₺])"
_CODE = r"(?:USD|EUR|GBP|CHF|AUD|CAD|NZD|ZAR|INR|KES|NGN|JPY|CNY|BRL|MXN|euros?|dollars?|pounds?)"
_CURRENCY = re.compile(rf"{_SIGN}|{_CODE}(?![a-z])", re.IGNORECASE)
_MULTIPLES = {"k": 1e3, "thousand": 1e3, "m": 1e6, "mn": 1e6, "mio": 1e6, "million": 1e6}
_INTERVALS = {
    "hourly": "1 h", "daily": "1 d", "weekly": "1 wk", "fortnightly": "2 wk", "monthly": "1 mo", "quarterly": "3 mo",
    "yearly": "1 yr", "annual": "1 yr", "annually": "1 yr",
}  # fmt: skip
# The units that advice offers, one of each kind first.
_USUAL_UNITS = "min h d mo yr /h /d /yr /Mh W kW MW Wh kWh MWh kWh/yr /kWh /MWh /L L/kWh L/h %/K % C K"
_KINDS = {
    "a power": "[kMG]?Wp?",
    "an energy": "[kMG]?Wh",
    "a time": "s|min|h|d|wk|mo|yr",
    "a rate": "/(?:h|d|wk|mo|yr)",
}


def number_text(number: float) -> str:
    return f"{number:.12g}"


def either(choices: Iterable[str]) -> str:
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last


def separator_fault(written: object) -> Fault | None:
    """For a number with a comma in it, or with several points."""
    match = re.fullmatch(r"([-+]?)(\d+(?:[.,]\d+)+)(.*)", plain_text(written))
    if not match or ("," not in match[2] and match[2].count(".") < 2):
        return None
    sign, digits, unit = match.groups()
    readings = {}
    if re.fullmatch(r"[1-9]\d{0,2}(?:,\d\d)*(?:,\d{3})+(?:\.\d+)?", digits):
        readings["thousands"] = digits.replace(",", "")
    if re.fullmatch(r"\d+,\d+|[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?", digits):
        readings["decimals"] = digits.replace(".", "").replace(",", ".")
    fix = "use a decimal point and no thousands separator"
    if len(readings) == 2:
        decimals = number_text(float(readings["decimals"]))
        fix = f"write {sign}{readings['thousands']}{unit} if it sets thousands apart, or {sign}{decimals}{unit} if not"
    elif readings:
        fix = f"write {sign}{readings.popitem()[1]}{unit}, with a decimal point and no thousands separator"
    return "holds a comma" if "," in digits else "holds several points", fix


def comment_fault(written: object) -> Fault | None:
    if match := re.fullmatch(r"(.+?) ?(?:#|//).*", plain_text(written)):
        return "runs into a comment", f"write {match[1]}, then a space and a # before the comment"
    return None


def unit_fault(written: object, what: str, example: str, accepts: Accepts) -> Fault:
    """For a value that is no number with one of the key's units. `accepts` says whether the key takes a text."""
    text, usual = plain_text(written), f"write {what}, such as {example}"
    if fault := comment_fault(text):
        return fault
    if "money" in what and _CURRENCY.search(text):
        bare = _CURRENCY.sub("", text).replace(" /", "/").strip()
        fix = f"write {bare}" if accepts(bare) else unit_fault(bare, what, example, accepts)[1]
        if accepts(bare) and (pointed := THOUSANDS.fullmatch(bare)):
            fix = f"write {''.join(pointed.groups())} if the point sets thousands apart, or {bare} if not"
        return "holds a currency", f"{fix}; all money is in one currency, which economics.currency names"
    if fault := separator_fault(text):
        return fault
    if accepts(interval := _INTERVALS.get(text.lower(), "")):
        return f"is not {what}", f"write {interval}"
    if (quantity := split_quantity(text)) is None:
        return f"is not {what}", usual
    number, unit = quantity[0], unit_symbols(quantity[1])
    if unit in ("", "%"):
        return _without_unit(number, unit, usual, accepts)
    return next(_wrong_unit(number, unit, what, usual, accepts), ("has an unknown unit", usual))


def range_fault(written: object, what: str, accepts: Accepts) -> Fault:
    number, unit = split_quantity(written) or (0.0, "")
    percent = f"{number_text(number)}%"
    if not unit and number > 1 and accepts(percent):
        return f"is out of range: with no % sign it is {number_text(100 * number)}%", f"write {percent}"
    if unit.startswith("/") and accepts(percent + unit) and "%" in what:
        return "is out of range, as it has no % sign", f"write {percent}{unit}"
    return "is out of range", f"check the number, its sign and its unit: this key takes {what}"


def _without_unit(number: float, percent: str, usual: str, accepts: Accepts) -> Fault:
    digits = number_text(number)
    for unit in ("%/yr", "%/K") if not percent and not accepts("0/yr") else ():
        as_percent, as_fraction = f"{digits} {unit}", f"{number_text(100 * number)} {unit}"
        if accepts(as_percent):
            other = f", or {as_fraction} if it is a fraction" if number and accepts(as_fraction) else ""
            return "has no unit", f"write {as_percent}{other}"
    units = ("/mo", "/yr", "/K") if percent else _USUAL_UNITS.split()
    spelt = [digits + percent + ("" if unit[0] in "/%" else " ") + unit for unit in units]
    is_failure_rate = accepts("1 FIT")
    if offered := [each for each in spelt if accepts(each) and (is_failure_rate or not each.endswith("/Mh"))]:
        fix = f"write {either(offered)}" + ", whichever you mean" * (len(offered) > 1)
        return "does not say per what" if percent else "has no unit", fix
    return "is a share, which this key does not take" if percent else "has no unit", usual


def _wrong_unit(number: float, unit: str, what: str, usual: str, accepts: Accepts) -> Iterator[Fault]:
    """The causes that fit, the most telling first."""
    digits, lower = number_text(number), unit.lower()
    gap = "" if unit.startswith("/") else " "
    if re.fullmatch(r"m?ah(?:\D{0,2}[\d.]+v)?|v\D?[\d.]+ah", lower) and accepts("1 kWh"):
        if factor := re.search(r"\d+\.?\d*", lower):
            watt_hours = number * float(factor[0]) / (1000 if lower.startswith("m") else 1)
            yield "is a charge and a voltage", f"write {number_text(watt_hours / 1000)} kWh; Ah x V = Wh"
        amp_hours = number / (1000 if lower == "mah" else 1)
        sums = either(f"{number_text(amp_hours * volts / 1000)} kWh at {volts} V" for volts in (12, 48))
        yield "is a charge, not an energy", f"multiply by the voltage of one unit: Ah x V = Wh, which gives {sums}"
    if re.fullmatch("[km]?va", lower) and accepts("1 kW"):
        yield "is an apparent power", "multiply by the power factor on the nameplate: kVA x power factor = kW"
    if lower == "m" and accepts("1 min"):
        yield "could be minutes or months", f"write {digits} min or {digits} mo"
    if lower in ("f", "°f", "degf") and accepts("20 C"):
        yield "is in Fahrenheit", "convert it: a temperature in C is (F - 32) / 1.8, and a difference in K is F / 1.8"
    if re.search("[mM](?=[wWhHjJvVoO])", unit):
        swapped = re.sub("[mM](?=[wWhHjJvVoO])", lambda prefix: prefix[0].swapcase(), unit)
        if accepts(f"1 {swapped}"):
            typed, other = ("milli", "mega") if "m" in unit and "M" in swapped else ("mega", "milli")
            fix = f"write {digits}{gap}{swapped.replace('w', 'W')} if you mean {other}; else convert it to {what}"
            yield f"has the prefix for {typed}: m is milli and M is mega", fix
    if re.fullmatch(r"(?:-|to|\.\.)\d.*", lower):
        spread = "; a repair or a delay also takes {distribution: uniform, min: ..., max: ...}" * accepts("1 h")
        yield "is a range", f"write one value{spread}"
    if (clock := re.fullmatch(r"(?::|h)([0-5]?\d)(?:min|m|h)?", lower)) and accepts("1 h"):
        yield "is in hours and minutes", f"write {number_text(60 * number + int(clock[1]))} min"
    if (span := re.fullmatch(r"(?:/|in)([1-9]\d*|10\^\d)(h|d|wk|mo|yr)", lower)) and accepts(f"1/{span[2]}"):
        length = float(span[1].replace("10^", "1e"))
        yield "has a number in its unit", f"write {number_text(number / length)}/{span[2]}"
    if lower == "/yr" and accepts(fraction := f"{number_text(100 * number)} %/yr") and not accepts("0/yr"):
        yield "has no % sign", f"write {fraction} if it is a fraction, or {digits} %/yr if not"
    if re.match("work|business", lower) and accepts("1 h"):
        fix = "for hands-on time write the hours worked, and set maintenance.shift; for a wait, write calendar days"
        yield "counts working time", fix
    if "money" in what:
        yield from _wrong_money(number, unit, accepts)
    if re.fullmatch("[kmg]?wh/.+", lower) and accepts("1 kWh"):
        fix = "write the energy alone, for the time that the key names"
        yield "is an energy per time", f"write {digits} {unit[:-2]}" if lower.endswith("/d") else fix
    if accepts(f"{digits} {unit}/yr") and lower.endswith("wh"):
        yield "does not say per what", f"write {digits} {unit}/yr, if it is for a year"
    for kind, pattern in _KINDS.items():
        if re.fullmatch(pattern, unit, re.IGNORECASE):
            if kind == "a time" and number > 0 and what.startswith("a rate"):
                usual = f"for once in {digits} {unit}, write {number_text(1 / number)}/{unit}"
            if kind == "a rate" and number > 0 and accepts("1 h"):
                usual = f"for {digits}{unit}, write {number_text(1 / number)} {unit[1:]}"
            yield f"is {kind}, but this key takes {what}", usual


def _wrong_money(number: float, unit: str, accepts: Accepts) -> Iterator[Fault]:
    amount, slash, per = unit.partition("/")
    if amount.lower() in _MULTIPLES and accepts(full := number_text(number * _MULTIPLES[amount.lower()]) + slash + per):
        yield "is cut short", f"write {full}"
    if amount.lower() in ("c", "ct", "¢", "p", "cent", "cents") and accepts(f"1{slash}{per}"):
        yield "is in hundredths of the currency", f"write {number_text(number / 100)}{slash}{per}"
    if re.match("[kmg]?w", per, re.IGNORECASE) and not accepts("1/kWh"):
        yield (
            "is a price by size",
            "multiply it by the size of what it pays for. Only a component's capital_cost, and the cost of its repair "
            "or planned work, go by its rating",
        )
    if not accepts("1/kW"):
        return
    if re.fullmatch("[kmg]?va", per, re.IGNORECASE):
        fix = f"divide it by the power factor, such as 0.8 for a generator, and write it per {per[:-2]}W"
        yield "is a price per apparent power", fix
    if per.lower() == "ah":
        yield "is a price per charge", "divide it by the unit's nominal voltage, and write it per Wh"
    if re.fullmatch("[kmg]?wp?[/*·.-]?yr", per, re.IGNORECASE):
        yield "is a yearly price", "multiply it by the plant's size, and give it as economics.fixed_cost"
