"""A grid of about 3,000 sites along a real shore: the ways round land, and what each later change costs."""

import time
from dataclasses import replace

import numpy as np
import shapely
from timing import best_of

from engine.maps.coordinates import Box
from engine.maps.projection import Plane
from engine.maps.shapes import rings_of
from engine.maps.world import land_in
from engine.numerics.seascape.by_distance import connectivity_by_distance
from engine.numerics.seascape.layout import Layout
from engine.species.kernels import Laplace
from engine.warm_up import warm_up, warm_up_the_rest

SITES = 3000
PAINTED = 10
PLACES = {
    "Southern California": Box(-121, 32.3, -117, 34.8),
    "Central Philippines": Box(121, 8.5, 126.5, 13.5),
    "Western Norway": Box(4, 59, 11, 64),
}


def grid_along(land):
    """Cells whose centres are at sea, and within two cells of the shore."""
    west, south, east, north = land.bounds
    cell = np.sqrt(2 * land.length / SITES)
    for _ in range(4):
        x, y = (
            one.ravel() for one in np.meshgrid(np.arange(west, east, cell), np.arange(south, north, cell))
        )
        band = land.simplify(cell / 10).buffer(2 * cell, quad_segs=2)
        shapely.prepare([land, band])
        near = shapely.contains_xy(band, x, y) & ~shapely.intersects_xy(land, x, y)
        layout = Layout(x[near], y[near], np.full(near.sum(), cell**2), cell, rings_of(land))
        cell *= (near.sum() / SITES) ** 0.8
    return layout


def on_plane(box):
    plane = Plane((box.west + box.east) / 2, (box.south + box.north) / 2)
    return shapely.make_valid(shapely.transform(land_in(box), plane.to_km))


def matrix(layout, distance=20.0, drift=(0.0, 0.0)):
    return connectivity_by_distance(layout, layout.areas, Laplace(), distance, drift)


def seconds(work):
    """With what is remembered left as it is."""
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def report(name, whole):
    fewer = replace(whole, x=whole.x[PAINTED:], y=whole.y[PAINTED:], areas=whole.areas[PAINTED:])
    ready = best_of(1, lambda: matrix(fewer))[0]
    dragged = seconds(lambda: matrix(fewer, 30.0, (5.0, 2.0)))
    painted = seconds(lambda: matrix(whole))
    print(
        f"{name:21}{len(whole.x):5} sites, {len(whole.land.points):6} points of shore   "
        f"ready in {ready:4.1f} s   new drift {1000 * dragged:4.0f} ms   "
        f"{PAINTED} more cells {1000 * painted:4.0f} ms",
        flush=True,
    )


def run():
    warm_up()
    warm_up_the_rest()
    for name, box in PLACES.items():
        report(name, grid_along(on_plane(box)))
