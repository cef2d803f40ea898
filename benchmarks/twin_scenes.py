"""Scenes written once and given to both renderers."""

import glob
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

MAX_BOUNCES = 7
LUMINANCE = [17.0, 12.0, 4.0]
COLORS = {"white": [0.73, 0.72, 0.69], "red": [0.62, 0.06, 0.05], "green": [0.13, 0.46, 0.1]}
CAMERA = {"position": [0, 1, 3.7], "look_at": [0, 1, 0], "fov": 40}

Triangles = tuple[NDArray[np.floating], NDArray[np.integer]]


def write_ply(path: Path, mesh: Triangles) -> None:
    points, triangles = mesh
    header = (
        f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
        "property float x\nproperty float y\nproperty float z\n"
        f"element face {len(triangles)}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    faces = np.empty(len(triangles), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, triangles
    path.write_bytes(header.encode() + points.astype("<f4").tobytes() + faces.tobytes())


def knot(triangles: int) -> Triangles:
    """A rippled tube round a trefoil, about a metre across, with close to this many triangles."""
    around = round((triangles / 16) ** 0.5)
    along = triangles // (2 * around)
    t, s = np.linspace(0, 2 * np.pi, along, endpoint=False), np.linspace(0, 2 * np.pi, around, endpoint=False)
    spine = np.stack([np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t), -np.sin(3 * t)], -1)
    side = np.cross(np.roll(spine, -1, 0) - np.roll(spine, 1, 0), [0, 0, 1])
    up = np.cross(side, np.roll(spine, -1, 0) - np.roll(spine, 1, 0))
    side, up = (axis[:, None] / np.linalg.norm(axis, axis=-1)[:, None, None] for axis in (side, up))
    radius = 0.6 + 0.06 * np.sin(60 * t[:, None] + 5 * s)
    points = spine[:, None] + radius[..., None] * (np.cos(s)[:, None] * side + np.sin(s)[:, None] * up)
    a = np.arange(along * around, dtype=np.int32).reshape(along, around)
    b, d = np.roll(a, -1, 0), np.roll(a, -1, 1)
    c = np.roll(b, -1, 1)
    return 0.2 * points.reshape(-1, 3) + [0, 0.85, 0], np.stack([a, b, c, a, c, d], -1).reshape(-1, 3)


def _quads(*quads: Any) -> Triangles:
    points = np.reshape(quads, (-1, 3)).astype(float)
    return points, (np.arange(0, len(points), 4)[:, None, None] + [[0, 1, 2], [0, 2, 3]]).reshape(-1, 3)


def _inward_face(axis: int, side: int) -> NDArray[np.floating]:
    """Of the cube from -1 to 1."""
    square = np.array([[side, -1, -1], [side, 1, -1], [side, 1, 1], [side, -1, 1]])
    return np.roll(square[::-side], axis, 1)


def _block(size: list[float], degrees: float, x: float, z: float) -> list[NDArray[np.floating]]:
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.array([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]])
    faces = [_inward_face(axis, side)[::-1] for axis in range(3) for side in (-1, 1)]
    return [face * size / 2 @ turn + [x, size[1] / 2 + 1e-3, z] for face in faces]


def write_cornell(folder: Path, mesh_triangles: int) -> dict[str, str]:
    """Returns the colour of each file's mesh. With `mesh_triangles`, a knot takes the place of the two blocks."""
    walls = {(axis, side): _inward_face(axis, side) + [0, 1, 0] for axis in range(3) for side in (-1, 1)}
    blocks = _quads(*_block([0.6, 1.2, 0.6], 18, -0.34, -0.3), *_block([0.6, 0.6, 0.6], -17, 0.34, 0.36))
    parts = {
        "room": (_quads(walls[1, -1], walls[1, 1], walls[2, -1]), "white"),
        "left": (_quads(walls[0, -1]), "red"),
        "right": (_quads(walls[0, 1]), "green"),
        "lamp": (_quads(_inward_face(1, 1) * [0.25, 1.99, 0.2]), "lamp"),
        "knot" if mesh_triangles else "blocks": (knot(mesh_triangles) if mesh_triangles else blocks, "white"),
    }
    for name, (mesh, _) in parts.items():
        write_ply(folder / f"{name}.ply", mesh)
    return {str(folder / f"{name}.ply"): color for name, (_, color) in parts.items()}


