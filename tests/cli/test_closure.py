"""Events simulated with a constant reconstruct as well as nominal ones when it is given, and worse when it is not."""

import json
import os
import random

import constants_files as tables
import numpy as np
from closure import Sample
from harness import CliTest, dcreco, main, reference

RESOLUTIONS = ("dp_pct", "theta_mrad", "phi_mrad", "vz_mm")


def random_t0():
    draw = random.Random(1)
    return tables.t0_rows(lambda *cable: round(draw.uniform(100, 500), 2))


def random_alignment():
    draw = random.Random(3)
    spreads = (0.3, 0.3, 0.3, 0.2, 0.2, 0.1)
    return [(*chamber, 0, *(draw.gauss(0, spread) for spread in spreads)) for chamber in tables.indices(3, 6)]


def dead_wires(share):
    draw = random.Random(2)
    return [(*wire, int(draw.random() < share)) for wire in tables.indices(6, 36, 112)]


class EachConstant(CliTest):
    EVENTS = 200

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.nominal = Sample(cls.shared, "nominal", cls.EVENTS).score()

    def assert_closes(self, figures):
        self.assertGreater(figures["efficiency_pct"], self.nominal["efficiency_pct"] - 2)
        self.assertLess(figures["dp_pct"], 1.2 * self.nominal["dp_pct"])
        self.assertLess(abs(figures["dp_bias_pct"]), 0.1)
        self.assertAlmostEqual(figures["chi2"], self.nominal["chi2"], delta=0.07)

    def assert_spoilt(self, figures):
        worse = (
            figures["efficiency_pct"] < self.nominal["efficiency_pct"] - 10
            or figures["dp_pct"] > 1.3 * self.nominal["dp_pct"]
            or abs(figures["dp_bias_pct"]) > 0.3
            or figures["chi2"] > self.nominal["chi2"] + 0.1
        )
        self.assertTrue(worse, {name: figures.get(name) for name in ("efficiency_pct", "dp_pct", "chi2")})

    def simulate(self, constants, *options):
        """Returns the sample, and the options that describe it."""
        given = ["--constants", tables.write_folder(self.folder / "constants", constants), *options]
        return Sample(self.folder, "events", self.EVENTS, *given), given

    def check(self, constants, *options):
        sample, given = self.simulate(constants, *options)
        self.assert_closes(sample.score(*given))
        self.assert_spoilt(sample.score())

    def test_survey(self):
        self.check({tables.REGION: [(1, 229, 3, 59, 8.3), (2, 350, 7, 60, 20), (3, 492, 2, 59, 18)]})

    def test_alignment(self):
        self.check({tables.ALIGNMENT: random_alignment()})

    def test_feedthroughs(self):
        rows = [(s, k, 0.5, 0.3, 0.15 * (k in (3, 4)), 0.25) for s, k in tables.indices(6, 6)]
        self.check({tables.FEEDTHROUGHS: rows}, "--feedthroughs", "shiftanddir")

    def test_bow(self):
        sample, given = self.simulate({tables.BOW: [(s, 2, end - 1, 0.5) for s, end in tables.indices(6, 2)]})
        self.assert_closes(sample.score(*given))
        self.assert_spoilt(sample.score(*given, "--bow", "off"))

    def test_stagger(self):
        sample, given = self.simulate({tables.MINISTAGGER: [(0.15,)]}, "--stagger", "on")
        right, other = sample.score(*given), sample.score(*given, "--stagger", "notonrefwire")
        self.assert_closes(right)
        self.assertGreater(other["dp_pct"], 1.2 * right["dp_pct"])

    def test_t0_by_cable(self):
        self.check({tables.T0: random_t0()})

    def test_jitter(self):
        """It delays all hits of an event alike, so it shows only where the start time is given."""
        folder = tables.write_folder(self.folder / "constants", {tables.JITTER: [(0, 0, 0, 8, 1, 6)]})
        sample = Sample(self.folder, "events", self.EVENTS, "--constants", folder, "--start-time-bank")
        self.assert_closes(sample.score("--start-time", "bank", "--constants", folder))
        self.assert_spoilt(sample.score("--start-time", "bank"))

    def test_time_to_distance(self):
        self.check({tables.TIME2DIST: tables.drift_rows(1.15)})

    def test_pressure(self):
        gas = {tables.T2D_PRESSURE: tables.pressure_rows(), tables.REFERENCE_PRESSURE: [(0, 0, 0, 750)]}
        sample, given = self.simulate({**gas, tables.PRESSURE: [(0, 0, 3, 762)]})
        self.assert_closes(sample.score(*given))
        self.assert_spoilt(sample.score("--constants", tables.write_folder(self.folder / "no_pressure", gas)))

    def test_resolution(self):
        rows = [(*cell, 0.28, 0.005, 0.1, 0.8, 1.5) for cell in tables.indices(6, 6)]
        sample, given = self.simulate({tables.RESOLUTION: rows})
        self.assertAlmostEqual(sample.score(*given)["chi2"], self.nominal["chi2"], delta=0.12)
        self.assert_spoilt(sample.score())

    def test_solenoid_shift(self):
        sample, given = self.simulate({tables.SOLENOID: [(0, 0, 0, 0, 0, -3)]})
        right = sample.score(*given)
        self.assert_closes(right)
        self.assertGreater(sample.score()["phi_mrad"], 1.5 * right["phi_mrad"])

    def test_beam_position(self):
        sample, given = self.simulate({tables.BEAM: [(0, 0, 0, 0.3, -0.2)]})
        right = sample.score(*given)
        self.assert_closes(right)
        self.assertAlmostEqual(np.median(sample.column("beam_tracks/vx")), 0.3, delta=0.02)
        self.assertAlmostEqual(np.median(sample.column("beam_tracks/vy")), -0.2, delta=0.02)
        self.assertGreater(sample.score()["vz_mm"], 1.3 * right["vz_mm"])

    def test_torus_shift_and_alignment_shifts(self):
        for keys in dict(magfieldTorusXShift=1.5, magfieldTorusYShift=-1), dict(alignmentShifts="r2_x:0.2,r3_cy:0.3"):
            yaml = tables.write_yaml(self.folder / "period.yaml", dcMinistagger="NOTONREFWIRE", **keys)
            sample = Sample(self.folder, next(iter(keys)), self.EVENTS, "--yaml", yaml)
            self.assert_closes(sample.score("--yaml", yaml))
            self.assert_spoilt(sample.score())

    def test_hit_errors_of_beam_data(self):
        sample = Sample(self.folder, "events", self.EVENTS, "--run", 5038, "--hit-errors", "beam")
        self.assertAlmostEqual(sample.score()["chi2"], self.nominal["chi2"], delta=0.12)
        self.assert_spoilt(sample.score("--hit-errors", "simulation"))

    def test_timing_cuts(self):
        cuts = {1: (100, 300), 2: (90, 700), 3: (110, 800)}
        folder = tables.write_folder(self.folder / "cuts", {tables.CUTS: [(0, r, 0, *cuts[r], 0) for r in cuts]})
        sample = Sample(self.folder, "events", 20, "--background", "nominal")
        sample.score("--constants", folder, "--detail")
        tdc, layer, status = (sample.column(f"hits/{name}") for name in ("tdc", "layer", "status"))
        region = (layer - 1) // 12
        passes = (tdc > np.array([100, 90, 110])[region]) & (tdc < np.array([300, 700, 825])[region])
        self.assertTrue(passes.any() and not passes.all())
        np.testing.assert_array_equal(status != 0, passes)

    def test_dead_wires_are_not_read_and_not_missed(self):
        two_layers = [(s, layer, w, 1) for s, layer, w in tables.indices(6, 36, 112) if layer % 6 in (2, 3)]
        sample, given = self.simulate({tables.WIRE_STATUS: two_layers})
        told = sample.score(*given)
        self.assertGreater(told["matched"], 0.93 * self.nominal["matched"])
        self.assertGreaterEqual(told["matched"], sample.score()["matched"])

        alive = Sample(self.folder, "alive", 20)
        alive.score(*given, "--detail")
        rejected = alive.column("hits/status") == 0
        np.testing.assert_array_equal(rejected, np.isin(alive.column("hits/layer") % 6, (2, 3)))


