"""Fit lives and repairs to a failure log."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from pvsim.errors import input_error
from pvsim.fitting.blocks import Offer
from pvsim.fitting.components import ComponentFit, shared_warnings
from pvsim.fitting.into import Target
from pvsim.fitting.outages import PlantFit
from pvsim.fitting.priors import priors_for
from pvsim.fitting.records import SUBJECT, probability_plot, record_of
from pvsim.inputs.messages import Messages, counted
from pvsim.inputs.tickets.failure_log import FailureLog
from pvsim.inputs.tickets.reading import read_failure_log
from pvsim.results.container import Results, start_summary
from pvsim.results.sources import files_of, files_of_log, made_from
from pvsim.scenario.document import Document
from pvsim.scenario.log_source import LogSource
from pvsim.scenario.validate import validate

_LINES_NAMED = 5
_COMPARED = ["component", "mode", "figure", "log", "offered", "agrees"]


def fit(
    log: str | os.PathLike[str],
    *,
    component: str | None = None,
    fleet_size: int | Mapping[str, int] | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    commissioned: str | date | None = None,
    sites: str | os.PathLike[str] | None = None,
    failure_types: Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    renewal_types: Sequence[str] | None = None,
    rating: str | None = None,
    like: str | Mapping[str, str] | None = None,
    into: str | os.PathLike[str] | None = None,
) -> Results:
    """Fit `failure` and `repair` blocks to O&M tickets, to the outages of whole plants, or to the event log of a run.

    Distributions are fitted by maximum likelihood, and the offered blocks are checked against the log's own totals.
    A log shows only the units that failed, so lives are fitted only where the fleet and the period are known.

    Parameters
    ----------
    log : str or path
        A table of tickets (text, xlsx or JSON, also zipped or gzipped), or a run's `events.csv` or results folder.
    component : str, optional
        Fit this component alone. Default: each one in the log.
    fleet_size : int or mapping of str to int, optional
        Units in the whole fleet, failed or not: one number, or one for each component.
    start, end : str or datetime.date, optional
        First and last day that the log covers, as YYYY-MM-DD. `start` defaults to the day of commissioning.
    commissioned : str or datetime.date, optional
        Day on which the units were new. Default: from the log, else `start`.
    sites : str or path, optional
        A table with a row for each site: its name, day of commissioning and number of units.
    failure_types : sequence of str, optional
        The types of ticket that are failures. Default: all but planned work.
    columns : mapping of str to str, optional
        The heading, or number from 1, of a column that is not found by itself. The keys are start, end, duration,
        component, unit, site, type, commissioned, fleet_size, power and rating.
    sheet : str, optional
        The sheet of a workbook, or the file in a zip.
    encoding : str, optional
        The code page of a text file that is not Unicode, such as "windows-1251". Default: guessed.
    decimal : {"point", "comma"}, optional
        The decimal mark. Default: found from the file.
    date_order : {"day_first", "month_first"}, optional
        How to read a date such as 01/02/2024. Default: found from the file.
    renewal_types : sequence of str, optional
        The types of planned work that make a unit new, or ["none"]. Default: those that speak of replacing it.
    rating : str, optional
        For a log of whole plants: the rating, such as "20 MW", of a plant for which no table gives one.
    like : str or mapping of str to str, optional
        The library entry whose failure rate the log updates: one name, or one for each component.
    into : str or path, optional
        A scenario file or bundled name. A copy with the fitted blocks is written as NAME-fitted.yaml, beside the file
        or, for a bundled one, in the working folder. No file is replaced. `summary["into"]` names the copy.

    Returns
    -------
    Results
        `summary["components"][NAME]` holds `settings`, the blocks to paste into a scenario; `uncertain`, their ranges;
        and `comparison`, the log's failures and downtime beside theirs.
        `summary["fits"]` holds every fit with its 95% intervals; times are in
        hours and rates per year. The tables are `parameters`, `fits`, `comparison`, `probability_plot` and `findings`.

    Raises
    ------
    InputError
        If the log cannot be read, or nothing in it can be fitted.

    Examples
    --------
    >>> results = pvsim.fit("tickets.csv", fleet_size=12, start="2018-01-01", end="2023-12-31")
    >>> sorted(results.summary["components"]["inverter"]["settings"])
    ['failure', 'repair']
    """
    options = {
        "component": component, "fleet_size": fleet_size, "start": start, "end": end, "commissioned": commissioned,
        "sites": sites and os.fspath(sites), "failure_types": failure_types, "columns": columns, "sheet": sheet,
        "encoding": encoding, "decimal": decimal, "date_order": date_order, "renewal_types": renewal_types,
        "rating": rating, "like": like,
    }  # fmt: skip
    source = validate(LogSource, Document({key: value for key, value in options.items() if value is not None}))
    target, messages = None if into is None else Target(into), Messages()
    read = read_failure_log(Path(log), source, messages)
    findings = _report_findings(read.findings, messages)
    priors = priors_for(read, source.like, target)
    offers = {
        name: PlantFit(read, name, messages).offer()
        if read.is_of_plants
        else ComponentFit(read, name, messages, priors.get(name)).offer(str(log))
        for name in read.components
    }
    if not read.is_of_plants:
        messages.warnings += shared_warnings(read, offers)
    if not any(offer.fitted for offer in offers.values()):
        needs = next(iter(read.needs.values()), None) if len(read.jobs) else None
        told = [f"nothing can be fitted yet for {', '.join(read.components[:20])}", *findings]
        fix = f"give {needs}" if needs else "check the period, the columns and the types of ticket"
        raise input_error("; ".join(told + ([] if needs else messages.warnings)), fix, file=log)

    written = target.write(offers, read, Path(log).name, messages) if target else None
    results = _results(Path(log).name, read, offers, messages, written)
    scenarios = [*files_of(target.scenario.document), written.absolute()] if target and written else []
    return made_from(results, [*files_of_log(log, sites), *scenarios])


def _results(
    name: str, log: FailureLog, offers: Mapping[str, Offer], messages: Messages, written: Path | None
) -> Results:
    fitted = [each for offer in offers.values() for each in offer.fitted]
    records = [record_of(each, candidate) for each in fitted for candidate in each.choice.fits]
    notes, warnings = messages.about("Log")
    summary = start_summary("fit", name, list(notes), list(warnings)) | {
        "rows": log.rows,
        "findings": log.findings.groupby(["finding", "action"]).size().reset_index(name="rows").to_dict("records"),
        "components": {component: _component_summary(log, component, offer) for component, offer in offers.items()},
        "fits": records,
        "not_fitted": [
            {**{key: getattr(each, key) for key in SUBJECT}, "distribution": family, "reason": reason}
            for each in fitted
            for family, reason in each.choice.not_fitted.items()
        ],
        "uncertain": {
            f"{'parts.' * log.is_of_plants}{component}.{path}": ends
            for component, offer in offers.items()
            for path, ends in offer.ranges.items()
        },
        "into": written and written.name,
    }
    parameters = [
        {**{key: record[key] for key in (*SUBJECT, "distribution", "chosen")}, "parameter": parameter, **estimate}
        for record in records
        for parameter, estimate in record["parameters"].items()
    ]
    compared = [{"component": component, **row} for component, offer in offers.items() for row in offer.comparison]
    floats = dict.fromkeys(("censored", "log_likelihood", "aic"), "float64")
    tables = {
        "parameters": pd.DataFrame(parameters),
        "fits": pd.DataFrame(records).drop(columns="parameters").astype(floats),
        "comparison": pd.DataFrame(compared, columns=_COMPARED),
        "probability_plot": probability_plot(fitted),
        "findings": log.findings,
    }
    return Results(summary, tables)


def _report_findings(findings: pd.DataFrame, messages: Messages) -> list[str]:
    told = []
    for (finding, action), lines in findings.groupby(["finding", "action"])["line"]:
        named = ", ".join(map(str, lines[:_LINES_NAMED])) + (" and more" if len(lines) > _LINES_NAMED else "")
        told.append(f"{finding}: {counted(len(lines), 'row')} (line {named}), {action}")
    messages.notes += told
    return told


def _component_summary(log: FailureLog, component: str, offer: Offer) -> dict[str, Any]:
    fleet = log.fleets.get(component)
    return {
        "count": None if fleet is None else round(fleet["units"].sum()),
        "failures": int(((log.jobs["component"] == component) & (log.jobs["role"] == "failure")).sum()),
        "settings": offer.settings,
        "uncertain": offer.ranges,
        "comparison": offer.comparison,
        **dict.fromkeys(("life_mean_h", "repair_mean_h", "failures_in_first_year")),
        **offer.figures,
    }
