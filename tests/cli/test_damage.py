"""Damaged HIPO files through dcreco run: every good event is kept, and every loss is reported."""

import os
import random
import struct

import h5py

import hipo_files as hipo
from harness import CliTest, dcreco, main

RECORDS, EVENTS = 5, 6
EVENT_DAMAGED = 1 << 7


def make_file(compression=hipo.LZ4, trailer=True):
    """Event n is numbered n, and has n hits."""
    rng = random.Random(1)
    events = [
        hipo.hits_event(n, [(1 + i % 6, 1 + i, rng.randint(1, 112), 0, rng.randint(100, 500)) for i in range(n)])
        for n in range(1, RECORDS * EVENTS + 1)
    ]
    groups = [events[first : first + EVENTS] for first in range(0, len(events), EVENTS)]
    return hipo.hipo_file(groups, compression=compression, trailer=trailer)


def events_of(*records):
    """Records count from 1, as they do in record_spans, where 0 is the dictionary."""
    return [(record - 1) * EVENTS + n for record in records for n in range(1, EVENTS + 1)]


def patched(data, position, word):
    return data[:position] + struct.pack("<I", word) + data[position + 4 :]


def damage(rng, data):
    """Returns the damaged bytes, and the stretch of the original that was touched."""
    start, length = rng.randrange(len(data)), rng.choice((1, 4, 30, 300))
    end = min(start + length, len(data))
    kind = rng.choice(("truncate", "truncate", "flip", "noise", "zeros", "delete", "insert"))
    if kind == "truncate":
        return data[:start], start, len(data)
    if kind == "flip":
        return data[:start] + bytes([data[start] ^ 1 << rng.randrange(8)]) + data[start + 1 :], start, start + 1
    if kind == "insert":
        return data[:start] + rng.randbytes(length) + data[start:], start, start
    middle = dict(noise=rng.randbytes(end - start), zeros=bytes(end - start), delete=b"")[kind]
    return data[:start] + middle + data[end:], start, end


class Damage(CliTest):
    def run_on(self, data, expect=3):
        """The finished process, and the (event, n_hits, status) rows of its output."""
        output = self.folder / "out.h5"
        output.unlink(missing_ok=True)
        # With the magnets off, each run starts quickly.
        options = "-j1", "--torus=0", "--solenoid=0"
        done = dcreco("run", self.write("in.hipo", data), "-o", output, *options, expect=expect, timeout=60)
        if done.returncode == 1:
            self.assertFalse(output.exists())
            self.assertIn("in.hipo", done.stderr)
            return done, []
        with h5py.File(output) as file:
            rows = list(zip(*(file["events"][name][:].tolist() for name in ("event", "n_hits", "status"))))
            self.assertEqual(len(file.attrs["losses"]) > 0, done.returncode == 3)
        return done, rows

    def assert_outcome(self, data, records, message):
        done, rows = self.run_on(data)
        self.assertEqual([row[0] for row in rows], events_of(*records))
        self.assertRegex(done.stderr, message)

    def test_each_kind_of_damage_is_named(self):
        data = make_file()
        spans = hipo.record_spans(data)
        start, end = spans[2]
        others, every = (1, 3, 4, 5), range(1, 6)
        self.assert_outcome(patched(data, start + 28, 0), others, f"bytes {start} to {end}: no valid record header")
        self.assert_outcome(data[: start + 56] + bytes(end - start - 56) + data[end:], others, "damaged; 6 events lost")
        self.assert_outcome(data[: start + 70] + data[start + 73 :], others, "3 bytes of the record are missing")
        self.assert_outcome(data[:start] + data[end:], others, "trailer lists 30 events.*6 events lost")
        self.assert_outcome(patched(data, start + 32, 1 << 30), others, "limit of 128 MiB")
        self.assert_outcome(data[:end], (1, 2), "truncated")
        self.assert_outcome(data[:-5], every, "trailer is damaged or cut off; 0 events lost")
        self.assert_outcome(data + data, every, "follows the trailer")
        bare = make_file(trailer=False)
        self.assert_outcome(bare[:start] + bare[end:], others, "records 2 to 2 are missing")

    def test_a_damaged_index_loses_no_event(self):
        data = make_file(hipo.NONE)
        self.assert_outcome(patched(data, hipo.record_spans(data)[2][0] + 60, 17), range(1, 6), "index.*0 events lost")

    def test_a_damaged_event_keeps_its_row(self):
        data = make_file(hipo.NONE)
        _, rows = self.run_on(patched(data, data.rindex(struct.pack("<HBB", 20600, 12, 11)) + 4, 9))
        self.assertEqual([row[0] for row in rows if row[2] & EVENT_DAMAGED], [RECORDS * EVENTS])

    def test_the_whole_events_of_a_cut_record_are_kept(self):
        for compression in hipo.NONE, hipo.LZ4, hipo.GZIP:
            data = make_file(compression)
            _, rows = self.run_on(data[: hipo.record_spans(data)[3][1] - 30])
            self.assertEqual([row[:2] for row in rows], [(n, n) for n in range(1, 3 * EVENTS)])

    def test_seeded_truncations_and_corruptions(self):
        files = [make_file(compression) for compression in (hipo.LZ4, hipo.LZ4, hipo.GZIP, hipo.NONE)]
        for seed in range(int(os.environ.get("DCRECO_DAMAGED_FILES", "200"))):
            with self.subTest(seed=seed):
                original = files[seed % len(files)]
                data, start, end = damage(random.Random(seed), original)
                self.check_damaged(data, start, end, original)

    def check_damaged(self, data, start, end, original):
        spans = hipo.record_spans(original)
        done, rows = self.run_on(data, expect=None)
        self.assertIn(done.returncode, (0, 1, 3) if start < spans[0][1] else (0, 3))
        if len(data) != len(original):
            self.assertNotEqual(done.returncode, 0)
        if done.returncode == 0:
            self.assertEqual(len(rows), RECORDS * EVENTS)
            self.assertFalse(any(status & EVENT_DAMAGED for _, _, status in rows))
        if start >= spans[0][1]:
            untouched = [n for n in range(1, RECORDS + 1) if spans[n][1] <= start or spans[n][0] >= end]
            self.assertLessEqual({(n, n) for n in events_of(*untouched)}, {row[:2] for row in rows})


if __name__ == "__main__":
    main()