class AllTogether(CliTest):
    def test_real_running_conditions(self):
        rows = np.loadtxt(reference("geometry/alignment.txt")).tolist()
        snapshot = tables.Snapshot(self.folder / "ccdb.sqlite").add(tables.ALIGNMENT, rows)
        snapshot.add(tables.T0_V2, random_t0()).add(tables.JITTER, [(0, 0, 0, 4, 1, 6)])
        snapshot.add(tables.WIRE_STATUS, dead_wires(0.02))
        maps = {}
        for name, scales in ("equal", "1,1,1,1,1,1"), ("unequal", "1,1.02,0.98,1.01,0.99,1.015"):
            maps[name] = ["--torus-map", self.folder / f"{name}.dat"]
            dcreco("field", "export", "full", "--grid", "coarse", "--sector-scales", scales, "-o", maps[name][1])

        nominal = Sample(self.folder, "nominal", 1000, *maps["equal"]).score(*maps["equal"])
        sample = Sample(self.folder, "real", 1000, "--run", 5038, "--ccdb", snapshot.path, *maps["unequal"])
        right = sample.score("--ccdb", snapshot.path, *maps["unequal"])
        for figure in RESOLUTIONS:
            self.assertLess(right[figure], 1.07 * nominal[figure], figure)
        self.assertGreater(right["efficiency_pct"], nominal["efficiency_pct"] - 1.5)
        self.assertGreater(sample.score("--ccdb", snapshot.path, *maps["equal"])["dp_pct"], 2 * nominal["dp_pct"])
        self.assertLess(sample.score("-n", 200, *maps["unequal"])["efficiency_pct"], 50)

    def test_the_raster_from_its_adc(self):
        hits, truth, tracks = reference("cases/raster_adc.hipo"), reference("cases/raster_adc.truth.csv"), self.folder / "t.h5"
        dcreco("run", hits, "-o", tracks, "--constants", reference("cases/raster_constants"))
        self.assertLess(json.loads(dcreco("compare", tracks, truth, "--json").stdout)["vz_mm"], 4)


