"""Tables of constants for tests: as a folder of text dumps, or as a CCDB snapshot."""

import itertools
import sqlite3

ALIGNMENT = "/geometry/dc/alignment"
FEEDTHROUGHS = "/geometry/dc/feedthroughs"
BOW = "/geometry/dc/endplatesbow"
REGION = "/geometry/dc/region"
MINISTAGGER = "/geometry/dc/ministagger"
BEAM = "/geometry/beam/position"
SOLENOID = "/geometry/shifts/solenoid"
T0 = "/calibration/dc/time_corrections/T0Corrections"
T0_V2 = "/calibration/dc/v2/t0"
JITTER = "/calibration/dc/time_jitter"
CUTS = "/calibration/dc/time_corrections/tdctimingcuts"
TIME2DIST = "/calibration/dc/time_to_distance/time2dist"
T2D_PRESSURE = "/calibration/dc/v2/t2d_pressure"
REFERENCE_PRESSURE = "/calibration/dc/v2/ref_pressure"
PRESSURE = "/hall/weather/pressure"
RESOLUTION = "/calibration/dc/signal_generation/doca_resolution"
WIRE_STATUS = "/calibration/dc/tracking/wire_status"
RASTER = "/calibration/raster/adc_to_position"
BOARDS = "/daq/tt/dc"
CUTS_V2 = "/calibration/dc/v2/tdc_cuts"

DRIFT_NAMES = "v0 vmid tmax distbeta delta_bfield b1 b2 b3 b4 c1".split()
COLUMNS = {
    ALIGNMENT: "region sector component dx dy dz dtheta_x dtheta_y dtheta_z",
    FEEDTHROUGHS: "sector superlayer extension length rmin rmax",
    BOW: "sector region order coefficient",
    REGION: "region dist2tgt midgap thopen xdist",
    MINISTAGGER: "ministagger",
    BEAM: "sector layer component x_offset y_offset",
    SOLENOID: "sector layer component x y z",
    T0: "Sector Superlayer Slot Cable T0Correction T0Error",
    T0_V2: "sector superlayer slot cable t0correction t0error",
    JITTER: "sector layer component period phase cycles",
    CUTS: "sector region wire MinEdge MaxEdge LinearCoeff",
    TIME2DIST: "sector superlayer v0 c2 tmax distbeta delta_bfield_coefficient b1 b2 b3 b4 c1",
    T2D_PRESSURE: "sector superlayer component " + " ".join([f"{n}_a{i}" for n in DRIFT_NAMES for i in range(3)][:-1]),
    REFERENCE_PRESSURE: "sector layer component pressure",
    PRESSURE: "sector layer component value",
    RESOLUTION: "sector superlayer parameter1 parameter2 parameter3 parameter4 scale",
    WIRE_STATUS: "sector layer component status",
    RASTER: "sector layer component p0 p1",
    BOARDS: "crate slot chan sector layer component order",
    CUTS_V2: "sector region component min max",
}

# Close to the built-in values of each region, in the order of DRIFT_NAMES.
DRIFT = [
    (0.0038, 0.0042, 173, 0.07, 0.0, 0.4, -2, 10, -6.5, 0.69),
    (0.0051, 0.0030, 350, 0.09, 0.23, 0.4, -2, 10, -6.5, 0.62),
    (0.0033, 0.0016, 740, 0.08, 0.0, 0.4, -2, 10, -6.5, 0.68),
]

SCHEMA = """
CREATE TABLE directories (id INTEGER PRIMARY KEY, parentId, name, UNIQUE (parentId, name));
CREATE TABLE typeTables (id INTEGER PRIMARY KEY, directoryId, name, nRows DEFAULT 1, UNIQUE (directoryId, name));
CREATE TABLE columns (typeId, name, "order", UNIQUE (typeId, name));
CREATE TABLE variations (id INTEGER PRIMARY KEY, name, parentId);
CREATE TABLE runRanges (id INTEGER PRIMARY KEY, runMin, runMax);
CREATE TABLE constantSets (id INTEGER PRIMARY KEY, constantTypeId, vault);
CREATE TABLE assignments (id INTEGER PRIMARY KEY, variationId, runRangeId, constantSetId, created);
INSERT INTO variations VALUES (1, 'default', 0), (2, 'period', 1);
"""


