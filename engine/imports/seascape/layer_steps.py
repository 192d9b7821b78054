"""The step that brings in a layer or a table for one role, and the maps that preview it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.errors import InputError
from engine.base.plots import Drawing
from engine.base.progress import Update
from engine.base.text import number
from engine.imports.seascape.layers.marxan_solution import with_solution
from engine.imports.seascape.layers.readings import ROLES
from engine.imports.seascape.layers.reserves import with_reserves
from engine.imports.seascape.layers.site_locks import with_locks_of_layer, with_locks_of_table
from engine.imports.seascape.layers.site_values import with_cost, with_cost_of_table, with_pressure
from engine.imports.seascape.pipeline import ImportPreview, Pipeline
from engine.imports.seascape.places import is_on_earth
from engine.imports.seascape.sites.from_habitat import with_habitat, with_stock_habitat
from engine.imports.seascape.sites.land import with_land
from engine.imports.seascape.sites.site_table import SiteTable
from engine.maps.features import counted
from engine.maps.layer import Layer
from engine.maps.raster import Raster
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.results.site_maps import SiteValues, as_map, habitat_layer
from engine.session import Session

_ORDER = ("habitat", "land", "cost", "pressure", "reserves", "locks", "solution")  # the slowest come first
_CLASSES = {"locks": ("Not locked", "Always chosen", "Never chosen"), "solution": ("Not chosen", "Chosen")}


@dataclass(frozen=True)
class LayerStep:
    """Each of `readings.ROLES` uses only the fields that concern it."""

    role: str
    source: Layer | Raster | SiteTable | None = None  # None is the world's shoreline, as land
    values: str = ""  # a column, or what a raster's values mean
    id_column: str = ""
    cell: float | None = None
    stock: int | None = None  # its index, if the habitat is for one alone
    name_column: str | None = None  # None is for a guess
    since_column: str | None = None  # likewise
    since: int | None = None  # the first year of the reserves that have none
    kind_column: str = ""
    protections: tuple[tuple[str, float | None], ...] = ()
    where: tuple[str, ...] = ()
    keep: bool = True  # the reserves or the locks that are there already
    summed: bool = True
    lock: str = "in"
    numbered: bool = False

    def apply(self, session: Session) -> Session:
        if isinstance(self.source, SiteTable):
            return session.changed("seascape", self._by_id(session.seascape, self.source))
        return session.changed("seascape", self._laid_over(session.seascape, self.source))

    def _by_id(self, base: Seascape, table: SiteTable) -> Seascape:
        if self.role == "solution":
            return with_solution(base, table, self.numbered)
        if self.role == "cost":
            return with_cost_of_table(base, table, self.id_column, self.values)
        return with_locks_of_table(base, table, self.id_column, self.values, self.lock, keep=self.keep)

    def _laid_over(self, base: Seascape, source: Layer | Raster | None) -> Seascape:
        if source is None or self.role == "land":
            return with_land(base, source)
        if self.role in ("cost", "locks") and base.sites and not is_on_earth(base):
            raise InputError(
                "The sites have no place on Earth, so no layer can be laid over them. Choose a table "
                "with their ids."
            )
        if self.role == "cost":
            return with_cost(base, source, self.values, self.summed)
        if self.role == "pressure":
            return with_pressure(base, source, self.values)
        if self.role == "locks":
            return with_locks_of_layer(base, source, self.lock, where=self.where, keep=self.keep)
        if self.role == "reserves":
            return with_reserves(
                base,
                source,
                where=self.where,
                name_column=self.name_column,
                kind_column=self.kind_column,
                protections=dict(self.protections),
                since_column=self.since_column,
                since=self.since,
                keep=self.keep,
            )
        if self.stock is None:
            return with_habitat(base, source, amount=self.values, cell=self.cell, where=self.where)
        return with_stock_habitat(base, self.stock, source, amount=self.values, where=self.where)


def preview_layers(pipeline: Pipeline, steps: Sequence[LayerStep]) -> Iterator[Update[ImportPreview]]:
    """A new place gets the world's shoreline, if no step gives land. An InputError's key is its role."""
    by_role = {step.role: step for step in steps}
    stock = by_role["habitat"].stock if "habitat" in by_role else None
    if "habitat" in by_role and stock is None:
        by_role.setdefault("land", LayerStep("land"))
    session = pipeline.base
    for role in sorted(by_role, key=_ORDER.index):
        try:
            session = pipeline.apply(session, by_role[role])
        except InputError as error:
            raise InputError(error.problem, role) from None
    seascape = session.seascape
    layers = {"habitat": habitat_layer(seascape, 0 if stock is None else stock + 1)}
    for role in ("cost", "pressure", "locks", "solution"):
        if role in by_role or (role not in _CLASSES and sites_of(seascape).value(role) is not None):
            layers[role] = _site_values(seascape, role)
    lead = ""
    if len(steps) == 1 and (role := steps[0].role) in ("cost", *_CLASSES):  # then it is what the user awaits
        layers, lead = {role: layers[role]} | layers, layers[role].caption
    maps = {ROLES[role]: _map(seascape, role, layer) for role, layer in layers.items()}
    yield Update(pipeline.preview(pipeline.finish(session), maps, lead))


def _map(seascape: Seascape, role: str, layer: SiteValues) -> Drawing:
    drawn, classes = as_map(seascape, layer), _CLASSES.get(role)
    return replace(drawn, span=(0.0, len(classes) - 1.0), classes=classes) if classes else drawn


def _site_values(seascape: Seascape, role: str) -> SiteValues:
    sites = sites_of(seascape)
    if role == "pressure":
        values = np.where(np.isfinite(habitat_layer(seascape).values), sites.column(role), np.nan)
        return SiteValues(ROLES[role], "", values, "Fishing pressure at each site.")
    if role == "cost":
        costs = sites.column("cost")
        caption = f"Costs run from {number(costs.min())} to {number(costs.max())}"
        caption += f", and add up to {number(costs.sum(), 5)}."
        return SiteValues("Cost", "", costs, caption)
    if role == "locks":
        locks = sites.lock or ()
        classes = np.array([("", "in", "out").index(one) for one in locks], float)
        caption = f"Locked in: {counted(locks.count('in'), 'site')}. Locked out: {locks.count('out')}."
        return SiteValues("Lock", "", classes, caption)
    chosen = seascape.value("design.rivals")[-1].chosen.array
    return SiteValues("Chosen", "", chosen, f"It chooses {counted(int(chosen.sum()), 'site')}.")
