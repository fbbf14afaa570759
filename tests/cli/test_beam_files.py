"""dcreco run and info on what a decoder writes, and the warnings that name why tracks are missing."""

import gzip
import re
import struct

import numpy as np
from harness import dcreco, main, reference
from hipo_files import CONFIG, TDC, bank, event, hipo_file
from outputs import OutputTest, column

TOT = "{DC::tot/20600/14}{sector/B,layer/B,component/S,order/B,TDC/I,ToT/S}"
RASTER = "{RASTER::adc/22200/11}{sector/B,layer/B,component/S,order/B,ADC/I,time/F,ped/S}"
SCALERS = "{RUN::scaler/10000/14}{fcupgated/F}"
COUNT = 30
NOT_PHYSICS, NO_CANDIDATES, ALL_REJECTED, UNSYNCHRONISED = 1, 4, 8, 512


def config(index, run=11, timestamp=0):
    return bank(CONFIG, [(run, index + 1, timestamp, -1, -1)])


class BeamFileTest(OutputTest):
    def hipo(self, events, schemas=(CONFIG, TDC, TOT, RASTER, SCALERS)):
        return self.write("in.hipo", hipo_file([events], schemas))

    def with_hits(self, change):
        """The sample's first events, each with the hits that `change` makes of its own."""
        return self.hipo([event(config(i), bank(TDC, change(self.hits[i]))) for i in range(COUNT)])

    def tot(self, index):
        return bank(TOT, [(*hit, 50) for hit in self.hits[index]])

    def assertWarns(self, path, *patterns, options=(), expect=0):
        """The run gives one warning for each pattern, and no other."""
        out = self.reconstruct("out.h5", path, "-f", *options, expect=expect)
        warnings = re.findall(r"warning: (.*)", self.said)
        self.assertEqual(len(warnings), len(patterns), self.said)
        for warning, pattern in zip(warnings, patterns):
            self.assertRegex(warning, pattern)
        return out


class DecodedFiles(BeamFileTest):
    def test_tot_gives_the_tracks_of_tdc(self):
        expected = column(self.reconstruct("tdc.h5", self.sample, "-n", COUNT), "tracks/pz")
        path = self.hipo([event(config(i), bank(TDC, []), self.tot(i)) for i in range(COUNT)])
        self.assertGreater(len(expected), COUNT)
        self.assertEqual(column(self.assertWarns(path), "tracks/pz"), expected)
        self.assertRegex(dcreco("info", path).stdout, rf"from DC::tot +{COUNT} ")

    def test_scalers_and_unsynchronised_events_are_flagged(self):
        scaler = event(config(0), bank(SCALERS, [(1.0,)]), tag=1)
        path = self.hipo([self.event(0), scaler, event(config(1, timestamp=-1), self.tot(1)), self.event(2)])
        out = self.assertWarns(path, "^1 unsynchronised event got no tracks")
        self.assertEqual(column(out, "events/status")[1:3], [NOT_PHYSICS, UNSYNCHRONISED])
        self.assertEqual(set(column(out, "tracks/entry")), {0, 3})
        self.assertRegex(dcreco("info", path).stdout, r"not physics +1 .*\n +unsynchronised +1 ")

    def test_only_a_moving_raster_without_a_table_gets_a_warning(self):
        def with_raster(step):
            rows = lambda i: [(0, 0, 1, 0, 0, 0, 2000 + step * (i % 5)), (0, 0, 2, 0, 0, 0, 2000)]
            return self.hipo([event(config(i), self.tot(i), bank(RASTER, rows(i))) for i in range(10)])

        self.assertWarns(with_raster(2))
        moving = with_raster(100)
        self.assertWarns(moving, "raster moves .* 141 counts in x and 0 in y.*/calibration/raster/adc_to_position")
        self.assertIn("x from 2000 to 2400", dcreco("info", moving).stdout)
        (self.folder / "tables").mkdir()
        self.write("tables/adc_to_position.txt", "0 0 1 -0.2 0.0001\n0 0 2 -0.2 0.0001\n")
        self.assertWarns(moving, options=("--constants", self.folder / "tables"))

    def test_run_0_is_named_and_can_be_replaced(self):
        path = self.hipo([self.event(i, run=0) for i in range(5)])
        self.assertWarns(path, "in.hipo: 5 events with DC hits had run 0.*--run N")
        self.assertIn("5 with DC hits but no run number", self.said)
        self.assertNotIn("scalers", self.said)
        self.assertRegex(dcreco("info", path).stdout, "run 0 +5 .*--run N")
        tables = ("-o", self.folder / "tables")
        for command in ("monitor",), ("calibrate", *tables), ("align", "--target", 0, *tables):
            said = dcreco(*command, path, expect=1).stderr
            self.assertRegex(said, "(?s)--run N.*none of those with hits has a run number\n$")
        out, expected = self.assertWarns(path, options=("--run", 11)), self.reconstruct("11.h5", self.sample, "-n", 5)
        for name in "tracks/run", "tracks/pz":
            self.assertEqual(column(out, name), column(expected, name))

    def test_a_csv_without_times_needs_the_hit_based_option(self):
        lines = [f"{i},{s},{layer},{wire}\n" for i in range(COUNT) for s, layer, wire, _, _ in self.hits[i]]
        path = self.write("hits.csv", "event,sector,layer,component\n" + "".join(lines))
        scales = ("--torus", -1, "--solenoid", -1)
        self.reconstruct("out.h5", path, *scales, expect=1)
        self.assertRegex(self.said, "hits.csv.*no column 'TDC'.*--hit-based-only")
        count = len(column(self.assertWarns(path, options=(*scales, "--hit-based-only")), "hb_tracks/px"))
        self.assertGreater(count, COUNT)
        self.assertRegex(self.said, f"Tracks: +{count} hit-based")
        out = self.folder / "out.h5"
        for tracks, status in zip(column(out, "events/n_hb_tracks"), column(out, "events/status")):
            self.assertEqual(tracks == 0, bool(status & (NO_CANDIDATES | ALL_REJECTED)))


