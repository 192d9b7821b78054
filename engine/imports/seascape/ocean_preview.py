"""All that the dialog for an ocean model shows, as far as the files and the choices so far allow."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from engine.base.charts import Map
from engine.base.errors import InputError
from engine.base.progress import Update
from engine.base.text import listed
from engine.imports.seascape.connectivity.direction import Evidence, evidence_of
from engine.imports.seascape.connectivity.from_links import LinkChoices, aligned
from engine.imports.seascape.connectivity.link_files import LinkFile, Unchosen, read_links
from engine.imports.seascape.connectivity.named_stocks import SpeciesBook
from engine.imports.seascape.ocean_model import OceanImport
from engine.imports.seascape.sites.marxan import NeedsProjection
from engine.imports.seascape.sites.site_choices import DEGREES, SiteChoices, guessed
from engine.imports.seascape.sites.site_files import holds_connectivity, read_sites
from engine.imports.seascape.sites.site_table import SiteTable
from engine.imports.seascape.totals import account, totals
from engine.maps.coordinates import NoProjection
from engine.maps.features import counted
from engine.models.seascape.geometry.geography import chart_of, sites_of
from engine.models.seascape.inputs.seascape import MOST_SITES_BY_DISTANCE, Seascape
from engine.models.seascape.results.site_maps import as_map, habitat_layer
from engine.species.inputs import Species


@dataclass(frozen=True, eq=False)
class Chosen:
    """A file is read once for each time that it is chosen."""

    path: Path


@dataclass(frozen=True, eq=False)
class Request:
    sites: Chosen | None = None
    matrices: tuple[Chosen, ...] = ()
    unsorted: tuple[Path, ...] = ()  # files that may be either
    unused: tuple[Path, ...] = ()  # of those
    columns: SiteChoices | None = None  # guessed, if there are none
    projection: str = ""
    links: LinkChoices = field(default_factory=LinkChoices)
    released_column: str = ""
    matrix: str = ""  # the name of one, where a file has several


@dataclass
class Preview:
    request: Request  # with its guesses filled in
    table: SiteTable | None = None
    files: tuple[LinkFile, ...] = ()
    map: Map | None = None
    evidence: Evidence | None = None
    seascape: Seascape | None = None  # once nothing is lacking
    notes: list[str] = field(default_factory=list)
    problem: InputError | None = None
    by_distance: list[str] = field(default_factory=list)  # the species that are left with no matrix

    @property
    def choices(self) -> tuple[str, ...]:
        """The names of the matrices in a file that has several."""
        if isinstance(self.problem, Unchosen):
            return self.problem.choices
        return next((file.choices for file in self.files if len(file.choices) > 1), ())

    @property
    def no_projection(self) -> NoProjection | None:
        """Why a Marxan folder's layer was not read. The import can go on without it."""
        notes = self.table.notes if self.table else ()
        return next((NoProjection(note) for note in notes if isinstance(note, NeedsProjection)), None)

    @property
    def summary(self) -> str:
        """Of the finished seascape."""
        assert self.seascape
        if not self.files:
            return f"{totals(self.seascape)} Larvae go by distance."
        links = sum(part.matrix.nnz for file in self.files for part in file.parts)
        names = [
            one.species.name
            for one in self.seascape.stocks
            if one.connectivity and one.species and one.species.name
        ]
        own = f" With a matrix of their own: {listed(names)}." if names else ""
        if self.by_distance and sites_of(self.seascape).places is None:
            own += (
                " There will be no answer until these have one too, or are removed: "
                f"{listed(self.by_distance)}."
            )
        return f"{totals(self.seascape)} Larvae take {counted(links, 'link')}.{own}"


class Previews:
    """It keeps its last steps, so that a new choice does not read a large file again."""

    def __init__(self, base: Seascape, species: Species, library: Mapping[str, Species]) -> None:
        self._start = OceanImport(base, species, library)
        self._table = lru_cache(maxsize=1)(lambda chosen, projection: read_sites(chosen.path, projection))
        self._files = lru_cache(maxsize=1)(
            lambda chosen, matrix: tuple(read_links(one.path, matrix) for one in chosen)
        )
        self._on_sites = lru_cache(maxsize=1)(
            lambda table, columns: replace(self._start, table=table, columns=columns).on_sites()
        )
        self._aligned = lru_cache(maxsize=1)(aligned)

    def of(self, request: Request) -> Iterator[Update[Preview]]:
        found = Preview(request)
        try:
            found.request = _sorted(request)
            self._fill(found)
        except InputError as error:
            found.problem = error.with_traceback(None)
        yield Update(found)

    def _fill(self, found: Preview) -> None:
        request = found.request
        if request.sites:
            found.table = table = self._table(request.sites, request.projection)
            columns = request.columns or guessed(table)
            if table.shapes is not None and table.shapes_in_degrees:  # a projection may just have placed them
                columns = replace(columns, unit=DEGREES, east="", north="")
            found.request = request = replace(request, columns=columns)
        columns = replace(request.columns or SiteChoices(), projection=request.projection)
        if request.sites or (request.matrices and self._start.base.sites):
            seascape = self._on_sites(found.table, columns)
            found.map = as_map(seascape, habitat_layer(seascape))
            found.notes = account(self._start.base, seascape)[:-1]
        found.files = self._files(request.matrices, request.matrix)
        if not (request.sites or request.matrices):
            return
        seascape = self._on_sites(found.table, columns)
        links = self._aligned(found.files, sites_of(seascape).ids, request.links.match)
        chart = chart_of(seascape)
        if found.files:
            found.evidence = evidence_of(links.parts, links.sums, chart)
        elif not chart.placed:
            raise found.no_projection or InputError(
                "With no coordinates, larvae cannot go by distance. Choose a matrix or links too."
            )
        elif sites_of(seascape).column("habitat").astype(bool).sum() > MOST_SITES_BY_DISTANCE:
            raise InputError(
                f"Larvae can go by distance among {MOST_SITES_BY_DISTANCE} sites at most. Choose a "
                "matrix or links too."
            )
        if found.files and request.links.rows is None:
            found.notes += links.notes
            return
        whole = replace(
            self._start,
            table=found.table,
            columns=columns,
            files=found.files,
            links=request.links,
            released_column=request.released_column,
        )
        found.seascape = whole.finished(seascape, links)
        found.notes = account(self._start.base, found.seascape)
        if found.files:
            found.by_distance = SpeciesBook(self._start.species).without_matrix(found.seascape)


def _sorted(request: Request) -> Request:
    if not request.unsorted:
        return request
    matrices = [path for path in request.unsorted if holds_connectivity(path)]
    others = [path for path in request.unsorted if path not in matrices]
    return replace(
        request,
        sites=Chosen(others[0]) if others else None,
        matrices=tuple(map(Chosen, matrices)),
        links=replace(request.links, each_file_a_species=len(matrices) > 1),
        unsorted=(),
        unused=tuple(path for path in others[1:] if path.stem != others[0].stem),
    )
