"""What the tests of run, merge and profile share: inputs with tracks in them, and outputs as plain data."""

import h5py
import numpy as np
from harness import CliTest, dcreco
from hipo_files import CONFIG, TDC, HipoFile, bank, event, hipo_file

EVENTS, RECORD_EVENTS = 120, 10


def contents(path):
    """The root attributes, and the bytes of every column outside /timing."""
    with h5py.File(path, "r") as file:
        found = {name: np.asarray(value).tolist() for name, value in file.attrs.items()}
        for name, table in file.items():
            if name != "timing":
                found.update({column.name: column[()].tobytes() for column in table.values()})
    return found


def column(path, name):
    with h5py.File(path, "r") as file:
        return file[name][()].tolist()


def attribute(path, name):
    with h5py.File(path, "r") as file:
        return np.asarray(file.attrs[name]).tolist()


def records(events, size=RECORD_EVENTS):
    return [events[first : first + size] for first in range(0, len(events), size)]


class OutputTest(CliTest):
    """`cls.sample` has EVENTS simulated events, numbered from 1, in small records."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        dcreco("simulate", "-n", EVENTS, "--seed", 5, "-o", cls.shared / "simulated.hipo")
        simulated = HipoFile(cls.shared / "simulated.hipo")
        names = ("sector", "layer", "component", "order", "TDC")
        cls.hits = [[tuple(row[name] for name in names) for row in simulated.rows(i, "DC::tdc")] for i in range(EVENTS)]
        cls.events = [cls.event(i) for i in range(EVENTS)]
        cls.sample = cls.shared / "sample.hipo"
        cls.sample.write_bytes(hipo_file(records(cls.events)))

    @classmethod
    def event(cls, index, run=11, torus=-1.0, solenoid=-1.0):
        return event(bank(CONFIG, [(run, index + 1, 0, torus, solenoid)]), bank(TDC, cls.hits[index]))

    def reconstruct(self, name, *arguments, **options):
        """Runs into a file of the test's folder, and returns its path. The messages are in `self.said`."""
        self.said = dcreco("run", *arguments, "-o", self.folder / name, **options).stderr
        return self.folder / name

    def assertSameOutput(self, one, other, apart_from=()):
        one, other = contents(one), contents(other)
        self.assertEqual([name for name in {*one, *other} - {*apart_from} if one.get(name) != other.get(name)], [])

    def assertFolderHolds(self, *names):
        self.assertEqual(sorted(path.name for path in self.folder.iterdir()), sorted(names))
