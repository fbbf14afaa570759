"""Where the constants of a run come from, and what the user is told about it."""

import struct

import constants_files as tables
import h5py
import hipo_files
from harness import CliTest, dcreco, main, reference


class ConditionsTest(CliTest):
    def events(self, *runs):
        events = [hipo_files.hits_event(n, [(1, 1, 5, 0, 200)], run=run) for n, run in enumerate(runs, 1)]
        return self.write("events.hipo", hipo_files.hipo_file([events]))

    def run_on(self, runs, *options, **keywords):
        """Returns stderr, and the origins that the output has for each table."""
        output = self.folder / "out.h5"
        done = dcreco("run", self.events(*runs), "-o", output, "--force", *options, **keywords)
        origins = {}
        if done.returncode == 0:
            with h5py.File(output) as file:
                self.attributes = dict(file.attrs)
            for text in self.attributes["constants_origins"]:
                path, origin = text.split(": ", 1)
                origins.setdefault(path, []).append(origin)
        return done.stderr, origins

    def assignment_ids(self, origins, table):
        return sorted(int(origin.split("assignment ")[1].split()[0]) for origin in origins[table])


class Origins(ConditionsTest):
    def snapshot(self):
        t0 = tables.t0_rows(lambda *cable: 100)
        return (
            tables.Snapshot(self.folder / "ccdb.sqlite")
            .add(tables.T0, t0)
            .add(tables.T0, t0, runs=(5000, 5999), created="2022-05-05 12:00:00")
            .add(tables.SOLENOID, [(0, 0, 0, 0, 0, -3)], runs=(5000, 5999))
            .add(tables.T0, t0, runs=(5500, 5500), variation=2)
        )

    def assignments(self, runs, *options, **keywords):
        _, origins = self.run_on(runs, *options, **keywords)
        return self.assignment_ids(origins, tables.T0)

    def test_run_variation_and_time_choose_the_assignment(self):
        ccdb = self.snapshot().path
        before = ccdb.read_bytes()
        self.assertEqual(self.assignments([4999, 5000, 5500, 4999], "--ccdb", ccdb), [1, 2])
        shifts = [text.split(" at ")[1] for text in self.attributes["field_settings"]]
        self.assertCountEqual(shifts, ["z = 0 cm", "z = -3 cm"])
        self.assertEqual(self.assignments([5500, 5501], "--ccdb", ccdb, "--variation", "period"), [2, 4])
        self.assertEqual(self.assignments([5000], "--ccdb", ccdb, "--timestamp", "2022-05-05"), [1])
        self.assertEqual(self.assignments([5000], "--ccdb", ccdb, "--timestamp", "05/05/2022-12:00:00"), [2])
        self.assertEqual(ccdb.read_bytes(), before)

    def test_a_request_that_the_snapshot_cannot_serve_is_named(self):
        ccdb = self.snapshot().path
        message, _ = self.run_on([11, 12], "--ccdb", ccdb, "--timestamp", "2001/01/01")
        self.assertEqual(message.count("supplies no table for run 11 as it stood at 2001-01-01"), 1)
        self.assertRegex(self.run_on([11], "--ccdb", ccdb, "--variation", "peroid", expect=1)[0], "it has default, .*period")
        self.assertRegex(dcreco("info", ccdb).stdout, "variations +default, .*period")

    def test_more_runs_than_are_remembered(self):
        self.assertEqual(self.assignments([*range(4900, 5100), 4900], "--ccdb", self.snapshot().path), [1, 2])

    def test_the_environment_names_a_snapshot(self):
        ccdb = self.snapshot().path
        for address in (f"sqlite://{ccdb}", f"sqlite:///{ccdb}", "sqlite:///ccdb.sqlite"):
            self.assertEqual(self.assignments([5000], env={"CCDB_CONNECTION": address}, cwd=self.folder), [2])
        message, _ = self.run_on([11], env={"CCDB_CONNECTION": "sqlite:///absent"}, expect=1)
        self.assertIn("CCDB_CONNECTION: /absent: No such file", message)

    def test_a_server_gets_advice(self):
        address = "mysql://reader:secret@database.invalid/clas12"
        refusal, _ = self.run_on([11], "--ccdb", address, expect=1)
        warning, origins = self.run_on([11], env={"CCDB_CONNECTION": address})
        for message in (refusal, warning):
            self.assertIn("SQLite snapshot", message)
            self.assertNotIn("secret", message)
        self.assertEqual(origins[tables.T0], ["built-in"])
        self.run_on([11], "--variation", "period", env={"CCDB_CONNECTION": address}, expect=1)

    def test_folders_win_over_the_snapshot_and_over_earlier_folders(self):
        cable = [(1, 1, 1, 1, 5, 0)]
        snapshot = self.snapshot().add(tables.T0_V2, cable).add(tables.T2D_PRESSURE, tables.pressure_rows())
        first = tables.write_folder(self.folder / "a", {tables.T0_V2: cable, tables.TIME2DIST: tables.drift_rows()})
        second = tables.write_folder(self.folder / "b", {tables.T0: cable})
        message, origins = self.run_on([5000], "--ccdb", snapshot.path, "--constants", first, "--constants", second)
        self.assertEqual(origins[tables.T0], [f"{second}{tables.T0}.txt (1 of 1512 rows; the rest are built-in)"])
        self.assertEqual(origins[tables.TIME2DIST], [f"{first}{tables.TIME2DIST}.txt"])
        self.assertIn("assignment 3", origins[tables.SOLENOID][0])
        self.assertEqual(origins[tables.ALIGNMENT], ["built-in"])
        self.assertFalse({tables.T0_V2, tables.T2D_PRESSURE} & set(origins))
        self.assertIn(origins[tables.T0][0], message)
        self.assertNotIn("warning", message)

    def test_an_option_replaces_the_solenoid_table(self):
        self.run_on([5000], "--ccdb", self.snapshot().path, "--solenoid-z", "1.5", "--torus", "0.5", "--solenoid", "1")
        self.assertEqual(list(self.attributes["field_settings"]), ["torus 0.5, solenoid 1 at z = 1.5 cm"])

    def test_beam_runs_on_built_in_constants_get_one_warning(self):
        self.assertEqual(self.run_on([101, 5038, 5039])[0].count("beam run"), 1)
        self.assertNotIn("warning", self.run_on([11, 100])[0])

    def test_a_missing_pressure_and_a_misspelt_file_get_warnings(self):
        folder = tables.write_folder(self.folder / "set", {tables.T2D_PRESSURE: tables.pressure_rows()})
        (folder / "alignement.txt").write_text("")
        message, _ = self.run_on([11, 12], "--constants", folder)
        self.assertEqual(message.count("the reference pressure is assumed"), 1)
        self.assertIn("such as alignement.txt", message)

    def test_faults_stop_the_run_and_leave_no_output(self):
        snapshot = self.snapshot().add(tables.JITTER, [(0, 0, 0, 4, 1, -6)], runs=(7000, 7000))
        short = tables.write_folder(self.folder / "set", {tables.JITTER: [(0, 0, 0, 4, 1)]})
        for options, code, cause in [
            (["--ccdb", snapshot.path], 1, "assignment 5 (variation default, 2020-01-01 00:00:00), row 1: cycles"),
            (["--ccdb", snapshot.path, "--variation", "x' OR '1"], 1, "has no variation 'x' OR '1'"),
            (["--constants", short], 1, "time_jitter.txt, line 2: the row has 5 values"),
            (["--variation", "period"], 1, "need a CCDB snapshot"),
            (["--ccdb", snapshot.path, "--timestamp", "yesterday"], 2, "expected a date"),
        ]:
            with self.subTest(cause):
                self.assertIn(cause, self.run_on([11, 7000], *options, expect=code)[0])
                self.assertFalse((self.folder / "out.h5").exists())

    def test_a_real_snapshot(self):
        _, origins = self.run_on([11], "--ccdb", reference("constants/ccdb_2016.sqlite"), "--timestamp", "2015-08-13")
        self.assertIn("assignment 118", origins[tables.REGION][0])

    def test_a_table_made_for_the_run_beats_a_catch_all(self):
        cable = [(1, 1, 1, 1, 5, 0)]
        snapshot = self.snapshot().add(tables.T0_V2, cable).add(tables.T0_V2, cable, runs=(5900, 2**31 - 1))
        for run, table, assignment in (4999, tables.T0_V2, 5), (5000, tables.T0, 2), (5900, tables.T0_V2, 6):
            _, origins = self.run_on([run], "--ccdb", snapshot.path)
            self.assertEqual(self.assignment_ids(origins, table), [assignment])
            self.assertEqual(len({tables.T0, tables.T0_V2} & set(origins)), 1)

        snapshot.add(tables.CUTS, [(0, 1, 0, 50, 500, 0)]).add(tables.CUTS_V2, [(0, 1, 0, 0, 300)])
        self.assertIn(tables.CUTS, self.run_on([5000], "--ccdb", snapshot.path)[1])
        self.assertIn(tables.CUTS_V2, self.run_on([5900], "--ccdb", snapshot.path)[1])


