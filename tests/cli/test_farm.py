"""dcreco farm, on this machine and on the private Slurm of tests/slurm/cluster, which $DCRECO_TEST_SLURM_CONF names."""

import fcntl
import os
import shlex
import shutil
import signal
import subprocess
import time
import unittest

import h5py
from harness import PROGRAM, CliTest, dcreco, main, reference

AWKWARD = """a b'c"d$(touch injected);`x`%j*"""


class FarmTest(CliTest):
    environment = {"PATH": "/nonexistent"}  # so that no test can reach a real farm

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.inputs = [cls.shared / name for name in ("one.hipo", f"-{AWKWARD}.hipo", "three.hipo")]
        for seed, path in enumerate(cls.inputs, 1):
            dcreco("simulate", "-o", path, "-n", 20, "--seed", seed, "--first-event", 100 * seed)

    def setUp(self):
        super().setUp()
        self.out = self.folder / AWKWARD

    def farm(self, *arguments, expect=0):
        return dcreco("farm", "-o", self.out, *arguments, expect=expect, env=self.environment, cwd=self.folder)

    def parts(self):
        return {path.name: path.stat().st_mtime_ns for path in sorted((self.out / "parts").glob("*"))}

    def assert_same_as_one_run(self, *arguments, expect=0):
        whole = self.folder / "whole.h5"
        dcreco("run", *arguments, "-o", whole, expect=expect, cwd=self.folder)
        self.assertIn("Identical", dcreco("compare", self.out / "tracks.h5", whole, "--exact").stdout)
        self.assertEqual(list(self.folder.rglob("injected")), [])

    def wait_for(self, condition, pause=0.001):
        deadline = time.monotonic() + 100
        while not (found := condition()):
            self.assertLess(time.monotonic(), deadline, "timed out")
            time.sleep(pause)
        return found

    def cut_input(self):
        return self.write("cut.hipo", self.inputs[0].read_bytes()[:-1000])


