/* Where a template is right, the step in colour between two nearby points of it is alike in all the
 * cameras that see both, and in its own colours. Steps rather than colours, since a plain wall or a
 * horizon looks the same from everywhere. Their correlation is the agreement. A template is wrong
 * if that is no better than chance, or is much better a little to one side. */
#include "rig/placement.h"

#include "base/memory.h"
#include "body/dummy.h"
#include "math/statistics.h"
#include "rig/colour.h"

enum { PAIR_COUNT = 2000, FEWEST_PAIRS = 200, SHIFT_REACH = 2 };

/* As shares of the body's size. */
static const float OUTSIDE = 0.04F, PAIR_LENGTH = 0.025F, SHIFT_STEP = 0.025F;

static const float LEAST_FACING = 0.35F;
static const float FAINT = 12; /* levels: larger steps of colour all count much the same */
static const float CHANCE = 0.1F, MUCH_BETTER = 0.25F;
static const float LEAST_IN_MASKS = 0.75F;

bool pc_check_joints_inside(const struct pc_skin *skin, struct pc_error *err)
{
    const struct pc_skeleton *body = &skin->body;
    struct pc_dummy dummy;
    struct pc_posture start = {0};
    pc_dummy_make(&dummy, &skin->template, 1);
    pc_posture_set(&start, body, body->start);
    float limit = OUTSIDE * pc_skeleton_size(body);
    for (int j = 0; j < body->joint_count; j++) {
        float height = pc_dummy_distance(&dummy, start.bones[j].position, NULL);
        if (body->joints[j].is_landmark && height > limit)
            pc_fail(err, "joint %s is %.2f m outside the template", body->joints[j].name, height);
    }
    pc_posture_free(&start);
    pc_dummy_free(&dummy);
    return !pc_failed(err);
}

struct pair {
    pc_vec3 ends[2], own_step;
    bool is_seen[PC_MAX_CAMERAS];
};

struct survey {
    const struct pc_rig *rig;
    const struct pc_views *pictures;
    int count;
    struct pair *pairs;
};

static pc_vec3 squashed(pc_vec3 step)
{
    return pc_scale(step, 1 / (pc_length(step) + FAINT));
}

static bool sees(const struct pc_camera *camera, const struct pc_dummy *dummy, pc_vec3 point,
                 pc_vec3 normal, float clearance)
{
    pc_vec3 way = pc_unit(pc_sub(camera->centre, point));
    return pc_dot(way, normal) > LEAST_FACING && pc_in_view(camera, pc_project(camera, point), 0) &&
           !pc_nearest_crosses(&dummy->nearest, pc_add_scaled(point, way, clearance),
                               camera->centre);
}

static struct pair pair_at(const struct pc_dummy *dummy, const struct pc_rig *rig, int index,
                           float length)
{
    const struct pc_mesh *mesh = &dummy->mesh;
    const struct pc_skin_sample *sample = &dummy->samples[index];
    pc_vec3 aside = pc_apply(pc_rotation(pc_scale(sample->normal, (float)index)),
                             pc_perpendicular(sample->normal));
    struct pc_surface_point other =
        pc_nearest_find(&dummy->nearest, pc_add_scaled(sample->position, aside, length), -1);
    struct pair pair = {.ends = {sample->position, other.position}, .own_step = sample->colour};
    for (int k = 0; mesh->has_colours && k < 3; k++)
        pair.own_step = pc_add_scaled(
            pair.own_step, pc_colour_vector(mesh->colours[mesh->triangles[other.item].corner[k]]),
            -pc_component(other.weights, k));
    pair.own_step = squashed(pair.own_step);
    for (int c = 0; c < rig->count; c++)
        pair.is_seen[c] =
            sees(&rig->cameras[c], dummy, sample->position, sample->normal, length / 4) &&
            sees(&rig->cameras[c], dummy, other.position, pc_surface_normal(mesh, other),
                 length / 4);
    return pair;
}

/* For n steps s, the products of two different ones sum to |sum s|^2 - sum |s|^2, which is at most
 * (n - 1) sum |s|^2. NaN if too few pairs are seen twice. */