class Conventions(ConditionsTest):
    COATJAVA = "stagger on, feedthroughs shift, bow off, board jitter off, hit errors for beam data"

    def snapshot(self):
        aligned = [(1, 1, 0, 0.1, 0, 0, 0, 0, 0)]
        return (
            tables.Snapshot(self.folder / "ccdb.sqlite")
            .add(tables.ALIGNMENT, aligned)
            .add(tables.ALIGNMENT, aligned, created="2024-01-01 00:00:00")
            .add(tables.ALIGNMENT, aligned, variation=2)
            .add(tables.BOW, [(1, 1, 0, 0.2)])
            .add(tables.RESOLUTION, [(1, 1, 0.28, 0.005, 0.1, 0.8, 1)])
            .add(tables.T0, [(1, 1, 1, 1, 5, 0)])
        )

    def test_beam_runs_take_coatjavas_and_simulation_keeps_its_own(self):
        ccdb = self.snapshot().path
        message, origins = self.run_on([5000], "--ccdb", ccdb, "--timestamp", "2021-01-01")
        self.assertIn(f"Conventions: {self.COATJAVA}", message)
        self.assertEqual(self.assignment_ids(origins, tables.ALIGNMENT), [2])
        self.assertEqual(origins[tables.BOW] + origins[tables.RESOLUTION], ["built-in"] * 2)

        message, origins = self.run_on([11], "--ccdb", ccdb, "--timestamp", "2021-01-01")
        self.assertIn("stagger notonrefwire, feedthroughs shift, bow on", message)
        self.assertEqual(self.assignment_ids(origins, tables.ALIGNMENT), [1])
        self.assertEqual(self.assignment_ids(origins, tables.RESOLUTION), [5])

        self.run_on([11, 5000], "--ccdb", ccdb)
        self.assertEqual(len(self.attributes["conventions"]), 2)

    def test_the_built_in_geometry_keeps_its_stagger(self):
        self.assertIn("Conventions: stagger notonrefwire", self.run_on([5000])[0])

    def test_options_win(self):
        options = "--stagger", "off", "--bow", "on", "--hit-errors", "simulation", "--geometry-variation", "period"
        message, origins = self.run_on([5000], "--ccdb", self.snapshot().path, *options)
        self.assertIn("stagger off, feedthroughs shift, bow on, board jitter off, hit errors from doca_res", message)
        self.assertEqual(self.assignment_ids(origins, tables.ALIGNMENT), [3])
        self.assertEqual(self.attributes["ccdb_variation"], "default")

    def test_the_geometry_is_that_of_run_11(self):
        snapshot = self.snapshot().add(tables.ALIGNMENT, [(1, 1, 0, 0, 0, 0, 0, 0, 0)], runs=(5000, 5999))
        snapshot.add(tables.MINISTAGGER, [(0.03,)], runs=(5000, 5999))
        message, origins = self.run_on([5000], "--ccdb", snapshot.path)
        self.assertIn("has its own /geometry/dc/alignment for run 5000, which is not used", message)
        self.assertEqual(self.assignment_ids(origins, tables.ALIGNMENT), [2])
        self.assertEqual(self.assignment_ids(origins, tables.MINISTAGGER), [8])

    def test_folders_keep_the_conventions_and_supply_the_hit_errors(self):
        own = {
            tables.ALIGNMENT: [(1, 1, 0, 0, 0, 0, 0, 0, 0)],
            tables.BOW: [(1, 1, 0, 0.2)],
            tables.RESOLUTION: [(1, 1, 0.28, 0.005, 0.1, 0.8, 1)],
        }
        folder = tables.write_folder(self.folder / "own", own)
        message, _ = self.run_on([5000], "--ccdb", self.snapshot().path, "--constants", folder)
        self.assertIn(self.COATJAVA.replace("for beam data", "from doca_resolution"), message)
        self.assertIn("endplatesbow.txt is not used", message)

    def test_board_jitter_without_its_table_gets_a_warning(self):
        message, _ = self.run_on([11], "--board-jitter", "on")
        self.assertIn("has no /daq/tt/dc", message)
        self.assertIn("board jitter off", message)


