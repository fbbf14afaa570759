"""dcreco compare on the HDF5 files that dcreco run writes."""

import csv
import json
import re
import shutil
import subprocess
import sys
import tarfile

import h5py
import numpy as np
from harness import SOURCE, CliTest, dcreco, main, reference
from hipo_files import HipoFile, hipo_file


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

    def test_files_joined_end_to_end_are_compared_event_by_event(self):
        second, tracks = self.folder / "second.hipo", self.folder / "joined.h5"
        dcreco("simulate", "-o", second, "-n", 50, "--seed", 2)
        first_file, second_file = HipoFile(self.events), HipoFile(second)
        parts, schemas = [first_file.events[:50], second_file.events], first_file.schemas.values()
        joined = self.write("joined.hipo", hipo_file(parts, schemas))
        dcreco("run", joined, "-o", tracks)
        found = report(tracks, joined, "--matches", self.folder / "pairs.csv")
        self.assertEqual((found["events"]["common"], found["events"]["pooled_numbers"]), (100, 0))
        pairs = np.genfromtxt(self.folder / "pairs.csv", delimiter=",", names=True, dtype=int)
        self.assertEqual(len(pairs), found["matched"])
        np.testing.assert_array_equal(pairs["entry"], pairs["reference_entry"])
        with h5py.File(tracks) as file:
            for name in "entry", "id", "event":
                np.testing.assert_array_equal(file["tracks"][name][:][pairs["row"]], pairs[name])
        self.assertLess(report(tracks, self.write("swapped.hipo", hipo_file(parts[::-1], schemas)))["efficiency_pct"], 5)

    def test_exact_says_what_an_older_release_did_not_write(self):
        with tarfile.open(SOURCE / "tests/cli/released/1.0.0.tar.xz") as files:
            files.extractall(self.folder)
        old, new = self.folder / "tracks.h5", shutil.copy(self.folder / "tracks.h5", self.folder / "new.h5")
        with h5py.File(new, "r+") as file:
            file.attrs["version"] = "1.1.0"
            sectors = file["tracks/sector"][:].astype(np.int32)
            pids = file["tracks/pid"][:].astype(np.int32)
            del file["tracks/sector"], file["tracks/pid"]
            file["tracks/pid"] = pids
            file["tracks/sector"], file["tracks/novelty"], file["pairs/vz"] = sectors, sectors, np.zeros(3, np.float32)
            for table in set(file) - {"timing", "pairs"}:
                file[table]["entry"] = np.searchsorted(file["events/event"][:], file[table]["event"][:])
        verdict = report(new, old, "--exact")
        self.assertEqual((verdict["identical"], verdict["not_compared"]), (True, ["/pairs", "/tracks/novelty"]))
        self.assertIn("the first file is from release 1.0.0", dcreco("compare", old, new, "--exact").stdout)
        with h5py.File(new, "r+") as file:
            file["tracks/sector"][2] += 1
        self.assertIn("/tracks row 2", dcreco("compare", old, new, "--exact", expect=1).stdout)
        with h5py.File(new, "r+") as file:
            del file["tracks/pid"]
        self.assertIn("first file has the column /tracks/pid", dcreco("compare", old, new, "--exact", expect=1).stdout)

    def test_hit_based_output_is_compared_without_an_option(self):
        dcreco("run", self.events, "-o", self.folder / "hb.h5", "-n", 20, "--hit-based-only")
        self.assertEqual(report(self.folder / "hb.h5", self.truth)["track_file"]["content"], "/hb_tracks")

    def test_the_documented_join_gives_the_event_builders_particles(self):
        cooked, tracks, pairs = reference("events/gemc/dis.hipo"), self.folder / "tracks.h5", self.folder / "pairs.csv"
        dcreco("run", cooked, "-o", tracks)
        banks = HipoFile(cooked)
        for source, bank in {"hb": "RECHB::Particle", "tb": "REC::Particle", "rec": "REC::Particle"}.items():
            dcreco("compare", tracks, cooked, "--reference", source, "--matches", pairs, "--force")
            rows = [{name: int(cell) for name, cell in row.items()} for row in csv.DictReader(pairs.read_text().splitlines())]
            linked = [row for row in rows if row["reference_pindex"] >= 0]
            self.assertGreater(len(linked), 10)
            with h5py.File(tracks) as file:
                for row in linked:
                    particle = banks.rows(row["reference_entry"], bank)[row["reference_pindex"]]
                    self.assertEqual((particle["pid"], row["entry"]), (row["reference_pid"], row["reference_entry"]))
                    self.assertAlmostEqual(file["tracks/pz"][row["row"]] / particle["pz"], 1, delta=0.12)
        (example,) = re.findall(r"```python\n(.*?)```", (SOURCE / "docs/compare.md").read_text(encoding="utf-8"), re.S)
        printed = subprocess.check_output([sys.executable, "-c", example], cwd=self.folder, text=True)
        self.assertTrue(printed.startswith(f"{sum(row['reference_pid'] == 211 for row in rows)} "), printed)

    def test_the_geant4_file_needs_no_option(self):
        events, tracks, page = reference("events/gemc/dis.hipo"), self.folder / "dis.h5", self.folder / "report.html"
        dcreco("run", events, "-o", tracks)
        self.assertIn("MC::Particle", dcreco("compare", tracks, events, "--html", page).stdout)
        self.assertIn("time-based", page.read_text(encoding="utf-8").replace("_", "-"))
        self.assertGreater(report(tracks, reference("events/gemc/dis.coatjava.csv"))["efficiency_pct"], 60)


if __name__ == "__main__":
    main()
