#include "apps/check/subject.h"

#include "apps/check/photo_metric.h"
#include "base/memory.h"

enum { MOST_POINTS = 400, POINT_PAIRS = 2000 };

/* A point is on the subject within this share of the subject's radius. So many must be, in most
 * cameras; fewer if only what moved is known. */
static const float NEAR = 0.06F, LEAST_ON = 0.6F, LEAST_ON_MOTION = 0.45F;
/* And they must reach over this much of it, which leaves room for a second actor or a prop. */
static const float LEAST_EXTENT = 0.15F;
/* What moved is a subject, and not wind or a crowd, if its silhouette cost is under this. It
 * belongs to the points if it is within this share of their extent. */
static const float MAX_MOTION_COST = 0.2F, LIMB_REACH = 0.1F;

struct test {
    const struct pc_take_summary *summary;
    const struct pc_mesh *mesh;
    const struct pc_distance_map *maps; /* NULL asks only that the cameras have it in view */
};

struct votes {
    int total, against; /* cameras */
    int worst;
    float least_share;
};

static float share_explained(const struct pc_distance_map *map, const pc_vec3 *seen, int count,
                             float extent)
{
    int explained = 0;
    for (const pc_vec2 *at = map->samples; at < map->samples + PC_SILHOUETTE_SAMPLES; at++) {
        bool is_near = false;
        for (int i = 0; i < count; i++)
            is_near |= hypotf(seen[i].x - at->x, seen[i].y - at->y) < LIMB_REACH * extent;
        explained += is_near;
    }
    return (float)explained / PC_SILHOUETTE_SAMPLES;
}

/* The share of the transformed points that lie on a camera's silhouette; NaN if it has none. */
static float share_on(const struct test *test, int c, pc_mat3 transform)
{
    const struct pc_camera *camera = &test->summary->cameras->items[c];
    const struct pc_distance_map *map = test->maps ? &test->maps[c] : NULL;
    bool from_motion = test->summary->from_motion;
    if (map && map->area == 0)
        return NAN;
    pc_vec3 seen[MOST_POINTS];
    int tried = 0, count = 0, on = 0;
    for (int v = 0; v < test->mesh->vertex_count;
         v += test->mesh->vertex_count / MOST_POINTS + 1, tried++) {
        pc_vec3 at = pc_project(camera, pc_apply(transform, test->mesh->positions[v]));
        if (!pc_in_view(camera, at, 0))
            continue;
        seen[count++] = (pc_vec3){at.x, at.y, 0};
        on += !map || pc_distance_map_at(map, at.x, at.y) < NEAR * map->radius;
    }
    pc_box box = pc_box_of(seen, count);
    float extent = pc_distance(box.low, box.high);
    if (10 * count <= tried ||
        extent < LEAST_EXTENT * (map && !from_motion ? 2 * map->radius : (float)camera->height / 4))
        return 0;
    return pc_maxf((float)on / (float)count,
                   map && from_motion ? share_explained(map, seen, count, extent) : 0);
}

static struct votes vote(const struct test *test, pc_mat3 transform)
{
    struct votes votes = {.least_share = INFINITY};
    for (int c = 0; c < test->summary->cameras->count; c++) {
        float share = share_on(test, c, transform);
        votes.total += !isnan(share);
        votes.against += share < (test->summary->from_motion ? LEAST_ON_MOTION : LEAST_ON);
        if (share < votes.least_share)
            votes.least_share = share, votes.worst = c;
    }
    return votes;
}

