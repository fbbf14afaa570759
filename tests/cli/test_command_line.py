"""What all subcommands have in common on the command line."""

import signal
import subprocess
import time

from harness import PROGRAM, dcreco, main
from outputs import OutputTest, attribute, column


class CommandLine(OutputTest):
    def writers(self):
        """A command line for each subcommand that writes one file, with that file's format."""
        part = self.reconstruct("part.h5", self.sample, "-n", 2)
        return [
            (("run", self.sample, "-n", 2), "HDF5"),
            (("merge", part), "HDF5"),
            (("show", self.sample), "SVG"),
            (("simulate", "-n", 2), "HIPO"),
        ]

    def test_a_name_of_another_format_gets_a_warning(self):
        for command, kind in self.writers():
            said = dcreco(*command, "-f", "-o", self.folder / "out.root").stderr
            self.assertIn(f"out.root is written as {kind}, not as the ROOT", said)
            self.assertNotIn("warning", dcreco(*command, "-o", self.folder / f"{command[0]}.{kind}").stderr)

    def test_a_dash_is_standard_input_or_output(self):
        hits = "event,sector,layer,component,TDC\n7,1,1,1,100\n"
        self.assertEqual(column(self.reconstruct("out.h5", "-", "--torus=-1", "--solenoid=0", input=hits), "events/event"), [7])
        self.assertIn("\n1,2,3,", dcreco("field", "at", "--points", "-", input="x,y,z\n1,2,3\n", cwd=self.folder).stdout)
        self.assertIn("</svg>", dcreco("show", self.sample, "-o", "-", cwd=self.folder).stdout)
        for command in ("run", self.sample), ("simulate",):
            dcreco(*command, "-o", "-", cwd=self.folder, expect=1)
        self.assertFolderHolds("out.h5")

    def test_hipo_is_refused_on_a_redirected_standard_output(self):
        with open(self.folder / "out.hipo", "wb") as file:
            done = subprocess.run([PROGRAM, "simulate", "-n", "1", "-o", "-"], stdout=file, stderr=subprocess.PIPE)
        self.assertEqual((done.returncode, (self.folder / "out.hipo").read_bytes()), (1, b""))
        self.assertIn(b"named file", done.stderr)

    def test_an_interrupted_show_leaves_nothing(self):
        command = [PROGRAM, "show", "-", "--torus=-1", "--solenoid=0", "--event", "0", "-o", self.folder / "out.svg"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            while not any(self.folder.iterdir()) and process.poll() is None:
                time.sleep(0.01)
            process.send_signal(signal.SIGTERM)
            rows = b"".join(b"%d,1,1,1,200\n" % number for number in range(1, 1000))
            said = process.communicate(b"event,sector,layer,component,TDC\n" + rows)[1]
        self.assertEqual((process.returncode, b"interrupted" in said), (1, True))
        self.assertFolderHolds()

    def test_counts_may_have_an_exponent_and_choices_any_case(self):
        out = self.reconstruct("out.h5", self.sample, "-n", "1.2e1", "--isa", "Baseline")
        self.assertEqual((len(column(out, "events/event")), attribute(out, "isa")), (12, "baseline"))

    def test_a_wrong_option_gets_the_right_ones(self):
        self.assertIn("did you mean --variation?", dcreco("run", "--variaton=x", expect=2).stderr)
        self.assertIn("it may be --torus, --torus-map, --torus-shift\n", dcreco("run", "--tor", 1, expect=2).stderr)
        self.assertIn("unknown option '--verbose'\n", dcreco("run", "--verbose", expect=2).stderr)

    def test_help_takes_a_command(self):
        self.assertEqual(dcreco("help", "merge").stdout, dcreco("merge", "--help").stdout)
        self.assertIn("is not a command", dcreco("help", "me", expect=2).stderr)


if __name__ == "__main__":
    main()
