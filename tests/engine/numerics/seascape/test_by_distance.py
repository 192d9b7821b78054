"""The kernel's mean over two sites, against closed forms, plain quadrature, and the Networks tab."""

import math
from itertools import pairwise

import numpy as np
import pytest
import scipy

from engine import Session, run
from engine.base.arrays import Rings
from engine.numerics.seascape import by_distance
from engine.numerics.seascape.by_distance import connectivity_by_distance
from engine.numerics.seascape.layout import Layout
from engine.species import kernels
from engine.species.kernels import KERNELS, Cauchy, Gaussian, Laplace

NO_LAND = Rings.of([])
STILL = (0.0, 0.0)
EVERY_KERNEL = [kind(kind.shapes.default if kind.shapes else 0.0) for kind in KERNELS.values()]
EXTREMES = [kernels.Gamma(0.1), kernels.Weibull(8), kernels.LogNormal(4), kernels.ExponentialPower(0.2)]


def layout(places, cell=None, radii=None, land=NO_LAND):
    x, y = np.array(places, float).T
    return Layout(x, y, np.full(len(x), cell**2) if cell else math.pi * np.array(radii) ** 2, cell, land)


def means(sites, kernel, distance, drift=STILL):
    matrix = connectivity_by_distance(sites, np.ones(len(sites.x)), kernel, distance, drift)
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def density(kernel, distance, drift, x, y):
    """The definition."""
    if isinstance(kernel, Laplace):
        rate = math.sqrt(math.hypot(*drift) ** 2 / (4 * distance**4) + 1 / distance**2)
        exponent = (drift[0] * x + drift[1] * y) / (2 * distance**2) - rate * np.hypot(x, y)
        return np.exp(exponent) / (2 * rate * distance**2)
    return kernel.density(np.hypot(x - drift[0], y - drift[1]) / distance) / distance


def graded(corners, peak, panels=8):
    """Gauss nodes and weights between the corners, which crowd toward the peak."""
    low, high = min(corners), max(corners)
    closing_in = peak + (high - low) * np.outer([-1, 1], 0.3 ** np.arange(1, 12)).ravel()
    edges = np.unique(np.clip([*corners, peak, *closing_in, *np.linspace(low, high, panels + 1)], low, high))
    edges = edges[np.diff(edges, prepend=-np.inf) > 1e-12]
    nodes, weights = np.polynomial.legendre.leggauss(6)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def floor(kernel):
    """Errors as a share of the largest mean. The table of ln k is coarse where k falls to 0 at a rim."""
    return 1e-6 if math.isinf(kernel.radius) else 2e-5


def peak_of(kernel, drift):
    return np.zeros(2) if isinstance(kernel, Laplace) else np.array(drift)


def mean_over_squares(kernel, distance, drift, step, cell, panels=8):
    panels = panels if math.isinf(kernel.radius) else 48
    (x, by_x), (y, by_y) = (graded([-cell, 0, cell], at, panels) for at in peak_of(kernel, drift) - step)
    values = density(kernel, distance, drift, step[0] + x[:, None], step[1] + y)
    return by_x * (cell - abs(x)) @ values @ (by_y * (cell - abs(y))) / cell**4


def mean_over_discs(kernel, distance, drift, step, a, b):
    panels = 16 if math.isinf(kernel.radius) else 48
    peak = complex(*(peak_of(kernel, drift) - step))
    r, by_r = graded([0, abs(a - b), a + b], abs(peak), panels)
    toward = np.angle(peak)
    angle, by_angle = graded([toward - math.pi, toward + math.pi], toward, panels)
    halves = [np.arccos(np.clip((r**2 + p**2 - q**2) / (2 * r * p), -1, 1)) for p, q in ((a, b), (b, a))]
    lens = sum(p**2 * (half - np.sin(2 * half) / 2) for p, half in zip((a, b), halves, strict=True))
    x, y = step[0] + np.outer(r, np.cos(angle)), step[1] + np.outer(r, np.sin(angle))
    return by_r * r * lens @ density(kernel, distance, drift, x, y) @ by_angle / (math.pi * a * b) ** 2


