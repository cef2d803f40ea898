"""The records in the guide, and the sums in the lessons."""

from raytrace.kernels.language import Expr, macro
from raytrace.kernels.records import Record, integer, real

RINGS, SECTORS = 16, 16
"""The hemisphere is cut into bins that cosine sampling would choose equally often."""
BINS = RINGS * SECTORS
MOST_CLUSTERS, MOST_PORTALS = 32, 8
"""Portals count among the clusters, after those of the lights."""
MOST_STOPS = 8
"""A path learns at its first so many rough hits."""
SURVEYED_STOPS = 3
SURVEY_ROWS = SURVEYED_STOPS + 1
"""Of six floats for each path: a position and normal for each stop, then the ray by which it escaped."""

IDLE, SURVEYING, LEARNING = range(3)

# A cell's sums. With w a path's weight and x what it finds by going on, they are of w², w x, x², the square of what
# each cluster gives, and x by bin. Each is a count of UNIT, since integers add up alike in any order: 31 bits in one
# word, and the rest in the next.
WEIGHT_SUM, PRODUCT_SUM, SCATTER_SUM, CLUSTER_SUMS = range(4)
BIN_SUMS = CLUSTER_SUMS + MOST_CLUSTERS
SUMS = BIN_SUMS + BINS
UNIT = 2.0**-20


class Guide(Record):
    mode = integer()
    stride = integer()
    """One path in so many takes part."""
    first_sample = integer()
    """Of a survey."""
    depth = integer()
    """Of the tree. There are 2 ** depth cells."""
    splits = integer()
    """Node n has the children 2 n and 2 n + 1, and the root is 1."""
    cells = integer()
    open_air = integer()
    """The address of a cell that learns nothing, for points in a medium."""
    importances = integer()
    """For each pixel, 1 over the light that is noticeable there. Without them, nothing else is of use."""
    typical_light = real()
    portal_count = integer()
    portals = integer()


class _NoGuide:
    """Constants that take guiding out of the plain kernel, where it would cost a sixth even when idle."""

    _data_oriented = True
    mode = first_sample = depth = splits = importances = typical_light = portal_count = portals = 0
    stride, cells = 1, Guide.SIZE


@macro
def guide_of(scene: Expr) -> Expr:
    return Guide(scene.guide, 0) if scene.general else _NoGuide()


class Portal(Record):
    centre = real(3)
    half_edges = real(2, 3)
    inverse = real(3, 3)
    """Into a space where it spans -1 to 1, and Z is the distance out through it."""
    area = real()


class Split(Record):
    axis = integer()
    """Of the position's three, and then the normal's."""
    threshold = real()


class Cell(Record):
    light_worth = real()
    """Times a path's weight, the chance that it samples a light."""
    scatter_worth = real()
    """Likewise, that it goes on."""
    expected = real()
    """Times a path's weight, what it is likely to find by going on."""
    steers = integer()
    """Whether the bins differ enough to be used."""
    cluster_cdf = real(MOST_CLUSTERS + 1)
    ring_cdf = real(RINGS + 1)
    sector_cdfs = real(RINGS, SECTORS + 1)
