"""Juveniles and adults that swim, on half of a symmetric coast: the reserve, then the fished part.

The equations are in `reaction_diffusion.stock`. A `state` is [node, stage]: the density over its patch's
scale, which makes it continuous at the edge. Linear elements with lumped mass give a block-tridiagonal system
of 2×2 blocks. `cells` is the number in each half of a patch.
"""

import math

import numpy as np

from engine.base import Array
from engine.numerics.compiled.jit import jit
from engine.numerics.compiled.records import HalfCoast, Linearisation

U, V = 0, 1  # the stages: juveniles and adults

_BISECTED = 1e-14  # relative: near rounding, since extrapolation magnifies the error
_CONVERGED = 1e-9  # a relative Newton step whose square is below rounding
_STALLED = 1e-6  # a step this small that no longer shrinks is rounding
_DEEPEST_CUT = 0.1  # the least share of a density that one step leaves, so that it stays positive
_CALM = 0.6  # after a relative change under this, the time step may lengthen
_SHIFT_DECAY = 0.7  # gently, so that the state stays near the true path
_NEAR_STEADY = 1e-7  # a relative change from which plain Newton steps are safe
_NO_SHIFT = 1e-12  # per year: far under any rate that can be entered
_STEPS_FROM_NEARBY = 12  # a good start converges in about four
_STEPS_FROM_ABOVE = 100  # room to halve all the way down to a stock that barely persists
_STEPS_THROUGH_TIME = 2100  # the last resort, which is slow but sure
_NOBODY = 1e-250  # smaller densities become 0, before subnormal numbers slow the arithmetic


@jit
def widths_of(coast: HalfCoast, cells: int) -> Array:
    """Cells that grow geometrically from both ends of each patch, starting at the scale of its layer."""
    widths = np.empty(2 * cells * coast.patch_count)
    for p in range(coast.patch_count):
        patch = coast.patches[p]
        rate = math.log1p(patch.length / 2 / patch.boundary_layer) / cells
        width = patch.boundary_layer * math.expm1(rate)
        for i in range(cells):
            widths[2 * cells * p + i] = widths[2 * cells * (p + 1) - 1 - i] = width
            width *= math.exp(rate)
    return widths


@jit
def _room_for(nodes: int) -> Linearisation:
    return Linearisation(
        np.empty((nodes, 2)),
        np.empty((nodes, 2)),
        np.empty((nodes, 2, 2)),
        np.empty((nodes, 2)),
        np.empty((nodes, 2, 2)),
    )


@jit
def _assemble(coast: HalfCoast, widths: Array, state: Array, system: Linearisation) -> None:
    """Fill `system` for this state, cell by cell."""
    mass, rate, jacobian, conductance, _ = system
    for node in range(len(state)):
        for stage in range(2):
            mass[node, stage] = rate[node, stage] = conductance[node, stage] = 0.0
            jacobian[node, stage, U] = jacobian[node, stage, V] = 0.0
    per_patch = len(widths) // coast.patch_count
    for p in range(coast.patch_count):
        patch = coast.patches[p]
        for i in range(p * per_patch, (p + 1) * per_patch):
            conductance[i, U] = patch.juvenile_diffusion * patch.juvenile_scale / widths[i]
            conductance[i, V] = patch.adult_diffusion * patch.adult_scale / widths[i]
            for stage in range(2):
                flow = conductance[i, stage] * (state[i + 1, stage] - state[i, stage])
                rate[i, stage] += flow
                rate[i + 1, stage] -= flow
            half = widths[i] / 2
            mass_u = half * patch.juvenile_scale
            mass_v = half * patch.adult_scale
            for node in range(i, i + 2):
                u = patch.juvenile_scale * state[node, U]
                v = patch.adult_scale * state[node, V]
                uncrowded = 1 / (1 + patch.crowding * (u + v))
                births = patch.fecundity * uncrowded  # per adult
                competition = births * v * uncrowded * patch.crowding  # births lost for each fish more
                mass[node, U] += mass_u
                mass[node, V] += mass_v
                rate[node, U] += half * (births * v - patch.juvenile_loss * u)
                rate[node, V] += half * (patch.maturation * u - patch.adult_loss * v)
                jacobian[node, U, U] -= mass_u * (competition + patch.juvenile_loss)
                jacobian[node, U, V] += mass_v * (births - competition)
                jacobian[node, V, U] += mass_u * patch.maturation
                jacobian[node, V, V] -= mass_v * patch.adult_loss


