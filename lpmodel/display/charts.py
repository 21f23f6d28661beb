"""The way to matplotlib, which is optional."""

from typing import Any

from lpmodel.errors import Error


class MissingLibraryError(Error, ImportError):
    """A feature needs one of the optional libraries."""


def pyplot() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise MissingLibraryError("Plots need matplotlib. Install it with `pip install matplotlib`.") from error
    return pyplot


def new_axes(count: int, size: tuple[float, float]) -> list[Any]:
    """Panels side by side in a new figure, with one vertical axis."""
    _, panels = pyplot().subplots(1, count, figsize=size, sharey=True, squeeze=False, layout="constrained")
    return list(panels[0])
