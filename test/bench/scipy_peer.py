"""The fastest peer found: sort by cell, a sparse design matrix, normal equations and a banded solve.

usage: scipy_peer.py POINTS.f64 COLUMNS ROWS HEIGHTS.f64
Prints the seconds that the fastest of three fits took, and writes the control heights.
"""
import sys
import time

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import solveh_banded
from scipy.sparse import csr_matrix


def basis(x, count):
    knots = np.clip((np.arange(count + 4) - 3) / (count - 3), 0, 1)
    design = BSpline.design_matrix(x, knots, 3)
    return design.data.reshape(-1, 4), design.indices.reshape(-1, 4)


def fit(points, columns, rows):
    u, v = (np.clip(points[:, axis] / 100, 0, 1) for axis in (0, 1))
    order = np.argsort((u * (columns - 3)).astype(np.int32) * rows + (v * (rows - 3)).astype(np.int32))
    (a, i), (b, j) = basis(u[order], columns), basis(v[order], rows)
    values = (a[:, :, None] * b[:, None, :]).ravel()
    places = (i[:, :, None] * rows + j[:, None, :]).ravel()
    design = csr_matrix((values, places, np.arange(0, values.size + 1, 16)), shape=(len(u), columns * rows))
    normal = (design.T @ design).tocoo()
    upper = normal.col >= normal.row
    half_width = 3 * rows + 3
    band = np.zeros((half_width + 1, columns * rows))
    band[half_width + normal.row[upper] - normal.col[upper], normal.col[upper]] = normal.data[upper]
    return solveh_banded(band, design.T @ points[order, 2], check_finite=False)


cloud = np.fromfile(sys.argv[1]).reshape(-1, 3)
seconds = []
for _ in range(3):
    start = time.perf_counter()
    heights = fit(cloud, int(sys.argv[2]), int(sys.argv[3]))
    seconds.append(time.perf_counter() - start)
heights.tofile(sys.argv[4])
print(min(seconds))
