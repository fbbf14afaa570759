"""HIPO in plain Python, apart from the program's reader and writer: for making inputs and checking outputs."""

import ctypes
import gzip
import re
import struct
from pathlib import Path

MAGIC = 0xC0DA0100
NONE, LZ4, GZIP = 0, 1, 3
FORMATS = dict(B="b", S="h", I="i", L="q", F="f", D="d")
CONFIG = "{RUN::config/10000/11}{run/I,event/I,timestamp/L,torus/F,solenoid/F}"
TDC = "{DC::tdc/20600/12}{sector/B,layer/B,component/S,order/B,TDC/I}"
INDEX = "{file::index/32111/1}{position/L,length/I,entries/I,userWordOne/L,userWordTwo/L}"
lz4 = ctypes.CDLL("liblz4.so.1")


def parse_schema(schema):
    """The name, the (group, item) and the (column, type) pairs."""
    name, group, item, columns = re.fullmatch(r"\{(.*)/(\d+)/(\d+)\}\{(.*)\}", schema).groups()
    return name, (int(group), int(item)), [tuple(column.split("/")) for column in columns.split(",")]


def node(group, item, kind, data):
    return struct.pack("<HBBI", group, item, kind, len(data)) + data


def bank(schema, rows):
    """Rows are tuples in the order of the schema's columns."""
    _, ids, columns = parse_schema(schema)
    cells = [struct.pack(f"<{len(rows)}{FORMATS[kind]}", *cells) for (_, kind), cells in zip(columns, zip(*rows))]
    return node(*ids, 11, b"".join(cells))


def event(*nodes, tag=0):
    body = b"".join(nodes)
    return b"EVNT" + struct.pack("<III", 16 + len(body), tag, 0) + body


def hits_event(number, hits, *more, run=11):
    """An event with RUN::config, DC::tdc rows (sector, layer, wire, order, TDC), and any further nodes."""
    return event(bank(CONFIG, [(run, number, 0, -1, -1)]), bank(TDC, hits), *more)


def compress(plain, compression):
    if compression == LZ4:
        room = ctypes.create_string_buffer(lz4.LZ4_compressBound(len(plain)))
        size = lz4.LZ4_compress_default(plain, room, len(plain), len(room))
        return room.raw[:size]
    return gzip.compress(plain, mtime=0) if compression == GZIP else plain


def record(events, compression=LZ4, number=0, tag=0):
    body = b"".join(events)
    stored = compress(struct.pack(f"<{len(events)}I", *map(len, events)) + body, compression)
    padding = -len(stored) % 4
    words = (len(stored) + padding) // 4
    header = (14 + words, number, 14, len(events), 4 * len(events), padding << 24 | 6, 0, MAGIC, len(body))
    compression_word = compression << 28 | (words if compression else 0)
    return struct.pack("<10I2q", *header, compression_word, tag, 0) + stored + bytes(padding)


def hipo_file(groups, schemas=(CONFIG, TDC), compression=LZ4, trailer=True):
    """The bytes of a file with one record for each list of events in `groups`."""
    dictionary = record([event(node(120, 2, 6, schema.encode())) for schema in schemas], compression)
    body, rows = dictionary, []
    for number, events in enumerate(groups, 1):
        data = record(events, compression, number)
        rows.append((56 + len(body), len(data), len(events), 0, 0))
        body += data
    trailer_position = 56 + len(body) if trailer else 0
    header = b"HIPO" + struct.pack("<7I2q2I", 1, 14, 0, 0, 6, len(dictionary), MAGIC, 0, trailer_position, 0, 0)
    return header + body + (record([event(bank(INDEX, rows))], compression, len(groups) + 1) if trailer else b"")


def record_spans(data):
    """The (start, end) of each record of a sound file: the dictionary, the data, and any trailer."""
    spans, start = [], 56
    while start < len(data):
        spans.append((start, start + 4 * struct.unpack_from("<I", data, start)[0]))
        start = spans[-1][1]
    return spans


def record_events(data):
    _, _, _, count, index_bytes, version, _, _, event_bytes, compression = struct.unpack_from("<10I", data)
    plain = data[56:]
    if compression >> 28:
        stored, room = plain[: len(plain) - (version >> 24 & 3)], ctypes.create_string_buffer(index_bytes + event_bytes)
        assert lz4.LZ4_decompress_safe(stored, room, len(stored), len(room)) == len(room)
        plain = room.raw
    start = index_bytes
    for size in struct.unpack_from(f"<{count}I", plain):
        yield plain[start : start + size]
        start += size


def event_nodes(data):
    """{(group, item): bytes}"""
    nodes, start = {}, 16
    while start < len(data):
        group, item, _, size = struct.unpack_from("<HBBI", data, start)
        assert (group, item) not in nodes
        nodes[group, item] = data[start + 8 : start + 8 + size]
        start += 8 + size
    return nodes


class HipoFile:
    """A sound LZ4 or uncompressed file: `schemas` by name, and `events` as bytes."""

    def __init__(self, path):
        data = Path(path).read_bytes()
        (trailer,) = struct.unpack_from("<q", data, 40)
        records = [list(record_events(data[start:end])) for start, end in record_spans(data) if start != trailer]
        texts = [event_nodes(entry).get((120, 2), b"").decode() for entry in records[0]]
        self.schemas = {parse_schema(text)[0]: text for text in texts if text}
        self.events = [one for events in records[1:] for one in events]

    def rows(self, index, name):
        """The rows of a bank of one event, as dictionaries."""
        _, ids, columns = parse_schema(self.schemas[name])
        data = event_nodes(self.events[index]).get(ids, b"")
        count = len(data) // struct.calcsize("<" + "".join(FORMATS[kind] for _, kind in columns))
        cells = struct.unpack("<" + "".join(f"{count}{FORMATS[kind]}" for _, kind in columns), data)
        return [dict(zip((column for column, _ in columns), cells[row::count])) for row in range(count)]
