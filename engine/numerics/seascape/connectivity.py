"""A connectivity matrix between sites, and the factor that anchors r0 to it."""

from dataclasses import dataclass

import numpy as np
import scipy

from engine.base import Array
from engine.base.caching import shared_property
from engine.numerics.seascape import SiteMatrix
from engine.numerics.seascape.linear import is_thin
from engine.numerics.seascape.perron_root import TRUSTED, Groups, Root
from engine.numerics.tools.settling import NotSettled


@dataclass(frozen=True, eq=False)
class Connectivity:
    matrix: SiteMatrix  # C[i, j] is the share of larvae from site i that arrive at site j
    habitat: Array  # A, all above 0

    @shared_property
    def arriving(self) -> SiteMatrix:
        """Cᵀ, with row = to."""
        return self.matrix.T.tocsr() if scipy.sparse.issparse(self.matrix) else self.matrix.T

    @shared_property
    def retained(self) -> Array:
        """The diagonal of C."""
        return np.array(self.matrix.diagonal(), float)

    @shared_property
    def is_thin(self) -> bool:
        return is_thin(self.matrix)

    @shared_property
    def _groups(self) -> Groups:
        return Groups(self.matrix)

    @shared_property
    def _own_root(self) -> Root:
        return self._groups.root(np.ones(len(self.habitat)))

    def root(self, weights: Array) -> Root:
        """ρ(C·diag(weights)). Raises NotSettled."""
        if np.ptp(weights) > 0:
            return self._groups.root(weights)
        value, error, elasticities = self._own_root
        return Root(float(weights[0]) * value, float(weights[0]) * error, elasticities)

    def anchor(self, calibration: str) -> Array:
        """g, which turns the larvae that arrive at each site into settlers, or 0 where it would be infinite.

        It is 1/ρ(C) for "seascape", A_j/Σ_i C[i, j]·A_i for "site", and 1 for "none".
        Raises NotSettled.
        """
        if calibration == "site":
            arrivals = self.matrix.T @ self.habitat
            reached = arrivals > 1e-150 * self.habitat
            return np.divide(self.habitat, arrivals, out=np.zeros_like(arrivals), where=reached)
        if calibration == "seascape":
            radius, error, _ = self._own_root
            if error > TRUSTED * radius:  # every result would carry it unseen
                raise NotSettled
            return np.full(len(self.habitat), 1 / radius if radius > 1e-150 else 0.0)
        return np.ones(len(self.habitat))
