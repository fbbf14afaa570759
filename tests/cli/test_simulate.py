"""dcreco simulate: its files, its options, and its likeness to the reference samples."""

import signal
import subprocess
import time

import numpy as np
from harness import PROGRAM, CliTest, dcreco, main, reference
from hipo_files import HipoFile


def read_csv(path):
    return np.atleast_1d(np.genfromtxt(path, delimiter=",", names=True))


def momenta(truth):
    return np.sqrt(truth["px"] ** 2 + truth["py"] ** 2 + truth["pz"] ** 2)


def lund(*events):
    """Each event is a list of (type, pid, px, py, pz, vx, vy, vz)."""
    lines = []
    for particles in events:
        lines.append(f"{len(particles)} 1 1 0 0 11 10.6 2212 0 1")
        for index, (kind, pid, px, py, pz, vx, vy, vz) in enumerate(particles, 1):
            lines.append(f"{index} 0 {kind} {pid} 0 0 {px} {py} {pz} 0 0 {vx} {vy} {vz}")
    return "\n".join(lines) + "\n"


def fired(path, count):
    """Whether each wire has a hit, indexed by event, sector, layer and wire."""
    events = HipoFile(path)
    wires = np.zeros((count, 6, 36, 112), bool)
    numbered = (i for i in range(len(events.events)) if events.rows(i, "RUN::config"))
    for index, picture in zip(numbered, wires):
        for hit in events.rows(index, "DC::tdc"):
            picture[hit["sector"] - 1, hit["layer"] - 1, hit["component"] - 1] = True
    return wires


