"""What every layer shares: declarations of inputs, results, plots, progress and wording."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
