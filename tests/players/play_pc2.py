"""Opens an OBJ with its point cache as perfcap-exports(5) says to, and prints what Blender shows.

Usage: blender --background --python play_pc2.py -- FILE.obj FILE.pc2 FRAME_COUNT
"""
import sys

import bpy

obj, cache, count = sys.argv[sys.argv.index("--") + 1:]
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.wm.obj_import(filepath=obj)
thing = bpy.context.scene.objects[0]
modifier = thing.modifiers.new("cache", "MESH_CACHE")
modifier.cache_format, modifier.filepath, modifier.frame_start = "PC2", cache, 1
pictures = [image for image in bpy.data.images if image.size[0]]
print("corners", max(len(face.vertices) for face in thing.data.polygons), "pictures", len(pictures))
for frame in range(int(count)):
    bpy.context.scene.frame_set(frame + 1)
    shown = thing.evaluated_get(bpy.context.evaluated_depsgraph_get())
    for vertex in shown.data.vertices:
        x, y, z = shown.matrix_world @ vertex.co
        print("v", frame, x, z, -y)  # Blender has z up
