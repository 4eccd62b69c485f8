"""Arrays of numbers."""

import struct

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Keys = NDArray[np.uint64]  # each names a unit to the random streams


def packed(numbers: list[float]) -> Floats:
    """A list as an array. NumPy is slower at this, since it looks at the type of each item."""
    values = np.empty(len(numbers))
    struct.pack_into(f"{len(numbers)}d", values.data, 0, *numbers)
    return values