@pytest.mark.parametrize("kernel", EVERY_KERNEL + EXTREMES, ids=repr)
@pytest.mark.parametrize(("distance", "drift"), [(1.5, STILL), (7.0, (3.0, -1.3))])
def test_means_over_squares_match_plain_quadrature(kernel, distance, drift):
    steps = 2.0 * np.array([(0, 0), (1, 0), (1, -1), (-2, 1), (4, 3), (0, -9), (50, 20), (0.3, 1.7)])
    expected = [mean_over_squares(kernel, distance, drift, step, 2.0) for step in steps]
    found = means(layout(steps, cell=2.0), kernel, distance, drift)[0]
    assert found == pytest.approx(expected, rel=1e-4, abs=floor(kernel) * max(expected))


@pytest.mark.parametrize("kernel", EVERY_KERNEL + EXTREMES, ids=repr)
@pytest.mark.parametrize(("distance", "drift"), [(1.5, STILL), (7.0, (3.0, -1.3))])
def test_means_over_discs_match_plain_quadrature(kernel, distance, drift):
    steps = np.array([(0, 0), (0.5, 0.2), (2, -1), (-4, 1), (8, 6), (0, -20), (90, 40)])
    radii = [1.0, 2.5, 1.3, 0.1, 1.0, 0.6, 2.0]
    expected = [
        mean_over_discs(kernel, distance, drift, step, 1.0, radius)
        for step, radius in zip(steps, radii, strict=True)
    ]
    found = means(layout(steps, radii=radii), kernel, distance, drift)[0]
    assert found == pytest.approx(expected, rel=1e-4, abs=floor(kernel) * max(expected))


def test_a_plume_narrower_than_a_cell_is_resolved():
    steps, drift = np.array([(0, 0), (1, 0), (1, 1), (3, 1), (12, 5), (-1, 0)], float), (9.0, 4.0)
    expected = [mean_over_squares(Laplace(), 0.2, drift, step, 1.0, panels=60) for step in steps]
    found = means(layout(steps, cell=1.0), Laplace(), 0.2, drift)[0]
    assert found == pytest.approx(expected, rel=1e-4, abs=1e-6 * max(expected))


@pytest.mark.parametrize("distance", [0.01, 0.4, 3.0, 500.0])
@pytest.mark.parametrize("current", [0, 1])
def test_a_gaussian_between_squares_is_the_product_of_two_closed_forms(distance, current):
    places = np.array([(x, y) for x in range(14) for y in range(9)], float)
    habitat, drift = np.linspace(1, 3, len(places)), (0.7 * current * distance, -0.2 * current * distance)
    sd = distance * math.sqrt(math.pi / 2)

    def along(axis):
        z = (places[:, axis] - places[:, axis, None] - drift[axis] + np.array([-1, 0, 1])[:, None, None]) / sd
        twice_integrated = sd * (z * scipy.special.ndtr(z) + np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi))
        return twice_integrated[0] - 2 * twice_integrated[1] + twice_integrated[2]

    expected = math.pi * distance * along(0) * along(1) * habitat
    found = connectivity_by_distance(layout(places, cell=1.0), habitat, Gaussian(), distance, drift)
    found = found if isinstance(found, np.ndarray) else found.toarray()
    np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-7 * expected.max())


def test_a_site_far_wider_than_the_kernel_or_with_no_area_has_a_finite_mean():
    found = means(layout([(0, 0), (5000, 0)], radii=[1000.0, 0.0]), Laplace(), 0.01)
    assert np.diag(found) == pytest.approx([0.01 / 1000**2, 1 / (2 * 0.01)], rel=2e-4)


@pytest.mark.parametrize("drift", [STILL, (3.0, 0.0)])
def test_a_short_kernel_gives_a_sparse_matrix_that_leaves_out_nothing_that_counts(monkeypatch, drift):
    sites = layout([(x, y) for x in range(0, 1200, 2) for y in (0, 2)], cell=2.0)
    habitat = np.ones(len(sites.x))
    sparse = connectivity_by_distance(sites, habitat, Laplace(), 1.0, drift)
    assert scipy.sparse.issparse(sparse)
    assert isinstance(connectivity_by_distance(sites, habitat, Cauchy(), 1.0, drift, exact=True), np.ndarray)
    monkeypatch.setattr(by_distance, "_TAIL", 0.0)
    whole = connectivity_by_distance(sites, habitat, Laplace(), 1.0, drift, exact=True)
    assert 0 < np.abs(whole - sparse).sum(axis=0).max() < 1e-10 * whole[0, 0]


