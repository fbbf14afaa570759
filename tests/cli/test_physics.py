"""The physics that the project promises, on the reference samples, by their own scorer; and the tool for losses."""

import json
import subprocess
import sys
from collections import Counter

import h5py
import numpy as np
from harness import SOURCE, CliTest, dcreco, main, reference

# The least efficiency, then the most of each other figure.
PROMISES = {
    "yardstick/clean": (99.8, dict(fakes_pct=0.2, dp_pct=0.46, theta_mrad=1.38, phi_mrad=3.5, vz_mm=3.85)),
    "yardstick/nominal": (99.8, dict(fakes_pct=0.18, dp_pct=0.45, theta_mrad=1.3, phi_mrad=3.4)),
    "yardstick/outbending": (99.8, dict(fakes_pct=0.18, dp_pct=0.45, theta_mrad=1.3, phi_mrad=3.4)),
    "yardstick/high": (99.8, dict(fakes_pct=0.2, dp_pct=0.47)),
    "yardstick/blobs": (99.4, dict(fakes_pct=0.55, dp_pct=0.47)),
    "yardstick/image20": (99, dict(fakes_pct=1)),
    "yardstick/image23": (99, dict(fakes_pct=1)),
    "gemc/dis": (92, dict(fakes_pct=22, dp_pct=0.78)),
}


def python(*arguments):
    return json.loads(subprocess.run([sys.executable, "-B", *arguments], check=True, capture_output=True).stdout)


class Physics(CliTest):
    def test_the_reference_samples(self):
        for name, (efficiency, ceilings) in PROMISES.items():
            out, truth = self.folder / f"{name.split('/')[1]}.h5", reference(f"events/{name}.truth.csv")
            dcreco("run", reference(f"events/{name}.hipo"), "-o", out)
            score = python(reference("tools/score.py"), out, truth)
            with self.subTest(name, score=score):
                self.assertGreaterEqual(score["efficiency_pct"], efficiency)
                self.assertEqual([figure for figure, most in ceilings.items() if score[figure] > most], [])
                if name.endswith(("clean", "nominal")):
                    self.assertLess(abs(score["dp_bias_pct"]), 0.05)
                    self.assertTrue(0.9 < score["p_pull"] < 1.15)
                if name.endswith("clean"):
                    constrained = python(reference("tools/score.py"), out, truth, "beam_tracks")
                    self.assertLess(constrained["theta_mrad"], 0.9)
                    self.assertLess(constrained["phi_mrad"], 2.9)
                with h5py.File(out, "r") as file:
                    for table in ("events", "tracks", "beam_tracks", "hb_tracks"):
                        self.assertTrue(all(np.isfinite(column[()]).all() for column in file[table].values()))

    def test_the_labelled_tracks_of_real_wire_images_are_found_without_times(self):
        source, out = reference("events/beam/wire_images.csv"), self.folder / "out.h5"
        dcreco("run", source, "--hit-based-only", "--torus", -1, "--solenoid", -1, "--detail", "-o", out)
        rows = np.genfromtxt(source, delimiter=",", names=True, dtype=int)
        labels = {event: rows["track"][rows["event"] == event] for event in set(rows["event"])}
        with h5py.File(out, "r") as file:
            clusters, candidates = ({name: values[()] for name, values in file[table].items()}
                                    for table in ("clusters", "candidates"))
        followed = {}  # the labelled tracks that have three hits in each cluster
        for row, (event, number) in enumerate(zip(clusters["event"], clusters["id"])):
            hits = [clusters[f"hit_{layer}"][row] for layer in range(1, 7)]
            owners = Counter(labels[event][hit - 1] for hit in hits if hit > 0)
            followed[event, number] = [label for label, count in owners.items() if label and count >= 3]
        found = set()
        for row in np.flatnonzero(candidates["hb_track"]):
            event = candidates["event"][row]
            votes = Counter(label for k in range(1, 7)
                            for label in followed.get((event, candidates[f"cluster_{k}"][row]), []))
            found |= {(event, label) for label, count in votes.items() if count >= 5}
        self.assertGreaterEqual(len(found), 49)
        self.assertLessEqual(np.count_nonzero(candidates["hb_track"]), 55)

    def test_coatjavas_own_test_event(self):
        out = self.folder / "out.h5"
        dcreco("run", reference("events/gemc/one_electron.csv"), "--torus", -1, "--solenoid", 0, "-o", out)
        with h5py.File(out, "r") as file:
            self.assertEqual(file["tracks/q"][()].tolist(), [-1])
            self.assertAlmostEqual(np.linalg.norm([file[f"tracks/p{axis}"][0] for axis in "xyz"]), 2.5, delta=0.075)

    def test_losses_are_laid_at_the_engine_that_was_crippled(self):
        events, out, truth, hits = (self.folder / name for name in ("in.hipo", "out.h5", "truth.csv", "hits.csv"))
        dcreco("simulate", "-n", 30, "-o", events, "--truth", truth, "--hit-truth", hits)
        for setting, engine in [
            ("cluster.pointing_r3 = 0.01\ncluster.min_layers = 6", "clustering"),
            ("cross.max_chi2 = 0", "crosses"),
            ("candidate.max_chi2 = 0", "candidates"),
            ("hit_based.max_chi2 = 0", "hit-based fit"),
            ("time_based.min_score = 1000", "time-based fit"),
        ]:
            dcreco("run", events, "-o", out, "--force", "--detail", "--config", self.write("cuts.cfg", setting))
            report = python(SOURCE / "tools/losses.py", out, truth, hits, "--json")
            with self.subTest(engine):
                self.assertGreater(len(report["missed"].get(engine, [])), 0.4 * report["findable"])


if __name__ == "__main__":
    main()
