"""dcreco run when things go wrong: bad inputs and outputs, damage, signals and a full disk."""

import random
import resource
import signal
import subprocess
import time

from harness import PROGRAM, dcreco, main
from hipo_files import hipo_file, record_spans
from outputs import EVENTS, RECORD_EVENTS, OutputTest, attribute, column, records


class Refusals(OutputTest):
    def test_a_bad_input_is_refused_before_any_work(self):
        good = self.reconstruct("good.h5", self.sample, "-n", 1)
        inputs = {self.folder / "missing": "No such file", self.write("empty", ""): "empty", self.folder: "folder",
                  self.write("image", b"\x89PNG\r\n\x1a\n" + bytes(100)): "HIPO", good: "HDF5",
                  self.write("notes", "Dear colleague,\n"): "event"}
        for path, cause in inputs.items():
            self.reconstruct("out.h5", self.sample, path, expect=1)
            self.assertIn(cause, self.said.partition(str(path))[2])
        self.assertFolderHolds("good.h5", "empty", "image", "notes")

    def test_nothing_is_replaced_without_force(self):
        out = self.write("out.h5", "precious")
        for more in ((), ("--resume",)):
            self.reconstruct("out.h5", self.sample, *more, expect=1)
            self.assertEqual(out.read_text(), "precious")
        self.assertEqual(column(self.reconstruct("out.h5", self.sample, "-n", 1, "--force"), "events/event"), [1])

    def test_an_output_that_is_an_input_or_unwritable_is_refused(self):
        config = self.write("cuts.conf", "# none\n")
        (self.folder / "link.h5").symlink_to(self.sample)
        for name, cause in (("link.h5", "also an input"), ("cuts.conf", "also an input"), ("no/out.h5", "folder")):
            self.reconstruct(name, self.sample, "--config", config, "--force", expect=1)
            self.assertIn(cause, self.said)
        self.assertFolderHolds("cuts.conf", "link.h5")

    def test_options_that_the_output_format_cannot_honour_are_refused(self):
        for name, option in (("out.hipo", "--pairs"), ("out.hipo", "--resume"), ("out.h5", "--drop=REC*")):
            self.reconstruct(name, self.sample, option, expect=2)
            self.assertIn(option.partition("=")[0], self.said)

    def test_hdf5_goes_to_no_pipe(self):
        self.assertIn("needs a regular file", dcreco("run", self.sample, "-o", "/dev/stdout", expect=1).stderr)

    def test_a_malformed_row_far_into_csv_leaves_no_output(self):
        rows = "".join(f"{number},1,1,1,200\n" for number in range(1, 1000))
        csv = self.write("hits.csv", f"event,sector,layer,component,TDC\n{rows}1000,1,one,1,200\n")
        self.reconstruct("out.h5", csv, "--torus=-1", "--solenoid=-1", "-j", 3, expect=1)
        self.assertIn("line 1001", self.said)
        self.assertFolderHolds("hits.csv")


