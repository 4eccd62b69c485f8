"""Add the change of one component up into its string, array and bus, so that no loss is counted twice."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from pvsim.compiled import inlined
from pvsim.simulation.kernel.records import BUS_NODES, DEAD, IMPAIRED, LIKE_NEW, RENEWED, Record, Records, State

ROUNDING = 1e-11


@inlined
def throughput(node: Record) -> float:
    """The share that passes the parts in series at a node."""
    if node.open:
        return 0.0
    return math.exp(node.log_throughput) if node.derated else 1.0


@inlined
def change_in_series(node: Record, old_loss: float, new_loss: float) -> None:
    if old_loss == 1:
        node.open -= 1
    elif old_loss > 0:
        node.derated -= 1
        node.log_throughput -= math.log1p(-old_loss)
    if new_loss == 1:
        node.open += 1
    elif new_loss > 0:
        node.derated += 1
        node.log_throughput += math.log1p(-new_loss)


@inlined
def cleaned(total: float) -> float:
    """A running sum without the rounding left when all that was added has been taken away."""
    return total if abs(total) > ROUNDING else 0.0


@inlined
def first_stuck(field: Record, node: int) -> int:
    """Where the array at this node has its part of `State.stuck`."""
    return field.first_stuck + (node - field.first_array + 1) * field.angles


@inlined
def count_string(state: State, field: Record, node: int, string: Record, sign: int) -> None:
    """Add a string to the sums of the array at this node, or take it out."""
    array, weight, passed = state.nodes[node], sign / field.strings, throughput(string)
    _count(array, string, weight, passed)
    if string.stuck > 0:
        row, share = string.stuck_row if string.stuck == 1 else string.derated_row, weight * passed * string.stuck
        first = first_stuck(field, node)
        _count_stuck(state.stuck, first, array, row, sign, share * (1 - string.lost), share * string.fitted_year)


@inlined
def count_array(state: State, field: Record, sums: Record, node: int, sign: int) -> None:
    """Add an array to its field's sums, or take it out."""
    array = state.nodes[node]
    passed = throughput(array)
    _count(sums, array, sign, passed)
    sums.derated_ratings += sign * int(array.rating_lost > 0)
    if sign > 0:
        _relist(state.nodes, state.listed, field.first_array - BUS_NODES, sums, node)
        sums.latest_year = max(sums.latest_year, array.fitted_year)
    if array.standing == RENEWED:
        sums.renewed_year = cleaned(sums.renewed_year + sign * array.fitted_year)
    for place in range(array.angles):
        own, share = state.stuck[first_stuck(field, node) + place], sign * passed
        _count_stuck(state.stuck, field.first_stuck, sums, own.row, sign, share * own.working, share * own.fitted_year)


@inlined
def _count(whole: Record, part: Record, weight: float, passed: float) -> None:
    whole.lost = cleaned(whole.lost + weight * (1 - passed * (1 - part.lost)))
    whole.fitted_year = cleaned(whole.fitted_year + weight * passed * part.fitted_year)


@inlined
def _count_stuck(stuck: Records, first: int, owner: Record, row: int, sign: int, working: float, year: float) -> None:
    """Modules at one angle are summed, so that dispatch takes no longer for many stuck trackers than for a few."""
    place, end = first, first + owner.angles
    while place < end and stuck[place].row != row:
        place += 1
    entry = stuck[place]
    if place == end:
        owner.angles += 1
        entry.row, entry.members, entry.working, entry.fitted_year = row, 0, 0.0, 0.0
    entry.members += sign
    entry.working = cleaned(entry.working + working)
    entry.fitted_year = cleaned(entry.fitted_year + year)
    if not entry.members:
        owner.angles -= 1
        stuck[place] = stuck[end - 1]


@inlined
def _relist(nodes: Records, listed: NDArray[np.int64], first_slot: int, sums: Record, node: int) -> None:
    """Keep the lists of arrays that differ from a new one. Only they need a look of their own when power is clipped."""
    array = nodes[node]
    if array.open or array.lost > 1 - ROUNDING:
        standing = DEAD
    elif array.derated or array.angles or array.rating_lost > 0 or array.lost != 0:
        standing = IMPAIRED
    else:
        standing = RENEWED if array.fitted_year != 0 else LIKE_NEW
    if standing == array.standing:
        return
    if array.standing != LIKE_NEW:
        sums.listed[array.standing] -= 1
        last = listed[first_slot + sums.listed[array.standing], array.standing]
        listed[first_slot + array.slot, array.standing] = last
        nodes[last].slot = array.slot
    array.standing = standing
    if standing != LIKE_NEW:
        array.slot = sums.listed[standing]
        listed[first_slot + array.slot, standing] = node
        sums.listed[standing] += 1


@inlined
def change_module(
    string: Record, modules: int, bypassed: int, old_loss: float, new_loss: float, old_year: float, new_year: float
) -> None:
    """A module carries its own share of the string's power, and opens the string if it stops and is not bypassed."""
    if not bypassed:
        string.open += int(new_loss == 1) - int(old_loss == 1)
    string.lost = cleaned(string.lost + (new_loss - old_loss) / modules)
    string.fitted_year = cleaned(string.fitted_year + ((1 - new_loss) * new_year - (1 - old_loss) * old_year) / modules)
