"""dcreco calibrate finds what was put into the simulation, and leaves alone what is right."""

import random
import re

import constants_files as tables
import numpy as np
from closure import Sample
from harness import CliTest, dcreco, main, reference

OFFSETS = (30, -25, 12, -30, 20, -7)  # their mean is 0


def read_t0(folder):
    """By sector, superlayer, and cable of the superlayer."""
    return np.loadtxt(folder / f"{tables.T0[1:]}.txt")[:, 4].reshape(6, 6, 42)


def read_drift(folder):
    return np.genfromtxt((folder / f"{tables.TIME2DIST[1:]}.txt").read_text().split("#&")[1].splitlines(), names=True)


class Calibrate(CliTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.small = Sample(cls.shared, "small", 60).hits

    def calibrate(self, hits, *options, **keywords):
        """Returns the words of each superlayer's row of the table."""
        self.output = self.folder / "calibration"
        self.done = dcreco("calibrate", hits, "-o", self.output, *options, **keywords)
        return [line.split() for line in self.done.stdout.splitlines()[2:8]]

    def sample(self, events, constants, *options):
        self.truth = tables.write_folder(self.folder / "truth", constants)
        return Sample(self.folder, "events", events, "--constants", self.truth, *options)

    def test_superlayers_off_by_30_ns(self):
        late = tables.t0_rows(lambda sector, superlayer, *_: OFFSETS[superlayer - 1])
        sample = self.sample(400, {tables.T0: late}, "--background", "nominal")
        rows = self.calibrate(sample.hits)
        self.assertNotIn("warning", self.done.stderr)
        np.testing.assert_allclose(read_t0(self.output).mean(axis=(0, 2)), OFFSETS, atol=1.5)
        np.testing.assert_allclose([float(row[7]) for row in rows], OFFSETS, atol=1.5)
        self.assertEqual({tuple(row[8:]) for row in rows}, {("superlayer", "kept")})
        self.assertLess(float(rows[0][6]), 0.8 * float(rows[0][3]))
        best = sample.score("--constants", self.truth)["dp_pct"]
        self.assertLess(sample.score("--constants", self.output)["dp_pct"], 1.05 * best)

    def test_sectors_cables_and_a_common_delay(self):
        draw = random.Random(1)

        def delay(sector, superlayer, *_):
            return 10 + (4 * sector if superlayer == 5 else 0) + (draw.gauss(0, 6) if superlayer == 2 else 0)

        sample = self.sample(700, {tables.T0: tables.t0_rows(delay)}, "--start-time-bank")
        rows = self.calibrate(sample.hits, "--start-time", "bank", "--t0-only")
        self.assertEqual({row[0]: row[8] for row in rows if row[8] != "superlayer"}, {"2": "cable", "5": "sector"})
        miss = read_t0(self.output) - read_t0(self.truth)
        self.assertLess(np.abs(miss[:, [0, 2, 3, 4, 5]]).max(), 2.5)
        self.assertLess(miss[:, 1, 6:30].std(), 3.5)

    def test_a_whole_sector_that_is_late(self):
        """Its tracks look like those of another bunch, or have no other track to be compared with."""
        for delay, events, options in ((60, 200, ()), (-20, 500, ("--particle", "e-", "--momentum", "2:8"))):
            with self.subTest(delay):
                late = tables.t0_rows(lambda sector, *_, delay=delay: delay * (sector == 5))
                sample = self.sample(events, {tables.T0: late}, "--force", *options)
                self.calibrate(sample.hits, "--t0-only", "--force")
                self.assertEqual(re.findall(r"tracks of sector (\d)", self.done.stdout), ["5"])
                by_sector = read_t0(self.output).mean(axis=(1, 2))
                np.testing.assert_allclose(by_sector, delay * ((np.arange(1, 7) == 5) - 1 / 6), atol=3)

    def test_a_slower_gas(self):
        sample = self.sample(400, {tables.TIME2DIST: tables.drift_rows(1.08)})
        start = tables.write_folder(self.folder / "start", {tables.TIME2DIST: tables.drift_rows()})
        rows = self.calibrate(sample.hits, "--constants", start)
        self.assertEqual({row[9] for row in rows}, {"superlayer"})
        np.testing.assert_allclose(read_drift(self.output)["tmax"], read_drift(self.truth)["tmax"], rtol=0.025)
        best = sample.score("--constants", self.truth)["chi2"]
        self.assertLess(sample.score("--constants", self.output)["chi2"], best + 0.03)
        self.assertGreater(sample.score("--constants", start)["chi2"], best + 0.1)

    def test_the_offsets_of_a_geant4_sample(self):
        self.calibrate(reference("events/gemc/dis.hipo"), "--start-time", 124, "--t0-only")
        np.testing.assert_allclose(read_t0(self.output).mean(axis=(0, 2)), (6, -2, 3, 14, 32, 21), atol=4)

    def test_threads_do_not_change_the_tables_and_force_replaces_them(self):
        self.calibrate(self.small, self.small, "-j", 1, "--passes", 1)
        self.assertIn("had not settled", self.done.stderr)
        first = {file: file.read_bytes() for file in self.output.rglob("*.txt")}
        self.calibrate(self.small, expect=1)
        self.assertIn("--force", self.done.stderr)
        self.calibrate(self.small, self.small, "-j", 3, "--passes", 1, "--force")
        self.assertEqual({file: file.read_bytes() for file in self.output.rglob("*") if file.is_file()}, first)

    def written(self):
        return {file.stem for file in self.output.rglob("*") if file.is_file()}

    def test_only_what_was_fitted_is_written(self):
        self.calibrate(self.small, "--t0-only", "--passes", 1)
        self.assertEqual(self.written(), {"T0Corrections"})
        self.calibrate(self.small, "--fit", "wires,resolution,start-time", "--start-time", 124)
        self.assertEqual(self.written(), {"T0Corrections", "wire_status"})
        self.assertIn("resolution was not fitted", self.done.stdout)
        self.assertIn("T0Corrections, which this fit did not use", self.done.stderr)
        for bad in ("t0,", "wire", "drift"):
            self.calibrate(self.small, "--fit", bad, expect=2)

    def test_a_table_from_elsewhere_is_kept_unless_fit_names_it(self):
        tables.write_folder(self.folder / "calibration", {tables.WIRE_STATUS: [(1, 1, 1, 5)]})
        file = self.folder / f"calibration{tables.WIRE_STATUS}.txt"
        own = file.read_bytes()
        self.calibrate(self.small, "--passes", 1, "--force")
        self.assertIn("wire_status from elsewhere", self.done.stderr)
        self.assertEqual(file.read_bytes(), own)
        self.calibrate(self.small, "--fit", "wires", "--force")
        self.assertNotEqual(file.read_bytes(), own)

    def test_a_decoded_beam_run_whose_tables_then_win_over_ccdb(self):
        """DC::tot, scaler events and unsynchronised events; faults that CCDB does not list, and one that it does."""
        snapshot = tables.Snapshot(self.folder / "ccdb.sqlite").add(tables.T0_V2, tables.t0_rows(lambda *_: 150))
        snapshot.add(tables.WIRE_STATUS, [(2, 9, 100, 7)])
        conditions = ("--ccdb", snapshot.path)
        decoder = ("--run", 5038, "--dc-tot", "--scaler-events", 20, "--unsynchronised", 0.05)
        faults = ("--background", "nominal", "--hot-wires", 4, "--fault-truth", self.folder / "faults.csv")
        late = tables.t0_rows(lambda sector, superlayer, *_: 150 + OFFSETS[superlayer - 1])
        sample = self.sample(300, {tables.T0: late}, *conditions, *decoder, *faults)
        self.calibrate(sample.hits, *conditions)
        self.assertEqual(self.written(), {"T0Corrections", "time2dist", "doca_resolution", "wire_status", "start_time"})

        status = np.loadtxt(self.output / f"{tables.WIRE_STATUS[1:]}.txt", dtype=int)
        hot = np.loadtxt(self.folder / "faults.csv", dtype=int, delimiter=",", skiprows=1, usecols=(1, 2, 3))
        self.assertEqual({tuple(row) for row in status if row[3]}, {(*row, 2) for row in hot} | {(2, 9, 100, 3)})
        # The hits are better than the errors that a beam run assumes, until the fitted resolution replaces those.
        self.assertLess(sample.score(*conditions, "--constants", self.truth)["chi2"], 0.7)
        self.assertAlmostEqual(sample.score(*conditions, "--constants", self.output)["chi2"], 0.95, delta=0.1)
        summary = dcreco("run", sample.hits, "-o", sample.tracks, "-f", *conditions, "--constants", self.output).stderr
        for file in self.output.rglob("*.txt"):
            self.assertIn(str(file), summary)

    def test_too_few_tracks_leave_nothing(self):
        self.calibrate(self.small, "-n", 3, expect=1)
        self.assertIn("too few tracks", self.done.stderr)
        self.assertFalse(self.output.exists())

    def test_runs_with_different_constants_are_not_mixed(self):
        snapshot = tables.Snapshot(self.folder / "ccdb.sqlite").add(tables.T0, [(1, 1, 1, 1, 5, 0)], runs=(12, 12))
        other = Sample(self.folder, "other", 5, "--run", 12).hits
        self.calibrate(self.small, other, "--ccdb", snapshot.path, "-j", 1, expect=1)
        self.assertIn("runs 11 and 12", self.done.stderr)

    def test_a_table_that_would_win_over_the_output_is_refused(self):
        tables.write_folder(self.folder / "calibration", {tables.T0_V2: [(1, 1, 1, 1, 5, 0)]})
        self.calibrate(self.small, "--force", expect=1)
        self.assertIn("v2/t0.txt would clash", self.done.stderr)

    def test_damaged_input_is_reported(self):
        cut = self.write("cut.hipo", self.small.read_bytes()[:-3000])
        self.calibrate(self.small, cut, "--passes", 1, expect=3)
        self.assertEqual(self.done.stderr.count("damaged input was skipped"), 1)
        self.assertEqual(read_t0(self.output).shape, (6, 6, 42))


if __name__ == "__main__":
    main()
