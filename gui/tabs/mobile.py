"""The Stage structure tab's second model: swimming juveniles and adults."""

from engine.models.mobile import plots, yields
from gui.tabs.panel import Panel, View
from gui.widgets.table import TableView


class MobilePanel(Panel):
    section, heading = "mobile", ""
    uses_species = False
    left = (
        View("profile", "Along the coast", "Juveniles and adults along the coast", plots.profile),
        View("harvest", "By harvest", "Indicators against harvest rate", plots.by_harvest),
        View("mobility", "By mobility", "Indicators against adult mobility", plots.by_mobility),
    )
    right = (
        View("map", "Yield map", "Mapping the yield", yields.yield_map),
        View("best", "Best by length", "Best yield against reserve length", yields.best_by_length),
        View(
            "responses", "Responses", "The best design under each response", yields.responses, page=TableView
        ),
    )
