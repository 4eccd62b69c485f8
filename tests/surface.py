"""Every name that a user's program can rely on. Run this file to add new ones to fixtures/surface.txt."""

import inspect
import json
import re
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

import typer

import pvsim
from pvsim.cli.app import app
from pvsim.scenario.reference import all_blocks

FIXTURES = Path(__file__).parent / "fixtures"
PINNED = FIXTURES / "surface.txt"
PLANT = str(FIXTURES / "format-1.yaml")
IN_DOUBT = ["--set", "uncertain.load.scale={min: 90%, max: 110%}"]
SAVING = {
    "run": ["run", PLANT],
    "compare": ["compare", PLANT],
    "sweep": ["sweep", PLANT],
    "sweep-one-at-a-time": ["sweep", PLANT, "--one-at-a-time"],
    "size": ["size", PLANT],
    "compare-credit": ["compare", PLANT, "--credit", "--replications", "2"],
    "size-greatest-load": ["size", PLANT, "--greatest-load", "--replications", "2"],
    "survive": ["survive", PLANT, "--replications", "2"],
    "run-uncertain": ["run", PLANT, *IN_DOUBT],
    "compare-uncertain": ["compare", PLANT, *IN_DOUBT],
    "size-uncertain": ["size", PLANT, *IN_DOUBT, "--confidence", "50%"],
    "run-guarantee": ["run", PLANT, "--set", "economics.guarantee={availability: 99.9%}", "--set", "years=10"],
    "rates": ["rates", PLANT],
    "analyze-plant": ["analyze", PLANT],
    "analyze-multistate": ["analyze", "esemen-2022"],
    "analyze-cutset": ["analyze", "shashavali-2019"],
    "analyze-markov": ["analyze", "maihulla-yusuf"],
    "fit": ["fit", "{folder}/run/events.csv"],
}
PRINTING = {
    "check": ["check", PLANT],
    "weather": ["weather", "miami"],
    "load": ["load", "{folder}/load.csv"],
    "init": ["init", "{folder}/new.yaml"],
    "list": ["list"],
    "library": ["library"],
    "library-entry": ["library", "string-inverter"],
    "report": ["report", "{folder}/run"],
}
PRIVATE_MEMBERS = {"Scenario.settings", "Scenario.document"}


def python_names():
    for module in (pvsim, pvsim.analytic):
        for name in module.__all__:
            value, label = getattr(module, name), f"python {module.__name__}.{name}"
            yield label
            if inspect.isfunction(value):
                yield from parameters(label, value)
            elif inspect.isclass(value):
                for member in {*vars(value), *inspect.get_annotations(value)}:
                    if not member.startswith("_") and f"{name}.{member}" not in PRIVATE_MEMBERS:
                        yield f"{label}.{member}"
                        if inspect.isfunction(vars(value).get(member)):
                            yield from parameters(f"{label}.{member}", vars(value)[member])
    yield from (f"python option {name}" for name in pvsim.api.Options.__annotations__)


def parameters(label, function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name != "self":
            yield f"{label}({each.name}{f' at {position}' if each.kind is each.POSITIONAL_OR_KEYWORD else ''})"


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        yield from (f"command {name} {flag}" for each in command.params for flag in each.opts if flag.startswith("--"))


def scenario_keys():
    for block in all_blocks():
        yield from (f"scenario {block.__name__}.{field.alias or name}" for name, field in block.model_fields.items())


def json_keys(node, path):
    if isinstance(node, list):
        for item in node:
            yield from json_keys(item, f"{path}[]")
    elif isinstance(node, dict):
        if set(node) == {"mean", "se", "low", "high"}:
            yield f"{path} (estimate)"
        else:
            for key, value in node.items():
                yield from json_keys(value, f"{path}.{key}") if key != "input_hashes" else [f"{path}.{key}"]
    else:
        yield path


def outputs(folder):
    (folder / "load.csv").write_text("load (kW)\n" + "2\n" * 8760)
    for label, arguments in (SAVING | PRINTING).items():
        saving = ["--out", str(folder / label)] if label in SAVING else []
        with redirect_stdout(StringIO()) as printed, redirect_stderr(StringIO()):
            app(
                [*(each.replace("{folder}", str(folder)) for each in arguments), *saving, "--json"],
                standalone_mode=False,
            )
        yield from json_keys(json.loads(printed.getvalue()), f"json {label} ")
        if saving:
            results = pvsim.load_results(folder / label)
            yield from (f"table {label} {name}.{column}" for name, table in results.tables.items() for column in table)
            yield from (f"chart {label} {name}" for name in pvsim.charts(results))


def is_its_own(line):
    """A study with doubtful inputs, credit or a guarantee repeats all the names of the plain one."""
    _, label, name = line.split(" ", 2)
    if label == "compare-credit":
        return "credit" in name
    if label == "run-guarantee":
        return re.match(r"\.?(guarantee|lender|energy_levels|lifetimes|damages)", name)
    return not label.endswith("-uncertain") or re.search("uncertainty|ranges|drivers|chance(s|_of)|confidence", name)


def surface(folder):
    return {*python_names(), *flags(), *scenario_keys(), *filter(is_its_own, outputs(folder))}


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        PINNED.write_text("\n".join(sorted(pinned() | surface(Path(scratch)))) + "\n", encoding="utf-8")
