"""Loading and compiling everything that the solvers need, for the app and the command line."""

import importlib

import numpy as np
import scipy
import threadpoolctl

from engine.base.arrays import Rings
from engine.base.progress import checkpoint
from engine.numerics import compiled
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.time_stepping import EvenCells
from engine.numerics.extinction.colony import Colony
from engine.numerics.extinction.risk_curve import branching_risks
from engine.numerics.extinction.simulation import simulate, trajectory
from engine.numerics.moving_habitat.fishery import Fishery
from engine.numerics.moving_habitat.time_stepping import MovingPatch
from engine.numerics.persistence.dispersal_success import dispersal_success
from engine.numerics.persistence.eigenvalue import habitat_eigenvalue
from engine.numerics.reaction_diffusion.best_yield import YieldSurface
from engine.numerics.reaction_diffusion.time_stepping import StockThroughTime
from engine.numerics.stages.life_cycle import LifeCycle
from engine.numerics.stages.time_stepping import StageGrid, even_start
from engine.session import Session, run
from engine.species.growth import Recruitment
from engine.species.kernels import Gaussian, Laplace

_JIT = "engine.numerics.compiled.jit"  # which imports numba


def use_one_blas_thread() -> None:
    """The matrices are small and the jobs run side by side, so BLAS's own threads only get in the way."""
    importlib.import_module("scipy.linalg")  # the limit reaches only libraries that are loaded
    threadpoolctl.threadpool_limits(1, "blas")


def warm_up() -> None:
    """The libraries, on one thread: two that import at once can find a module half made."""
    use_one_blas_thread()
    for name in ("special", "optimize", "fft", "ndimage", "sparse.csgraph", "sparse.linalg"):
        importlib.import_module(f"scipy.{name}")
    importlib.import_module(_JIT)


def warm_up_the_rest() -> None:
    """The loops. They take most of a minute on the first launch, and after that come from the cache."""
    checkpoint()
    compiled.integrals.series(np.ones((1, 1)), np.zeros(1, np.intp), np.zeros(1), np.empty(1))
    habitat_eigenvalue(Laplace(), Habitat.reserve(1.0))
    dispersal_success(Laplace(), 1.0)
    for kernel in (Laplace(), Gaussian()):
        checkpoint()
        grid = EvenCells(kernel, Habitat.reserve(1.0), 4)
        grid.advance([Recruitment(1.0)], grid.filled(1.0), 1)
    smooth = EvenCells(Gaussian(), Habitat.reserve(1.0), 64)
    smooth.advance([Recruitment(1.0)] * 2, smooth.filled(1.0, 2), 1)
    session = Session.from_dict({})
    checkpoint()
    cycle = LifeCycle(Laplace(), session.stages.survival, session.stages.fecundity, session.stages.movement)
    StageGrid(cycle, 1.0, Recruitment(1.0), 4).advance(even_start(cycle, 1.0, 4), 1)
    checkpoint()
    MovingPatch(Fishery(Laplace(), Recruitment(1.0), 1.0, 0.0, 0.0), np.zeros(1), 4).advance(1)
    checkpoint()
    list(StockThroughTime(session.mobile.stock(), 0.1).frames(1.0, 1))
    YieldSurface(session.mobile.stock(), 1.0)(1.0, 1.0)
    checkpoint()
    colony = Colony(Laplace(), 1.0, 1, 1, (1.0,), ((0.5, 0.5),))
    branching_risks(colony, 0.5)
    list(simulate(colony, 1))
    trajectory(colony, 0)
    checkpoint()
    # The seascape's are only compiled ahead. Loading them would take memory from those who use no map.
    if compiled_count() or not importlib.import_module(_JIT).is_cached(
        compiled.site_sweeps.settle_reproductive_value
    ):
        _warm_up_the_seascape()


def _warm_up_the_seascape() -> None:
    """Its imports are here so that the window need not wait for them."""
    from engine.numerics.compiled.year_records import NO_PANELS
    from engine.numerics.seascape import sea
    from engine.numerics.seascape.by_distance import connectivity_by_distance
    from engine.numerics.seascape.layout import Layout
    from engine.numerics.seascape.linear import compressed_rows

    one_site = Layout(np.zeros(1), np.zeros(1), np.ones(1), 1.0, Rings.of([]))
    connectivity_by_distance(one_site, np.ones(1), Laplace(), 1.0, (0.0, 0.0))
    checkpoint()
    sea.load_loops()
    checkpoint()
    compiled.site_products.product(NO_PANELS, np.ones(0), False)
    checkpoint()
    rows = compressed_rows(scipy.sparse.csr_array([[1.0]]))
    compiled.site_sweeps.linear_sweep(*rows, np.ones(1), np.ones(1), np.ones(1))
    compiled.site_sweeps.recruit_sweep(*rows, np.ones(1), np.ones(1), np.ones(1), 2.0, np.ones(1))
    checkpoint()
    one_site_sea = {"sites": {"habitat": [1]}, "connectivity": [[1]], "years": 1, "design": {"budget": 0}}
    run(Session.from_dict({"seascape": one_site_sea}))


def compiled_count() -> int:
    return int(importlib.import_module(_JIT).compiled_count())
