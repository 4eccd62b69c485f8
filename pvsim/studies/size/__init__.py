"""`pvsim size`: the cheapest choice that meets a reliability target.

`space`, `race`, `search`, `outlook` and `surrogate` know only points and figures. `screen` and `trials` simulate them.
"""

from pvsim.studies.size.study import size

__all__ = ["size"]
