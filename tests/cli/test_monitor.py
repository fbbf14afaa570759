"""dcreco monitor names each injected fault and no other, and is silent on a healthy run."""

import html
import json
import random
import re
import xml.etree.ElementTree as ElementTree

import constants_files as tables
from harness import CliTest, dcreco, main, reference

EVENTS = 700


def monitor(*arguments, **options):
    return json.loads(dcreco("monitor", *arguments, "--json", "-j", 1, **options).stdout)


def causes(report):
    return [finding["cause"] for finding in report["findings"]]


def verdicts(report):
    return {check["check"]: check["verdict"] for check in report["checks"]}


class Monitor(CliTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.healthy = cls.shared / "a<b>&.hipo"
        dcreco("simulate", "-o", cls.healthy, "-n", EVENTS, "--background", "beam")

    def simulate(self, *options, constants=None, events=EVENTS):
        path = self.folder / "events.hipo"
        if constants:
            options += ("--constants", tables.write_folder(self.folder / "true", constants))
        dcreco("simulate", "-f", "-o", path, "-n", events, "--seed", 7, *options)
        return path

    def only_finding(self, report, cause):
        self.assertEqual(causes(report), [cause])
        return report["findings"][0]

    def test_a_healthy_run_has_no_finding_and_the_same_figures_on_any_number_of_threads(self):
        inputs = [self.healthy] * 2
        limits = "--max", "faults=0", "--max", "not_judged=0"
        report = monitor(*inputs, *limits)
        self.assertEqual(set(verdicts(report).values()), {"fine"})
        self.assertEqual(report["events"], 2 * EVENTS)
        self.assertAlmostEqual(report["layer_efficiency_pct"], 98, delta=0.5)
        self.assertAlmostEqual(report["start_time_ns"], 124, delta=1.5)
        self.assertAlmostEqual(report["vz_cm"], -3, delta=0.3)
        self.assertEqual(json.loads(dcreco("monitor", *inputs, *limits, "--json", "-j", 3).stdout), report)

    def test_a_missing_alignment(self):
        chance = random.Random(3)
        sizes = (0.1, 0.1, 0.1, 0, 0.02, 0.1)
        rows = [(r, s, 0, *(chance.gauss(0, size) for size in sizes)) for r, s in tables.indices(3, 6)]
        page = self.folder / "health.html"
        report = monitor(self.simulate(constants={tables.ALIGNMENT: rows}), "--html", page)
        remedy = self.only_finding(report, "alignment")["remedy"]
        self.assertIn("dcreco align", remedy)
        self.assertEqual(verdicts(report)["solenoid_position"], "not_judged")
        self.assertIn(remedy, html.unescape(re.sub("</?code>", "", page.read_text())))
        self.assertIn("<code>--constants</code>", page.read_text())

    def test_a_late_superlayer(self):
        late = tables.t0_rows(lambda sector, superlayer, slot, cable: 30 * (superlayer == 4))
        finding = self.only_finding(monitor(self.simulate(constants={tables.T0: late}, events=300)), "t0")
        self.assertEqual(re.findall(r"[Ss]uperlayer (\d) is (late|early)", finding["evidence"]), [("4", "late")])
        self.assertIn("dcreco calibrate", finding["remedy"])

    def test_a_late_sector(self):
        late = tables.t0_rows(lambda sector, superlayer, slot, cable: 20 * (sector == 5))
        finding = self.only_finding(monitor(self.simulate(constants={tables.T0: late}, events=300)), "t0")
        self.assertIn("sector 5 are late", finding["evidence"])

    def test_a_missing_table_of_t0s(self):
        chance = random.Random(3)
        delays = tables.t0_rows(lambda *cable: chance.uniform(100, 500))
        self.only_finding(monitor(self.simulate(constants={tables.T0: delays}, events=150)), "t0")

    def test_a_dead_block_until_the_table_lists_it(self):
        block = [(2, layer, wire, 1) for layer in range(13, 19) for wire in range(33, 49)]
        events = self.simulate("--background", "nominal", constants={tables.WIRE_STATUS: block})
        finding = self.only_finding(monitor(events), "dead_wires")
        self.assertIn("sector 2, layers 13 to 18, wires 33 to 48", finding["evidence"])
        self.assertEqual(causes(monitor(events, "--constants", self.folder / "true")), [])

    def test_a_beam_offset_and_its_remedy(self):
        events = self.simulate("--torus", 1, constants={tables.BEAM: [(0, 0, 0, 0.24, -0.18)]}, events=300)
        assumed = tables.write_folder(self.folder / "assumed", {tables.BEAM: [(0, 0, 0, -0.1, 0)]})
        remedy = self.only_finding(monitor(events, "--constants", assumed), "beam_position")["remedy"]
        x, y = map(float, re.findall(r"_offset = (\S+)", remedy))
        self.assertAlmostEqual(x, 0.24, delta=0.04)
        self.assertAlmostEqual(y, -0.18, delta=0.04)

    def test_a_shifted_solenoid_and_its_remedy(self):
        remedy = self.only_finding(monitor(self.simulate("--solenoid-z", -3)), "solenoid_position")["remedy"]
        self.assertAlmostEqual(float(re.search(r"--solenoid-z (\S+),", remedy)[1]), -3, delta=0.5)

    def test_unusual_samples_are_no_fault(self):
        samples = {
            "a pencil beam": "--particle e- --momentum 3 --theta 20 --phi 180 --vz 0",
            "one momentum": "--particle e-,pi+ --momentum 2",
            "decays": "--particle K0S --with-electron --decay-length 5:25",
            "both magnets off": "--torus 0 --solenoid 0 --foils -8,2",
        }
        for name, options in samples.items():
            with self.subTest(name):
                self.assertEqual(causes(monitor(self.simulate(*options.split(), events=400))), [])

    def test_what_cannot_be_judged_is_said(self):
        few = verdicts(monitor(self.healthy, "-n", 5))
        self.assertEqual({few[name] for name in ("alignment", "t0", "dead_wires", "beam_position")}, {"not_judged"})
        straight = monitor(self.simulate("--torus", 0, events=50))
        self.assertEqual(verdicts(straight)["alignment"], "not_judged")
        self.assertIsNone(straight["vz_cm"])

    def test_limits_set_the_exit_code(self):
        few = "monitor", self.healthy, "-n", 20
        self.assertIn("BROKEN  not_judged", dcreco(*few, "--max", "not_judged=0", expect=1).stdout)
        dcreco(*few, "--min", "tracks_per_event=1")
        self.assertIn("tracks_per_event", dcreco(*few, "--max", "nonsense=1", expect=2).stderr)

    def test_the_page_is_well_formed_and_keeps_a_name_as_text(self):
        path = self.folder / "health.html"
        for events in (1, 200):
            dcreco("monitor", self.healthy, "-n", events, "--html", path, "--force")
            page = path.read_text()
            self.assertNotIn("a<b>", page)
            self.assertNotRegex(page, r"\b(nan|inf)\b")
            body = ElementTree.fromstring(page[page.index("<body>") : page.index("</html>")])
            self.assertIn(str(self.healthy), "".join(body.itertext()))
        headings = [heading.text for heading in body.iter("h2")]
        self.assertLessEqual({"Findings", "Vertices", "Occupancy", "Efficiency", "Events and tracks"}, set(headings))
        self.assertIn("exists", dcreco("monitor", self.healthy, "--html", path, expect=1).stderr)

    def test_a_file_without_hits_is_an_error_and_leaves_no_page(self):
        empty = self.write("empty.csv", "event,sector,layer,component,TDC\n")
        dcreco("monitor", empty, "--torus", -1, "--solenoid", -1, "--html", self.folder / "health.html", expect=1)
        self.assertEqual(list(self.folder.iterdir()), [empty])

    def test_geant4_events_show_their_late_superlayers_and_nothing_else(self):
        for name in ("dis", "electron_proton"):
            finding = self.only_finding(monitor(reference(f"events/gemc/{name}.hipo")), "t0")
            self.assertIn("Superlayer 5 is late", finding["evidence"])

    def test_dead_layers_are_named_although_there_is_no_track(self):
        self.only_finding(monitor(reference("cases/dead_layers.hipo")), "dead_wires")


if __name__ == "__main__":
    main()