class WithoutSlurm(FarmTest):
    def test_local_work_equals_one_run(self):
        listed = self.write("list.txt", f"\ufeff# the rest\r\n{self.inputs[1]}\r\n\r\n{self.inputs[2]}\r\n")
        options = "--detail", "--start-time", 124
        self.farm(self.inputs[0], "--list", listed, "--local", "--shards", 2, *options)
        self.assertEqual(len(self.parts()), 6)
        self.assert_same_as_one_run(*self.inputs, *options)
        self.assertIn("6 done", self.farm("--status").stdout)

    def test_only_what_is_not_finished_is_done_again(self):
        self.farm(*self.inputs, "--local")
        before = self.parts()
        first, second, third = (self.out / "parts" / name for name in before)
        (self.out / "tracks.h5").unlink()
        first.unlink()
        second.write_bytes(b"not HDF5")
        self.assertIn("3: 1 done, 2 failed", self.farm("--status", expect=1).stdout)
        self.farm("--local")
        self.assertEqual(self.parts()[third.name], before[third.name])
        self.assert_same_as_one_run(*self.inputs)

    def test_an_interrupted_task_is_resumed(self):
        inputs = reference("events/yardstick/high.hipo"), self.inputs[0]
        slow = "--isa", "baseline"  # so that there is time to send the signal
        command = [PROGRAM, "farm", *inputs, *slow, "-o", self.out, "--local", "-j", "1"]
        with subprocess.Popen(command, env=self.environment, stderr=subprocess.PIPE, text=True) as process:
            self.wait_for(self.parts)
            process.terminate()
            self.assertIn("2: 1 interrupted, 1 not started", process.communicate()[1])
        self.farm("--local")
        self.assertIn("Resumed", (self.out / "logs/00000-high.log").read_text())
        self.assert_same_as_one_run(*inputs, *slow)

    def test_parts_may_be_removed_after_the_merge(self):
        self.farm(*self.inputs, "--local", "-n", 5)
        shutil.rmtree(self.out / "parts")
        self.farm(*self.inputs, "--local", "-n", 5)
        self.assertEqual(self.parts(), {})
        with h5py.File(self.out / "tracks.h5") as merged:
            self.assertEqual(len(merged["events/event"]), 15)

    def test_a_failed_task_stops_the_merge_but_not_the_others(self):
        bad = self.write("bad.csv", "event,sector,layer,component,TDC\n" + "1,1,1,1,1\n" * 9 + "2,1,1,one,1\n")
        done = self.farm(bad, *self.inputs, "--local", "--torus", -1, "--solenoid", -1, expect=1)
        self.assertIn("Task 0 failed", done.stderr)
        self.assertIn("bad.csv, line 11", (self.out / "logs/00000-bad.log").read_text())
        self.assertEqual((len(self.parts()), (self.out / "tracks.h5").exists()), (3, False))

    def test_damage_gives_its_exit_code(self):
        self.assertIn("Task 0 damaged", self.farm(self.cut_input(), self.inputs[1], "--local", expect=3).stderr)
        self.farm("--status", expect=3)

    def test_a_dry_run_prints_commands_that_a_shell_reads_rightly(self):
        lines = self.farm(*self.inputs, "--dry-run", "--shards", 400, "--memory", "1G", "-j", 2).stdout.splitlines()
        first, second, merge = map(shlex.split, lines)
        self.assertLessEqual({"--array=0-1000", "--mem=1G", "--cpus-per-task=2"}, set(first))
        self.assertEqual((second[-2:], "--array=0-198" in second), ([str(self.out), "1001"], True))
        self.assertIn("--dependency=afterany:JOB1:JOB2", merge)
        local = self.farm(*self.inputs, "--dry-run", "--local").stdout.splitlines()
        self.assertEqual(shlex.split(local[1])[-1], str(self.inputs[1]))
        self.assertFalse(self.out.exists())

    def test_the_throttle_holds_across_arrays_and_leaves_the_merge_alone(self):
        first, second, merge = map(shlex.split, self.farm(*self.inputs, "--dry-run", "--shards", 400, "--throttle", 7).stdout.splitlines())
        self.assertIn("--array=0-1000%7", first)
        self.assertLessEqual({"--array=0-198%7", "--dependency=afterany:JOB1"}, set(second))
        self.assertEqual([word for word in merge if word.startswith("--array")], [])

    def test_the_warnings_of_the_tasks_are_summarised(self):
        rows = "event,sector,layer,component,TDC\n1,1,1,1,200\n"
        inputs = [self.write(f"{count}.csv", rows + "1,1,1,999,200\n" * count) for count in range(3)]
        said = self.farm(*inputs, "--local", "--torus", -1, "--solenoid", -1).stderr
        for text in (said, self.farm("--status").stdout):
            self.assertRegex(text, r"(?s)2 of the 3 tasks gave warnings.*warning in 2 tasks \(such as task 1\): skipped 1 hit ")
        # A task that is redone from the start leaves its former warnings behind.
        inputs[1].write_text(rows)
        (self.out / "parts/00001-1.h5").unlink()
        (self.out / "tracks.h5").unlink()
        self.assertIn("warning in 1 task (task 2)", self.farm("--local").stderr)

    def test_hipo_output_is_one_file_per_input_and_restarts(self):
        inputs, options = (self.cut_input(), *self.inputs[1:]), ("--format", "hipo", "--drop", "MC::*")
        self.assertNotIn("--dependency", self.farm(*inputs, *options, "--dry-run").stdout)
        self.assertIn("3: 2 done, 1 damaged", self.farm(*inputs, *options, "--local", expect=3).stderr)
        first, second, third = sorted((self.out / "hipo").iterdir())
        self.assertEqual((third.name, (self.out / "tracks.h5").exists()), ("00002-three.hipo", False))
        dcreco("run", inputs[2], *options[2:], "-o", self.folder / "alone.hipo")
        self.assertEqual(third.read_bytes(), (self.folder / "alone.hipo").read_bytes())
        self.assertNotIn("MC::Particle", dcreco("info", third).stdout)

        whole, written = third.read_bytes(), first.stat().st_mtime_ns
        second.unlink()
        third.write_bytes(whole[:-100])
        self.assertIn("3: 1 damaged, 2 failed", self.farm("--status", expect=1).stdout)
        self.farm("--local", expect=3)
        self.assertEqual((third.read_bytes(), second.exists(), first.stat().st_mtime_ns), (whole, True, written))
        self.assertIn("--format=hipo", self.farm(*inputs, "--local", expect=1).stderr)
        for wrong in (("--task", 3), (*inputs, *options, "--shards", 2), (*inputs, *options[2:]), (*inputs, *options, "--pairs")):
            self.farm(*wrong, "--local", expect=2)

    def test_mistakes_are_refused_before_any_work(self):
        one = self.inputs[0]
        broken_name = self.write("two\nlines.hipo", one.read_bytes())
        cases = [
            ([one], "--local does the same"),
            (["--status"], "no farm was started"),
            ([one, one, "--local"], "given twice"),
            ([broken_name, "--local"], "line break"),
            (["--list", self.write("list.txt", f"{one}\nabsent.hipo\n"), "--local"], "list.txt, line 2: absent.hipo"),
            (["--list", self.write("empty.txt", "# none\n"), "--local"], "no input"),
            ([one, "--config", "absent.conf", "--local"], "absent.conf"),
        ]
        for arguments, message in cases:
            self.assertIn(message, self.farm(*arguments, expect=1).stderr)
            self.assertFalse(self.out.exists())
        self.farm("--detail", expect=2)
        self.out.mkdir()
        (self.out / "tracks.h5").touch()
        self.assertIn("no plan", self.farm(one, "--local", expect=1).stderr)

    def test_a_slurm_that_does_not_answer_points_to_local(self):
        for name in ("sbatch", "scontrol", "squeue"):
            self.write(name, "#!/bin/sh\nexit 1\n").chmod(0o755)
        self.environment = {"PATH": str(self.folder)}
        self.assertIn("--local works without it", self.farm(self.inputs[0], expect=1).stderr)

    def test_a_folder_keeps_its_plan(self):
        self.farm(*self.inputs[:2], "--local")
        self.assertIn("three.hipo", self.farm(*self.inputs, "--local", expect=1).stderr)
        self.assertIn("--torus=1", self.farm(*self.inputs[:2], "--local", "--torus", 1, expect=1).stderr)
        self.farm("--task", 3, expect=2)
        plan = self.out / "plan.txt"
        plan.write_text(plan.read_text()[:-20])
        self.assertIn("cut off", self.farm("--status", expect=1).stderr)


