"""The share caught, beside the shares that give the best catch and that end the stock."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from engine.base.results import Answer, Result
from engine.base.text import number
from engine.models.seascape.inputs.seascape import BASIS_WORDS, HARVEST, HARVEST_KEY, OWN_HARVEST, STOCKS_KEY
from engine.seascape_edits import species_names
from engine.session import Session
from gui.session.document import Document
from gui.tabs.seascape.place_section import narrow_button, stack_section
from gui.tabs.seascape.species_list import chosen_index
from gui.widgets.form import Form, Row
from gui.widgets.labels import Text, localised, tooltip
from gui.widgets.layouts import hbox
from gui.widgets.result_view import ResultView


class Landmarks(ResultView):
    """The shares that give the best catch and that end the stock, for one species or the most fragile."""

    result: Answer | None

    def __init__(self) -> None:
        super().__init__()
        self._index: int | None = None
        self.label = Text(tone="guide")
        self.label.keep_two_lines()
        stack_section(self, self.label)

    def show_for(self, index: int | None) -> None:
        self._index = index
        self.redraw()

    def redraw(self) -> None:
        stocks = self.result.tables.get("stocks", []) if self.result else []
        if not stocks or "best_harvest" not in stocks[0]:
            self.label.setText("")
            return
        names = [stock["name"].text() for stock in stocks]
        each = [f"{name}: {_both(stock)}" for name, stock in zip(names, stocks, strict=True)]
        if len(stocks) == 1:
            text = f"With no reserves, {_both(stocks[0])}"
        elif self._index is not None and self._index < len(stocks):
            text = f"With no reserves, for {each[self._index]}"
        else:
            first = min(range(len(stocks)), key=lambda index: _fragility(stocks[index]))
            text = f"With no reserves, for the most fragile, {each[first]}"
        self.label.setText(localised(text, names))
        self.label.setToolTip(tooltip(*(localised(line, names) for line in each)))

    def restyle(self) -> None:
        self.label.set_tone("faded" if self.stale else "guide")


def _fragility(stock: dict[str, Result]) -> tuple[float, float]:
    collapse = stock["collapse_harvest"].value
    return 1.0 if collapse is None else collapse, stock["best_harvest"].value or 0


def _both(stock: dict[str, Result]) -> str:
    best, collapse = stock["best_harvest"].value, stock["collapse_harvest"].value
    if best is None or (collapse is None and not stock["collapse_harvest"].converged):
        return "the solver could not find what it bears."
    if not best:
        return "it bears no fishing."
    end = "no share ends the stock" if collapse is None else f"{number(collapse, 2)} ends the stock"
    return f"{number(best, 2)} gives the best catch, and {end}."


class FishingSection(QWidget):
    """The shared harvest, then that of the chosen species, then the rest of the fishing."""

    def __init__(self, document: Document, harvest: Form, rest: Form) -> None:
        super().__init__()
        self._document = document
        self._forms = harvest, rest
        self.own = Row(HARVEST_KEY, OWN_HARVEST, self._edit_own)
        self.landmarks = Landmarks()
        self.basis = Text(tone="guide")
        self.work_out = narrow_button(
            "I don't know this…",
            "Work out the share caught",
            "Find it from the lengths in a catch, from F or a depletion, or choose light, heavy or severe.",
        )
        self.work_out.clicked.connect(self._work_out)
        stack_section(self, harvest, self.own, hbox((self.basis, 1), self.work_out), self.landmarks, rest)

    def follow(self, session: Session, afresh: bool) -> None:
        index = chosen_index(session.seascape)
        self.landmarks.show_for(index)
        self._show_basis(session, index)
        self.own.setVisible(index is not None)
        if index is None:
            self.own.show_value(OWN_HARVEST, None, afresh=True)  # drops any text that was refused
            return
        label = f"… of {species_names(session)[index]}"
        self.own.label.setText(label)
        self.own.editor.setAccessibleName(f"Share caught {label[2:]}")
        key = f"{STOCKS_KEY}.{index}.harvest"
        self.own.show_value(
            replace(OWN_HARVEST, label=label), session.value(key), afresh or key != self.own.key
        )
        self.own.key = key

    def _show_basis(self, session: Session, index: int | None) -> None:
        """That of the chosen species, or else of all."""
        seascape = session.seascape
        shown = range(len(seascape.all_stocks)) if index is None else [index]
        bases = {seascape.harvest_basis_of(one) for one in shown}
        mixed = "some assumed" if "assumed" in bases else ""
        words = BASIS_WORDS.get(next(iter(bases)), "") if len(bases) == 1 else mixed
        self.basis.say(words.capitalize(), "unsure" if "assumed" in bases else "guide")

    def _work_out(self) -> None:
        from gui.tabs.seascape.importing.fishing import FishingDialog

        session = self._document.session
        if found := FishingDialog(self.window(), session, chosen_index(session.seascape) or 0).answer():
            self._document.apply(found, "Work out the share caught")

    def _edit_own(self, key: str, value: object, gesture: object) -> None:
        self._document.edit(key, value, gesture, label=HARVEST.label)

    def focus_chain(self) -> list[QWidget]:
        harvest, rest = self._forms
        return [*harvest.focus_chain(), self.own.editor, self.work_out, *rest.focus_chain()]