class Simulate(CliTest):
    def simulate(self, *arguments):
        self.out, truth = self.folder / "events.hipo", self.folder / "truth.csv"
        self.messages = dcreco("simulate", "-o", self.out, "--truth", truth, "--force", *arguments).stderr
        return read_csv(truth)

    def test_the_three_files_tell_one_story(self):
        truth = self.simulate("-n", 20, "--background", "nominal", "--hit-truth", self.folder / "hits.csv")
        events, hits = HipoFile(self.out), read_csv(self.folder / "hits.csv")
        self.assertEqual(len(events.events), 20)
        for index in range(20):
            (config,) = events.rows(index, "RUN::config")
            self.assertEqual([config[name] for name in ("run", "event", "torus", "solenoid")], [11, index + 1, -1, -1])
            rows, particles = events.rows(index, "DC::tdc"), truth[truth["event"] == index + 1]
            for name in "pid", "px", "py", "pz", "vx", "vy", "vz":
                stored = [row[name] for row in events.rows(index, "MC::Particle")]
                np.testing.assert_allclose(stored, particles[name], atol=1e-5)
            for number, particle in enumerate(particles, 1):
                ids = hits["id"][(hits["event"] == index + 1) & (hits["particle"] == number)]
                sectors = [rows[int(id) - 1]["sector"] for id in ids]
                self.assertLessEqual(set(sectors), {particle["sector"]})
                self.assertTrue(len(sectors) >= 20 or not particle["findable"])

    def test_a_seed_fixes_the_bytes(self):
        contents = []
        for seed in 5, 5, 0:
            self.simulate("-n", 30, "--seed", seed, "--background", 0.5)
            contents.append(self.out.read_bytes())
        self.assertEqual(contents[0], contents[1])
        self.assertNotEqual(contents[0], contents[2])

    def test_the_gun_obeys_its_options(self):
        gun = "--particle proton,-321 --count 2:3 --momentum 1:2 --theta 20 --phi 55:65 --vz -3 --beam-size 0"
        events = "-n 40 --raster 0.9 --start-time 500 --start-time-bank --run 12 --first-event 101 --torus 0.5"
        truth = self.simulate(*gun.split(), *events.split())
        self.assertEqual(set(zip(truth["pid"], truth["q"])), {(2212, 1), (-321, -1)})
        self.assertEqual(set(np.bincount(truth["event"].astype(int))[101:]), {2, 3})
        np.testing.assert_allclose(momenta(truth), 1.5, atol=0.5)
        np.testing.assert_allclose(np.degrees(np.arccos(truth["pz"] / momenta(truth))), 20, atol=1e-3)
        np.testing.assert_allclose(np.degrees(np.arctan2(truth["py"], truth["px"])), 60, atol=5)
        self.assertTrue(0.7 < np.hypot(truth["vx"], truth["vy"]).max() <= 0.9)
        first = {name: HipoFile(self.out).rows(0, name)[0] for name in ("RUN::config", "RASTER::position", "RECHB::Event")}
        self.assertEqual([first["RUN::config"][name] for name in ("run", "event", "torus")], [12, 101, 0.5])
        self.assertEqual(first["RECHB::Event"]["startTime"], 500)
        raster = first["RASTER::position"]
        np.testing.assert_allclose([raster["x"], raster["y"], -3], [truth[0][v] for v in ("vx", "vy", "vz")], atol=1e-5)

    def test_foils_decays_other_bunches_and_faults_reach_the_truth(self):
        faults = self.folder / "faults.csv"
        gun = "--particle Lambda,310 --foils -8,-3 --decay-length 12 --other-bunches 1 --hot-wires 2 --ringing-boards 1"
        truth = self.simulate("-n", 30, *gun.split(), "--fault-truth", faults)
        parents = np.flatnonzero(truth["q"] == 0)
        self.assertEqual(set(truth[["pid", "vz"]][parents].tolist()), {(p, z) for p in (310, 3122) for z in (-8, -3)})
        flight = [truth[name][parents + 1] - truth[name][parents] for name in ("vx", "vy", "vz")]
        np.testing.assert_allclose(np.linalg.norm(flight, axis=0), 12, atol=1e-3)
        self.assertEqual(truth["in_time"].sum(), 90)
        self.assertGreater(len(truth), 105)
        kinds = [line.split(",")[0] for line in faults.read_text().splitlines()]
        self.assertEqual(kinds, ["fault"] + 2 * ["hot"] + 96 * ["ringing"])

    def test_lund_particles(self):
        electron, photon, beam = (1, 11, 1, 0, 3, 0, 0, -2), (1, 22, 1, 0, 3, 0, 0, -2), (21, 11, 0, 0, 10, 0, 0, 0)
        path = self.write("in.lund", lund([beam, electron, photon], [(1, 3122, 1, 0, 3, 0, 0, 0)]))
        truth = self.simulate("--lund", path, "-n", 5)
        expected = [(1, 11, -1, -2, 1), (1, 22, 0, -2, 0), (2, 3122, 0, 0, 0)]
        self.assertEqual(truth[["event", "pid", "q", "vz", "findable"]].tolist(), expected)
        self.assertIn("only 2 of the 5 events", self.messages)
        self.assertIn("PDG code 3122", self.messages)

    def test_bad_input_leaves_nothing(self):
        out = self.folder / "out.hipo"
        for arguments, cause in [
            (("--background", "loud"), "nominal"),
            (("--background", "beam:"), "beam:2"),
            (("--background", "beam:-1"), "beam:2"),
            (("--foils", "1,,2"), "commas"),
            (("--foils", 1, "--vz", 1), "only one"),
            (("--decay-length", "-1:3"), "natural"),
            (("--particle", "photon"), "proton"),
            (("--particle", "pi+,"), "proton"),
            (("--momentum", "3:1"), "MIN:MAX"),
            (("--count", 1.5), "whole"),
            (("--lund", "any", "--theta", 20), "--theta sets the gun"),
        ]:
            self.assertIn(cause, dcreco("simulate", "-o", out, *arguments, expect=2).stderr)
        good = lund([(1, 11, 1, 0, 3, 0, 0, 0)])
        in_mev = self.write("mev.lund", good + lund([(1, 11, 1000, 0, 3000, 0, 0, 0)]))
        cut = self.write("cut.lund", good + good.splitlines()[0])
        for arguments, cause in [
            (("--lund", in_mev), "line 3"),
            (("--lund", cut, "--truth", self.folder / "truth.csv"), "cut.lund"),
            (("--lund", cut, "--truth", cut, "--force"), "input"),
            (("--truth", f"{self.folder}/./out.hipo"), "two of the outputs"),
        ]:
            self.assertIn(cause, dcreco("simulate", "-o", out, *arguments, expect=1).stderr)
        self.assertEqual(set(self.folder.iterdir()), {in_mev, cut})

    def test_an_interrupt_leaves_nothing(self):
        command = [PROGRAM, "simulate", "-n", "1000000", "-o", self.folder / "out.hipo"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            while process.poll() is None and not any(self.folder.iterdir()):
                time.sleep(0.01)
            process.send_signal(signal.SIGTERM)
            self.assertIn("interrupted", process.communicate(timeout=60)[1])
        self.assertEqual((process.returncode, list(self.folder.iterdir())), (1, []))

    def test_the_reference_particles_give_the_reference_hits(self):
        count = 500
        theirs = read_csv(reference("events/yardstick/clean.truth.csv"))
        theirs = theirs[theirs["event"] <= count]
        rows = theirs[["px", "py", "pz", "vx", "vy", "vz"]].tolist()
        events = [[] for _ in range(count)]
        for particle, row in zip(theirs, rows):
            events[int(particle["event"]) - 1].append((1, int(particle["pid"]), *row))
        ours = self.simulate("--lund", self.write("reference.lund", lund(*events)))
        findable = theirs["findable"] == 1
        self.assertGreater(ours["findable"][findable].mean(), 0.995)
        self.assertLess(ours["findable"].mean(), 1.05 * findable.mean())
        np.testing.assert_array_equal(ours["sector"][findable], theirs["sector"][findable])

        mine, other = fired(self.out, count), fired(reference("events/yardstick/clean.hipo"), count)
        self.assertGreater((mine & other).sum() / other.sum(), 0.82)  # the two scatter differently
        doubles = [(wires[..., 1:] & wires[..., :-1]).sum() / wires.sum() for wires in (mine, other)]
        self.assertAlmostEqual(*doubles, delta=0.01)

    def test_the_background_looks_like_the_reference(self):
        count = 400
        other = fired(reference("events/yardstick/nominal.hipo"), count)
        self.simulate("-n", count, "--background", "nominal")

        def looks(wires):
            cells = wires.reshape(-1, 3, 2, 6, 112)
            crowding = cells.reshape(-1, 7, 16).mean((0, 2))
            pairs = [
                (cells[..., : 6 - layers, : 112 - along] & cells[..., layers:, along:]).mean()
                for layers, along in [(0, 1), (0, 4), (1, 0), (1, 1), (2, 0), (4, 1)]
            ]
            return np.concatenate([cells.mean((0, 2, 3, 4)), crowding, pairs])

        np.testing.assert_allclose(looks(fired(self.out, count)), looks(other), rtol=0.1)


if __name__ == "__main__":
    main()