class Causes(BeamFileTest):
    def test_banks_that_the_dictionary_lacks(self):
        self.assertWarns(self.hipo([event(config(0))], [CONFIG]), "dictionary has neither DC::tot nor DC::tdc")
        self.assertWarns(self.hipo([event(config(0))]), "no event has rows in DC::tot or DC::tdc")
        self.assertWarns(self.hipo([event(self.tot(0))]), "1 event with DC hits had no bank RUN::config")
        for one, schemas, name in (
            (self.event(0), [CONFIG], "DC::tdc"),
            (self.event(0), [TDC], "RUN::config"),
            (event(config(0), self.tot(0)), [CONFIG, TDC], r"a bank of the drift chambers \(group 20600, item 14\)"),
        ):
            cause = f"holds {name}.* missing from the file's dictionary"
            self.assertWarns(self.hipo([one], schemas), cause, "1 event known to be lost", expect=3)

    def test_read_out_banks_that_the_dictionary_lacks(self):
        raster = bank(RASTER, [(0, 0, component, 0, 0, 0, 2000) for component in (1, 2)])
        jitter = bank("{DC::jitter/20600/13}{crate/B,slot/B,timestamp/L}", [(41, 4, 2)])
        events = [event(config(0), bank(TDC, self.hits[0]), extra) for extra in (raster, jitter, b"")]
        path = self.hipo(events, [CONFIG, TDC])
        self.assertWarns(path, "2 events had a raster bank or DC::jitter that is missing from the file's dictionary")
        self.assertRegex(dcreco("info", path).stdout, "unreadable banks +2 events")

    def test_dead_layers(self):
        path = self.with_hits(lambda hits: [hit for hit in hits if hit[1] not in (13, 14, 15, 16, 25, 26, 27, 28)])
        self.assertWarns(path, "hardly any tracks.* layers 13, 14, 15, 16, 25, 26, 27, 28\\. .*wire_status")

    def test_times_outside_the_cuts(self):
        path = self.with_hits(lambda hits: [(*hit[:4], hit[4] + 50000) for hit in hits])
        (self.folder / "tables").mkdir()
        self.write("tables/tdc_cuts.txt", "".join(f"0 {r} {wire} 0 2000\n" for r in (1, 2, 3) for wire in range(1, 113)))
        cause = "hardly any tracks.*100 % of the hits are outside the timing cuts"
        self.assertWarns(path, cause, options=("--constants", self.folder / "tables"))

    def test_background_alone(self):
        random = np.random.default_rng(1)
        path = self.with_hits(lambda _: random.integers((1, 1, 1, 0, 150), (7, 37, 113, 1, 300), (200, 5)).tolist())
        self.assertWarns(path, "hardly any tracks.*do not line up")

    def test_a_target_in_the_wrong_place(self):
        self.assertWarns(self.sample, r"start near z = -?\d cm.*--target", options=("-n", COUNT, "--target", -40))

    def test_a_second_target_upstream(self):
        paths = [self.folder / "near.hipo", self.folder / "far.hipo"]
        for path, count, z in zip(paths, (50, 25), (-3, -60)):
            dcreco("simulate", "-o", path, "-n", count, f"--vz={z}")
        self.reconstruct("out.h5", *paths)
        self.assertRegex(self.said, r"[23]\d % of the tracks start near z = -(59|60|61) cm")

    def test_a_second_pass_without_the_event_builder(self):
        options = ("-n", 3, "--start-time", "bank", "--particles", "bank")
        self.assertWarns(self.sample, "no event has a start time in RECHB::Event", "RECHB::Track", options=options)

    def test_evio_in_either_byte_order(self):
        for order in "<>":
            header = struct.pack(f"{order}8I", 100, 1, 8, 1, 0, 4, 0, 0xC0DA0100) + bytes(368)
            for content in header, gzip.compress(header):
                self.reconstruct("out.h5", self.write("raw.00000", content), expect=1)
                self.assertRegex(self.said, "raw.00000: is an EVIO file.*decode it")


class ReferenceCases(BeamFileTest):
    def test_dc_tot(self):
        self.assertEqual(len(column(self.assertWarns(reference("cases/dc_tot.hipo")), "tracks/px")), 50)

    def test_warnings(self):
        self.assertWarns(reference("cases/run_zero.hipo"), "10 events with DC hits had run 0")
        self.assertWarns(reference("cases/raster_adc.hipo"), "raster moves")
        self.assertWarns(reference("cases/dead_layers.hipo"), "layers 13, 14, 15, 25, 27, 29")
        self.assertIn("EVIO", dcreco("info", reference("cases/version4.evio"), expect=1).stderr)


if __name__ == "__main__":
    main()
