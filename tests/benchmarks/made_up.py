"""Made-up seas of the sizes that users bring."""

import numpy as np
import scipy

from engine import Session

FISH = {"mortality": 0.2, "maturity": 4, "first_capture": 4, "max_age": 30, "growth_k": 0.12}


def coast(sites=135, stocks=1, **more):
    """Sites along a coast, each linked to all the others by an ocean model that differs by species."""
    random = np.random.default_rng(1)
    places = np.c_[np.arange(sites) * 5.0, random.normal(0, 10, sites)]
    apart = scipy.spatial.distance.cdist(places, places)
    each = [
        {
            "species": {"growth": {"r0": 4}, "life": FISH | {"mortality": 0.2 - 0.03 * stock}},
            "connectivity": 0.01 * random.lognormal(0, 0.7, apart.shape) * np.exp(-apart / (60 + 30 * stock)),
        }
        for stock in range(stocks)
    ]
    columns = {"x": places[:, 0], "y": places[:, 1], "habitat": random.lognormal(0, 1.2, sites)}
    return Session.from_dict({"seascape": {"sites": columns, "stocks": each, "harvest": 0.2} | more})


def reefs(count=3776, links_each=20, **more):
    """Reefs in clusters, each linked to its nearest few."""
    random = np.random.default_rng(1)
    places = random.uniform(0, 1000, (60, 2))[random.integers(0, 60, count)] + random.normal(
        0, 25, (count, 2)
    )
    lengths, nearest = scipy.spatial.cKDTree(places).query(places, links_each)
    shares = random.lognormal(-5, 1, lengths.shape) * np.exp(-lengths / 20)
    starts = links_each * np.arange(count + 1)
    seascape = {
        "sites": {"x": places[:, 0], "y": places[:, 1], "habitat": random.lognormal(0, 1, count)},
        "connectivity": scipy.sparse.csr_array((shares.ravel(), nearest.ravel(), starts)),
        "harvest": 0.7,
    }
    return Session.from_dict({"species": {"growth": {"r0": 4}}, "seascape": seascape | more})


def grid(cells=2700, stocks=1, reserves=57, **more):
    """Cells of 1 km in a belt off a winding shore, with square reserves.

    Each species has its own dispersal.
    """
    random = np.random.default_rng(1)
    width = round((cells / 15) ** 0.5)

    def shore(x):
        return 12 * np.sin(x / 14) + 2 * np.sin(x / 2.5)

    x, offshore = np.divmod(np.arange(cells), width)
    places = np.c_[x, np.ceil(shore(x)) + 1 + offshore].astype(float)
    along = np.linspace(-5, x.max() + 5, 680)
    land = np.r_[np.c_[along, shore(along)], [[along[-1], -40], [along[0], -40]]]
    box = 0.01 * cells**0.5 * np.array([[-3, -3], [3, -3], [3, 3], [-3, 3]])
    seascape = {
        "sites": {"x": places[:, 0], "y": places[:, 1], "cell": 1, "habitat": random.uniform(0.1, 1, cells)},
        "land": [land],
        "reserves": [{"shape": [middle + box]} for middle in random.choice(places, reserves, replace=False)],
        "stocks": [
            {"species": {"growth": {"r0": 4}, "dispersal": {"distance": 8 + 3 * stock}, "life": FISH}}
            for stock in range(stocks)
        ],
    }
    return Session.from_dict({"seascape": seascape | more})


def islands(count=16, reserves=40):
    """Reefs 3 km wide round islands, on cells of 1 km, for four species that drift from 3 to 120 km."""
    random = np.random.default_rng(1)
    side = int(np.ceil(count**0.5))
    middles = 45.0 * np.c_[np.divmod(np.arange(count), side)] + random.uniform(-6, 6, (count, 2))
    radii = random.uniform(5, 12, count)
    lattice = np.mgrid[-25 : 45 * side, -25 : 45 * side].reshape(2, -1).T + 0.5
    offshore = (scipy.spatial.distance.cdist(lattice, middles) - radii).min(axis=1)
    x, y = (places := lattice[(offshore > 0) & (offshore < 3)]).T
    turns = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    circle, square = np.c_[np.cos(turns), np.sin(turns)], np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    lives = [FISH | {"home_range": home_range} for home_range in (0, 1, 0.3, 0)]
    seascape = {
        "sites": {"x": x, "y": y, "cell": 1, "habitat": random.uniform(0.2, 1, len(x))},
        "land": [middle + radius * circle for middle, radius in zip(middles, radii, strict=True)],
        "reserves": [
            {"shape": [at + random.uniform(1, 3) * square]} for at in random.choice(places, reserves)
        ],
        "stocks": [
            {"harvest": 0.13, "species": {"growth": {"r0": 5}, "dispersal": {"distance": far}, "life": life}}
            for far, life in zip((3, 12, 40, 120), lives, strict=True)
        ],
    }
    return Session.from_dict({"seascape": seascape | {"years": 50, "calibration": "site"}})


def ocean(count=50_000, links_each=400, **more):
    """Sites on a square lattice, each linked to the block around it. A fifth are protected, in stripes."""
    random = np.random.default_rng(1)
    side, reach = int(np.ceil(count**0.5)), round(links_each**0.5)
    sites = np.arange(count, dtype=np.int32)
    north, east = np.divmod(np.arange(reach**2, dtype=np.int32), reach) - np.int32(reach // 2)
    to = (sites[:, None] + north * side + east) % count
    shares = random.random(to.shape)
    shares *= np.exp(-np.hypot(north, east) / 4) / links_each
    y, x = np.divmod(sites, side)
    seascape = {
        "sites": {
            "x": 2.0 * x,
            "y": 2.0 * y,
            "habitat": random.lognormal(0, 1, count),
            "protection": 1.0 * (x % 25 < 5),
        },
        "connectivity": scipy.sparse.csr_array(
            (shares.ravel(), to.ravel(), reach**2 * np.arange(count + 1, dtype=np.int32))
        ),
    }
    return Session.from_dict({"species": {"growth": {"r0": 4}, "life": FISH}, "seascape": seascape | more})