/* The mistake of unit or axis whose correction would put it on the subject, if there is one. */
static const char *likely_cause(const struct test *test)
{
    static const struct {
        float scale, quarter_turns;
        const char *cause;
    } mistakes[] = {
        {1e-3F, 0, "its unit is likely millimetres, not metres"},
        {1e-2F, 0, "its unit is likely centimetres, not metres"},
        {0.0254F, 0, "its unit is likely inches, not metres"},
        {100, 0, "the calibration's unit is likely centimetres; use SCALE=0.01"},
        {39.37F, 0, "the calibration's unit is likely inches; use SCALE=0.0254"},
        {10, 0, "the calibration's unit is likely decimetres; use SCALE=0.1"},
        {3.281F, 0, "the calibration's unit is likely feet; use SCALE=0.3048"},
        {1, -1, "it likely has z up, where the calibration has y"},
        {1, 1, "it likely has y up, where the calibration has z"},
    };
    for (int i = 0; i < PC_COUNT(mistakes) - (test->maps ? 0 : 2); i++) {
        pc_mat3 turn = pc_rotation((pc_vec3){mistakes[i].quarter_turns * PC_PI / 2, 0, 0});
        struct votes votes = vote(test, pc_mat3_add_scaled((pc_mat3){0}, turn, mistakes[i].scale));
        if (4 * votes.against < votes.total)
            return mistakes[i].cause;
    }
    return "it must be in metres, in the calibration's world, and of that frame";
}

static bool shows_subject(const struct pc_take_summary *summary)
{
    struct pc_silhouette_set first = {pc_min(summary->sampled_count, 1), summary->maps,
                                      summary->from_motion};
    struct pc_consistency_metric metric = pc_silhouette_metric(&first, summary->cameras);
    struct pc_hypothesis hypotheses[PC_GROUP_SIZE];
    int count = pc_spread_group(summary->cameras, hypotheses);
    return first.sampled_count &&
           (!summary->from_motion ||
            (metric.size > 0 && metric.cost(&metric, hypotheses, count, 1) < MAX_MOTION_COST));
}

/* One that `is_loose` need only be in view. */
static bool check_place(const struct pc_take_summary *summary, bool is_loose,
                        const struct pc_mesh *mesh, struct pc_error *err)
{
    struct test test = {summary, mesh, !is_loose && shows_subject(summary) ? summary->maps : NULL};
    struct votes votes = vote(&test, PC_IDENTITY);
    const char *camera = summary->cameras->items[votes.worst].name;
    if (2 * votes.against > votes.total)
        return pc_fail(err, "it misses the subject at frame %d, in camera %s and %d more: %s",
                       summary->frames.first, camera, votes.against - 1, likely_cause(&test));
    if (is_loose || !summary->from_motion || !summary->pictures.count || !(pc_mesh_area(mesh) > 0))
        return true;
    pc_box box = pc_box_of(mesh->positions, mesh->vertex_count);
    struct pc_point_pairs points = pc_sample_point_pairs(
        mesh, pc_distance(box.low, box.high), POINT_PAIRS, summary->cameras, &summary->pictures);
    if (!pc_check_photo_consistency(&points, err))
        pc_fail_at(err, "it misses the subject at frame %d, in camera %s and others",
                   summary->frames.first, camera);
    free(points.pairs);
    return !pc_failed(err);
}

bool pc_check_place(const struct pc_take_summary *summary, const struct pc_mesh *mesh,
                    struct pc_error *err)
{
    return check_place(summary, false, mesh, err);
}

float pc_share_on_subject(const struct pc_take_summary *summary, const struct pc_mesh *mesh)
{
    const struct test test = {summary, mesh, summary->maps};
    float sum = 0;
    for (int c = 0; summary->sampled_count && c < summary->cameras->count; c++)
        sum += fmaxf(share_on(&test, c, PC_IDENTITY), 0);
    return sum / (float)summary->cameras->count;
}

/* A scan may hold the floor and the walls too, and a face's template is yet to be fitted to it. */
bool pc_check_source(const struct pc_take_summary *summary, enum pc_given_subject source,
                     struct pc_error *err)
{
    bool is_loose =
        source == PC_GIVEN_SCANS || (source == PC_GIVEN_TEMPLATE && summary->from_motion &&
                                     pc_given_subject_name(summary->take, PC_GIVEN_SCANS));
    struct pc_mesh mesh = {0};
    if (pc_read_given_subject(summary->take, source, summary->frames.first, &mesh, err) &&
        mesh.vertex_count > 1 && !check_place(summary, is_loose, &mesh, err))
        pc_fail_at(err, "%s/%s", summary->take, pc_given_subject_name(summary->take, source));
    pc_mesh_free(&mesh);
    return !pc_failed(err);
}
