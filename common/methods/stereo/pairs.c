#include "methods/stereo/pairs.h"

/* In degrees. Wider apart, the two see too differently; closer, depth is poor. */
static const float WIDEST = 40, BEST = 15;

/* Axes that turn in by less than this do not tell where the subject is. */
static const float PARALLEL = 3;

/* A baseline this close to the line of sight gives hardly any parallax. */
static const float IN_LINE = 30;

static struct pc_stereo_pair pair_of(const struct pc_cameras *cameras, int first, int second)
{
    const struct pc_camera *a = &cameras->items[first], *b = &cameras->items[second];
    pc_vec3 baseline = pc_sub(b->centre, a->centre);
    pc_vec3 turn = pc_sub(a->camera_from_world.z, b->camera_from_world.z);
    float inwards = pc_dot(turn, pc_unit(baseline)), length = pc_length(baseline);
    return (struct pc_stereo_pair){
        {pc_min(first, second), pc_max(first, second)},
        pc_degrees_between(a->camera_from_world.z, b->camera_from_world.z),
        .near = length / 2 / tanf(pc_radians(WIDEST * 0.75F)),
        .far = inwards > pc_radians(PARALLEL) ? 2 * length / inwards : INFINITY};
}

static bool has_parallax(const struct pc_cameras *cameras, struct pc_stereo_pair pair)
{
    const struct pc_camera *a = &cameras->items[pair.cameras[0]],
                           *b = &cameras->items[pair.cameras[1]];
    float off_line = pc_degrees_between(pc_sub(b->centre, a->centre),
                                        pc_add(a->camera_from_world.z, b->camera_from_world.z));
    return pair.near > 1e-4F && off_line > IN_LINE && off_line < 180 - IN_LINE;
}

static bool is_better(struct pc_stereo_pair a, struct pc_stereo_pair b)
{
    float of_a = fabsf(logf(pc_maxf(a.angle, PARALLEL) / BEST));
    float of_b = fabsf(logf(pc_maxf(b.angle, PARALLEL) / BEST));
    return of_a != of_b ? of_a < of_b : a.near < b.near;
}

static void fail_without_pairs(const struct pc_cameras *cameras, struct pc_error *err)
{
    if (cameras->count < 2) {
        pc_fail(err, "stereo needs two cameras, and there is one");
        return;
    }
    struct pc_stereo_pair closest = pair_of(cameras, 0, 1);
    for (int b = 2; b < cameras->count; b++)
        for (int a = 0; a < b; a++)
            closest =
                pair_of(cameras, a, b).angle < closest.angle ? pair_of(cameras, a, b) : closest;
    pc_fail(err,
            "no two cameras make a stereo pair: the closest, %s and %s, are %.0f degrees apart%s; "
            "a pair stands side by side or one above the other, within %.0f degrees",
            cameras->items[closest.cameras[0]].name, cameras->items[closest.cameras[1]].name,
            (double)closest.angle, closest.angle <= WIDEST ? " but on one line of sight" : "",
            (double)WIDEST);
}

int pc_choose_pairs(const struct pc_cameras *cameras, struct pc_stereo_pair *pairs,
                    struct pc_error *err)
{
    int count = 0;
    for (int c = 0; c < cameras->count; c++) {
        bool found = false;
        for (int other = 0; other < cameras->count; other++) {
            struct pc_stereo_pair pair = pair_of(cameras, c, other);
            if (pair.angle <= WIDEST && has_parallax(cameras, pair) &&
                (!found || is_better(pair, pairs[count]))) {
                pairs[count] = pair;
                found = true;
            }
        }
        for (int i = 0; found && i < count; i++)
            found = pairs[i].cameras[0] != pairs[count].cameras[0] ||
                    pairs[i].cameras[1] != pairs[count].cameras[1];
        count += found;
    }
    if (count == 0)
        fail_without_pairs(cameras, err);
    return count;
}
