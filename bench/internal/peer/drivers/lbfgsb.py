"""Solves a problem with SciPy's L-BFGS-B on the dual.

Usage: lbfgsb.py LIMIT BRIEF PROBLEM ANSWER. See ../peer.go for the files.
"""

import sys
import time

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize  # type: ignore

Array = NDArray[np.float64]

# The engine's default tolerance. The dual is divided by n, so that this too
# is roughly relative to the size of a row's terms.
TOLERANCE = 1e-9


class Dual:
    """The dual function of a problem with dense <= rows."""

    def __init__(self, path: str) -> None:
        data = np.fromfile(path)
        n, m, terms = (int(size) for size in data[:3])
        parts = np.split(data[3:], np.cumsum([n] * 4 + [m] * 2 + [terms] * 3))
        self.delta, self.alpha, self.lower, self.upper = parts[:4]
        least, self.greatest, _, column, theta, beta = parts[4:]
        dense = np.array_equal(column, np.tile(np.arange(n), m))
        if not dense or np.isfinite(least).any() or self.delta.min() <= 0:
            sys.exit("the problem needs dense <= rows and delta > 0")
        self.theta, self.beta = theta.reshape(m, n), beta.reshape(m, n)
        self.n, self.m = n, m
        self.d, self.a, self.y, self.square = np.zeros((4, n))
        self.last = np.zeros(m)

    def negated(self, lam: Array) -> tuple[float, Array]:
        """Sets y for lam in place, and returns -dual/n and its gradient."""
        d, a, y, square = self.d, self.a, self.y, self.square
        np.dot(lam, self.theta, out=d)
        d += self.delta
        np.dot(lam, self.beta, out=a)
        a += self.alpha
        np.divide(a, d, out=y)
        y *= -0.5
        np.maximum(y, self.lower, out=y)
        np.minimum(y, self.upper, out=y)
        np.multiply(y, y, out=square)
        g = self.theta @ square + self.beta @ y - self.greatest
        value = self.delta @ square + self.alpha @ y + lam @ g
        self.last = lam.copy()
        return -value / self.n, -g / self.n


def solve(dual: Dual, limit: float) -> Array:
    """Returns the answer."""
    start = time.perf_counter()
    result = minimize(
        dual.negated,
        np.zeros(dual.m),
        jac=True,
        method="L-BFGS-B",
        bounds=[(0, None)] * dual.m,
        options={"gtol": TOLERANCE, "ftol": np.finfo(float).eps},
    )
    if not np.array_equal(dual.last, result.x):
        dual.negated(result.x)
    seconds = time.perf_counter() - start

    head = [result.success and seconds <= limit, seconds, result.nit]
    return np.concatenate([head, dual.y, result.x])


def main() -> None:
    limit, brief = float(sys.argv[1]), float(sys.argv[2])
    dual = Dual(sys.argv[3])
    answer = solve(dual, limit)
    if answer[1] < brief:
        again = solve(dual, limit)
        answer = again if again[1] < answer[1] else answer
    answer.tofile(sys.argv[4])


if __name__ == "__main__":
    main()
