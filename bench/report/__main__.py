"""tools/bench [OPTION]... [INPUT]...    measure, and write results.json, report.md and the plots
tools/bench report RESULTS.json       write the report and the plots again, beside the file
tools/bench compare OLD.json NEW.json

INPUT is a capture or a .graphml file to measure in place of the generated networks.
"""

from __future__ import annotations

import argparse
import json
import sys
import tempfile
from pathlib import Path

from .results import Failure, Results
from .runner import BUILD, Runner
from .tables import Report, comparison


def parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/bench", usage=__doc__)
    add = parser.add_argument
    add("inputs", nargs="*", help=argparse.SUPPRESS)
    add("--quick", action="store_true", help="small networks and one repetition: a check of the results, not of speed")
    add("--out", type=Path, default=BUILD / "bench-report", metavar="DIR", help="default: build/bench-report")
    add("--routers", type=int, metavar="N", help="default: 1,000,000; growth runs from N/100 to 10 N")
    add("--no-growth", action="store_true", help="leave out the network of 10 N routers, which needs 12 GB by default")
    add("--threads", type=int, metavar="N", help="default: every core")
    add("--root", metavar="ID", help="default: the lowest router ID")
    add("--roots", type=int, default=64, metavar="N", help="for the benchmark of many roots; default: 64")
    add("--seed", type=int, default=1, metavar="N")
    add("--repetitions", type=int, metavar="N", help="each time is their median; default: 5")
    add("--rounds", type=int, metavar="N", help="repetitions of the full SPF's race, ingest and many roots; default: as --repetitions if given, or 15")
    add("--samples", type=int, metavar="N", help="single changes to time; default: 2,000")
    add("--only", default="", metavar="REGEX", help="such as 'grid.*/shutdown' or 'storm|ingest'")
    add("--cold-pages", action="store_true", help="also time a hypervisor's handing back of free pages")
    add("--topologies", type=Path, metavar="DIR", help="also measure each .graphml file here")
    add("--gap", metavar="PROGRAM", help="also time this build of the GAP suite's sssp")
    options = parser.parse_args(words)
    if options.rounds is None:
        options.rounds = options.repetitions
    for name, full, quick in (("routers", 1_000_000, 20_000), ("repetitions", 5, 1), ("rounds", 15, 1), ("samples", 2000, 200)):
        if getattr(options, name) is None:
            setattr(options, name, quick if options.quick else full)
    if min(options.repetitions, options.rounds) < 1:
        parser.error("--repetitions and --rounds must be at least 1")
    if options.routers < 1000:
        parser.error("--routers must be at least 1000")
    if options.topologies and not any(options.topologies.glob("*.graphml")):
        parser.error(f"--topologies: {options.topologies} has no .graphml file")
    return options


def write_report(results: Results, directory: Path) -> None:
    # matplotlib is slow to load, and only this needs it.
    from .plots import draw_all

    text = Report(results).markdown()
    (directory / "report.md").write_text(text)
    draw_all(results, directory)
    print(f"{text}\nThe results, this report and the plots are in {directory}")


def measure(options: argparse.Namespace) -> None:
    options.out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        runner = Runner(options, Path(scratch))
        try:
            runner.run()
        finally:
            # A long run that fails late keeps what it has measured.
            if runner.runs:
                (options.out / "results.json").write_text(json.dumps(runner.document(), indent=1))
    write_report(runner.results(), options.out)


def main(words: list[str]) -> None:
    match words:
        case ["compare", old, new]:
            print(comparison(Results.read(Path(old)), Results.read(Path(new))), end="")
        case ["report", path]:
            write_report(Results.read(Path(path)), Path(path).parent)
        case ["compare" | "report", *_]:
            raise Failure(f"usage:\n{__doc__}")
        case _:
            measure(parse(words))


try:
    main(sys.argv[1:])
except Failure as failure:
    print(f"tools/bench: {failure}", file=sys.stderr)
    sys.exit(2)
