"""All that the window, the studies and the report know about one model."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from engine.base.plots import Axis, Drawing, Table
from engine.base.progress import Update
from engine.base.results import Answer
from engine.species.inputs import Species


@dataclass(frozen=True)
class View:
    name: str  # saved in sessions, so never renamed
    label: str
    title: str
    compute: Callable[..., Iterator[Update[Drawing]]]  # from the species and the section's inputs
    applies: Callable[[Any], bool] | None = None  # from the section's inputs
    kind: Literal["plot", "table", "facets", "map"] = "plot"
    uses: str = ""  # the view whose own inputs it shares, if not just its own
    topic: str = ""  # a report has all the views with one, under this heading. On the right they share a page
    # How much of it is the papers' approximations. If they are optional, `compute` also takes `shortcuts`.
    shortcuts: Literal["none", "optional", "only"] = "none"
    # From the species and the section's inputs, the inputs of each figure that a report makes of it.
    in_report: Callable[[Species, Any], Iterable[Any]] = lambda _species, inputs: (inputs,)

    def is_offered(self, inputs: Any, shortcuts: bool) -> bool:
        """For these inputs of its section, with the shortcuts shown or not."""
        if self.shortcuts == "only" and not shortcuts:
            return False
        return self.applies is None or self.applies(inputs)

    def draw(self, species: Species, inputs: Any, shortcuts: bool) -> Iterator[Update[Drawing]]:
        if self.shortcuts == "optional":
            return self.compute(species, inputs, shortcuts=shortcuts)
        return self.compute(species, inputs)


class Outcome(NamedTuple):
    value: float  # infinite if there is none, and NaN if the solver failed
    succeeds: bool


@dataclass(frozen=True, kw_only=True)
class Target:
    """The one result that is a model's answer, with a quick way to it, for trying many cases."""

    name: str
    axis: Axis
    solve: Callable[[Species, Any], Outcome]
    near: Callable[[Species, Any], Callable[[Species, Any], Outcome]] | None = None  # quicker, beside these
    claim: str  # holds in a share of cases; {} is the value
    success: str  # what `Outcome.succeeds` means
    low_is_good: bool = True
    hopeless: str = ""  # what the worst value means: infinity if low is good, and otherwise 0
    unlimited: str = ""  # what infinity means, if high is good
    present: tuple[str, str] | None = None  # the name and key of the input to compare it with
    ignores: tuple[str, ...] = ()  # how the keys start of inputs that only other results depend on

    @property
    def scale(self) -> float:
        """From the result to its axis."""
        return 100 if self.axis.unit == "%" else 1


class OwnSpecies(NamedTuple):
    """One that a section holds, apart from the session's."""

    name: str
    species: Species
    prefix: str  # of its inputs' keys, in front of "species."
    used: set[str]  # the keys of those that play a part, without the prefix


Renumbering = Callable[[str], str | None]  # from a key to that of the same input, or None if it is gone


@dataclass(frozen=True, kw_only=True)
class Model:
    title: str
    question: str
    answer: Callable[[Species, Any], Iterator[Update[Answer]]]
    target: Callable[[Any], Target]  # from the section's inputs
    key_results: tuple[str, ...]  # those that a comparison and a summary show
    left: tuple[View, ...]
    right: tuple[View, ...]
    assumptions: tuple[str, ...]
    method: str
    sources: tuple[str, ...]
    uses_species: bool = True
    along_a_coast: bool = True  # its drift is one number, which other such sections can share
    speaks_names: bool = False  # its answer names species and reserves, so renaming one changes it
    uses_life: bool = False  # the species' life history
    draws_on_life: bool = False  # some of its own inputs can be worked out from that
    unused: tuple[str, ...] = ()  # species inputs that this model replaces
    # From its inputs, the most cases to try across the ranges after every edit, if they can be costly.
    affordable_cases: Callable[[Any], int] | None = None
    # From its inputs, the key results that it has only with some of them.
    further_key_results: Callable[[Any], tuple[str, ...]] = lambda _inputs: ()
    key_table: str = ""  # a table of the answer that can stand in place of some key results
    # A table whose rows a comparison sets out one by one, with the names of the results to give for each.
    compared_rows: tuple[str, tuple[str, ...]] = ("", ())
    # For a comparison: from several scenarios' inputs, what each has in its tables, by title.
    differences: Callable[[Sequence[Any]], list[dict[str, str]]] | None = None
    # From the present inputs and a scenario's, whose lists may hold other entries or another order.
    renumbering: Callable[[Any, Any], Renumbering] = lambda _present, _scenario: str
    showing_as: Callable[[Any, Any], Any] = lambda _present, scenario: scenario  # the same entries on view
    # For a section that can hold a map, about how many numbers its inputs take to write out.
    map_size: Callable[[Any], int] | None = None
    asks_for_design: Callable[[Any], bool] = lambda _inputs: False
    # For a report. Tables come from the inputs, the answer and a topic, and replace the answer's plain ones.
    tables: Callable[[Any, Answer, str], Iterable[Table]] | None = None
    notes: Callable[[Any], tuple[str, ...]] = lambda _inputs: ()
    own_species: Callable[[Any], Iterable[OwnSpecies]] = lambda _inputs: ()
    users_names: Callable[[Any], Iterable[str]] = lambda _inputs: ()
    seeds: Callable[[Any], dict[str, int]] = lambda _inputs: {}  # by what each is for

    @property
    def views(self) -> tuple[View, ...]:
        return (*self.left, *self.right)

    def view(self, name: str) -> View:
        return next(view for view in self.views if view.name == name)
