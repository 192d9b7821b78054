"""The mean abundance over a regular cycle, to full accuracy, by running the model on a graded mesh."""

from dataclasses import dataclass, replace

import numpy as np

from engine.base import Array
from engine.numerics.dispersal.galerkin import Operator, refine
from engine.numerics.dispersal.graded_mesh import Profile
from engine.numerics.dispersal.habitat import Habitat
from engine.numerics.dynamics.density_mesh import first_mesh
from engine.numerics.dynamics.outcome import LONGEST_PERIOD, LongRun, shares_held, summarised
from engine.numerics.dynamics.time_stepping import ABUNDANCE, Stepper
from engine.numerics.tools.settling import NotSettled, Run, run_until_settled
from engine.numerics.tools.solver_budgets import Effort
from engine.species.growth import Recruitment
from engine.species.kernels import Kernel

_FIRST_RUN = 256  # generations
_NUDGES = 3  # a cycle that has not come back after this many is not stable
_PATTERN_CELLS = 12  # each one spread of the kernel wide
_MOST_CELLS = 56  # thousands of generations are run on each mesh
_USELESS_ERROR = 1e-3  # relative: then even cells do better


@dataclass(frozen=True)
class _Orbit:
    run: Run
    last_profiles: tuple[Profile, ...]

    @property
    def values(self) -> tuple[float, ...]:
        return tuple(self.run.means)

    def roughness(self) -> Array:
        return np.sum([profile.roughness() for profile in self.last_profiles[:4]], axis=0)


def cycle_mean(
    kernel: Kernel, habitat: Habitat, recruitment: Recruitment, start: float, effort: Effort
) -> LongRun:
    """From the even density `start`. Raises NotSettled unless it reaches a cycle that survives a nudge."""
    table, mesh = first_mesh(kernel, habitat)
    lanes = [recruitment._replace(r0=recruitment.r0 * table.mass)]

    def has_settled(run: Run) -> bool:
        return bool(run.change.max() <= effort.accuracy * run.means[ABUNDANCE] / 4)

    def settle(stepper: Stepper, state: Array) -> Run:
        def advance(generations: int) -> Array:
            if generations > effort.longest_cycle_run:
                raise NotSettled
            totals = stepper.record(lanes, state, generations)[..., 0]
            if not (np.isfinite(totals).all() and totals[:, ABUNDANCE].min() > 0):
                raise NotSettled
            return totals

        return run_until_settled(advance, _FIRST_RUN, has_settled)

    def solve(operator: Operator, _: _Orbit | None) -> _Orbit:
        protected = operator.mesh.protected.repeat(operator.order)
        stepper = Stepper.of_matrix(operator.matrix, operator.weights, protected, habitat.harvest)
        state = stepper.filled(start)
        run = settle(stepper, state)
        for _attempt in range(_NUDGES):
            before = run.means[ABUNDANCE]
            stepper.nudge(state)
            run = settle(stepper, state)
            if abs(run.means[ABUNDANCE] - before) <= 10 * effort.accuracy * run.means[ABUNDANCE]:
                profiles = []
                for _step in range(LONGEST_PERIOD):
                    stepper.advance(lanes, state, 1)
                    profiles.append(operator.profile(state[:, 0]))
                return _Orbit(run, tuple(profiles))
        raise NotSettled

    if recruitment.can_cycle:  # small cells, in which any pattern that would break the cycle has room to grow
        mesh = mesh.with_cuts(np.linspace(0, _PATTERN_CELLS * table.spread, _PATTERN_CELLS + 1))
    orbit, error = refine(table, mesh, solve, lambda total: effort.accuracy * total, _MOST_CELLS)
    run = orbit.run
    if error > _USELESS_ERROR * run.means[ABUNDANCE]:
        raise NotSettled
    fate = summarised(run.record[:, ABUNDANCE], run.means, np.full(2, error + run.change.max()))
    return replace(fate, held=shares_held(*orbit.last_profiles))
