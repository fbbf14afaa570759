"""dcreco run -o OUT.hipo: the banks that are kept, dropped and added, against the HDF5 output of the same events."""

import math

import h5py
import numpy as np

import hipo_files as hipo
from harness import CliTest, dcreco, main, reference

TB = "TimeBasedTrkg::"
OURS = ["HitBasedTrkg::HBTracks"] + [TB + name for name in "TBTracks TBCovMat TBHits TBCrosses Trajectory".split()]
HIT = [(1, 1, 1, 0, 100)]
EVENTS = 30


class Banks(CliTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.source = cls.shared / "events.hipo"
        dcreco("simulate", "-o", cls.source, "-n", EVENTS)
        dcreco("run", cls.source, "-o", cls.shared / "out.hipo")
        dcreco("run", cls.source, "-o", cls.shared / "out.h5", "--detail")
        cls.output = hipo.HipoFile(cls.shared / "out.hipo")
        with h5py.File(cls.shared / "out.h5") as file:
            cls.tables = {name: {column: data[:] for column, data in table.items()} for name, table in file.items()}

    def bank(self, name):
        """A bank's columns, over all events."""
        rows = [row for index in range(EVENTS) for row in self.output.rows(index, name)]
        self.assertGreater(len(rows), EVENTS)
        return {column: np.array([row[column] for row in rows]) for column in rows[0]}

    def assert_columns(self, bank, table, pairs, chosen=slice(None)):
        for pair in pairs.split():
            theirs, _, ours = pair.partition("=")
            np.testing.assert_array_equal(bank[theirs], self.tables[table][ours or theirs][chosen], pair)

    def test_tracks(self):
        pairs = "id sector q chi2 ndf p0_x=px p0_y=py p0_z=pz Vtx0_x=vx Vtx0_y=vy Vtx0_z=vz"
        self.assert_columns(self.bank(OURS[0]), "hb_tracks", pairs)
        tracks, layer = self.bank(TB + "TBTracks"), self.tables["trajectory"]["layer"]
        self.assert_columns(tracks, "tracks", pairs)
        self.assert_columns(tracks, "trajectory", "c1_x=x c1_uy=uy t1_z=z", layer == 1)
        self.assert_columns(tracks, "trajectory", "c3_y=y c3_ux=ux pathlength=path", layer == 36)

    def test_trajectory_and_crosses(self):
        trajectory = self.bank(TB + "Trajectory")
        stored = self.tables["trajectory"]["layer"] % 6 == 0
        self.assert_columns(trajectory, "trajectory", "id=track layer x y z tx=ux ty=uy tz=uz path", stored)
        self.assertEqual(set(trajectory["detector"]), {6})
        on_track = self.tables["crosses"]["track"] > 0
        self.assert_columns(self.bank(TB + "TBCrosses"), "crosses", "id region x y z ux uy uz", on_track)

    def test_hits(self):
        hits = self.bank(TB + "TBHits")
        on_track = self.tables["hits"]["track"] > 0
        self.assert_columns(hits, "hits", "sector wire TDC=tdc doca trkDoca=track_doca LR=side trkID=track", on_track)
        np.testing.assert_allclose(hits["timeResidual"], hits["trkDoca"] - hits["doca"], atol=1e-5)
        parts = sum(hits[name] for name in ("time", "T0", "TStart", "TFlight", "TProp"))
        np.testing.assert_allclose(parts, hits["TDC"], atol=0.01)
        self.assertLess(np.median(abs(hits["T0"])), 1)

    def test_ids_lead_to_their_rows(self):
        for index in range(EVENTS):
            raw, hits = self.output.rows(index, "DC::tdc"), self.output.rows(index, TB + "TBHits")
            for hit in hits:
                row, layer = raw[hit["id"] - 1], 6 * (hit["superlayer"] - 1) + hit["layer"]
                self.assertEqual((row["layer"], row["component"], row["TDC"]), (layer, hit["wire"], hit["TDC"]))
            crosses = {cross["id"]: cross for cross in self.output.rows(index, TB + "TBCrosses")}
            for track in self.output.rows(index, TB + "TBTracks"):
                for region in 1, 2, 3:
                    cross = crosses[track[f"Cross{region}_ID"]]
                    self.assertEqual((cross["sector"], cross["region"]), (track["sector"], region))
                for superlayer in range(1, 7):
                    layers = {h["layer"] for h in hits if (h["trkID"], h["superlayer"]) == (track["id"], superlayer)}
                    self.assertEqual(track["status"] >> 2 * superlayer - 2 & 3, (len(layers) < 6) + (len(layers) < 3))

    def test_covariance_gives_the_momentum_error(self):
        covariance, tracks = self.bank(TB + "TBCovMat"), self.tables["tracks"]
        np.testing.assert_array_equal(covariance["C25"], covariance["C52"])
        p_squared = tracks["px"] ** 2 + tracks["py"] ** 2 + tracks["pz"] ** 2
        ratio = np.median(p_squared * np.sqrt(covariance["C55"]) / tracks["p_err"])
        self.assertTrue(math.isclose(ratio, 1, rel_tol=0.1), ratio)

    def test_a_second_pass_replaces_our_own_banks(self):
        dcreco("run", self.shared / "out.hipo", "-o", self.folder / "again.hipo")
        self.assertEqual(hipo.HipoFile(self.folder / "again.hipo").events, self.output.events)

    def test_csv_gets_its_raw_banks(self):
        rows = [f"5,{r['sector']},{r['layer']},{r['component']},{r['TDC']}" for r in self.output.rows(0, "DC::tdc")]
        source = self.write("hits.csv", "\n".join(["event,sector,layer,component,TDC", "5,9,9,9,9", *rows]))
        dcreco("run", source, "-o", self.folder / "out.hipo", "--torus=-1", "--solenoid=-1")
        output = hipo.HipoFile(self.folder / "out.hipo")
        config = output.rows(0, "RUN::config")[0]
        self.assertEqual((config["event"], config["run"], len(output.rows(0, "DC::tdc"))), (5, 11, len(rows)))
        ids = [[hit["id"] for hit in file.rows(0, TB + "TBHits")] for file in (output, self.output)]
        self.assertTrue(ids[0])
        self.assertEqual(*ids)
        dcreco("run", self.folder / "out.hipo", "-o", self.folder / "again.hipo")
        self.assertEqual(hipo.HipoFile(self.folder / "again.hipo").events, output.events)


class Dictionaries(CliTest):
    def input_with(self, name, schema):
        event = hipo.hits_event(1, HIT, hipo.bank(schema, [(7,)]))
        return self.write(name, hipo.hipo_file([[event]], (hipo.CONFIG, hipo.TDC, schema)))

    def test_gemc_banks_are_kept_or_replaced(self):
        source = reference("events/gemc/dis.hipo")
        dcreco("run", source, "-o", self.folder / "out.hipo", "-n", 10)
        before, after = hipo.HipoFile(source), hipo.HipoFile(self.folder / "out.hipo")
        self.assertEqual(sorted(name for name in after.schemas if "BasedTrkg::" in name), sorted(OURS))
        # That file's dictionary is coatjava's, a few columns older.
        for name in OURS:
            _, ids, columns = hipo.parse_schema(after.schemas[name])
            _, official_ids, official_columns = hipo.parse_schema(before.schemas[name])
            self.assertEqual(ids, official_ids)
            self.assertEqual([column for column in columns if column in official_columns], official_columns)
        tracking = {hipo.parse_schema(text)[1] for name, text in before.schemas.items() if "BasedTrkg::" in name}
        ours = {hipo.parse_schema(after.schemas[name])[1] for name in OURS}
        self.assertEqual(len(after.events), 10)
        for old, new in zip(before.events, after.events):
            kept = {ids: data for ids, data in hipo.event_nodes(old).items() if ids not in tracking}
            self.assertEqual({ids: data for ids, data in hipo.event_nodes(new).items() if ids not in ours}, kept)

    def test_dictionaries_are_joined(self):
        schemas = "{A::a/1/1}{x/I}", "{B::b/1/2}{x/I}", "{TimeBasedTrkg::TBTracks/20600/36}{id/S}"
        inputs = [self.input_with(f"{n}.hipo", schema) for n, schema in enumerate(schemas)]
        dcreco("run", *inputs, "-o", self.folder / "out.hipo")
        output = hipo.HipoFile(self.folder / "out.hipo")
        self.assertEqual(output.rows(0, "A::a") + output.rows(1, "B::b"), [{"x": 7}] * 2)
        self.assertEqual(len(hipo.event_nodes(output.events[2])), 2)

    def test_dictionaries_that_disagree_are_refused(self):
        first = self.input_with("first.hipo", "{A::a/1/1}{x/I}")
        for schema in "{A::a/1/1}{x/F}", "{B::b/1/1}{x/I}", "{C::c/20600/36}{x/I}":
            second = self.input_with("second.hipo", schema)
            done = dcreco("run", first, second, "-o", self.folder / "out.hipo", expect=1)
            self.assertIn(schema[1:5], done.stderr)
            self.assertFalse((self.folder / "out.hipo").exists())


if __name__ == "__main__":
    main()
