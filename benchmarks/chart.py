"""A chart of the speed ratios beside their targets."""

from pathlib import Path

from matplotlib.figure import Figure


def draw(rows: list[tuple[str, float, float]], path: Path) -> None:
    names, ratios, targets = zip(*reversed(rows), strict=True)
    figure = Figure(figsize=(8, 0.3 * len(rows) + 1), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh(names, [ratio - 1 for ratio in ratios], left=1, color="#9ecae1")
    axes.bar_label(bars, [f"{ratio:.3g}" for ratio in ratios], padding=6)
    axes.plot(targets, names, "|", color="black", markersize=14, markeredgewidth=2, label="target")
    axes.set(xscale="log", xlabel="times R's speed", xlim=(0.8 * min(1, *ratios), 2 * max(ratios)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=100)
