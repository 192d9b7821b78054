"""The steady recruits at each site, by Newton's method from above, and their response to fishing.

The model is dispersal per recruit (Kaplan, Botsford and Jorgensen 2006). With u the recruits to each unit of
habitat and φ the share of its unfished eggs that a recruit makes, the settlers to each unit are σ = B(φu),
and u = r0·σ/(1 + (r0 - 1)·σ). That map rises and is concave, so from any state above the largest steady one
Newton's method falls to it, whatever groups of sites die out. All arrays have an entry for each site.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics import compiled
from engine.numerics.seascape.connectivity import Connectivity
from engine.numerics.seascape.linear import compressed_rows, factorised_solve, is_swept, scaled, solve
from engine.numerics.seascape.perron_root import Root
from engine.numerics.tools.settling import NotSettled
from engine.species.growth import GROWTH_MODELS, Recruitment

_SWEEPS = 40  # together they cost about as much as two of Newton's steps
_PLAIN_STEPS = 4  # likewise, where the matrix is dense
_NEWTON_RESIDUAL = 1e-4  # the next step corrects what is left
_LAST_STEP = 0.2  # of the error allowed: a step is solved for no more closely than that
_ROUNDING = 1e-15  # a relative residual that no step can lessen
_MOST_STEPS = 100  # exactly at a threshold, each step only halves the recruits
_USUAL_STEPS = 10  # of the quick kind, which are blind to traces that a current amplifies
_FRONT = 0.1  # of the fullest site
_FIRST_HOPS = 16.0
_LEAST_RESOLVED = 1e-8  # of a site's recruits, in one Krylov solve
_DEAD = 1e-250  # settlers: any fewer are on the way to underflow
ACCURACY = 1e-10
EMPTY = 1e-13  # of a full site: less is what is left of a group that dies out


def _has_converged(steps: list[float], allowed: float) -> bool:
    """Whether the next step would be so small, even if steps shrank no faster than the last did."""
    if len(steps) < 2:
        return False
    before, last = steps[-2:]
    return last < EMPTY or last * max(last / before, _NEWTON_RESIDUAL) < allowed / 2


class SteadySites(NamedTuple):
    recruits: Array  # to each unit of habitat
    settlers: Array  # with the traces at empty sites, which a current can amplify downstream
    error: float  # in any site's recruits


@dataclass(frozen=True, eq=False)
class Metapopulation:
    """B = diag(g/A)·Cᵀ·diag(A). It is never formed, so that all calibrations and species share one matrix."""

    larvae: Connectivity
    anchor: Array  # g
    r0: float

    @property
    def habitat(self) -> Array:
        return self.larvae.habitat

    def settlers(self, eggs: Array) -> Array:
        """B·eggs. Both are for each unit of habitat."""
        return np.asarray(self.anchor / self.habitat * (self.larvae.arriving @ (self.habitat * eggs)))

    @property
    def recruitment(self) -> Recruitment:
        return GROWTH_MODELS["beverton_holt"].recruitment(self.r0)

    def growth(self, potential: Array) -> Root:
        """r0·ρ(B·diag φ): the factor per generation when rare."""
        value, error, elasticities = self.larvae.root(self.anchor * potential)  # the same eigenvalues
        return Root(self.r0 * value, self.r0 * error, elasticities)

    def steady(self, potential: Array, above: Array | None = None, accuracy: float = ACCURACY) -> SteadySites:
        """The largest steady state. `above` is a warm start: the steady recruits where φ was nowhere lower.

        `accuracy` is relative to the fullest site. Raises NotSettled.
        """
        # No site can have more than it would if all were as well seeded as the best.
        best_seeded = float(self.settlers(potential).max())
        is_viable = self.r0 > 1 and self.r0 * best_seeded > 1
        most = (self.r0 - 1 / best_seeded) / (self.r0 - 1) if is_viable else 0.0
        recruits = np.full(len(potential), most)
        if above is not None:  # its empty sites may have had traces
            recruits = np.minimum(np.maximum(above, EMPTY * above.any()), most)
        if most:
            recruits = self._lowered(potential, recruits)
        steps: list[float] = []
        start, steps_left, hops = recruits, _MOST_STEPS, _FIRST_HOPS
        while steps_left:
            checkpoint()
            settlers = self.settlers(potential * recruits)
            following, gains = self._tangent(settlers)
            fullest = float(recruits.max())
            bound = self._error_bound(recruits, following)
            if bound <= accuracy * fullest:
                return SteadySites(following, settlers, accuracy)
            if _has_converged(steps, accuracy * fullest) or (
                np.abs(following - recruits).max() <= _ROUNDING * fullest
            ):
                if len(steps) > _USUAL_STEPS or not self._has_lost_traces(potential, recruits, following):
                    return SteadySites(np.where(following > EMPTY, following, 0), settlers, accuracy)
                steps = [fullest] * _USUAL_STEPS
            is_slow = len(steps) >= _USUAL_STEPS
            if len(steps) == _USUAL_STEPS:  # they may have left the traces under the steady state
                recruits, settlers = start, self.settlers(potential * start)
            before, larvae = recruits, self.larvae
            if is_slow:
                recruits = self._lowered_to_tangent(potential, recruits, settlers)
            else:
                scales = larvae.retained, potential * self.habitat
                residual = max(_NEWTON_RESIDUAL, _LAST_STEP * accuracy * fullest / bound)
                fall = solve(gains, larvae.arriving, *scales, recruits - following, residual)
                recruits = np.maximum(recruits - fall, 0)
            fall = before - recruits
            steps.append(float(np.abs(fall).max()))
            # A current washes a population out from upstream, and a step moves that front only a few sites.
            # Such steps are not counted: each takes a good part of a site's recruits, so they must end.
            if not is_slow or fall.sum() < _FRONT * fullest or fullest < EMPTY:
                steps_left -= 1
            elif larvae.is_thin:
                try:
                    recruits = self._washed_out(potential, recruits, fall > _FRONT * steps[-1], hops)
                    hops = min(2 * hops, len(recruits))
                except NotSettled:
                    hops = max(hops / 4, 1)
            else:
                recruits = self._lowered(potential, recruits)
        raise NotSettled

    def _error_bound(self, recruits: Array, following: Array) -> float:
        """To first order, the most by which any site can be out. It is infinite unless all are well filled.

        The Jacobian J has (I - J)·u = (1 - 1/r0)·u², and (I - J)⁻¹ is non-negative. So where the residual is
        at most ε times that at every site, the error is at most ε·u.
        """
        if following.min() < _NEWTON_RESIDUAL or self.r0 <= 1:
            return np.inf
        return float(
            (np.abs(following - recruits) / following**2).max() * following.max() / (1 - 1 / self.r0)
        )

    def _has_lost_traces(self, potential: Array, recruits: Array, following: Array) -> bool:
        """Whether some sites are under their supply, while some nearly empty site could amplify one."""
        if recruits.max() < EMPTY or not (following > (1 + _LEAST_RESOLVED) * recruits + _DEAD).any():
            return False
        is_faint = following < _NEWTON_RESIDUAL * recruits.max()
        return bool((self.r0 * self.settlers(potential * is_faint)[is_faint] > 1).any())

    def _tangent(self, settlers: Array) -> tuple[Array, Array]:
        """The recruits, and their derivative by the larvae that arrive.

        That is 0 at dead sites, since a long stretch of them would amplify rounding until it overflowed.
        """
        recruits, slopes = self.recruitment.offspring(settlers)
        return recruits, np.where(settlers > _DEAD, slopes * self.anchor / self.habitat, 0)

    def _washed_out(self, potential: Array, recruits: Array, front: np.ndarray, hops: float) -> Array:
        """A step as if the sites within so many links of the front were already empty.

        Raises NotSettled if some of them can sustain themselves, which a trace of settlers brings to light.
        """
        away = scipy.sparse.csgraph.dijkstra(
            self.larvae.matrix, indices=np.flatnonzero(front), unweighted=True, limit=hops, min_only=True
        )
        settlers = self.settlers(potential * recruits)
        emptied = np.isfinite(away) & (settlers > _DEAD)
        return self._lowered_to_tangent(potential, recruits, np.where(emptied, 2 * _DEAD, settlers), emptied)

    def _lowered_to_tangent(
        self, potential: Array, recruits: Array, settlers: Array, seeded: np.ndarray | bool = False
    ) -> Array:
        """Newton's step from these settlers, with no cancelling, so that even traces stay accurate.

        Every tangent lies above a concave map, so its fixed point is above the steady state unless it has a
        negative entry. Then it raises NotSettled.
        """
        following, gains = self._tangent(settlers)
        intercept = (1 - 1 / self.r0) * following**2 + _DEAD * seeded  # f - f'·σ
        larvae, eggs = self.larvae, potential * self.habitat
        if larvae.is_thin:
            above = factorised_solve(scaled(gains, larvae.arriving, eggs), intercept)
            if (above < 0).any():
                raise NotSettled
        else:
            scale = self._scale(potential, recruits)
            above = scale * solve(
                gains / scale, larvae.arriving, larvae.retained, eggs * scale, intercept / scale
            )
            above = np.maximum(above, _LEAST_RESOLVED * recruits)
        return np.minimum(above, recruits)

    def _scale(self, potential: Array, recruits: Array) -> Array:
        """A unit for each site, so that a Krylov method is as accurate at the emptiest as at the fullest.

        It is the recruits, raised wherever rounding has left them far under what their neighbours supply.
        """
        scale = np.maximum(recruits, _DEAD)
        is_live = self.settlers(potential * recruits) > _DEAD
        while True:
            checkpoint()
            supplied, _ = self.recruitment.offspring(self.settlers(potential * scale))
            if not (is_live & (supplied > 2 * scale)).any():
                return scale
            scale = np.where(is_live, np.maximum(scale, supplied), scale)

    def _lowered(self, potential: Array, recruits: Array) -> Array:
        """Nearer to the steady state and still above it, by cheap steps that save Newton's method several."""
        larvae = self.larvae
        scales = self.anchor / self.habitat, potential * self.habitat
        for _ in range(_SWEEPS if is_swept(larvae.arriving) else _PLAIN_STEPS):
            checkpoint()
            before = recruits
            if is_swept(larvae.arriving):
                rows = compressed_rows(larvae.arriving)
                recruits = compiled.site_sweeps.recruit_sweep(
                    *rows, larvae.retained, *scales, self.r0, before
                )
            else:
                recruits, _ = self.recruitment.offspring(self.settlers(potential * before))
            if np.abs(recruits - before).max() < ACCURACY:
                break
        return recruits

    def eggs_by_potential(self, potential: Array, state: SteadySites) -> Array:
        """The derivative of the steady Σ A·φ·u by each site's φ, from one adjoint solve. Raises NotSettled.

        An egg's reproductive value counts itself and its descendants: w = 1 + C·diag(g·f'·φ)·w.
        """
        if not state.recruits.any():
            return np.zeros(len(potential))
        recruits, gains = self._tangent(state.settlers)
        scale = self._scale(potential, recruits)  # far upstream w is huge, so w·scale is solved for
        eggs = potential * self.habitat
        reproductive_value = solve(
            scale, self.larvae.matrix, self.larvae.retained, gains * eggs / scale, scale
        )
        return reproductive_value * self.habitat * (recruits / scale)
