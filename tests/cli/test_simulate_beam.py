"""dcreco simulate as a stand-in for beam data: the clumps of its background, and the banks that a decoder writes."""

import hashlib
import json

import h5py
import numpy as np
from harness import CliTest, dcreco, main, reference
from hipo_files import HipoFile
from test_simulate import fired, read_csv


def clump_sizes(image):
    """The sizes of the groups of touching cells in each superlayer of a sector. Odd layers are shifted by half a cell."""
    left = set(zip(*(indices.tolist() for indices in np.nonzero(image))))
    while left:
        waiting, size = [left.pop()], 0
        while waiting:
            layer, wire = waiting.pop()
            size += 1
            shifted = wire + (-1 if layer % 2 else 1)
            near = {(layer, wire - 1), (layer, wire + 1)}
            near |= {(k, w) for k in (layer - 1, layer + 1) for w in (wire, shifted) if k // 6 == layer // 6}
            waiting += near & left
            left -= near
        yield size


def statistics(images):
    """`images` is indexed by sector, layer and wire."""
    counts = images.sum((1, 2))
    sizes = np.array([size for image in images for size in clump_sizes(image)])
    return {
        "hits per sector": [counts.mean(), counts.std()],
        "occupancy by region": images.reshape(len(images), 3, -1).mean((0, 2)),
        "share by wire": images.reshape(-1, 7, 16).sum((0, 2)) / images.sum(),
        "share by clump size": np.bincount(np.digitize(sizes, [2, 4, 8, 16, 32]), sizes) / sizes.sum(),
    }


class Background(CliTest):
    def images(self, level, count):
        path = self.folder / "noise.hipo"
        dcreco("simulate", "-f", "-o", path, "-n", count, "--particle", "e-", "--count", 0, "--background", level)
        return fired(path, count).reshape(-1, 36, 112)

    def test_the_beam_levels_look_like_the_wire_images(self):
        rows = read_csv(reference("events/beam/wire_images.csv"))
        noise = rows[rows["track"] == 0]
        real = np.zeros((32, 36, 112), bool)
        real[tuple(noise[name].astype(int) - 1 for name in ("event", "layer", "component"))] = True
        wanted = statistics(real)
        for name, values in statistics(self.images("beam", 120)).items():
            np.testing.assert_allclose(values, wanted[name], rtol=0.2, err_msg=name)
        busiest = np.sort(real.sum((1, 2)))[-5:].mean()
        self.assertAlmostEqual(self.images("beam-worst", 20).sum((1, 2)).mean() / busiest, 1, delta=0.1)

    def test_beam_has_large_clumps_and_a_factor_scales_it(self):
        beam, even = (statistics(self.images(level, 30)) for level in ("beam", "nominal"))
        self.assertGreater(beam["share by clump size"][4:].sum(), 0.2)
        self.assertLess(even["share by clump size"][4:].sum(), 0.05)
        self.assertAlmostEqual(self.images("beam:0.5", 30).sum((1, 2)).mean(), 73, delta=12)

    def test_the_even_levels_are_those_of_release_1_0_0(self):
        self.images("high", 20)
        digest = hashlib.sha256(b"".join(HipoFile(self.folder / "noise.hipo").events)).hexdigest()
        self.assertEqual(digest[:16], "7466c7705b9ca863")


class Decoder(CliTest):
    def constants(self):
        """A raster of 10 microns per count, and one board for each 16 wires of a superlayer."""
        wires = np.ndindex(6, 36, 112)
        tables = {
            "calibration/raster/adc_to_position": ["0 0 1 -2 0.001", "0 0 2 2.1 -0.001"],
            "daq/tt/dc": [
                f"{41 + 3 * s + k // 12} {3 + k // 6 % 2 * 7 + w // 16} {k % 6 * 16 + w % 16} {s + 1} {k + 1} {w + 1} 2"
                for s, k, w in wires
            ],
        }
        for name, lines in tables.items():
            (self.folder / "constants" / name).parent.mkdir(parents=True, exist_ok=True)
            self.write(f"constants/{name}.txt", "\n".join(lines) + "\n")
        return "--constants", self.folder / "constants", "--board-jitter", "on"

    def test_a_decoded_file_holds_the_same_hits_and_is_followed_by_run_compare_and_show(self):
        plain, decoded, truth, tracks = (self.folder / name for name in ("a.hipo", "b.hipo", "truth.csv", "b.h5"))
        conditions, common = self.constants(), ("-n", 60, "--raster", 0.9, "--raster-adc", "--beam-size", 0)
        dcreco("simulate", "-o", plain, *common, *conditions[:2])
        decoder = "--dc-tot", "--scaler-events", 25, "--unsynchronised", 0.1
        dcreco("simulate", "-o", decoded, "--truth", truth, *common, *conditions, *decoder)
        before, after, particles = HipoFile(plain), HipoFile(decoded), read_csv(truth)
        self.assertEqual([after.rows(i, "RUN::config")[0]["event"] for i in (60, 61)], [25, 50])

        unsynchronised, jitters = set(), set()
        for index in range(60):
            self.assertEqual(after.rows(index, "DC::tdc") + after.rows(index, "RASTER::position"), [])
            x, y = (row["ped"] for row in after.rows(index, "RASTER::adc"))
            own = particles[particles["event"] == index + 1]
            np.testing.assert_allclose([own["vx"][0], own["vy"][0]], [-2 + 0.001 * x, 2.1 - 0.001 * y], atol=2e-5)
            trigger = after.rows(index, "RUN::config")[0]["timestamp"]
            if trigger == -1:
                unsynchronised.add(index)
                self.assertFalse(own["findable"].any())
                continue
            stamps = {(row["crate"], row["slot"]): row["timestamp"] for row in after.rows(index, "DC::jitter")}
            for old, new in zip(before.rows(index, "DC::tdc"), after.rows(index, "DC::tot")):
                s, k, w = new["sector"] - 1, new["layer"] - 1, new["component"] - 1
                jitter = 4 * (trigger - (2 * stamps[41 + 3 * s + k // 12, 3 + k // 6 % 2 * 7 + w // 16] - 4))
                self.assertEqual(new["TDC"] - old["TDC"], jitter)
                jitters.add(jitter)
        self.assertEqual(jitters, set(range(-16, 24, 4)))
        self.assertTrue(1 < len(unsynchronised) < 14)

        dcreco("run", decoded, "-o", tracks, *conditions)
        report = json.loads(dcreco("compare", tracks, decoded, "--json").stdout)
        self.assertEqual((report["events"]["common"], report["one_sided_events"]), (60 - len(unsynchronised), 0))
        self.assertEqual(report["reference_file"]["repeated_events"], 0)
        self.assertIn("with hits", report["acceptance"])
        self.assertGreater(report["efficiency_pct"], 97)

        picture = "-f", "-o", self.folder / "event.svg", *conditions
        with h5py.File(tracks) as file:
            entry, chi2 = file["tracks/entry"][0], f"{file['tracks/chi2'][0]:.1f} / {file['tracks/ndf'][0]}"
        self.assertNotIn("warning", dcreco("show", decoded, "--entry", entry, *picture).stderr)
        self.assertIn(chi2, (self.folder / "event.svg").read_text(encoding="utf-8"))
        self.assertIn("unsynchronised", dcreco("show", decoded, "--entry", min(unsynchronised), *picture, expect=1).stderr)
        self.assertIn("scaler", dcreco("show", decoded, "--entry", 60, *picture, expect=1).stderr)


if __name__ == "__main__":
    main()
