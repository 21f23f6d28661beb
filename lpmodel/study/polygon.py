"""The feasible set of a model with two variables."""

from dataclasses import dataclass

import numpy as np

from ipm.core.arrays import Floats
from lpmodel.program import Program

# A point this close to a line, relative to the terms of its equation, is on it.
ON_LINE = 1e-9


@dataclass(frozen=True)
class HalfPlanes:
    """normals @ x <= sides. A bound's name is empty."""

    normals: Floats
    sides: Floats
    names: list[str]

    @classmethod
    def of(cls, program: Program) -> "HalfPlanes":
        rows, names = np.vstack([program.A.toarray(), np.eye(2)]), [*program.row_names, "", ""] * 2
        sides = np.concatenate((program.row_upper, program.upper, -program.row_lower, -program.lower))
        kept = np.flatnonzero(np.isfinite(sides))
        return cls(np.vstack([rows, -rows])[kept], sides[kept], [names[k] for k in kept])

    def slacks(self, points: Floats) -> Floats:
        """For each point and half plane; exactly zero on the line."""
        slacks = self.sides - points @ self.normals.T
        rounding = ON_LINE * (np.abs(self.sides) + np.abs(points) @ np.abs(self.normals.T))
        return np.where(np.abs(slacks) <= rounding, 0.0, slacks)

    def clip(self, low: Floats, high: Floats) -> Floats:
        """The corners, in order, of the part of the set within a box. Each half plane in turn cuts the polygon."""
        corners = np.array([low, [high[0], low[1]], high, [low[0], high[1]]])
        for k in range(len(self.sides)):
            slack = HalfPlanes(self.normals[[k]], self.sides[[k]], []).slacks(corners)[:, 0]
            kept = []
            for here, there, a, b in zip(corners, np.roll(corners, -1, 0), slack, np.roll(slack, -1), strict=True):
                kept += [here] * int(a >= 0) + ([(a * there - b * here) / (a - b)] if a * b < 0 else [])
            corners = np.reshape(kept, (-1, 2))
        return corners

    def landmarks(self) -> Floats:
        """Points that a picture should show: the vertices or, failing those, where the lines meet the axes."""
        with np.errstate(divide="ignore", invalid="ignore"):
            intercepts = np.nan_to_num(self.sides[:, None] / self.normals, nan=0.0, posinf=0.0, neginf=0.0)
        far = np.full(2, 1e3 * (np.abs(intercepts).max(initial=0.0) or 1.0))
        corners = self.clip(-far, far)
        vertices = corners[(np.abs(corners) < 0.99 * far).all(axis=1)]
        if len(vertices) and np.ptp(vertices, axis=0).min() > 0:
            return vertices
        return np.vstack([vertices, intercepts * [1, 0], intercepts * [0, 1], np.zeros(2)])

    def dikin_ellipse(self, x: Floats) -> Floats | None:
        """The outline of sum((change of slack / slack)^2) <= 1, which never leaves the set. None outside it."""
        slacks = self.slacks(x)
        if len(slacks) < 2 or not slacks.min() > 0:
            return None
        _, lengths, turn = np.linalg.svd(self.normals / slacks[:, None], full_matrices=False)
        angles = np.linspace(0, 2 * np.pi, 200)
        return x + (np.c_[np.cos(angles), np.sin(angles)] / lengths) @ turn if lengths.min() > 0 else None
