"""The command line: arguments and exit codes. Heavy imports wait until a command runs."""

from srwsym.cli._commands import main

__all__ = ["main"]
