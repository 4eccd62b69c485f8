"""What a reader tells the user."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

_OPTION = re.compile(r"`(\w+): (?:\{(\w+): )?([^`]*?)\}?` \(--[^)]*\)")


@dataclass
class Messages:
    notes: list[str] = field(default_factory=list)  # what was understood, derived and repaired
    warnings: list[str] = field(default_factory=list)  # what the user should check

    def about(self, subject: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The notes and the warnings as sentences, each once."""
        notes, warnings = (
            tuple(f"{subject}: {text}." for text in dict.fromkeys(texts)) for texts in (self.notes, self.warnings)
        )
        return notes, warnings


def option(key: str, value: str) -> str:
    """A setting as a scenario and the command line spell it. `key` may be such as columns.ghi."""
    name, _, member = key.partition(".")
    flag = f"--{name.replace('_', '-')}"
    if member:
        return f"`{name}: {{{member}: {value}}}` ({flag} {member}={value})"
    return f"`{name}: {value}` ({flag}{'' if value == 'true' else ' ' + value.replace(' ', '')})"


def options_in(text: str) -> list[tuple[str, ...]]:
    """The keys of the settings that `option` has put into a message."""
    return [(name, member) if member else (name,) for name, member, _ in _OPTION.findall(text)]


def without_flags(text: str) -> str:
    """For a form, whose reader sees a field and neither a file nor a command line. HEADING and its like are blanks."""

    def spoken(found: re.Match[str]) -> str:
        name, value = (found[2] or found[1]).replace("_", " "), found[3].replace("_", " ")
        is_blank = value == "true" or (value.isalpha() and value.isupper() and len(value) > 2 and value != "UTC")
        return f"“{name}”" if is_blank else f"“{name}: {value}”"

    return _OPTION.sub(spoken, text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 10) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def how_often(chosen: np.ndarray, noun: str) -> str:
    return "" if chosen.all() else f" in {counted(int(chosen.sum()), noun)}"


def duration_text(seconds: float) -> str:
    unit, size = next((pair for pair in (("d", 86400), ("h", 3600), ("min", 60)) if seconds >= pair[1]), ("s", 1))
    return f"{round(seconds / size, 1):g} {unit}"
