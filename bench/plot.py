"""Draws the plot that plot.go sends on standard input.

Usage: plot.py FILE
"""

import json
import sys

from matplotlib.figure import Figure  # type: ignore

# Markers tell the curves apart where colours do not.
MARKERS = "osD^vP*X"


def main() -> None:
    plot = json.load(sys.stdin.buffer)
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    axes = figure.subplots()
    for i, curve in enumerate(plot["Curves"]):
        marker = MARKERS[i % len(MARKERS)]
        axes.plot(curve["X"], curve["Y"], marker=marker, label=curve["Name"])
    axes.set(title=plot["Title"], xlabel=plot["X"], ylabel=plot["Y"])
    axes.set_xscale("log")
    if plot["LogY"]:
        axes.set_yscale("log")
    else:
        axes.set_ylim(bottom=0)
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(sys.argv[1], dpi=100)


if __name__ == "__main__":
    main()
