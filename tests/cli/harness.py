"""What the command-line tests share: running the program, a scratch folder, and the reference data."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAM = os.path.abspath(os.environ.get("DCRECO", "build/dcreco"))
SOURCE = Path(__file__).resolve().parents[2]
SANITIZER_REPORTS = ("Sanitizer", "runtime error:")
# A CLAS12 user's shell sets these, and they would choose the tests' constants and maps.
SITE_VARIABLES = ("CCDB_CONNECTION", "CLAS12DIR", "COAT_MAGFIELD_")


def reference(relative):
    """A file under $DCRECO_REFERENCE_DATA. Where that is not set, the calling test is skipped."""
    folder = os.environ.get("DCRECO_REFERENCE_DATA")
    if not folder:
        raise unittest.SkipTest("DCRECO_REFERENCE_DATA is not set")
    return Path(folder) / relative


def dcreco(*arguments, expect=0, timeout=120, env=None, **options):
    """Runs the program and returns the finished process, with stdout and stderr as text.

    Fails on a crash, a hang, a sanitizer's report, or an exit code other than `expect` (None allows any).
    `env` adds to the environment; other options go to subprocess.run.
    """
    command = [PROGRAM, *map(str, arguments)]
    environment = {name: value for name, value in os.environ.items() if not name.startswith(SITE_VARIABLES)}
    environment.update(env or {})
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", timeout=timeout, env=environment, **options
    )
    crashed = done.returncode < 0 or any(report in done.stderr for report in SANITIZER_REPORTS)
    if crashed or expect not in (None, done.returncode):
        raise AssertionError(f"{' '.join(command)}\nexited {done.returncode}, expected {expect}:\n{done.stderr}")
    return done


class CliTest(unittest.TestCase):
    """`self.folder` is an empty folder for each test; `cls.shared` lasts for the class, for costly inputs."""

    @classmethod
    def setUpClass(cls):
        shared = tempfile.TemporaryDirectory(prefix="dcreco-test-")
        cls.addClassCleanup(shared.cleanup)
        cls.shared = Path(shared.name)

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="dcreco-test-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        """Writes text or bytes into the test's folder, and returns the path."""
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path


def main():
    unittest.main(verbosity=2)
