"""Keeping large results for reuse, within a budget of memory."""

import math
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar

from engine.base.progress import checkpoint

T = TypeVar("T")
Owner = TypeVar("Owner")
_POLL = 0.02  # seconds between looks at whether the waiting work has been cancelled


class Kept:
    """Forgets what was used longest ago. Two threads that want one thing work it out only once."""

    def __init__(self, most_bytes: float) -> None:
        self._most_bytes = most_bytes
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._under_way: dict[Hashable, threading.Event] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T], size: Callable[[T], int]) -> T:
        while True:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    value: T = self._entries[key][0]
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
                self._entries[key] = value, size(value)
                while (
                    len(self._entries) > 1
                    and sum(held for _, held in self._entries.values()) > self._most_bytes
                ):
                    self._entries.popitem(last=False)
            return value
        finally:
            with self._lock:
                del self._under_way[key]
            done.set()

    def cache_clear(self) -> None:
        with self._lock:
            self._entries.clear()


def once(method: Callable[[Owner], T]) -> Callable[[Owner], T]:
    """Like `cached_property`, for a slow method that several threads want: they wait for the first."""

    @wraps(method)
    def remembered(self: Owner) -> T:
        kept: Kept = vars(self).setdefault("_kept", Kept(math.inf))
        return kept.get(method, lambda: method(self), lambda _: 0)

    return remembered
