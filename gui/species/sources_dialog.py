"""A species' values with their ranges and sources."""

import html
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from engine.session import Session
from engine.species.inputs import Species
from engine.studies.describe import references, sources_table
from engine.studies.inputs import Range
from gui.widgets import theme
from gui.widgets.labels import localised
from gui.widgets.layouts import close_button, vbox


class SourcesView(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Values and their sources")
        self.setOpenLinks(False)

    def show_species(
        self, species: Species, ranges: Sequence[Range], about: str = "", hidden: tuple[str, ...] = ()
    ) -> None:
        keys = {f"species.{key}" for key, _ in species.declarations() if key not in hidden}
        table = sources_table(species, ranges, keys)
        grey = theme.colour("guide").name()
        headings = "".join(f"<th align='left'>{heading}</th>" for heading in table.headings)
        rows = "".join(
            f"<tr><td>{html.escape(label)}</td><td><nobr><b>{html.escape(localised(value))}</b></nobr></td>"
            f"<td><nobr>{localised(span)}</nobr></td><td>{html.escape(source)}</td></tr>"
            for label, value, span, source in table.rows
        )
        cited = "".join(f"<p style='color:{grey}'>{html.escape(line)}</p>" for line in references(species))
        self.setHtml(
            f"<h3>{html.escape(table.title)}</h3><p>{html.escape(about)}</p>"
            f"<table cellpadding='3' width='100%'><tr>{headings}</tr>{rows}</table>{cited}"
        )


class SourcesDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Where the species' values come from")
        self.view = SourcesView()
        self.view.show_species(session.species, session.uncertainty.ranges)
        buttons = close_button(self)
        vbox(self.view, buttons, on=self)
        self.resize(parent.window().size() * 0.75)
