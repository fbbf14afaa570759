"""Simulate, reconstruct and score, for the tests of constants and calibration."""

import json

import h5py
import numpy as np
from harness import dcreco


class Sample:
    """Simulated events. The seed is fixed, so two samples have nearly the same particles."""

    def __init__(self, folder, name, events, *options):
        self.hits, self.truth, self.tracks = (folder / f"{name}.{suffix}" for suffix in ("hipo", "csv", "h5"))
        dcreco("simulate", "-o", self.hits, "--truth", self.truth, "-n", events, "--seed", 5, *options)

    def score(self, *options):
        """The figures of `compare`, with the median chi2 for each degree of freedom and the mean hits of a track."""
        dcreco("run", self.hits, "-o", self.tracks, "--force", *options)
        figures = json.loads(dcreco("compare", self.tracks, self.truth, "--json").stdout)
        chi2, ndf, hits = (self.column(f"tracks/{name}") for name in ("chi2", "ndf", "n_hits"))
        if len(hits):
            figures.update(chi2=np.median(chi2 / ndf), hits=hits.mean())
        return figures

    def column(self, name):
        with h5py.File(self.tracks) as file:
            return file[name][()]