class Digests(ConditionsTest):
    def digests(self, *options):
        self.run_on([11], *options)
        return {name: value[0] for name, value in self.attributes.items() if name.startswith("content.")}

    def test_a_text_table_is_known_by_its_values(self):
        folder = tables.write_folder(self.folder / "a", {tables.JITTER: [(0, 0, 0, 4, 1, 6)]})
        first = self.digests("--constants", folder)
        self.assertEqual(list(first), [f"content.{tables.JITTER}"])
        (self.folder / "b").mkdir()
        self.write("b/time_jitter.txt", "# moved\n0 0 0 4.0 1 6\n")
        self.assertEqual(self.digests("--constants", self.folder / "b"), first)
        self.write("b/time_jitter.txt", "0 0 0 4 2 6\n")
        self.assertNotEqual(self.digests("--constants", self.folder / "b"), first)

    def test_a_snapshot_is_known_by_what_it_can_supply(self):
        snapshot = tables.Snapshot(self.folder / "ccdb.sqlite").add(tables.JITTER, [(0, 0, 0, 4, 1, 6)])
        options = "--ccdb", snapshot.path, "--timestamp", "2021-01-01"
        first = self.digests(*options)
        snapshot.add(tables.JITTER, [(0, 0, 0, 4, 2, 6)], created="2022-01-01 00:00:00")
        snapshot.add(tables.JITTER, [(0, 0, 0, 4, 3, 6)], variation=2)
        self.assertEqual(self.digests(*options), first)
        snapshot.database.execute("UPDATE constantSets SET vault = '0|0|0|4|5|6' WHERE id = 1")
        edited = self.digests(*options)
        self.assertNotEqual(edited, first)
        snapshot.add(tables.MINISTAGGER, [(0.03,)], created="2022-01-01 00:00:00")
        self.assertNotEqual(self.digests(*options), edited)


