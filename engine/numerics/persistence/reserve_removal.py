"""How far the eigenvalue μ of a coast falls if each of its reserves is opened to fishing."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from engine.base.results import Estimate
from engine.numerics.dispersal.galerkin import is_small
from engine.numerics.dispersal.graded_mesh import Mesh
from engine.numerics.dispersal.habitat import Habitat, Stretch
from engine.numerics.dispersal.kernel_table import balanced
from engine.numerics.persistence.eigenvalue import habitat_eigenvalue
from engine.numerics.persistence.large_coast import lattice_for
from engine.numerics.tools.solver_budgets import CLOSE
from engine.species.kernels import Kernel

NEGLIGIBLE_LOSS = 1e-4  # of μ
_WORK = 250_000  # lattice cells × solves: a few seconds
_FEWEST_SOLVES = 12  # enough to divide even the largest coast twice
_FEW = 16  # reserves, which are simply opened one by one
_SHORT_RUN = 32  # reserves: a run this short is taken apart at once


class _Solver(NamedTuple):
    eigenvalue: float  # with every reserve
    loss_without: Callable[[range], Estimate]
    solves: int  # how many calls of it can be afforded


def removal_losses(
    kernel: Kernel, habitat: Habitat, reserves: Sequence[Stretch]
) -> Iterator[tuple[range, Estimate]]:
    """Yields runs of reserves, with the fall in μ if all of them are opened. Later ones refine earlier.

    No reserve's loss can exceed that of a run it is in. So on a large coast, runs are quartered, the
    costliest first, only until their loss is negligible or the work allowed is done. That keeps it linear.
    """
    solver = _solver(kernel, habitat, reserves)
    solves = solver.solves
    if len(reserves) <= min(solves, _FEW):
        for index in range(len(reserves)):
            yield range(index, index + 1), solver.loss_without(range(index, index + 1))
        return
    queue = [(-1.0, 0, len(reserves))]  # minus the loss, so that the heap gives the largest; then the run
    while queue and solves > 0:
        _, first, stop = heapq.heappop(queue)
        size = 1 if stop - first <= min(solves, _SHORT_RUN) else (stop - first + 3) // 4
        for start in range(first, stop, size):
            run = range(start, min(start + size, stop))
            loss = solver.loss_without(run)
            solves -= 1
            yield run, loss
            if len(run) > 1 and loss.value > NEGLIGIBLE_LOSS * solver.eigenvalue:
                heapq.heappush(queue, (-loss.value, run.start, run.stop))


def _solver(kernel: Kernel, habitat: Habitat, reserves: Sequence[Stretch]) -> _Solver:
    pieces = habitat.columns
    middles = (pieces.starts + pieces.ends) / 2

    def without(run: range) -> Habitat:
        (start, _), (_, end) = reserves[run[0]], reserves[run[-1]]
        still_protected = pieces.protected & ((middles < start) | (middles > end))
        return Habitat.of_columns(pieces._replace(protected=still_protected), habitat.harvest)

    table = balanced(kernel, habitat.length)
    if table is None or (len(reserves) <= _FEW and is_small(Mesh.graded(table, habitat))):
        on_mesh = habitat_eigenvalue(kernel, habitat, CLOSE)

        def loss_on_mesh(run: range) -> Estimate:
            rest = habitat_eigenvalue(kernel, without(run), CLOSE)
            return Estimate(max(on_mesh.value - rest.value, 0.0), on_mesh.error + rest.error)

        return _Solver(on_mesh.value, loss_on_mesh, 2 * len(reserves))

    lattice = lattice_for(table, habitat.length, 2)
    mass = table.mass
    whole = lattice.mode(habitat, CLOSE.accuracy)

    def loss_on_lattice(run: range) -> Estimate:
        rest = lattice.mode(without(run), 10 * CLOSE.accuracy, whole.vector)
        loss = whole.eigenvalue - rest.eigenvalue
        # On the same cells most of the error cancels in the difference. The two solves' tolerances remain.
        error = 2 * abs(loss - (whole.check - rest.check)) + 11 * CLOSE.accuracy * whole.eigenvalue
        return Estimate(float(np.maximum(loss, 0)), error) * mass

    cost = lattice.cells + len(habitat.pieces) // 8 + 50  # of a solve, with its overheads, in cells
    return _Solver(whole.eigenvalue * mass, loss_on_lattice, max(_WORK // cost, _FEWEST_SOLVES))
