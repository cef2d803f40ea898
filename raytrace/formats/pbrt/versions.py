"""Which version of pbrt a file is for, since it does not say."""

from raytrace.formats.pbrt.syntax import Statement

_V3_MATERIALS = {"matte", "plastic", "metal", "mirror", "glass", "uber", "substrate", "translucent", "disney"}
_V4_MATERIALS = {"diffuse", "coateddiffuse", "conductor", "coatedconductor", "dielectric", "thindielectric"}


def version_of(statements: list[Statement]) -> int:
    """By the film's type; failing that by the materials; failing that by what version 4 dropped."""
    for keyword, names, *_ in statements:
        if keyword == "Film":
            return 3 if names[0] == "image" else 4
    version = 4
    for keyword, names, _, parameters, _ in statements:
        kinds = set(names) if keyword == "Material" else set()
        if keyword == "MakeNamedMaterial" and "type" in parameters:
            kinds = set(map(str, parameters["type"].value))
        if kinds & (_V3_MATERIALS | _V4_MATERIALS):
            return 3 if kinds & _V3_MATERIALS else 4
        if keyword == "WorldEnd" or "mapname" in parameters:
            version = 3
    return version
