"""dcreco profile and run --timing. What they count is checked, and how their figures fit together; never a speed."""

import json

from harness import dcreco, main
from outputs import EVENTS, OutputTest, column

ENGINES = ["read", "decode", "clustering", "crosses", "hit_based", "time_based", "vertex", "write"]


class Profile(OutputTest):
    def profile(self, *arguments, **options):
        return dcreco("profile", self.sample, *arguments, env={"TMPDIR": str(self.folder)}, **options)

    def test_figures_fit_together_and_count_the_work(self):
        figures = json.loads(self.profile("--json", "-j", 2).stdout)
        self.assertFolderHolds()
        total = figures["engines"].pop("total")
        self.assertEqual(list(figures["engines"]), ENGINES)
        self.assertAlmostEqual(sum(engine["share_pct"] for engine in figures["engines"].values()), 100, 3)
        for engine in (total, *figures["engines"].values()):
            self.assertTrue(0 < engine["median_us"] <= engine["p99_us"], engine)
            self.assertLessEqual(engine["median_us"], 2.1 * engine["mean_us"])
        self.assertLess(total["mean_us"] * EVENTS, 1e6 * figures["process_cpu_seconds"])
        self.assertTrue(0 < figures["lane_occupancy_pct"] <= 100)

        out = self.reconstruct("out.h5", self.sample, "--timing")
        for engine in ENGINES:
            self.assertRegex(self.said, rf"\n{engine} +\d")
        self.assertEqual(column(out, "timing/engine"), [engine.encode() for engine in ENGINES])
        self.assertAlmostEqual(figures["counts_per_event"]["tracks"] * EVENTS, len(column(out, "tracks/px")), 3)
        times = [slow["us"] for slow in figures["slowest"]]
        self.assertEqual((len(times), times), (10, sorted(times, reverse=True)))
        for slow in figures["slowest"]:
            self.assertEqual(slow["n_hits"], len(self.hits[slow["event"] - 1]))

    def test_a_baseline_shows_the_change(self):
        old = json.loads(self.profile("--json", "-n", 20).stdout)
        old["engines"]["total"]["mean_us"] = 1000
        old["counts_per_event"]["hits"] *= 2
        path = self.write("old.json", json.dumps(old))
        total = json.loads(self.profile("--json", "-n", 20, "--baseline", path).stdout)["engines"]["total"]
        self.assertAlmostEqual(total["change_pct"], total["mean_us"] / 10 - 100, 3)
        self.assertRegex(self.profile("-n", 20, "--baseline", path).stdout, r"\nhits .* -50.0 %")
        self.assertIn("not a profile", self.profile("--baseline", self.write("other.json", "{}"), expect=1).stderr)

    def test_the_trace_has_each_thread_doing_one_thing_at_a_time(self):
        path = self.folder / "trace.json"
        self.profile("--trace", path, "-j", 2)
        spans = [span for span in json.loads(path.read_text())["traceEvents"] if span["ph"] == "X"]
        self.assertEqual({span["name"] for span in spans}, set(ENGINES))
        ends = {1: 0, 2: 0}
        for span in spans:
            self.assertGreaterEqual(span["ts"], ends[span["tid"]] - 0.002)
            ends[span["tid"]] = span["ts"] + span["dur"]
        self.assertIn("--force", self.profile("--trace", path, expect=1).stderr)


if __name__ == "__main__":
    main()
