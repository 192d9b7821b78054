"""The list of tabs. Each model has a package here, named after its section of the session.

A package gives `PANEL` in its `panel.py`. It is imported when its tab is first opened, so a tab adds
nothing to the launch.
"""

from importlib import import_module

from gui.panels.panel import Panel

# Each tab's title, and the sections of the models that it offers.
TABS: dict[str, tuple[str, ...]] = {
    "Single reserve": ("single",),
    "Networks": ("network",),
    "Advection": ("advection",),
    "Stage structure": ("stages", "mobile"),
    "Harvest and climate": ("harvest",),
    "Stochastic extinction": ("extinction",),
    "Seascape": ("seascape",),
}


def panel_class(section: str) -> type[Panel]:
    return import_module(f"{__name__}.{section}.panel").PANEL
