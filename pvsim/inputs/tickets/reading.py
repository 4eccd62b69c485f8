"""From a table of O&M tickets to a failure log."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from pvsim.errors import InputError
from pvsim.inputs.messages import Messages, option
from pvsim.inputs.tables.code_pages import WESTERN, doubt
from pvsim.inputs.tables.table import Table, read_table
from pvsim.inputs.tickets.columns import find_ticket_columns, read_hours, read_labels
from pvsim.inputs.tickets.failure_log import (
    FailureLog,
    chosen_components,
    findings_table,
    given_units,
    is_event_log,
    read_event_log,
)
from pvsim.inputs.tickets.outages import read_outages
from pvsim.inputs.tickets.powers import columns_in_watts
from pvsim.inputs.tickets.sites import day_h, read_sites, units_by_site
from pvsim.inputs.tickets.work_types import is_failure, is_renewal, tell_of_partial_losses
from pvsim.inputs.timing.dates import HOUR_S, time_text
from pvsim.scenario.log_source import LogSource
from pvsim.scenario.reliability import MAIN_MODE

MAX_COMPONENTS = 200
MAX_TICKETS = 1_000_000
_BACKWARDS = "ends before it starts"
_UNNAMED = "component"  # where the log has no column for it


def read_failure_log(path: Path, source: LogSource, messages: Messages) -> FailureLog:
    """Tickets, or the event log of a run."""
    path = path / "events.csv" if (path / "events.csv").is_file() else path
    table = read_table(path, source, messages)
    if len(table.cells) > MAX_TICKETS:
        message = f"has {len(table.cells):,} rows, over a log's limit of {MAX_TICKETS:,}"
        raise table.error(message, "keep the rows of one component")
    return read_event_log(table, path, source) if is_event_log(table) else _read_tickets(table, source)


def _read_tickets(table: Table, source: LogSource) -> FailureLog:
    columns = find_ticket_columns(table, {str(role): heading for role, heading in source.columns.items()})
    if "start" not in columns:
        message = f"has no column with the time of each failure among {', '.join(filter(None, table.headings))}"
        raise table.error(message, f"name it with {option('columns.start', 'HEADING')}")
    # Where tickets name equipment, the power lost is that equipment's.
    is_of_plants = (
        "power" in columns
        and bool({"end", "duration"} & set(columns))
        and (
            "power" in source.columns
            or all(columns.get(role) in (None, columns.get("site")) for role in ("component", "unit"))
        )
    )
    if not is_of_plants:
        if source.rating_kw or "power" in source.columns:
            fix = f"it needs each outage's end and power lost; name them as in {option('columns.power', 'HEADING')}"
            raise table.error("cannot be read as a log of whole plants", fix)
        _tell_of_unread_power(table, columns)
        columns = {role: each for role, each in columns.items() if role not in ("power", "rating")}
    used = ", ".join(f"{role} from {' and '.join(map(table.label, each))}" for role, each in columns.items())
    table.messages.notes.append(f"read {used}")
    hours = read_hours(table, columns)
    if "commissioned" in columns and source.sites is None:
        columns.setdefault("site", columns["commissioned"])  # units of one age stand for a site
    tickets = _labels(table, columns)
    tickets["start_h"], tickets["end_h"] = hours["start"], hours.get("end", np.nan)
    if "component" not in columns and source.component:
        tickets["component"] = source.component
    codes = pd.DataFrame({column: pd.factorize(table.texts(column))[0] for column in table.cells})
    tickets["is_repeated"] = codes.duplicated().to_numpy()
    times_h = np.concatenate([hours["start"], hours.get("end", [])])
    resolution_h = 1 / 60 if np.nan_to_num(times_h % 24).any() else 24.0
    until_h = day_h(source.end) + 24
    if is_of_plants:
        sites = read_sites(table, columns, hours, tickets, source, rated=True)
        try:
            return read_outages(table, columns["power"], source, tickets, sites, until_h, resolution_h)
        except InputError as error:
            if "power" in source.columns or source.rating_kw or sites["rating_kw"].notna().any():
                raise
            # With no rating anywhere, it may as well be a log of one kind of component.
            fault = error.problems[0]
            table.messages.warnings.append(
                f"each row is taken as one failure, whatever power it lost. As a log of whole plants it is refused: "
                f"{fault.message}; {fault.fix}"
            )
    present = list(tickets["component"].value_counts(sort=False).sort_values(ascending=False, kind="stable").index)
    if len(present) > MAX_COMPONENTS and not source.component:
        heading = table.headings[columns["component"][0]]
        message = f"names {len(present):,} components, over the limit of {MAX_COMPONENTS}"
        raise table.error(message, f"if these are single units, set {option('columns.unit', heading)}")
    components = chosen_components(table, source, present)

    sites = read_sites(table, columns, hours, tickets, source, rated=False)
    chosen = tickets[tickets["component"].isin(components)]
    fails = is_failure(table, source, chosen["type"])
    renews, named = (
        is_renewal(table, source, tickets["type"], fails.reindex(tickets.index, fill_value=False))[chosen.index],
        chosen["unit"] != "",
    )
    if (renews & ~named).any():
        table.messages.warnings.append(
            "planned replacements that name no unit cannot be counted, so a life that wears out looks too long"
        )
    roles = np.select([fails, renews & named], ["failure", "renewal"], "other")
    jobs, findings = _screen(table, chosen.assign(role=roles), sites["from_h"], until_h, "end" in hours)
    tell_of_partial_losses(table, columns, jobs.index[jobs["role"] == "failure"])
    if source.start is None:
        _check_start(table, chosen["start_h"], sites["from_h"].min(), until_h)

    fleets, needs = {}, {}
    for component in components:
        units = units_by_site(table, source, component, components, sites)
        lacking = {
            f"the number of units in the fleet (--fleet-size {'COMPONENT=' * (len(components) > 1)}N)": units is None,
            "the first day that the log covers (--start)": sites["from_h"].isna().any(),
            "the last day that the log covers (--end)": source.end is None,
        }
        if any(lacking.values()):
            needs[component] = ", ".join(what for what, lacks in lacking.items() if lacks)
        else:
            fleets[component] = sites[["new_h", "from_h"]].assign(units=units)
    if fleets and sites["new_h"].isna().any():
        table.messages.notes.append("units are taken to be new on the first day; --commissioned gives an earlier day")
    for fleet in fleets.values():
        fleet["new_h"] = fleet["new_h"].fillna(fleet["from_h"])
    sized = frozenset(name for name in fleets if not given_units(table, source, name, components))
    serviced = frozenset(chosen["component"][(roles == "other") & named] if source.renewal_types is None else ())
    return FailureLog(
        jobs,
        components,
        fleets,
        until_h,
        resolution_h,
        findings,
        len(tickets),
        needs,
        sized_sites=sized,
        serviced=serviced,
    )


def _tell_of_unread_power(table: Table, columns: dict[str, list[int]]) -> None:
    """A log of whole plants that is taken for tickets counts each small derate as a stop."""
    messages, equipment = table.messages, columns.get("component") or columns.get("unit")
    if "power" in columns and equipment and "site" not in columns:
        messages.warnings.append(
            f"{table.label(equipment[0])} is taken to name equipment, and the power lost is not read; "
            f"if it names whole plants, set {option('columns.site', str(equipment[0] + 1))}"
        )
    elif "power" in columns:
        choice = option("columns.power", str(columns["power"][0] + 1))
        messages.notes.append(f"the power lost is not read; to fit whole plants, set {choice}")
    elif not equipment and (powers := columns_in_watts(table)):
        messages.warnings.append(
            f"each row is taken as one failure, and no power is read from {' or '.join(map(table.label, powers))}; to "
            f"fit whole plants, name the column of the power that was lost with {option('columns.power', 'HEADING')}"
        )


def _check_start(table: Table, starts_h: pd.Series, from_h: float, until_h: float) -> None:
    """Warn of a silence after commissioning that evenly spread tickets would hardly ever leave."""
    silent = (starts_h.min() - from_h) / (until_h - from_h)
    if 0.1 < silent < 1 and (1 - silent) ** len(starts_h) < 0.01:
        table.messages.warnings.append(
            f"the first ticket is of {time_text(starts_h.min() * HOUR_S)}, long after commissioning; "
            "if earlier failures came before the log began, give its first day with --start, or the life is too long"
        )


def _labels(table: Table, columns: dict[str, list[int]]) -> pd.DataFrame:
    tickets = pd.DataFrame(
        {role: read_labels(table, columns, role) for role in ("component", "unit", "site", "type", "ticket")}
    )
    # Other code pages of Latin script pass for the Western one, and these names reach the results.
    accented = [name for role in ("component", "type") for name in tickets[role].unique() if not name.isascii()]
    if accented and table.guessed_encoding == WESTERN:
        table.messages.warnings.append(doubt(table.file, WESTERN, accented[0]))
    numbered = tickets["component"].str.extract(r"^([^\W\d_]{2,}(?: [^\W\d_]+)*)[\W_]*\d[\w.-]*$")[0]
    if "unit" not in columns and numbered.notna().mean() > 0.5:
        table.messages.notes.append(
            f"a name such as '{tickets['component'][numbered.first_valid_index()]}' is one unit"
        )
        tickets["unit"] = tickets["component"].where(numbered.notna(), "")
        tickets["component"] = numbered.where(numbered.notna(), tickets["component"])
    tickets["component"] = tickets["component"].replace("", "unnamed" if "component" in columns else _UNNAMED)
    return tickets


def _screen(
    table: Table,
    tickets: pd.DataFrame,
    from_h: pd.Series,
    until_h: float,
    has_ends: bool,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tickets that are failures or planned replacements, as jobs, and what was found amiss."""
    found, messages = [], table.messages
    last_h = (
        float(np.nanmax(tickets[["start_h", "end_h"]].to_numpy(), initial=-np.inf)) if np.isnan(until_h) else until_h
    )

    def set_aside(rows: pd.Series | np.ndarray, finding: str) -> pd.DataFrame:
        found.append((tickets.index[rows], finding, "set aside"))
        found.append((tickets.index[rows & (tickets["end_h"] < tickets["start_h"])], _BACKWARDS, "set aside"))
        return tickets[~rows]

    named, repeated = tickets["unit"] != "", tickets["is_repeated"]
    same_event = tickets.duplicated(["site", "component", "unit", "type", "start_h"]) & named
    same_ticket = tickets.duplicated(["site", "component", "unit", "ticket", "start_h"]) & (tickets["ticket"] != "")
    if (repeated & ~named & (tickets["ticket"] == "")).any():
        messages.warnings.append(
            "rows that are exactly alike are taken as one; with no unit named, they could be several"
        )
    tickets = set_aside(repeated | same_event | same_ticket, "duplicate")
    tickets = set_aside(tickets["role"] == "other", "planned or other work")
    tickets = set_aside(tickets["start_h"].isna(), "no start")
    begins_h = tickets["site"].map(from_h).fillna(from_h.min())
    tickets = set_aside((tickets["start_h"] < begins_h) | (tickets["start_h"] >= until_h), "outside the period")

    tickets = tickets.sort_values("start_h", kind="stable")
    planned = tickets["role"] == "renewal"
    start_h, named = tickets["start_h"], tickets["unit"] != ""
    end_h = tickets["end_h"].mask(planned, np.fmax(tickets["end_h"], start_h))
    backwards, unclosed = end_h < start_h, end_h.isna() & has_ends
    forgotten = unclosed & named & tickets.duplicated(["site", "component", "unit"], keep="last")
    is_open = (unclosed & ~forgotten) | (end_h > last_h)
    found += [
        (tickets.index[backwards], _BACKWARDS, "counted as a failure, with no repair time"),
        (tickets.index[forgotten], "open, though its unit failed again", "counted as a failure, with no repair time"),
        (tickets.index[is_open], "still open", "counted as a failure, with a censored repair"),
        (tickets.index[(tickets["site"] == "") & (from_h.index[0] != "")], "no site", "kept"),
    ]
    if is_open.any() and np.isnan(until_h):
        messages.notes.append(f"open tickets are counted up to the log's last time, {time_text(last_h * HOUR_S)}")
    if has_ends:
        messages.notes.append("a repair is the time from a ticket's start to its end, with any wait for parts and crew")
    repair_h = (end_h.mask(is_open, last_h) - start_h).mask(backwards)
    jobs = tickets.assign(
        mode=MAIN_MODE,
        unit=(tickets["site"] + " " + tickets["unit"]).where(named, ""),
        end_h=(start_h + repair_h.fillna(0)).mask(is_open, np.inf),
        repair_h=repair_h,
        repair_is_open=is_open,
    )
    down_until_h = (
        jobs.groupby(["component", "unit"])["end_h"].cummax().groupby([jobs["component"], jobs["unit"]]).shift()
    )
    overlaps = named & (start_h < down_until_h)
    found.append((tickets.index[planned], "planned replacement", "ends a life with no failure"))
    found = [(lines.difference(jobs.index[overlaps]), finding, action) for lines, finding, action in found]
    found.append((jobs.index[overlaps], "starts while its unit is down", "set aside"))
    return jobs[~overlaps], findings_table(found)
