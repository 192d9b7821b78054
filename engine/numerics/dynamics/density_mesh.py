"""First meshes for solvers that follow densities, which a tilt of the kernel would distort."""

import math
from typing import NamedTuple

import numpy as np

from engine.numerics.dispersal.galerkin import is_small
from engine.numerics.dispersal.graded_mesh import Mesh
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dispersal.kernel_table import NEGLIGIBLE, balanced, tabulate
from engine.numerics.dispersal.periodic_kernel import AnyTable, wrapped
from engine.numerics.persistence.critical_length import length_with_eigenvalue
from engine.numerics.tools.settling import NotSettled
from engine.numerics.tools.solver_budgets import ROUGH
from engine.species.kernels import Kernel

_NEGLIGIBLE_IN_CURRENT = 1e-200  # the rare larvae that go far upstream are the ones that matter
_GENTLE_FALL = 6  # natural logarithms of density, which a graded mesh follows unaided
_FALL_PER_CELL = 2.5
_MOST_UPSTREAM_CELLS = 110  # leaves the rest of a full mesh for refining
_DEPTH_IN_STILL_WATER = 1e-5


class SparseStretch(NamedTuple):
    """Where a current thins the population exponentially: about one critical length, upstream."""

    length: float
    rate: float

    @property
    def fall(self) -> float:
        return self.rate * self.length


class DensityMesh(NamedTuple):
    table: AnyTable
    mesh: Mesh
    sparse: SparseStretch
    depth: float  # densities under this share of the highest do not matter


def first_mesh(kernel: Kernel, habitat: Habitat) -> tuple[AnyTable, Mesh]:
    """Raises NotSettled if the coast is too large, or no larva lands on it."""
    negligible = _NEGLIGIBLE_IN_CURRENT if kernel.drift else NEGLIGIBLE
    table = (
        wrapped(kernel, habitat.period)
        if habitat.period
        else tabulate(kernel, habitat.length, 0.0, negligible)
    )
    if table is None or not is_small(mesh := Mesh.graded(table, habitat)):
        raise NotSettled
    return table, mesh


def mesh_in_current(kernel: Kernel, habitat: Habitat, r0: float) -> DensityMesh:
    """A first mesh with even cells along any sparse stretch at the upstream end of each reserve."""
    table, mesh = first_mesh(kernel, habitat)
    sparse = _sparse_stretch(kernel, habitat, r0)
    if sparse.fall > _GENTLE_FALL:
        zone = 1.2 * sparse.length  # its end is known only roughly
        cells = min(
            math.ceil(sparse.rate * zone / _FALL_PER_CELL), _MOST_UPSTREAM_CELLS // len(habitat.reserves)
        )
        even = np.linspace(0, zone, cells, endpoint=False)
        for start, end, _ in habitat.reserves:
            inside = even[even < end - start]
            mesh = mesh.with_cuts(start + inside if kernel.drift >= 0 else end - inside)
    depth = _DEPTH_IN_STILL_WATER * math.exp(-min(1.5 * sparse.fall, 300))  # short of underflow when squared
    return DensityMesh(table, mesh, sparse, depth)


def _sparse_stretch(kernel: Kernel, habitat: Habitat, r0: float) -> SparseStretch:
    length = max((reserve.end - reserve.start for reserve in habitat.reserves), default=0.0)
    if kernel.drift == 0 or length == 0:
        return SparseStretch(0.0, 0.0)
    if r0 > 1 and (critical := length_with_eigenvalue(kernel, 1 / r0, "exact", ROUGH)):
        length = min(critical.value, length)
    table = balanced(kernel, length)
    return SparseStretch(length, abs(table.tilt) if table else 0.0)
