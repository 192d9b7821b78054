"""What lessons and examples take by name: the practice maps, and the library's species."""

from functools import cache
from importlib import resources

from engine.base.errors import InputError
from engine.base.parameters import suggestion
from engine.base.text import quoted
from engine.course.toml_files import parse
from engine.library.built_in import built_in
from engine.library.entry import Entry
from engine.library.search import is_called
from engine.models.seascape.inputs.seascape import Seascape


@cache
def practice_map(name: str) -> Seascape:
    """Only the built-in ones, so that a lesson can never make Holdfast read another file."""
    folder = resources.files("holdfast_resources") / "maps"
    files = {file.name.removesuffix(".toml"): file for file in folder.iterdir()}
    if name not in files:
        raise InputError(f"There is no practice map called {quoted(name)}. {suggestion(name, sorted(files))}")
    return Seascape.from_dict(parse(files[name].read_bytes()))


@cache
def library_species(name: str) -> Entry:
    """Never one of the user's own, so that every learner has the same answers."""
    for entry in built_in():
        if is_called(entry, name):
            return entry
    names = [entry.species.name for entry in built_in()]
    raise InputError(f"The library has no species called {quoted(name)}. {suggestion(name, names)}")
