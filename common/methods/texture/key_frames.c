#include "methods/texture/key_frames.h"

#include "base/memory.h"
#include "io/take/footage.h"
#include "math/arrays.h"
#include "render/visibility.h"

/* A few cameras are enough to tell which pose shows more. */
enum { MOST_JUDGES = 4 };

static void swap(struct pc_key_frame *a, struct pc_key_frame *b)
{
    struct pc_key_frame kept = *a;
    *a = *b;
    *b = kept;
}

static void keep_every_other(struct pc_key_frames *keys)
{
    keys->count = pc_thinning_halve(&keys->thinning, keys->poses, keys->count, sizeof *keys->poses);
}

/* A pose's velocity is its step to the next frame, or until that comes, the last one's. */
void pc_key_frames_offer(struct pc_key_frames *keys, const struct pc_mesh *mesh)
{
    int count = mesh->vertex_count;
    struct pc_key_frame *pose = &keys->poses[pc_max(keys->count - 1, 0)];
    if (keys->took_last)
        for (int v = 0; v < count; v++)
            pose->velocities[v] = pc_scale(pc_sub(mesh->positions[v], pose->positions[v]),
                                           1 / (float)(mesh->frame - pose->frame));
    keys->took_last = pc_thinning_offer(&keys->thinning);
    if (!keys->took_last)
        return;
    if (keys->count == PC_MOST_CANDIDATES)
        keep_every_other(keys);
    pose = &keys->poses[keys->count++];
    pose->frame = mesh->frame;
    PC_RESERVE(pose->positions, count);
    PC_RESERVE(pose->velocities, count);
    PC_COPY(pose->positions, mesh->positions, count);
    if (pose > keys->poses)
        PC_COPY(pose->velocities, pose[-1].velocities, count);
    else
        PC_ZERO(pose->velocities, count);
}

void pc_key_frames_pose(const struct pc_key_frames *keys, int index, struct pc_mesh *mesh)
{
    mesh->frame = keys->poses[index].frame;
    PC_COPY(mesh->positions, keys->poses[index].positions, mesh->vertex_count);
    pc_mesh_update_normals(mesh);
}

/* For each vertex, how squarely the judges see it in the mesh's pose: the best cosine. */
static void rate(const struct pc_cameras *cameras, const struct pc_mesh *mesh,
                 struct pc_vertex_visibility *visibilities, float *ratings)
{
    struct pc_cameras judges = {0};
    pc_cameras_at(cameras, mesh->frame, &judges);
    judges.count = pc_min(cameras->count, MOST_JUDGES);
    for (int c = 0; c < judges.count; c++)
        judges.items[c] = judges.items[c * cameras->count / judges.count];
    pc_visibilities_shrink(visibilities, &judges, mesh);
    pc_find_visibilities(visibilities, &judges, mesh);
    PC_ZERO(ratings, mesh->vertex_count);
    for (int c = 0; c < judges.count; c++)
        for (int v = 0; v < mesh->vertex_count; v++)
            ratings[v] = pc_maxf(ratings[v], visibilities[c].facing[v]);
    pc_cameras_free(&judges);
}

void pc_key_frames_choose(struct pc_key_frames *keys, const struct pc_cameras *cameras,
                          struct pc_mesh *mesh, int most)
{
    while (1 << keys->thinning.doublings < PC_CHEAP_STRIDE && keys->count >= 2 * most)
        keep_every_other(keys);
    if (keys->count <= most || most < 2) {
        keys->count = pc_min(keys->count, most);
        return;
    }
    int count = mesh->vertex_count;
    float *areas = PC_NEW(float, count), *covered = PC_NEW(float, count);
    float *ratings = PC_NEW(float, count), *best_ratings = PC_NEW(float, count);
    struct pc_vertex_visibility *visibilities = PC_NEW(struct pc_vertex_visibility, MOST_JUDGES);
    pc_mesh_vertex_areas(mesh, areas);
    pc_visibilities_cull(visibilities, MOST_JUDGES, mesh);
    for (int run = 0, k = 0; run < most; run++) {
        int best = k;
        float best_gain = -1;
        for (; k <= run * (keys->count - 1) / (most - 1); k++) {
            pc_key_frames_pose(keys, k, mesh);
            rate(cameras, mesh, visibilities, ratings);
            float gain = 0; /* the first view of a vertex is worth most */
            for (int v = 0; v < count; v++)
                gain += areas[v] * (sqrtf(covered[v] + ratings[v]) - sqrtf(covered[v]));
            if (gain > best_gain) {
                best = k;
                best_gain = gain;
                PC_COPY(best_ratings, ratings, count);
            }
        }
        pc_array_add_scaled(covered, best_ratings, 1, count);
        swap(&keys->poses[run], &keys->poses[best]);
    }
    keys->count = most;
    pc_visibilities_free(visibilities, MOST_JUDGES);
    PC_FREE(areas, covered, ratings, best_ratings);
}

void pc_key_frames_free(struct pc_key_frames *keys)
{
    for (int k = 0; k < PC_MOST_CANDIDATES; k++)
        PC_FREE(keys->poses[k].positions, keys->poses[k].velocities);
    *keys = (struct pc_key_frames){0};
}
