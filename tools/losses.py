#!/usr/bin/python3
"""Says which engine lost each missed particle and made each fake, for whoever tunes the cuts.

    dcreco simulate -o sim.hipo -n 5000 --background high --truth truth.csv --hit-truth hits.csv
    dcreco run sim.hipo -o sim.h5 --detail
    tools/losses.py sim.h5 truth.csv hits.csv

A track matches a particle of its charge within 10 % in p, 1 degree in theta and 5 degrees in phi, one to one.
"""

import argparse
import json
from collections import Counter, defaultdict
from dataclasses import dataclass

import h5py
import numpy as np

Table = np.ndarray  # structured, with a field for each column

HIT_UNCLUSTERED = 2  # a lower status is a rejected or a pruned hit
FATES = ["fit: found, but measured too badly to match", "hit-based fit", "ranking: better candidates had its segments",
         "time-based fit", "overlap removal"]
FURTHEST_FIRST = [0, 4, 3, 2, 1]
SEGMENT_LAYERS = 4
TRACK_SUPERLAYERS = 5


@dataclass
class Event:
    particles: Table
    owners: dict[int, int]  # from a hit's id to its particle's number, counted from 1
    tracks: Table
    hits: Table
    clusters: Table
    crosses: Table
    candidates: Table


def by_event(table: Table) -> dict[int, Table]:
    ordered = table[np.argsort(table["event"], kind="stable")]
    numbers, starts = np.unique(ordered["event"], return_index=True)
    return defaultdict(lambda: table[:0], zip(numbers.astype(int).tolist(), np.split(ordered, starts[1:])))


def read_group(file: h5py.File, name: str) -> dict[int, Table]:
    if name not in file:
        raise SystemExit(f"{file.filename}: it has no /{name}; make it with dcreco run --detail")
    columns = {column: values[()] for column, values in file[name].items()}
    return by_event(np.rec.fromarrays(list(columns.values()), names=list(columns)).view(np.ndarray))


def read_csv(path: str) -> dict[int, Table]:
    return by_event(np.atleast_1d(np.genfromtxt(path, delimiter=",", names=True)))


def numbered(row: np.void, prefix: str) -> list[int]:
    """The values of the columns PREFIX1, PREFIX2 and so on."""
    return [int(row[name]) for name in row.dtype.names if name.startswith(prefix) and name[-1].isdigit()]


def polar(row: np.void) -> np.ndarray:
    transverse = np.hypot(row["px"], row["py"])
    return np.array([np.log(np.hypot(transverse, row["pz"])), np.arctan2(transverse, row["pz"]),
                     np.arctan2(row["py"], row["px"])])


def match(event: Event) -> dict[int, int]:
    """From a particle's number to its track's id."""
    pairs = []
    for number, particle in enumerate(event.particles, 1):
        for track in event.tracks[event.tracks["q"] == particle["q"]]:
            off = (polar(track) - polar(particle) + np.pi) % (2 * np.pi) - np.pi
            reach = np.abs(off) / [0.1, np.radians(1), np.radians(5)]
            if reach.max() < 1:
                pairs.append((reach @ reach, number, int(track["id"])))
    matched: dict[int, int] = {}
    for _, number, track_id in sorted(pairs):
        if number not in matched and track_id not in matched.values():
            matched[number] = track_id
    return matched


def full_superlayers(hits: Table) -> int:
    layers = Counter((layer - 1) // 6 for layer in set(hits["layer"].tolist()))
    return sum(count >= SEGMENT_LAYERS for count in layers.values())


def why_missed(event: Event, number: int) -> str:
    own_ids = {hit for hit, owner in event.owners.items() if owner == number}
    own = event.hits[np.isin(event.hits["id"], list(own_ids))]
    if full_superlayers(own) < TRACK_SUPERLAYERS:
        return "detector: earlier hits hid its own"
    if full_superlayers(own[own["status"] >= HIT_UNCLUSTERED]) < TRACK_SUPERLAYERS:
        return "pruning"
    clusters = {int(row["id"]): int(row["superlayer"]) for row in event.clusters
                if len(own_ids.intersection(numbered(row, "hit"))) >= SEGMENT_LAYERS - 1}
    if len(set(clusters.values())) < TRACK_SUPERLAYERS:
        return "clustering"
    fates = {int(row["fate"]) for row in event.candidates
             if len(clusters.keys() & numbered(row, "cluster")) >= TRACK_SUPERLAYERS}
    if fates:
        return FATES[min(fates, key=FURTHEST_FIRST.index)]
    regions = {int(row["region"]) for row in event.crosses
               if row["track"] == 0 and set(numbered(row, "cluster")) <= clusters.keys()}
    return "candidates" if len(regions) >= 2 else "crosses"


def why_fake(event: Event, track_id: int, matched: dict[int, int]) -> str:
    owners = Counter(event.owners.get(int(hit), 0) for hit in event.hits["id"][event.hits["track"] == track_id])
    (main, count), total = owners.most_common(1)[0], sum(owners.values())
    if main == 0:
        return "time-based fit: accepted background"
    if main in matched:
        return "overlap removal: a second track of one particle"
    if count < 0.75 * total:
        return "candidates: joined hits of different origins"
    return "fit: a real particle, measured too badly to match"


def attribute(tracks: str, truth: str, hit_truth: str) -> dict:
    particles, owners = read_csv(truth), read_csv(hit_truth)
    with h5py.File(tracks, "r") as file:
        tables = [read_group(file, name) for name in ("tracks", "hits", "clusters", "crosses", "candidates")]
    report: dict = {"findable": 0, "tracks": 0, "missed": defaultdict(list), "fakes": defaultdict(list)}
    for number in sorted({*particles, *tables[0]}):
        hit_owners = dict(zip(owners[number]["id"].astype(int).tolist(), owners[number]["particle"].astype(int).tolist()))
        event = Event(particles[number], hit_owners, *(table[number] for table in tables))
        matched = match(event)
        findable = (np.flatnonzero(event.particles["findable"]) + 1).tolist()
        report["findable"] += len(findable)
        report["tracks"] += len(event.tracks)
        for particle in set(findable) - matched.keys():
            report["missed"][why_missed(event, particle)].append(number)
        for track_id in set(event.tracks["id"].tolist()) - set(matched.values()):
            report["fakes"][why_fake(event, track_id, matched)].append(number)
    return report


def print_causes(title: str, causes: dict[str, list[int]], total: int) -> None:
    print(f"{title}: {sum(map(len, causes.values()))} of {total}")
    for cause, events in sorted(causes.items(), key=lambda item: -len(item[1])):
        examples = " ".join(map(str, events[:6]))
        print(f"  {len(events):6} {100 * len(events) / total:6.2f} %  {cause:<52} events {examples}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tracks", help="HDF5 from dcreco run --detail")
    parser.add_argument("truth", help="CSV from dcreco simulate --truth")
    parser.add_argument("hit_truth", help="CSV from dcreco simulate --hit-truth")
    parser.add_argument("--json", action="store_true", help="list every event under its cause, as JSON")
    options = parser.parse_args()
    try:
        report = attribute(options.tracks, options.truth, options.hit_truth)
    except (OSError, ValueError) as error:
        raise SystemExit(f"losses.py: {error}") from error
    if options.json:
        print(json.dumps(report))
    else:
        print_causes("Findable particles missed", report["missed"], report["findable"])
        print_causes("Fake tracks", report["fakes"], report["tracks"])


if __name__ == "__main__":
    main()
