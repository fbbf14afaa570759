"""dcreco export, and the lines for pandas in docs/output.md."""

import csv
import importlib.util
import io
import re
import subprocess
import sys

import h5py
import numpy as np
from harness import SOURCE, CliTest, dcreco, main


def exported(path, table):
    """The columns of a table as lists of text, in the order of the CSV."""
    names, *rows = csv.reader(io.StringIO(dcreco("export", path, "--table", table, "-o", "-").stdout))
    return {name: [row[i] for row in rows] for i, name in enumerate(names)}


class Export(CliTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.tracks = cls.shared / "tracks.h5"
        dcreco("simulate", "-n", 25, "--background", "nominal", "-o", cls.shared / "events.hipo")
        # The same file twice, so that event numbers repeat.
        dcreco("run", *[cls.shared / "events.hipo"] * 2, "--detail", "--pairs", "-o", cls.tracks)

    def foreign(self, **columns):
        with h5py.File(self.folder / "foreign.h5", "w") as file:
            file.attrs["format_version"] = 1
            for name, values in columns.items():
                file[f"tracks/{name}"] = values
        return self.folder / "foreign.h5"

    def test_every_table_reads_back_to_the_last_bit(self):
        with h5py.File(self.tracks) as file:
            self.assertGreater(len(file["hits/id"]), 2 * 4096, "the table should span several slices")
            for name, table in file.items():
                texts = exported(self.tracks, name)
                self.assertEqual(set(texts), set(table))
                for column, stored in table.items():
                    parse = {"f": float, "S": str.encode}.get(stored.dtype.kind, int)
                    values = np.array([parse(text) for text in texts[column]], stored.dtype)
                    self.assertTrue(np.array_equal(values, stored[()], equal_nan=parse is float), stored.name)
        self.assertEqual(list(exported(self.tracks, "/tracks"))[:3], ["entry", "run", "event"])

    def test_extreme_numbers_and_awkward_text_survive(self):
        reals = np.array([-0.0, np.inf, 1e-45, 3.4028235e38], "f4")
        columns = {"x": reals, "u": np.full(4, 2**32 - 1, "u4"), 'a,"b"': np.array([b"=1+1", b"c\nd", b"", b"e"], h5py.string_dtype(length=8))}
        texts = exported(self.foreign(**columns), "tracks")
        self.assertEqual(np.array(list(map(float, texts["x"])), "f4").tobytes(), reals.tobytes())
        self.assertEqual(texts["u"], ["4294967295"] * 4)
        self.assertEqual(texts['a,"b"'], ["'=1+1", "c\nd", "", "e"])
        self.assertEqual(exported(self.foreign(x=reals[:0]), "tracks"), {"x": []})

    def test_mistakes_name_their_cause_and_leave_no_file(self):
        out = self.folder / "out.csv"
        for arguments, cause in (
            ((self.tracks, "--table", "track"), "has no table 'track'; its tables are beam_tracks"),
            ((self.shared / "events.hipo",), "HDF5"),
            ((self.write("cut.h5", self.tracks.read_bytes()[:50000]),), "cut.h5"),
        ):
            self.assertIn(cause, dcreco("export", *arguments, "-o", out, expect=1).stderr)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["cut.h5"])
        dcreco("export", self.tracks, expect=2)
        self.assertIn("also an input", dcreco("export", self.tracks, "-o", self.tracks, "--force", expect=1).stderr)
        self.assertIn("disk is full", dcreco("export", self.tracks, "-o", "/dev/full", expect=1).stderr)
        out.write_text("precious")
        dcreco("export", self.tracks, "-o", out, expect=1)
        self.assertEqual(out.read_text(), "precious")

    def test_a_partial_file_gets_a_warning(self):
        with h5py.File(self.foreign(x=[1.0]), "r+") as file:
            file.attrs["partial"] = 1
        self.assertIn("interrupted", dcreco("export", self.folder / "foreign.h5", "-q", "-o", "-").stderr)

    @staticmethod
    def example(word):
        return next(code for code in re.findall(r"```python\n(.*?)```", (SOURCE / "docs/output.md").read_text(), re.S) if word in code)

    def test_the_lines_for_pandas_give_the_stored_tables(self):
        if not importlib.util.find_spec("pandas"):
            self.skipTest("pandas is not installed")
        (self.folder / "tracks.h5").symlink_to(self.tracks)
        dcreco("export", self.tracks, "-o", self.folder / "tracks.csv")
        script = self.example("pd.DataFrame") + "stored = tracks\n" + self.example("read_csv") + (
            "assert len(joined) == len(stored) > 100 and (joined.event == joined.event_of_event).all()\n"
            "assert (joined.groupby('entry').size() == joined.groupby('entry').n_tracks.first()).all()\n"
            "pd.testing.assert_frame_equal(tracks.astype(stored.dtypes)[stored.columns], stored, check_exact=True)\n"
        )
        subprocess.run([sys.executable, "-c", script], cwd=self.folder, check=True)


if __name__ == "__main__":
    main()
