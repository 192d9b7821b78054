"""The steps that bring in an ocean model's sites and connectivity, and their preview."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from engine.base.charts import Map
from engine.base.errors import InputError
from engine.base.progress import Update
from engine.base.text import listed
from engine.imports.seascape.connectivity.direction import Evidence, evidence_of
from engine.imports.seascape.connectivity.from_links import Aligned, LinkChoices, aligned, with_links
from engine.imports.seascape.connectivity.link_files import LinkFile, Unchosen, naming, read_links
from engine.imports.seascape.connectivity.named_stocks import SpeciesBook
from engine.imports.seascape.pipeline import ImportPreview, Pipeline, account, totals
from engine.imports.seascape.sites.from_table import with_own_habitats, with_sites
from engine.imports.seascape.sites.marxan import NeedsProjection
from engine.imports.seascape.sites.site_choices import DEGREES, SiteChoices, guessed
from engine.imports.seascape.sites.site_files import holds_connectivity, read_sites
from engine.imports.seascape.sites.site_table import SiteTable
from engine.maps.coordinates import NoProjection
from engine.maps.features import counted
from engine.models.seascape.geometry.geography import chart_of, sites_of
from engine.models.seascape.inputs.seascape import MOST_SITES_BY_DISTANCE, Seascape
from engine.models.seascape.results.site_maps import as_map, habitat_layer
from engine.session import Session
from engine.species.inputs import Species

_ARROWS = "The arrows are the links that carry the most larvae furthest. They should run with the currents."
_NO_ARROWS = "Choose a direction to see the main links as arrows."
_NOT_PLACED = "The sites have no coordinates, so they are only set out in rows."
_WHICH_WAY = (
    "Say which way it runs. Programs differ, and a matrix read backwards still gives plausible results."
)


@dataclass(frozen=True)
class SitesStep:
    """A new place on the sites of a table. With no table, it checks that the session has sites."""

    table: SiteTable | None = None
    columns: SiteChoices = field(default_factory=SiteChoices)
    shoreline: bool = True
    role = "sites"

    def apply(self, session: Session) -> Session:
        if self.table is not None:
            seascape = with_sites(session.seascape, self.table, self.columns, self.shoreline)
            return session.changed("seascape", seascape)
        if session.seascape.sites is None:
            raise InputError("There are no sites for the matrix yet. Choose the file that lists them.")
        return session


@dataclass(frozen=True, eq=False)
class ConnectivityStep:
    """Gives the species their matrices, and then any habitats that the table of sites has for them."""

    sites: SitesStep
    files: tuple[LinkFile, ...]
    links: LinkChoices
    released_column: str = ""  # instead of one number for all sites
    library: Mapping[str, Species] = field(default_factory=dict)
    matrices: Aligned | None = None  # the files' own, if they have been aligned already
    role = "connectivity"

    def apply(self, session: Session) -> Session:
        seascape, table = session.seascape, self.sites.table
        book = SpeciesBook(session.species, self.library, new_sites=table is not None)
        if self.files:
            matrices = self.matrices or aligned(self.files, sites_of(seascape).ids, self.links.match)
            seascape = with_links(seascape, self.files, matrices, self._with_released(table), book)
        if table is not None:
            seascape = with_own_habitats(seascape, table, book, self.sites.columns.habitat)
        return session.changed("seascape", seascape)

    def _with_released(self, table: SiteTable | None) -> LinkChoices:
        if not (self.released_column and self.links.numbers == "released"):
            return self.links
        if table is None:
            raise InputError("A column of the numbers released needs the table of sites. Choose that too.")
        with naming(table.name):
            released = table.numbers(table.full_name(self.released_column))
        return replace(self.links, released=np.nan_to_num(released))


@dataclass(frozen=True, eq=False)
class ChosenFile:
    """A file is read once for each time that it is chosen."""

    path: Path


@dataclass(frozen=True, eq=False)
class OceanChoices:
    sites: ChosenFile | None = None
    matrices: tuple[ChosenFile, ...] = ()
    unsorted: tuple[Path, ...] = ()  # files that may be either
    unused: tuple[Path, ...] = ()  # of those
    columns: SiteChoices | None = None  # guessed, if there are none
    projection: str = ""
    links: LinkChoices = field(default_factory=LinkChoices)
    released_column: str = ""
    matrix: str = ""  # the name of one, where a file has several


@dataclass
class OceanPreview(ImportPreview):
    choices: OceanChoices = field(default_factory=OceanChoices)  # with the guesses filled in
    table: SiteTable | None = None
    files: tuple[LinkFile, ...] = ()
    evidence: Evidence | None = None
    by_distance: list[str] = field(default_factory=list)  # the species that are left with no matrix

    @property
    def matrix_names(self) -> tuple[str, ...]:
        """The names of the matrices in a file that has several."""
        if isinstance(self.problem, Unchosen):
            return self.problem.choices
        return next((file.choices for file in self.files if len(file.choices) > 1), ())

    @property
    def no_projection(self) -> NoProjection | None:
        """Why a Marxan folder's layer was not read. The import can go on without it."""
        notes = self.table.notes if self.table else ()
        return next((NoProjection(note) for note in notes if isinstance(note, NeedsProjection)), None)