def write_window_wall(folder: Path) -> dict[str, str]:
    """Closes the box's open side, but for a window."""
    spans = [(-1, 1, 0, 1.1), (-1, 1, 1.6, 2), (-1, -0.6, 1.1, 1.6), (-0.1, 1, 1.1, 1.6)]
    pieces = [[[x0, y0, 1], [x0, y1, 1], [x1, y1, 1], [x1, y0, 1]] for x0, x1, y0, y1 in spans]
    write_ply(folder / "front.ply", _quads(*pieces))
    return {str(folder / "front.ply"): "white"}


def write_tiled_lamp(folder: Path, across: int) -> None:
    """Replaces the box's lamp with one of the same size, made of so many quads each way."""
    corners = np.mgrid[1 - across : across : 2, :1, 1 - across : across : 2].reshape(3, -1).T
    tiles = (_inward_face(1, 1) + corners[:, None]) * [0.25 / across, 1.99, 0.2 / across]
    write_ply(folder / "lamp.ply", _quads(*tiles))


def _is_smooth(file: str) -> bool:
    return Path(file).stem == "knot"


def for_raytrace(files: dict[str, str], side: int) -> dict[str, Any]:
    materials: dict[str, Any] = {name: {"type": "lambert", "color": color} for name, color in COLORS.items()}
    materials["lamp"] = {"type": "lambert", "color": 0, "emission": LUMINANCE}
    objects = {
        Path(file).stem: {"file": file, "material": color, "crease_angle": 180 * _is_smooth(file)}
        for file, color in files.items()
    }
    settings = {"image": {"size": [side, side], "filter": "box"}, "render": {"max_bounces": MAX_BOUNCES}}
    return {"version": 1, "camera": CAMERA, "materials": materials, "objects": objects} | settings


def import_mitsuba() -> Any:
    # Its LLVM back end aborts with the libLLVM 15 that it would find by itself on Debian 12.
    if found := sorted(glob.glob("/usr/lib/*/libLLVM-19.so")):  # noqa: PTH207
        os.environ.setdefault("DRJIT_LIBLLVM_PATH", found[0])
    import mitsuba

    mitsuba.set_variant("llvm_ad_rgb")
    return mitsuba


def for_mitsuba(files: dict[str, str], side: int, roulette_depth: int = 5) -> dict[str, Any]:
    """The default roulette is Mitsuba's. At a depth of 4 it starts where ours does."""
    view = import_mitsuba().ScalarTransform4f().look_at(CAMERA["position"], CAMERA["look_at"], [0, 1, 0])
    film = {"type": "hdrfilm", "width": side, "height": side, "rfilter": {"type": "box"}}
    scene: dict[str, Any] = {
        "type": "scene",
        "integrator": {"type": "path", "max_depth": MAX_BOUNCES + 1, "rr_depth": roulette_depth},
        "sensor": {"type": "perspective", "fov": CAMERA["fov"], "fov_axis": "y", "to_world": view, "film": film},
    }
    for file, color in files.items():
        shape: dict[str, Any] = {"type": "ply", "filename": file, "face_normals": not _is_smooth(file)}
        shape["bsdf"] = {"type": "diffuse", "reflectance": {"type": "rgb", "value": COLORS.get(color, 0.0)}}
        if color == "lamp":
            shape["emitter"] = {"type": "area", "radiance": {"type": "rgb", "value": LUMINANCE}}
        scene[Path(file).stem] = shape
    return scene


def write_xml(folder: Path, scene: dict[str, Any]) -> Path:
    mitsuba, path = import_mitsuba(), folder / "scene.xml"
    folder.mkdir(exist_ok=True)
    mitsuba.parser.write_file(
        mitsuba.parser.parse_dict(mitsuba.parser.ParserConfig(mitsuba.variant()), scene), str(path)
    )
    return path
