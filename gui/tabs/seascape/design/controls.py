"""The inputs of the search: the budget, two sliders and two ticks."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QSlider, QWidget

from engine.base.parameters import Number
from engine.base.text import rounded
from engine.models.seascape.inputs.design import BUDGET_KEY, DESIGN_KEY, DESIGN_VIEW, STAGE_KEYS, Design
from engine.models.seascape.inputs.seascape import Seascape
from gui.panels.sidebar import AddForm
from gui.session.document import Document
from gui.widgets.form import Row
from gui.widgets.labels import tooltip

_SLIDER_ENDS = {"catch_weight": ("Fish", "Catch"), "compactness": ("Scattered", "Compact")}
_NOTCHES = 20
_DIGITS = 14  # so that dividing and multiplying by a hundred gives back what was typed


def _declared(name: str) -> Number:
    declared = Design().declaration(name)
    assert isinstance(declared, Number)
    return declared


_IN_PERCENT = replace(
    _declared("budget"),
    unit="%",
    high=100,
    help="How much may be protected in all. Reserves that are kept count towards it.",
)


class ShareSlider(QSlider):
    """From 0 to 1. It reports when it is let go, since each value starts a search."""

    def __init__(self, document: Document, name: str) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setMaximum(_NOTCHES)
        self.setPageStep(_NOTCHES // 4)
        self.setTracking(False)
        self._document = document
        self._key = f"{DESIGN_KEY}.{name}"
        self.setAccessibleName(_declared(name).label)
        self.setToolTip(tooltip(_declared(name).help))
        self.valueChanged.connect(self._take)

    def follow(self) -> None:
        with QSignalBlocker(self):
            self.setValue(round(_NOTCHES * self._document.session.value(self._key)))

    def _take(self, notch: int) -> None:
        self._document.edit(self._key, notch / _NOTCHES, self)


class DesignControls(QWidget):
    def __init__(self, document: Document, add_form: AddForm) -> None:
        super().__init__()
        self._document = document
        self.budget = Row(BUDGET_KEY, _IN_PERCENT, self._edit_budget)
        self.sliders = {name: ShareSlider(document, name) for name in _SLIDER_ENDS}
        own = BUDGET_KEY, *STAGE_KEYS, *(f"{DESIGN_KEY}.{name}" for name in _SLIDER_ENDS)
        self.form = add_form("seascape", DESIGN_VIEW, lambda key: key not in own)
        grid = QGridLayout(self)
        grid.setContentsMargins(8, 6, 8, 2)
        grid.setVerticalSpacing(4)
        grid.addWidget(self.budget, 0, 0, 1, 3)
        for row, (name, (left, right)) in enumerate(_SLIDER_ENDS.items(), 1):
            grid.addWidget(QLabel(left), row, 0, Qt.AlignmentFlag.AlignRight)
            grid.addWidget(self.sliders[name], row, 1)
            grid.addWidget(QLabel(right), row, 2)
        grid.setColumnMinimumWidth(3, self.fontMetrics().height())
        grid.addWidget(self.form, 0, 4, 4, 1, Qt.AlignmentFlag.AlignTop)
        grid.setRowStretch(3, 1)
        grid.setColumnStretch(1, 1)

    def follow(self, seascape: Seascape, afresh: bool) -> None:
        if seascape.design is None:
            self.budget.show_value(_IN_PERCENT, None, afresh=True)  # drops any text that was refused
            return
        has_costs = seascape.sites is not None and seascape.sites.cost is not None
        self.budget.label.setText(f"Budget, of the {'cost' if has_costs else 'habitat'}")
        self.budget.show_value(_IN_PERCENT, rounded(100 * seascape.design.budget, _DIGITS), afresh)
        for slider in self.sliders.values():
            slider.follow()
        self.sliders["compactness"].setEnabled(bool(seascape.sites and seascape.sites.places is not None))

    def _edit_budget(self, key: str, value: object, gesture: object) -> None:
        self._document.edit(key, rounded((_IN_PERCENT.check(value) or 0) / 100, _DIGITS), gesture)

    def focus_chain(self) -> list[QWidget]:
        return [self.budget.editor, *self.sliders.values(), *self.form.focus_chain()]
