"""Writes small valid inputs for the fuzzers to start from: seeds.py FOLDER."""

import gzip
import struct
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
import hipo_files as hipo  # noqa: E402


def hipo_seeds():
    raster = "{RASTER::position/22200/21}{x/F,y/F}"
    start = "{RECHB::Event/300/10}{category/L,startTime/F}"
    array = "{other/1/1}{a/F#3,b/D}"
    wide = "{DC::tdc/20600/12}{TDC/L,component/I,layer/S,sector/D}"
    extras = hipo.bank(raster, [(0.1, 0.2)]), hipo.bank(start, [(0, 124)]), hipo.node(1, 1, 11, bytes(20))
    events = [hipo.hits_event(n, [(1, 2, 3, 0, 100), (6, 36, 112, 40, 7), (7, 1, 1, 0, 0)], *extras) for n in range(4)]
    for compression in hipo.NONE, hipo.LZ4, hipo.GZIP:
        for trailer in True, False:
            groups = [events[:2], events[2:], [hipo.event(tag=1)]]
            data = hipo.hipo_file(groups, (hipo.CONFIG, hipo.TDC, raster, start, array), compression, trailer)
            yield data
            yield data[:-200]
    wide_event = hipo.event(hipo.bank(hipo.CONFIG, [(11, 1, 0, 1, 1)]), hipo.bank(wide, [(100, 3, 2, 1)]))
    yield hipo.hipo_file([[wide_event]], (hipo.CONFIG, wide), hipo.NONE)


def map_seeds():
    for cartesian, phi_max, n_phi in (1, 30, 2), (1, 360, 3), (0, 360, 1):
        axes = struct.pack(">ffiffiffi", 0, phi_max, n_phi, 0, 500, 2, 100, 600, 2)
        yield struct.pack(">6i", 0xCED, 0, cartesian, 0, 0, 0) + axes + bytes(20) + struct.pack(">f", 1.5) * 12 * n_phi


def as_saved(*texts):
    for text in texts:
        yield text.encode()
        yield text.replace("\n", "\r\n").encode("utf-8-sig")
        yield text.encode("utf-16")
        yield gzip.compress(text.encode(), mtime=0)


def csv_seeds():
    return as_saved(
        "event,sector,layer,component,TDC\n1,1,1,63,105\n1,1,2,64,28\n2,7,1,1,0\n",
        'Hits\n\n"Run";"Event";TDC;order;sector;layer;component;timestamp;p\n5;1;12,0;40;1;2;3;99;\u22121,5e3\n;;;\n',
        "# event sector layer component TDC p\n1.0e+00 1 1 1 1 2.5D-1\n# a comment\n",
    )


def lund_seeds():
    event = "2 1 1 0 0 11 10.6 2212 1 1\n"
    event += "1 -1 1 11 0 0 0.5 0.1 2.5 2.55 0.0005 0 0 -3\n2 1 0 211 0 0 1 0 2 2 0.1 0 0 0\n"
    return as_saved(event * 2, "title\n" + event.replace(" ", ";").replace(".", ","))


def table_seeds():
    for table in range(32):
        for width in range(2, 48):
            yield bytes([table]) + b"# a table\n#& @\n" + b" 1" * width + b"\n2" + b"\t1" * (width - 1)
    yield b'\0Title;;\n#& @\n"1";1;0;0,1;#DIV/0!;0;0;0;0\n2,1,0,0,0,0,0,0,0,,\n'
    yield from (b"\0" + saved for saved in as_saved("1 1 0 0.1 0.2 -0.3 0 0 0.01 # no header\n"))


def yaml_seeds():
    services = "services:\n- {class: org.jlab.service.dc.DCHBClustering, name: DCCR}\n- {class: MagFieldsEngine, name: M}\n"
    for key in range(32):
        for value in '"ON"', "true", "-1.5", "06/03/2025-12:00:00", "NOISE1", "r1_cz:0.2,r3_x:0.1":
            sections = f"  global: &all\n    @: {value}\n  services:\n    DCCR:\n      <<: [*all]\n      variation: v\n"
            yield bytes([key]) + f"{services}configuration:\n{sections}".encode()
    yield from (b"\0" + saved for saved in as_saved("---\nconfiguration: {global: {variation: 'a'}} # caf\u00e9\n...\n"))


def settings_seeds():
    for cut in range(8):
        for text in "# a cut\n@ = 4\n", '"@";"0.5";;\r\n', "[fit]\n@: 1e1 cm\nother 2\n":
            yield bytes([cut]) + text.encode()
    yield from (b"\0" + saved for saved in as_saved("[cluster]\nmin_layers = 4\n"))


def main(folder):
    for name, seeds in list(globals().items()):
        if name.endswith("_seeds"):
            corpus = Path(folder) / name.removesuffix("_seeds")
            corpus.mkdir(parents=True, exist_ok=True)
            for number, seed in enumerate(seeds()):
                (corpus / f"seed{number}").write_bytes(seed)


if __name__ == "__main__":
    main(sys.argv[1])
