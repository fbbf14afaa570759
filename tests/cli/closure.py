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

    def momentum_biases(self, above):
        """For each charge, the median of reconstructed over true momentum, minus 1, in percent, in the last score."""
        truth = np.genfromtxt(self.truth, delimiter=",", names=True)
        true_p = np.sqrt(truth["px"] ** 2 + truth["py"] ** 2 + truth["pz"] ** 2)
        event, charge, *momentum = (self.column(f"tracks/{name}") for name in ("event", "q", "px", "py", "pz"))
        momentum = np.stack(momentum, axis=1)
        errors = {-1: [], 1: []}
        for particle, p in zip(truth[true_p > above], true_p[true_p > above]):
            found = momentum[(event == particle["event"]) & (charge == particle["q"])]
            near = np.linalg.norm(found - [particle["px"], particle["py"], particle["pz"]], axis=1) < 0.1 * p
            errors[particle["q"]].extend(100 * (np.linalg.norm(found[near], axis=1) / p - 1))
        return {sign: round(float(np.median(values)), 3) for sign, values in errors.items()}
