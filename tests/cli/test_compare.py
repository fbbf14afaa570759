"""dcreco compare on CSV files whose differences are known, and on the reference data."""

import csv
import json
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
from harness import CliTest, dcreco, main, reference
from hipo_files import CONFIG, TDC, bank, hipo_file, hits_event


def particles(count=2000, seed=1):
    """Four to an event, a quarter turn apart, so that only a track's own twin can match it."""
    random = np.random.default_rng(seed)
    index = np.arange(count)
    return {
        "event": index // 4 + 1,
        "q": random.choice([-1, 1], count),
        "p": random.uniform(1, 8, count),
        "theta": np.radians(random.uniform(10, 35, count)),
        "phi": np.pi / 2 * (index % 4) + random.normal(0, 0.01, count),
        "vz": random.uniform(-5.5, -0.5, count),
    }


def smeared(table, seed=2, **sigmas):
    random = np.random.default_rng(seed)
    noise = {name: random.normal(0, sigma, len(table["p"])) for name, sigma in sigmas.items()}
    return {**table, **{name: table[name] + noise[name] * (table["p"] if name == "p" else 1) for name in noise}}


def rows(table, selection):
    return {name: column[selection] for name, column in table.items()}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


class CompareTest(CliTest):
    def save(self, name, table):
        table = dict(table)
        p, theta, phi = (table.pop(key) for key in ("p", "theta", "phi"))
        table.update(px=p * np.sin(theta) * np.cos(phi), py=p * np.sin(theta) * np.sin(phi), pz=p * np.cos(theta))
        with open(self.folder / name, "w", newline="") as stream:
            csv.writer(stream).writerows([list(table), *zip(*(column.tolist() for column in table.values()))])
        return self.folder / name

    def report(self, tracks, truth, *options, expect=0):
        files = self.save("tracks.csv", tracks), self.save("truth.csv", truth)
        return json.loads(dcreco("compare", *files, "--json", *options, expect=expect).stdout)


