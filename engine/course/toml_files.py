"""The plain files that examples and lessons are written in."""

import tomllib
from collections.abc import Iterator
from typing import Any

from engine.base.errors import InputError
from engine.session import Session

Changes = tuple[tuple[str, Any], ...]  # new values by dotted key, in order
# A group comes before any that lies within it.
_OPTIONAL_GROUPS = (
    "species.life",
    "seascape.sites",
    "seascape.design",
    "seascape.range",
    "seascape.chance",
    "seascape.chance.catastrophe",
)


def parse(content: bytes) -> dict[str, Any]:
    try:
        return tomllib.loads(
            content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        )
    except UnicodeDecodeError:
        raise InputError("It is not text in UTF-8. Save it as that.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not valid TOML: {str(error)[:200]}. Correct that line.") from None


def flattened(table: object, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    if not isinstance(table, dict) or depth > 6:
        raise InputError("This must be a table of inputs, such as { single.length = 30 }.")
    for key, value in table.items():
        if isinstance(value, dict) and prefix + key != "harvest.reserves":  # that group may be absent so far
            yield from flattened(value, f"{prefix}{key}.", depth + 1)
        else:
            yield prefix + key, value


def with_changes(session: Session, changes: Changes) -> Session:
    """A life cycle's tables go in together, as they are valid only so. So do the inputs of a new group."""
    cycle = {
        key.partition(".")[2]: value
        for key, value in changes
        if key.startswith("stages.") and isinstance(value, list)
    }
    if cycle:
        unchanged = {} if "survival" in cycle and "fecundity" in cycle else dict(session.stages)
        session = session.changed("stages", unchanged | cycle)
    begun: set[str] = set()
    for key, value in changes:
        if group := _absent_group(session, key):
            session = session.changed(group, _nested(changes, group))
            begun.add(group)
        elif not (key.startswith("stages.") and isinstance(value, list)) and not any(
            key.startswith(f"{group}.") for group in begun
        ):
            session = session.changed(key, value)
    return session


def _absent_group(session: Session, key: str) -> str:
    """The group that this input needs and the session lacks so far, if any."""
    return next(
        (one for one in _OPTIONAL_GROUPS if key.startswith(f"{one}.") and session.value(one) is None), ""
    )


def _nested(changes: Changes, group: str) -> dict[str, Any]:
    """The changes within this group, as in a file."""
    whole: dict[str, Any] = {}
    for key, value in changes:
        if key.startswith(f"{group}."):
            *path, name = key.removeprefix(f"{group}.").split(".")
            table = whole
            for part in path:
                if not isinstance(table := table.setdefault(part, {}), dict):
                    raise InputError("This is given twice. Remove one.", key)
            table[name] = value
    return whole
