"""Keeping large results for reuse, within a budget of memory."""

import weakref
from collections.abc import Callable, Collection
from typing import Any, Protocol

from engine.base.caching import Kept

MOST_BYTES = 2e9  # of the matrices in memory at once
_USUAL_BYTES = 320e6  # past this, those that are not in use are forgotten
_LINGERING_BYTES = 50e6  # of forgotten matrices, that other caches may go on holding


class Sized(Protocol):
    """The key of a matrix that knows its size before it is made."""

    def __hash__(self) -> int: ...

    @property
    def size_in_bytes(self) -> float: ...


class Matrices(Kept):
    """Forgets what was used longest ago, and does so before the new matrices are made.

    Each value has its array as `matrix`.
    """

    def __init__(self, usual_bytes: float, most_bytes: float, lingering_bytes: float) -> None:
        super().__init__()
        self._usual, self._most, self._may_linger = usual_bytes, most_bytes, lingering_bytes
        self._holders: list[Callable[[], None]] = []
        self._forgotten: list[tuple[weakref.ref[Any], float]] = []

    def held_by(self, clear: Callable[[], None]) -> None:
        """Names another cache that keeps matrices alive, by the function that empties it."""
        self._holders.append(clear)

    def make_room(self, wanted: Collection[Sized]) -> None:
        """For all the matrices of one seascape.

        Far larger ones go only if they must, or else a map's coarser grid would push out the map.
        """
        with self._lock:
            if all(key in self._entries for key in wanted):
                return
            spare: list[Any] = [key for key in self._entries if key not in wanted]
            total = sum(key.size_in_bytes for key in {*spare, *wanted})
            far_larger = 2 * max(key.size_in_bytes for key in wanted)
            for key in sorted(spare, key=lambda one: one.size_in_bytes > far_larger):
                if total > (self._most if key.size_in_bytes > far_larger else self._usual):
                    self._forgotten.append((weakref.ref(self._entries.pop(key).matrix), key.size_in_bytes))
                    total -= key.size_in_bytes
            self._forgotten = [(matrix, size) for matrix, size in self._forgotten if matrix() is not None]
            if sum(size for _, size in self._forgotten) <= self._may_linger:
                return
            self._forgotten.clear()
        for clear in self._holders:
            clear()


MATRICES = Matrices(_USUAL_BYTES, MOST_BYTES, _LINGERING_BYTES)
