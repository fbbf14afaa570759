#!/usr/bin/python3
"""Times `dcreco compare` on a million tracks a side, for each kind of reference.

Usage: tests/bench/compare_million.py [DCRECO]

It simulates and reconstructs its own events first, which takes a few minutes and 600 MB in the temporary folder.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EVENTS = 400_000  # of over 2.5 tracks each


def measure(program: str, tracks: Path, reference: Path, *options: str) -> None:
    page = tracks.with_name("report.html")
    command = [program, "compare", str(tracks), str(reference), "--json", "--html", str(page), "--force", *options]
    started = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        report = json.load(process.stdout)
        _, _, usage = os.wait4(process.pid, 0)
    sizes = f"{report['tracks']:9} {report['reference_file']['tracks']:9}"
    times = f"{usage.ru_utime + usage.ru_stime:6.1f} {time.monotonic() - started:6.1f}"
    print(f"{reference.suffix[1:]:9} {sizes} {times} {usage.ru_maxrss / 1024:7.0f}", flush=True)


def main() -> None:
    program = sys.argv[1] if len(sys.argv) > 1 else "build/dcreco"
    with tempfile.TemporaryDirectory() as folder:
        events, truth, tracks = (Path(folder) / name for name in ("events.hipo", "truth.csv", "tracks.h5"))
        subprocess.run([program, "simulate", "-o", events, "--truth", truth, "-n", str(EVENTS)], check=True)
        subprocess.run([program, "run", events, "-o", tracks, "--quiet"], check=True)
        print(f"{'reference':9} {'tracks':>9} {'against':>9} {'CPU s':>6} {'wall s':>6} {'peak MB':>7}")
        measure(program, tracks, tracks, "--reference", "beam")
        measure(program, tracks, truth)
        measure(program, tracks, events)


if __name__ == "__main__":
    main()
