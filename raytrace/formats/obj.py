"""Wavefront OBJ: polygons with normals, UVs, colours, smoothing groups and the names of materials."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from raytrace.errors import InputError, Warn
from raytrace.formats.code_pages import warn_of_guessed_names
from raytrace.formats.mesh_bytes import mesh_bytes
from raytrace.formats.mesh_checks import check_triangle_count, require_faces, unit_normals
from raytrace.formats.mesh_parts import used_parts
from raytrace.formats.obj_colors import VertexColors, polypaint
from raytrace.formats.obj_faces import parse_corners
from raytrace.formats.obj_labels import FaceLabels, library_names, material_names, smoothing_groups
from raytrace.formats.obj_vertices import VertexList
from raytrace.formats.polygons import Triangulation, triangulate
from raytrace.formats.words import SOFT_BREAK, Words, blocks_of_words, key_of, plain_text
from raytrace.scene.assets import Mesh

_COMMENT = re.compile(rb"#[^\n]*")
_NAMING = re.compile(rb"[ \t]*(?:usemtl|mtllib)[ \t]", re.IGNORECASE)
# The second byte of a letter in Shift JIS, GBK or Big5 can be that of a backslash.
_CONTINUATION = re.compile(rb"\\(?<![\x80-\xff].)[ \t]*(?:\n|\Z)")
_UNFINISHED_FACE = re.compile(rb"f(?:[ \t]+\S+){0,2}[ \t]*")
_KEYWORD = re.compile(r"[A-Za-z_][A-Za-z_0-9]*")

_NO_SHAPE = "g o mg usemtl mtllib usemap maplib bevel c_interp d_interp lod shadow_obj trace_obj ctech stech vc"
_FREE_FORM = "vp cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con"
_READ_OR_HARMLESS = [key_of(word) for word in f"v vt vn f fo s p l {_NO_SHAPE}".split()]


def read_obj(path: Path, warn: Warn) -> Mesh:
    text = mesh_bytes(path)
    warn_of_guessed_names(path, text, ".obj", warn)
    text = plain_text(path, text)
    reader = _Reader(path, polypaint(text))
    text = _statements(path, text)
    for words in blocks_of_words(path, text):
        reader.add(words)
    del text
    return reader.finish(warn)


def _statements(path: Path, text: bytes) -> bytes:
    if _UNFINISHED_FACE.fullmatch(text, text.rfind(b"\n") + 1):
        line = text.count(b"\n") + 1
        raise InputError(path, f"line {line}", "the file ends inside a face")
    # Comments go first: one that ends in a folder's backslash must not swallow the next line.
    if b"#" in text:
        text = _COMMENT.sub(_kept_of_comment, text)
    return _CONTINUATION.sub(SOFT_BREAK, text) if b"\\" in text else text


def _kept_of_comment(comment: re.Match[bytes]) -> bytes:
    """A `#` may be part of a name."""
    line = comment.string.rfind(b"\n", 0, comment.start()) + 1
    return comment[0].rstrip(b"\\ \t") if _NAMING.match(comment.string, line) else b""


class _Reader:
    def __init__(self, path: Path, painted: NDArray[np.uint8]) -> None:
        self.path, self.painted, self.colors = path, painted, VertexColors()
        # After x y z may come a weight, which only free-form surfaces use, or a colour with or without alpha.
        self.positions = VertexList("vertex", 3, (3, 4, 6, 7), required=True, colors=self.colors)
        self.uvs = VertexList("texture coordinate", 2, (1, 2, 3))
        self.normals = VertexList("normal", 3, (3,), must_be_finite=False)
        self.smoothing = FaceLabels("0")
        self.materials = FaceLabels("")
        self.libraries: list[str] = []
        self.face_sizes = [np.empty(0, np.int32)]
        self.triangle_count = 0
        self.has_points_or_lines = False
        self.skipped: dict[str, str] = {}
        """Where each statement that is not understood first appears."""

    def add(self, words: Words) -> None:
        keys = words.keys(words.heads)
        self._note_skipped(words, keys)
        self.has_points_or_lines |= bool(((keys == key_of("p")) | (keys == key_of("l"))).any())

        faces = (keys == key_of("f")) | (keys == key_of("fo"))
        sizes = words.sizes[faces] - 1
        if not sizes.all():
            raise words.error(words.heads[faces][sizes.argmin()], "a face has no corners")
        self.triangle_count += int((sizes - 2).clip(0).sum())
        check_triangle_count(self.path, self.triangle_count)
        self.face_sizes.append(sizes.astype(np.int32))
        corners = parse_corners(words, words.heads[faces] + 1, sizes)
        for column, (keyword, table) in enumerate({"v": self.positions, "vt": self.uvs, "vn": self.normals}.items()):
            lines = keys == key_of(keyword)
            if len(corners):
                table.add_references(words, lines, faces, corners[:, column])
            table.add_rows(words, lines)

        lines = keys == key_of("s")
        self.smoothing.add(lines, smoothing_groups(words, lines), faces)
        lines = keys == key_of("usemtl")
        self.materials.add(lines, material_names(words, lines), faces)
        self.libraries += library_names(words, keys == key_of("mtllib"))

    def _note_skipped(self, words: Words, keys: NDArray[np.uint64]) -> None:
        changes = np.flatnonzero(np.diff(keys, prepend=np.uint64(0)))
        others = changes[~np.isin(keys[changes], _READ_OR_HARMLESS)]
        for head in words.heads[np.sort(others[np.unique(keys[others], return_index=True)[1]])]:
            if not _KEYWORD.fullmatch(words.word(head)):
                raise words.error(head, f"{words.quoted(head)} is not an OBJ statement")
            self.skipped.setdefault(words.word(head)[:40], words.place(head))

    def finish(self, warn: Warn) -> Mesh:
        sizes = np.concatenate(self.face_sizes)
        if self.skipped and not len(sizes):
            place, what = self._describe_skipped()
            raise InputError(self.path, place, f"the mesh has no faces, and {what} cannot be read")
        positions, vertices = self.positions.finish(self.path)
        triangulation = triangulate(positions, vertices, sizes)
        triangles = triangulation.of_corners(vertices)
        only_vertices = len(positions) > 0 and not len(sizes)
        require_faces(self.path, triangles, self.has_points_or_lines or only_vertices or bool((sizes < 3).any()), warn)
        if self.skipped:
            place, what = self._describe_skipped()
            warn(f"{self.path}: {place}: {what} cannot be read and are left out")
        normals, normal_indices = self._attribute(self.normals, triangulation, triangles, warn)
        uvs, uv_indices = self._attribute(self.uvs, triangulation, triangles, warn)
        labels = self.materials.finish(triangulation)
        parts, part_names = (None, ("",)) if labels is None else used_parts(labels, list(self.materials.numbers))
        return Mesh(
            positions,
            triangles,
            normals=None if normals is None else unit_normals(self.path, normals, warn),
            normal_indices=normal_indices,
            uvs=None if uvs is None else uvs.astype(np.float32),
            uv_indices=uv_indices,
            smoothing_groups=self.smoothing.finish(triangulation),
            colors=self.colors.finish(len(positions), self.painted),
            polygons=triangulation.faces,
            parts=parts,
            part_names=part_names,
            libraries=tuple(dict.fromkeys(self.libraries)),
        )

    def _attribute(
        self, table: VertexList, triangulation: Triangulation, triangles: NDArray[np.int32], warn: Warn
    ) -> tuple[NDArray[np.float64] | None, NDArray[np.int32] | None]:
        if not table.is_referenced:
            return None, None
        if not table.count:  # some exporters write 1/1/1 whatever the mesh has
            warn(f"{self.path}: faces refer to {table.name}s but the file has none, so the references are ignored")
            return None, None
        rows, indices = table.finish(self.path)
        indices = triangulation.of_corners(indices)
        return rows, None if len(rows) == self.positions.count and np.array_equal(indices, triangles) else indices

    def _describe_skipped(self) -> tuple[str, str]:
        keywords = list(self.skipped)
        kind = "free-form curves and surfaces" if set(keywords) <= set(_FREE_FORM.split()) else "unknown statements"
        return self.skipped[keywords[0]], f"{kind} ({', '.join(keywords[:5])})"
