"""The commands that need no Qt."""

import argparse
from typing import NoReturn

BAD_INPUT = 2  # the exit status


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message}. See {self.prog} --help.\n")