class Damage(OutputTest):
    def test_good_records_survive_and_the_loss_is_named(self):
        data = bytearray(self.sample.read_bytes())
        spans = record_spans(data)
        data[spans[3][0] : spans[3][0] + 56] = bytes(56)
        path = self.write("damaged.hipo", bytes(data[: spans[-2][0] + 60]))
        out = self.reconstruct("out.h5", path, expect=3)
        kept = [n for n in range(1, EVENTS - RECORD_EVENTS + 1) if (n - 1) // RECORD_EVENTS != 2]
        self.assertEqual(column(out, "events/event"), kept)
        whole = self.reconstruct("whole.h5", self.sample)
        tracks = zip(column(whole, "tracks/event"), column(whole, "tracks/px"))
        self.assertEqual(column(out, "tracks/px"), [px for number, px in tracks if number in kept])
        self.assertIn(f"{path}: bytes {spans[3][0]} to", attribute(out, "losses")[0])
        self.reconstruct("out.hipo", path, "--quiet", expect=3)
        for loss in attribute(out, "losses"):
            self.assertIn(loss, self.said)

    def test_events_with_absurd_scales_are_damaged_unless_the_scale_is_given(self):
        events = [self.event(0, torus=1e20), self.event(1), self.event(2, solenoid=float("nan")), self.event(3)]
        path = self.write("in.hipo", hipo_file([events]))
        out = self.reconstruct("out.h5", path, expect=3)
        self.assertEqual([status & 128 for status in column(out, "events/status")], [128, 0, 128, 0])
        self.assertEqual(attribute(out, "events_lost"), 2)
        self.assertIn("--torus", self.said)
        self.reconstruct("given.h5", path, "--torus", -1, "-n", 2)

    def test_no_event_vanishes_in_silence(self):
        sound, chance = hipo_file(records(self.events[:12], 3)), random.Random(1)
        for trial in range(24):
            data, place = bytearray(sound), chance.randrange(len(sound))
            if trial % 3 == 0:
                del data[place:]
            else:
                place = place if trial % 3 == 1 else chance.choice(record_spans(sound))[0] + chance.randrange(40)
                data[place : place + 4] = chance.randbytes(4)
            out = self.folder / f"{trial}.h5"
            code = dcreco("run", self.write("in.hipo", bytes(data)), "-o", out, expect=None).returncode
            self.assertIn(code, (0, 1, 3))
            self.assertEqual(out.exists(), code != 1)
            if code != 1:
                self.assertEqual(bool(attribute(out, "losses")), code == 3)
                self.assertTrue(code == 3 or len(column(out, "events/event")) == 12)


class Interruptions(OutputTest):
    def start(self, *arguments, **options):
        """Starts a run into out.h5, and returns once its temporary file is there or it has ended."""
        process = subprocess.Popen([PROGRAM, "run", *map(str, arguments), "-o", self.folder / "out.h5"],
                                   stderr=subprocess.PIPE, text=True, **options)
        self.addCleanup(process.kill)
        while not list(self.folder.glob(".out.h5*")) and process.poll() is None:
            time.sleep(0.001)
        return process

    def interrupt_midway(self, number, path):
        """Returns the arguments of a run that left out.h5 partial and not empty, however fast the machine is."""
        copies, delay, out = 8, 0.01, self.folder / "out.h5"
        for _ in range(16):
            out.unlink(missing_ok=True)
            arguments = [*[path] * copies, "-j", 2]
            process = self.start(*arguments)
            time.sleep(delay)
            process.send_signal(number)
            said = process.communicate()[1]
            if not attribute(out, "partial"):
                copies *= 2
            elif not column(out, "events/event"):
                delay *= 2
            else:
                self.assertEqual(process.returncode, 1)
                self.assertIn("--resume", said)
                return arguments
        self.fail("the run could not be interrupted midway")

    def test_a_resumed_run_equals_an_unbroken_one(self):
        truncated = self.write("cut.hipo", self.sample.read_bytes()[:-2000])
        for number, path, code in ((signal.SIGTERM, self.sample, 0), (signal.SIGINT, truncated, 3)):
            arguments = self.interrupt_midway(number, path)
            out = self.folder / "out.h5"
            self.assertIn("is partial", dcreco("merge", out, "-o", self.folder / "merged.h5", expect=1).stderr)
            for wrong, cause in (((), "--resume completes"), (("--resume", "--torus=1"), "torus_scale"), (("--resume", path), "input_ids")):
                self.reconstruct("out.h5", *arguments, *wrong, expect=1)
                self.assertIn(cause, self.said)
            self.reconstruct("out.h5", *arguments, "--resume", expect=code)
            self.assertSameOutput(out, self.reconstruct(f"whole{code}.h5", *arguments, "--resume", expect=code))
            self.reconstruct("out.h5", *arguments, "--resume", expect=code)
            self.assertIn("already complete", self.said)

    def test_a_killed_run_leaves_the_older_output(self):
        out = self.write("out.h5", "older")
        process = self.start("/dev/stdin", "--torus=-1", "--solenoid=-1", "--force", stdin=subprocess.PIPE)
        process.kill()
        process.communicate()
        self.assertEqual((process.returncode, out.read_text()), (-signal.SIGKILL, "older"))

    def test_a_full_disk_leaves_the_older_output(self):
        # ThreadSanitizer would write a file of its own there, and meet the limit before main().
        no_scratch = {"TMPDIR": str(self.folder / "absent")}
        for name, inputs in (("out.h5", [self.sample] * 2), ("out.hipo", [self.sample])):
            out = self.reconstruct(name, *inputs, "--detail")
            older = out.read_bytes()
            for room in (0, 3000, len(older) // 2, len(older) - 1000):
                self.reconstruct(name, *inputs, "--detail", "--force", "-j", 2, expect=1, env=no_scratch,
                                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
                self.assertRegex(self.said, f"^dcreco run: {out}: cannot be .*File too large\n$")
                self.assertEqual(out.read_bytes(), older)
                self.assertFolderHolds(name)
            out.unlink()


if __name__ == "__main__":
    main()
