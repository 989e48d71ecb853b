"""Project a point onto the unit simplex with sqpqc, from NumPy and back.

Usage: python3 project.py [PATH_TO_SQPQC]
"""
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


def project(point: NDArray[np.float64], sqpqc: str) -> NDArray[np.float64]:
    """Minimise |y - point|^2 subject to sum(y) = 1 and y >= 0."""
    with tempfile.TemporaryDirectory() as folder:
        problem, answer = Path(folder, "in.npz"), Path(folder, "out.npz")
        np.savez(problem, delta=1, alpha=-2 * point, lower=0,
                 beta=np.ones((1, point.size)), sigma=[-1], sense=["="])
        subprocess.run([sqpqc, "solve", problem, "-o", answer],
                       check=True, stdout=subprocess.DEVNULL)
        with np.load(answer) as solution:
            y: NDArray[np.float64] = solution["y"]
    return y


if __name__ == "__main__":
    command = sys.argv[1] if len(sys.argv) > 1 else "sqpqc"
    shares = project(np.array([0.75, 0.5, 0.125, -0.25, 0.5]), command)
    print(shares.round(6).tolist())
