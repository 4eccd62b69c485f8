"""The many ways in which people type one number, unit or choice."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

# Thousands may be set apart by a space or an apostrophe, which no locale uses as its decimal mark.
_DIGITS = r"[1-9]\d{0,2}(?:[ '’]\d{3})+(?!\d)(?:\.\d*)?|\d+\.?\d*|\.\d+"
_NUMBER_AND_UNIT = re.compile(rf"([-+]?(?:{_DIGITS})(?:[eE][-+]?\d+)?) ?(.*)")
_MILLI_OR_MEGA = re.compile(r"(?<![A-Za-z])[mM](?=W|h|J|V|A|Hz|Ohm|Ω)")

_UNIT_WORDS = {
    r"(?:° ?)?\b(?:deg(?:rees?)?\.? ?)?(?:c|celsius|centigrade)\b": "C",
    r"\bkelvins?\b": "K",
    r"\bper ?cent\b|\bpct\b": "%",
    r"\bp\. ?a\b\.?|\bpa\b|\b(?:annually|yearly)\b|/ ?a\b": "/yr",
    r"\bper\b|\b(?:an?|each|every)(?= \w)": "/",
    r"^(?:failures?|faults?|events?|times?|x) ?(?=/)": "",
    r"\bkilo-?(?=watt)": "k",
    r"\bmega-?watts?": "MW",
    r"\bgiga-?(?=watt)": "G",
    r"watts?": "W",
    r"(?<=w)[ ·*.-]?(?:hours?|hrs?|h)\b": "h",
    r"(?<=w)p?[ _-]?\(?(?:dc|ac|peak|el?)\b\)?": "",
    r"\b(?:seconds?|secs?)\b\.?": "s",
    r"\b(?:minutes?|mins?)\b\.?": "min",
    r"\b(?:hours?|hrs?)\b\.?": "h",
    r"\bdays?\b": "d",
    r"\b(?:weeks?|wks?)\b\.?": "wk",
    r"\b(?:months?|mths?|mos?)\b\.?": "mo",
    r"\b(?:years?|yrs?|y|annum)\b\.?": "yr",
    r"\bmillion h\b": "Mh",
    r"\b(?:litres?|liters?|ltrs?)\b": "L",
    r"\b(?:metres?|meters?)\b": "m",
    r"\bfits\b": "FIT",
    "μ": "u",
    r"(?<=[a-z]) ?\^| ": "",  # m^2 is m2, but 10^6 is not 106
}
_UNIT_PATTERNS = [(re.compile(words, re.IGNORECASE), symbol) for words, symbol in _UNIT_WORDS.items()]
_AMERICAN = {"center": "centre", "labor": "labour"}


class PointedNumber(str):
    """A bare number such as 20.000, kept as typed because its point may have been meant to set thousands apart."""


def plain_text(written: object) -> str:
    """Without the dashes, spaces and signs that a word processor puts in."""
    if (text := str(written)).isascii():
        return " ".join(text.split())
    text = re.sub("[−–—‐‑]", "-", text).replace("º", "°").replace("˚", "°").replace("℃", "°C")
    # A raised digit is kept apart from the number, so that 10⁶ does not become 106.
    text = unicodedata.normalize("NFKC", re.sub("([⁰¹²³⁴-⁹]+)", r"^\1", text))
    return " ".join(re.sub("[\u200b\ufeff]", "", text).split())


def split_quantity(written: object) -> tuple[float, str] | None:
    """The number and the unit of text such as "20 kWh", or None when it is no quantity."""
    return _split_text(str(written))


@lru_cache(maxsize=4096)  # a study validates the same values again for each case and each draw
def _split_text(text: str) -> tuple[float, str] | None:
    match = _NUMBER_AND_UNIT.fullmatch(plain_text(text))
    return (float(re.sub("[ '’]", "", match[1])), match[2]) if match else None


def unit_symbols(unit: str) -> str:
    """Words turned to symbols: "kilowatt hours per Year" is "kWh/yr"."""
    for pattern, symbol in _UNIT_PATTERNS:
        unit = pattern.sub(symbol, unit)
    return unit


def find_unit(unit: str, known: Collection[str]) -> str | None:
    """The known unit that was typed, in words or in any letter case. The m of milli and the M of mega never swap."""
    if (joined := unit.replace(" ", "")) in known:
        return joined
    typed = unit_symbols(unit)
    if typed in known:
        return typed
    return next((each for each in known if each.lower() == typed.lower() and _same_prefixes(typed, each)), None)


def find_choice(typed: str, choices: Collection[str]) -> str | None:
    """The choice that was typed in any letter case, and with spaces, hyphens or underscores."""
    word = letters(typed)
    alike = [each for each in choices if letters(each) == _AMERICAN.get(word, word)]
    return alike[0] if len(alike) == 1 and _same_prefixes(typed.strip(), alike[0]) else None


def choice_pattern(choices: Collection[str]) -> str:
    """What `find_choice` takes, for a JSON Schema, whose patterns have no flag for letter case."""
    words = [*choices, *(word for word, choice in _AMERICAN.items() if choice in choices)]
    return f"^(?:{'|'.join('[ _-]*'.join(_any_case(word)) for word in words)})$"


def letters(text: object) -> str:
    return re.sub(r"[ _-]", "", plain_text(text)).lower()


def _any_case(word: str) -> list[str]:
    signs = [f"[{each.upper()}{each}]" if each.isalpha() else re.escape(each) for each in letters(word)]
    return [word[0], *signs[1:]] if _MILLI_OR_MEGA.match(word) else signs


def _same_prefixes(typed: str, known: str) -> bool:
    return all(typed[prefix.start() : prefix.end()] == prefix[0] for prefix in _MILLI_OR_MEGA.finditer(known))
