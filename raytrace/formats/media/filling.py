"""Puts a file's media into the native tables that its reader has made."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from raytrace.formats.imported_tables import Table
from raytrace.formats.media.medium import CLEAR, Border, Medium
from raytrace.formats.media.nesting import Nesting

_DISTANT = ("directional", "environment")


class _Use(NamedTuple):
    """`slots[slot]` names a material of the object `placed`."""

    placed: Table
    slots: Table
    slot: str
    material: Table
    border: Border | None


def fill_media(tables: Table, borders: Mapping[str, Border], camera: Border, new_name: Callable[[str], str]) -> Table:
    """Changes the materials and objects, and gives the `fog`. `borders` are those of the objects that name media."""
    air = camera.outside
    if air == CLEAR and not borders:
        return {}
    uses = list(_uses(tables, borders))
    crossed = [use.border for use in uses if use.border and _is_solid(use.material)]
    nesting = Nesting(air, {(border.inside, border.outside) for border in crossed})
    _warn_of_unnamed(uses)
    turned = _turned(uses, nesting)
    changes = [_changes(use, nesting, camera, id(use.placed) in turned) for use in uses]
    _apply(tables["materials"], uses, changes, new_name)
    for placed in turned.values():
        if not placed.pop("flip_normals", False):
            placed["flip_normals"] = True
    if air == CLEAR:
        return {}
    if not turned and any(light["type"] in _DISTANT for light in tables["lights"].values()):
        camera.warn("the camera's medium has no end, which would shut out distant lights; it fills the scene's box")
    return {"fog": {"type": "medium"} | air.keys}


def _uses(tables: Table, borders: Mapping[str, Border]) -> Iterator[_Use]:
    for name, placed in tables["objects"].items():
        parts, border = placed.get("materials", {}), borders.get(name)
        if parts:  # Instances share it.
            parts = placed["materials"] = dict(parts)
        for slots, slot in [(placed, "material"), *((parts, part) for part in parts)]:
            yield _Use(placed, slots, slot, tables["materials"].get(slots.get(slot), {}), border)


def _is_solid(material: Table) -> bool:
    return (material.get("type") == "glass" or "transmission" in material) and not material.get("thin")


def _turned(uses: list[_Use], nesting: Nesting) -> dict[int, Table]:
    """The objects to turn inside out, by identity. Each material of one must look the same afterwards."""
    wanted, fixed = {}, set()
    for placed, _, _, material, border in uses:
        if border and _is_solid(material) and nesting.faces_away(border.inside, border.outside):
            wanted[id(placed)] = placed, border
        is_plain_glass = material.get("type") == "glass" and not isinstance(material.get("ior"), dict)
        if not is_plain_glass or "emission" in material:
            fixed.add(id(placed))
    for identity in filter(fixed.__contains__, wanted):
        wanted[identity][1].warn("only plain glass can lead out of the camera's medium; the outer medium is left out")
    return {identity: placed for identity, (placed, _) in wanted.items() if identity not in fixed}


def _changes(use: _Use, nesting: Nesting, camera: Border, is_turned: bool) -> Table:
    material, border = use.material, use.border
    if not _is_solid(material):
        if border:
            _check_sheet(material, border, nesting)
        return {}
    # Rays keep their medium through a surface that names none.
    inside, outside, warn = border or camera
    if fault := nesting.fault(inside, outside):
        warn(fault)
    if "opacity" in material and inside != outside:
        warn("rays that pass through the holes of a cut-out surface do not change their medium")
    if material["type"] != "glass":
        if any(inside.scattering):
            warn("a medium inside a principled material does not scatter; only its absorption is kept")
        return Medium(inside.absorption).keys
    return outside.keys | {"ior": 1 / material.get("ior", 1.5)} if is_turned else inside.keys


def _check_sheet(material: Table, border: Border, nesting: Nesting) -> None:
    passes_light = material.get("thin") or material.keys() & {"opacity", "transmittance", "materials"}
    is_lost = any(medium not in nesting.depths for medium in (border.inside, border.outside) if medium != CLEAR)
    if is_lost or (passes_light and border.inside != border.outside):
        border.warn("only solid glass and invisible surfaces can bound a medium; rays keep theirs at this shape")


def _warn_of_unnamed(uses: list[_Use]) -> None:
    """Where such glass stands is not known. It is seldom inside other glass, but often inside a volume."""
    if any(_is_solid(use.material) and not use.border for use in uses):
        for use in uses:
            if use.border and _is_solid(use.material) and use.material.get("ior") == 1:
                use.border.warn("glass that names no medium holds the camera's, whichever side of this shape it is on")
                return


def _apply(materials: Table, uses: list[_Use], changes: list[Table], new_name: Callable[[str], str]) -> None:
    """A material keeps its name where it is unchanged, or else for its first medium."""
    variants: dict[str, dict[str, str]] = defaultdict(dict)
    mixed = [name for material in materials.values() for name in material.get("materials", ())]
    for name in mixed + [use.slots.get(use.slot) for use, keys in zip(uses, changes, strict=True) if not keys]:
        variants[name][""] = name
    for use, keys in zip(uses, changes, strict=True):
        if keys:
            name, content = use.slots[use.slot], repr(keys)
            if content not in variants[name]:
                variants[name][content] = new_name(name) if variants[name] else name
                materials[variants[name][content]] = use.material | keys
            use.slots[use.slot] = variants[name][content]
