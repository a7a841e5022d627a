#include "methods/rig/colour.h"

#include "base/memory.h"
#include "render/blend.h"
#include "render/gains.h"
#include "skeleton/template_sdf.h"

bool pc_is_uncoloured(const struct pc_mesh *template)
{
    for (int v = 1; template->has_colours && v < template->vertex_count; v++)
        if (memcmp(&template->colours[v], template->colours, sizeof(pc_colour)) != 0)
            return false;
    return true;
}

static bool colour_mesh(struct pc_mesh *template, const struct pc_cameras *cameras,
                        const struct pc_image_set *pictures, const struct pc_image_set *masks,
                        struct pc_error *err)
{
    struct pc_template_sdf sdf;
    pc_template_sdf_init(&sdf, template, 1);
    struct pc_vertex_visibility *visibilities = PC_NEW(struct pc_vertex_visibility, cameras->count);
    struct pc_blender blender = {0};
    if (pc_find_visibilities(visibilities, cameras, &sdf.mesh)) {
        pc_vec3 gains[PC_MAX_CAMERAS];
        pc_estimate_gains(cameras, visibilities, sdf.mesh.vertex_count, pictures, gains);
        pc_blend_vertices(&blender, &sdf.mesh, cameras, visibilities, pictures, masks, gains);
        template->has_colours = true;
        pc_mesh_resize(template, template->vertex_count, template->triangle_count);
        for (int v = 0; v < template->vertex_count; v++)
            template->colours[v] = sdf.mesh.colours[sdf.welded_vertex[v]];
    } else {
        pc_fail_unseen(template, err);
    }
    pc_blender_free(&blender);
    pc_visibilities_free(visibilities, cameras->count);
    pc_template_sdf_free(&sdf);
    return !pc_failed(err);
}

bool pc_colour_template(struct pc_skin *skin, const struct pc_cameras *cameras,
                        const struct pc_image_set *pictures, const struct pc_image_set *masks,
                        struct pc_error *err)
{
    const pc_colour grey = {128, 128, 128};
    const struct pc_joint *joints = skin->body.joints;
    struct pc_mesh *template = &skin->template, present = {0};
    bool *is_present = PC_NEW(bool, template->vertex_count);
    for (int v = 0; v < template->vertex_count; v++)
        is_present[v] = !joints[joints[skin->bindings[v].joints[0]].root].is_absent;
    pc_mesh_copy(&present, template);
    pc_mesh_keep_vertices(&present, is_present);
    if (!present.vertex_count || colour_mesh(&present, cameras, pictures, masks, err)) {
        template->has_colours = true;
        pc_mesh_resize(template, template->vertex_count, template->triangle_count);
        for (int v = 0, own = 0; v < template->vertex_count; v++)
            template->colours[v] = is_present[v] ? present.colours[own++] : grey;
    }
    pc_mesh_free(&present);
    free(is_present);
    return !pc_failed(err);
}
