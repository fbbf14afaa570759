"""dcreco info, on each kind of file."""

import gzip
import struct

import hipo_files as hipo
from harness import CliTest, dcreco, main, reference

HITS = "event,sector,layer,component,TDC\n4,1,1,1,100\n4,1,2,1,20\n9,7,1,1,5\n"


class Info(CliTest):
    def assert_says(self, path, *patterns, expect=0):
        done = dcreco("info", path, expect=expect)
        for pattern in patterns:
            self.assertRegex(done.stderr if expect == 1 else done.stdout, pattern)

    def test_gemc_file(self):
        self.assert_says(
            reference("events/gemc/dis.hipo"),
            r"events +100\n",
            r"torus \+1, solenoid -1",
            r"DC hits +11697 .* 3864470",
            r"DC::tdc +\d+ events +11697 rows",
        )

    def test_beam_file(self):
        self.assert_says(reference("events/beam/run5339_dst.hipo"), "run 5339", "not physics +2 ", "no DC hits")

    def test_odd_files(self):
        for name, events in ("gemc_written", 10), ("hrec_magic", 50), ("array_columns", 8):
            self.assert_says(reference(f"hipo/{name}.hipo"), rf"events +{events}\n", "no DC hits")
        for name, cause in ("compression7", "type 7"), ("version0", "version 0"), ("no_dictionary", "no dictionary"):
            self.assert_says(reference(f"hipo/{name}.hipo"), f"{name}.hipo: .*{cause}", expect=1)

    def test_every_compression_with_and_without_a_trailer(self):
        groups = [[hipo.hits_event(n, [(1, 1, 1, 0, 10 * n), (1, 1, 2, 40, 1)])] for n in (1, 2, 3)] + [[hipo.event()]]
        for compression in hipo.NONE, hipo.LZ4, hipo.GZIP:
            for trailer in True, False:
                path = self.write("a.hipo", hipo.hipo_file(groups, compression=compression, trailer=trailer))
                self.assert_says(path, r"records +4, " + ("and" if trailer else "without"), "sum to 60\n", "tags +3 ")

    def test_csv_and_lund(self):
        for content in HITS, gzip.compress(HITS.encode()), HITS.encode("utf-16"):
            self.assert_says(self.write("hits", content), "2 events, numbered 4 to 9", "sum to 120", "range +1 ")
        self.assertIn("sum to 120", dcreco("info", "/dev/stdin", input=HITS).stdout)
        header, electron = "1 1 1 0 0 11 10.6 2212 1 1\n", "1 -1 1 11 0 0 3 0 4 5 0 0 0 0\n"
        self.assert_says(self.write("a.lund", header + electron), "LUND", "5.0000 GeV")
        self.assert_says(self.write("b.lund", header), "ends after 0 of the 1", expect=1)

    def test_field_map(self):
        self.assert_says(reference("field/torus_symm.dat"), "symmetric torus", "0 to 30 degrees, 16 nodes")

    def test_table_of_constants(self):
        self.assert_says(self.write("time_jitter.txt", "0 0 0 4 1 6\n"), "table +/calibration/dc/time_jitter\n", "rows +1\n")
        self.assert_says(self.write("time_jitter.txt", "0 0 0 4 1\n"), "line 1: the row has 5 values", expect=1)

    def test_own_output(self):
        dcreco("run", self.write("hits.csv", HITS), "-o", self.folder / "out.h5", "--torus=-1", "--solenoid=0")
        self.assert_says(self.folder / "out.h5", r"events +2 rows", r"inputs +.*hits\.csv")

    def test_refusals(self):
        self.assert_says(self.folder / "absent", "absent: No such file", expect=1)
        self.assert_says(self.folder, "is a folder", expect=1)
        self.assert_says(self.write("empty", ""), "is empty", expect=1)
        self.assert_says(self.write("foreign", bytes(range(256))), "not HIPO, CSV", expect=1)
        self.assert_says(self.write("a.gz", gzip.compress(hipo.hipo_file([]))), "HIPO file compressed with gzip", expect=1)
        swapped = struct.pack(">14I", *struct.unpack_from("<14I", hipo.hipo_file([])))
        self.assert_says(self.write("big.hipo", swapped), "big-endian", expect=1)
        dcreco("info", expect=2)

    def test_names_from_a_file_cannot_steer_the_terminal(self):
        schema = "{evil\x1b[2J/1/1}{a/I}"
        path = self.write("a.hipo", hipo.hipo_file([[hipo.event(hipo.bank(schema, [(1,)]))]], [schema]))
        self.assert_says(path, r"evil\?\[2J")


if __name__ == "__main__":
    main()
