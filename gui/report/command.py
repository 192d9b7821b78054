"""`holdfast report`: a report on a saved session, with no screen."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from engine.base.disk import write_file
from engine.base.errors import InputError
from engine.base.parameters import suggestion
from engine.base.progress import finished
from engine.base.text import quoted
from engine.cli import BAD_INPUT, Parser, refuse
from engine.files import load_session
from engine.report.contents import SUFFIXES, Request, report
from engine.settings import SECTIONS
from engine.warm_up import use_one_blas_thread
from gui import system_libraries


def report_command(arguments: Sequence[str]) -> int:
    parser = Parser("holdfast report", "Write a report on a saved session.")
    parser.add_argument("file", metavar="FILE", help="a .holdfast session")
    parser.add_argument("out", metavar="OUT", type=Path, help="the report: a name that ends in .pdf or .html")
    parser.add_argument("--sections", metavar="NAMES", default="", help="only these, such as single,network")
    parser.add_argument(
        "--all-figures", action="store_true", help="every view, not just those that were open"
    )
    parser.add_argument("--title", default=Request.title)
    parser.add_argument("--author", default="")
    options = parser.parse_args(arguments)
    if options.out.suffix.lower() not in SUFFIXES:
        parser.error("OUT must end in .pdf or .html")
    if missing := system_libraries.missing(x11=False):
        parser.exit(BAD_INPUT, f"holdfast: {system_libraries.advice(missing)}\n")
    at_fault = options.file
    try:
        session = load_session(options.file)
        sections = _chosen(options.sections, session.sections)
        use_one_blas_thread()
        request = Request(sections, options.title, options.author, all_figures=options.all_figures)
        whole = finished(report(session, request))
        assert whole is not None
        if sys.platform == "linux":  # elsewhere the usual platform needs no screen, and this one has no fonts
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        from PySide6.QtWidgets import QApplication

        from gui.report.pages import report_file

        _app = QApplication.instance() or QApplication(sys.argv[:1])
        at_fault = options.out
        write_file(options.out, report_file(whole, options.out.suffix))
    except InputError as error:
        return refuse(f"{at_fault}: {error}")
    return 0


def _chosen(names: str, given: tuple[str, ...]) -> tuple[str, ...]:
    if not given:
        raise InputError(f"This session asks no question. Add one of the sections: {', '.join(SECTIONS)}.")
    wanted = names.lower().replace(",", " ").split()
    for name in wanted:
        if name not in given:
            raise InputError(f"It has no section {quoted(name)}. {suggestion(name, given)}")
    return tuple(name for name in given if name in wanted or not wanted)
