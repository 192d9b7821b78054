"""Sites linked by larvae: the dispersal-per-recruit model, on plain arrays. Lengths are in km.

A matrix here is a NumPy array, a SciPy sparse array or a `Compressed`, whichever suits its size and fullness.
"""

from typing import Any

SiteMatrix = Any
