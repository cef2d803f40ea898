"""Where a frame stands at a moment of the shutter."""

from raytrace.kernels.geometry.layout import Instance, Stretch
from raytrace.kernels.language import Mat3, Ref, Vec3, f32, func, i32, struct, ti
from raytrace.kernels.layout import Frame, MotionKey
from raytrace.kernels.search import find_interval
from raytrace.kernels.vectors import inverse, mix

RIGID = -1.0


@struct
class Pose:
    """world = linear object + translation."""

    linear: Mat3
    translation: Vec3
    inverse: Mat3


@func
def pose_at(scene: Ref, address: i32, time: f32) -> Pose:
    frame = Frame(scene.records, address)
    pose = Pose(frame.linear, frame.translation, frame.inverse)
    if ti.static(scene.motion):
        if frame.key_count > 0:
            # The host samples rotations so finely that blending two matrices stays on the arc.
            index, along, _ = find_interval(scene.records, frame.keys, MotionKey.SIZE, frame.key_count - 1, time)
            before = MotionKey(scene.records, frame.keys + index * MotionKey.SIZE)
            after = MotionKey(scene.records, before.address + MotionKey.SIZE)
            pose.linear = mix(before.linear, after.linear, along)
            pose.translation = mix(before.translation, after.translation, along)
            pose.inverse = inverse(pose.linear)
    return pose


@func
def stretch_at(scene: Ref, address: i32, time: f32) -> tuple[i32, f32]:
    """The root of an instance's tree, and how far its vertices are along their way, or RIGID."""
    instance = Instance(scene.records, address)
    root, along = instance.root, RIGID
    if instance.stretch_count > 0:
        index, along, _ = find_interval(scene.records, instance.stretches, Stretch.SIZE, instance.stretch_count, time)
        root = Stretch(scene.records, instance.stretches + index * Stretch.SIZE).root
    return root, along
