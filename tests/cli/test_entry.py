"""The column `entry` joins every table to /events, however the file was made."""

import shutil

import h5py
import numpy as np
from harness import dcreco, main
from hipo_files import CONFIG, TDC, bank, event, hipo_file, record_spans
from outputs import OutputTest, attribute, column, records


class Entry(OutputTest):
    def setUp(self):
        super().setUp()
        # All events have one number, and every third is empty.
        hits = [self.hits[i] if i % 3 else [] for i in range(24)]
        events = [event(bank(CONFIG, [(11, 7, 0, -1, -1)]), bank(TDC, rows)) for rows in hits]
        self.repeats = self.write("repeats.hipo", hipo_file(records(events, 4)))

    def assertJoins(self, path):
        with h5py.File(path) as file:
            events = file["events"]
            rows = np.arange(len(events["event"]))
            self.assertEqual(events["entry"][()].tolist(), rows.tolist())
            counters = dict(tracks="n_tracks", beam_tracks="n_tracks", hb_tracks="n_hb_tracks", hits="n_hits")
            for name in set(file) - {"timing"}:
                entries = file[name]["entry"][()]
                self.assertTrue((np.diff(entries) >= 0).all(), name)
                self.assertTrue(name == "events" or (events["n_hits"][()][entries] > 0).all(), name)
                if name in counters:
                    self.assertEqual(entries.tolist(), np.repeat(rows, events[counters[name]]).tolist())

    def merge(self, *parts):
        self.said = dcreco("merge", *parts, "-o", self.folder / "merged.h5", "-f").stderr
        return self.folder / "merged.h5"

    def test_shards_and_windows(self):
        whole = self.reconstruct("whole.h5", self.repeats, "--detail", "--skip", 2, "-j", 3)
        self.assertJoins(whole)
        parts = [self.reconstruct(f"{k}.h5", self.repeats, "--detail", "--skip", 2, "--shard", f"{k}/2") for k in (1, 0)]
        self.assertJoins(parts[0])
        self.assertSameOutput(whole, self.merge(*parts))

    def test_a_lost_record_leaves_no_gap(self):
        data = bytearray(self.repeats.read_bytes())
        start, _ = record_spans(data)[2]
        data[start : start + 56] = bytes(56)
        out = self.reconstruct("out.h5", self.write("damaged.hipo", bytes(data)), expect=3)
        self.assertEqual(len(column(out, "events/entry")), 20)
        self.assertJoins(out)

    def test_no_column_overflows_in_numpy(self):
        with h5py.File(self.reconstruct("out.h5", self.sample, "--detail", "-n", 20)) as file:
            self.assertEqual([one.name for table in file.values() for one in table.values() if one.dtype.itemsize == 1], [])
            self.assertEqual(((file["tracks/sector"][()] - 1) * 60).max(), 300)
            self.assertEqual(set(file["tracks/q"][()]), {-1, 1})

    def test_an_older_part_gets_its_entries_and_fillers(self):
        new, last = (self.reconstruct(f"{k}.h5", self.repeats, "--shard", f"{k}/2") for k in (0, 1))
        old = shutil.copy(new, self.folder / "old.h5")
        with h5py.File(old, "r+") as file:
            for name in "events", "tracks", "beam_tracks", "hb_tracks":
                del file[name]["entry"]
            charges = file["tracks/q"][()]
            del file["tracks/q"], file["tracks/p_err"], file["tracks/ndf"]
            file["tracks/q"] = charges.astype("i1")
        merged = self.merge(old, last)
        self.assertRegex(self.said, "warning: .*older release.*/tracks/p_err")
        self.assertEqual(sorted(attribute(merged, "filled_columns")), ["/tracks/ndf", "/tracks/p_err"])
        self.assertJoins(merged)
        self.assertEqual(column(merged, "tracks/q"), column(new, "tracks/q") + column(last, "tracks/q"))
        self.assertEqual(column(merged, "tracks/ndf"), [0] * len(charges) + column(last, "tracks/ndf"))
        self.assertEqual(np.isnan(column(merged, "tracks/p_err")).sum(), len(charges))


if __name__ == "__main__":
    main()