static float agreement(const struct survey *survey, bool has_colours, pc_vec3 shift)
{
    float products = 0, most = 0;
    int used = 0;
    for (const struct pair *pair = survey->pairs; pair < survey->pairs + survey->count; pair++) {
        pc_vec3 sum = pair->own_step;
        float squares = pc_dot(sum, sum);
        int count = has_colours;
        for (int c = 0; c < survey->rig->count; c++) {
            const struct pc_image *picture = &survey->pictures->images[c];
            if (!pair->is_seen[c] || !pc_image_bytes(picture))
                continue;
            pc_vec3 a = pc_project(&survey->rig->cameras[c], pc_add(pair->ends[0], shift));
            pc_vec3 b = pc_project(&survey->rig->cameras[c], pc_add(pair->ends[1], shift));
            pc_vec3 step = squashed(
                pc_sub(pc_sample_rgb(picture, a.x, a.y), pc_sample_rgb(picture, b.x, b.y)));
            sum = pc_add(sum, step);
            squares += pc_dot(step, step);
            count++;
        }
        if (count < 2)
            continue;
        products += (pc_dot(sum, sum) - squares) / (float)(count - 1);
        most += squares;
        used++;
    }
    return used < FEWEST_PAIRS ? NAN : products / pc_maxf(most, 1);
}

static bool check_colours(const struct survey *survey, bool has_colours, float size,
                          struct pc_error *err)
{
    enum { SIDE = 2 * SHIFT_REACH + 1, SHIFT_COUNT = SIDE * SIDE * SIDE };
    pc_vec3 shifts[SHIFT_COUNT];
    float agreements[SHIFT_COUNT];
#pragma omp parallel for
    for (int i = 0; i < SHIFT_COUNT; i++) {
        int x = i % SIDE - SHIFT_REACH, y = i / SIDE % SIDE - SHIFT_REACH,
            z = i / SIDE / SIDE - SHIFT_REACH;
        shifts[i] = pc_scale((pc_vec3){(float)x, (float)y, (float)z}, SHIFT_STEP * size);
        agreements[i] = agreement(survey, has_colours, shifts[i]);
    }
    int best = SHIFT_COUNT / 2;
    float here = agreements[best];
    for (int i = 0; i < SHIFT_COUNT; i++)
        best = agreements[i] > agreements[best] ? i : best;
    if (agreements[best] > here + MUCH_BETTER)
        return pc_fail(err, "the pictures show the actor about %.2f m away",
                       pc_length(shifts[best]));
    return !(here < CHANCE) || pc_fail(err, "the pictures show something else there");
}

static bool check_views(const struct survey *survey, const struct pc_views *masks,
                        struct pc_error *err)
{
    float shares[PC_MAX_CAMERAS];
    int seeing = 0;
    for (int c = 0; c < survey->rig->count; c++) {
        int seen = 0, masked = 0;
        for (const struct pair *pair = survey->pairs; pair < survey->pairs + survey->count;
             pair++) {
            if (!pair->is_seen[c])
                continue;
            pc_vec3 at = pc_project(&survey->rig->cameras[c], pair->ends[0]);
            seen++;
            masked +=
                !masks || pc_mask_at(&masks->images[c], (int)(at.x + 0.5F), (int)(at.y + 0.5F));
        }
        if (seen > 0)
            shares[seeing++] = (float)masked / (float)seen;
    }
    if (seeing < pc_min(survey->rig->count, 2))
        return pc_fail(err, "%d of the cameras have it in view", seeing);
    float share = pc_quantile(shares, seeing, 0.5F);
    return share >= LEAST_IN_MASKS ||
           pc_fail(err, "only %.0f%% of it is within the masks", 100 * share);
}

bool pc_check_placement(const struct pc_skin *skin, const struct pc_rig *rig,
                        const struct pc_views *pictures, const struct pc_views *masks,
                        struct pc_error *err)
{
    struct pc_dummy dummy;
    pc_dummy_make(&dummy, &skin->template, PAIR_COUNT);
    struct survey survey = {rig, pictures, dummy.sample_count, PC_NEW(struct pair, PAIR_COUNT)};
    float size = pc_skeleton_size(&skin->body);
#pragma omp parallel for
    for (int i = 0; i < survey.count; i++)
        survey.pairs[i] = pair_at(&dummy, rig, i, PAIR_LENGTH * size);
    /* Masks settle it, even for an actor without any pattern. */
    if (!check_views(&survey, masks, err) ||
        (!masks && !check_colours(&survey, !pc_is_bare(&dummy.mesh), size, err)))
        pc_fail_at(err, "it is not where the cameras see the actor at frame %d", pictures->frame);
    free(survey.pairs);
    pc_dummy_free(&dummy);
    return !pc_failed(err);
}
