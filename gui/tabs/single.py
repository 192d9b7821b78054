"""The Single reserve tab."""

from gui.tabs.panel import Panel


class SinglePanel(Panel):
    section, heading = "single", "Reserve"
