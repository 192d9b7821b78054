"""A form built from the declarations of its inputs."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QToolButton, QVBoxLayout, QWidget

from engine.base.errors import InputError
from engine.base.parameters import Choice, Flag, Inputs, Number, Parameter
from gui.widgets.fields import ChoiceField, FlagField, LogSlider, NumberField
from gui.widgets.labels import Text, localised, tooltip
from gui.widgets.layouts import vbox

# The lines of a Row's grid.
_HEADINGS = 0
_EDITOR = 1
_SLIDER = 2
_COMPLAINT = 3
_GUESTS_COMPLAINT = 4
_FOOTNOTE = 5

Edit = Callable[[str, object, object], None]  # key, value and gesture; raises InputError
Wanted = Callable[[str], bool]  # from a key


class _Shown(NamedTuple):
    parameter: Parameter
    value: object


class Row(QWidget):
    """One input: its label, editor and unit, and any complaint beneath them."""

    complaint_changed = Signal()

    def __init__(self, key: str, parameter: Parameter, edit: Edit) -> None:
        super().__init__()
        self.key = key
        self._edit = edit
        self.typing_problem = ""  # the text in the editor was not accepted
        self._engine_problem = ""  # it was accepted, but does not fit the other inputs
        self._shown: _Shown | None = None
        self.label = Text(parameter.title)
        self._unit = Text(parameter.unit)
        self.complaint = Text(tone="bad")
        self.slider: LogSlider | None = None
        self.links: list[QWidget] = []  # in its footnote
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setSpacing(0)
        self.grid.setHorizontalSpacing(5)
        self.grid.setColumnStretch(0, 1)
        self.editor = self._add_editor(parameter)
        self.grid.addWidget(self.complaint, _COMPLAINT, 0, 1, 3)
        self.complaint.hide()
        self.label.setBuddy(self.editor)
        self.editor.setAccessibleName(
            " ".join(filter(None, (parameter.title, parameter.column, parameter.unit)))
        )
        self.editor.entered.connect(self._enter)

    def _add_editor(self, parameter: Parameter) -> NumberField | ChoiceField | FlagField:
        em = self.fontMetrics().height()
        if isinstance(parameter, Flag):
            flag = FlagField(parameter.label)
            self.grid.addWidget(flag, _EDITOR, 0, 1, 3)
            return flag
        self.grid.addWidget(self.label, _EDITOR, 0)
        if isinstance(parameter, Choice):
            choice = ChoiceField(parameter)
            self.grid.addWidget(choice, _EDITOR, 1, 1, 2)
            choice.setMinimumWidth(9 * em)
            return choice
        assert isinstance(parameter, Number)
        field = NumberField(parameter)
        self.grid.addWidget(field, _EDITOR, 1)
        field.setFixedWidth(round((3.8 if parameter.column else 4.6) * em))
        field.refused.connect(self._complain)
        field.reverted.connect(self._accept)
        if not parameter.column:
            self.grid.addWidget(self._unit, _EDITOR, 2)
            self._unit.setFixedWidth(self.fontMetrics().horizontalAdvance("per km") + 2)
        if parameter.usual:
            self.slider = LogSlider(*parameter.usual)
            self.slider.setAccessibleName(f"{parameter.label} slider")
            self.slider.entered.connect(self._enter)
            self.grid.addWidget(self.slider, _SLIDER, 0, 1, 3)
        return field

    def add_footnote(self, footnote: QWidget, *links: QWidget) -> None:
        """A line beneath the input. Tab visits its `links` after the editor."""
        self.grid.addWidget(footnote, _FOOTNOTE, 0, 1, 3)
        self.links = list(links)

    def take_in(self, guest: "Row", headings: tuple[str, ...]) -> None:
        """Show another row's editor beside this one's, and its complaint beneath."""
        self.grid.addWidget(guest.editor, _EDITOR, 2)
        self.grid.addWidget(guest.complaint, _GUESTS_COMPLAINT, 0, 1, 3)
        for column, heading in enumerate(headings):
            label = Text(heading, tone="guide")
            self.grid.addWidget(label, _HEADINGS, column)
            label.setWordWrap(False)
            label.setAlignment(Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft)

    def show_value(self, parameter: Parameter, value: object, afresh: bool) -> None:
        """Text that was refused stays for the user to correct, until its own value changes."""
        if not afresh and self._shown == (parameter, value):
            return
        self._shown = _Shown(parameter, value)
        more = ""
        if isinstance(parameter, Number) and isinstance(self.editor, NumberField):
            number = value if isinstance(value, int | float) else None
            self.editor.set_value(number)
            self._unit.setText(parameter.unit)
            if self.slider and number is not None:
                self.slider.set_value(number)
            more = f"Enter {parameter.allowed}."
        elif isinstance(parameter, Choice) and isinstance(self.editor, ChoiceField):
            option = parameter.option(value)
            self.editor.set_value(option.value)
            more = f"{option.label}: {option.help}"
        elif isinstance(self.editor, FlagField):
            self.editor.setChecked(bool(value))
        for widget in (self, self.editor):
            widget.setToolTip(tooltip(localised(parameter.help), localised(more)))
        self._accept()

    def commit_typing(self) -> None:
        if isinstance(self.editor, NumberField):
            self.editor.commit()

    def forget(self) -> None:
        """For an input that no longer applies: when it does again, it shows its value afresh."""
        self._shown = None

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
        changed = problem != self.typing_problem
        self.typing_problem = problem
        self._show_complaint()
        if changed:
            self.complaint_changed.emit()

    def _show_complaint(self) -> None:
        problem = self.typing_problem or self._engine_problem
        self.complaint.show_if_any(localised(f"▲ {problem}") if problem else "")
        self.editor.setAccessibleDescription(problem or (self._shown.parameter.help if self._shown else ""))


class Form(QWidget):
    """The inputs under one key of the session. Those that do not apply are hidden.

    `beside` picks those declared for one view instead of the sidebar. `unused` keys are left out, and so are
    any that are not `wanted` at the time.
    """

    complaint_changed = Signal()
    row_added = Signal(object)  # the Row
    menu_wanted = Signal(str, QPoint)  # an input's key, and the place on screen

    def __init__(
        self,
        group: str,
        edit: Edit,
        beside: str = "",
        unused: tuple[str, ...] = (),
        wanted: Wanted | None = None,
    ) -> None:
        super().__init__()
        self._prefix = f"{group}." if group else ""
        self._edit = edit
        self._beside = beside
        self._unused = unused
        self._wanted = wanted or (lambda _key: True)
        self._guests: dict[Row, Row] = {}  # by the row that shows them
        self._extras: dict[str, Row] = {}  # by the key that they follow
        self.rows: dict[str, Row] = {}
        self.advanced = QToolButton(autoRaise=True)
        self.advanced.setText("Advanced")
        self.advanced.setCheckable(True)
        self.advanced.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.advanced.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.advanced.toggled.connect(self._unfold)
        self._plain = QWidget()
        self._folded = QWidget()
        self._plain_rows = vbox(on=self._plain, margins=0, spacing=5)
        self._folded_rows = vbox(on=self._folded, margins=0, spacing=5)
        vbox(self._plain, self.advanced, self._folded, on=self, margins=0, spacing=5)
        self.advanced.hide()
        self._unfold(False)

    def show_inputs(self, session: Inputs, afresh: bool = False) -> bool:
        """Returns whether a row was added, which changes the tab order."""
        declared = {
            key: found
            for key, found in session.declarations()
            if key.startswith(self._prefix)
            and found.beside == self._beside
            and key not in self._unused
            and self._wanted(key)
        }
        added = [key for key in declared if key not in self.rows]
        for key in added:
            self._add_row(key, declared)
            self.row_added.emit(self.rows[key])
        for key, row in self.rows.items():
            if key not in declared:
                row.forget()
            row.setVisible(key in declared and row not in self._guests.values())
            if key in declared:
                row.show_value(declared[key], session.value(key), afresh)
        return bool(added)

    def _add_row(self, key: str, declared: dict[str, Parameter]) -> None:
        parameter = declared[key]
        order = list(declared)
        row = self.rows[key] = Row(key, parameter, self._edit)
        row.complaint_changed.connect(self.complaint_changed)
        row.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        row.customContextMenuRequested.connect(lambda at: self.menu_wanted.emit(key, row.mapToGlobal(at)))
        before = order[order.index(key) - 1]
        in_one_group = before.rpartition(".")[0] == key.rpartition(".")[0]
        if parameter.column and declared[before].column and in_one_group:
            headings = () if self._guests else ("Each year", declared[before].column, parameter.column)
            self.rows[before].take_in(row, headings)
            self._guests[self.rows[before]] = row
            row.setParent(self)
            return
        layout = self._folded_rows if parameter.advanced else self._plain_rows
        earlier = [
            layout.indexOf(self._extras.get(other, self.rows[other])) for other in order[: order.index(key)]
        ]
        layout.insertWidget(max(earlier, default=-1) + 1, row)
        if parameter.advanced:
            self.advanced.show()

    def insert_after(self, key: str, row: Row) -> None:
        """Show a row of the tab's own among the declared ones. Rows that appear later come after it."""
        self._plain_rows.insertWidget(self._plain_rows.indexOf(self.rows[key]) + 1, row)
        self._extras[key] = row

    def focus_chain(self) -> list[QWidget]:
        def editors(layout: QVBoxLayout) -> list[QWidget]:
            rows = [row for row in (*self.rows.values(), *self._extras.values()) if layout.indexOf(row) >= 0]
            chain: list[QWidget] = []
            for row in sorted(rows, key=layout.indexOf):
                chain += [row.editor, *row.links]
                if row in self._guests:
                    chain.append(self._guests[row].editor)
            return chain

        return [*editors(self._plain_rows), self.advanced, *editors(self._folded_rows)]

    def has_bad_text(self) -> bool:
        return any(row.typing_problem and row.editor.isVisibleTo(self) for row in self.rows.values())

    def commit_typing(self) -> None:
        for row in list(self.rows.values()):
            row.commit_typing()

    def show_problem(self, error: InputError | None) -> None:
        for key, row in self.rows.items():
            row.set_engine_problem(error.problem if error and error.key == key else "")
            if error and error.key == key and self._folded.isAncestorOf(row):
                self.advanced.setChecked(True)

    def _unfold(self, unfolded: bool) -> None:
        if not unfolded and any(
            row.typing_problem and row.isVisible() for row in self._folded.findChildren(Row)
        ):
            self.advanced.setChecked(True)  # a complaint must stay in sight
            return
        self._folded.setVisible(unfolded)
        self.advanced.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)
