"""dcreco show: the picture's geometry is read back from the SVG."""

import re
from xml.etree import ElementTree

import h5py
import numpy as np
from harness import CliTest, dcreco, main
from hipo_files import HipoFile, hipo_file, hits_event, record_spans

SVG = "{http://www.w3.org/2000/svg}"


def of_class(root, name):
    return [element for element in root.iter() if name in element.get("class", "").split()]


def corners(path):
    return np.array(re.findall(r"-?[\d.]+", path.get("d")), float).reshape(-1, 2)


def circle(element):
    return np.array([float(element.get("cx")), float(element.get("cy"))]), float(element.get("r"))


def distance_to_line(point, line):
    start, step = line[:-1], np.diff(line, axis=0)
    along = np.clip(((point - start) * step).sum(1) / (step**2).sum(1), 0, 1)
    return np.linalg.norm(start + along[:, None] * step - point, axis=1).min()


class Show(CliTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.events = cls.shared / "<a&b>.hipo"
        gun = "--particle e- --momentum 3 --theta 22 --phi 144 --efficiency 1 --early-hits 0 --no-smearing"
        dcreco("simulate", "-o", cls.events, "-n", 3, "--first-event", 41, "--background", 0.3, *gun.split())

    def show(self, *arguments, expect=0):
        dcreco("show", *arguments, "-o", self.folder / "event.svg", "--force", expect=expect)
        root = ElementTree.parse(self.folder / "event.svg").getroot()
        return root, [element.text for element in root.iter(SVG + "text")]

    def test_the_picture_agrees_with_run(self):
        root, texts = self.show(self.events, "--event", 42)
        dcreco("run", self.events, "-o", self.folder / "tracks.h5", "--detail")
        with h5py.File(self.folder / "tracks.h5") as output:
            tracks = output["tracks"]
            (row,) = np.flatnonzero(tracks["event"][()] == 42)
            p = np.linalg.norm([tracks[name][row] for name in ("px", "py", "pz")])
            sector = tracks["sector"][row]
            hits = (output["hits/event"][()] == 42) & (output["hits/sector"][()] == sector)
            on_track = (hits & (output["hits/track"][()] > 0)).sum()
        self.assertIn(f"Run 11, event 42, sector {sector}", texts)
        self.assertIn(f"-{p:.3f}", texts)
        self.assertTrue(texts[1].startswith("<a&b>.hipo"))
        side, *close = root.findall(SVG + "svg")
        self.assertEqual(len([c for c in side.findall(SVG + "circle") if c.get("color")]), hits.sum())
        self.assertEqual([len(close), sum(len(of_class(view, "drift")) for view in close)], [6, on_track])

    def test_the_track_touches_its_drift_circles_and_runs_through_its_hits(self):
        side, *close = self.show(self.events)[0].findall(SVG + "svg")
        for view in close:
            (track,) = of_class(view, "track")
            circles = [circle(element) for element in of_class(view, "drift")]
            gaps = [abs(distance_to_line(centre, corners(track)) - radius) for centre, radius in circles]
            self.assertLess(np.median(gaps), 0.5)  # pixels; a cell's radius is 18
        (group,) = [group for group in side.findall(SVG + "g") if of_class(group, "track")]
        curve = corners(of_class(group, "track")[0])
        own = [circle(c)[0] for c in side.findall(SVG + "circle") if c.get("color") == group.get("color")]
        self.assertGreater(len(own), 30)
        self.assertLess(max(distance_to_line(centre, curve) for centre in own), 3)

    def test_an_empty_sector_csv_and_no_field(self):
        views = self.show(self.events, "--sector", 6)[0].findall(SVG + "svg")
        self.assertEqual([of_class(view, "drift") + of_class(view, "track") for view in views], [[]] * 7)
        rows = HipoFile(self.events).rows(0, "DC::tdc")
        lines = [f"41,{row['sector']},{row['layer']},{row['component']},{row['TDC']}" for row in rows]
        table = self.write("hits.csv", "\n".join(["event,sector,layer,component,TDC", *lines]))
        from_csv = self.show(table, "--torus", -1, "--solenoid", -1)[1]
        self.assertEqual(from_csv[2:], self.show(self.events)[1][2:])

        straight = self.folder / "straight.hipo"
        dcreco("simulate", "-o", straight, "-n", 1, "--particle", "e-", "--phi", 0, "--torus", 0, "--solenoid", 0)
        root, texts = self.show(straight)
        self.assertEqual(of_class(root.find(SVG + "svg"), "field"), [])
        self.assertEqual(len(of_class(root.find(SVG + "svg"), "track")), 1)
        self.assertIn("none", texts)

    def test_an_event_without_hits_and_damage_before_it(self):
        data = bytearray(hipo_file([[hits_event(1, [(1, 1, 1, 0, 100)])], [hits_event(2, [])]]))
        self.assertIn("Run 11, event 2, sector 1", self.show(self.write("good.hipo", data), "--event", 2)[1])
        data[record_spans(data)[1][0] + 28] ^= 0xFF
        self.assertIn("Run 11, event 2, sector 1", self.show(self.write("bad.hipo", data), "--event", 2, expect=3)[1])

    def test_every_event_number_can_be_chosen(self):
        numbers = [2**31 - 1, -(2**31), -1, 0, 5, 5]
        events = [hits_event(number, [(1, 1, wire + 1, 0, 100) for wire in range(i + 1)]) for i, number in enumerate(numbers)]
        path = self.write("numbers.hipo", hipo_file([events]))
        for option, value, hits in [("--event", -(2**31), 2), ("--event", -1, 3), ("--event", 2**32 - 1, 3), ("--entry", 5, 6)]:
            self.assertIn(f"· {hits} hits", self.show(path, option, value)[1][1])

    def test_run_0_is_named_and_can_be_replaced(self):
        path = self.write("zero.hipo", hipo_file([[hits_event(1, [(1, 1, 1, 0, 100)], run=0)]]))
        self.assertIn("--run N", dcreco("show", path, "-o", self.folder / "event.svg", expect=1).stderr)
        self.assertIn("Run 12, event 1, sector 1", self.show(path, "--run", 12)[1])

    def test_hit_based_tracks_have_no_drift_circles(self):
        root, texts = self.show(self.events, "--hit-based-only")
        self.assertIn("hit-based tracks", texts[1])
        for view in root.findall(SVG + "svg")[1:]:
            self.assertEqual([len(of_class(view, name)) for name in ("track", "drift")], [1, 0])
            self.assertGreaterEqual(len(of_class(view, "used")), 5)

    def test_what_is_not_there_is_named(self):
        for arguments, cause in [
            (("--event", 7), "no event 7 among the 3 that are numbered from 41 to 43"),
            (("--entry", 3), "no entry 3; the file has 3 events"),
            (("--run", 12), "no event of run 12"),
            (("--track", 9), "no track 9"),
            (("--track", 1, "--sector", 6), "not 6"),
        ]:
            done = dcreco("show", self.events, "-o", self.folder / "event.svg", *arguments, expect=1)
            self.assertIn(cause, done.stderr)
        self.assertEqual(list(self.folder.iterdir()), [])
        self.assertIn("-o", dcreco("show", self.events, expect=2).stderr)


if __name__ == "__main__":
    main()