class DecodedBeamFile(CliTest):
    """A file as a decoder writes it, reconstructed from one snapshot with and without the period's YAML file."""

    EVENTS = int(os.environ.get("DCRECO_CLOSURE_EVENTS", "5000"))
    BEAM = "--particle", "pi+,pi-", "--with-electron", "--count", "1:3", "--raster", 0.9

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        if "DCRECO_REFERENCE_DATA" in os.environ:
            alignment = np.loadtxt(reference("geometry/alignment_real.txt")).tolist()
        else:
            alignment = random_alignment()
        regions, runs = (1, 1, 2, 2, 3, 3), (5000, 5999)
        trumpets = [(s, k, 0.1 if regions[k - 1] == 2 else 0.55, 0.2, 0.065, 0.137) for s, k in tables.indices(6, 6)]
        bow = [(s, r, end - 1, (0.23, 0.13, 0)[r - 1]) for s, r, end in tables.indices(6, 3, 2)]
        snapshot = tables.Snapshot(cls.shared / "ccdb.sqlite").add(tables.ALIGNMENT, alignment)
        snapshot.add(tables.FEEDTHROUGHS, trumpets).add(tables.BOW, bow).add(tables.MINISTAGGER, [(0.03,)])
        snapshot.add(tables.T0_V2, random_t0(), runs).add(tables.T0, tables.t0_rows(lambda *cable: 0))
        snapshot.add(tables.T2D_PRESSURE, tables.pressure_rows(), runs).add(tables.PRESSURE, [(0, 0, 3, 751)], runs)
        snapshot.add(tables.REFERENCE_PRESSURE, [(0, 0, 0, 750)], runs).add(tables.JITTER, [(0, 0, 0, 4, 1, 6)])
        snapshot.add(tables.CUTS_V2, [(0, r, w, 50, 700 + 500 * r) for r, w in tables.indices(3, 112)], runs)
        snapshot.add(tables.BOARDS, tables.board_rows())
        snapshot.add(tables.RASTER, [(0, 0, 1, -2, 0.001), (0, 0, 2, 3, -0.0015)], runs)
        cls.ccdb = "--ccdb", snapshot.path
        cls.nominal = Sample(cls.shared, "nominal", cls.EVENTS, *cls.BEAM).score()

    def simulate(self, *options):
        """The conventions are spelt out, so that the test does not rest on the defaults that it checks."""
        conventions = "--stagger", "on", "--feedthroughs", "shift", "--bow", "off"
        banks = "--run", 5038, "--dc-tot", "--raster-adc", *self.BEAM
        return Sample(self.folder, "decoded", self.EVENTS, *self.ccdb, *conventions, *banks, *options)

    def assert_closes(self, sample, *options):
        figures = sample.score(*self.ccdb, *options)
        ratios = {name: round(figures[name] / self.nominal[name], 3) for name in RESOLUTIONS}
        biases = sample.momentum_biases(above=5)
        print(f"\nefficiency {figures['efficiency_pct']:.2f} %, over nominal {ratios}, bias in % {biases}")
        self.assertGreater(figures["efficiency_pct"], self.nominal["efficiency_pct"] - 1)
        self.assertLess(max(ratios.values()), 1.05)
        self.assertLess(max(map(abs, biases.values())), 0.1)
        return figures

    def test_with_the_yaml_file(self):
        sample = self.simulate("--board-jitter", "swapped")
        yaml = tables.write_yaml(self.folder / "period.yaml", variation="period", dcrbJitter="true", swapDCRBBits="true")
        right = self.assert_closes(sample, "--yaml", yaml)

        without_boards = sample.score(*self.ccdb, "-n", 300)
        self.assertGreater(without_boards["chi2"], 1.1 * right["chi2"])
        sample.score(*self.ccdb, "--yaml", yaml, "--stagger", "notonrefwire", "--bow", "on", "-n", self.EVENTS // 7)
        biases = sample.momentum_biases(above=5)
        print(f"with the other conventions, bias in % {biases}")
        self.assertGreater(max(map(abs, biases.values())), 0.2)

    def test_with_coatjavas_defaults(self):
        self.assert_closes(self.simulate())


if __name__ == "__main__":
    main()
