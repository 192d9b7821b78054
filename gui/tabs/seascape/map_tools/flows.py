"""Arrows for the larvae of the site that is pointed at."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QTimer

from engine.models.seascape.results.flow_arrows import SiteFlows, site_flows
from engine.session import Session
from gui.jobs.runner import Runner, Task
from gui.views.map.pointing import NOTHING
from gui.views.map.view import MapView
from gui.widgets.labels import localised

_KEY = "Solid arrows: where its larvae go.\nDashed: where they come from."
_DWELL_MS = 90  # a pointer that only passes over a site starts no work


class Flows(QObject):
    def __init__(self, runner: Runner, view: MapView) -> None:
        super().__init__(view)
        self._view = view
        self._session: Session | None = None
        self.task = Task(runner, "Following the larvae", self)
        self.task.updated.connect(self._show)
        self._dwell = QTimer(self, singleShot=True, interval=_DWELL_MS)
        self._dwell.timeout.connect(self._start)
        view.pointed.connect(self._begin_again)

    def follow(self, session: Session | None) -> None:
        """With None, no arrows are wanted."""
        if session is not self._session:
            self._session = session
            self._begin_again()

    def _begin_again(self) -> None:
        if self.task.state == "running":
            self.task.set_aside()
        self._view.set_arrows([], [], [])
        self._view.remark("")
        self._dwell.start()

    def _start(self) -> None:
        view = self._view
        if not (self._session and view.site != NOTHING and view.canvas.map and view.isVisible()):
            return
        if view.unfinished:  # the map comes first
            self._dwell.start()
        elif not view.stale and np.isfinite(view.canvas.map.values[view.site]):
            question = self._session.question("seascape", "map")
            self.task.start(partial(site_flows, question.species, question.seascape, view.site))

    def _show(self, flows: SiteFlows) -> None:
        to, back = flows.going_to, flows.coming_from
        self._view.set_arrows(
            np.r_[np.full(len(to.sites), flows.site), back.sites],
            np.r_[to.sites, np.full(len(back.sites), flows.site)],
            np.r_[to.shares, back.shares],
            dashed=np.repeat([False, True], [len(to.sites), len(back.sites)]),
        )
        self._view.remark(localised(flows.words), _KEY if self._view.canvas.arrows else "")