def test_steps_on_the_globe_follow_great_circles_across_the_date_line():
    degrees = np.array([(179.0, 60.0), (-179.0, 60.0), (179.0, 61.0), (-100.0, -20.0)])
    sites = Layout(np.zeros(4), np.zeros(4), np.full(4, 1e-4), None, NO_LAND, degrees)
    east, north = np.radians(degrees).T
    cosines = np.sin(north[0]) * np.sin(north) + np.cos(north[0]) * np.cos(north) * np.cos(east - east[0])
    lengths = 6371.0088 * np.arccos(np.minimum(cosines, 1))
    assert means(sites, Cauchy(), 100.0)[0] == pytest.approx(density(Cauchy(), 100.0, STILL, lengths, 0))
    drift = (60.0, -25.0)
    expected = density(Gaussian(), 100.0, drift, np.array([lengths[1], 0]), np.array([0, lengths[2]]))
    assert means(sites, Gaussian(), 100.0, drift)[0, 1:3] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("cell", "rel"), [(None, 1e-4), (1.0, 5e-3)])
@pytest.mark.parametrize("kernel", [Laplace(), Gaussian(), kernels.FatTailed()], ids=repr)
@pytest.mark.parametrize("half_length", [1.0, 20.0])
def test_a_step_round_land_keeps_its_direction_and_takes_the_length_by_sea(kernel, cell, rel, half_length):
    wall = Rings.of([[(0.9, -half_length), (1.1, -half_length), (1.1, half_length), (0.9, half_length)]])
    sites = layout([(0, 0), (2, 0)], cell, [0.5, 0.5], wall)
    length, drift, distance = 2 * math.hypot(0.9, half_length) + 0.2, (1.0, 0.5), 2 * half_length
    found = means(sites, kernel, distance, drift)
    for pair, step in (((0, 1), np.array([length, 0])), ((1, 0), np.array([-length, 0]))):
        if cell:
            expected = mean_over_squares(kernel, distance, drift, step, cell)
        else:
            expected = mean_over_discs(kernel, distance, drift, step, 0.5, 0.5)
        assert found[pair] == pytest.approx(expected, rel=rel)


@pytest.mark.parametrize(
    ("dispersal", "drift"),
    [
        ({"kernel": "laplace"}, 0.0),
        ({"kernel": "laplace"}, 12.0),
        ({"kernel": "gaussian"}, -6.0),
        ({"kernel": "cosine"}, 4.0),
        ({"kernel": "cauchy"}, 5.0),
        ({"kernel": "gamma", "shape": 2.5}, 3.0),
        ({"kernel": "fat_tailed"}, 0.0),
    ],
)
def test_a_thin_strip_gives_the_growth_rate_of_the_networks_tab(dispersal, drift):
    species = {"growth": {"r0": 4.0}, "dispersal": {"distance": 10.0, **dispersal}}
    coast = {"habitat": [[0, 40]], "reserves": [[5, 12], [25, 30]], "outside_harvest": 0.7, "drift": drift}
    session = Session.from_dict({"species": species, "network": {"layout": "coast", **coast}})
    network = run(session)["network"].results
    expected = 4.0 * network["growth_rate"].value / network["growth_rate_unfished"].value

    along = np.array([(low + high) / 2 for low, high in pairwise(np.linspace(0, 40, 401))])
    protected = ((along > 5) & (along < 12)) | ((along > 25) & (along < 30))
    sites = {"habitat": np.ones(400), "area": np.full(400, 0.005), "protection": protected * 1.0}
    sites |= {"x": 0.6 * along, "y": -0.8 * along}
    seascape = {"sites": sites, "harvest": 0.7, "drift": [0.6 * drift, -0.8 * drift]}
    found = run(Session.from_dict({"species": species, "seascape": seascape}))["seascape"].results
    infinite_peak = dispersal["kernel"] == "fat_tailed"
    assert found["growth_rate"].value == pytest.approx(expected, rel=3e-3 if infinite_peak else 1e-4)
