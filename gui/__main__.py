"""`python -m gui` is the `holdfast` command."""

import sys

from gui.command import main

sys.exit(main())
