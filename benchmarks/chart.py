"""A chart of the speed ratios."""

from pathlib import Path

from matplotlib.figure import Figure


def draw(rows: dict[str, float], path: Path) -> None:
    names, ratios = zip(*sorted(rows.items(), key=lambda row: row[1]), strict=True)
    figure = Figure(figsize=(8, 0.3 * len(rows) + 1), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh(names, [ratio - 1 for ratio in ratios], left=1, color="#9ecae1")
    axes.bar_label(bars, [f"{ratio:,.{int(ratio < 10)}f}" for ratio in ratios], padding=6)
    axes.set(xscale="log", xlabel="times R's speed", xlim=(0.5 * min(1, *ratios), 2 * max(ratios)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=100)
