"""dcreco compare on the HDF5 files that dcreco run writes."""

import json
import shutil

import h5py
import numpy as np
from harness import CliTest, dcreco, main, reference


def report(*arguments):
    return json.loads(dcreco("compare", *arguments, "--json").stdout)


class OwnOutputs(CliTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.events, cls.truth, cls.tracks = (cls.shared / name for name in ("events.hipo", "truth.csv", "tracks.h5"))
        dcreco("simulate", "-o", cls.events, "--truth", cls.truth, "-n", 200)
        dcreco("run", cls.events, "-o", cls.tracks)

    def copy(self):
        return shutil.copy(self.tracks, self.folder / "copy.h5")

    def test_each_table_is_compared_with_the_truth(self):
        for source, table in {"auto": "/tracks", "hb": "/hb_tracks", "beam": "/beam_tracks"}.items():
            found = report(self.tracks, self.events, "--tracks", source)
            with h5py.File(self.tracks) as file:
                self.assertEqual((found["track_file"]["content"], found["tracks"]), (table, len(file[table]["q"])))
                self.assertAlmostEqual(found["us_per_event"], 1e6 * file["timing/cpu_time"][:].sum() / 200, places=3)
            self.assertGreater(found["efficiency_pct"], 50)
        self.assertEqual(report(self.tracks, self.events)["matched"], report(self.tracks, self.truth)["matched"])

    def test_pulls_come_from_the_covariance(self):
        """Tracks are moved by a draw from their own covariance, so each pull must have a width of 1."""
        names = "vx", "vy", "vz", "px", "py", "pz"
        random = np.random.default_rng(1)
        with h5py.File(self.copy(), "r+") as file:
            tracks = file["tracks"]
            cells = [[tracks.get(f"cov_{a}_{b}", tracks.get(f"cov_{b}_{a}"))[:] for a in names] for b in names]
            matrices = np.array(cells, float).T
            steps = [random.multivariate_normal(np.zeros(6), matrix, check_valid="ignore") for matrix in matrices]
            for name, step in zip(names, np.transpose(steps)):
                tracks[name][:] += step
        found = report(self.folder / "copy.h5", self.tracks)
        for key in ("p_pull", "theta_pull", "phi_pull", "vz_pull"):
            self.assertAlmostEqual(found[key], 1, delta=0.15, msg=key)

    def test_exact_ignores_timing_and_names_the_earliest_row(self):
        dcreco("run", self.events, "-o", self.folder / "again.h5", "-j", 2)
        self.assertIn("Identical", dcreco("compare", self.tracks, self.folder / "again.h5", "--exact").stdout)
        with h5py.File(self.copy(), "r+") as file:
            file["tracks/chi2"][20] += 1
            file["tracks/vz"][7] = np.nextafter(file["tracks/vz"][7], np.float32(np.inf))
            place = f"/tracks row 7 (run 11, event {file['tracks/event'][7]}): vz is"
        self.assertIn(place, dcreco("compare", self.tracks, self.folder / "copy.h5", "--exact", expect=1).stdout)

    def test_exact_sees_missing_rows_and_tables(self):
        fewer, detailed = self.folder / "fewer.h5", self.folder / "detailed.h5"
        dcreco("run", self.events, "-o", fewer, "-n", 50)
        dcreco("run", self.events, "-o", detailed, "-n", 50, "--detail")
        self.assertIn("is only in the second file", dcreco("compare", fewer, self.tracks, "--exact", expect=1).stdout)
        self.assertIn("first file has the table", dcreco("compare", detailed, fewer, "--exact", expect=1).stdout)
        self.assertEqual(report(fewer, self.events)["events"]["only_in_reference"]["count"], 150)

    def test_only_the_columns_that_are_compared_must_be_there(self):
        with h5py.File(self.copy(), "r+") as file:
            del file["tracks/pid"], file["events/start_time"], file["hb_tracks/px"]
        self.assertEqual(report(self.tracks, self.folder / "copy.h5")["efficiency_pct"], 100)
        done = dcreco("compare", self.tracks, self.folder / "copy.h5", "--reference", "hb", expect=1)
        self.assertRegex(done.stderr, "copy.h5.*hb_tracks.*px")

    def test_repeated_events_and_nan_are_named(self):
        with h5py.File(self.copy(), "r+") as file:
            file["tracks/px"][0] = np.nan
            file["events/event"][1] = 1
        findings = " ".join(report(self.folder / "copy.h5", self.tracks)["findings"])
        self.assertIn("match nothing: 1.", findings)
        self.assertIn("repeat an earlier one's number: 1.", findings)

    def test_the_geant4_file_needs_no_option(self):
        events, tracks, page = reference("events/gemc/dis.hipo"), self.folder / "dis.h5", self.folder / "report.html"
        dcreco("run", events, "-o", tracks)
        self.assertIn("MC::Particle", dcreco("compare", tracks, events, "--html", page).stdout)
        self.assertIn("time-based", page.read_text(encoding="utf-8").replace("_", "-"))
        self.assertGreater(report(tracks, reference("events/gemc/dis.coatjava.csv"))["efficiency_pct"], 60)


if __name__ == "__main__":
    main()
