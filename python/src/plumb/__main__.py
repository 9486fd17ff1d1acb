"""Runs the plumb command that this package carries."""

import os
import subprocess
import sys

from ._worker import command_path


def main() -> None:
    command = [command_path(), *sys.argv[1:]]
    if sys.platform == "win32":  # where exec does not keep the process
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
