"""Where the constants of a run come from, and what the user is told about it."""

import constants_files as tables
import h5py
import hipo_files
from harness import CliTest, dcreco, main, reference


class Origins(CliTest):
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
        return sorted(int(origin.split("assignment ")[1].split()[0]) for origin in origins[tables.T0])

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


if __name__ == "__main__":
    main()
