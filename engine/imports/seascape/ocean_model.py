"""Importing an ocean model from start to end, for the dialog and the command alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.base.errors import InputError
from engine.imports.seascape.connectivity.from_links import Aligned, LinkChoices, aligned, with_links
from engine.imports.seascape.connectivity.link_files import LinkFile, naming
from engine.imports.seascape.connectivity.named_stocks import SpeciesBook
from engine.imports.seascape.sites.from_table import with_own_habitats, with_sites
from engine.imports.seascape.sites.site_choices import SiteChoices
from engine.imports.seascape.sites.site_table import SiteTable
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.species.inputs import Species


@dataclass(frozen=True, eq=False)
class OceanImport:
    """What was read and chosen. Without a table, the links go on the base's own sites."""

    base: Seascape
    species: Species
    library: Mapping[str, Species] = field(default_factory=dict)
    table: SiteTable | None = None
    columns: SiteChoices = field(default_factory=SiteChoices)
    files: Sequence[LinkFile] = ()
    links: LinkChoices = field(default_factory=LinkChoices)
    released_column: str = ""  # instead of one number for all sites
    shoreline: bool = True

    def on_sites(self) -> Seascape:
        """The first of three steps. Each raises InputError."""
        if self.table is not None:
            return with_sites(self.base, self.table, self.columns, self.shoreline)
        if self.base.sites is None:
            raise InputError("There are no sites for the matrix yet. Choose the file that lists them.")
        return self.base

    def aligned_to(self, seascape: Seascape) -> Aligned:
        return aligned(self.files, sites_of(seascape).ids, self.links.match)

    def finished(self, seascape: Seascape, found: Aligned) -> Seascape:
        """From the results of the other two steps."""
        book = SpeciesBook(self.species, self.library, new_sites=self.table is not None)
        if self.files:
            seascape = with_links(seascape, self.files, found, self._with_released(), book)
        if self.table is not None:
            seascape = with_own_habitats(seascape, self.table, book, self.columns.habitat)
        return seascape

    def _with_released(self) -> LinkChoices:
        if not (self.released_column and self.links.numbers == "released"):
            return self.links
        if self.table is None:
            raise InputError("A column of the numbers released needs the table of sites. Choose that too.")
        with naming(self.table.name):
            released = self.table.numbers(self.table.full_name(self.released_column))
        return replace(self.links, released=np.nan_to_num(released))

    def result(self) -> Seascape:
        seascape = self.on_sites()
        return self.finished(seascape, self.aligned_to(seascape))
