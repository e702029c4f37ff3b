import numpy as np
import pytest

from nespcore import _kernels

from reference.node_samples import node_sample


@pytest.mark.parametrize("size", [1, 7, 300])
@pytest.mark.parametrize("reach", [0.5, 2.5, np.inf])
@pytest.mark.parametrize("levels", [3, 20])
def test_the_search_is_exact_among_clusters_and_ties(size, reach, levels):
    rng = np.random.default_rng(0)
    points, centres = rng.standard_t(2, (300, 3)).round(), rng.standard_t(2, (60, 3)).round()
    time, magnitude = np.cumsum(rng.integers(0, 99, 300)), rng.random(300)
    work = np.arange(60, dtype=np.int32), np.empty((levels, 300), np.int32), np.empty((2, 300))
    out = *np.zeros((2, 60, size)), np.empty(60, np.int64), np.empty(60)
    _kernels.node_samples.fill(points, time, magnitude, centres, reach, 10, *work, *out)
    for centre, magnitudes, gaps, count, chord in zip(centres, *out, strict=True):
        taken, chords = node_sample(points, centre, size, reach)
        assert magnitudes[:count].tolist() == magnitude[taken].tolist()
        assert gaps[1 : max(count, 1)].tolist() == (np.diff(time[taken]) / 10).tolist()
        assert chord == chords.max(initial=0)
