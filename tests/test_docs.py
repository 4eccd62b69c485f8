import json
import re
import shlex
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest

from pvsim import api, study_run
from pvsim.cli.app import app
from pvsim.files import bundled
from pvsim.results.metrics import ALL_METRICS
from pvsim.scenario.document import open_document
from pvsim.scenario.reference import json_schema
from pvsim.studies import draws
from scripts import make_scenario_reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page):
    return re.findall(r"^```(sh|python|yaml|csv)\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)


@pytest.fixture
def small_studies(monkeypatch):
    """The examples are typed at full size. Here each is validated as typed, and then runs few, short lifetimes."""
    adjusted, all_checked, doubts_of = study_run.StudyRun.adjusted, api.all_checked, draws.doubts_of

    def small(scenario):
        return scenario.with_changes({"years": min(scenario.settings.years, 2), "replications": 4})

    def one_range(*arguments):
        doubts = doubts_of(*arguments)
        return replace(doubts, inputs=doubts.inputs[:1])

    monkeypatch.setattr(study_run.StudyRun, "adjusted", lambda *arguments: small(adjusted(*arguments)))
    monkeypatch.setattr(api, "all_checked", lambda sources: [small(each) for each in all_checked(sources)])
    monkeypatch.setattr(draws, "doubts_of", one_range)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # the other tests already fill the cores


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples_run(page, small_studies, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for language, code in blocks(page):
        if named := re.match(r"# (\S+\.(?:yaml|csv|py))\n", code):
            Path(named[1]).write_text(code[named.end() :], encoding="utf-8")
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "sh":
            for line in re.findall(r"^pvsim (.*)", code.replace("\\\n", " "), re.MULTILINE):
                assert not app(shlex.split(line, comments=True), standalone_mode=False), line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert text_of(page).startswith("# ")
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], anchor


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of(PAGES[0])] == []


def test_every_metric_is_explained():
    assert [name for name in ALL_METRICS if f"`{name}`" not in text_of(ROOT / "docs" / "metrics.md")] == []


def test_the_scenario_reference_is_up_to_date():
    assert text_of(make_scenario_reference.PAGE) == make_scenario_reference.page()


def test_the_json_schema_takes_every_shipped_scenario_and_refuses_a_typo(tmp_path):
    validator = jsonschema.Draft202012Validator(json.loads(json.dumps(json_schema())))
    files = [*bundled("scenarios").values(), *ROOT.glob("examples/*.yaml"), *ROOT.glob("tests/fixtures/*.yaml")]
    for page in PAGES:
        for number, (language, code) in enumerate(blocks(page)):
            if language == "yaml" and "format: 1" in code and "\ncomponent:" not in code:
                files.append(tmp_path / f"{page.stem}-{number}.yaml")
                files[-1].write_text(code, encoding="utf-8")
    for file in files:
        validator.validate(open_document(file).content)
    assert not validator.is_valid({**open_document("starter").content, "yeers": 3})


def test_the_keys_for_those_who_come_from_other_tools_exist():
    reference = text_of(ROOT / "docs" / "scenario-reference.md")
    rows = [line.split(" | ") for line in text_of(ROOT / "docs" / "coming-from.md").splitlines() if " | " in line]
    keys = {key for row in rows for path in re.findall(r"`([a-z_.]+)[`:]", row[1]) for key in path.split(".")}
    assert len(keys) > 60 and [key for key in keys if f"| `{key}` |" not in reference] == []
