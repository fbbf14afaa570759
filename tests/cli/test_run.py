"""dcreco run on good input: the file that it writes, its options, and what it says."""

import gzip
import os
import re
import subprocess

import h5py
import numpy as np
from harness import PROGRAM, dcreco, main, reference
from hipo_files import HipoFile, event, hipo_file, hits_event
from outputs import EVENTS, OutputTest, attribute, column, contents, records

TRACK_COLUMNS = "run event sector q px py pz vx vy vz p_err chi2 ndf n_hits status cov_vx_vx cov_vz_px cov_pz_pz".split()


class Output(OutputTest):
    def test_tables_are_plain_described_columns(self):
        out = self.reconstruct("out.h5", self.sample, "--detail")
        with h5py.File(out) as file:
            self.assertLessEqual({"events", "hits", "clusters", "crosses", "trajectory", "timing"}, set(file))
            for name in ("tracks", "beam_tracks", "hb_tracks"):
                self.assertLessEqual(set(TRACK_COLUMNS), set(file[name]))
            for table in file.values():
                self.assertEqual(len({len(values) for values in table.values()}), 1)
                for values in table.values():
                    self.assertEqual((values.compression, set(values.attrs)), ("gzip", {"units", "description"}))
                    self.assertTrue(values.dtype.kind != "f" or np.isfinite(values[()]).all(), values.name)
            self.assertEqual((file.attrs["format_version"], file.attrs["partial"]), (1, 0))
            self.assertEqual(list(file.attrs["inputs"]), [str(self.sample)])
            self.assertEqual(file["tracks/px"].attrs["units"], "GeV")
        self.assertEqual(column(out, "events/event"), list(range(1, EVENTS + 1)))
        self.assertEqual(column(out, "events/n_hits"), [len(hits) for hits in self.hits])
        owners = np.repeat(column(out, "events/event"), column(out, "events/n_tracks")).tolist()
        self.assertGreater(len(owners), EVENTS)
        self.assertEqual(column(out, "tracks/event"), owners)
        self.assertRegex(self.said, rf"Events: +{EVENTS}\n(.|\n)*Tracks: +{len(owners)},")

    def test_threads_and_batches_do_not_change_a_bit(self):
        one = self.reconstruct("one.h5", self.sample, "--detail", "-j", 1)
        for threads in (2, 5):
            self.assertSameOutput(one, self.reconstruct(f"{threads}.h5", self.sample, "--detail", "-j", threads, "--timing"))
        whole = self.write("whole.hipo", hipo_file([self.events]))
        self.assertSameOutput(one, self.reconstruct("whole.h5", whole, "--detail"), ("inputs", "input_ids"))

    def test_a_window_runs_across_inputs(self):
        out = self.reconstruct("out.h5", self.sample, self.sample, "--skip", EVENTS - 13, "-n", 17)
        self.assertEqual(column(out, "events/event"), [*range(EVENTS - 12, EVENTS + 1), 1, 2, 3, 4])
        self.assertEqual(column(self.reconstruct("none.h5", self.sample, "--skip", 1000), "tracks/px"), [])
        self.assertIn("no event was read", self.said)

    def test_likely_mistakes_get_one_warning(self):
        for index, (options, warning) in enumerate([
            ((self.sample,), "are the same input"),
            (("--torus", 1), "--torus 1 has the opposite sign to the scale -1"),
            (("--solenoid", 0.5), "--solenoid 0.5 has the opposite sign"),
            (("--torus", 0), "check the field, the constants"),
            (("--start-time", 200), "do not fit their start time"),
            (("--shard", "0/100"), "fewer records than shards"),
        ]):
            self.reconstruct(f"{index}.h5", self.sample, *options)
            self.assertEqual(self.said.count(warning), 1, self.said)
        self.reconstruct("out.h5", self.sample, "--torus", -0.98)
        self.assertNotIn("warning", self.said)

    def test_each_event_gets_the_field_of_its_own_scales(self):
        scales = [(-1.0, 1.0, 0.5, -0.75)[index // 3 % 4] for index in range(24)]
        events = [self.event(index, 11 + index % 2, torus) for index, torus in enumerate(scales)]
        mixed = self.reconstruct("mixed.h5", self.write("mixed.hipo", hipo_file(records(events, 16))), "-j", 2)
        self.assertEqual(len(attribute(mixed, "field_settings")), 4)
        for torus in (1.0, -0.75):
            fixed = self.reconstruct(f"{torus}.h5", self.sample, "-n", 24, "--torus", torus)
            ours, theirs = (
                [row for row in zip(column(out, "tracks/event"), column(out, "tracks/pz")) if scales[row[0] - 1] == torus]
                for out in (mixed, fixed)
            )
            self.assertTrue(ours)
            self.assertEqual(ours, theirs)

    def test_scalers_and_empty_events_keep_their_rows(self):
        events = [event(), hits_event(2, []), self.event(2, run=0, torus=1e20), self.event(3)]
        out = self.reconstruct("out.h5", self.write("in.hipo", hipo_file(records(events, 1))))
        self.assertEqual([status & 3 for status in column(out, "events/status")], [1, 2, 1, 0])
        self.assertEqual(re.findall("warning: .*in.hipo: (.*) and so", self.said), ["1 event with DC hits had run 0"])
        together = self.reconstruct("together.h5", self.write("together.hipo", hipo_file([events])))
        self.assertSameOutput(out, together, ("inputs", "input_ids"))

    def test_csv_gives_the_tracks_of_hipo(self):
        lines = [f"{i + 1},{s},{layer},{wire},{tdc}\n" for i in range(20) for s, layer, wire, _, tdc in self.hits[i]]
        text = "event,sector,layer,component,TDC\n" + "".join(lines)
        csv = self.write("hits.csv.gz", gzip.compress(text.encode()))
        self.reconstruct("out.h5", csv, "--torus", -1, expect=2)
        self.assertIn("--solenoid", self.said)
        scales = ("--torus", -1, "--solenoid", -1)
        expected = self.reconstruct("hipo.h5", self.sample, "-n", 20, *scales)
        differing = ("inputs", "input_ids", "max_events")
        self.assertSameOutput(expected, self.reconstruct("csv.h5", csv, *scales), differing)
        self.assertSameOutput(expected, self.reconstruct("pipe.h5", "/dev/stdin", *scales, input=text), differing)

    def test_hits_that_are_left_out_are_counted(self):
        hits = [(1, 1, 1, 0, 200), (7, 1, 1, 0, 200), (1, 1, 113, 0, 200), (1, 2, 1, 40, 200)]
        path = self.write("in.hipo", hipo_file([[hits_event(1, hits)]]))
        out = self.reconstruct("out.h5", path)
        self.assertIn("skipped 2 hits", self.said)
        self.assertEqual([attribute(out, name) for name in ("hits_out_of_range", "hits_of_other_tags")], [2, 1])
        self.assertEqual(column(self.reconstruct("all.h5", path, "--order-tags", "0,4"), "events/n_hits"), [2])

    def test_hipo_output_has_the_same_tracks_for_any_threads(self):
        expected = column(self.reconstruct("out.h5", self.sample), "tracks/pz")
        one, three = (self.reconstruct(f"{threads}.hipo", self.sample, "-j", threads) for threads in (1, 3))
        self.assertEqual(one.read_bytes(), three.read_bytes())
        file = HipoFile(one)
        self.assertEqual(len(file.events), EVENTS)
        self.assertEqual([row["p0_z"] for i in range(EVENTS) for row in file.rows(i, "TimeBasedTrkg::TBTracks")], expected)


class Options(OutputTest):
    def test_printed_settings_are_the_defaults_and_can_be_changed(self):
        text = dcreco("run", "--print-config").stdout
        default = self.reconstruct("default.h5", self.sample, "-n", 20)
        same = self.reconstruct("same.h5", self.sample, "-n", 20, "--config", self.write("a.conf", text.encode("utf-16")))
        self.assertSameOutput(default, same)
        settings = re.findall(r"^(\S+) = (\S+)  # .*from \S+ to (\S+)$", text, re.M)
        cuts = {name: value for name, value in contents(default).items() if name.startswith("cut.")}
        self.assertEqual(cuts, {f"cut.{name}": float(value) for name, value, _ in settings})
        name, _, top = next(setting for setting in settings if setting[0].endswith("min_layers"))
        changed = self.reconstruct("b.h5", self.sample, "-n", 20, "--config", self.write("b.conf", f"{name} = {top}"))
        self.assertEqual(attribute(changed, f"cut.{name}"), float(top))
        self.assertNotEqual(column(changed, "hb_tracks/px"), column(default, "hb_tracks/px"))

    def test_choices_reach_the_file(self):
        options = {"rescue": "smc", "isa": "baseline", "start_time": "124.25", "order_tags": "0,1,9"}
        out = self.reconstruct("out.h5", self.sample, "-n", 3, *(f"--{k.replace('_', '-')}={v}" for k, v in options.items()))
        self.assertEqual({name: attribute(out, name) for name in options}, options)
        self.assertEqual(attribute(out, "isa_used"), ["baseline"])

    def test_wrong_usage_names_the_option(self):
        wrong = {"--threads": ("0", "2x", " 2", "1.5", "2.000", "25e-1", "9" * 30), "--shard": ("2/2", "1", "1/", "-1/2", "0/0", "0/2/3"),
                 "--skip": ("-1",), "--torus": ("nan", "1,5", "0x1"), "--start-time": ("soon", "inf"),
                 "--rescue": ("smcx", ""), "--order-tags": ("", "0,", "32"), "--detail": ("yes",), "--bogus": ("1",)}
        for option, values in wrong.items():
            for value in values:
                self.reconstruct("out.h5", self.sample, f"{option}={value}", expect=2)
                self.assertIn(option, self.said)
        self.assertIn("-o OUT.h5", dcreco("run", self.sample, expect=2).stderr)
        self.assertIn("needs a value", dcreco("run", self.sample, "-o", expect=2).stderr)
        self.reconstruct("out.h5", expect=2)
        self.assertFolderHolds()

    def test_help_has_examples(self):
        for command in ("run", "merge", "profile"):
            self.assertIn("Examples:\n  dcreco ", dcreco(command, "--help").stdout)

    def test_threads_default_to_what_the_job_may_use(self):
        one_cpu = {min(os.sched_getaffinity(0))}
        self.reconstruct("a.h5", self.sample, "-n", 1, preexec_fn=lambda: os.sched_setaffinity(0, one_cpu))
        self.assertIn("on 1 thread ", self.said)

    def test_progress_shows_on_a_terminal_alone(self):
        self.reconstruct("quiet.h5", self.sample, "-n", 5, "--quiet")
        self.assertEqual(self.said, "")
        terminal, its_end = os.openpty()
        self.addCleanup(os.close, terminal)
        command = [PROGRAM, "run", "/dev/stdin", "--torus=-1", "--solenoid=-1", "-o", self.folder / "out.h5"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=its_end) as process:
            os.close(its_end)
            os.set_blocking(terminal, False)
            process.stdin.write(b"event,sector,layer,component,TDC\n")
            shown, first = b"", 1
            while b"per second" not in shown and first < 10**8:
                process.stdin.write(b"".join(b"%d,1,1,1,200\n" % number for number in range(first, first + 1000)))
                first += 1000
                with self.assertRaises(BlockingIOError):
                    while True:
                        shown += os.read(terminal, 4096)
        self.assertRegex(shown, rb"^\r\d+ events, \d+ per second")
        self.assertEqual(process.returncode, 0)


class ReferenceFiles(OutputTest):
    def test_files_without_hits_are_read_with_a_message(self):
        for name, events in (("gemc_written", 10), ("hrec_magic", 50), ("array_columns", 8)):
            out = self.reconstruct(f"{name}.h5", reference(f"hipo/{name}.hipo"))
            self.assertEqual(len(column(out, "events/event")), events)
            self.assertIn(f"{name}.hipo: no DC hits in the {events} events", self.said)

    def test_unreadable_files_are_refused_with_the_cause(self):
        for name, cause in (("compression7", "compression type 7"), ("version0", "version 0"), ("no_dictionary", "no dictionary,")):
            self.reconstruct("out.h5", reference(f"hipo/{name}.hipo"), expect=1)
            self.assertIn(cause, self.said)
        self.assertFolderHolds()

    def test_the_gemc_file_needs_no_option(self):
        out = self.reconstruct("out.h5", reference("events/gemc/dis.hipo"))
        self.assertEqual((len(column(out, "events/event")), sum(column(out, "events/n_hits"))), (100, 11697))
        self.assertEqual(attribute(out, "field_settings"), ["torus 1, solenoid -1 at z = 0 cm"])


if __name__ == "__main__":
    main()
