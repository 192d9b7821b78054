"""Loading and compiling everything that the solvers need, for the app and the command line."""

import importlib

import numpy as np
import threadpoolctl

from engine.base.progress import checkpoint
from engine.numerics.colony import Colony
from engine.numerics.generations import Grid
from engine.numerics.habitat import Habitat
from engine.numerics.life_cycle import LifeCycle
from engine.numerics.pulse import Fishery, Pulse
from engine.numerics.retention import retention_in, success
from engine.numerics.risk import branching_risks
from engine.numerics.simulation import simulate, trajectory
from engine.numerics.stage_runs import StageGrid, even_start
from engine.numerics.swimmers import Run
from engine.session import Session
from engine.species.growth import Law
from engine.species.kernels import Gaussian, Laplace


def use_one_blas_thread() -> None:
    """The matrices are small and the jobs run side by side, so BLAS's own threads only get in the way."""
    importlib.import_module("scipy.linalg")  # the limit reaches only libraries that are loaded
    threadpoolctl.threadpool_limits(1, "blas")


def warm_up() -> None:
    """Seconds on the first launch; after that the compiled loops come from the cache."""
    use_one_blas_thread()
    for name in ("special", "optimize", "fft", "ndimage", "sparse.csgraph", "sparse.linalg"):
        importlib.import_module(f"scipy.{name}")
    checkpoint()
    success(Laplace(), 1.0)
    retention_in(Laplace(), Habitat.reserve(1.0))


def warm_up_the_rest() -> None:
    """The loops that the first verdict need not wait for."""
    for kernel in (Laplace(), Gaussian()):
        checkpoint()
        grid = Grid(kernel, Habitat.reserve(1.0), 4)
        grid.advance([Law(1.0)], grid.filled(1.0), 1)
    session = Session.from_dict({})
    checkpoint()
    cycle = LifeCycle(Laplace(), session.stages.survival, session.stages.fecundity, session.stages.movement)
    StageGrid(cycle, 1.0, Law(1.0), 4).advance(even_start(cycle, 1.0, 4), 1)
    checkpoint()
    Pulse(Fishery(Laplace(), Law(1.0), 1.0, 0.0, 0.0), np.zeros(1), 4).advance(1)
    checkpoint()
    list(Run(session.mobile.stock(), 0.1).frames(1.0, 1))
    checkpoint()
    colony = Colony(Laplace(), 1.0, 1, 1, (1.0,), ((0.5, 0.5),))
    branching_risks(colony, 0.5)
    list(simulate(colony, 1))
    trajectory(colony, 0)


def compiled_count() -> int:
    return int(importlib.import_module("engine.numerics.compiled.jit").compiled_count())
