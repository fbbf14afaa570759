"""Shards and dcreco merge."""

import h5py
from harness import dcreco, main
from hipo_files import hipo_file, record_spans
from outputs import EVENTS, OutputTest, attribute, column, records


class Merge(OutputTest):
    def shards(self, count, *arguments, **options):
        return [self.reconstruct(f"{k}of{count}.h5", *arguments, "--shard", f"{k}/{count}", **options) for k in range(count)]

    def merge(self, *parts, expect=0):
        self.said = dcreco("merge", *parts, "-o", self.folder / "merged.h5", expect=expect).stderr
        self.assertEqual((self.folder / "merged.h5").exists(), expect != 1)
        return self.folder / "merged.h5"

    def test_shards_in_any_order_equal_one_run(self):
        arguments = (self.sample, self.sample, "--detail", "--pairs", "--skip", 15, "-n", 180)
        parts = self.shards(3, *arguments)
        self.assertEqual([len(column(part, "events/event")) for part in parts], [55, 60, 65])
        merged, whole = self.merge(*reversed(parts)), self.reconstruct("whole.h5", *arguments)
        self.assertSameOutput(merged, whole)
        self.assertEqual(column(merged, "timing/count"), column(whole, "timing/count"))

    def test_shards_may_be_empty(self):
        self.assertSameOutput(self.merge(*self.shards(4, self.sample, "-n", 15)), self.reconstruct("whole.h5", self.sample, "-n", 15))

    def test_each_loss_is_reported_once(self):
        data = bytearray(self.sample.read_bytes())
        start = record_spans(data)[4][0]
        data[start : start + 56] = bytes(56)
        path = self.write("damaged.hipo", bytes(data))
        merged = self.merge(*self.shards(3, path, expect=None), expect=3)
        self.assertIn(f"bytes {start} to", self.said)
        self.assertEqual(attribute(merged, "events_lost"), 10)
        self.assertSameOutput(merged, self.reconstruct("whole.h5", path, expect=3))

    def test_parts_of_other_inputs_keep_their_order(self):
        other = self.write("other.hipo", hipo_file(records([self.event(i, run=12, torus=1.0) for i in range(20)])))
        parts = [self.reconstruct("other.h5", other), *reversed(self.shards(2, self.sample))]
        self.assertSameOutput(self.merge(*parts), self.reconstruct("whole.h5", other, self.sample))

    def test_windows_join_where_they_touch(self):
        head, tail = self.reconstruct("head.h5", self.sample, "-n", 33), self.reconstruct("tail.h5", self.sample, "--skip", 33)
        self.merge(head, self.reconstruct("late.h5", self.sample, "--skip", EVENTS - 1), expect=1)
        self.assertIn(f"--skip 33 -n {EVENTS - 34}", self.said)
        self.merge(tail, self.reconstruct("long.h5", self.sample, "-n", 34), expect=1)
        self.assertIn("overlap", self.said)
        self.assertSameOutput(self.merge(tail, head), self.reconstruct("whole.h5", self.sample))

    def test_parts_that_do_not_fit_are_named(self):
        few = (self.sample, "-n", 20)
        parts = self.shards(5, *few)
        half = self.reconstruct("half.h5", *few, "--shard", "0/2")
        other = self.reconstruct("other.h5", *few, "--shard", "4/5", "--start-time", 100)
        twice = self.reconstruct("twice.h5", self.sample, *few)
        with h5py.File(self.folder / "foreign.h5", "w") as file:
            file["tracks/px"] = [1.0]
        with h5py.File(self.reconstruct("future.h5", *few), "r+") as file:
            file.attrs["format_version"] = 2
        cases = (
            (parts[:4], "shard 4 of 5 is missing"),
            ([parts[3]], "shards 0 to 2, 4 of 5 are missing"),
            ([*parts, parts[1]], "1of5.h5 overlap: both are shard 1/5"),
            ([*parts, half], "shards 0/2 and 0/5"),
            ([*parts, twice], "twice.h5 overlap"),
            ([*parts[:4], other], f"other.h5 was made with other settings than {parts[0]}: start_time is 100, not fit"),
            ([self.sample], "not an HDF5 file"),
            ([self.folder / "foreign.h5"], "not one of dcreco's"),
            ([self.folder / "future.h5"], "format_version is 2"),
            ([self.folder / "absent.h5"], "absent.h5: No such file"),
        )
        for given, cause in cases:
            self.merge(*given, expect=1)
            self.assertIn(cause, self.said)
        self.assertIn("also an input", dcreco("merge", *parts, "-o", parts[0], "--force", expect=1).stderr)
        self.assertEqual(list(self.folder.glob(".*")), [])


if __name__ == "__main__":
    main()
