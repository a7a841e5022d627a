"""Puts a character's motion on a rig of other proportions, by the bones' names alone.

Usage: blender --background --python retarget.py -- FILE.glb|FILE.bvh|FILE.fbx FPS FRAME_COUNT

Prints, with +y up:
  rest BONE x y z DEGREES   the imported rest pose, and how far the bone points from its first child
  limb FRAME BONE x y z     the direction of each bone of the other rig
  low FRAME y               the imported mesh's lowest vertex
"""
import math
import sys

import bpy
from mathutils import Vector

# A long-armed dwarf, who has no root bone: name, parent, and tail in Blender's axes.
HIPS = (0, 0, 0.5)
TRUNK = [("Hips", None, (0, 0, 0.6)), ("Spine", "Hips", (0, 0, 0.75)), ("Spine1", "Spine", (0, 0, 0.95)),
         ("Spine2", "Spine1", (0, 0, 1.15)), ("Neck", "Spine2", (0, 0, 1.2)), ("Head", "Neck", (0, 0, 1.6))]
LIMBS = [("Shoulder", "Spine2", (0.3, 0, 1.1)), ("Arm", "Shoulder", (0.5, 0, 1.1)),
         ("ForeArm", "Arm", (1, 0, 1.1)), ("Hand", "ForeArm", (1.3, 0, 1.1)),
         ("UpLeg", "Hips", (0.17, 0, 0.33)), ("Leg", "UpLeg", (0.17, 0, 0.08)), ("Foot", "Leg", (0.17, -0.25, 0))]
LIMB_HEADS = {"Shoulder": (0.05, 0, 1.1), "UpLeg": (0.17, 0, 0.48)}


def build_dwarf():
    bpy.ops.object.armature_add(enter_editmode=True)
    bones = bpy.context.object.data.edit_bones
    bones.remove(bones[0])

    def add(name, parent, head, tail, z):
        bone = bones.new("mixamorig:" + name)
        bone.parent = parent and bones["mixamorig:" + parent]
        bone.head, bone.tail = head or bone.parent.tail, tail
        bone.align_roll(Vector(z))

    for name, parent, tail in TRUNK:
        add(name, parent, None if parent else HIPS, tail, (0, -1, 0))
    for side, sign in (("Left", 1), ("Right", -1)):
        for name, parent, tail in LIMBS:
            head = LIMB_HEADS.get(name)
            add(side + name, parent if head else side + parent, head and (sign * head[0], *head[1:]),
                (sign * tail[0], *tail[1:]), (0, -1, 0) if "Leg" in name else (0, 0, 1 if name == "Foot" else -1))
    bpy.ops.object.mode_set(mode="OBJECT")
    return bpy.context.object


def copy_pose(source, target):
    """Turns each bone from its rest as its namesake is turned from its own, parents first."""
    for bone in target.pose.bones:
        namesake = source.pose.bones[bone.name]
        turn = ((source.matrix_world @ namesake.matrix).to_quaternion()
                @ (source.matrix_world @ namesake.bone.matrix_local).to_quaternion().inverted())
        bone.matrix = (turn @ bone.bone.matrix_local.to_quaternion()).to_matrix().to_4x4()
        bone.location = 0, 0, 0
        bpy.context.view_layer.update()


def upright(vector):
    return vector.x, vector.z, -vector.y


path, rate, count = sys.argv[sys.argv.index("--") + 1:]
scene = bpy.context.scene
for thing in list(scene.objects):
    bpy.data.objects.remove(thing)
scene.render.fps = int(rate)
if path.endswith(".bvh"):
    bpy.ops.import_anim.bvh(filepath=path)
elif path.endswith(".fbx"):
    bpy.ops.import_scene.fbx(filepath=path, anim_offset=0)
else:
    bpy.ops.import_scene.gltf(filepath=path)
source, = [thing for thing in scene.objects if thing.type == "ARMATURE"]
meshes = [thing for thing in source.children if thing.type == "MESH"]
for bone in source.data.bones:
    along = bone.tail_local - bone.head_local
    degrees = min((math.degrees(along.angle(child.head_local - bone.head_local)) for child in bone.children), default=0)
    print("rest", bone.name, *upright(source.matrix_world @ bone.head_local), degrees)

dwarf = build_dwarf()
for frame in range(int(count)):
    scene.frame_set(frame + path.endswith(".bvh"))
    copy_pose(source, dwarf)
    for bone in dwarf.pose.bones:
        print("limb", frame, bone.name, *upright(bone.vector.normalized()))
    for mesh in meshes:
        shown = mesh.evaluated_get(bpy.context.evaluated_depsgraph_get())
        print("low", frame, min((shown.matrix_world @ vertex.co).z for vertex in shown.data.vertices))
