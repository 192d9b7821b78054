"""Whether work must keep within the window's memory. Scripts and commands may take all that they need."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_limited = ContextVar("is_limited", default=False)


@contextmanager
def memory_limited() -> Iterator[None]:
    """Within this block, a model refuses inputs that would take more than an ordinary laptop has."""
    token = _is_limited.set(True)
    try:
        yield
    finally:
        _is_limited.reset(token)


def is_memory_limited() -> bool:
    return _is_limited.get()
