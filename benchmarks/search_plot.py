"""Draw model score against CPU time, from what `decoding.py --save` wrote. This needs the `bench` extra.

python benchmarks/search_plot.py POINTS... docs/search-quality.svg
"""

import argparse
import json
from pathlib import Path
from typing import Any

import matplotlib
import numpy
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

PANELS = ("Hiero, parity kit", "Hiero, Multi30k test", "Phrases, Multi30k test")
OURS, THEIRS = {"color": "#0072b2", "marker": "o"}, {"color": "#d55e00", "marker": "s"}
REACHED = 0.01
LEAST_SECONDS = 0.01  # A difference of two runs can be negative.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("points", type=Path, nargs="+")
    parser.add_argument("picture", type=Path, help="its ending gives the format")
    arguments = parser.parse_args()
    results = {}
    for path in arguments.points:
        results |= json.loads(path.read_text(encoding="utf-8"))
    titles = [title for title in PANELS if title in results] or list(results)
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "treemt", "font.size": 8})
    figure = Figure(figsize=(3.6 * len(titles), 3.3), layout="constrained")
    for axes, title in zip(figure.subplots(1, len(titles), squeeze=False)[0], titles, strict=True):
        draw(axes, title, results[title])
    figure.supylabel("Sum of model scores, less the best found", fontsize=9)
    figure.supxlabel("CPU seconds of decoding, on one thread. Each point has its pop limit.", fontsize=9)
    figure.savefig(arguments.picture, metadata={"Date": None})


def draw(axes: Axes, title: str, points: list[dict[str, Any]]) -> None:
    best = numpy.max([point["totals"] for point in points], axis=0).sum()
    for decoder in dict.fromkeys(point["decoder"] for point in points):
        own = [point for point in points if point["decoder"] == decoder]
        places = [(max(point["cpu_seconds"], LEAST_SECONDS), sum(point["totals"]) - best) for point in own]
        style = OURS if decoder == "treemt" else THEIRS
        axes.plot(*zip(*places, strict=True), label=decoder, markersize=4, **style)
        offset, side = ((-4, 4), "right") if decoder == "treemt" else ((3, -11), "left")
        for point, place in zip(own, places, strict=True):
            axes.annotate(
                point["limit"], place, offset, textcoords="offset points", ha=side, color=style["color"]
            )
            if place[1] > -REACHED:  # The labels of wider searches would overlap.
                break
    axes.set_title(f"{title}: {len(points[0]['totals']):,} sentences", fontsize=10)
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.set_yscale("symlog", linthresh=1)
    axes.margins(0.15, 0.12)
    axes.set_ylim(top=0.5)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.grid(color="#dddddd")
    axes.legend(loc="best")


if __name__ == "__main__":
    main()
