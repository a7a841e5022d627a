#include "methods/stereo/stereo.h"

#include "base/memory.h"

/* Past this, the finest detail of a picture is mostly noise, and a finer scan is of no use. */
enum { MAX_CELLS = 1100000 };

bool pc_stereo_init(struct pc_stereo *stereo, const struct pc_cameras *cameras,
                    struct pc_stereo_params params, struct pc_error *err)
{
    *stereo = (struct pc_stereo){cameras,
                                 params,
                                 .pairs = PC_NEW(struct pc_stereo_pair, cameras->count),
                                 .rays = PC_NEW(pc_vec2 *, cameras->count),
                                 .maps = PC_NEW(struct pc_depth_map, cameras->count),
                                 .matcher.finest = pc_max(params.level, 0),
                                 .matcher.isolates = params.isolates};
    int *level = &stereo->matcher.finest;
    for (const struct pc_camera *camera = cameras->items;
         params.level < 0 && camera < cameras->items + cameras->count; camera++)
        while ((camera->width >> *level) * (camera->height >> *level) > MAX_CELLS)
            ++*level;
    stereo->pair_count = pc_choose_pairs(cameras, stereo->pairs, err);
    for (struct pc_stereo_pair *pair = stereo->pairs; pair < stereo->pairs + stereo->pair_count;
         pair++) {
        pair->near = params.near > 0 ? params.near : pair->near;
        pair->far = params.far > 0 ? params.far : pair->far;
        for (const int *c = pair->cameras; c < pair->cameras + 2; c++)
            if (!stereo->rays[*c])
                stereo->rays[*c] = pc_cell_rays(&cameras->items[*c], *level);
    }
    return stereo->pair_count > 0;
}

void pc_stereo_free(struct pc_stereo *stereo)
{
    for (int c = 0; stereo->cameras && c < stereo->cameras->count; c++)
        PC_FREE(stereo->rays[c], stereo->maps[c].inverse_depth);
    pc_pair_matcher_free(&stereo->matcher);
    pc_tsdf_free(&stereo->tsdf);
    pc_mesh_free(&stereo->filling);
    PC_FREE(stereo->is_unmeasured, stereo->pairs, (void *)stereo->rays, stereo->maps);
}

/* A camera that is in several pairs has the first one's depths, and the others' in its holes. */
static void fill_holes(struct pc_depth_map *map, const struct pc_depth_map *from)
{
    for (size_t i = 0; i < (size_t)map->width * (size_t)map->height; i++)
        map->inverse_depth[i] =
            map->inverse_depth[i] > 0 ? map->inverse_depth[i] : from->inverse_depth[i];
}

void pc_stereo_scan(struct pc_stereo *stereo, const struct pc_image_set *pictures,
                    const struct pc_image_set *masks, struct pc_mesh *surface)
{
    struct pc_pair_matcher *matcher = &stereo->matcher;
    for (int c = 0; c < stereo->cameras->count; c++)
        if (stereo->rays[c])
            pc_depth_clear(&stereo->maps[c], &stereo->cameras->items[c], matcher->finest);
    for (const struct pc_stereo_pair *pair = stereo->pairs;
         pair < stereo->pairs + stereo->pair_count; pair++) {
        const struct pc_image *own[2];
        for (int e = 0; e < 2; e++) {
            int c = pair->cameras[e];
            matcher->views[e].camera = &stereo->cameras->items[c];
            matcher->views[e].mask = masks ? &masks->images[c] : NULL;
            matcher->views[e].rays = stereo->rays[c];
            own[e] = &pictures->images[c];
        }
        pc_match_pair(matcher, pair, own);
        for (int e = 0; e < 2; e++)
            fill_holes(&stereo->maps[pair->cameras[e]], &matcher->views[e].depths);
    }
    pc_fuse_depths(&stereo->tsdf, stereo->cameras, stereo->maps, stereo->params.voxel, surface);
    surface->frame = pictures->frame;
}

static bool is_measured(const struct pc_stereo *stereo, pc_vec3 point)
{
    const float cells_behind = 2;
    for (int c = 0; c < stereo->cameras->count; c++) {
        const struct pc_camera *camera = &stereo->cameras->items[c];
        pc_vec3 p = pc_project(camera, point);
        float inverse_depth = p.z > 0 ? pc_sample_inverse_depth(&stereo->maps[c], p.x, p.y) : 0;
        if (inverse_depth > 0 && p.z * inverse_depth < 1 + cells_behind *
                                                               (float)(1 << stereo->maps[c].level) /
                                                               pc_camera_focal(camera))
            return true;
    }
    return false;
}

void pc_stereo_fill(struct pc_stereo *stereo, const struct pc_mesh *rough, struct pc_mesh *surface)
{
    PC_RESERVE(stereo->is_unmeasured, rough->vertex_count);
#pragma omp parallel for
    for (int v = 0; v < rough->vertex_count; v++)
        stereo->is_unmeasured[v] = !is_measured(stereo, rough->positions[v]);
    pc_mesh_copy(&stereo->filling, rough);
    pc_mesh_keep_vertices(&stereo->filling, stereo->is_unmeasured);
    pc_mesh_append(surface, &stereo->filling);
}
