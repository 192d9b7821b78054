"""The sessions in the Examples menu."""

from dataclasses import dataclass
from importlib import resources
from typing import Any

from engine.course.by_name import library_species, practice_map
from engine.course.toml_files import parse
from engine.session import Session


@dataclass(frozen=True)
class Example:
    group: str
    title: str
    shows: str  # one line
    source: str  # and which values have none
    inputs: dict[str, Any]

    def session(self) -> Session:
        inputs = dict(self.inputs)
        if name := inputs.pop("map", ""):
            inputs["seascape"] = dict(practice_map(name)) | inputs.get("seascape", {})
        if isinstance(name := inputs.get("species"), str):
            inputs["species"] = library_species(name).species
        return Session.from_dict(inputs)


def examples() -> list[Example]:
    listed = parse((resources.files("holdfast_resources") / "examples.toml").read_bytes())["example"]
    return [
        Example(one.pop("group"), one.pop("title"), one.pop("shows"), one.pop("source"), one)
        for one in listed
    ]
