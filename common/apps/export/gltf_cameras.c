#include "apps/export/gltf_cameras.h"

#include "apps/export/gltf_keys.h"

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
                           int times)
{
    int first = (p->meshes ? p->mesh.frame : p->pose.frame) - p->count + 1;
    pc_mat3 upright = pc_upright(p->playback.up);
    for (int c = 0; c < p->cameras.count; c++) {
        struct pc_camera camera = p->cameras.items[c];
        struct pc_gltf_keys keys;
        json_t *node = json_pack("{ss si}", "name", camera.name, "camera", add_lens(glb, &camera));
        int index = pc_glb_append(glb, "nodes", node);
        json_array_append_new(roots, json_integer(index));
        pc_gltf_keys_begin(&keys, glb, index, PC_KEYS_MOVE, times);
        for (int i = 0; i < p->count; i++) {
            pc_camera_move(&camera, first + i);
            struct pc_bone pose = pc_upright_camera(&camera, upright);
            if (i == 0)
                pc_gltf_set_pose(node, pose);
            pc_gltf_keys_add(&keys, pose);
        }
    }
}
