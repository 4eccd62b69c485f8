"""What a form asks to be changed, applied to the text of a plant."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pvsim.errors import input_error
from pvsim.scenario import revising
from pvsim.scenario.block import keys_of
from pvsim.scenario.conditions import LoadSettings, WeatherSettings
from pvsim.scenario.document import Document, KeyPath, document_of_text, parse_yaml, value_at
from pvsim.scenario.forms import in_detail, typed_value, typed_values
from pvsim.scenario.library.likes import likes_in, written_out
from pvsim.scenario.overrides import matches
from pvsim.scenario.paths import relative_to
from pvsim.scenario.sources import LoadSource, WeatherSource
from pvsim.scenario.uncertain import UNCERTAIN
from pvsim.workbench.references import after_removing, after_renaming, outdated_ranges

# The keys that belong to one source, and say nothing of the next.
_SOURCE_KEYS = {
    "weather": {*keys_of(WeatherSource), *WeatherSettings.source_keys},
    "load": {*keys_of(LoadSource), *set(LoadSettings.source_keys) & set(keys_of(LoadSettings))},
}


def edited(text: str, folder: Path, edits: Sequence[Mapping[str, Any]]) -> tuple[str, list[str]]:
    """The new text, and what the user should know of changes that followed from theirs.

    Each edit has a `path`, and one of: `value`, as it is; `typed`, text or a list of it, read as in a file; `remove`;
    `rename`; `copy`, another path; `detail`, the name of the block whose keys are to replace a short form; or
    `source`, the keys that say where weather or load now comes from. In place of `path`, `matching` is a dotted one
    as a study takes it, which may stand for several; its `value` is a case's, so None leaves the key out.
    """

    def opened(text: str) -> Document:
        return written_out(document_of_text(text, "", folder))[0]

    before = document = opened(text)
    if before.problems:
        raise input_error("the file is not valid YAML, so forms cannot change it", "mend it in the YAML view")
    notices: list[str] = []
    for position, edit in enumerate(_with_paths(before, edits)):
        document = opened(text) if position else document
        path = tuple(map(str, edit["path"]))
        for step in _steps(document, path, edit):
            text = step(text)
        if path[:1] + path[2:] == ("arrays", "name") and value_at(document.content, path[:2]):
            text = after_renaming(document.content, text, path)
        elif "remove" in edit and isinstance(value_at(document.content, path[:-1]), list):
            text, told = after_removing(document, text, path)
            notices += told
    outdated = outdated_ranges(before.content, opened(text).content) if before.content.get(UNCERTAIN) else {}
    for dotted in outdated:
        text = revising.without(text, (UNCERTAIN, dotted))
    return text, [*notices, *outdated.values()]


def _with_paths(document: Document, edits: Sequence[Mapping[str, Any]]) -> Iterator[Mapping[str, Any]]:
    for edit in edits:
        if "matching" not in edit:
            yield edit
            continue
        dotted = str(edit["matching"])
        try:
            paths = matches(document.content, dotted)
        except LookupError:
            raise input_error(f"the plant no longer has {dotted}", "run the study again") from None
        value = relative_to({dotted: edit["value"]}, document.folder)[dotted]
        yield from ({"path": path} | ({"leave_out": True} if value is None else {"value": value}) for path in paths)


def _left_out(text: str, path: KeyPath, folder: Path) -> str:
    """Only an explicit nothing keeps out what a library entry supplies."""
    bare = revising.without(text, path)
    is_supplied = value_at(written_out(document_of_text(bare, "", folder))[0].content, path) is not None
    return revising.with_value(text, path, None) if is_supplied else bare


def _steps(document: Document, path: KeyPath, edit: Mapping[str, Any]) -> Iterator[Callable[[str], str]]:
    def setting(path: KeyPath, value: Any) -> Callable[[str], str]:
        return lambda text: revising.with_value(text, path, value)

    def removing(path: KeyPath) -> Callable[[str], str]:
        return lambda text: revising.without(text, path)

    if not path:
        raise input_error("the edit names no key", "load the page again")
    # A table or list from the library is one value, so a change within it needs a copy of the whole.
    for component, like in likes_in(document.content).items():
        for whole in ((*component, *each) for each in like.taken):
            if len(whole) < len(path) and path[: len(whole)] == whole:
                yield setting(whole, value_at(document.content, whole))

    old = value_at(document.content, path)
    if "source" in edit:
        yield from (setting((*path, key), value) for key, value in edit["source"].items())
        earlier = _SOURCE_KEYS[path[0]] - set(edit["source"])
        yield from (removing((*path, key)) for key in (old if isinstance(old, Mapping) else ()) if key in earlier)
    elif "remove" in edit:
        yield removing(path)
    elif "leave_out" in edit:
        yield lambda text: _left_out(text, path, document.folder)
    elif "rename" in edit:
        yield lambda text: revising.renamed(text, path, str(edit["rename"]))
    elif "copy" in edit:
        yield lambda text: setting(path, value_at(parse_yaml(text, ""), tuple(map(str, edit["copy"]))))(text)
    elif "detail" in edit:
        yield setting(path, in_detail(edit["detail"], old) if old is not None else {})
    elif isinstance(edit.get("typed"), list):
        yield setting(path, typed_values(list(map(str, edit["typed"])), path[-1]))
    else:
        yield setting(path, typed_value(str(edit["typed"]), path[-1]) if "typed" in edit else edit["value"])