def preview_ocean_model(
    pipeline: Pipeline, choices: OceanChoices, library: Mapping[str, Species]
) -> Iterator[Update[OceanPreview]]:
    """A fault is kept in the preview, beside whatever was read before it, since a choice may cure it."""
    preview = OceanPreview(choices=choices)
    try:
        preview.choices = _sorted(choices)
        _fill(preview, pipeline, library)
    except InputError as error:
        preview.problem = error.with_traceback(None)
    if isinstance(drawn := preview.drawings.get("Habitat"), Map):
        caption = _ARROWS if choices.links.rows else _NO_ARROWS
        caption = caption if preview.evidence else "The amount of habitat at each site."
        preview.drawings["Habitat"] = replace(drawn, caption=caption if drawn.chart.placed else _NOT_PLACED)
    if unused := preview.choices.unused:
        preview.notes.append(f"Not used: {listed([path.name for path in unused])}.")
    yield Update(preview)


def _read_sites(file: ChosenFile, projection: str) -> SiteTable:
    return read_sites(file.path, projection)


def _read_links(files: tuple[ChosenFile, ...], matrix: str) -> tuple[LinkFile, ...]:
    return tuple(read_links(file.path, matrix) for file in files)


def _fill(preview: OceanPreview, pipeline: Pipeline, library: Mapping[str, Species]) -> None:
    choices, base = preview.choices, pipeline.base
    if choices.sites:
        preview.table = table = pipeline.cached(
            "table of sites", _read_sites, choices.sites, choices.projection
        )
        columns = choices.columns or guessed(table)
        if table.shapes is not None and table.shapes_in_degrees:  # a projection may just have placed them
            columns = replace(columns, unit=DEGREES, east="", north="")
        preview.choices = choices = replace(choices, columns=columns)
    sites = SitesStep(preview.table, replace(choices.columns or SiteChoices(), projection=choices.projection))
    if choices.sites or base.seascape.sites:
        seascape = pipeline.apply(base, sites).seascape
        preview.drawings["Habitat"] = as_map(seascape, habitat_layer(seascape))
        preview.notes = account(base.seascape, seascape)[:-1]
    preview.files = files = pipeline.cached("files of links", _read_links, choices.matrices, choices.matrix)
    session = pipeline.apply(base, sites)
    seascape = session.seascape
    matrices = pipeline.cached("aligned links", aligned, files, sites_of(seascape).ids, choices.links.match)
    chart = chart_of(seascape)
    if files:
        preview.evidence = evidence_of(matrices.parts, matrices.sums, chart)
    elif not chart.placed:
        raise preview.no_projection or InputError(
            "With no coordinates, larvae cannot go by distance. Choose a matrix or links too."
        )
    elif sites_of(seascape).column("habitat").astype(bool).sum() > MOST_SITES_BY_DISTANCE:
        raise InputError(
            f"Larvae can go by distance among {MOST_SITES_BY_DISTANCE} sites at most. Choose a "
            "matrix or links too."
        )
    if files and choices.links.rows is None:
        preview.notes += matrices.notes
        preview.summary = _WHICH_WAY
        return
    step = ConnectivityStep(sites, files, choices.links, choices.released_column, library, matrices)
    preview.session = pipeline.finish(pipeline.apply(session, step))
    seascape = preview.session.seascape
    preview.notes = account(base.seascape, seascape)
    if files:
        preview.by_distance = SpeciesBook(base.species).without_matrix(seascape)
    preview.summary = f"{totals(seascape)} {_on_larvae(seascape, files, preview.by_distance)}"


def _on_larvae(seascape: Seascape, files: tuple[LinkFile, ...], by_distance: list[str]) -> str:
    if not files:
        return "Larvae go by distance."
    links = sum(part.matrix.nnz for file in files for part in file.parts)
    names = [
        one.species.name for one in seascape.stocks if one.connectivity and one.species and one.species.name
    ]
    own = f" With a matrix of their own: {listed(names)}." if names else ""
    if by_distance and sites_of(seascape).places is None:
        own += f" There will be no answer until these have one too, or are removed: {listed(by_distance)}."
    return f"Larvae take {counted(links, 'link')}.{own}"


def _sorted(choices: OceanChoices) -> OceanChoices:
    if not choices.unsorted:
        return choices
    matrices = [path for path in choices.unsorted if holds_connectivity(path)]
    others = [path for path in choices.unsorted if path not in matrices]
    return replace(
        choices,
        sites=ChosenFile(others[0]) if others else None,
        matrices=tuple(map(ChosenFile, matrices)),
        links=replace(choices.links, each_file_a_species=len(matrices) > 1),
        unsorted=(),
        unused=tuple(path for path in others[1:] if path.stem != others[0].stem),
    )