@jit
def _solve(system: Linearisation, hostile: bool, shift: float, right: Array, x: Array) -> None:
    """Solve (shift · mass - the whole Jacobian) x = right, by block elimination (the Thomas algorithm)."""
    mass, _, jacobian, conductance, multipliers = system
    free = len(x) - 1 if hostile else len(x)
    # What the nodes before add to this one, kept apart from the conductances so that nothing cancels.
    carried_a = carried_b = carried_c = carried_d = 0.0
    carried_u = carried_v = 0.0
    for i in range(free):
        # This node's block is [[a + link_u, b], [c, d + link_v]].
        a = shift * mass[i, U] - jacobian[i, U, U] + carried_a
        b = carried_b - jacobian[i, U, V]
        c = carried_c - jacobian[i, V, U]
        d = shift * mass[i, V] - jacobian[i, V, V] + carried_d
        link_u = conductance[i, U]
        link_v = conductance[i, V]
        over_determinant = 1 / ((a + link_u) * (d + link_v) - b * c)
        inverse_a = (d + link_v) * over_determinant
        inverse_b = -b * over_determinant
        inverse_c = -c * over_determinant
        inverse_d = (a + link_u) * over_determinant
        multipliers[i, U, U] = inverse_a * link_u
        multipliers[i, U, V] = inverse_b * link_v
        multipliers[i, V, U] = inverse_c * link_u
        multipliers[i, V, V] = inverse_d * link_v
        carried_a = link_u * (a * (d + link_v) - b * c) * over_determinant
        carried_b = link_u * link_v * b * over_determinant
        carried_c = link_u * link_v * c * over_determinant
        carried_d = link_v * (d * (a + link_u) - b * c) * over_determinant
        right_u = right[i, U] + carried_u
        right_v = right[i, V] + carried_v
        x[i, U] = u = inverse_a * right_u + inverse_b * right_v
        x[i, V] = v = inverse_c * right_u + inverse_d * right_v
        carried_u = link_u * u
        carried_v = link_v * v
    for i in range(free, len(x)):
        x[i, U] = x[i, V] = 0.0
    for i in range(free - 2, -1, -1):
        x[i, U] += multipliers[i, U, U] * x[i + 1, U] + multipliers[i, U, V] * x[i + 1, V]
        x[i, V] += multipliers[i, V, U] * x[i + 1, U] + multipliers[i, V, V] * x[i + 1, V]


@jit
def _fastest(coast: HalfCoast) -> float:
    """A positive rate that no population's growth can reach."""
    fecundity = maturation = 0.0
    for patch in coast.patches:
        fecundity = max(fecundity, patch.fecundity)
        maturation = max(maturation, patch.maturation)
    return fecundity + maturation + 1e-9


@jit
def _is_above(system: Linearisation, hostile: bool, shift: float, spare: Array) -> bool:
    """Whether the shift is above the dominant eigenvalue: only then does a positive source give
    a positive solution. This holds however weakly the patches are joined."""
    _solve(system, hostile, shift, system.mass, spare)
    for i in range(len(spare) - 1 if hostile else len(spare)):  # noqa: SIM110 (numba has no generators here)
        if not (spare[i, U] > 0 and spare[i, V] > 0):
            return False
    return True


@jit
def eigenvalue(coast: HalfCoast, cells: int, state: Array) -> float:
    """The dominant eigenvalue of the system linearised at `state`, by bisection."""
    system = _room_for(len(state))
    spare = np.empty((len(state), 2))
    _assemble(coast, widths_of(coast, cells), state, system)
    low, high = -1.0, _fastest(coast)
    while _is_above(system, coast.hostile, low, spare):
        low, high = 4 * low, low
    while high - low > _BISECTED * (1 + abs(high)):
        middle = (low + high) / 2
        if _is_above(system, coast.hostile, middle, spare):
            high = middle
        else:
            low = middle
    return (low + high) / 2


