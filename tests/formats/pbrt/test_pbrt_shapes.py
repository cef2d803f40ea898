import gzip

import numpy as np
import pytest

TRIANGLE = 'Shape "trianglemesh" "point3 P" [0 0 0 1 0 0 0 1 0]'
PLY = b"""ply
format ascii 1.0
element vertex 3
property float x
property float y
property float z
element face 1
property list uchar int vertex_indices
end_header
0 0 0
1 0 0
0 1 0
3 0 1 2
"""


def area_vectors(mesh):
    a, b, c = mesh.positions[mesh.triangles.T]
    return np.cross(b - a, c - a) / 2


@pytest.mark.parametrize(
    ("transform", "expected"),
    [
        ("Translate 1 0 0 Rotate 90 0 0 2 Scale 2 1 1", [-1, 3, 3]),
        ("Scale 9 9 9 Transform [0 1 0 0  1 0 0 0  0 0 1 0  5 6 7 1]", [7, 7.5, 10]),
        ('Translate 1 0 0 CoordinateSystem "a" Identity CoordSysTransform "a"', [2.5, 2, 3]),
        ('CoordSysTransform "camera"', [1.5, 2, -1]),
        ("TransformBegin Scale 2 2 2 TransformEnd Translate 0 0 1", [1.5, 2, 4]),
    ],
)
def test_transforms(load, transform, expected):
    scene = load(f"{transform} {TRIANGLE}", 'Translate 0 0 4 Camera "perspective"')
    assert np.array(scene.description.objects["trianglemesh"].matrix) @ [1.5, 2, 3, 1] == pytest.approx(expected)


@pytest.mark.parametrize(("version", "is_reversed"), [(3, True), (4, False)])
def test_a_transform_block_keeps_attributes_only_in_version_3(load, version, is_reversed):
    scene = load('TransformBegin ReverseOrientation TransformEnd Shape "disk"', version=version)
    assert scene.description.objects["disk"].flip_normals == is_reversed


def test_instances_share_a_flat_shaded_mesh(load, tmp_path):
    (tmp_path / "leaf.ply.gz").write_bytes(gzip.compress(PLY))
    text = 'ObjectBegin "tree" Translate 1 0 0 Shape "plymesh" "string filename" "leaf.ply.gz" ObjectEnd '
    scene = load(text + 'ObjectInstance "tree" Scale 2 2 2 ObjectInstance "tree"')
    placed = {name: (each.matrix[0][3], each.crease_angle) for name, each in scene.description.objects.items()}
    assert (placed, len(scene.assets.meshes)) == ({"tree": (1, 0), "tree-2": (2, 0)}, 1)


def test_motion(load):
    options = 'TransformTimes 2 4 Camera "perspective" "float shutteropen" 2 "float shutterclose" 3'
    description = load(f"ActiveTransform EndTime Translate 5 0 0 {TRIANGLE}", options).description
    frames = description.objects["trianglemesh"].keyframes
    assert [(frame.time, frame.matrix[0][3]) for frame in frames] == [(2, 0), (4, 5)]
    assert description.camera.shutter == (2, 3)


def test_the_front_follows_the_normals(load):
    (mesh,) = load(f'{TRIANGLE} "normal N" [0 0 -2 0 0 -1 0 0 -1]').assets.meshes.values()
    assert area_vectors(mesh).tolist() == [[0, 0, -0.5]]


@pytest.mark.parametrize(
    ("shape", "area", "upward"),
    [
        ('"sphere" "float zmin" 0 "float radius" 2', 8 * np.pi, 4 * np.pi),
        ('"cylinder" "float phimax" 90', np.pi, 0),
        ('"disk" "float innerradius" .5', 0.75 * np.pi, 0.75 * np.pi),
        ('"cone"', 2**0.5 * np.pi, np.pi),
        ('"paraboloid"', np.pi / 6 * (5**1.5 - 1), -np.pi),
        ('"hyperboloid" "point p1" [1 0 0] "point p2" [1 0 3]', 6 * np.pi, 0),
        ('"bilinearmesh" "point3 P" [0 0 0 2 0 0 0 1 0 1 1 0]', 1.5, 1.5),
        ('"heightfield" "integer nu" 3 "integer nv" 2 "float Pz" [0 .5 1 0 .5 1]', 2**0.5, 1),
        ('"curve" "point3 P" [0 0 0 1 0 0 2 0 0 3 0 0] "float width" .1', 0.3 * np.pi, 0),
        (
            '"nurbs" "integer nu" 3 "integer nv" 2 "integer uorder" 3 "integer vorder" 2 "float uknots" [0 0 0 1 1 1] '
            '"float vknots" [0 0 1 1] "float Pw" [1 0 0 1  1 1 0 1  0 2 0 2  1 0 1 1  1 1 1 1  0 2 2 2]',
            np.pi / 2,
            0,
        ),
    ],
)
def test_tessellation(load, shape, area, upward):
    (mesh,) = load(f"Shape {shape}").assets.meshes.values()
    vectors = area_vectors(mesh)
    assert np.linalg.norm(vectors, axis=1).sum() == pytest.approx(area, rel=1e-3)
    assert vectors[:, 2].sum() == pytest.approx(upward, rel=1e-3, abs=1e-9)
    if mesh.normals is not None:
        assert (np.einsum("ij,ij->i", vectors, mesh.normals[mesh.triangles].sum(1)) >= -1e-12).all()


