"""Keeping large results for reuse, within a budget of memory."""

import threading
import weakref
from collections.abc import Callable, Collection, Hashable
from functools import wraps
from typing import Any, Protocol, TypeVar

from engine.base.progress import checkpoint

T = TypeVar("T")
Owner = TypeVar("Owner")
_POLL = 0.02  # seconds between looks at whether the waiting work has been cancelled
MOST_BYTES = 2e9  # of the matrices in memory at once
_USUAL_BYTES = 320e6  # past this, those that are not in use are forgotten: four full matrices of 3,000 sites
_LINGERING_BYTES = 50e6  # of forgotten matrices, that other caches may go on holding


class Kept:
    """Two threads that want one thing work it out only once."""

    def __init__(self) -> None:
        self._entries: dict[Hashable, Any] = {}  # the latest to be used comes last
        self._under_way: dict[Hashable, threading.Event] = {}
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        while True:
            with self._lock:
                if key in self._entries:
                    value: T = self._entries.pop(key)
                    self._entries[key] = value
                    return value
                other = self._under_way.get(key)
                if other is None:
                    done = self._under_way[key] = threading.Event()
                    break
            other.wait(_POLL)
            checkpoint()
        try:
            value = make()
            with self._lock:
                self._entries[key] = value
            return value
        finally:
            with self._lock:
                del self._under_way[key]
            done.set()

    def cache_clear(self) -> None:
        with self._lock:
            self._entries.clear()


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


def once(method: Callable[[Owner], T]) -> Callable[[Owner], T]:
    """Like `cached_property`, for a slow method that several threads want: they wait for the first."""

    @wraps(method)
    def remembered(self: Owner) -> T:
        kept: Kept = vars(self).setdefault("_kept", Kept())
        return kept.get(method, lambda: method(self))

    return remembered
