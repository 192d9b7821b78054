"""How hard the solvers work: one record for headline results, and one for plots and trials of many cases."""

from typing import NamedTuple


class TimeMeanBudget(NamedTuple):
    """For the mean of a chaotic population, or of one on a large coast."""

    work: float  # cells × generations
    fewest_cells: int
    cells_per_distance: float
    cells_per_piece: int  # so that each reserve's edges are resolved
    sample_length: float  # a much longer reserve is scaled up from one this long


class StageBudget(NamedTuple):
    """For the long-run abundance of a life cycle."""

    tolerance: float  # relative change between a run and one twice as long
    work: float  # multiplications
    fewest_cells: int
    most_cells: int  # dispersal is a dense matrix, so the cost goes with the square of this


class PatchBudget(NamedTuple):
    """For a patch of habitat that slides over reserves."""

    tolerance: float  # change between a run and one twice as long
    work: float  # multiplications
    cells_per_distance: float  # and per reserve
    fewest_cells: int
    most_cells: int
    resonance_generations: int  # in which a patch near resonance is made to visit every position


class Effort(NamedTuple):
    accuracy: float  # relative, for results that a mesh can be refined toward
    longest_cycle_run: int  # generations in which the mean over a cycle must settle
    year_sequences: int  # sampled for an extinction risk; its margin falls with the square root
    time_mean: TimeMeanBudget
    stages: StageBudget
    patch: PatchBudget


# Well inside the 1e-6 that is promised, since a length is less accurate than the eigenvalue it comes from.
# Each budget is about a second's work.
FULL = Effort(
    accuracy=3e-8,
    longest_cycle_run=16384,
    year_sequences=16384,
    time_mean=TimeMeanBudget(
        work=2e7, fewest_cells=200, cells_per_distance=6, cells_per_piece=48, sample_length=400.0
    ),
    stages=StageBudget(tolerance=1e-6, work=3e9, fewest_cells=128, most_cells=400),
    patch=PatchBudget(
        tolerance=1e-6,
        work=3e9,
        cells_per_distance=12,
        fewest_cells=96,
        most_cells=4096,
        resonance_generations=2000,
    ),
)
# Less than a pixel on a plot. Each budget is some tens of milliseconds, since a curve needs dozens of points.
ROUGH = Effort(
    accuracy=1e-4,
    longest_cycle_run=1024,
    year_sequences=1024,
    time_mean=TimeMeanBudget(
        work=3e5, fewest_cells=64, cells_per_distance=4, cells_per_piece=8, sample_length=100.0
    ),
    stages=StageBudget(tolerance=1e-3, work=2e8, fewest_cells=48, most_cells=160),
    patch=PatchBudget(
        tolerance=1e-4,
        work=1e8,
        cells_per_distance=4,
        fewest_cells=32,
        most_cells=400,
        resonance_generations=1000,
    ),
)
CLOSE = FULL._replace(
    accuracy=1e-6
)  # for results of which only a few digits, or a small difference, are shown
# For a provisional verdict, where even a rough run over reserves would take long.
GLANCE = ROUGH._replace(
    patch=ROUGH.patch._replace(tolerance=1e-3, work=1e7, most_cells=200, resonance_generations=400)
)
SKETCH = ROUGH._replace(accuracy=1e-3)  # for maps of hundreds of points, where only the colour shows
