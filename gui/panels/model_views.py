"""A model's plots and tables, in two panes."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.models.model import View
from engine.session import Session
from engine.settings import SECTIONS
from engine.studies import overlay
from gui.jobs.live import Live
from gui.jobs.runner import Runner
from gui.views.facets import FacetView
from gui.views.plot import PlotView
from gui.views.table import TableView
from gui.widgets.layouts import vbox
from gui.widgets.pane import Pane, PanePair
from gui.widgets.result_view import ResultView


def _map_view() -> ResultView:
    from gui.views.map.view import MapView  # on first use, for a quick launch

    return MapView()


_VIEW_KINDS: dict[str, Callable[[], ResultView]] = {
    "plot": PlotView,
    "table": TableView,
    "facets": FacetView,
    "map": _map_view,
}


class ModelViews(QWidget):
    """A page for each view that the model declares. A panel may add pages of its own, such as an editor.

    It must itself find a place for the views on the right that have a topic.
    """

    edited = Signal(str, object, object)  # key, value and gesture, from a click or a drag on a plot

    def __init__(self, section: str, runner: Runner) -> None:
        super().__init__()
        self._section = section
        self._model = model = SECTIONS[section]
        self.shortcuts = False  # whether `follow` draws them
        self.pages = {view.name: _VIEW_KINDS[view.kind]() for view in model.views}
        self.plots = {name: page for name, page in self.pages.items() if isinstance(page, PlotView)}
        self.left = Pane("Left views")
        self.right = Pane("Right views")
        self.panes = (self.left, self.right)
        for pane, views in ((self.left, model.left), (self.right, model.right)):
            for view in views:
                if pane is self.left or not view.topic:
                    offered = partial(self._offers, view)
                    pane.add_page(view.name, view.label, self.pages[view.name], view.title, offered)
        self.lives = {
            view.name: Live(runner, view.title, overlay.view, self.pages[view.name]) for view in model.views
        }
        for page in self.pages.values():
            if isinstance(page, PlotView | FacetView):
                page.edited.connect(self.edited)
        self.pair = PanePair(self.left, self.right)
        self._layout = vbox((self.pair, 1), on=self, margins=0)

    def _offers(self, view: View, inputs: object) -> bool:
        return view.is_offered(inputs, self.shortcuts)

    def put_above(self, widget: QWidget) -> None:
        self._layout.insertWidget(0, widget)

    def show_view(self, name: str) -> None:
        for pane in self.panes:
            if pane.show_page(name):
                self.pair.bring_forward(pane)

    def follow(self, session: Session) -> None:
        section = self._section
        for view in self._model.views:
            if view.shortcuts == "only" and not self.shortcuts:
                continue
            uses = view.uses or view.name
            shortcuts = self.shortcuts and view.shortcuts != "none"  # the tick restarts no other work
            self.lives[view.name].want(
                session.question(section, uses), section, view.name, session.others(section, uses), shortcuts
            )
        for pane in self.panes:
            pane.follow(session.value(section))

    def shown(self) -> list[str]:
        """Names for the open pages, and for the overlays that are ticked on each plot."""
        names = [pane.current_name for pane in self.panes]
        for name, plot in self.plots.items():
            names += [f"{name}.{ticked}" for ticked in sorted(plot.overlays_on)]
        return names

    def restore(self, shown: list[str]) -> None:
        for pane in self.panes:
            pane.show_first()
        self.pair.bring_forward(self.right)
        for name in shown:
            self.show_view(name)
        for name, plot in self.plots.items():
            plot.set_overlays(set(names_under(name, shown)))
            plot.player.paused = False

    def label_around(self, widget: QWidget) -> str:
        return self.left.label_around(widget) or self.right.label_around(widget)


def names_under(parent: str, names: Iterable[str]) -> list[str]:
    """What follows "parent." in those of the names that start with it."""
    return [name.removeprefix(f"{parent}.") for name in names if name.startswith(f"{parent}.")]
