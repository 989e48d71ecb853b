"""Save problems in the forms that NumPy has, into the folder given.

Beside each NAME.npz goes NAME.json, the same problem, or NAME.txt, words of
the message with which it must be refused.
"""
import json
import sys
import zipfile
from pathlib import Path

import numpy as np
from numpy.lib.format import write_array
from numpy.typing import ArrayLike

FOLDER = Path(sys.argv[1])
Arrays = dict[str, ArrayLike]


def expect(name: str, **problem: object) -> None:
    (FOLDER / f"{name}.json").write_text(json.dumps(problem))


def save(name: str, arrays: Arrays, **problem: object) -> None:
    np.savez(FOLDER / name, **arrays)
    np.savez_compressed(FOLDER / f"{name}-deflated", **arrays)
    expect(name, **problem)
    expect(f"{name}-deflated", **problem)


def refuse(name: str, words: str, **arrays: ArrayLike) -> None:
    arrays.setdefault("alpha", [1, 2, 3])
    np.savez(FOLDER / name, **arrays)
    (FOLDER / f"{name}.txt").write_text(words)


def extremes(code: str) -> list[object]:
    if code == "b1":
        return [True, False, True]
    if code == "f2":
        every = np.arange(1 << 16, dtype="u2").view("f2")
        return list(every[np.isfinite(every)])
    if code[0] == "f":
        real = np.finfo(code)
        return [real.min, real.max, real.smallest_subnormal, 0.1, -0.0]
    return [np.iinfo(code).min, np.iinfo(code).max, 1]


def types() -> None:
    for code in "b1 i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8".split():
        for order, word in ("<", "little"), (">", "big"):
            v = np.array(extremes(code), dtype=order + code)
            save(f"{code}-{word}", {"alpha": v},
                 alpha=v.astype(float).tolist())


def layouts() -> None:
    for m, n in (3, 2), (2, 70), (70, 3), (1, 4):
        beta = np.arange(m * n).reshape(m, n)
        save(f"fortran-{m}x{n}",
             {"alpha": np.ones((n, 1)), "beta": np.asfortranarray(beta)},
             alpha=[1] * n,
             constraints=[{"beta": row} for row in beta.tolist()])
    steps = np.arange(600_000.0) // 1000
    save("growing", {"alpha": steps}, alpha=steps.tolist())
    save("scalars",
         {"alpha": 1, "delta": [1, 2], "lower": -1e20, "upper": np.inf,
          "offset": 3, "theta": [[1], [2]], "beta": 4, "sigma": -1},
         alpha=[1, 1], delta=[1, 2], offset=3,
         constraints=[{"theta": t, "beta": 4, "sigma": -1} for t in (1, 2)])
    save("one-row",
         {"alpha": [1, 2], "beta": [3, 4], "sigma": 5, "sense": "="},
         alpha=[1, 2],
         constraints=[{"beta": [3, 4], "sigma": 5, "sense": "="}])
    save("no-rows",
         {"alpha": [1, 2], "beta": np.zeros((0, 2)), "sigma": [], "sense": []},
         alpha=[1, 2])
    save("csr",
         {"alpha": [1] * 5, "indptr": [0, 2, 2, 3], "indices": [4, 0, 1],
          "theta": 1, "beta": [5, 6, 7]},
         alpha=[1] * 5,
         constraints=[{"index": [4, 0], "theta": 1, "beta": [5, 6]},
                      {"index": []}, {"index": [1], "theta": 1, "beta": 7}])


def strings() -> None:
    senses, names = ["<=", ">=", "=", "range"], ["é", "需要", "😀", ""]
    for word, dtype in ("bytes", "S5"), ("little", "<U9"), ("big", ">U5"):
        save(f"senses-{word}",
             {"alpha": [1], "beta": 1, "sense": np.array(senses, dtype),
              "width": [0, 0, 0, 2], "row_names": names, "maximize": True},
             alpha=[1], maximize=True,
             constraints=[{"beta": 1, "sense": s, "name": name,
                           "width": 2 * (s == "range")}
                          for s, name in zip(senses, names)])


def versions() -> None:
    for major in 1, 2, 3:
        with zipfile.ZipFile(FOLDER / f"version{major}.npz", "w") as archive:
            with archive.open("alpha.npy", "w", force_zip64=True) as member:
                write_array(  # type: ignore[no-untyped-call]
                    member, np.array([1.5, 2]), version=(major, 0))
        expect(f"version{major}", alpha=[1.5, 2])


def refusals() -> None:
    refuse("objects", "lower: the array holds Python objects",
           lower=np.array([None, 0, 0]))
    refuse("complex", "delta: the array has type c16", delta=1j)
    refuse("records", "holds records", delta=np.zeros(3, "f8,f8"))
    refuse("unknown", 'unknown key "arr_0"', arr_0=1)
    refuse("turned", "beta: has shape (3, 2), want (2, 3)",
           beta=np.ones((3, 2)), sigma=[0, 0])
    refuse("heights", "beta: has shape (1, 3), want (2, 3)",
           theta=np.ones((2, 3)), beta=np.ones((1, 3)))
    refuse("hollow", "theta: has shape (1000000000, 0)",
           theta=np.ones((10**9, 0)))
    refuse("cube", "theta: has shape (1, 1, 3)", theta=np.ones((1, 1, 3)))
    refuse("sigma", "sigma: has shape (2,)", beta=[1, 2, 3], sigma=[0, 0])
    refuse("matrix", "alpha: has shape (2, 2)", alpha=np.eye(2))
    refuse("codes", "sense: holds numbers", beta=1, sense=[0])
    refuse("sense", 'sense[0]: unknown sense "!="', beta=1, sense=["!="])
    refuse("width", "a width but no sense", beta=1, width=[1])
    refuse("half-csr", "both indptr and indices", indices=[0])
    refuse("falling", "indptr[2]: is 1", indptr=[0, 2, 1, 2], indices=[0, 1])
    refuse("short", "indptr[1]: is 1", indptr=[0, 1], indices=[0, 1])
    refuse("index", "indices[0]: -1", indptr=[0, 1], indices=[-1])
    refuse("nan", 'beta[0][1] in row "cap" for variable "b": is NaN',
           beta=[[1, np.nan, 1]], names=["a", "b", "c"], row_names=["cap"])


for group in types, layouts, strings, versions, refusals:
    group()
