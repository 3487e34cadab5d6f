"""How much of each stage of a storm is serial, and what that predicts for more cores than the machine has."""

from __future__ import annotations

from collections.abc import Iterator

from .results import Results, duration, figure

PREDICTED_THREADS = (16, 64)
HEADER = ["Network", "Stage", "1 thread", "All threads", "Faster by", "Serial share",
          *(f"Predicted for {threads}" for threads in PREDICTED_THREADS)]


def serial_share(speed_up: float, threads: int) -> float:
    """Amdahl's law, solved for the serial share (Karp and Flatt). Contention for memory counts as serial too."""
    return min(1.0, max(0.0, (threads / speed_up - 1) / (threads - 1)))


def predicted_speed_up(share: float, threads: int) -> float:
    return 1 / (share + (1 - share) / threads)


def stage_times(results: Results, workload: str, threads: int) -> dict[str, float]:
    times = {}
    for stage, name, counter in (("Ingest", "ingest/workers", None), ("Feed and graph edits", "storm_edits/threads", None),
                                 ("SPF and routes", "storm/threads", "spf"), ("The whole storm", "storm/threads", None)):
        if results.has(run := f"{workload}/{name}:{threads}"):
            times[stage] = results.counter(run, counter) if counter else results.seconds(run)
    return times


def stages(results: Results) -> Iterator[list[str]]:
    threads: int = results.context["threads"]
    for workload in results.workloads if threads > 1 else []:
        with_all = stage_times(results, workload, threads)
        for stage, alone in stage_times(results, workload, 1).items():
            if stage not in with_all:
                continue
            speed_up = alone / with_all[stage]
            share = serial_share(speed_up, threads)
            yield [workload, stage, duration(alone), duration(with_all[stage]), f"{figure(speed_up)}×", f"{share:.0%}",
                   *(f"{figure(predicted_speed_up(share, count))}×" for count in PREDICTED_THREADS)]


def ingest_steps(results: Results) -> Iterator[list[str]]:
    """Receiving and finishing each take one worker at a time. They overlap, so the longer one is the limit."""
    for workload in results.workloads:
        name = f"{workload}/ingest/workers:1"
        if results.has(name) and results.counter(name, "receiving"):
            shares = [results.counter(name, step) for step in ("receiving", "installing", "finishing")]
            yield [workload, *(f"{share:.1%}" for share in shares), f"{figure(1 / max(shares[0], shares[2]))}×"]