@jit
def _newton(
    coast: HalfCoast, widths: Array, system: Linearisation, state: Array, shift: float, steps: int
) -> bool:
    """With a positive `shift`, it starts as implicit time steps that lengthen into Newton's method.
    It stays positive, and its test is relative, so it cannot converge to the zero state."""
    step = np.empty((len(state), 2))
    mass = system.mass
    last = np.inf
    for _ in range(steps):
        _assemble(coast, widths, state, system)
        _solve(system, coast.hostile, shift, system.rate, step)
        change = 0.0
        for stage in range(2):
            moved = total = 0.0
            for i in range(len(state)):
                moved += mass[i, stage] * abs(step[i, stage])
                total += mass[i, stage] * state[i, stage]
                state[i, stage] = max(state[i, stage] + step[i, stage], _DEEPEST_CUT * state[i, stage])
            change = change + moved / total
        if not change < np.inf:
            return False
        if shift == 0 and (change < _CONVERGED or last <= change < _STALLED):
            return True
        last = change
        if change < _NEAR_STEADY or shift < _NO_SHIFT:
            shift = 0.0
        elif change < _CALM:
            shift *= _SHIFT_DECAY
    return False


@jit
def _overcrowd(coast: HalfCoast, state: Array) -> None:
    """Fill `state` with more of both stages than any place could hold by itself."""
    juveniles = adults = 0.0
    for patch in coast.patches:
        juveniles = max(juveniles, patch.fecundity / patch.juvenile_loss)
    for patch in coast.patches:
        adults = max(adults, juveniles * patch.maturation / patch.adult_loss)
    per_patch = (len(state) - 1) // coast.patch_count
    for i in range(len(state)):
        patch = coast.patches[max(i - 1, 0) // per_patch]
        state[i, U] = juveniles / min(patch.juvenile_scale, 1.0)
        state[i, V] = adults / min(patch.adult_scale, 1.0)
    if coast.hostile:
        state[len(state) - 1, U] = state[len(state) - 1, V] = 0.0


@jit
def _adults_in(coast: HalfCoast, p: int, cells: int, widths: Array, state: Array) -> float:
    """The total in patch p, by the trapezium rule."""
    if p >= coast.patch_count:
        return 0.0
    total = 0.0
    for i in range(2 * cells * p, 2 * cells * (p + 1)):
        total += widths[i] * (state[i, V] + state[i + 1, V]) / 2
    return total * coast.patches[p].adult_scale


@jit
def steady(coast: HalfCoast, cells: int, state: Array) -> tuple[float, float]:
    """Replace `state` by the steady state, continuing from it if it is positive.

    Gives the adults in the inner and outer patch: 0 if the stock dies out, and NaN if the solver fails.
    """
    widths = widths_of(coast, cells)
    system = _room_for(len(state))
    spare = np.zeros((len(state), 2))
    _assemble(coast, widths, spare, system)
    if _is_above(system, coast.hostile, 0.0, spare):
        state[:] = 0.0
        return 0.0, 0.0
    is_solved = state[0, V] > 0 and _newton(coast, widths, system, state, 0.0, _STEPS_FROM_NEARBY)
    for shift, steps in ((0.0, _STEPS_FROM_ABOVE), (_fastest(coast), _STEPS_THROUGH_TIME)):
        if not is_solved:
            _overcrowd(coast, state)
            is_solved = _newton(coast, widths, system, state, shift, steps)
    if not is_solved:
        state[:] = 0.0
        return np.nan, np.nan if coast.patch_count > 1 else 0.0
    return _adults_in(coast, 0, cells, widths, state), _adults_in(coast, 1, cells, widths, state)


@jit
def outer_adults(coast: HalfCoast, cells: int, coarse: Array, fine: Array) -> tuple[float, float]:
    """`steady` with these cells and with twice as many: the adults in the outermost patch on each grid.

    A call from Python costs as much as a solve on so few cells. The "Yield map" benchmark pays for saving
    one.
    """
    outermost = coast.patch_count - 1
    return steady(coast, cells, coarse)[outermost], steady(coast, 2 * cells, fine)[outermost]


@jit
def advance(coast: HalfCoast, cells: int, state: Array, time: float, steps: int) -> None:
    """Follow `state` through time by linearly implicit Euler steps."""
    widths = widths_of(coast, cells)
    system = _room_for(len(state))
    step = np.empty((len(state), 2))
    for _ in range(steps):
        _assemble(coast, widths, state, system)
        _solve(system, coast.hostile, steps / time, system.rate, step)
        for i in range(len(state)):
            for stage in range(2):
                moved = state[i, stage] + step[i, stage]
                state[i, stage] = moved if moved > _NOBODY else 0.0
