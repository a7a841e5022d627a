# Plays a GLB in Blender.
# Usage: blender --background --factory-startup --python play_glb.py -- FILE.glb FPS FRAME...
# Prints "v FRAME x y z" for each vertex that is shown, with +y up; "armatures COUNT"; and
# "bone NAME DEGREES" for how far each bone with one child points from it.
import math
import sys

import bpy
import numpy

numpy.bool = bool  # Blender 3.4's importer is older than Debian 12's NumPy

path, rate, *frames = sys.argv[sys.argv.index("--") + 1:]
bpy.ops.wm.read_factory_settings(use_empty=True)
scene = bpy.context.scene
scene.render.fps = int(rate)
bpy.ops.import_scene.gltf(filepath=path)

armatures = [thing.data for thing in scene.objects if thing.type == "ARMATURE"]
print("armatures", len(armatures))
for bone in (bone for armature in armatures for bone in armature.bones if len(bone.children) == 1):
    to_child = bone.children[0].head_local - bone.head_local
    print("bone", bone.name, math.degrees(to_child.angle(bone.tail_local - bone.head_local)))

for frame in frames:
    scene.frame_set(int(frame))
    for thing in scene.objects:
        thing = thing.evaluated_get(bpy.context.evaluated_depsgraph_get())
        if thing.type == "MESH":
            places = [thing.matrix_world @ vertex.co for vertex in thing.data.vertices]
            if any(place != places[0] for place in places):
                print("\n".join(f"v {frame} {x} {z} {-y}" for x, y, z in places))