class KnownDifferences(CompareTest):
    def test_equal_files_in_any_order_have_no_finding(self):
        truth = particles()
        report = self.report(rows(truth, np.random.default_rng(3).permutation(2000)), truth)
        self.assertEqual([report[key] for key in ("matched", "missing", "extra", "dp_pct")], [2000, 0, 0, 0])
        self.assertEqual(report["findings"], ["Every track has its partner, and no bias stands out."])
        self.assertEqual(report["events"]["worst"], [])

    def test_resolutions_and_pulls_are_those_put_in(self):
        truth = particles(8000)
        tracks = smeared(truth, p=0.005, theta=0.001, phi=0.004, vz=0.3)
        report = self.report({**tracks, "p_err": 0.004 * truth["p"]}, truth)
        for key, wanted in {"dp_pct": 0.5, "theta_mrad": 1, "phi_mrad": 4, "vz_mm": 3, "p_pull": 1.25}.items():
            self.assertAlmostEqual(report[key] / wanted, 1, delta=0.04, msg=key)
        self.assertEqual(report["efficiency_pct"], 100)
        self.assertEqual(len(report["mixtures"]["p"]["components"]), 1)
        self.assertIsNone(report["theta_pull"])

    def test_a_reference_shifted_in_momentum_is_caught(self):
        truth = particles()
        shifted = {**truth, "p": 1.01 * truth["p"]}
        report = self.report(smeared(truth, p=0.005), shifted, "--max", "dp_bias_pct=0.1", expect=1)
        self.assertAlmostEqual(report["dp_bias_pct"], -0.99, delta=0.05)
        self.assertEqual((report["missing"], report["extra"], len(report["findings"])), (0, 0, 1))
        self.assertRegex(report["findings"][0], r"momentum is lower than the reference's by (0\.9|1\.0)")
        self.assertFalse(report["tolerances"][0]["holds"])

    def test_removed_tracks_are_caught_on_either_side(self):
        whole = particles()
        thinned = rows(whole, np.arange(2000) % 20 != 0)
        report = self.report(whole, thinned, "--max", "fakes_pct=1", "--min", "efficiency_pct=99", expect=1)
        finding = "Extra: 100 of the 2000 tracks (5.00 %), which the reference does not have."
        self.assertEqual(report["findings"], [finding])
        self.assertEqual([limit["holds"] for limit in report["tolerances"]], [False, True])
        report = self.report(thinned, whole, "--min", "efficiency_pct=95")
        self.assertEqual(report["findings"], ["Missing: 100 of the 2000 findable reference tracks (5.00 %)."])
        interval = report["overall"]["efficiency"]
        self.assertAlmostEqual(interval["high_pct"] - interval["low_pct"], 2 * 0.487, delta=0.06)

    def test_a_local_fault_shows_in_its_bins(self):
        truth = particles()
        lost = (truth["p"] >= 2) & (truth["p"] < 3)
        scaled = {**truth, "p": truth["p"] * np.where(truth["q"] > 0, 1.02, 1)}
        by = self.report(rows(scaled, ~lost), truth)["by"]
        self.assertEqual([bin["from"] for bin in by["p"] if bin["efficiency"]["pct"] < 100], [2])
        self.assertEqual({bin["value"]: round(bin["p"]["bias"], 2) for bin in by["charge"]}, {-1: 0, 1: 2})
        for axis in by.values():
            self.assertEqual(sum(bin["efficiency"]["findable"] for bin in axis), 2000)

    def test_matches_are_one_to_one_and_closest_first(self):
        truth = particles(8)
        tracks = rows(truth, [0, 0, 1, 2, 3, 4, 5, 6, 7])
        tracks["p"][0] *= 1.05
        tracks["q"][5:7] *= -1
        report = self.report(tracks, truth)
        self.assertEqual((report["matched"], report["missing"], report["extra"]), (6, 2, 3))
        worst = [(row["event"], row["missing"], row["extra"], row["distance"]) for row in report["events"]["worst"]]
        self.assertEqual(worst, [(2, 2, 2, 0), (1, 0, 1, 0)])

    def test_the_window_can_be_set(self):
        truth = particles(40)
        tracks = {**truth, "p": 1.2 * truth["p"]}
        self.assertEqual(self.report(tracks, truth)["matched"], 0)
        self.assertEqual(self.report(tracks, truth, "--match-p", 25)["matched"], 40)

    def test_straight_tracks_match_by_direction(self):
        truth = particles(40)
        report = self.report({**truth, "p": np.ones(40), "q": np.zeros(40, int)}, truth, "--max", "dp_pct=1", expect=1)
        self.assertEqual((report["matched"], report["dp_pct"]), (40, None))

    def test_target_windows_are_found(self):
        random = np.random.default_rng(4)
        truth = particles(4000)
        truth["vz"] = np.concatenate([random.normal(z, 0.4, 1500) for z in (-5.5, -0.5)] + [truth["vz"][:1000]])
        windows = self.report(truth, truth)["vertex_cm"]["windows"]
        np.testing.assert_allclose([window["mean"] for window in windows], [-5.5, -0.5], atol=0.1)


