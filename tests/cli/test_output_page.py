"""docs/output.md against a real output: its example runs, and it names all that the file holds."""

import importlib.util
import re
import subprocess
import sys

import h5py
from harness import SOURCE, main
from outputs import OutputTest, column

PAGE = (SOURCE / "docs" / "output.md").read_text()


class OutputPage(OutputTest):
    def test_the_example_draws_the_momenta(self):
        if not importlib.util.find_spec("matplotlib"):
            self.skipTest("matplotlib is not installed")
        out = self.reconstruct("tracks.h5", self.sample)
        example = re.search(r"```python\n(.*?)```", PAGE, re.S)[1]
        script = f"import matplotlib\nmatplotlib.use('Agg')\n{example}\nprint(((0.1 < p) & (p < 12)).sum())"
        done = subprocess.run([sys.executable, "-c", script], cwd=self.folder, stdout=subprocess.PIPE, check=True)
        self.assertGreater(int(done.stdout), 0.9 * len(column(out, "tracks/px")))
        self.assertEqual((self.folder / "momentum.png").read_bytes()[:4], b"\x89PNG")

    def test_every_table_column_and_attribute_is_named(self):
        named = {word.lstrip("/") for quoted in re.findall(r"`([^`\n]+)`", PAGE) for word in quoted.split()}
        with h5py.File(self.reconstruct("out.h5", self.sample, "-n", 1, "--detail", "--pairs")) as file:
            held = {*file.attrs, *(name for table in file.values() for name in table), *file} - {"events"}
        in_series = re.compile(r"cov_|content\.|cut\.|(hit|cluster)_\d")
        self.assertEqual({name for name in held - named if not in_series.match(name)}, set())


if __name__ == "__main__":
    main()
