"""Holdfast's science and files, with no Qt.

The names in `__all__` are the public interface, described in docs/scripting.md. Submodules are private.
"""

from engine.base.about import VERSION as __version__
from engine.base.errors import InputError
from engine.base.results import Answer, Result
from engine.files import load_session, save_session
from engine.session import Session, run

__all__ = ["Answer", "InputError", "Result", "Session", "__version__", "load_session", "run", "save_session"]
