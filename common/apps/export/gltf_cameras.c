#include "apps/export/gltf_cameras.h"

#include "apps/export/armature.h"

/* A glTF camera has its principal point in the middle, and no distortion. */
static int add_lens(struct pc_glb *glb, const struct pc_camera *camera)
{
    const double nearest = 0.05;
    return pc_glb_append(
        glb, "cameras",
        json_pack("{ss ss s{sf sf sf}}", "name", camera->name, "type", "perspective", "perspective",
                  "aspectRatio", (double)camera->width / camera->height, "yfov",
                  2 * atan(camera->height / (2.0 * camera->fy)), "znear", nearest));
}

void pc_write_gltf_cameras(const struct pc_performance *p, struct pc_glb *glb, json_t *roots,
                           json_t *animation, int times)
{
    int first = (p->meshes ? p->mesh.frame : p->pose.frame) - p->count + 1;
    pc_mat3 upright = pc_upright(p->playback.up);
    struct pc_bone *poses = PC_NEW(struct pc_bone, p->count);
    for (int c = 0; c < p->cameras.count; c++) {
        struct pc_camera camera = p->cameras.items[c];
        for (int i = 0; i < p->count; i++) {
            pc_camera_move(&camera, first + i);
            poses[i] = pc_upright_camera(&camera, upright);
        }
        json_t *node = json_pack("{ss si}", "name", camera.name, "camera", add_lens(glb, &camera));
        json_array_append_new(
            roots, json_integer(pc_add_moving_node(glb, node, poses, p->count, animation, times)));
    }
    free(poses);
}