def test_a_whole_cylinder_is_exact(load):
    cylinder = load('Shape "cylinder" "float zmin" 1 "float zmax" 5').description.objects["cylinder"]
    assert (np.array(cylinder.matrix) @ [0, cylinder.height / 2, 0, 1]).tolist() == [0, 0, 5]
    assert not cylinder.capped


def test_planar_mapping_and_default_uvs(load):
    text = 'Texture "c" "spectrum" "checkerboard" "string mapping" "planar" "vector3 v1" [2 0 0] '
    scene = load(f'{text} Material "diffuse" "texture reflectance" "c" Translate 1 0 0 {TRIANGLE}')
    (mesh,) = scene.assets.meshes.values()
    assert mesh.second_uvs.tolist() == [[2, 0], [4, 0], [2, 1]]
    assert mesh.uvs[mesh.uv_indices[0]].tolist() == [[0, 0], [1, 0], [1, 1]]
    assert scene.description.materials["diffuse"].color.uv_set == 1


def test_the_front_of_a_subdivided_surface_is_its_clockwise_side(load):
    scene = load('Shape "loopsubdiv" "point3 P" [0 0 0 1 0 0 0 1 0] "integer indices" [0 1 2]')
    [mesh] = scene.assets.meshes.values()
    assert (area_vectors(mesh)[:, 2] < 0).all()


def test_a_hyperboloid_that_ends_at_a_height_of_0_starts_there(load):
    [mesh] = load('Shape "hyperboloid" "point3 p1" [1 0 2] "point3 p2" [1 1 0]', version=3).assets.meshes.values()
    assert np.allclose(mesh.positions[:, 2], 2 * mesh.uvs[:, 1])
    assert ((mesh.normals * mesh.positions)[:, :2].sum(1) > 0).all()


def test_a_mesh_without_faces_is_left_out(load):
    scene = load('Shape "trianglemesh" "point3 P" [] "integer indices" [ ]\n' * 2 + TRIANGLE)
    assert len(scene.description.objects) == 1 and ["no faces" in each for each in scene.warnings] == [True]


@pytest.mark.parametrize(("move", "count"), [("", 0), ("Translate 1 0 0", 1)])
def test_an_instance_that_carries_a_planar_texture_along_is_warned_of(load, move, count):
    text = (
        'Texture "c" "spectrum" "checkerboard" "string mapping" "planar" Material "diffuse" "texture reflectance" "c"'
    )
    warnings = load(f'{text} ObjectBegin "a" {TRIANGLE} ObjectEnd {move} ObjectInstance "a"').warnings
    assert ["planar texture" in each for each in warnings] == [True] * count


def test_curves_share_a_mesh_only_if_they_look_alike(load):
    curve = 'Shape "curve" "point P" [0 0 0 1 0 0 2 0 0 3 0 {}] "rgb Kd" [{} 0 0] '.format
    found = load('Material "matte" ' + curve(0, 1) + curve(1, 1) + curve(2, 0.5), version=3).description
    assert [found.materials[each.material].color[0] for each in found.objects.values()] == [1, 0.5]


def test_a_second_world_is_warned_of(load):
    scene = load('LightSource "point" Shape "disk" WorldEnd\nWorldBegin Shape "sphere"', version=3)
    assert list(scene.description.objects) == ["disk"]
    assert ["line 3: only the first world" in each for each in scene.warnings] == [True]
