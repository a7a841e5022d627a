/* At each level of the legs, every camera gives two tangents to the ring there: its support h in
 * the directions n to either side. A ring with the centre c, the span s and the radius r has
 *
 *     h(n) = c . n + |s . n| + r,
 *
 * which is linear in c, in r and in the length of s, whose direction is from leg to leg. They are
 * fitted by least squares, with a weak pull towards the ring above for what no camera sees.
 *
 * The skirt goes on for as long as no camera sees between the legs and the tangents stand well off
 * them. Wide trousers do that too, but by less. */
#include "methods/rig/skirt.h"

#include "base/memory.h"
#include "math/statistics.h"
#include "methods/rig/anatomy.h"
#include "methods/rig/limbs.h"

/* Metres on an adult of 1.75 m. */
static const float SPACING = 0.02F, WIDEST = 0.6F, HEM_BEVEL = 0.025F, ARM_MARGIN = 0.025F;
static const float WAIST_RADIUS = 0.08F, HIP_RADIUS = 0.085F, KNEE_RADIUS = 0.052F,
                   ANKLE_RADIUS = 0.04F;
static const float LEAST_SLACK = 0.025F; /* between the legs and the cloth, down to the hem */
static const float SURE_SLACK = 0.05F;   /* and at the widest */

enum { WAIST_RINGS = 5, CROTCH_RINGS = WAIST_RINGS + 9, SWEEPS = 40, SMOOTHINGS = 3 };

static const float PULL = 0.15F;    /* towards the ring above, against 1 for a tangent */
static const float STEEPEST = 0.5F; /* the cosine of a thigh's angle to the skirt's axis */

struct legs {
    pc_vec3 joints[2][3]; /* hip, knee and ankle */
    struct pc_ball *arms;
    int arm_count;
    float scale;
};

struct tangent {
    pc_vec3 normal;
    float support; /* from the middle between the legs */
};

/* The ring that just holds both legs, `depth` below the hips. False below an ankle. */
static bool ring_round_legs(const struct legs *legs, pc_vec3 down, float depth,
                            struct pc_skirt_ring *ring)
{
    const float radii[3] = {HIP_RADIUS, KNEE_RADIUS, ANKLE_RADIUS};
    float level = pc_dot(pc_lerp(legs->joints[0][0], legs->joints[1][0], 0.5F), down) + depth;
    pc_vec3 points[2];
    ring->radius = 0;
    for (int side = 0; side < 2; side++) {
        const pc_vec3 *joints = legs->joints[side];
        int bone = level > pc_dot(joints[1], down);
        float top = pc_dot(joints[bone], down), bottom = pc_dot(joints[bone + 1], down);
        if (level > bottom || bottom <= top)
            return false;
        float share = (level - top) / (bottom - top);
        points[side] = pc_lerp(joints[bone], joints[bone + 1], share);
        ring->radius += legs->scale * (radii[bone] + share * (radii[bone + 1] - radii[bone])) / 2;
    }
    ring->centre = pc_lerp(points[0], points[1], 0.5F);
    ring->span = pc_sub(points[0], ring->centre);
    return true;
}

/* Their number, or -1 if a camera sees through the middle. */
static int find_tangents(const struct legs *legs, const struct pc_outlines *outlines, pc_vec3 down,
                         pc_vec3 middle, struct tangent *tangents)
{
    int count = 0;
    for (int c = 0; c < outlines->cameras->count; c++) {
        const struct pc_camera *camera = &outlines->cameras->items[c];
        pc_vec3 pixel = pc_project(camera, middle);
        if (!pc_in_view(camera, pixel, 0))
            continue;
        if (!pc_raster_covers(&outlines->rasters[c], pixel.x, pixel.y))
            return -1;
        for (int side = -1; side <= 1; side += 2) {
            pc_vec3 normal =
                pc_scale(pc_unit(pc_cross(down, pc_sub(middle, camera->centre))), (float)side);
            float support = pc_outline_distance(outlines, c, &outlines->rasters[c], middle, normal,
                                                WIDEST * legs->scale);
            if (support > 0 &&
                !pc_is_in_line_with(camera, pc_add_scaled(middle, normal, support), legs->arms,
                                    legs->arm_count, ARM_MARGIN * legs->scale))
                tangents[count++] = (struct tangent){normal, support};
        }
    }
    return count;
}

