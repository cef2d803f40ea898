"""The rows of the BVH, and the records of what hangs from it."""

from raytrace.kernels.layout import Frame
from raytrace.kernels.records import Record, integer, real

NODE_ROWS = 7
LEAF_ROWS = 9
STACK_SIZE = 160
# Node 0 is not in the tree. Its rows hold each lane's number and bit, and a link to it leads nowhere.
LANE_NUMBERS_ROW, LANE_BITS_ROW = range(2)
NOWHERE = 0

# The low two bits of a link say what it leads to, and the rest where. A leaf's link also holds its count less one.
TO_NODE, TO_LEAF, TO_INSTANCE, TO_WORLD = range(4)
LINK_SHIFT = 2
LEAF_SHIFT = 5
NO_LINK = -1
MOST_LEAVES = 2**24 - 1

MESH, SPHERE, DISK, CYLINDER = range(4)

# The high bits of a triangle's part: no corner has a normal; its corners are `FullVertex` records; it glows or has
# holes, and so goes before faces that coincide with it; it bounds solid glass.
FLAT, FULL, ON_TOP, OF_GLASS = -(2**31), 2**30, 2**29, 2**28
PART_BITS = OF_GLASS - 1


class Instance(Frame):
    """A placed mesh, or a placed shape of radius 1."""

    shape = integer()
    root = integer()
    materials = integer()
    """The address of each part's material."""
    rank = integer()
    """A shape's bits ON_TOP and OF_GLASS."""
    has_lights = integer()
    lights = integer()
    """Add a slot to find the address of that triangle's light. A shape's slot is 0."""
    polygons = integer()
    """If it is shaded flat, where the `Polygon` of slot 0 would be."""
    stretch_count = integer()
    stretches = integer()
    """If it deforms. One more than their count follow each other, and the last has only a time."""


class Stretch(Record):
    """A part of the shutter, in which a mesh's vertices go straight. Each leaf is followed by its last pose."""

    time = real()
    root = integer()


class Polygon(Record):
    centre = real(3)
    normal = real(3)


class Triangle(Record):
    corners = integer(3)
    """Addresses in `vertices`."""
    part = integer()
    normal = real(3)
    area = real()


class Vertex(Record):
    normal = real(3)
    """Zero for the face's own."""
    uv = real(2)


class FullVertex(Vertex):
    second_uv = real(2)
    color = real(4)
    tangent = real(4)
    """Zero to follow the UVs."""
