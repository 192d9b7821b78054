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
