"""The Single reserve tab's panel."""

from gui.panels.panel import Panel


class SinglePanel(Panel):
    section = "single"
    heading = "Reserve"


PANEL = SinglePanel