class Yaml(ConditionsTest):
    def yaml(self, **keys):
        return tables.write_yaml(self.folder / "period.yaml", **keys)

    def test_absent_keys_take_coatjavas_defaults_for_every_run(self):
        message, _ = self.run_on([11], "--yaml", self.yaml())
        self.assertIn("stagger on, feedthroughs shift, bow off, board jitter off, hit errors for simulation", message)
        self.assertNotIn("warning", message)

    def test_the_keys_take_effect_and_options_win(self):
        snapshot = tables.Snapshot(self.folder / "ccdb.sqlite").add(tables.BOARDS, [(41, 3, 0, 1, 1, 5, 2)])
        keys = dict(variation="period", dcGeometryVariation="default", timestamp="01/02/2021", dcMinistagger="OFF")
        keys.update(dcrbJitter="true", swapDCRBBits="true", rawBankGroup="NOISE1", magfieldSolenoidShift=-3)
        given = "--yaml", self.yaml(**keys, magfieldTorusXShift=0.2), "--ccdb", snapshot.path
        for options, expected in [
            ((), ["period", "default", "2021-01-02 00:00:00", "off", "swapped", "0,1,4,7", -3, "0.2,0,0"]),
            (
                ("--variation", "default", "--geometry-variation", "period", "--timestamp", "2022-01-01")
                + ("--stagger", "on", "--board-jitter", "off", "--order-tags", "0,1")
                + ("--solenoid-z", 0, "--torus-shift", "0,0,1"),
                ["default", "period", "2022-01-01 00:00:00", "on", "off", "0,1", 0, "0,0,1"],
            ),
        ]:
            self.run_on([11], *given, *options)
            names = "ccdb_variation ccdb_geometry_variation ccdb_timestamp stagger board_jitter order_tags solenoid_z"
            self.assertEqual([self.attributes[name] for name in [*names.split(), "torus_shift"]], expected)

    def test_a_variation_without_a_snapshot_gets_a_warning(self):
        self.assertIn("because there is no snapshot", self.run_on([11], "--yaml", self.yaml(variation="rga"))[0])

    def field(self, *options, point="190,10,340", **keywords):
        return dcreco("field", "at", point, *options, **keywords).stdout.splitlines()[1].split(",")[3:]

    def test_maps_are_looked_up_as_coatjava_does(self):
        installed = self.folder / "coatjava/etc/data/magfield"
        installed.mkdir(parents=True)
        nodes = struct.pack(">6iffiffiffi", 0xCED, 0, 1, 0, 0, 0, 0, 30, 2, 0, 500, 2, 100, 600, 2) + bytes(20)
        (installed / "torus.dat").write_bytes(nodes + struct.pack(">3f", 0, 10, 0) * 8)
        options = "--yaml", self.yaml(magfieldTorusMap="torus.dat"), "--solenoid", 0
        environment = {"CLAS12DIR": str(self.folder / "coatjava")}

        refusal = dcreco("field", "at", "0,0,0", *options, env={"CLAS12DIR": ""}, expect=1).stderr
        self.assertRegex(refusal, "period.yaml names the torus map torus.dat, .*--torus-map built-in")
        self.assertEqual(self.field(*options, "--torus-map", "built-in"), self.field("--solenoid", 0))
        self.write("torus.dat", nodes + struct.pack(">3f", 0, 20, 0) * 8)
        self.assertEqual(self.field(*options, env=environment)[1], "1")
        self.assertEqual(self.field(*options, env={"CLAS12DIR": ""})[1], "2")

        environment["COAT_MAGFIELD_TORUSMAP"] = "torus.dat"
        self.assertEqual(self.field("--yaml", self.yaml(), "--solenoid", 0, env=environment)[1], "1")
        self.assertEqual(self.field(env=environment), self.field())

    def test_the_magnets_move(self):
        yaml = self.yaml(magfieldTorusXShift=1, magfieldTorusYShift=-2, magfieldTorusZShift=3, magfieldSolenoidShift=-4)
        self.assertEqual(self.field("--yaml", yaml, "--solenoid", 0), self.field("--solenoid", 0, point="189,12,337"))
        self.assertEqual(self.field("--yaml", yaml, point="9,0,30"), self.field(point="9,0,34"))


if __name__ == "__main__":
    main()
