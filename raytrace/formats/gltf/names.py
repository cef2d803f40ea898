"""Names for a file's things, and the user's choices among them."""

from raytrace.formats.gltf.fields import Fields
from raytrace.formats.scene_syntax import composed
from raytrace.scene.problems import shown
from raytrace.scene.values import is_number


def name_of(*things: Fields) -> str:
    """The first name that any of them has, or else the first one's place: `nodes_3`."""
    for thing in things:
        if (name := _own_name(thing)).strip():
            return composed(name.encode(errors="replace").decode())
    return things[0].place.rpartition(".")[2].replace("[", "_").removesuffix("]")


def _own_name(thing: Fields) -> str:
    """Converters from CAD and GIS write the number of a part as a number."""
    name = (thing.values or {}).get("name")
    return str(name) if is_number(name) else thing.text("name", "")


def chosen(owner: Fields, kind: str, wanted: str) -> int:
    """The index of the scene, variant or animation that has this name, or else this number."""
    names = [composed(_own_name(each)) for each in owner.tables(f"{kind}s")]
    for spellings in (names, [str(index) for index in range(len(names))]):
        if composed(wanted) in spellings:
            return spellings.index(composed(wanted))
    listing = ", ".join(f"{index} {shown(name)}" if name else str(index) for index, name in enumerate(names))
    raise owner.document.root.error("", f"has no {kind} {shown(wanted)}; it has {listing or 'none'}")