class EventsAndAcceptance(CompareTest):
    def test_one_sided_events_count_unless_left_out(self):
        whole = particles(400)
        tracks, truth = rows(whole, whole["event"] <= 90), rows(whole, whole["event"] > 3)
        report = self.report(tracks, truth)
        self.assertEqual((report["missing"], report["extra"], report["one_sided_events"]), (40, 12, 13))
        self.assertEqual(report["events"]["only_in_tracks"], {"count": 3, "first": [{"event": n} for n in (1, 2, 3)]})
        report = self.report(tracks, truth, "--common-events")
        self.assertEqual((report["missing"], report["extra"], report["one_sided_events"]), (0, 0, 13))

    def test_runs_keep_events_apart(self):
        truth = particles(16)
        truth.update(run=np.repeat([5, 6], 8), event=np.tile(truth["event"][:8], 2))
        self.assertLess(self.report({**truth, "run": 11 - truth["run"]}, truth)["efficiency_pct"], 50)
        files = self.save("a.csv", truth), self.save("b.csv", {**truth, "run": truth["run"] + 10})
        self.assertIn("no event in common: they start at 5:1 and at 15:1", dcreco("compare", *files, expect=1).stderr)
        self.assertIn("16 matched", dcreco("compare", *files, "--ignore-runs").stdout)

    def test_acceptance_is_applied_and_stated(self):
        tracks = particles(400)
        tracks["theta"][:100] = np.radians(60)
        report = self.report(tracks, {**tracks, "pid": 211 * tracks["q"]})
        self.assertEqual((report["findable"], report["extra"]), (300, 0))
        self.assertIn("theta from 5 to 40 deg", report["acceptance"])
        report = self.report(tracks, {**tracks, "findable": np.arange(400) % 2}, "--p-range", "2:4")
        self.assertEqual(report["findable"], np.sum((tracks["p"][1::2] >= 2) & (tracks["p"][1::2] < 4)))
        self.assertIn("p from 2 to 4 GeV", report["acceptance"])

    def test_true_particles_must_reach_the_chambers_and_leave_hits(self):
        schema = "{MC::Particle/40/2}{pid/I,px/F,py/F,pz/F,vx/F,vy/F,vz/F}"
        in_sector_1, in_sector_4 = (211, 1.7, 0, 4.7, 0, 0, 0), (-211, -2, 0, 4.6, 0, 0, 0)
        down_the_beam, photon = (211, 0, 0, 5, 0, 0, 0), (22, 1.7, 0, 4.7, 0, 0, 0)
        truth = bank(schema, [in_sector_1, in_sector_4, down_the_beam, photon])
        all_of_sector_1 = [(1, layer, wire, 0, 200) for layer in range(1, 37) for wire in range(1, 113)]
        for hits, findable in (([], 2), (all_of_sector_1 + [(7, 0, 113, 0, 0)], 1)):
            path = self.write("truth.hipo", hipo_file([[hits_event(1, hits, truth)]], (CONFIG, TDC, schema)))
            report = json.loads(dcreco("compare", path, path, "--tracks", "mc", "--json").stdout)
            self.assertEqual((report["matched"], report["findable"]), (3, findable))
            self.assertEqual("with hits" in report["acceptance"], bool(hits))

    def test_a_file_without_tracks_has_no_efficiency(self):
        truth = particles(40)
        nothing = rows(truth, [])
        self.assertEqual(self.report(nothing, truth, "--html", self.folder / "a.html")["efficiency_pct"], 0)
        self.assertIsNone(self.report(truth, nothing, "--min", "efficiency_pct=0", expect=1)["efficiency_pct"])


class BadInput(CompareTest):
    def test_messages_name_the_file_and_the_cause(self):
        good = self.save("good.csv", particles(8))
        crowded = self.save("crowded.csv", {**particles(1004), "event": np.ones(1004, int)})
        cases = {
            self.folder / "absent.csv": "absent.csv",
            self.write("hits.csv", "event,sector,layer\n1,2,3\n"): "hits.csv",
            self.write("word.csv", "event,q,px,py,pz\n1,1,1,one,1\n"): "word.csv, line 2",
            crowded: "event 1 has 1004 tracks",
        }
        for path, message in cases.items():
            self.assertIn(message, dcreco("compare", path, good, expect=1).stderr)
        self.assertIn("one table", dcreco("compare", good, good, "--reference", "mc", expect=1).stderr)

    def test_wrong_usage(self):
        for options in (["--max", "speed=1"], ["--min", "dp_pct"], ["--p-range", "3:1"], ["--exact", "--html", "a"],
                        ["--exact", "--matches", "a"], ["--html", "a", "--matches", "./a"]):
            dcreco("compare", "a.csv", "b.csv", *options, expect=2)

    def test_wild_numbers_give_valid_reports(self):
        values = ["0", "1e-40", "1e38", "-1e300", "1"]
        lines = [f"{i},1,{a},{a},{b},{b},{a},{b},9" for i, (a, b) in enumerate((a, b) for a in values for b in values)]
        wild = self.write("wild.csv", "\n".join(["event,q,px,py,pz,vz,p_err,chi2,ndf", *lines]))
        done = dcreco("compare", wild, wild, "--json", "--html", self.folder / "wild.html")
        self.assertEqual(json.loads(done.stdout, parse_constant=self.fail)["tracks"], 25)
        self.assertNotRegex(" ".join(value for _, value in Page(self.folder / "wild.html").attributes), r"nan|inf\b")


