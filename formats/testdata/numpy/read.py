"""Print each array of an NPZ file as NumPy sees it."""
import sys

import numpy as np

with np.load(sys.argv[1]) as archive:
    for key in archive.files:
        print(key, archive[key].dtype.kind, ascii(archive[key].tolist()))
