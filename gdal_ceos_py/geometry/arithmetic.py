"""Arithmetic that serves floats inside GDAL, where numpy may be absent, and arrays in the Python API."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from operator import mul
from types import SimpleNamespace
from typing import Any

# A float, or a numpy array of floats.
Real = Any
Vector = tuple[Real, Real, Real]


def functions_for(value: Real) -> Any:
    """`math` for a float; for an array, numpy's sin, cos, sqrt and atan2 under the same names."""
    if isinstance(value, (float, int)):
        return math
    numpy = sys.modules["numpy"]
    return SimpleNamespace(sin=numpy.sin, cos=numpy.cos, sqrt=numpy.sqrt, atan2=numpy.arctan2)


def horner(coefficients: Sequence[Real], x: Real) -> Real:
    """The value of a polynomial at `x`. The constant term comes first."""
    total = 0.0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total


def lagrange_weights(nodes: Sequence[float], x: Real) -> list[Real]:
    """The weight of each node's value in the polynomial through all of them, at `x`."""
    return [math.prod((x - other) / (node - other) for other in nodes if other != node) for node in nodes]


def dot(a: Sequence[Real], b: Sequence[Real]) -> Real:
    return sum(map(mul, a, b))


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def minus(a: Sequence[Real], b: Sequence[Real]) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def scaled(a: Sequence[Real], factor: Real) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


def length(a: Vector) -> Real:
    return dot(a, a) ** 0.5


def blend(weights: Sequence[Real], vectors: Sequence[Vector]) -> Vector:
    """The weighted sum of vectors."""
    x, y, z = zip(*vectors)
    return dot(weights, x), dot(weights, y), dot(weights, z)


def spread(first: float, last: float, count: int) -> list[float]:
    """`count` evenly spaced values, both ends among them."""
    return [first + (last - first) * index / (count - 1) for index in range(count)]


def least_squares(columns: Sequence[Sequence[float]], target: Sequence[float]) -> list[float]:
    """The coefficients of the design matrix's `columns` that best fit `target`.

    Solve by Gram-Schmidt QR. Normal equations would square the poor conditioning of an RPC fit.
    """
    basis: list[list[float]] = []
    triangle = []
    for column in (*columns, target):
        rest, parts = list(column), []
        for unit in basis:
            part = dot(unit, rest)
            rest = [value - part * along for value, along in zip(rest, unit)]
            parts.append(part)
        size = math.sqrt(dot(rest, rest)) or math.inf
        basis.append([value / size for value in rest])
        triangle.append([*parts, size])
    count = len(columns)
    solution = [0.0] * count
    for row in reversed(range(count)):
        known = sum(triangle[later][row] * solution[later] for later in range(row + 1, count))
        solution[row] = (triangle[count][row] - known) / triangle[row][row]
    return solution
