"""The Single reserve tab."""

from engine.models.single import bifurcations, comparisons, population
from gui.tabs.panel import Panel, View


class SinglePanel(Panel):
    section, heading = "single", "Reserve"
    left = (
        View("profile", "Along the coast", "Population along the coast", population.profile),
        View("time", "Over time", "Abundance over time", population.abundance_over_time),
    )
    right = (
        View("abundance", "Abundance", "Abundance against reserve length", bifurcations.abundance_by_length),
        View("orbit", "Boom and bust", "Cycles and chaos (orbit diagram)", bifurcations.orbit_diagram),
        View("needed", "Length needed", "Length needed against r0", comparisons.critical_length_by_r0),
        View("errors", "Shortcuts", "Errors of the shortcuts S and Ŝ", comparisons.shortcut_errors),
        View("kernels", "Patterns", "All dispersal patterns compared", comparisons.kernels_compared),
    )
