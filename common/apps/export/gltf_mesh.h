/* The parts of a glTF mesh. Each function that gives an int gives the index of what it adds. */
#pragma once

#include "apps/export/export.h"
#include "io/mesh/glb.h"
#include "mesh/uv_split.h"
#include "skeleton/skin.h"

/* An accessor of the split mesh's vertices, from `size` bytes for each of the mesh's own. */
int pc_gltf_per_vertex(struct pc_glb *glb, const struct pc_uv_split *corners, const void *values,
                       size_t size, int components, enum pc_glb_type type);
int pc_gltf_vectors(struct pc_glb *glb, const struct pc_uv_split *corners, const pc_vec3 *vectors);

/* A primitive with the mesh's positions, triangles, UVs and a material; and its colours, if it
 * has any and `is_textured` is false. The caller owns it. */
json_t *pc_gltf_primitive(struct pc_glb *glb, const struct pc_uv_split *corners,
                          const struct pc_mesh *mesh, int material, bool is_textured);

/* Adds normals, joints and weights to a primitive. It updates the mesh's normals. */
void pc_gltf_add_skin(struct pc_glb *glb, const struct pc_uv_split *corners, struct pc_mesh *mesh,
                      const struct pc_binding *bindings, json_t *primitive);

/* With the performance's texture, if it has one; of a folder of textures, the first frame's.
 * The stage's light is in a texture already, so unless `is_lit` a player adds none. */
int pc_gltf_material(struct pc_glb *glb, const struct pc_performance *performance, bool is_lit,
                     struct pc_error *err);

/* The accessor of each frame's time. */
int pc_gltf_times(struct pc_glb *glb, int frame_count, float rate);
int pc_gltf_span_times(struct pc_glb *glb, struct pc_span frames, float rate);
