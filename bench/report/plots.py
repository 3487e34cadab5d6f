"""The four plots."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import matplotlib

matplotlib.use("Agg")
from matplotlib import pyplot

from .results import Results

Points = list[tuple[float, float]]
Lines = Iterator[tuple[str, Points]]
PERCENTILES = (10, 25, 50, 75, 90, 95, 99, 100)


def large_workloads(results: Results) -> list[str]:
    """The networks on which batches were measured, which leaves out the small real topologies."""
    return [workload for workload in results.workloads if results.under(f"{workload}/batch/")] or results.workloads


def by_size(results: Results) -> Lines:
    weir = f"spf/weir/threads:{results.context['threads']}"
    measured = [workload for workload in results.workloads if results.has(f"{workload}/{weir}")]
    series = [workload for workload in measured if workload.startswith("random-")] or measured
    sizes = {workload: results.counter(f"{workload}/{weir}", "vertices") for workload in series}
    yield "Boost.Graph", [(sizes[workload], results.boost(workload) or 0) for workload in series]
    for label, name in (("weir, with routes", "table"), ("weir", weir)):
        yield label, [(sizes[network], results.seconds(f"{network}/{name}"))
                      for network in series if results.has(f"{network}/{name}")]


def by_batch(results: Results) -> Lines:
    for workload in results.workloads:
        sizes = results.numbered(f"{workload}/batch/links:")
        yield workload, [(size, results.seconds(name)) for size, name in sizes.items()]
        yield f"{workload}, full run", [(size, results.counter(name, "full_run")) for size, name in sizes.items()]


def by_percentile(results: Results) -> Lines:
    for workload in large_workloads(results):
        if results.has(name := f"{workload}/shutdown/from_store"):
            yield workload, [(percent, results.counter(name, f"p{percent}")) for percent in PERCENTILES]


def by_threads(results: Results) -> Lines:
    for workload in results.workloads:
        for work in ("ingest/workers:", "storm/threads:", "roots/threads:"):
            runs = results.numbered(f"{workload}/{work}")
            yield (f"{work.split('/')[0]}, {workload}",
                   [(count, results.seconds(runs[1]) / results.seconds(name)) for count, name in runs.items() if 1 in runs])


def draw(path: Path, title: str, lines: Lines, x_axis: tuple[str, str], y_axis: tuple[str, str]) -> None:
    drawn = [(label, sorted(points)) for label, points in lines if points]
    if not drawn:
        return
    figure, axes = pyplot.subplots(figsize=(7, 4.2), layout="constrained")
    for label, points in drawn:
        # A full run shares the colour of the line before it.
        style = {"linestyle": ":", "color": axes.lines[-1].get_color()} if label.endswith("full run") else {"marker": "o"}
        axes.plot(*zip(*points), label=label, markersize=4, **style)
    axes.set(title=title, xlabel=x_axis[0], xscale=x_axis[1], ylabel=y_axis[0], yscale=y_axis[1])
    if x_axis[1] == "linear":
        axes.set_xticks(sorted({x for _, points in drawn for x, _ in points}))
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    figure.savefig(path, dpi=100)
    pyplot.close(figure)


def draw_all(results: Results, directory: Path) -> None:
    seconds = ("Seconds", "log")
    draw(directory / "size.png", "Full SPF against the size of the network", by_size(results), ("Routers", "log"), seconds)
    draw(directory / "batch.png", "SPF after a batch, and the crossover to a full run", by_batch(results),
         ("Links shut down", "log"), seconds)
    draw(directory / "latency.png", "One shutdown, from the store to the route delta", by_percentile(results),
         ("Percentile", "linear"), seconds)
    draw(directory / "threads.png", "Scaling", by_threads(results), ("Threads", "linear"), ("Faster than one thread", "linear"))
