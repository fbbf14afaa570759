"""dcreco run -o OUT.hipo: the banks that are kept, dropped and added, against the HDF5 output and against coatjava."""

import itertools
import re

import h5py
import numpy as np

import hipo_files as hipo
from harness import SOURCE, CliTest, dcreco, main, reference

HB, TB = "HitBasedTrkg::", "TimeBasedTrkg::"
STAGES = {HB + "HB": "hb_tracks", TB + "TB": "tracks"}
OURS = [stage + name for stage in STAGES for name in ("Hits", "Clusters", "Segments", "Crosses", "Tracks")]
OURS += [HB + "HBHitTrkId", HB + "Trajectory", TB + "TBCovMat", TB + "Trajectory"]
HIT = [(1, 1, 1, 0, 100)]
EVENTS = 30
TILT = np.radians(25)


def bank_of(file, name):
    """A bank's columns over all events, with the index of each row's event as `event`."""
    rows = [dict(row, event=index) for index in range(len(file.events)) for row in file.rows(index, name)]
    return {column: np.array([row[column] for row in rows]) for column in rows[0]}


def vectors(bank, prefix):
    return np.stack([bank[prefix + axis] for axis in "xyz"], axis=1)


def tilted_z(lab, sector):
    phi = np.radians(60 * (sector - 1))
    x = lab[:, 0] * np.cos(phi) + lab[:, 1] * np.sin(phi)
    return x * np.sin(TILT) + lab[:, 2] * np.cos(TILT)


def tables_of(path):
    with h5py.File(path) as file:
        return {name: {column: data[:] for column, data in table.items()} for name, table in file.items()}


def trailer_note(path):
    data = path.read_bytes()
    start, end = hipo.record_spans(data)[-1]
    (event,) = hipo.record_events(data[start:end])
    return dict(line.split(" = ", 1) for line in hipo.event_nodes(event)[32111, 100].decode().splitlines())


class OutputTest(CliTest):
    def run_to_hipo(self, source, *options):
        dcreco("run", source, "-o", self.folder / "out.hipo", "-f", *options)
        return hipo.HipoFile(self.folder / "out.hipo")

    def assert_links(self, file, raw_bank="DC::tdc"):
        """Follows every id, from the tracks down to the raw hits."""
        for index in range(len(file.events)):
            raw = file.rows(index, raw_bank)
            for stage in STAGES:
                rows = {name: file.rows(index, stage + name) for name in ("Clusters", "Segments", "Crosses", "Tracks")}
                clusters, segments, crosses, tracks = ({row["id"]: row for row in bank} for bank in rows.values())
                self.assertEqual([*map(len, rows.values())], [*map(len, (clusters, segments, crosses, tracks))])
                self.assertEqual(list(tracks), list(range(1, len(tracks) + 1)))
                hits = {hit["id"]: hit for hit in file.rows(index, stage + "Hits")}
                for hit in hits.values():
                    row, layer = raw[hit["id"] - 1], 6 * (hit["superlayer"] - 1) + hit["layer"]
                    self.assertEqual(
                        (row["sector"], row["layer"], row["component"], row["TDC"]),
                        (hit["sector"], layer, hit["wire"], hit["TDC"] + hit["jitter"]),
                    )
                    self.assertIn(hit["clusterID"], [*clusters, -1])
                for track in tracks.values():
                    self.assert_track_links(track, hits, clusters, segments, crosses)

    def assert_track_links(self, track, hits, clusters, segments, crosses):
        for superlayer in range(1, 7):
            cluster, status = track[f"Cluster{superlayer}_ID"], track["status"] >> 2 * superlayer - 2 & 3
            if cluster == -1:
                self.assertEqual(status, 2)
                continue
            self.assertEqual(segments[cluster]["Cluster_ID"], cluster)
            own = [hits[clusters[cluster][f"Hit{n + 1}_ID"]] for n in range(clusters[cluster]["size"])]
            self.assertEqual({(hit["sector"], hit["superlayer"]) for hit in own}, {(track["sector"], superlayer)})
            self.assertEqual(status, len({hit["layer"] for hit in own}) < 6)
        for region in 1, 2, 3:
            pair = track[f"Cluster{2 * region - 1}_ID"], track[f"Cluster{2 * region}_ID"]
            cross = crosses.get(track[f"Cross{region}_ID"])
            self.assertEqual(cross is None, -1 in pair)
            if cross:
                self.assertEqual((cross["region"], cross["Segment1_ID"], cross["Segment2_ID"]), (region, *pair))


