"""What users stored with a release still opens whole. Each archive in released/ is as its version wrote it.

released/make-archive writes one. The first, 1.0.0.tar.xz, has no parts or farms; those are in 1.0.0-farm.tar.xz.
"""

import csv
import json
import tarfile
import unittest

import h5py
from harness import SOURCE, CliTest, dcreco, main
from outputs import attribute, column

ARCHIVES = sorted((SOURCE / "tests/cli/released").glob("*.tar.xz"))
VERSION = dcreco("--version").stdout.split()[1]


class Released(CliTest):
    def releases(self, holding):
        """Unpacks each archive that holds this file, and yields its folder. `self.is_former` says whether another
        version wrote it."""
        found = 0
        for archive in ARCHIVES:
            with tarfile.open(archive) as files:
                if holding not in files.getnames():
                    continue
                self.old = self.folder / archive.name
                files.extractall(self.old)
            # Users' farms stay where they were made. These have moved, so their plans must follow.
            for plan in self.old.glob("*/plan.txt"):
                plan.write_text(plan.read_text().replace("/tmp/dcreco-release", str(self.old)))
            self.is_former = attribute(self.old / "tracks.h5", "version") != VERSION
            found += 1
            yield self.old
        if not found and holding.startswith("hipo_farm"):
            raise unittest.SkipTest("no release has written such a farm yet")
        self.assertTrue(found)

    def dcreco(self, arguments, expect=0):
        """Runs in the unpacked archive, and returns all that was printed."""
        done = dcreco(*arguments.split(), expect=expect, cwd=self.old, env={"PATH": "/nonexistent"})
        return done.stdout + done.stderr

    def assert_holds_events(self, name, count):
        path = self.old / name
        self.assertEqual(column(path, "events/event"), list(range(1, count + 1)))
        self.assertEqual([entry + 1 for entry in column(path, "tracks/entry")], column(path, "tracks/event"))

    def test_outputs_settings_and_constants(self):
        for old in self.releases("tracks.h5"):
            self.assertRegex(self.dcreco("info tracks.h5"), rf" tracks +{len(column(old / 'tracks.h5', 'tracks/px'))} rows")
            self.dcreco("run events.hipo --detail --config cuts.conf --constants constants -o new.h5")
            self.assertIn("T0Corrections", " ".join(attribute(old / "new.h5", "constants_origins")))
            report = json.loads(dcreco("compare", old / "new.h5", old / "tracks.h5", "--json").stdout)
            self.assertEqual((report["efficiency_pct"], report["tracks"]), (100, len(column(old / "tracks.h5", "tracks/px"))))

            with h5py.File(old / "tracks.h5", "r") as before, h5py.File(old / "new.h5", "r") as now:
                self.assertLessEqual(set(before.attrs), set(now.attrs))
                for table in before.values():
                    for kept in table.values():
                        self.assertEqual(now[kept.name].attrs["units"], kept.attrs["units"])
                        self.assertEqual(now[kept.name].dtype.kind, kept.dtype.kind)

            self.dcreco("export tracks.h5 -o tracks.csv")
            with open(old / "tracks.csv") as text:
                self.assertEqual([int(row["ndf"]) for row in csv.DictReader(text)], column(old / "tracks.h5", "tracks/ndf"))
            self.dcreco("merge tracks.h5 -o copy.h5")
            self.assertEqual(column(old / "copy.h5", "hits/doca"), column(old / "tracks.h5", "hits/doca"))
            for files in ("copy.h5 tracks.h5", "tracks.h5 copy.h5"):
                self.assertIn("Identical", self.dcreco(f"compare {files} --exact"))

    def test_shards_merge_with_each_other_and_with_new_ones(self):
        for old in self.releases("shard0.h5"):
            self.assertNotIn("mixes", self.dcreco("merge shard1.h5 shard0.h5 -o old.h5"))
            self.assertEqual(column(old / "old.h5", "tracks/px"), column(old / "shard0.h5", "tracks/px") + column(old / "shard1.h5", "tracks/px"))
            self.assertEqual(attribute(old / "old.h5", "version"), attribute(old / "shard0.h5", "version"))

            self.dcreco("run events.hipo --constants constants --shard 1/2 -o new1.h5")
            self.assertEqual("mixes results" in self.dcreco("merge shard0.h5 new1.h5 -o mixed.h5"), self.is_former)
            self.assert_holds_events("mixed.h5", 24)
            self.assertEqual(len(attribute(old / "mixed.h5", "versions_used")), 1 + self.is_former)

    def test_a_partial_output_is_resumed_by_the_same_command_only(self):
        for old in self.releases("partial.h5"):
            for options, cause in (("--config one_cut.conf", "one_cut.conf"), ("--constants constants", "constants"), ("--target -3", "target")):
                self.assertIn(cause, self.dcreco(f"run events.hipo -o partial.h5 --resume {options}", expect=1))
            before = column(old / "partial.h5", "tracks/px")
            self.assertEqual("mixes results" in self.dcreco("run events.hipo -o partial.h5 --resume"), self.is_former)
            self.assertEqual(column(old / "partial.h5", "tracks/px")[: len(before)], before)
            self.assert_holds_events("partial.h5", 24)

    def test_farms_report_their_state_and_are_completed(self):
        for old in self.releases("unfinished/plan.txt"):
            self.assertIn("3: 3 done", self.dcreco("farm -o finished --status"))
            self.assertIn("3: 1 done, 1 interrupted, 1 not started", self.dcreco("farm -o unfinished --status", expect=1))
            self.assertIn("--array=1-2", self.dcreco("farm -o unfinished --dry-run"))

            cuts = old / "one_cut.conf"
            cuts.write_text(cuts.read_text().replace("0.02", "0.03"))
            for farm in ("finished", "unfinished"):
                self.assertIn("one_cut.conf", self.dcreco(f"farm -o {farm} --local", expect=1))
            cuts.write_text(cuts.read_text().replace("0.03", "0.02"))

            said = self.dcreco("farm events.hipo second.hipo third.hipo --config one_cut.conf -o unfinished --local")
            self.assertEqual("mixes results" in said, self.is_former)
            self.assert_holds_events("unfinished/tracks.h5", 72)

    def test_a_farm_of_hipo_files_is_continued(self):
        for old in self.releases("hipo_farm/plan.txt"):
            (old / "hipo_farm/hipo/00001-second.hipo").unlink()
            self.assertIn("2: 1 done, 1 failed", self.dcreco("farm -o hipo_farm --status", expect=1))
            self.assertIn("2: 2 done", self.dcreco("farm -o hipo_farm --local"))


if __name__ == "__main__":
    main()
