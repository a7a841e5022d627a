#include "methods/conform/landmarks.h"

#include "base/memory.h"
#include "camera/triangulate.h"

/* Of a picture's width: how far a click may be off. */
static const float CLICK_TOLERANCE = 0.015F;

/* Shares of the landmarks' spread: their least breadth across a line, and the largest residual. */
static const float LEAST_BREADTH = 0.05F, MOST_RESIDUAL = 0.4F;

static bool locate(const struct pc_observation *observations, int count,
                   const struct pc_scan_view *scan, pc_vec3 *place, struct pc_error *err)
{
    const struct pc_cameras *cameras = scan->cameras;
    if (count > 1) {
        int agreeing = 0;
        bool meet = pc_triangulate(cameras, observations, count, place);
        for (int i = 0; meet && i < count; i++)
            agreeing += pc_reprojection_error(cameras, &observations[i], *place) <=
                        observations[i].tolerance;
        return agreeing > 1 || pc_fail(err, "no two of its clicks show one point");
    }
    struct pc_scan_hit hit;
    pc_vec3 projected = {observations->pixel.x, observations->pixel.y, 1};
    if (!pc_scan_view_hit(scan, observations->camera,
                          pc_unproject(&cameras->items[observations->camera], projected), projected,
                          &hit))
        return pc_fail(err, "the scan has nothing at its click; click it in a second camera");
    *place = hit.point;
    return true;
}

bool pc_locate_vertex_landmarks(struct pc_vertex_landmarks *landmarks,
                                const struct pc_clicks *clicks, const int *vertices,
                                const struct pc_scan_view *scan, struct pc_error *err)
{
    struct pc_observation *observations = PC_NEW(struct pc_observation, clicks->count);
    *landmarks =
        (struct pc_vertex_landmarks){0, PC_NEW(int, clicks->count), PC_NEW(pc_vec3, clicks->count)};
    for (int i = 0; i < clicks->count && !pc_failed(err); i++) {
        int count = 0, first = -1;
        for (int j = clicks->count - 1; j >= 0; j--) {
            const struct pc_click *click = &clicks->items[j];
            if (vertices[j] != vertices[i])
                continue;
            first = j;
            observations[count++] = (struct pc_observation){
                click->camera, click->pixel, 1,
                CLICK_TOLERANCE * (float)scan->cameras->items[click->camera].width};
        }
        if (first != i)
            continue;
        landmarks->vertices[landmarks->count] = vertices[i];
        if (!locate(observations, count, scan, &landmarks->places[landmarks->count++], err))
            pc_fail_at(err, "landmark %s", clicks->items[i].name);
    }
    free(observations);
    return !pc_failed(err) &&
           (landmarks->count >= 3 ||
            pc_fail(err, "three landmarks are needed, and there are %d", landmarks->count));
}

void pc_vertex_landmarks_free(struct pc_vertex_landmarks *landmarks)
{
    PC_FREE(landmarks->vertices, landmarks->places);
}

/* Their greatest distance from the first, and from the line that way. */
static pc_vec2 spread_of(const pc_vec3 *points, int count)
{
    pc_vec3 longest = {0};
    float breadth = 0;
    for (int i = 1; i < count; i++)
        longest = pc_distance(points[i], points[0]) > pc_length(longest)
                      ? pc_sub(points[i], points[0])
                      : longest;
    for (int i = 1; i < count; i++)
        breadth =
            pc_maxf(breadth, pc_length(pc_cross(pc_sub(points[i], points[0]), pc_unit(longest))));
    return (pc_vec2){pc_length(longest), breadth};
}

bool pc_fit_vertex_landmarks(const struct pc_vertex_landmarks *landmarks,
                             const struct pc_mesh *mesh, struct pc_similarity *motion,
                             struct pc_error *err)
{
    pc_vec3 *own = PC_NEW(pc_vec3, landmarks->count);
    for (int i = 0; i < landmarks->count; i++)
        own[i] = mesh->positions[landmarks->vertices[i]];
    *motion = pc_fit_similarity(own, landmarks->places, NULL, landmarks->count, true);
    pc_vec2 spread = spread_of(landmarks->places, landmarks->count),
            own_spread = spread_of(own, landmarks->count);
    int worst = 0;
    float residual = 0;
    for (int i = 0; i < landmarks->count; i++) {
        float distance = pc_distance(pc_transform(motion, own[i]), landmarks->places[i]);
        worst = distance > residual ? i : worst;
        residual = pc_maxf(residual, distance);
    }
    free(own);
    if (!(spread.y > LEAST_BREADTH * spread.x && own_spread.y > LEAST_BREADTH * own_spread.x))
        return pc_fail(err,
                       "the landmarks lie on one line, which leaves the template free to turn");
    return residual < MOST_RESIDUAL * spread.x ||
           pc_fail(
               err,
               "the landmarks do not fit the template: vertex %d is left %.3g mm from its clicks",
               landmarks->vertices[worst], 1000 * (double)residual);
}
