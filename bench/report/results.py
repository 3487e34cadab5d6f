"""A result file: Google Benchmark's JSON, with every measurement in one list."""

from __future__ import annotations

import json
import statistics
from collections import defaultdict
from pathlib import Path
from typing import Any

Run = dict[str, Any]
SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0}


class Failure(Exception):
    """Something that the user must put right. The message names the cause."""


def outside_run(name: str, seconds: float, **counters: float) -> Run:
    """A time from another program, in the form of weir_bench's own."""
    return {"name": name, "run_name": name, "run_type": "iteration", "iterations": 1, "real_time": seconds,
            "cpu_time": 0.0, "time_unit": "s", **counters}


class Results:
    def __init__(self, document: dict[str, Any]) -> None:
        self.context: dict[str, Any] = document["context"]
        self.runs: dict[str, list[Run]] = defaultdict(list)
        for run in document["benchmarks"]:
            if run["run_type"] == "iteration":
                self.runs[run["run_name"].split("/iterations:")[0]].append(run)
        self.workloads = list(dict.fromkeys(name.split("/")[0] for name in self.runs))

    @classmethod
    def read(cls, path: Path) -> Results:
        try:
            return cls(json.loads(path.read_bytes()))
        except OSError as error:
            raise Failure(f"{path}: {error.strerror}") from error
        except (ValueError, KeyError, TypeError) as error:
            raise Failure(f"{path}: not a result file of tools/bench ({error})") from error

    def has(self, name: str) -> bool:
        return name in self.runs

    def seconds(self, name: str) -> float:
        """The median of the repetitions."""
        return statistics.median(self.repetitions(name))

    def repetitions(self, name: str) -> list[float]:
        return [run["real_time"] * SECONDS[run["time_unit"]] for run in self.runs[name]]

    def counter(self, name: str, counter: str) -> float:
        return float(statistics.median(run.get(counter, 0) for run in self.runs[name]))

    def under(self, prefix: str) -> list[str]:
        return [name for name in self.runs if name.startswith(prefix)]

    def numbered(self, prefix: str) -> dict[int, str]:
        """Names such as PREFIX1 and PREFIX2, by their number."""
        return dict(sorted((int(name.removeprefix(prefix)), name) for name in self.under(prefix)))

    def best(self, workload: str, peer: str) -> str | None:
        """The peer's fastest variant."""
        variants = self.under(f"{workload}/spf/{peer}/")
        return min(variants, key=self.seconds) if variants else None

    def boost(self, workload: str) -> float | None:
        name = self.best(workload, "boost")
        return self.seconds(name) if name else None

    def boost_in_turn(self, workload: str) -> float | None:
        """Boost's faster variant, timed between the repetitions of the storm and of the whole process."""
        return min(map(self.seconds, self.under(f"{workload}/boost_in_turn/")), default=self.boost(workload))


def duration(seconds: float) -> str:
    for unit, scale in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= scale:
            return f"{figure(seconds / scale)} {unit}"
    return f"{figure(seconds * 1e9)} ns"


def figure(value: float) -> str:
    """Three significant digits."""
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 100 else f"{value:.3g}"