class Banks(OutputTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.source = cls.shared / "events.hipo"
        dcreco("simulate", "-o", cls.source, "-n", EVENTS, "--background", "nominal")
        dcreco("run", cls.source, "-o", cls.shared / "out.hipo")
        dcreco("run", cls.source, "-o", cls.shared / "out.h5", "--detail")
        cls.output = hipo.HipoFile(cls.shared / "out.hipo")
        cls.tables = tables_of(cls.shared / "out.h5")

    def bank(self, name):
        return bank_of(self.output, name)

    def assert_columns(self, bank, table, pairs, chosen=slice(None)):
        self.assertGreater(len(bank["event"]), EVENTS)
        for pair in pairs.split():
            theirs, _, ours = pair.partition("=")
            np.testing.assert_array_equal(bank[theirs], self.tables[table][ours or theirs][chosen], pair)

    def test_tracks_are_given_at_the_official_surfaces(self):
        for stage, table in STAGES.items():
            tracks = self.bank(stage + "Tracks")
            self.assert_columns(tracks, table, "id sector q chi2 ndf p0_x=px p0_y=py p0_z=pz Vtx0_x=vx Vtx0_z=vz")
            np.testing.assert_allclose(np.linalg.norm(vectors(tracks, "c1_"), axis=1), 175, atol=0.01)
            np.testing.assert_allclose(tilted_z(vectors(tracks, "t1_"), tracks["sector"]), 180, atol=0.01)
            np.testing.assert_allclose(tilted_z(vectors(tracks, "c3_"), tracks["sector"]), 592, atol=0.01)
            momenta = [np.linalg.norm(vectors(tracks, prefix), axis=1) for prefix in ("t1_p", "p0_")]
            np.testing.assert_allclose(*momenta, atol=0.02)
            corners = [vectors(tracks, prefix) for prefix in ("Vtx0_", "t1_", "c3_")]
            chords = np.linalg.norm(np.diff(corners, axis=0), axis=2).sum(axis=0)
            self.assertGreater(min(tracks["pathlength"] - chords), -0.1)
            self.assertLess(np.median(tracks["pathlength"] / chords), 1.02)

    def test_a_track_has_the_id_of_its_hit_based_track(self):
        """The event builder links the two by that."""
        np.testing.assert_array_equal(self.tables["tracks"]["id"], self.tables["tracks"]["hb_id"])

    def test_trajectories_are_the_table_of_surfaces(self):
        for prefix, column in (HB, "hb_track"), (TB, "track"):
            pairs = f"id={column} sector detector layer x y z tx=ux ty=uy tz=uz B=field_integral path dx edge"
            chosen = self.tables["surfaces"][column] > 0
            self.assert_columns(self.bank(prefix + "Trajectory"), "surfaces", pairs, chosen)

    def test_the_swim_agrees_with_the_fit_in_the_chambers(self):
        swum, layers = self.tables["surfaces"], self.tables["trajectory"]
        in_chambers = (swum["track"] > 0) & (swum["detector"] == 6)
        for column in "x", "y", "z", "path":
            np.testing.assert_allclose(swum[column][in_chambers], layers[column][layers["layer"] % 6 == 0], atol=0.3)
        for region, layer in enumerate((6, 18, 36), 1):
            edges = swum["edge"][in_chambers & (swum["layer"] == layer)]
            np.testing.assert_allclose(self.tables["tracks"][f"edge_r{region}"], edges, atol=0.2)

    def test_hits(self):
        hits = self.bank(TB + "TBHits")
        order = np.lexsort((hits["id"], hits["event"]))
        hits = {column: values[order] for column, values in hits.items()}
        on_track = self.tables["hits"]["track"] > 0
        pairs = "id sector wire TDC=tdc doca trkDoca=track_doca LR=side trkID=track time B=b_field"
        self.assert_columns(hits, "hits", pairs, on_track)
        np.testing.assert_allclose(hits["timeResidual"], hits["trkDoca"] - hits["doca"], atol=1e-5)
        folded = abs((hits["Alpha"] + 30) % 60 - 30)
        np.testing.assert_allclose(folded, np.degrees(self.tables["hits"]["alpha"][on_track]), atol=1e-3)
        self.assertTrue(hits["Alpha"].min() < -30 and hits["Alpha"].max() > 10)
        np.testing.assert_array_equal(hits["status"] & 2 > 0, hits["time"] < 0)

    def test_timed_hits_lie_on_their_segments(self):
        hits, segments = self.bank(TB + "TBHits"), self.bank(TB + "TBSegments")
        lines = dict(zip(zip(segments["event"], segments["id"]), zip(segments["fitSlope"], segments["fitInterc"])))
        slope, intercept = np.transpose([lines.get(key, (0, 0)) for key in zip(hits["event"], hits["clusterID"])])
        self.assertLess(np.median(abs(hits["X"] - slope * hits["Z"] - intercept)), 0.03)

    def test_ids_lead_to_their_rows(self):
        self.assert_links(self.output)

    def test_the_covariance_is_that_at_the_vertex(self):
        covariance, tracks = self.bank(TB + "TBCovMat"), self.tables["tracks"]
        np.testing.assert_array_equal(covariance["C25"], covariance["C52"])
        p_squared = tracks["px"] ** 2 + tracks["py"] ** 2 + tracks["pz"] ** 2
        self.assertAlmostEqual(np.median(p_squared * np.sqrt(covariance["C55"]) / tracks["p_err"]), 1, delta=0.01)
        # The error across the beam is that of the tilted y, whatever the sector.
        ratio = np.median((tracks["cov_vx_vx"] + tracks["cov_vy_vy"]) / covariance["C22"])
        self.assertAlmostEqual(ratio, 1, delta=0.15)
        self.assertGreater(np.median(covariance["C11"] / self.tables["states"]["cov_x_x"]), 10)

    def test_a_second_pass_replaces_our_own_banks(self):
        self.assertEqual(self.run_to_hipo(self.shared / "out.hipo", "-j", 2).events, self.output.events)

    def test_csv_gets_its_raw_banks(self):
        rows = [f"5,{r['sector']},{r['layer']},{r['component']},{r['TDC']}" for r in self.output.rows(0, "DC::tdc")]
        source = self.write("hits.csv", "\n".join(["event,sector,layer,component,TDC", "5,9,9,9,9", *rows]))
        output = self.run_to_hipo(source, "--torus=-1", "--solenoid=-1")
        config = output.rows(0, "RUN::config")[0]
        self.assertEqual((config["event"], config["run"], len(output.rows(0, "DC::tdc"))), (5, 11, len(rows)))
        self.assertTrue(output.rows(0, TB + "TBHits"))
        for name in OURS:
            self.assertEqual(output.rows(0, name), self.output.rows(0, name))

    def test_the_documented_table_is_the_built_in_one(self):
        page = (SOURCE / "docs/chain.md").read_text()
        table = self.write("surfaces.txt", re.search(r"```\n(# detector layer.*?)```", page, re.DOTALL)[1])
        self.assertEqual(self.run_to_hipo(self.source, "--surfaces", table).events, self.output.events)

    def test_a_table_replaces_the_surfaces(self):
        table = self.write("surfaces.txt", "21 3 all plane 0 0 800 2\n")
        output = self.run_to_hipo(self.source, "--surfaces", table)
        points = bank_of(output, TB + "Trajectory")
        self.assertEqual(set(zip(points["detector"], points["layer"])), {(21, 3)})
        np.testing.assert_allclose(points["z"], 800, atol=0.01)
        self.assertEqual(output.rows(0, TB + "TBTracks"), self.output.rows(0, TB + "TBTracks"))
        self.assertIn("content.surfaces", trailer_note(self.folder / "out.hipo"))

    def test_the_target_planes_follow_the_target(self):
        points = bank_of(self.run_to_hipo(self.source, "--target=-10:2"), TB + "Trajectory")
        for layer, z in (1, -4), (2, 2):
            chosen = (points["detector"] == 100) & (points["layer"] == layer)
            self.assertGreater(chosen.sum(), EVENTS)
            np.testing.assert_allclose(points["z"][chosen], z, atol=0.01)

    def test_a_hit_based_run_fills_only_its_own_banks(self):
        output = self.run_to_hipo(self.source, "--hit-based-only")
        filled = {name for name in OURS if any(output.rows(index, name) for index in range(EVENTS))}
        self.assertEqual(filled, {name for name in OURS if name.startswith(HB)})
        self.assert_links(output)

    def test_settings_and_losses_are_recorded(self):
        note = trailer_note(self.shared / "out.hipo")
        self.assertEqual((note["fitter"], note["n_losses"]), ('"fast"', "0"))
        cut = self.write("cut.hipo", self.source.read_bytes()[:-3000])
        dcreco("run", cut, "-o", self.folder / "out.hipo", expect=3)
        self.assertIn("cut.hipo", trailer_note(self.folder / "out.hipo")["losses"])


class Conditions(OutputTest):
    def simulate(self, *options):
        dcreco("simulate", "-o", self.folder / "in.hipo", "-n", 10, *options)
        return self.folder / "in.hipo"

    def test_decoded_hits_keep_t0_and_jitter_apart(self):
        cables = itertools.product(range(1, 7), range(1, 7), range(1, 8), range(1, 7))
        for name, text in {
            "time_corrections/T0Corrections": "".join(f"{s} {k} {n} {c} {100 + k} 0\n" for s, k, n, c in cables),
            "time_jitter": "0 0 0 4 1 6\n",
        }.items():
            (self.folder / "calibration/dc" / name).parent.mkdir(parents=True, exist_ok=True)
            self.write("calibration/dc/" + name, text)
        constants = "--constants", self.folder
        output = self.run_to_hipo(self.simulate("--dc-tot", *constants), *constants)
        self.assert_links(output, "DC::tot")
        hits = bank_of(output, TB + "TBHits")
        np.testing.assert_array_equal(hits["T0"], 100 + hits["superlayer"])
        self.assertGreater(len(set(hits["jitter"])), 1)
        parts = sum(hits[name] for name in ("time", "T0", "TStart", "TFlight", "TProp"))
        np.testing.assert_allclose(parts, hits["TDC"], atol=0.01)

    def test_straight_tracks_are_negative(self):
        output = self.run_to_hipo(self.simulate("--torus", 0, "--solenoid", 0))
        for stage in STAGES:
            tracks = bank_of(output, stage + "Tracks")
            self.assertEqual(set(tracks["q"]), {-1})
            np.testing.assert_allclose(vectors(tracks, "t1_p"), vectors(tracks, "p0_"), atol=1e-4)


class Official(OutputTest):
    """Against the hit-based banks that coatjava wrote for the same events."""

    @classmethod
    def setUpClass(cls):
        source = reference("events/gemc/dis.hipo")
        super().setUpClass()
        cls.messages = dcreco("run", source, "-o", cls.shared / "out.hipo").stderr
        cls.theirs, cls.ours = hipo.HipoFile(source), hipo.HipoFile(cls.shared / "out.hipo")

    def test_banks_are_kept_or_replaced(self):
        self.assertEqual(sorted(name for name in self.ours.schemas if "BasedTrkg::" in name), sorted(OURS))
        self.assertEqual([self.ours.schemas[name] for name in OURS], [self.theirs.schemas[name] for name in OURS])
        tracking = {hipo.parse_schema(text)[1] for name, text in self.theirs.schemas.items() if "BasedTrkg::" in name}
        ours = {hipo.parse_schema(self.ours.schemas[name])[1] for name in OURS}
        self.assertEqual(len(self.ours.events), 100)
        for old, new in zip(self.theirs.events, self.ours.events):
            kept = {ids: data for ids, data in hipo.event_nodes(old).items() if ids not in tracking}
            self.assertEqual({ids: data for ids, data in hipo.event_nodes(new).items() if ids not in ours}, kept)
        self.assertIn("--drop 'REC*'", self.messages)

    def test_threads_do_not_change_the_records(self):
        source = reference("events/gemc/dis.hipo")
        outputs = []
        for threads in 1, 3:
            dcreco("run", source, source, "-o", self.folder / "out.hipo", "-f", "-j", threads)
            data = (self.folder / "out.hipo").read_bytes()
            outputs.append([data[start:end] for start, end in hipo.record_spans(data)[:-1]])
        self.assertGreater(len(outputs[0]), 10)
        self.assertTrue(outputs[0] == outputs[1])

    def test_trajectories(self):
        theirs = bank_of(self.theirs, HB + "Trajectory")
        for prefix in HB, TB:
            ours = bank_of(self.ours, prefix + "Trajectory")
            for detector, layer in (12, 2), (7, 1), (15, 1), *((6, layer) for layer in range(6, 37, 6)):
                a, b = ((bank["detector"] == detector) & (bank["layer"] == layer) for bank in (theirs, ours))
                distances = np.linalg.norm(vectors(theirs, "")[a, None] - vectors(ours, "")[b], axis=2)
                distances[theirs["event"][a, None] != ours["event"][b]] = np.inf
                near, nearest = distances.min(axis=1) < 15, distances.argmin(axis=1)
                self.assertGreater(near.mean(), 0.9)
                for column, limit in ("path", 4), ("edge", 2), ("dx", 0.02), ("B", 10):
                    self.assertLess(np.median(abs(theirs[column][a] - ours[column][b][nearest])[near]), limit)

    def assert_same(self, name, key_columns, limits):
        """Compares the rows that agree in the key columns. The file's wires are aligned, by about 1 mm."""
        theirs, ours = (bank_of(file, name) for file in (self.theirs, self.ours))
        rows = [{key: row for row, key in enumerate(zip(*map(bank.get, key_columns)))} for bank in (theirs, ours)]
        a, b = np.transpose([(row, rows[1][key]) for key, row in rows[0].items() if key in rows[1]])
        self.assertGreater(len(a), 150)
        for columns, limit in limits.items():
            for column in columns.split():
                self.assertLessEqual(np.median(abs(theirs[column][a] - ours[column][b])), limit, column)

    def test_hits_segments_and_tracks(self):
        limits = {"TDC LR LocX LocY docaError": 1e-3, "trkDoca": 0.01, "X Z": 0.15}
        self.assert_same(HB + "HBHits", ["event", "id"], limits)
        self.assert_same(HB + "HBHitTrkId", ["event", "id"], {"B": 0.01, "TProp": 0.05})
        limits = {"size avgWire fitChisqProb fitSlope fitSlopeErr": 1e-3, "fitIntercErr": 0.01, "fitInterc": 0.15}
        limits["SegEndPoint1X SegEndPoint1Z SegEndPoint2X SegEndPoint2Z"] = 0.15
        self.assert_same(HB + "HBSegments", ["event", *(f"Hit{n}_ID" for n in range(1, 8))], limits)
        limits = {"x y z t1_x t1_y t1_z c3_x c3_y c3_z": 1.5, "tx ty c3_ux c3_uy c3_uz": 0.01, "pathlength": 4}
        self.assert_same(HB + "HBTracks", ["event", "sector", "q"], limits | {"t1_px t1_py t1_pz": 0.05})


class Dictionaries(CliTest):
    def input_with(self, name, schema):
        event = hipo.hits_event(1, HIT, hipo.bank(schema, [(7,)]))
        return self.write(name, hipo.hipo_file([[event]], (hipo.CONFIG, hipo.TDC, schema)))

    def test_stale_banks_are_reported_unless_they_are_dropped(self):
        source, output = self.input_with("in.hipo", "{REC::Track/300/36}{index/S}"), self.folder / "out.hipo"
        self.assertIn("older tracks", dcreco("run", source, "-o", output).stderr)
        done = dcreco("run", source, "-o", output, "-f", "--drop", "REC*", "--drop", "DC::", "--drop", "*::TBHits")
        self.assertNotIn("older tracks", done.stderr)
        self.assertEqual(re.findall("--drop '(.*?)' matches no bank", done.stderr), ["DC::"])
        file = hipo.HipoFile(output)
        self.assertEqual((file.rows(0, "REC::Track"), len(file.rows(0, "DC::tdc"))), ([], 1))

    def test_a_stale_bank_in_the_dictionary_alone_is_no_cause_for_a_warning(self):
        schemas = hipo.CONFIG, hipo.TDC, "{REC::Track/300/36}{index/S}"
        source = self.write("in.hipo", hipo.hipo_file([[hipo.hits_event(1, HIT)]], schemas))
        self.assertNotIn("older tracks", dcreco("run", source, "-o", self.folder / "out.hipo").stderr)

    def test_inputs_may_disagree_on_a_dropped_bank(self):
        inputs = [self.input_with(f"{kind}.hipo", f"{{A::a/1/1}}{{x/{kind}}}") for kind in "IF"]
        dcreco("run", *inputs, "-o", self.folder / "out.hipo", "--drop", "A::*")
        events = hipo.HipoFile(self.folder / "out.hipo").events
        self.assertEqual([len(hipo.event_nodes(event)) for event in events], [2, 2])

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
