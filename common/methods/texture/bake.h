/* Bakes a texture from the pictures of one frame after another. */
#pragma once

#include "render/visibility.h"

/* What is seen with this quality (render/blend.h) is left alone by later frames. */
#define PC_GOOD_QUALITY 0.35F

struct pc_baker;

/* The mesh has UVs, and every frame will have its triangles. The cameras must outlive the baker. */
struct pc_baker *pc_baker_new(const struct pc_cameras *cameras, const struct pc_mesh *mesh,
                              int size);
void pc_baker_free(struct pc_baker *baker); /* accepts NULL */

/* Bakes what the frame shows much better than those before it, at their exposure. Averaging frames
 * would blur a mesh that slides. The mesh has normals, and `masks` may be NULL. The message of a
 * failure names neither the file nor the frame. */
bool pc_bake(struct pc_baker *baker, struct pc_mesh *mesh, const struct pc_image_set *pictures,
             const struct pc_image_set *masks, struct pc_error *err);

/* Lets the next frame replace all that it shows, at its own exposure. */
void pc_baker_age(struct pc_baker *baker);

/* The texture so far, with what is unseen inpainted across the surface. Valid until the next
 * call. */
const struct pc_image *pc_baked_texture(struct pc_baker *baker, const struct pc_mesh *mesh);