static float median_slack(const struct tangent *tangents, int count,
                          const struct pc_skirt_ring *legs)
{
    float slacks[2 * PC_MAX_CAMERAS];
    for (int i = 0; i < count; i++)
        slacks[i] =
            tangents[i].support - fabsf(pc_dot(legs->span, tangents[i].normal)) - legs->radius;
    return pc_quantile(slacks, count, 0.5F);
}

/* Gauss-Seidel on x: the centre's shift along the span and across it, the span's length, and the
 * radius. x starts as the ring above. */
static struct pc_skirt_ring fit_ring(const struct tangent *tangents, int count,
                                     const struct pc_skirt_ring *legs, pc_vec3 down, float x[4])
{
    pc_vec3 along = pc_unit(legs->span), across = pc_cross(down, along);
    const float above[4] = {x[0], x[1], x[2], x[3]};
    for (int step = 0; step < 4 * SWEEPS; step++) {
        int k = step % 4;
        float gradient = PULL * (x[k] - above[k]), curvature = PULL;
        for (int i = 0; i < count; i++) {
            float cosine = pc_dot(along, tangents[i].normal);
            const float row[4] = {cosine, pc_dot(across, tangents[i].normal), fabsf(cosine), 1};
            gradient += row[k] * (row[0] * x[0] + row[1] * x[1] + row[2] * x[2] + x[3] -
                                  tangents[i].support);
            curvature += pc_square(row[k]);
        }
        x[k] = pc_maxf(x[k] - gradient / curvature, k == 3 ? legs->radius : k == 2 ? 0 : -INFINITY);
    }
    return (struct pc_skirt_ring){
        pc_add_scaled(pc_add_scaled(legs->centre, along, x[0]), across, x[1]),
        pc_scale(along, x[2]), x[3]};
}

static struct pc_skirt_ring blend_rings(struct pc_skirt_ring a, struct pc_skirt_ring b, float share)
{
    return (struct pc_skirt_ring){pc_lerp(a.centre, b.centre, share),
                                  pc_lerp(a.span, b.span, share),
                                  a.radius + share * (b.radius - a.radius)};
}

/* Fills the rings from the hips down, and returns the greatest slack below the crotch. */
static float measure_rings(struct pc_skirt *skirt, const struct legs *legs,
                           const struct pc_outlines *outlines)
{
    struct tangent tangents[2 * PC_MAX_CAMERAS];
    struct pc_skirt_ring tight;
    float x[4] = {0, 0, HIP_RADIUS * legs->scale, HIP_RADIUS * legs->scale}, widest = 0;
    for (int i = WAIST_RINGS;
         i < PC_MOST_SKIRT_RINGS &&
         ring_round_legs(legs, skirt->down, (float)(i - WAIST_RINGS) * skirt->spacing, &tight);
         i++) {
        int count = find_tangents(legs, outlines, skirt->down, tight.centre, tangents);
        if (count < 0 || (i >= CROTCH_RINGS && count < 2))
            break;
        if (i >= CROTCH_RINGS) {
            float slack = median_slack(tangents, count, &tight);
            if (slack < pc_maxf(LEAST_SLACK * legs->scale, widest / 2))
                break;
            widest = pc_maxf(widest, slack);
        }
        skirt->rings[i] = fit_ring(tangents, count, &tight, skirt->down, x);
        skirt->ring_count = i + 1;
    }
    return widest;
}

