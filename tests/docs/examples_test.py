"""Keeps the manual true: its examples print what it shows, and its links and paths lead somewhere.

An example is a line that starts with "$ " in a fenced block. The lines after it, up to the next example, are its
standard output and standard error. CONTRIBUTING.md has the rules for writing one.
"""

import contextlib
import os
import re
import subprocess
import tempfile
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("WEIR_BUILD", TOP / "build")).resolve()
PAGES = sorted([*TOP.glob("*.md"), *TOP.glob("docs/*.md"), *TOP.glob("tests/*/README.md")])
# The folders that examples read. Each page runs in a scratch folder that links to them.
INPUT_FOLDERS = ["tests", "testbed", "packaging"]
# The address that the manual gives for `weir view`. The test lets the kernel choose the port instead.
VIEW_ADDRESS = "127.0.0.1:8380"
# For a command that has hung. It is no measure of speed.
TIMEOUT_SECONDS = 120
# weir prints a line such as "weir: reading 40% (5 s)" when a stage is slow, as it can be on a busy machine.
PROGRESS_LINE = re.compile(r"^weir: .* \(\d+ s\)\n", re.MULTILINE)
FENCED_BLOCK = re.compile(r"^```[^\n]*\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@dataclass
class Example:
    line_number: int
    command: str
    output: list[str] = field(default_factory=list)


def examples_in(text):
    examples = []
    for block in FENCED_BLOCK.finditer(text):
        example = None
        for number, line in enumerate(block[1].splitlines(), text.count("\n", 0, block.start(1)) + 1):
            if line.startswith("$ "):
                example = Example(number, line[2:])
                examples.append(example)
            elif example and example.command.endswith("\\"):
                example.command += "\n" + line
            elif example:
                example.output.append(line)
    return examples


def matches(shown, printed):
    """True if the printed text has the shown lines. A shown line "..." stands for one or more lines."""
    pattern = "".join(r"(?:.*\n)+" if line == "..." else re.escape(line.rstrip()) + "\n" for line in shown)
    return re.fullmatch(pattern, "".join(line.rstrip() + "\n" for line in printed.splitlines())) is not None


class Terminal(contextlib.ExitStack):
    """Runs one page's examples in order, and keeps what a shell would: the folder, `$?` and a background server."""

    def __init__(self):
        super().__init__()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        for name in INPUT_FOLDERS:
            (self.folder / name).symlink_to(TOP / name)
        self.environment = {"PATH": f"{BUILD}:{os.defpath}", "LC_ALL": "C.UTF-8"}
        self.status = 0
        self.view_address = None

    def run(self, command):
        if command.startswith("cd "):
            self.folder = (self.folder / command.removeprefix("cd ")).resolve(strict=True)
            return ""
        if command.startswith("weir view ") and command.endswith(" &"):
            return self.start_view(command.removesuffix(" &"))
        if VIEW_ADDRESS in command:
            if not self.view_address:
                raise AssertionError("no earlier example on this page starts `weir view ... &`")
            command = command.replace(VIEW_ADDRESS, self.view_address)
        result = subprocess.run(["bash", "-c", f"(exit {self.status}); {command}"], timeout=TIMEOUT_SECONDS,
                                **self.process_options())
        self.status = result.returncode
        return PROGRESS_LINE.sub("", result.stdout)

    def start_view(self, command):
        server = self.enter_context(subprocess.Popen(["bash", "-c", f"exec {command} --port 0"], **self.process_options()))
        self.callback(server.kill)
        watchdog = threading.Timer(TIMEOUT_SECONDS, server.kill)
        watchdog.start()
        first_line = next((line for line in server.stdout if not PROGRESS_LINE.match(line)), "")
        watchdog.cancel()
        address = re.search(r"127\.0\.0\.1:\d+", first_line)
        if not address:
            return first_line
        self.view_address = address[0]
        return first_line.replace(self.view_address, VIEW_ADDRESS)

    def process_options(self):
        return {"cwd": self.folder, "env": self.environment, "encoding": "utf-8", "stdin": subprocess.DEVNULL,
                "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}


def run_examples(page):
    """Returns the page, the example and what it printed, for each of the page's examples."""
    with Terminal() as terminal:
        return [(page, example, terminal.run(example.command)) for example in examples_in(page.read_text(encoding="utf-8"))]


def prose_of(page):
    return FENCED_BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors_of(page):
    """The anchors that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Manual(unittest.TestCase):
    def test_examples_print_what_the_pages_show(self):
        self.assertTrue((BUILD / "weir").is_file(), f"{BUILD} has no weir: set WEIR_BUILD to the build directory")
        # Pages run side by side, since a command that starts DPDK sleeps for part of its time.
        with ThreadPoolExecutor(max_workers=4) as pool:
            runs = [run for page_runs in pool.map(run_examples, PAGES) for run in page_runs]
        faults = [f"{page.relative_to(TOP)}:{example.line_number}: this example now prints:\n$ {example.command}\n{printed}"
                  for page, example, printed in runs if not matches(example.output, printed)]
        if faults:
            self.fail("\n" + "\n".join(faults))
        self.assertTrue(any(example.command.startswith("weir ") and example.output for _, example, _ in runs),
                        "the manual has no example of weir with its output")

    def test_links_lead_to_a_file_and_a_heading(self):
        links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose_of(page))]
        self.assertTrue(links)
        broken = []
        for page, link in links:
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.relative_to(TOP)}: {link}")
        self.assertFalse(broken)

    def test_named_source_files_exist(self):
        """Only a path that starts in one of the repository's folders and names a source file counts."""
        missing = [f"{page.relative_to(TOP)}: {path}" for page in PAGES
                   for path, folder in re.findall(r"`((\w+)/[\w/]+\.(?:cpp|hpp|py))`", prose_of(page))
                   if (TOP / folder).is_dir() and not (TOP / path).exists()]
        self.assertFalse(missing)

    def test_an_example_is_read_with_its_continuation_and_its_output(self):
        text = "$ prose\n```console\n$ one \\\n  two\nout\n$ three\n```\n```sh\nnot run\n```\n"
        self.assertEqual(examples_in(text), [Example(3, "one \\\n  two", ["out"]), Example(6, "three")])

    def test_only_the_shown_output_matches(self):
        self.assertTrue(matches(["a", "...", "d"], "a  \nb\nc\nd\n"))
        self.assertTrue(matches([], ""))
        for shown, printed in [(["a"], "b\n"), (["a"], "a\nb\n"), (["a", "..."], "a\n"), (["a.c"], "abc\n"), ([], "a\n")]:
            self.assertFalse(matches(shown, printed), (shown, printed))


if __name__ == "__main__":
    result = unittest.main(exit=False).result
    bad = len(result.failures) + len(result.errors)
    # As GoogleTest ends, so that tools/test counts these too.
    for word, count in [("PASSED", result.testsRun - bad - len(result.skipped)), ("SKIPPED", len(result.skipped)), ("FAILED", bad)]:
        print(f"[ {word} ] {count} tests.")
    raise SystemExit(bad > 0)
