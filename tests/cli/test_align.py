"""dcreco align restores the resolutions of misaligned chambers, and refuses what it cannot align."""

import json

import constants_files as tables
import numpy as np
from closure import Sample
from harness import CliTest, dcreco, main

# Sector 1 only, so that few events are enough: region, sector, component, shifts in cm and rotations in degrees.
TRUTH = [
    (1, 1, 0, -0.1, 0.2, 0.3, 0, -0.01, 0.08),
    (2, 1, 0, 0.1, -0.3, -0.2, 0.02, 0.03, -0.1),
    (3, 1, 0, -0.2, 0.4, 0.1, 0, 0, 0.05),
]
SECTOR_1 = ("--particle", "pi-,pi+", "--momentum", "1.5:8", "--phi", "-15:15")
MAGNETS_OFF = ("--torus", 0, "--solenoid", 0)


class Align(CliTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.truth = tables.write_folder(cls.shared / "truth", {tables.ALIGNMENT: TRUTH})
        misaligned = ("--constants", cls.truth, *SECTOR_1)
        cls.straight = Sample(cls.shared, "straight", 800, *misaligned, *MAGNETS_OFF, "--vz", -3).hits
        cls.bent = Sample(cls.shared, "bent", 500, *misaligned)

    def align(self, *arguments, **keywords):
        self.output = self.folder / "constants"
        self.table = self.output / f"{tables.ALIGNMENT[1:]}.txt"
        return dcreco("align", "-o", self.output, *arguments, **keywords)

    def refuses(self, message, *arguments):
        self.assertIn(message, self.align(*arguments, expect=1).stderr)
        self.assertFalse(self.output.exists())

    def test_the_resolutions_come_back_and_calibrate_shares_the_folder(self):
        done = self.align(self.straight, "--target", -3, "--sectors", 1, "--json")
        self.assertNotIn("warning", done.stderr)
        (sector,) = json.loads(done.stdout)["sectors"]
        self.assertIn("about the beam line", sector["weak_modes"][0]["name"])
        rows = np.loadtxt(self.table)
        np.testing.assert_allclose(rows[::6, 3:].ravel(), [p["value"] for p in sector["parameters"]], atol=1e-5)
        self.assertEqual(rows.shape, (18, 9))
        self.assertFalse(rows[rows[:, 1] > 1, 3:].any())

        best, fitted = self.bent.score("--constants", self.truth), self.bent.score("--constants", self.output)
        for figure in ("dp_pct", "vz_mm"):
            self.assertLess(fitted[figure], 1.15 * best[figure])
        self.assertGreater(self.bent.score()["dp_pct"], 1.5 * best["dp_pct"])

        table = self.table.read_bytes()
        done = dcreco("calibrate", self.bent.hits, "-o", self.output, "--constants", self.output, "--fit", "wires")
        self.assertNotIn("warning", done.stderr)
        self.assertEqual(self.table.read_bytes(), table)

    def test_threads_do_not_change_the_table_and_force_replaces_it(self):
        arguments = (self.straight, self.straight, "-n", 900, "--target", -3, "--sectors", 1, "--passes", 1)
        done = self.align(*arguments, "-j", 1)
        self.assertIn("had not settled", done.stderr)
        self.assertIn("Weak modes", done.stdout)
        first = self.table.read_bytes()
        self.assertIn("--force", self.align(*arguments, expect=1).stderr)
        self.align(*arguments, "-j", 3, "--force")
        self.assertEqual(self.table.read_bytes(), first)

    def test_refusals_leave_no_table(self):
        self.refuses("the torus was on", self.bent.hits, "--target", -3, "-n", 50)
        self.refuses("too few tracks: sector 1", self.straight, "--target", -3, "-n", 50)
        self.refuses("too few tracks: sector 2", self.straight, "--target", -3, "-n", 200)
        self.refuses("check --target", self.straight, "--target", 25, "--sectors", 1, "-n", 200)

    def test_a_target_that_is_not_as_described_gets_a_warning(self):
        few = ("--sectors", 1, "-n", 300)
        self.assertIn("along the beam by +", self.align(self.straight, "--target", -1, *few).stderr)
        self.assertIn("foil at z = 20", self.align(self.straight, "--target", "20,-3", *few, "-f").stderr)
        thick = Sample(self.folder, "thick", 300, *SECTOR_1, *MAGNETS_OFF).hits
        self.assertIn("warning", self.align(thick, "--target", -3, *few, "-f").stderr)

    def test_run_chooses_the_constants(self):
        snapshot = tables.Snapshot(self.folder / "ccdb.sqlite")
        snapshot.add(tables.BEAM, [(0, 0, 0, 0, 0.5)], runs=(12, 12))
        arguments = (self.straight, "--target", -3, "--sectors", 1, "-n", 200, "--passes", 1, "--json", "-f")
        own, other = (json.loads(self.align(*arguments, "--ccdb", snapshot.path, *run).stdout)["sectors"][0]
                      for run in ((), ("--run", 12)))
        self.assertAlmostEqual(abs(other["first_pass"]["miss_mm"] - own["first_pass"]["miss_mm"]), 5, delta=0.5)

    def test_bad_options(self):
        self.assertIn("no target", self.align(self.straight, expect=2).stderr)
        for bad in (("--target", "-5:0"), ("--target", "1,1"), ("--sectors", "1,7"), ("--momentum", "3:2")):
            self.align(self.straight, "--target", -3, *bad, expect=2)


if __name__ == "__main__":
    main()
