"""`pvsim size`: the cheapest choice that meets a reliability target.

`space`, `race`, `search` and `surrogate` know only points and figures. `designs` and `screen` simulate them.
"""

from pvsim.studies.size.study import size

__all__ = ["size"]
