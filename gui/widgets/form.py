"""A form built from the declarations of its inputs."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QToolButton, QVBoxLayout, QWidget

from engine.base.errors import InputError
from engine.base.parameters import Choice, Inputs, Number, Parameter
from gui.widgets.fields import ChoiceField, LogSlider, NumberField
from gui.widgets.labels import Text, tooltip

Edit = Callable[[str, object, object], None]  # key, value and gesture; raises InputError


class Row(QWidget):
    """One input: its label, editor and unit, and any complaint beneath them."""

    complaint_changed = Signal()

    def __init__(self, key: str, parameter: Parameter, edit: Edit) -> None:
        super().__init__()
        self.key, self._edit = key, edit
        self.typing_problem = ""  # the text in the editor was not accepted
        self._engine_problem = ""  # it was accepted, but does not fit the other inputs
        self._shown: tuple[Parameter, object] | None = None
        self.label, self.complaint = Text(parameter.title), Text(tone="bad")
        self.complaint.hide()
        self.slider: LogSlider | None = None
        em = self.fontMetrics().height()
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.setHorizontalSpacing(5)
        layout.addWidget(self.label, 0, 0)
        layout.setColumnStretch(0, 1)
        self.editor: NumberField | ChoiceField
        if isinstance(parameter, Number):
            self.editor = NumberField(parameter)
            self.editor.setFixedWidth(round(4.6 * em))
            self.editor.refused.connect(self._complain)
            self.editor.reverted.connect(self._accept)
            unit = Text(parameter.unit)
            unit.setFixedWidth(self.fontMetrics().horizontalAdvance("per km") + 2)
            layout.addWidget(self.editor, 0, 1)
            layout.addWidget(unit, 0, 2)
            if parameter.usual:
                self.slider = LogSlider(*parameter.usual)
                self.slider.setAccessibleName(f"{parameter.label} slider")
                self.slider.entered.connect(self._enter)
                layout.addWidget(self.slider, 1, 0, 1, 3)
        else:
            assert isinstance(parameter, Choice)
            self.editor = ChoiceField(parameter)
            self.editor.setMinimumWidth(round(9 * em))
            layout.addWidget(self.editor, 0, 1, 1, 2)
        layout.addWidget(self.complaint, 2, 0, 1, 3)
        self.label.setBuddy(self.editor)
        self.editor.setAccessibleName(f"{parameter.title} {parameter.unit}".strip())
        self.editor.entered.connect(self._enter)

    def show_value(self, parameter: Parameter, value: object, afresh: bool) -> None:
        """Text that was refused stays for the user to correct, until its own value changes."""
        if not afresh and self._shown == (parameter, value):
            return
        self._shown = parameter, value
        more = ""
        if isinstance(parameter, Number) and isinstance(self.editor, NumberField):
            number = value if isinstance(value, int | float) else None
            self.editor.set_value(number)
            if self.slider and number is not None:
                self.slider.set_value(number)
            more = f"Enter {parameter.allowed}."
        elif isinstance(parameter, Choice) and isinstance(self.editor, ChoiceField):
            option = parameter.option(value)
            self.editor.set_value(option.value)
            more = f"{option.label}: {option.help}"
        self.setToolTip(tooltip(parameter.help, more))
        self._accept()

    def set_engine_problem(self, problem: str) -> None:
        self._engine_problem = problem
        self._show_complaint()

    def _enter(self, value: object, gesture: object) -> None:
        try:
            self._edit(self.key, value, gesture)
        except InputError as error:
            self._complain(error.problem)
        else:
            if self._shown:
                self.show_value(*self._shown, afresh=True)

    def _accept(self) -> None:
        self._complain("")

    def _complain(self, problem: str) -> None:
        if problem and isinstance(self.editor, NumberField):
            self.editor.take_back()
        changed, self.typing_problem = problem != self.typing_problem, problem
        self._show_complaint()
        if changed:
            self.complaint_changed.emit()

    def _show_complaint(self) -> None:
        problem = self.typing_problem or self._engine_problem
        self.complaint.setText(f"▲ {problem}" if problem else "")
        self.complaint.setVisible(bool(problem))
        self.editor.setAccessibleDescription(problem or (self._shown[0].help if self._shown else ""))


class Form(QWidget):
    """The inputs under one key of the session. Those that do not apply are hidden.

    `beside` picks those declared for one view instead of the sidebar.
    """

    complaint_changed = Signal()

    def __init__(self, group: str, edit: Edit, beside: str = "") -> None:
        super().__init__()
        self._prefix, self._edit, self._beside = group and f"{group}.", edit, beside
        self.rows: dict[str, Row] = {}
        self.advanced = QToolButton(autoRaise=True)
        self.advanced.setText("Advanced")
        self.advanced.setCheckable(True)
        self.advanced.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.advanced.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.advanced.toggled.connect(self._unfold)
        self._plain, self._folded = QWidget(), QWidget()
        self._layouts = [QVBoxLayout(widget) for widget in (self._plain, self._folded, self)]
        for layout in self._layouts:
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(5)
        for widget in (self._plain, self.advanced, self._folded):
            self._layouts[-1].addWidget(widget)
        self.advanced.hide()
        self._unfold(False)

    def show_inputs(self, session: Inputs, afresh: bool = False) -> bool:
        """Returns whether a row was added, which changes the tab order."""
        declared = {
            key: found
            for key, found in session.declarations()
            if key.startswith(self._prefix) and found.beside == self._beside
        }
        added = [key for key in declared if key not in self.rows]
        for key in added:
            self._add_row(key, declared[key], list(declared))
        for key, row in self.rows.items():
            row.setVisible(key in declared)
            if key in declared:
                row.show_value(declared[key], session.value(key), afresh)
        return bool(added)

    def _add_row(self, key: str, parameter: Parameter, order: list[str]) -> None:
        row = self.rows[key] = Row(key, parameter, self._edit)
        row.complaint_changed.connect(self.complaint_changed)
        layout = self._layouts[parameter.advanced]
        earlier = [layout.indexOf(self.rows[other]) for other in order[: order.index(key)]]
        layout.insertWidget(max(earlier, default=-1) + 1, row)
        if parameter.advanced:
            self.advanced.show()

    def focus_chain(self) -> list[QWidget]:
        def editors(layout: QVBoxLayout) -> list[QWidget]:
            rows = [row for row in self.rows.values() if layout.indexOf(row) >= 0]
            return [row.editor for row in sorted(rows, key=layout.indexOf)]

        return [*editors(self._layouts[0]), self.advanced, *editors(self._layouts[1])]

    def has_bad_text(self) -> bool:
        return any(row.typing_problem and not row.isHidden() for row in self.rows.values())

    def commit_typing(self) -> None:
        for row in list(self.rows.values()):
            if isinstance(row.editor, NumberField):
                row.editor.commit()

    def show_problem(self, error: InputError | None) -> None:
        for key, row in self.rows.items():
            row.set_engine_problem(error.problem if error and error.key == key else "")

    def _unfold(self, unfolded: bool) -> None:
        if not unfolded and any(
            row.typing_problem and row.isVisible() for row in self._folded.findChildren(Row)
        ):
            self.advanced.setChecked(True)  # a complaint must stay in sight
            return
        self._folded.setVisible(unfolded)
        self.advanced.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)
