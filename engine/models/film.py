"""Running a population generation by generation, to be watched."""

from collections.abc import Iterator

import numpy as np

from engine.base import Array
from engine.base.film import Film
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.long_run import space_free
from engine.numerics.dynamics.time_stepping import EvenCells, cells_needed
from engine.species.growth import Recruitment
from engine.species.kernels import Kernel

FADING_HINT = "To see the end, raise Advanced > Generations to play."
_MOST_CELLS = 1 << 15  # beyond this a film is too slow to wait for
_GUESS_GENERATIONS = 1000  # enough to tell swings from a slow approach
_FRAMES_PER_UPDATE = 20  # redrawing costs more than a generation does


def film_grid(kernel: Kernel, habitat: Habitat) -> tuple[EvenCells, str]:
    """The cells to run on, and a warning for the caption if they are too wide."""
    narrowest = min(
        (piece.end - piece.start for piece in habitat.pieces if piece.protected), default=habitat.length
    )
    needed = cells_needed(kernel, habitat.length, 12)
    cells = max(needed, 300, 16 * len(habitat.pieces), min(round(16 * habitat.length / narrowest), 4000))
    note = " The coast is so long that this run is only approximate." if needed > 4 * _MOST_CELLS else ""
    return EvenCells(kernel, habitat, min(cells, _MOST_CELLS)), note


def new_film(recruitment: Recruitment, eigenvalue: float, start: float, generations: int) -> Film:
    """A rough eigenvalue is enough for a quick guess at whether numbers will swing."""
    fate = space_free(recruitment, eigenvalue, start, _GUESS_GENERATIONS)
    return Film(generations, fate.behaviour in ("cycle", "irregular"))


def frames(
    grid: EvenCells, recruitment: Recruitment, start: float, generations: int, at: Array
) -> Iterator[Array]:
    """The densities at these points so far, with a row for each generation, at intervals."""
    found = np.full((generations + 1, len(at)), start)
    state = grid.filled(start)
    for generation in range(1, generations + 1):
        grid.advance([recruitment], state, 1)
        found[generation] = np.interp(at, grid.centres, state[:, 0], period=grid.habitat.period)
        if generation % _FRAMES_PER_UPDATE == 0 or generation == generations:
            yield found[: generation + 1]


def fading_note(growth: float, run: Array) -> str:
    """For a run that ends long before its population does."""
    if growth > 1 or run[-1].mean() < 0.2 * run[0].mean():
        return ""
    return " It does die out, but later."
