"""What users stored with a release still opens whole. Each archive in released/ is as its version wrote it."""

import json
import tarfile

import h5py
from harness import SOURCE, CliTest, dcreco, main
from outputs import attribute, column

ARCHIVES = sorted((SOURCE / "tests/cli/released").glob("*.tar.xz"))


class Released(CliTest):
    def test_outputs_settings_and_constants_of_every_release(self):
        self.assertTrue(ARCHIVES)
        for archive in ARCHIVES:
            old = self.folder / archive.name
            with tarfile.open(archive) as files:
                files.extractall(old)
            self.assertIn("/tracks", dcreco("info", old / "tracks.h5").stdout)

            new = old / "new.h5"
            dcreco("run", old / "events.hipo", "--detail", "--config", old / "cuts.conf", "--constants", old / "constants", "-o", new)
            self.assertIn("T0Corrections", " ".join(attribute(new, "constants_origins")))
            report = json.loads(dcreco("compare", new, old / "tracks.h5", "--json").stdout)
            self.assertEqual((report["efficiency_pct"], report["tracks"]), (100, len(column(old / "tracks.h5", "tracks/px"))))

            with h5py.File(old / "tracks.h5", "r") as before, h5py.File(new, "r") as now:
                self.assertLessEqual(set(before.attrs), set(now.attrs))
                for table in before.values():
                    for kept in table.values():
                        self.assertEqual(now[kept.name].attrs["units"], kept.attrs["units"])
                        self.assertEqual(now[kept.name].dtype.kind, kept.dtype.kind)


if __name__ == "__main__":
    main()