/* The rings above the hips run into the waist. */
static void finish_rings(struct pc_skirt *skirt, const struct legs *legs)
{
    struct pc_skirt_ring *rings = skirt->rings, waist = rings[WAIST_RINGS];
    waist.centre = pc_add_scaled(pc_lerp(legs->joints[0][0], legs->joints[1][0], 0.5F), skirt->down,
                                 -WAIST_RINGS * skirt->spacing);
    waist.radius = WAIST_RADIUS * legs->scale;
    waist.span = pc_scale(pc_unit(waist.span), waist.radius / 2);
    for (int i = 0; i < WAIST_RINGS; i++)
        rings[i] = blend_rings(waist, rings[WAIST_RINGS], (float)i / WAIST_RINGS);
    for (int round = 0; round < SMOOTHINGS; round++) {
        struct pc_skirt_ring above = rings[0];
        for (int i = 1; i + 1 < skirt->ring_count; i++) {
            struct pc_skirt_ring mean = blend_rings(above, rings[i + 1], 0.5F);
            above = rings[i];
            rings[i] = blend_rings(rings[i], mean, 0.5F);
        }
    }
    skirt->box = PC_EMPTY_BOX;
    for (int i = 0; i < skirt->ring_count; i++) {
        float reach = pc_length(rings[i].span) + rings[i].radius;
        pc_vec3 corner = {reach, reach, reach};
        skirt->box = pc_box_with(pc_box_with(skirt->box, pc_add(rings[i].centre, corner)),
                                 pc_sub(rings[i].centre, corner));
    }
}

void pc_find_skirt(struct pc_skirt *skirt, const struct pc_skeleton *actor, float scale,
                   const struct pc_outlines *outlines)
{
    const char *const names[3] = {"hip", "knee", "ankle"};
    struct legs legs = {.arms = pc_start_balls(actor), .scale = scale};
    struct pc_kinematics start = {0};
    pc_forward_kinematics(&start, actor, actor->start);
    pc_vec3 thighs[2];
    for (int side = 0; side < 2; side++) {
        for (int i = 0; i < 3; i++)
            legs.joints[side][i] =
                start.bones[pc_sided_joint(actor, 1 - 2 * side, names[i])].position;
        thighs[side] = pc_unit(pc_sub(legs.joints[side][1], legs.joints[side][0]));
    }
    for (int i = 0; i < actor->sphere_count; i++)
        if (pc_is_in_arm(actor, actor->spheres[i].joint))
            legs.arms[legs.arm_count++] = legs.arms[i];

    *skirt = (struct pc_skirt){.down = pc_unit(pc_add(thighs[0], thighs[1])),
                               .spacing = SPACING * scale};
    if (pc_dot(skirt->down, thighs[0]) > STEEPEST &&
        measure_rings(skirt, &legs, outlines) > SURE_SLACK * scale)
        finish_rings(skirt, &legs);
    else
        skirt->ring_count = 0;
    pc_kinematics_free(&start);
    free(legs.arms);
}

float pc_skirt_distance(const struct pc_skirt *skirt, pc_vec3 point)
{
    if (!skirt->ring_count)
        return INFINITY;
    float depth = pc_dot(pc_sub(point, skirt->rings[0].centre), skirt->down) / skirt->spacing;
    float last = (float)skirt->ring_count - 1, level = pc_clampf(depth, 0, last);
    int above = pc_min((int)level, skirt->ring_count - 2);
    struct pc_skirt_ring ring =
        blend_rings(skirt->rings[above], skirt->rings[above + 1], level - (float)above);
    pc_vec3 away = pc_sub(point, ring.centre);
    away = pc_add_scaled(away, skirt->down, -pc_dot(away, skirt->down));
    float share = pc_clampf(pc_dot(away, ring.span) / pc_dot(ring.span, ring.span), -1, 1);
    float sideways = pc_length(pc_add_scaled(away, ring.span, -share)) - ring.radius;
    float lengthways = pc_maxf(-depth, depth - last - 0.5F) * skirt->spacing;
    return -pc_smooth_union(-sideways, -lengthways, HEM_BEVEL / SPACING * skirt->spacing);
}