def indices(*counts):
    """Every combination of indices that count from 1."""
    return itertools.product(*(range(1, count + 1) for count in counts))


def t0_rows(delay):
    """`delay` takes sector, superlayer, slot and cable."""
    return [(*cable, delay(*cable), 0) for cable in indices(6, 6, 7, 6)]


def drift_rows(slowness=1.0):
    """Rows of time2dist for a gas that is slower by this factor."""
    factors = (1 / slowness, 1 / slowness, slowness) + (1,) * 7
    return [(s, k, *(a * b for a, b in zip(DRIFT[(k - 1) // 2], factors))) for s, k in indices(6, 6)]


def pressure_rows():
    """Rows of t2d_pressure for a gas that is 1 % slower for each unit of pressure."""
    slopes = (-0.01, -0.01, 0.01) + (0,) * 7
    terms = [[term for a0, slope in zip(values, slopes) for term in (a0, a0 * slope, 0)][:-1] for values in DRIFT]
    return [(s, k, 0, *terms[(k - 1) // 2]) for s, k in indices(6, 6)]


def board_rows():
    """Rows of /daq/tt/dc: a crate for each chamber, and a board for 16 wires of each layer of a superlayer."""
    rows = []
    for sector, layer, wire in itertools.product(range(6), range(36), range(112)):
        crate, slot = 41 + 3 * sector + layer // 12, 3 + 7 * (layer // 6 % 2) + wire // 16
        rows.append((crate, slot, 16 * (layer % 6) + wire % 16, sector + 1, layer + 1, wire + 1, 2))
    return rows


def write_yaml(path, **keys):
    """A configuration of coatjava with these keys under `global`. Returns the path."""
    classes = {"MAGFIELDS": "clas.swimtools.MagFieldsEngine", "DCCR": "service.dc.DCHBClustering"}
    lines = ["services:", *(f"  - class: org.jlab.{classes[name]}\n    name: {name}" for name in classes)]
    lines += ["configuration:", "  global:", *(f'    {key}: "{value}"' for key, value in keys.items())]
    path.write_text("\n".join(lines) + "\n")
    return path


def write_folder(folder, tables):
    """`tables` maps a table's path to its rows. Returns the folder."""
    for path, rows in tables.items():
        file = folder / f"{path[1:]}.txt"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(f"#& {COLUMNS[path]}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows))
    return folder


class Snapshot:
    """A CCDB snapshot with the variations `default` and, under it, `period`."""

    def __init__(self, path):
        self.path = path
        self.database = sqlite3.connect(path, isolation_level=None)
        self.database.executescript("PRAGMA synchronous = OFF;" + SCHEMA)

    def _insert(self, table, *values):
        marks = ", ".join("?" * len(values))
        return self.database.execute(f"INSERT INTO {table} VALUES (NULL, {marks})", values).lastrowid

    def _child(self, table, parent_column, parent, name):
        self.database.execute(f"INSERT OR IGNORE INTO {table} ({parent_column}, name) VALUES (?, ?)", (parent, name))
        query = f"SELECT id FROM {table} WHERE {parent_column} = ? AND name = ?"
        return self.database.execute(query, (parent, name)).fetchone()[0]

    def add(self, path, rows, runs=(0, 2**31 - 1), variation=1, created="2020-01-01 00:00:00"):
        *folders, name = path[1:].split("/")
        parent = 0
        for folder in folders:
            parent = self._child("directories", "parentId", parent, folder)
        table = self._child("typeTables", "directoryId", parent, name)
        # In reverse, so that a reader has to honour `order`.
        for order, column in reversed(list(enumerate(COLUMNS[path].split()))):
            self.database.execute("INSERT OR IGNORE INTO columns VALUES (?, ?, ?)", (table, column, order))
        constants = self._insert("constantSets", table, "|".join(str(cell) for row in rows for cell in row))
        self._insert("assignments", variation, self._insert("runRanges", *runs), constants, created)
        return self
