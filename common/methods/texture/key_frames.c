#include "methods/texture/key_frames.h"

#include "base/memory.h"
#include "io/take/footage.h"
#include "render/visibility.h"

/* A vertex seen this squarely, as a cosine, needs no other frame. */
static const float GOOD_FACING = 0.5F;

/* A frame is worth decoding if it shows this share of the surface anew. */
static const float LEAST_GAIN = 0.003F;

static void swap(struct pc_key_frame *a, struct pc_key_frame *b)
{
    struct pc_key_frame kept = *a;
    *a = *b;
    *b = kept;
}

static void keep_every_other(struct pc_key_frames *keys)
{
    keys->count = (keys->count + 1) / 2;
    keys->doublings++;
    for (int i = 1; i < keys->count; i++)
        swap(&keys->poses[i], &keys->poses[2 * i]);
}

void pc_key_frames_offer(struct pc_key_frames *keys, const struct pc_mesh *mesh)
{
    if (keys->offered++ % (1 << keys->doublings))
        return;
    if (keys->count == PC_MOST_KEY_FRAMES)
        keep_every_other(keys);
    struct pc_key_frame *pose = &keys->poses[keys->count++];
    pose->frame = mesh->frame;
    PC_RESERVE(pose->positions, mesh->vertex_count);
    PC_COPY(pose->positions, mesh->positions, mesh->vertex_count);
}

void pc_key_frames_pose(const struct pc_key_frames *keys, int index, struct pc_mesh *mesh)
{
    mesh->frame = keys->poses[index].frame;
    PC_COPY(mesh->positions, keys->poses[index].positions, mesh->vertex_count);
    pc_mesh_update_normals(mesh);
}

/* For each frame and vertex, its area times how well it is seen, from 0 to 1. */
static float *rate_views(const struct pc_key_frames *keys, const struct pc_cameras *cameras,
                         struct pc_mesh *mesh)
{
    int count = mesh->vertex_count;
    float *ratings = PC_NEW(float, (size_t)keys->count *(size_t)count), *row = ratings;
    float *areas = PC_NEW(float, count);
    struct pc_vertex_visibility *visibilities = PC_NEW(struct pc_vertex_visibility, cameras->count);
    struct pc_cameras moved = {0};
    pc_mesh_vertex_areas(mesh, areas);
    pc_visibilities_cull(visibilities, cameras->count, mesh);
    pc_visibilities_shrink(visibilities, cameras, mesh);
    for (int k = 0; k < keys->count; k++, row += count) {
        pc_key_frames_pose(keys, k, mesh);
        pc_cameras_at(cameras, mesh->frame, &moved);
        pc_find_visibilities(visibilities, &moved, mesh);
        for (int c = 0; c < cameras->count; c++)
            for (int v = 0; v < count; v++)
                row[v] =
                    pc_maxf(row[v], areas[v] * pc_minf(visibilities[c].facing[v] / GOOD_FACING, 1));
    }
    pc_visibilities_free(visibilities, cameras->count);
    pc_cameras_free(&moved);
    free(areas);
    return ratings;
}

void pc_key_frames_choose(struct pc_key_frames *keys, const struct pc_cameras *cameras,
                          struct pc_mesh *mesh, int most)
{
    if (most == 1 || keys->count <= 1) {
        keys->count = pc_min(keys->count, 1);
        return;
    }
    while (1 << keys->doublings < PC_CHEAP_STRIDE && keys->count >= 2 * most)
        keep_every_other(keys);
    ptrdiff_t count = mesh->vertex_count;
    float *ratings = rate_views(keys, cameras, mesh), *covered = ratings; /* the first frame's */
    bool chosen[PC_MOST_KEY_FRAMES] = {true};
    for (int picks = 1; picks < most; picks++) {
        int best = 0;
        float best_gain = LEAST_GAIN * pc_mesh_area(mesh);
        for (int k = 1; k < keys->count; k++) {
            float gain = 0;
            for (int v = 0; v < count; v++)
                gain += pc_maxf(ratings[k * count + v] - covered[v], 0);
            best = gain > best_gain ? k : best;
            best_gain = pc_maxf(best_gain, gain);
        }
        chosen[best] = true;
        for (int v = 0; v < count; v++)
            covered[v] = pc_maxf(covered[v], ratings[best * count + v]);
    }
    int kept = 0;
    for (int k = 0; k < keys->count; k++)
        if (chosen[k])
            swap(&keys->poses[kept++], &keys->poses[k]);
    keys->count = kept;
    free(ratings);
}

void pc_key_frames_free(struct pc_key_frames *keys)
{
    for (int k = 0; k < PC_MOST_KEY_FRAMES; k++)
        free(keys->poses[k].positions);
    *keys = (struct pc_key_frames){0};
}