@unittest.skipUnless(os.environ.get("DCRECO_TEST_SLURM_CONF"), "DCRECO_TEST_SLURM_CONF is not set")
class OnSlurm(FarmTest):
    environment = {"SLURM_CONF": os.environ.get("DCRECO_TEST_SLURM_CONF", "")}

    def slurm(self, *words):
        return subprocess.check_output(words, env={**os.environ, **self.environment}, text=True, timeout=60)

    def queue(self, fields):
        """A list of fields for each task that this test submitted and Slurm still has."""
        lines = self.slurm("squeue", "--noheader", "--array", "--sort=i", f"--format=%Z {fields}").splitlines()
        return [line.split()[1:] for line in lines if line.split()[0] == str(self.folder)]

    def cancel_all(self):
        for (job,) in self.queue("%i"):
            self.slurm("scancel", job)

    def setUp(self):
        super().setUp()
        self.addCleanup(self.cancel_all)

    def test_requests_reach_slurm_and_nothing_is_submitted_twice(self):
        requests = "--partition", "closed", "--account", "a$b", "--time", 7, "--memory", "300M", "-j", 2
        self.farm(*self.inputs, "--shards", 2, *requests, "--sbatch=--comment=x;y")
        queued = self.queue("%K %P %a %l %m %C %k")
        self.assertEqual(sorted(task[0] for task in queued), ["0", "0", "1", "1", "2", "3", "N/A"])
        self.assertEqual({tuple(task[1:]) for task in queued}, {("closed", "a$b", "7:00", "300M", "2", "x;y")})
        self.assertIn("Nothing to submit", self.farm(*self.inputs, "--shards", 2, *requests).stderr)
        self.assertIn("6: 6 queued", self.farm("--status", expect=1).stdout)

        second_task = self.queue("%i")[1][0]
        self.slurm("scancel", second_task)
        self.assertRegex(self.farm("--partition", "closed").stderr, r"^Submitted job \d+: 1 task\n")

    def test_split_arrays_with_damage_merge_to_one_run(self):
        self.out = self.folder / (AWKWARD + "\\")
        inputs = self.cut_input(), *self.inputs[1:]
        self.write("cuts.conf", "# the defaults\n")
        self.farm(*inputs, "--shards", 2, "--config", "cuts.conf", "--sbatch=--chdir=/", "--throttle", 3, "--wait", expect=3)
        self.assert_same_as_one_run(*inputs, expect=3)
        self.assertIn("exited with 3", (self.out / "logs/slurm.log").read_text())

    def test_a_cancelled_task_leaves_the_merge_undone(self):
        self.farm(*self.inputs, "--partition", "closed")
        with open(self.out / "logs/00000-one.log", "w") as log:
            fcntl.flock(log, fcntl.LOCK_EX)  # holds the task at its start
            for job in {job for (job,) in self.queue("%F")}:
                self.slurm("scontrol", "update", f"JobId={job}", "Partition=main")
            (first,) = [job for job, index in self.queue("%i %K") if index == "0"]
            self.wait_for(lambda: [first, "RUNNING"] in self.queue("%i %T"), 0.1)
            self.slurm("scancel", first)
            self.wait_for(lambda: [first] not in self.queue("%i"), 0.1)
        self.assertRegex(self.farm("--status", "--wait", expect=1).stdout, r"2 done, 1 failed\nMerge:  failed")
        self.assertIn("00000-one.h5", (self.out / "logs/merge.log").read_text())
        self.assertIn("task 3 exited with 1", (self.out / "logs/slurm.log").read_text())

    def test_a_throttle_reaches_the_arrays_and_hipo_needs_no_merge(self):
        self.farm(*self.inputs, "--format", "hipo", "--throttle", 1, "--partition", "closed")
        (job,) = {job for (job,) in self.queue("%F")}
        self.assertIn("ArrayTaskThrottle=1", self.slurm("scontrol", "show", "job", job))
        self.slurm("scontrol", "update", f"JobId={job}", "Partition=main")
        self.assertIn("3: 3 done", self.farm("--status", "--wait").stdout)
        self.assertEqual(len(list(self.out.glob("hipo/*.hipo"))), 3)

    def test_sbatch_refusals_are_passed_on(self):
        done = self.farm(*self.inputs, "--partition", "absent", expect=1)
        self.assertRegex(done.stderr, r"(?is)invalid partition.*sbatch failed")

    def test_a_killed_task_is_resubmitted_and_merges_to_one_run(self):
        inputs = [reference(f"events/yardstick/{name}.hipo") for name in ("clean", "nominal", "outbending", "high")]
        self.farm(*inputs, "-j", 1)
        # The temporary file is there while the task works, and is named after its process.
        (temporary,) = self.wait_for(lambda: list(self.out.glob("parts/.00001-*.tmp")))
        process = int(temporary.name.split(".")[-2].split("-")[0])
        self.assertEqual(os.readlink(f"/proc/{process}/exe"), os.path.realpath(PROGRAM))
        os.kill(process, signal.SIGKILL)
        self.assertIn("Task 1 failed", self.farm("--status", "--wait", expect=1).stdout)
        finished = self.parts()
        self.assertEqual((len(finished), (self.out / "tracks.h5").exists()), (4, False))

        self.assertRegex(self.farm(*inputs, "--wait").stderr, r"^Submitted job \d+: 1 task\n")
        del finished[temporary.name]
        self.assertLess(finished.items(), self.parts().items())
        self.assertFalse(temporary.exists())
        self.assert_same_as_one_run(*inputs)


if __name__ == "__main__":
    main()
