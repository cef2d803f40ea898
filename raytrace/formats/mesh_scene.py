"""A mesh file as a scene of one object, with the materials that the file gives it."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.formats.code_pages import other_readings
from raytrace.formats.mesh_bytes import mesh_suffix
from raytrace.formats.meshes import read_mesh
from raytrace.formats.mtl import Definition, Notes, read_mtl
from raytrace.formats.mtl_maps import Table
from raytrace.formats.mtl_materials import Translation, dissolve
from raytrace.formats.mtl_pictures import Pictures
from raytrace.formats.paths import find_file, unzipped
from raytrace.formats.readers import Imported
from raytrace.formats.request import Request
from raytrace.scene.assets import Assets, Mesh

_CLAY = {"type": "disney", "base_color": [0.6, 0.57, 0.53], "roughness": 0.4}
_PAINTED = {"type": "lambert", "color": 1.0}
"""A scan's colours already hold its highlights."""
_NO_MATERIAL = ("", "(null)", "none", "default", "off")


def read_mesh_scene(path: Path, request: Request) -> Imported:
    tables, assets = mesh_scene(path, read_mesh(path, request.warn), request)
    materials = tables["materials"].values()
    if all(table["type"] == "lambert" and table.get("color") == 0 and "emission" not in table for table in materials):
        request.warn(f"{path}: its materials reflect no light, so they get a highlight that shows its shape")
        for table in materials:
            table |= {"type": "disney", "base_color": table.pop("color")}
    return tables, assets


def mesh_scene(path: Path, mesh: Mesh, request: Request) -> Imported:
    notes = Notes()
    pictures = Pictures(path, mesh.uvs is not None, request, notes)
    if mesh_suffix(path) == ".obj":
        materials = _mtl_materials(path, mesh, request, notes, pictures)
    else:
        files = {name: pictures.find(name, path) for name in mesh.libraries}
        materials = {name: {"type": "lambert", "color": {"file": file}} for name, file in files.items() if file}
    notes.report(request.warn)

    placed: Table = {"file": path.name} | ({"materials": {name: name for name in materials}} if materials else {})
    if len(materials) < len(mesh.part_names):
        name = "clay" if mesh.colors is None else "painted"
        while name in mesh.part_names:
            name += "_"
        placed["material"], materials[name] = name, dict(_CLAY if mesh.colors is None else _PAINTED)
    if mesh.colors is not None:
        painting = {"vertex_colors": True} | ({"vertex_opacity": True} if mesh.colors[:, 3].min() < 1 else {})
        for table in materials.values():
            # Scans carry the same colours both ways, and the product would be too dark.
            if not isinstance(table.get("color", table.get("base_color")), dict):
                table |= painting
    tables = {"version": 1, "materials": materials, "objects": {unzipped(path).stem: placed}}
    return tables, Assets(meshes={path.name: mesh})


def _mtl_materials(path: Path, mesh: Mesh, request: Request, notes: Notes, pictures: Pictures) -> dict[str, Table]:
    files, are_all_found = _libraries(path, mesh, request, notes)
    definitions: dict[str, Definition] = {}
    for file in files:
        definitions = read_mtl(file, notes, request.warn) | definitions
    # The two files need not have been read in the same code page.
    alike = {_loosely(each): found for name, found in definitions.items() for each in other_readings(name)}
    alike |= {_loosely(name): found for name, found in reversed(definitions.items())}
    used = {}
    for name in filter(None, mesh.part_names):
        similar = [alike.get(_loosely(name)), definitions.get(name.split(" #")[0])]
        similar += [alike.get(_loosely(each)) for each in other_readings(name)]
        if definition := definitions.get(name) or next(filter(None, similar), None):
            used[name] = definition
        elif are_all_found and name.lower() not in _NO_MATERIAL:
            notes.add(path, "materials that no MTL file defines get a plain one", name)

    opacities = {name: dissolve(definition) for name, definition in used.items()}
    if not any(opacities.values()):
        for name, definition in used.items():
            if (definition.number("illum") or 0) < 4 and "map_d" not in definition.statements:
                definition.note("d 0 would hide the whole model, so it is read as opaque")
                opacities[name] = 1.0
    has_relief = any(key in each.statements for each in used.values() for key in ("map_bump", "map_disp"))
    lengths = dict(zip(mesh.part_names, _uv_lengths(mesh), strict=True)) if has_relief and mesh.uvs is not None else {}
    return {name: Translation(used[name], pictures, opacities[name]).table(lengths.get(name, 0.0)) for name in used}


def _libraries(path: Path, mesh: Mesh, request: Request, notes: Notes) -> tuple[list[Path], bool]:
    """The MTL files in the order in which they are searched, and whether none is missing."""
    folder, files, lost = path.absolute().parent, [], []
    for line in mesh.libraries:
        quoted, by_suffix = re.findall(r'"([^"]+)"', line), re.split(r"(?<=\.mtl)\s+", line, flags=re.IGNORECASE)
        readings = [quoted or [line], by_suffix, line.split()]
        whole = (names for names in readings if all(find_file(name, folder) for name in names))
        for name in next(whole, quoted or by_suffix):
            if found := find_file(name, folder):
                files.append(found)
            else:
                lost.append(name)
    # Renaming a model's two files leaves the old name inside the OBJ.
    namesake = unzipped(path).with_suffix(".mtl").name
    if not files and any(mesh.part_names) and (found := find_file(namesake, folder)):
        notes.add(path, "it names no MTL file that can be found, so the one beside it is used", found.name)
        return [found], True
    for name in lost:
        request.find(name, path)
        notes.add(path, "MTL files that cannot be found are left out, and their materials get a plain one", name)
    return list(dict.fromkeys(files)), not lost


def _loosely(name: str) -> str:
    return name.casefold().replace(" ", "_").strip('"')


def _uv_lengths(mesh: Mesh) -> NDArray[np.float64]:
    """For each part, the mean size on the surface of one unit of UV."""
    assert mesh.uvs is not None
    a, b, c = mesh.positions[mesh.triangles.T].astype(float, copy=False)
    p, q, r = mesh.uvs[(mesh.triangles if mesh.uv_indices is None else mesh.uv_indices).T].astype(float)
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
    uv_areas = np.abs((q - p)[:, 0] * (r - p)[:, 1] - (q - p)[:, 1] * (r - p)[:, 0])
    parts = np.zeros(len(areas), int) if mesh.parts is None else mesh.parts
    surface, covered = np.bincount(parts, areas * (uv_areas > 0)), np.bincount(parts, uv_areas)
    return np.sqrt(surface / np.where(covered > 0, covered, 1))
