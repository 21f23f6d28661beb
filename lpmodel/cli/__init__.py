"""The `lpmodel` command."""

from lpmodel.cli.running import main

__all__ = ["main"]
