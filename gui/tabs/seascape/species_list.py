"""The species on the map: the session's own, or a list of up to twenty."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHeaderView, QMenu, QSizePolicy, QTreeWidget, QTreeWidgetItem, QWidget

from engine import seascape_edits
from engine.base.errors import InputError
from engine.base.text import quoted
from engine.library.entry import Entry
from engine.models.seascape.inputs.seascape import MOST_STOCKS, Seascape, Stock
from engine.seascape_edits import SHOWN_KEY, ranges_of_species, species_names, with_species_added
from engine.session import Session
from gui.session.document import Document
from gui.species.footnotes import Footnotes
from gui.species.header import SpeciesHeader
from gui.tabs.seascape.place_section import narrow_button, stack_section
from gui.tabs.seascape.stock_dialog import StockDialog
from gui.widgets import messages
from gui.widgets.form import Form
from gui.widgets.labels import Text, as_typed, tooltip
from gui.widgets.layouts import hbox
from gui.widgets.menus import Action, MenuEntry, Submenu, fill_when_opened

_HEADINGS = ("Show on the map", "Caught", "Its own")
_MOST_ROWS = 6  # more scroll


class SpeciesList(QWidget):
    """The chosen row is the species that the map and the Fishing plot show.

    `shared` is the session's species.
    """

    def __init__(self, document: Document, shared: Form) -> None:
        super().__init__()
        self._document = document
        self.shared = shared
        self.header = SpeciesHeader(document)
        self.footnotes = Footnotes(shared, document)
        self.title = Text("Species", scale=1.1, bold=True)
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setAllColumnsShowFocus(True)
        self.list.setAccessibleName("Species on the map")
        self.list.setHeaderLabels(_HEADINGS)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        headings = self.list.header()
        headings.setStretchLastSection(False)
        headings.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        headings.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.add = narrow_button("Add", "Add a species", f"Up to {MOST_STOCKS} species can share the map.")
        self.edit = narrow_button(
            "Edit…", "Edit the species", "Its name, growth, dispersal, life history and harvest."
        )
        self.remove = narrow_button("Remove", "Remove the species", "Undo brings it back.")
        menu = QMenu(self.add)
        fill_when_opened(menu, Submenu("", self._ways_to_add, changes=True))
        self.add.setMenu(menu)
        self._sharing = Text("Those with no values of their own use the session's:", tone="guide")

        buttons = hbox(self.add, self.edit, self.remove)
        column = stack_section(self, self.title, self.list, self._sharing, self.header, shared, buttons)
        column.setContentsMargins(0, 6, 0, 0)

        self.list.currentItemChanged.connect(self._choose)
        self.list.itemActivated.connect(self._edit)
        self.edit.clicked.connect(self._edit)
        self.remove.clicked.connect(self._remove)

    @property
    def _index(self) -> int | None:
        return chosen_index(self._document.session.seascape)

    def follow(self, session: Session) -> None:
        seascape = session.seascape
        stocks = seascape.stocks
        is_shared = any(stock.species is None for stock in seascape.all_stocks)
        for widget in (self.title, self.list, self.edit, self.remove):
            widget.setVisible(bool(stocks))
        self.header.setVisible(is_shared)
        self.shared.setVisible(is_shared)
        self._sharing.setVisible(is_shared and bool(stocks))
        self.header.show_species(session.species)
        self.footnotes.show_sources(session.species)
        self.add.setText("Add" if stocks else "Add another species")
        self.add.setEnabled(len(stocks) < MOST_STOCKS)
        for button in (self.edit, self.remove):
            button.setEnabled(self._index is not None)
        rows = [("All, as a mean", "", "")]
        for name, stock in zip(species_names(session), stocks, strict=False):
            rows.append(
                (
                    name,
                    as_typed(seascape.harvest if stock.harvest is None else stock.harvest),
                    _its_own(stock),
                )
            )
        self._show_rows(rows, seascape.shown if seascape.shown <= len(stocks) else 0)

    def _show_rows(self, rows: list[tuple[str, str, str]], current: int) -> None:
        with QSignalBlocker(self.list):
            while self.list.topLevelItemCount() > len(rows):
                self.list.takeTopLevelItem(len(rows))
            for row, cells in enumerate(rows):
                item = self.list.topLevelItem(row) or QTreeWidgetItem(self.list)
                for column, text in enumerate(cells):
                    item.setText(column, text)
                    item.setToolTip(column, tooltip(cells[0], cells[2] and f"It has its own {cells[2]}."))
                if row == current:
                    self.list.setCurrentItem(item)
        self.list.setColumnHidden(2, not any(cells[2] for cells in rows))
        frame = self.list.header().sizeHint().height() + 2 * self.list.frameWidth()
        self.list.setFixedHeight(frame + min(len(rows), _MOST_ROWS) * self.list.sizeHintForRow(0))

    def focus_chain(self) -> list[QWidget]:
        shared = [self.header.choose, self.header.edit, *self.shared.focus_chain()]
        return [self.list, *shared, self.add, self.edit, self.remove]

    def _choose(self, item: QTreeWidgetItem) -> None:
        # Looking through the list is one undo step.
        self._document.edit(SHOWN_KEY, max(self.list.indexOfTopLevelItem(item), 0), gesture=self.list)

    def _ways_to_add(self) -> Iterator[MenuEntry]:
        session = self._document.session
        yield Action("From the &Library…", self._open_library)
        name = (
            quoted(session.species.name).replace("&", "&&")
            if session.species.name
            else "the Other Tabs' Species"
        )
        copy = partial(with_species_added, species=session.species, ranges=ranges_of_species(session))
        yield Action(f"A &Copy of {name}", partial(self._add, copy))

    def _open_library(self) -> None:
        from gui.species.picker import SpeciesPicker

        picker = SpeciesPicker(self, self._document.session, self._add_entry)
        picker.use.setText("&Add This Species")
        picker.open()

    def _add_entry(self, entry: Entry) -> None:
        self._add(partial(with_species_added, species=entry.species, ranges=entry.ranges))

    def _add(self, added: Callable[[Session], Session]) -> None:
        try:
            session = added(self._document.session)
            self._document.apply(session.changed(SHOWN_KEY, len(session.seascape.stocks)), "Add a species")
        except InputError as error:
            messages.warn(self, "The species could not be added.", error.problem)

    def _edit(self) -> None:
        if self._index is not None:
            StockDialog(self, self._document, self._index).open()

    def _remove(self) -> None:
        if self._index is not None:
            self._document.apply(
                seascape_edits.without_stock(self._document.session, self._index), "Remove a species"
            )


def chosen_index(seascape: Seascape) -> int | None:
    """That of the species shown, or of the only one in the list."""
    if 0 < seascape.shown <= len(seascape.stocks):
        return seascape.shown - 1
    return 0 if len(seascape.stocks) == 1 else None


def _its_own(stock: Stock) -> str:
    parts = {"harvest": stock.harvest, "habitat": stock.habitat, "matrix": stock.connectivity}
    return ", ".join(name for name, value in parts.items() if value is not None)
