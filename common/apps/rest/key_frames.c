/* A maximum coverage of two kinds of item, for each patch of the tracked mesh: being seen from each
 * of a few directions in its own axes, and being clear of the patch that it faces at the origin. No
 * frame covers more than half of an item, as it takes two to carve. */
#include "apps/rest/key_frames.h"

#include "base/memory.h"
#include "math/coverage.h"

enum { DIRECTIONS = 32, ITEMS_PER_PATCH = DIRECTIONS + 1 };

static const float MOST_SHARE = 0.5F, LEAST_GAIN = 0.002F;
static const float LEAST_COSINE = 0.95F; /* 18 degrees, about the directions' spacing */
static const float CLEARANCE = 2;        /* in patch radii: a gap that cameras can see into */
static const float CLEARANCE_WEIGHT = 8; /* against one direction */

/* Tracking jitters. A subject is still if only this share of it is off by more than an edge of the
 * hull, and none by more than so many edges. */
static const float MOST_MOVED = 0.1F, MOST_MOVE = 3;

/* A Fibonacci lattice on a hemisphere: opposite views show the same outline. */
static pc_vec3 direction(int d)
{
    const float golden_angle = 2.399963F;
    float z = ((float)d + 0.5F) / DIRECTIONS, radius = sqrtf(1 - z * z);
    return (pc_vec3){radius * cosf(golden_angle * (float)d), radius * sinf(golden_angle * (float)d),
                     z};
}

/* For each patch, the nearest that it faces and is not joined to, or else itself. */
static int *find_opposites(const struct pc_warp *warp)
{
    const struct pc_patches *patches = &warp->patches;
    pc_vec3 *normals = PC_NEW(pc_vec3, patches->count);
    for (int v = 0; v < warp->rest->vertex_count; v++)
        normals[patches->patch_of_vertex[v]] =
            pc_add(normals[patches->patch_of_vertex[v]], warp->rest->normals[v]);
    int *opposites = PC_NEW(int, patches->count);
    for (int p = 0; p < patches->count; p++) {
        float least = CLEARANCE * patches->radius;
        opposites[p] = p;
        for (int q = 0; q < patches->count; q++) {
            pc_vec3 gap = pc_sub(patches->items[q].centre, patches->items[p].centre);
            if (pc_length(gap) < least && pc_dot(gap, normals[p]) > 0 &&
                pc_dot(normals[p], normals[q]) < 0) {
                least = pc_length(gap);
                opposites[p] = q;
            }
        }
    }
    free(normals);
    return opposites;
}

static void rate_frame(const struct pc_warp *warp, const struct pc_cameras *cameras,
                       const pc_vec3 *directions, const int *opposites, float most, float *shares)
{
    const struct pc_patches *patches = &warp->patches;
    for (int p = 0; p < patches->count; p++, shares += ITEMS_PER_PATCH) {
        struct pc_patch_pose pose = warp->poses[p];
        for (const struct pc_camera *camera = cameras->items;
             camera < cameras->items + cameras->count; camera++) {
            if (!pc_in_view(camera, pc_project(camera, pose.centre), 0))
                continue;
            pc_vec3 view =
                pc_apply_transposed(pose.rotation, pc_unit(pc_sub(camera->centre, pose.centre)));
            for (int d = 0; d < DIRECTIONS; d++)
                shares[d] =
                    pc_maxf(shares[d], most * (fabsf(pc_dot(view, directions[d])) - LEAST_COSINE) /
                                           (1 - LEAST_COSINE));
        }
        int q = opposites[p];
        float opened = pc_distance(pose.centre, warp->poses[q].centre) -
                       pc_distance(patches->items[p].centre, patches->items[q].centre);
        shares[DIRECTIONS] = most * pc_clampf(opened / (CLEARANCE * patches->radius), 0, 1);
    }
}

void pc_choose_rest_frames(const struct pc_first_pass *pass, struct pc_warp *warp,
                           const struct pc_cameras *cameras, int most, bool *chosen)
{
    int item_count = warp->patches.count * ITEMS_PER_PATCH, *opposites = find_opposites(warp);
    float *shares = PC_NEW(float, pass->count *item_count), *weights = PC_NEW(float, item_count);
    for (int i = 0; i < item_count; i++)
        weights[i] = warp->patches.items[i / ITEMS_PER_PATCH].area *
                     (i % ITEMS_PER_PATCH == DIRECTIONS ? CLEARANCE_WEIGHT : 1);
    pc_vec3 directions[DIRECTIONS];
    for (int d = 0; d < DIRECTIONS; d++)
        directions[d] = direction(d);
    struct pc_cameras used = {0};
    for (int k = 0; k < pass->count; k++) {
        const struct pc_tracked_frame *frame = &pass->items[k];
        pc_cameras_at(cameras, frame->number, &used);
        pc_cameras_use(&used, frame->number);
        pc_warp_pose(warp, frame->positions);
        rate_frame(warp, &used, directions, opposites,
                   MOST_SHARE * pc_square(pc_square(frame->held)), &shares[k * item_count]);
    }
    pc_choose_covering((struct pc_coverage){pass->count, item_count, shares, weights}, most,
                       LEAST_GAIN, chosen);
    pc_cameras_free(&used);
    PC_FREE(opposites, shares, weights);
}

static bool is_still(const struct pc_mesh *rest, const pc_vec3 *positions, float edge)
{
    int moved = 0;
    for (int v = 0; v < rest->vertex_count; v++) {
        float distance = pc_distance(rest->positions[v], positions[v]);
        if (distance > MOST_MOVE * edge)
            return false;
        moved += distance > edge;
    }
    return (float)moved < MOST_MOVED * (float)rest->vertex_count;
}

void pc_choose_still_frames(const struct pc_first_pass *pass, int most, bool *chosen)
{
    float edge = pc_mesh_mean_edge(&pass->hull);
    int after = 0;
    while (after < pass->count && pass->items[after].number < pass->origin)
        after++;
    for (int n = 0; n < 2 * pass->count && most > 0; n++) {
        int k = n % 2 ? after - 1 - n / 2 : after + n / 2;
        if (k >= 0 && k < pass->count && is_still(&pass->mesh, pass->items[k].positions, edge)) {
            chosen[k] = true;
            most--;
        }
    }
}
