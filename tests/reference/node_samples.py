import numpy as np


def node_sample(points, centre, size, reach):
    """The positions of the nearest points within reach, the later of equals, and their chords."""
    chords = np.sqrt(np.square(points - centre).sum(axis=1))
    nearest = np.lexsort((-np.arange(len(points)), chords))[:size]
    taken = np.sort(nearest[chords[nearest] <= reach])
    return taken, chords[taken]