class Outputs(CompareTest):
    def test_the_page_is_self_contained_and_names_stay_text(self):
        truth = particles()
        name = "<img src=x onerror='a'> & \"b\".csv"
        tracks = smeared(truth, p=0.005, vz=0.3)
        tracks.update(p_err=truth["p"] / 200, chi2=truth["p"], ndf=np.full(2000, 5))
        arguments = "compare", self.save(name, tracks), self.save("b.csv", truth), "--html", self.folder / "page.html"
        dcreco(*arguments)
        page = Page(self.folder / "page.html")
        self.assertIn(name, page.text)
        self.assertFalse(page.tags & {"img", "script", "link"})
        self.assertFalse({key for key, _ in page.attributes} & {"src", "href"})
        for label in ("Δp/p (%)", "efficiency (%)", "p (GeV)", "pull of p", "χ² probability", "vz (cm)"):
            self.assertIn(label, page.text)
        self.assertIn("--force", dcreco(*arguments, expect=1).stderr)
        dcreco(*arguments, "--force")

    def test_exact_names_the_first_difference(self):
        truth = particles(40)
        first = self.save("a.csv", truth)
        self.assertIn("Identical", dcreco("compare", first, self.save("b.csv", truth), "--exact").stdout)
        shorter = self.save("c.csv", rows(truth, slice(39)))
        self.assertIn("40 tracks and the second 39", dcreco("compare", first, shorter, "--exact", expect=1).stdout)
        truth["vz"][[9, 30]] += 1e-5
        done = dcreco("compare", first, self.save("d.csv", truth), "--exact", "--json", expect=1)
        self.assertIn("track 9 (event 3): vz is", json.loads(done.stdout)["first_difference"])


class ReferenceData(CliTest):
    def test_figures_agree_with_the_independent_scorer(self):
        for sample in ("yardstick/high", "gemc/dis"):
            files = [reference(f"events/{sample}.{kind}.csv") for kind in ("coatjava", "truth")]
            wanted = json.loads(subprocess.check_output([sys.executable, "-B", reference("tools/score.py"), *files]))
            report = json.loads(dcreco("compare", *files, "--json").stdout)
            for key, value in wanted.items():
                self.assertAlmostEqual(report[key], value, delta=0.0011, msg=f"{sample} {key}")

    def test_the_chamber_acceptance_picks_the_particles_that_left_hits(self):
        with open(reference("events/yardstick/clean.truth.csv")) as stream:
            header, *lines = stream
        findable = self.write("findable.csv", header + "".join(line for line in lines if line.rstrip().endswith(",1")))
        report = json.loads(dcreco("compare", findable, reference("events/yardstick/clean.hipo"), "--json").stdout)
        self.assertEqual((report["reference_file"]["content"], report["extra"]), ("MC::Particle", 0))
        self.assertGreater(report["efficiency_pct"], 99)
        self.assertGreater(report["findable"], 0.98 * report["tracks"])

    def test_official_banks(self):
        cooked = reference("events/gemc/dis.hipo")
        report = json.loads(dcreco("compare", cooked, cooked, "--tracks", "rec", "--reference", "tb", "--json").stdout)
        self.assertEqual((report["extra"], report["dp_pct"]), (0, 0))
        self.assertGreater(report["matched"], 20)
        report = json.loads(dcreco("compare", cooked, cooked, "--tracks", "hb", "--json").stdout)
        self.assertGreater(report["efficiency_pct"], 50)

    def test_a_dst_gives_its_particles_and_damage_is_reported(self):
        dst = reference("events/beam/run5339_dst.hipo")
        report = json.loads(dcreco("compare", dst, dst, "--json").stdout)
        self.assertEqual((report["track_file"]["content"], report["efficiency_pct"]), ("REC::Particle", 100))
        whole = reference("events/yardstick/clean.hipo")
        cut = self.write("cut.hipo", whole.read_bytes()[:-300000])
        done = dcreco("compare", whole, cut, "--tracks", "mc", expect=3)
        self.assertIn("Damaged stretches in the reference", done.stdout)
        self.assertIn("'dcreco run' makes tracks", dcreco("compare", whole, whole, expect=1).stderr)


if __name__ == "__main__":
    main()
