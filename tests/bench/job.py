#!/usr/bin/python3
"""Times the whole of `dcreco run` on simulated events. tests/bench/run builds the program and calls this.

Usage: job.py DCRECO MAP_FOLDER NAME...
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

EVENTS = 10_000
MANY_EVENTS = 10 * EVENTS
REFERENCE_EVENTS = 400  # for the scalar fitter, which is far slower
ROUNDS = 5
MANY_THREADS = 64
ISAS = ("baseline", "avx2", "avx512")

Arguments = list[object]


@dataclass
class Usage:
    wall: float  # seconds
    cpu: float
    megabytes: float


def best(usages: list[Usage]) -> Usage:
    """The least times, but the most memory."""
    return Usage(min(u.wall for u in usages), min(u.cpu for u in usages), max(u.megabytes for u in usages))


def print_target(what: str, measured: float, bound: str, target: float) -> None:
    met = measured >= target if bound == "least" else measured <= target
    print(f"Target: {what}: {measured:.3g}, against at {bound} {target:g}: {'met' if met else 'MISSED'}")


class Bench:
    def __init__(self, program: str, maps: Path, scratch: Path) -> None:
        self.program, self.maps, self.scratch = program, maps, scratch

    def command(self, *arguments: object) -> list[str]:
        return [self.program, *map(str, arguments)]

    def call(self, *arguments: object) -> str:
        command = self.command(*arguments)
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode != 0:
            sys.exit(f"{' '.join(command)} failed:\n{done.stdout}{done.stderr}")
        return done.stdout

    def events(self, count: int = EVENTS, background: str = "nominal") -> Path:
        path = self.scratch / f"{background}{count}.hipo"
        if not path.exists():
            self.call("simulate", "-o", path, "-n", count, "--background", background)
        return path

    def production_map(self, kind: str) -> Path:
        path = self.maps / f"{kind}.dat"
        if not path.exists():
            self.maps.mkdir(exist_ok=True)
            self.call("field", "export", kind, "--grid", "production", "-o", path)
        return path

    def output(self, name: str) -> Path:
        return self.scratch / f"{name}.h5"

    def measure(self, name: str, arguments: Arguments) -> Usage:
        self.output(name).unlink(missing_ok=True)
        command = self.command("run", *arguments, "-o", self.output(name))
        with tempfile.TemporaryFile("w+") as log:
            started = time.monotonic()
            process = subprocess.Popen(command, stdout=log, stderr=log)
            _, process.returncode, usage = os.wait4(process.pid, 0)
            wall = time.monotonic() - started
            if process.returncode != 0:
                log.seek(0)
                sys.exit(f"{' '.join(command)} failed:\n{log.read()}")
        return Usage(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)

    def take_turns(self, runs: dict[str, Arguments], rounds: int) -> dict[str, list[Usage]]:
        turns = [{name: self.measure(name, arguments) for name, arguments in runs.items()} for _ in range(rounds)]
        return {name: [turn[name] for turn in turns] for name in runs}

    def race(self, runs: dict[str, Arguments], rounds: int = ROUNDS) -> dict[str, Usage]:
        return {name: best(usages) for name, usages in self.take_turns(runs, rounds).items()}

    def check_same(self, name: str, other: str) -> None:
        self.call("compare", self.output(name), self.output(other), "--exact")

    def check_close(self, name: str, other: str) -> str:
        limits = ("--min", "efficiency_pct=97", "--max", "dp_pct=0.3")
        figures = json.loads(
            self.call("compare", self.output(name), self.output(other), "--common-events", "--json", *limits)
        )
        return f"{figures['efficiency_pct']:9.2f} {figures['dp_pct']:9.4f}"


def fitters(bench: Bench) -> None:
    events = bench.events()
    widest = json.loads(bench.call("profile", events, "-n", 1, "--json"))["isa"]
    isas = ISAS[: ISAS.index(widest) + 1]
    runs: dict[str, Arguments] = {isa: [events, "--isa", isa] for isa in isas}
    runs["reference"] = [events, "--fitter", "reference", "-n", REFERENCE_EVENTS]
    for background in ("none", "high"):
        runs[background] = [bench.events(background=background)]
    usages = bench.race({name: [*arguments, "-j", 1] for name, arguments in runs.items()}, rounds=3)
    micros = {name: 1e6 * u.cpu / (REFERENCE_EVENTS if name == "reference" else EVENTS) for name, u in usages.items()}

    print(f"CPU time per event of the whole process on one thread, over {EVENTS} events ({REFERENCE_EVENTS} for the")
    print(f"reference). Then the share of the tracks of {widest} that are found, and the width of dp/p between them.")
    print(f"{'fitter':16} {'background':10} {'us':>9} {'ratio':>7} {'found %':>9} {'dp/p %':>9}")
    for name in (*reversed(isas), "reference"):
        label = name if name == "reference" else f"fast, {name}"
        agreement = bench.check_close(name, widest)
        print(f"{label:16} {'nominal':10} {micros[name]:9.1f} {micros[name] / micros[widest]:7.2f} {agreement}")
    for name in ("none", "high"):
        print(f"{'fast, ' + widest:16} {name:10} {micros[name]:9.1f} {micros[name] / micros[widest]:7.2f}")
    print("coatjava takes 127 ms for a similar event with nominal background, on another machine. It is not run here.")
    print_target("us per event for 1000 times that", micros[widest], "most", 127)
    if "avx2" in isas:
        print_target("us per event with avx2, for 600 times", micros["avx2"], "most", round(127e3 / 600))


def threads(bench: Bench) -> None:
    count = MANY_EVENTS // 2
    sample: Arguments = [bench.events(MANY_EVENTS), "-n", count]
    usages = bench.race({"1": [*sample, "-j", 1], "2": [*sample, "-j", 2], "start": [sample[0], "-n", 1, "-j", 1]}, 3)
    bench.check_same("1", "2")
    print(f"{count} events; the outputs are the same bit for bit.")
    print(f"{'threads':7} {'wall s':>8} {'CPU s':>8} {'events/s':>9}")
    for name in ("1", "2"):
        print(f"{name:7} {usages[name].wall:8.3f} {usages[name].cpu:8.3f} {count / usages[name].wall:9.0f}")
    one, two, start = (usages[name].wall for name in ("1", "2", "start"))
    print_target("two threads over one", one / two, "least", 1.8)

    profiles = [json.loads(bench.call("profile", *sample, "-j", 2, "--json")) for _ in range(2)]
    fractions = {
        "from the two wall times": 2 * two / one - 1,
        "the same, without start-up": 2 * (two - start) / (one - start) - 1,
        "timed by dcreco profile": min(profile["serial_pct"] for profile in profiles) / 100,
    }
    print("\nThe serial fraction, and what Amdahl's law makes of it. An error of 1 % in a wall time moves the first")
    print("two by 1 %, and they also count all else that two threads share, such as the cache.")
    print(f"{'':24} {'serial %':>9} {f'{MANY_THREADS} threads':>11}")
    for method, serial in fractions.items():
        speed_up = f"{1 / (serial + (1 - serial) / MANY_THREADS):.1f}" if 0 <= serial <= 1 else "-"
        print(f"{method:24} {100 * serial:9.2f} {speed_up:>11}")


def timers(bench: Bench) -> None:
    plain: Arguments = [bench.events(), "-j", 1]
    rounds = 9
    usages = bench.take_turns({"plain": plain, "--timing": [*plain, "--timing"], "plain again": plain}, rounds)
    bench.check_same("plain", "--timing")
    print(f"CPU time per event, best of {rounds}, and the median change within a turn. The last row shows the noise.")
    print("Each engine's timer for a batch runs in all three; --timing adds the shares of single events.")
    print(f"{'':12} {'us':>8} {'change %':>9}")
    changes = {}
    for name, turns in usages.items():
        changes[name] = statistics.median(100 * (u.cpu / base.cpu - 1) for u, base in zip(turns, usages["plain"]))
        print(f"{name:12} {1e6 * best(turns).cpu / EVENTS:8.2f} {changes[name]:+9.2f}")
    print_target("cost of --timing in %", changes["--timing"], "most", 2)


def startup(bench: Bench) -> None:
    first: Arguments = [bench.events(), "-n", 1, "-j", 1]
    runs, sizes = {"built-in": first}, {"built-in": "-"}
    solenoid = bench.production_map("solenoid")
    for kind in ("symmetric", "full"):
        torus = bench.production_map(kind)
        runs[kind] = [*first, "--torus-map", torus, "--solenoid-map", solenoid]
        sizes[kind] = f"{torus.stat().st_size / 1e6:.0f} + {solenoid.stat().st_size / 1e6:.0f}"
    usages = bench.race(runs)
    print("A run of one event, with the files in the page cache. The maps are the coil models on the production grids.")
    print(f"{'field':10} {'maps MB':>9} {'wall s':>8} {'CPU s':>8} {'peak MB':>8}")
    for name, usage in usages.items():
        bench.check_close(name, "built-in")
        print(f"{name:10} {sizes[name]:>9} {usage.wall:8.3f} {usage.cpu:8.3f} {usage.megabytes:8.0f}")
    print_target("seconds with the built-in field", usages["built-in"].wall, "most", 0.1)
    print_target("seconds with production-size maps", max(usages["symmetric"].wall, usages["full"].wall), "most", 2)


def memory(bench: Bench) -> None:
    many = bench.events(MANY_EVENTS)
    inputs: dict[int, Arguments] = {
        EVENTS: [bench.events()],
        3 * EVENTS: [many, "-n", 3 * EVENTS],
        MANY_EVENTS: [many],
        3 * MANY_EVENTS: [many] * 3,
    }
    print("The largest resident size, at two threads with the built-in field. It varies with the threads' timing.")
    print(f"{'events':>8} {'peak MB':>8}")
    peaks = {}
    for count, arguments in inputs.items():
        peaks[count] = bench.measure("memory", [*arguments, "-j", 2]).megabytes
        print(f"{count:8} {peaks[count]:8.1f}")
    print_target("peak MB", max(peaks.values()), "most", 100)
    for count in (EVENTS, 3 * EVENTS):
        print_target(f"{10 * count} events over {count}", peaks[10 * count] / peaks[count], "most", 1)


def main() -> None:
    benchmarks = {run.__name__: run for run in (fitters, threads, timers, startup, memory)}
    if len(sys.argv) < 4 or not set(sys.argv[3:]) <= set(benchmarks):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(sys.argv[1], Path(sys.argv[2]), Path(scratch))
        for name in sys.argv[3:]:
            print(f"\n== {name}")
            benchmarks[name](bench)


if __name__ == "__main__":
    main()
