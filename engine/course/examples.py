"""The sessions in the Examples menu."""

from dataclasses import dataclass
from importlib import resources

from engine.course.toml_files import parse
from engine.session import Session


@dataclass(frozen=True)
class Example:
    group: str
    title: str
    shows: str  # one line
    source: str  # and which values have none
    inputs: dict[str, object]

    def session(self) -> Session:
        return Session.from_dict(self.inputs)


def examples() -> list[Example]:
    listed = parse((resources.files("holdfast_resources") / "examples.toml").read_bytes())["example"]
    return [
        Example(one.pop("group"), one.pop("title"), one.pop("shows"), one.pop("source"), one)
        for one in listed
    ]
