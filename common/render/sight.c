#include "render/sight.h"

#include "base/memory.h"
#include "mesh/topology.h"

/* The depth buffer is read up to 0.7 pixels from a vertex. A surface tilted by 80 degrees comes
 * this many pixels' widths nearer over that distance, and must not hide itself. */
static const float SLACK_PIXELS = 4;

enum { LEAST_SPAN = 3 }; /* pixels */

void pc_sight_look(struct pc_sight *sight, const struct pc_camera *camera,
                   const struct pc_mesh *mesh)
{
    const struct pc_raster *raster = &sight->raster;
    pc_rasterise(&sight->raster, camera, mesh);
    PC_RESERVE(sight->facing, mesh->vertex_count);
    PC_ZERO(sight->facing, mesh->vertex_count);
    sight->seen_count = 0;
    if (pc_max(raster->window.width, raster->window.height) < LEAST_SPAN)
        return;
    float slack_per_depth = SLACK_PIXELS * (float)raster->shrink / pc_camera_focal(camera);
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 to_camera = pc_sub(camera->centre, mesh->positions[v]), at = raster->projected[v];
        float towards = pc_dot(mesh->normals[v], to_camera);
        if (towards > 0 && pc_in_view(camera, at, 0) &&
            !pc_raster_hides(raster, at, slack_per_depth * at.z)) {
            sight->facing[v] = towards / pc_length(to_camera);
            sight->seen_count++;
        }
    }
}

void pc_sight_free(struct pc_sight *sight)
{
    pc_raster_free(&sight->raster);
    free(sight->facing);
    *sight = (struct pc_sight){0};
}

bool pc_sights_look(struct pc_sight *sights, const struct pc_rig *rig, const struct pc_mesh *mesh)
{
    bool seen = false;
#pragma omp parallel for schedule(dynamic) reduction(|| : seen)
    for (int c = 0; c < rig->count; c++) {
        pc_sight_look(&sights[c], &rig->cameras[c], mesh);
        seen = seen || sights[c].seen_count > 0;
    }
    return seen;
}

void pc_sights_suit(struct pc_sight *sights, int count, const struct pc_mesh *mesh)
{
    bool closed = pc_mesh_is_closed(mesh);
    for (int c = 0; c < count; c++)
        sights[c].raster.cull_backs = closed;
}

void pc_sights_free(struct pc_sight *sights, int count)
{
    for (int c = 0; sights && c < count; c++)
        pc_sight_free(&sights[c]);
    free(sights);
}

bool pc_fail_unseen(const struct pc_mesh *mesh, struct pc_error *err)
{
    if (mesh->triangle_count == 0)
        return pc_fail(err, "the mesh has no triangles");
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    return pc_fail(err,
                   "no camera sees the mesh, which is %.3g m across; it must be in metres, in the "
                   "calibration's world, and face outwards",
                   pc_distance(box.low, box.high));
}
