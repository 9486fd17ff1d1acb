"""What the package raises, and what it warns with."""

import sys
import warnings
from types import FrameType


class Error(Exception):
    """A failure. Its text names the place and the cause."""

    __module__ = "plumb"


class Warning(UserWarning):
    """A likely mistake that did not stop the work, such as points that look swapped."""

    __module__ = "plumb"


def warn(message: str) -> None:
    """Warns at the line that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Warning, stacklevel=level)
