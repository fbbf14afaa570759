"""Nothing stale: --resume, merge and farm recognise maps, constants, YAML and cuts by their content."""

import shutil

from constants_files import T0, Snapshot, t0_rows, write_folder
from harness import CliTest, dcreco, main
from outputs import attribute


class Stale(CliTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.inputs = [cls.shared / "one.hipo", cls.shared / "two.hipo"]
        for seed, path in enumerate(cls.inputs, 1):
            dcreco("simulate", "-o", path, "-n", 2, "--seed", seed)
        dcreco("field", "export", "solenoid", "--grid", "coarse", "-o", cls.shared / "solenoid.dat")

    def setUp(self):
        super().setUp()
        self.out, self.files = self.folder / "farm", self.folder / "files"
        write_folder(self.files / "constants", {T0: t0_rows(lambda *cable: 1)})
        shutil.copy(self.shared / "solenoid.dat", self.files)
        (self.files / "cuts.conf").write_text("vertex.beam_size = 0.02\n")

    def options(self):
        return "--constants", self.files / "constants", "--solenoid-map", self.files / "solenoid.dat", "--config", self.files / "cuts.conf"

    def edits(self):
        """Edits each file in turn, yields its path, and restores it."""
        for name, edit in (
            (f"constants{T0}.txt", lambda old: old.replace(b"1 1 1 1 1 0", b"1 1 1 1 2 0")),
            ("solenoid.dat", lambda old: old[:-1] + bytes([old[-1] ^ 1])),
            ("cuts.conf", lambda old: old.replace(b"0.02", b"0.03")),
        ):
            path = self.files / name
            old = path.read_bytes()
            path.write_bytes(edit(old))
            yield str(path)
            path.write_bytes(old)

    def move_files(self):
        self.files = self.files.rename(self.folder / "moved")
        (self.files / "cuts.conf").write_text("# with a comment\nvertex.beam_size = 2e-2\n")

    def shard(self, index, *more, expect=0):
        part = self.folder / f"{index}.h5"
        return dcreco("run", self.inputs[0], "--shard", f"{index}/2", "-o", part, *more, expect=expect).stderr

    def merge(self, expect=0):
        return dcreco("merge", self.folder / "0.h5", self.folder / "1.h5", "-o", self.folder / "merged.h5", expect=expect).stderr

    def farm(self, *arguments, expect=0, **environment):
        return dcreco("farm", "-o", self.out, *arguments, expect=expect, env={"PATH": "/nonexistent", **environment}, cwd=self.folder).stderr

    def forget_the_second_task(self):
        (self.out / "tracks.h5").unlink()
        (self.out / "parts/00001-two.h5").unlink()

    def test_resume_and_merge_name_an_edited_file_and_accept_a_moved_one(self):
        self.shard(0, *self.options())
        for path in self.edits():
            self.assertIn(path, self.shard(0, *self.options(), "--resume", expect=1))
            self.shard(1, *self.options(), "--force")
            self.assertIn(path, self.merge(expect=1))
        self.assertIn("T0Corrections.txt", self.shard(0, *self.options()[2:], "--resume", expect=1))
        self.move_files()
        self.assertIn("already complete", self.shard(0, *self.options(), "--resume"))
        self.shard(1, *self.options(), "--force")
        self.assertNotIn("warning", self.merge())

    def test_a_farm_names_an_edited_file_and_follows_a_moved_one(self):
        self.farm(*self.inputs, *self.options(), "--local")
        for path in self.edits():
            self.assertIn(path, self.farm(*self.inputs, *self.options(), "--local", expect=1))
            self.assertIn(path, self.farm("--status"))
        self.forget_the_second_task()
        for path in self.edits():
            self.assertIn(path, self.farm("--local", expect=1))
            self.farm("--task", 1, expect=1)
            self.assertIn(path, (self.out / "logs/00001-two.log").read_text())
        self.move_files()
        self.assertIn("No such file", self.farm("--local", expect=1))
        self.farm(*self.inputs, *self.options(), "--local")
        self.assertNotIn("warning", self.farm("--status"))
        shutil.rmtree(self.files)
        self.assertIn("could not be compared", self.farm("--local"))

    def test_an_edited_yaml_is_named(self):
        yaml = self.write("period.yaml", "configuration:\n  services:\n    MAGFIELDS:\n      magfieldSolenoidMap: files/solenoid.dat\n      solenoidShift: '-3'\n")
        self.farm(*self.inputs, "--yaml", yaml, "--torus-map", "built-in", "--local")
        yaml.write_text(yaml.read_text().replace("-3", "-2"))
        self.assertIn(str(yaml), self.farm("--local", expect=1))

    def test_an_edited_table_of_surfaces_is_named_in_a_farm_of_hipo_files(self):
        surfaces = self.write("surfaces.txt", "15 1 all sphere 175\n")
        self.farm(self.inputs[0], "--surfaces", "surfaces.txt", "--format", "hipo", "--local")
        surfaces.write_text("15 1 all sphere 176\n")
        self.assertIn(str(surfaces), self.farm("--local", expect=1))

    def test_a_plan_keeps_the_snapshot_that_the_environment_named(self):
        snapshot = Snapshot(self.folder / "ccdb.sqlite").add(T0, t0_rows(lambda *cable: 1))
        other = Snapshot(self.folder / "other.sqlite").add(T0, t0_rows(lambda *cable: 2))
        self.farm(*self.inputs, "--local", CCDB_CONNECTION="sqlite:///ccdb.sqlite")
        self.assertIn(f"CCDB_CONNECTION=sqlite:///{snapshot.path}\n", (self.out / "plan.txt").read_text())
        self.forget_the_second_task()
        self.assertIn("other.sqlite", self.farm(*self.inputs, "--local", expect=1, CCDB_CONNECTION=f"sqlite:///{other.path}"))
        self.farm("--task", 1, CCDB_CONNECTION=f"sqlite:///{other.path}")
        self.farm(*self.inputs, "--local")
        self.assertEqual(attribute(self.out / "parts/00001-two.h5", "ccdb"), str(snapshot.path))
        snapshot.add(T0, t0_rows(lambda *cable: 3))
        self.assertIn("ccdb.sqlite has changed", self.farm("--local", expect=1))

    def test_a_plan_without_a_snapshot_gets_none_later_and_holds_no_password(self):
        self.farm(*self.inputs, "--local", CCDB_CONNECTION="mysql://user:secret@127.0.0.1/clas12")
        self.assertNotIn("secret", (self.out / "plan.txt").read_text())
        self.forget_the_second_task()
        self.farm("--local", CCDB_CONNECTION=f"sqlite:///{Snapshot(self.folder / 'ccdb.sqlite').path}")
        self.assertEqual(attribute(self.out / "parts/00001-two.h5", "ccdb"), "none")

    def test_a_replaced_input_is_named(self):
        copy = shutil.copy(self.inputs[0], self.folder)
        self.farm(copy, "--local")
        shutil.copy(self.inputs[0], copy)
        self.assertNotIn("changed", self.farm("--local"))
        shutil.copy(self.inputs[1], copy)
        self.assertIn(f"{copy} has changed", self.farm("--local"))


if __name__ == "__main__":
    main()
