"""Where the installed app starts."""

import os
import sys

from gui.command import main

if sys.platform == "linux":
    # This process has read it. Programs that it opens, such as a PDF viewer, need their own libraries.
    os.environ["LD_LIBRARY_PATH"] = os.environ.pop("LD_LIBRARY_PATH_ORIG", "")
if sys.stdout is None or sys.stderr is None:  # on Windows, with no console
    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115, PTH123

sys.exit(main())
