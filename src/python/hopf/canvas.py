"""Draws one real quantity on the mesh."""
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from .results import Array, Results


@dataclass(frozen=True)
class Panel:
    """A field's real part or its `magnitude`. A vector shows `component`, or else its length."""

    field: str
    title: str = ""
    component: int | None = None
    magnitude: bool = False
    signed: bool | None = None  # by default, if the values take both signs
    limit: float | None = None  # of a signed colour scale
    clip: bool = False  # leaves a few extreme values, as beside a wall, out of the scale


class Canvas:
    """The whole domain, mirror image included, framed on the run's region of interest."""

    def __init__(self, results: Results, wide: bool = False) -> None:
        self.results = results
        self.mesh = mesh = results.mesh
        self.length_unit = " [m]" if results.summary.get("units") == "SI" else ""
        self.nodes = mesh.nodes
        self.normal = None
        if mirror := results.index["mirror"]:
            self.normal = np.array(mirror["normal"])
            height = (mesh.nodes - mirror["point"]) @ self.normal
            self.on_mirror = np.abs(height) <= 1e-10 * np.abs(height).max()
            self.nodes = np.vstack([mesh.nodes, mesh.nodes - 2 * height[:, None] * self.normal])
        self.corners = mesh.cells.corners(4 if mesh.dimension == 2 else 8)
        self.is_line = mesh.dimension == 2 and len(mesh.nodes) == 2 * len(self.corners) + 2
        self.frame = np.array(results.index["focus"], dtype=float)
        if wide:
            self.frame[1] = min(self.nodes[:, 0].max(), 2 * self.frame[1] - self.frame[0])
        if mesh.dimension == 2:
            self._triangulate()

    def _with_image(self, connectivity: Array) -> Array:
        return (
            connectivity
            if self.normal is None
            else np.vstack([connectivity, connectivity + len(self.mesh.nodes)])
        )

    def _triangulate(self) -> None:
        quads = self.corners[self.corners[:, 2] != self.corners[:, 3]]
        triangles = self._with_image(np.vstack([self.corners[:, :3], quads[:, [0, 2, 3]]]))
        x, y = self.nodes[triangles, 0], self.nodes[triangles, 1]
        left, right, bottom, top = self.frame
        self.triangles = triangles[
            (x.max(1) >= left) & (x.min(1) <= right) & (y.max(1) >= bottom) & (y.min(1) <= top)
        ]
        edges = self.mesh.boundary.corners(2)
        self.shown_edges = np.full(len(edges), True) if self.normal is None else ~self.on_mirror[edges].all(1)
        self.edges = self.nodes[self._with_image(edges[self.shown_edges]), :2]

    def _to_nodes(self, values: Array) -> Array:
        known = np.isfinite(values)
        nodes, size = self.corners[known].ravel(), len(self.mesh.nodes)
        count = np.bincount(nodes, minlength=size)
        total = np.bincount(nodes, np.repeat(values[known], self.corners.shape[1]), size)
        return np.where(count > 0, total / np.maximum(count, 1), np.nan)

    def values(self, panel: Panel) -> Array:
        """At the nodes, or for a boundary field at the faces."""
        field, data = self.results.fields[panel.field], self.results[panel.field]

        def reduce(values: Array) -> Array:
            if values.ndim == 2 and panel.component is None:
                return np.asarray(np.linalg.norm(values, axis=1))
            values = values if values.ndim == 1 else values[:, panel.component]
            return np.abs(values) if panel.magnitude else values.real

        halves = [reduce(data)]
        if self.normal is not None:
            image = data - 2 * (data @ self.normal)[:, None] * self.normal if field.components == 3 else data
            halves.append(reduce(-image if field.odd else image))
        if field.location == "boundary":
            return (
                halves[0]
                if self.mesh.dimension == 3
                else np.concatenate([h[self.shown_edges] for h in halves])
            )
        if field.location == "cells":
            halves = [self._to_nodes(half) for half in halves]
        if self.normal is not None:
            halves = [np.where(self.on_mirror, (halves[0] + halves[1]) / 2, half) for half in halves]
        return np.concatenate(halves)

    def _typical_peak(self, values: Array) -> float:
        """The size that is exceeded on only a small part of the picture's area."""
        corners = self.nodes[self.triangles, :2]
        area = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
        size = np.nan_to_num(np.abs(values[self.triangles]).mean(1))
        order = np.argsort(size)
        return float(size[order][np.searchsorted(np.cumsum(area[order]), 0.995 * area.sum())]) or np.inf

    @staticmethod
    def _scale(panel: Panel, shown: Array, ceiling: float = np.inf) -> dict[str, Any]:
        shown = np.clip(shown[np.isfinite(shown)], -ceiling, ceiling)
        low, high = (shown.min(), shown.max()) if len(shown) else (0.0, 0.0)
        if panel.signed or (panel.signed is None and min(-low, high) > 0.05 * max(-low, high)):
            limit = panel.limit or max(-low, high) or 1.0
            return {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit}
        return {"cmap": "viridis", "vmin": low, "vmax": max(high, low + 1e-6 * abs(low) + 1e-12 * (low == 0))}

    def _triangulation(self, values: Array) -> Any:
        return Triangulation(
            self.nodes[:, 0],
            self.nodes[:, 1],
            self.triangles,
            mask=~np.isfinite(values[self.triangles]).all(1),
        )

    def contour(self, axes: Any, panel: Panel, level: float, **style: Any) -> bool:
        """Whether there was a line to draw."""
        values = self.values(panel)
        shown = values[self.triangles]
        if self.is_line or not ((shown < level).any() and (shown > level).any()):
            return False
        axes.tricontour(self._triangulation(values), np.nan_to_num(values), [level], **style)
        return True

    def _draw_plane(self, axes: Any, panel: Panel, values: Array, on_boundary: bool) -> Any:
        axes.add_collection(LineCollection(self.edges, colors="0.15", linewidths=0.8, zorder=3))
        if on_boundary:
            scale = self._scale(panel, values)
            artist = LineCollection(self.edges, array=values, cmap=scale["cmap"], linewidths=10, zorder=4)
            artist.set_clim(scale["vmin"], scale["vmax"])
            axes.add_collection(artist)
        else:
            ceiling = 1.5 * self._typical_peak(values) if panel.clip else np.inf
            scale = self._scale(panel, values[np.unique(self.triangles)], ceiling)
            levels = np.linspace(scale["vmin"], scale["vmax"], 42)
            margin = (levels[1] - levels[0]) / 100  # a flat patch exactly on the last level is left unpainted
            clipped = np.clip(np.nan_to_num(values), levels[0] + margin, levels[-1] - margin)
            artist = axes.tricontourf(self._triangulation(values), clipped, levels, cmap=scale["cmap"])
            axes.set_facecolor("0.75")
        radial = self.mesh.geometry == "axisymmetric"
        axes.set(
            xlim=self.frame[:2],
            ylim=self.frame[2:],
            xlabel="x" + self.length_unit,
            ylabel=("r" if radial else "y") + self.length_unit,
        )
        axes.set_box_aspect(self.aspect)
        return artist

    def _draw_surface(self, axes: Any, panel: Panel, values: Array, on_boundary: bool) -> Any:
        faces = self.mesh.boundary.corners(4)
        values = values if on_boundary else values[faces].mean(1)
        scale = self._scale(panel, values)
        artist = Poly3DCollection(self.nodes[faces], array=values, cmap=scale["cmap"], antialiased=False)
        artist.set_clim(scale["vmin"], scale["vmax"])
        axes.add_collection(artist)
        low, high = self.nodes.min(0), self.nodes.max(0)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(low[2], high[2]))
        axes.set_box_aspect(high - low, zoom=1.15)
        axes.view_init(20, -135)
        axes.set_axis_off()
        return artist

    @property
    def aspect(self) -> float:
        """Height over width. A very slender domain is drawn stretched."""
        if self.mesh.dimension == 3 or self.is_line:
            return 0.7 if self.mesh.dimension == 3 else 0.4
        ratio = float((self.frame[3] - self.frame[2]) / (self.frame[1] - self.frame[0]))
        return ratio if 0.12 <= ratio <= 2 else 0.3 if ratio < 1 else 2

    def draw(self, axes: Any, panel: Panel) -> None:
        field, values = self.results.fields[panel.field], self.values(panel)
        on_boundary = field.location == "boundary"
        axes.set_title(panel.title or field.name, fontsize=10)
        if self.is_line and not on_boundary:
            order = np.argsort(self.nodes[:, 0], kind="stable")
            axes.plot(self.nodes[order, 0], values[order])
            axes.set(xlabel="x" + self.length_unit, ylabel=field.unit or "")
            return
        solid = self.mesh.dimension == 3
        artist = (self._draw_surface if solid else self._draw_plane)(axes, panel, values, on_boundary)
        bar = axes.inset_axes([1.03, 0.1 * solid, 0.03, 1 - 0.2 * solid])
        axes.figure.colorbar(artist, cax=bar, ticks=MaxNLocator(5), label=field.unit or "")

    def figure(self, panels: list[Panel]) -> tuple[Any, list[Any]]:
        """A grid of panels, and their axes."""
        columns = (
            1 if len(panels) == 1 or (self.aspect < 0.35 and len(panels) < 5) else 2 if len(panels) < 7 else 3
        )
        rows, width = -(-len(panels) // columns), (9.0, 5.8, 4.2)[columns - 1]
        height = min((width - 1.6) * self.aspect, 6) + 0.9
        figure = Figure(figsize=(columns * width, rows * height), layout="constrained")
        projection = "3d" if self.mesh.dimension == 3 else None
        axes = [figure.add_subplot(rows, columns, i + 1, projection=projection) for i in range(len(panels))]
        for one, panel in zip(axes, panels):
            self.draw(one, panel)
        return figure, axes
