"""A cached property for slow work that several threads may want."""

import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from engine.base.progress import checkpoint

T = TypeVar("T")
_POLL = 0.02  # seconds between looks at whether the waiting work has been cancelled


class shared_property(Generic[T]):  # in lower case, as it stands in for `cached_property`
    """Threads that ask one object wait for the first, and those that ask another do not.

    Up to Python 3.11, `cached_property` has one lock for all objects, so a small problem would wait for a
    large one. After that it has none, so both threads would do the work.
    """

    def __init__(self, work_out: Callable[[Any], T]) -> None:
        self._work_out = work_out
        self._locks: dict[int, threading.Lock] = {}  # by the object that is being asked
        self.__doc__ = work_out.__doc__

    def __get__(self, owner: object, _type: type | None = None) -> T:
        if owner is None:
            return self  # type: ignore[return-value]
        known, name = vars(owner), self._work_out.__name__
        lock = self._locks.setdefault(id(owner), threading.Lock())
        while not lock.acquire(timeout=_POLL):
            checkpoint()
        try:
            if name not in known:
                known[name] = self._work_out(owner)
        finally:
            self._locks.pop(id(owner), None)
            lock.release()
        value: T = known[name]
        return value
