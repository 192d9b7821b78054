"""The commands that need no Qt."""

import argparse
import sys
from typing import Any, NoReturn

BAD_INPUT = 2  # the exit status


def refuse(reason: object) -> int:
    """Say why the input is bad, and give the exit status."""
    print(f"holdfast: {reason}", file=sys.stderr)
    return BAD_INPUT


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str, allow_abbrev: bool = False, **more: Any) -> None:
        super().__init__(prog, description=description, allow_abbrev=allow_abbrev, **more)

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message}. See {self.prog} --help.\n")
