"""docs/analysis.md: its example runs and finds both peaks, and its claims hold on the reference data."""

import importlib.util
import re
import shlex
import subprocess
import sys

import h5py
import numpy as np
from harness import SOURCE, CliTest, dcreco, main, reference

PAGE = (SOURCE / "docs" / "analysis.md").read_text()


def example(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.S)[1]


def table(path, name):
    with h5py.File(path, "r") as file:
        return {key: column[()] for key, column in file[name].items()}


def peak(masses, near, reach):
    """The median and the half width of the masses within reach of a value."""
    low, middle, high = np.percentile(masses[abs(masses - near) < reach], [15.87, 50, 84.13])
    return middle, (high - low) / 2


class AnalysisPage(CliTest):
    def reconstruct(self, name, *options):
        dcreco("run", reference(name), "-o", self.folder / "out.h5", *options)
        return self.folder / "out.h5"

    def test_the_example_draws_both_peaks(self):
        if not importlib.util.find_spec("matplotlib"):
            self.skipTest("matplotlib is not installed")
        for line in example("sh").replace("\\\n", "").splitlines():
            dcreco(*shlex.split(line)[1:], cwd=self.folder)
        script = f"import matplotlib\nmatplotlib.use('Agg')\n{example('python')}\nnp.save('m', [k0_mass, lambda_mass])"
        subprocess.run([sys.executable, "-c", script], cwd=self.folder, check=True)
        self.assertEqual((self.folder / "peaks.png").read_bytes()[:4], b"\x89PNG")
        k0, lambdas = np.load(self.folder / "m.npy")
        for masses, true, reach, widest in (k0, 497.6, 40, 10), (lambdas, 1115.7, 20, 6):
            middle, width = peak(masses, true, reach)
            self.assertLess(abs(middle - true), 2)
            self.assertLess(width, widest)

    def test_a_bad_list_of_particles_is_a_usage_error(self):
        said = dcreco("run", "in.hipo", "-o", self.folder / "out.h5", "--particles", "pi+,pion", expect=2).stderr
        self.assertIn("'pion' is not a charged particle", said)

    def test_few_geant4_pions_are_called_protons(self):
        tracks = table(self.reconstruct("events/gemc/dis.hipo"), "tracks")
        truth = np.genfromtxt(reference("events/gemc/dis.truth.csv"), delimiter=",", names=True)
        labels = []
        for pion in truth[truth["pid"] == 211]:
            off = np.sqrt(sum((tracks[name] - pion[name]) ** 2 for name in ("px", "py", "pz")))
            labels += list(tracks["pid"][(tracks["event"] == pion["event"]) & (off < 0.1 * pion["pz"])])
        self.assertGreater(len(labels), 20)
        self.assertLessEqual(labels.count(2212), len(labels) / 4)

    def test_an_upstream_target_is_named_or_causes_a_warning(self):
        out = self.reconstruct("cases/upstream_target.hipo", "--target", "-62:-58")
        dcreco("compare", out, reference("cases/upstream_target.truth.csv"), "--min", "efficiency_pct=99")
        said = dcreco("run", reference("cases/upstream_target.hipo"), "-o", out, "--force").stderr
        self.assertRegex(said, r"warning: .* near z = -60 cm.*--target")

    def test_a_late_pion_has_its_own_time_and_the_electron_sets_the_events(self):
        out = self.reconstruct("cases/two_bunches.hipo")
        events, tracks = table(out, "events"), table(out, "tracks")
        delay = tracks["start_time"] - events["start_time"][tracks["entry"]]
        late = (tracks["q"] > 0) & np.isin(tracks["entry"], tracks["entry"][tracks["q"] < 0])
        self.assertGreater(np.mean(abs(delay[late] - 48) < 8), 0.97)
        self.assertTrue((tracks["status"][late] & 64).all())


if __name__ == "__main__":
    main()
