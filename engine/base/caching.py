"""Slow work that several threads may want: one does it, and the others wait, but can still be cancelled."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary

from engine.base.progress import checkpoint

T = TypeVar("T")
_POLL = 0.02  # seconds between looks at whether the waiting work has been cancelled


class CancellableLock:
    """Entering it raises Cancelled if the thread's work is cancelled while it waits."""

    def __init__(self) -> None:
        self._lock = threading.Lock()

    def __enter__(self) -> None:
        while not self._lock.acquire(timeout=_POLL):
            checkpoint()

    def __exit__(self, *_raised: object) -> None:
        self._lock.release()


class LockPerKey:
    """Only threads that want the same key wait for each other. A key is kept only while one wants it."""

    def __init__(self) -> None:
        self._locks: WeakValueDictionary[Hashable, CancellableLock] = WeakValueDictionary()
        self._guard = threading.Lock()

    def __getitem__(self, key: Hashable) -> CancellableLock:
        with self._guard:
            return self._locks.setdefault(key, CancellableLock())


class Kept:
    """Values by their keys. Two threads that want one value work it out only once."""

    def __init__(self) -> None:
        self._entries: dict[Hashable, Any] = {}  # the latest to be used comes last
        self._making = LockPerKey()
        self._lock = threading.Lock()  # over the entries

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._making[key]:
            with self._lock:
                if key in self._entries:
                    value: T = self._entries.pop(key)
                    self._entries[key] = value
                    return value
            value = make()
            with self._lock:
                self._entries[key] = value
            return value

    def cache_clear(self) -> None:
        with self._lock:
            self._entries.clear()


class shared_property(Generic[T]):  # in lower case, as it stands in for `cached_property`
    """A cached property. Threads that ask one object wait for the first, and those that ask another do not.

    Up to Python 3.11, `cached_property` has one lock for all objects, so a small problem would wait for a
    large one. After that it has none, so both threads would do the work.
    """

    def __init__(self, work_out: Callable[[Any], T]) -> None:
        self._work_out = work_out
        self._locks = LockPerKey()
        self.__doc__ = work_out.__doc__

    def __get__(self, owner: object, _type: type | None = None) -> T:
        if owner is None:
            return self  # type: ignore[return-value]
        known, name = vars(owner), self._work_out.__name__
        with self._locks[id(owner)]:
            if name not in known:
                known[name] = self._work_out(owner)
        value: T = known[name]
        return value
