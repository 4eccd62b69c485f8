"""Finding and decoding files, the user's and the bundled ones."""

from __future__ import annotations

import codecs
from pathlib import Path
from typing import Literal

from pvsim.confinement import admit_file, may_read
from pvsim.errors import input_error

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def bundled(kind: Literal["scenarios", "library", "weather"]) -> dict[str, Path]:
    """The files shipped with pvsim, by name. A wheel holds them inside the package, a checkout beside it."""
    package = Path(__file__).resolve().parent
    folder = package / "data" / kind if (package / "data").is_dir() else package.parent / kind
    return {path.stem: path for path in sorted(folder.glob("*.csv" if kind == "weather" else "*.yaml"))}


def is_bundled(path: Path) -> bool:
    return any(path in bundled(kind).values() for kind in ("scenarios", "library", "weather"))


def admitted(path: Path) -> Path:
    """Refuses a path that a confined scenario may not read, whether or not a file is there."""
    return path if may_read(path) or is_bundled(path) else admit_file(path)


def write_new(path: Path, content: bytes) -> None:
    try:
        with path.open("xb") as target:
            target.write(content)
    except FileExistsError:
        raise input_error("already exists, and is never written over", "choose another name", file=path) from None
    except OSError as error:
        raise input_error(f"cannot be written: {error.strerror}", "check the path", file=path) from None


def read_bytes(path: Path, limit_bytes: int, fix_if_larger: str = "check that this is the right file") -> bytes:
    """Every file that a scenario names is read here."""
    admitted(path)
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            # A pipe reports no size, so the read is bounded too.
            content = b"" if size > limit_bytes else file.read(size or limit_bytes + 1)
    except OSError as error:
        raise input_error(f"cannot be read: {error.strerror}", "check the path", file=path) from None
    if max(size, len(content)) > limit_bytes:
        raise input_error(f"is larger than the limit of {limit_bytes / 1e6:g} MB", fix_if_larger, file=path)
    return content


def unicode_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if encoding is None and head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return encoding


def decode(content: bytes) -> tuple[str, str]:
    """The text of a file and its encoding. What is not Unicode is taken for Windows-1252."""
    if encoding := unicode_encoding(content):
        return content.decode(encoding, errors="replace"), encoding
    try:
        return content.decode("utf-8"), "utf-8"
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace"), "windows-1252"
