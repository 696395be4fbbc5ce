"""Write lrdviz/estimators/fitting/calibration.json: block statistics on exact fGn. Takes a few minutes."""

import json
from pathlib import Path

import numpy as np

import lrdviz
from lrdviz.estimators import dfa, rs, wavelet
from lrdviz.estimators.fitting.inversion import HURST_GRID
from lrdviz.estimators.series import halvings, mean_square

TRACES, SIZE, SEGMENT, SEED = 384, 2**18, 2**14, 20_000
LAST_OCTAVE = 8  # self-similarity takes over from here
LAST_RS_OCTAVE = 15  # R/S nears its power law slowly
FIRST_OCTAVES = {"haar": 1, "wavelet": 1, "dfa": 2, "rs": 2}


def statistics(values):
    """Each statistic by octave, with the number of blocks that it averages."""
    scales = 2 ** np.arange(1, LAST_OCTAVE + 1)
    counts = values.size / scales
    haar = [mean_square(means[::2] - means[1::2]) / 4 for means in halvings(values, LAST_OCTAVE)]
    energy, details = wavelet.energies(values)
    return {
        "haar": (haar, counts),
        "wavelet": (energy[:LAST_OCTAVE], details[:LAST_OCTAVE]),
        "dfa": (dfa.squared_fluctuations(values, scales[1:]), counts[1:]),
        "rs": (rs.rescaled_ranges(values, scales[1:]), counts[1:]),
    }


def main():
    table = {
        name: {"first_octave": first, "log_mean": [], "covariance": []}
        for name, first in FIRST_OCTAVES.items()
    }
    for hurst in HURST_GRID:
        rng = np.random.default_rng(SEED)  # the same normals at each H keep the table smooth
        segments, long_ranges = [], []
        for _ in range(TRACES):
            trace = lrdviz.Circulant(hurst=hurst).sample(SIZE, rng)
            segments += [statistics(segment) for segment in trace.reshape(-1, SEGMENT)]
            long_ranges.append(rs.rescaled_ranges(trace, 2 ** np.arange(2, LAST_RS_OCTAVE + 1)))
        for name, entry in table.items():
            values, counts = np.array([segment[name][0] for segment in segments]), segments[0][name][1]
            covariance = np.cov((values / values.mean(axis=0)).T) * np.sqrt(np.outer(counts, counts))
            means = np.mean(long_ranges if name == "rs" else values, axis=0)
            entry["log_mean"].append(np.log(means).round(5).tolist())
            entry["covariance"].append(covariance.round(4).tolist())
        print(f"H = {hurst} done", flush=True)
    target = Path(lrdviz.__file__).parent / "estimators" / "fitting" / "calibration.json"
    target.write_text(json.dumps(table, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
