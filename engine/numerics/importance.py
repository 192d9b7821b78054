"""How much retention a coast would lose without each of its reserves."""

import heapq
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from engine.base.results import Estimate
from engine.numerics.habitat import Habitat, Stretch
from engine.numerics.lattice import lattice_for
from engine.numerics.mesh import Mesh
from engine.numerics.operator import is_small
from engine.numerics.retention import retention_in
from engine.numerics.table import balanced
from engine.species.kernels import Kernel

NEGLIGIBLE = 1e-4  # of the retention
_WORK = 250_000  # in lattice cells times solves
_ACCURACY = 1e-6


def losses(kernel: Kernel, habitat: Habitat, reserves: Sequence[Stretch]) -> Iterator[tuple[range, Estimate]]:
    """Yields runs of reserves, with the fall in μ if all of them are opened. Later ones refine earlier.

    No reserve's loss can exceed that of a run it is in. So on a large coast, runs are divided, the
    costliest first, only until their loss is negligible or the work allowed is done. That keeps it linear.
    """
    loss_of, solves = _solver(kernel, habitat, reserves)
    if len(reserves) <= min(solves, 16):
        for index in range(len(reserves)):
            yield range(index, index + 1), loss_of(range(index, index + 1))[0]
        return
    queue = [(-1.0, 0, len(reserves))]
    while queue and solves > 0:
        _, first, stop = heapq.heappop(queue)
        size = 1 if stop - first <= min(solves, 32) else (stop - first + 3) // 4
        for start in range(first, stop, size):
            run = range(start, min(start + size, stop))
            loss, whole = loss_of(run)
            solves -= 1
            yield run, loss
            if len(run) > 1 and loss.value > NEGLIGIBLE * whole:
                heapq.heappush(queue, (-loss.value, run.start, run.stop))


def _solver(
    kernel: Kernel, habitat: Habitat, reserves: Sequence[Stretch]
) -> tuple[Callable[[range], tuple[Estimate, float]], int]:
    """A function that gives a run's loss and the whole μ, and how many calls of it can be afforded."""
    starts, ends, protected = habitat.columns
    middles = (starts + ends) / 2

    def without(run: range) -> Habitat:
        kept = protected & ((middles < reserves[run[0]][0]) | (middles > reserves[run[-1]][1]))
        return Habitat(
            tuple(zip(starts.tolist(), ends.tolist(), kept.tolist(), strict=True)), habitat.harvest
        )

    table = balanced(kernel, habitat.length)
    if table is None or (len(reserves) <= 16 and is_small(Mesh.graded(table, habitat))):
        whole = retention_in(kernel, habitat, _ACCURACY)

        def on_mesh(run: range) -> tuple[Estimate, float]:
            rest = retention_in(kernel, without(run), _ACCURACY)
            return Estimate(max(whole.value - rest.value, 0.0), whole.error + rest.error), whole.value

        return on_mesh, 2 * len(reserves)

    lattice, mass = lattice_for(table, habitat.length, 2), table.mass
    value, check, vector = lattice.retention(habitat, _ACCURACY)

    def on_lattice(run: range) -> tuple[Estimate, float]:
        rest, rest_check, _ = lattice.retention(without(run), 10 * _ACCURACY, vector)
        # On the same cells most of the error cancels in the difference.
        error = 2 * abs((value - rest) - (check - rest_check)) + 11 * _ACCURACY * value
        return Estimate(float(np.maximum(value - rest, 0)), error) * mass, value * mass

    return on_lattice, max(_WORK // (lattice.cells + len(habitat.pieces) // 8 + 50), 12)
