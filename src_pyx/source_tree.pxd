"""The layout of the trees of ETAS sources. nespcore/etas/triggering/tree.py explains them."""

from libc.stdint cimport int32_t

cdef enum:
    LEAF = 12  # a group this small is summed event by event
    POINTS = 8  # the stand-ins of a node
    BOTTOM = 128  # the events in a block of the lowest level
    DEEPEST = 60  # below this, nodes are halved by count, so that stacks are bounded

cdef struct Node:
    double earliest, latest
    float west, east, south, north
    float log_weight  # base 2
    float reach, duration  # cube roots of the weighted mean cubes of the distance and of the lag
    float least_sigma, sigma_error
    # Its events are order[first:stop], cut at `middle`. Its children follow it, the second so
    # many places later; a child that is a leaf has no node.
    int32_t first, middle, stop, second
