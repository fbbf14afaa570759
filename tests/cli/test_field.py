"""dcreco field, checked against the bytes of the maps that it writes."""

import io

import numpy as np
from harness import CliTest, dcreco, main, reference


def table(*arguments):
    return np.atleast_1d(np.genfromtxt(io.StringIO(dcreco("field", *arguments).stdout), delimiter=",", names=True))


def vectors(rows):
    return np.column_stack([rows["bx"], rows["by"], rows["bz"]])


def nodes(path):
    """In tesla, indexed by phi, rho and z."""
    shape = np.fromfile(path, ">i4", 20)[[8, 11, 14]]
    return np.fromfile(path, ">f4", offset=80).reshape(*shape, 3) / 10


def point(phi, rho, z):
    return f"{rho * np.cos(np.radians(phi))},{rho * np.sin(np.radians(phi))},{z}"


class Field(CliTest):
    def export(self, name, *arguments):
        dcreco("field", "export", *arguments, "-o", self.folder / name)
        return self.folder / name

    def test_signs_scales_and_shift(self):
        rows = table("at", "0,0,0", "-190,0,340", "190,0,340")
        np.testing.assert_allclose(vectors(rows), [[0, 0, 5], [0, -0.4501, 0], [0, 0.4501, 0]], atol=5e-4)
        moved = table("at", "0,0,57", "--solenoid", -0.5, "--solenoid-z", -3)
        np.testing.assert_allclose(vectors(moved), -0.5 * vectors(table("at", "0,0,60")), rtol=1e-6)

    def test_the_torus_agrees_with_nodes_of_the_real_map(self):
        real = np.loadtxt(reference("field/torus_midplane_points.txt"))
        rows = table("at", *(point(*row[:3]) for row in real), "--solenoid", 0)
        np.testing.assert_allclose(rows["by"], real[:, 4] / 10, rtol=1e-4)

    def test_points_from_a_table(self):
        path = self.write("points.csv", "Z;x;y\r\n340;190;5\r\n")
        self.assertEqual(dcreco("field", "at", "--points", path).stdout, dcreco("field", "at", "190,5,340").stdout)
        path = self.write("bad.csv", "x,y,z\n1,2,3\n1,two,3\n")
        self.assertIn("line 3", dcreco("field", "at", "--points", path, expect=1).stderr)

    def test_the_integral_is_the_sum_over_the_ray(self):
        ray = np.array([np.sin(0.3) * np.cos(0.2), np.sin(0.3) * np.sin(0.2), np.cos(0.3)])
        field = vectors(table("at", *(",".join(map(str, ray * path)) for path in np.arange(1, 800, 2))))
        angles = "--theta", np.degrees(0.3), "--phi", np.degrees(0.2)
        straight = table("integral", *angles)
        np.testing.assert_allclose(straight["total"], np.linalg.norm(np.cross(field, ray), axis=1).sum() / 50, 1e-3)
        inwards, outwards = (table("integral", *angles, "--momentum", p, "--solenoid", 0)["torus"] for p in (2, -2))
        self.assertTrue(inwards > straight["torus"] > outwards)
        self.assertEqual(list(table("integral", "--theta", "10:10.3:0.1")["theta"]), [10, 10.1, 10.2, 10.3])

    def test_exported_maps_hold_the_built_in_field(self):
        maps = {kind: self.export(kind, kind, "--grid", "coarse") for kind in ("symmetric", "full", "solenoid")}
        at = point(10, 150, 400), point(230, 100, 350), point(300, 20, 40)
        expected = vectors(table("at", *at))
        np.testing.assert_allclose(nodes(maps["symmetric"])[2, 15, 30], expected[0], atol=2e-5)
        np.testing.assert_allclose(nodes(maps["full"])[46, 10, 25], expected[1], atol=2e-5)
        for torus in "symmetric", "full":
            found = table("at", *at, "--torus-map", maps[torus], "--solenoid-map", maps["solenoid"])
            np.testing.assert_allclose(vectors(found), expected, atol=2e-5)
        header = dcreco("field", "header", maps["full"]).stdout
        self.assertRegex(header, r"full torus\n +phi +0 to 360 degrees, 73 nodes, step 5\n")
        strongest = float(header.split("strongest")[1].split()[0])
        self.assertAlmostEqual(strongest, np.linalg.norm(nodes(maps["full"]), axis=3).max(), delta=1e-4)

    def test_unequal_coils_and_sectors(self):
        grid = "full", "--phi-step", 15, "--rho-step", 50, "--z-step", 50
        equal = nodes(self.export("equal", *grid))
        sectors = nodes(self.export("sectors", *grid, "--sector-scales", "1,2,1,1,1,0.5"))
        for plane, scale in {0: 1, 1: 1, 2: 1.5, 3: 2, 5: 2, 7: 1, 20: 0.5, 22: 0.75, 23: 1, 24: 1}.items():
            np.testing.assert_allclose(sectors[plane], scale * equal[plane], atol=1e-5)
        second = nodes(self.export("second", *grid, "--coil-scales", "0,1,0,0,0,0"))
        others = nodes(self.export("others", *grid, "--coil-scales", "1,0,1,1,1,1"))
        np.testing.assert_allclose(second + others, equal, atol=1e-5)
        self.assertEqual(np.linalg.norm(second[:, 3, 5], axis=1).argmax(), 90 // 15)

    def test_refusals(self):
        out = self.folder / "out.dat"
        for arguments, cause in [
            ((), "name an action"),
            (("at",), "give a point"),
            (("at", "1,2"), "not a point"),
            (("integral", "--theta", "40:5:1"), "rising"),
            (("integral", "--momentum", 0), "at least"),
            (("export", "torus", "-o", out), "not a kind"),
            (("export", "full"), "-o"),
            (("export", "full", "-o", out, "--phi-step", 7), "does not divide"),
            (("export", "full", "-o", out, "--rho-step", 0.01), "limit"),
            (("export", "full", "-o", out, "--coil-scales", "1,1"), "six numbers"),
            (("export", "symmetric", "-o", out, "--coil-scales", "1,1,1,1,1,2"), "only a full map"),
        ]:
            self.assertIn(cause, dcreco("field", *arguments, expect=2).stderr)
        self.assertEqual(list(self.folder.iterdir()), [])
        kept = self.write("kept.dat", "older")
        self.assertIn("--force", dcreco("field", "export", "solenoid", "-o", kept, expect=1).stderr)
        self.assertIn("not a field map", dcreco("field", "header", kept, expect=1).stderr)
        self.assertEqual(kept.read_text(), "older")


if __name__ == "__main__":
    main()
