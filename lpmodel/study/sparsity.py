"""The picture of what an ordering saves."""

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from ipm.core.problem import Problem
from ipm.engine import fill
from lpmodel.compiler.compiled import compile_program
from lpmodel.display.charts import pyplot
from lpmodel.errors import InvalidValueError
from lpmodel.study.drawing import COLOURS, linear_program

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ipm.core.types import Ordering
    from lpmodel.model import Model

# A larger matrix is drawn with several rows to a pixel.
PIXELS = 400


def plot_sparsity(model: "Model | Problem", ordering: "Ordering" = "auto") -> "Figure":
    """A matplotlib figure of the normal matrix AA' and its Cholesky factor, as written and after ordering.

    It takes a model or an `ipm.Problem`. `ordering` is as for `ipm.fill`.
    """
    if isinstance(model, Problem):
        A = abs(model.A)
    else:
        A = abs(compile_program(linear_program(model, "lp.plot_sparsity"), relax=True).A)
    if not A.shape[0]:
        raise InvalidValueError("This model has no constraints, and so no normal matrix to draw.")
    normal = A @ A.T
    fills = {"as written": fill(normal, "natural"), "ordered": fill(normal, ordering)}
    figure, grid = pyplot().subplots(2, 2, figsize=(8, 8.4), layout="constrained")
    for (left, right), (title, found) in zip(grid, fills.items(), strict=True):
        whole = found.matrix + found.matrix.T
        _spy(left, [whole], f"AA', {title}: {whole.nnz:,} nonzeros")
        _spy(right, [found.matrix, found.factor()], f"L: {found.nonzeros:,} nonzeros, {found.added:,} of them fill")
    return figure


def _spy(axes: Any, layers: list[sparse.sparray], title: str) -> None:
    """Draw patterns, each in its own colour, with the first on top."""
    from matplotlib.colors import ListedColormap

    size = layers[0].shape[0]
    pixels = min(size, PIXELS)
    image = np.zeros((pixels, pixels), np.int8)
    for k, layer in reversed(list(enumerate(layers, 1))):
        image[tuple(index.astype(np.int64) * pixels // size for index in layer.nonzero())] = k
    colours, extent = ListedColormap(["white", COLOURS[0], COLOURS[4]]), (-0.5, size - 0.5, size - 0.5, -0.5)
    axes.imshow(image, cmap=colours, vmin=0, vmax=2, extent=extent, interpolation="antialiased")
    axes.set_title(title, fontsize=11)
    axes.locator_params(integer=True)
