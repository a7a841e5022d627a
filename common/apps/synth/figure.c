/* At rest the figure is a signed distance field (SDF): a smooth union of capsules, and a skirt.
 * Lengths are metres. It is symmetric, so only the middle and the left are described. */
#include "apps/synth/figure.h"

#include "base/memory.h"
#include "math/smoothstep.h"
#include "mesh/sdf.h"

/* A tapered capsule. */
struct part {
    int bone;
    pc_vec3 from, to;
    float from_radius, to_radius;
    float fillet; /* the reach of its blend into the parts before it */
    pc_vec3 thin; /* it is 1 + |thin|^2 times thinner in this direction */
};

// clang-format off
static const struct part PARTS[] = {
    {PC_DANCER_PELVIS,  {0, 0.95F, -0.005F},       {0, 1.08F, 0},             0.145F, 0.118F, 0.01F,  {0, 0, 0.55F}}, /* hips */
    {PC_DANCER_CHEST,   {0, 1.14F, 0},             {0, 1.29F, -0.005F},       0.12F,  0.148F, 0.02F,  {0, 0, 0.68F}}, /* ribs */
    {PC_DANCER_CHEST,   {0, 1.27F, 0.05F},         {0.05F, 1.27F, 0.046F},    0.062F, 0.06F,  0.035F, {0, 0, 0}},     /* bust */
    {PC_DANCER_CHEST,   {0.03F, 1.425F, -0.02F},   {0.15F, 1.378F, -0.012F},  0.042F, 0.04F,  0.03F,  {0, 0, 0}},     /* shoulder */
    {PC_DANCER_HEAD,    {0, 1.46F, -0.014F},       {0, 1.55F, -0.002F},       0.046F, 0.044F, 0.02F,  {0, 0, 0}},     /* neck */
    {PC_DANCER_HEAD,    {0, 1.625F, -0.012F},      {0, 1.63F, 0.012F},        0.088F, 0.084F, 0.012F, {0.3F, 0, 0}},  /* skull */
    {PC_DANCER_HEAD,    {0, 1.585F, 0.03F},        {0, 1.532F, 0.054F},       0.068F, 0.035F, 0.016F, {0, 0, 0}},     /* jaw */
    {PC_DANCER_HEAD,    {0, 1.61F, 0.088F},        {0, 1.578F, 0.103F},       0.008F, 0.013F, 0.01F,  {0, 0, 0}},     /* nose */
    {PC_DANCER_HEAD,    {0.076F, 1.605F, -0.002F}, {0.069F, 1.582F, 0.004F},  0.014F, 0.011F, 0.006F, {0, 0, 0}},     /* ear */
    {PC_DANCER_HEAD,    {0, 1.665F, -0.105F},      {0, 1.66F, -0.09F},        0.046F, 0.04F,  0.012F, {0, 0, 0}},     /* bun */
    {PC_DANCER_ARM,     {0.185F, 1.365F, -0.01F},  {0.39F, 1.2F, -0.02F},     0.051F, 0.037F, 0.022F, {0, 0, 0}},
    {PC_DANCER_FOREARM, {0.41F, 1.184F, -0.016F},  {0.575F, 1.05F, 0.02F},    0.039F, 0.025F, 0.008F, {0, 0, 0}},
    {PC_DANCER_HAND,    {0.612F, 1.021F, 0.027F},  {0.642F, 0.996F, 0.032F},  0.036F, 0.043F, 0.012F, {0.66F, 0.81F, 0}}, /* palm */
    {PC_DANCER_HAND,    {0.655F, 0.985F, 0.033F},  {0.695F, 0.938F, 0.038F},  0.04F,  0.029F, 0.006F, {0.85F, 0.8F, 0}},  /* fingers */
    {PC_DANCER_HAND,    {0.6F, 1.026F, 0.045F},    {0.628F, 0.985F, 0.102F},  0.018F, 0.013F, 0.008F, {0, 0, 0}},     /* thumb */
    {PC_DANCER_THIGH,   {0.08F, 0.88F, 0},         {0.13F, 0.5F, 0.015F},     0.08F,  0.053F, 0.01F,  {0, 0, 0}},
    {PC_DANCER_SHIN,    {0.131F, 0.48F, 0.014F},   {0.165F, 0.09F, -0.015F},  0.05F,  0.03F,  0.008F, {0, 0, 0}},
    {PC_DANCER_SHIN,    {0.141F, 0.36F, -0.01F},   {0.156F, 0.2F, -0.012F},   0.043F, 0.028F, 0.025F, {0, 0, 0}},     /* calf */
    {PC_DANCER_FOOT,    {0.165F, 0.038F, -0.03F},  {0.17F, 0.045F, 0.03F},    0.037F, 0.042F, 0.025F, {0, 0, 0}},     /* heel */
    {PC_DANCER_FOOT,    {0.176F, 0.03F, 0.07F},    {0.185F, 0.023F, 0.135F},  0.046F, 0.037F, 0.02F,  {0, 0.75F, 0}}, /* toes */
};
// clang-format on

static const pc_box BOUNDS = {{-0.76F, -0.02F, -0.3F}, {0.76F, 1.76F, 0.3F}};

static const float WAIST_RADIUS = 0.128F, HEM_RADIUS = 0.3F;
static const float SKIRT_DEPTH = 0.82F;  /* from front to back, as a share of its width */
static const float SKIRT_FILLET = 0.02F; /* rounds the hem, and where the body leaves the cloth */

/* A bone's weight falls by e with each such length by which it is further off than the nearest. */
static const float WEIGHT_FALL = 0.013F;

/* Trousers stand this far off the leg, and blend the two thighs' weights over this width. */
static const float TROUSER_SLACK = 0.01F, CROTCH = 0.02F;

static float scaled_radius(const struct pc_physique *physique, int bone, float radius)
{
    if (bone == PC_DANCER_HEAD || bone == PC_DANCER_HAND || bone == PC_DANCER_FOOT)
        return radius;
    return radius * physique->girth +
           (physique->trousers && bone >= PC_DANCER_THIGH ? TROUSER_SLACK : 0);
}

static float part_distance(const struct pc_physique *physique, const struct part *part,
                           pc_vec3 point)
{
    pc_vec3 axis = pc_sub(part->to, part->from), offset = pc_sub(point, part->from);
    float along = pc_segment_parameter(offset, axis);
    float radius = scaled_radius(physique, part->bone,
                                 part->from_radius + along * (part->to_radius - part->from_radius));
    offset = pc_add_scaled(offset, axis, -along);
    float stretched = pc_length(pc_add_scaled(offset, part->thin, pc_dot(offset, part->thin)));
    return stretched > 0 ? pc_length(offset) * (1 - radius / stretched) : -radius;
}

/* The polynomial smooth minimum: a parabola replaces the crease where they are within `fillet`. */
static float smooth_min(float a, float b, float fillet)
{
    return pc_minf(a, b) - pc_square(pc_maxf(fillet - fabsf(a - b), 0)) / (4 * fillet);
}

/* A bell: it widens quickly over the hips, and then more slowly. */
static float skirt_radius(float height)
{
    float drop = pc_clampf((PC_SKIRT_WAIST - height) / (PC_SKIRT_WAIST - PC_SKIRT_HEM), 0, 1);
    return WAIST_RADIUS + (HEM_RADIUS - WAIST_RADIUS) * drop * (1.25F - 0.25F * drop);
}

/* How far a point is from the skirt's axis, as a share of the way to its cloth. */
static float skirt_reach(pc_vec3 point)
{
    return sqrtf(pc_square(point.x) + pc_square(point.z / SKIRT_DEPTH)) / skirt_radius(point.y);
}

/* The skirt is solid, so that the figure has no surface that cameras could never see. */
static float skirt_distance(pc_vec3 point)
{
    float cloth = (skirt_reach(point) - 1) * skirt_radius(point.y) * SKIRT_DEPTH;
    float ends = pc_maxf(PC_SKIRT_HEM - point.y, point.y - PC_SKIRT_WAIST - SKIRT_FILLET);
    return -smooth_min(-cloth, -ends, SKIRT_FILLET);
}

/* The approximate signed distance, negative inside. The physique gives the girth and the clothes;
 * its lengths are for pc_physique_stretch. */
static float figure_distance(const void *context, pc_vec3 point)
{
    const struct pc_physique *physique = context;
    point.x = fabsf(point.x);
    float distance = part_distance(physique, &PARTS[0], point);
    for (int p = 1; p < PC_COUNT(PARTS); p++)
        distance = smooth_min(distance, part_distance(physique, &PARTS[p], point), PARTS[p].fillet);
    return physique->trousers ? distance
                              : smooth_min(distance, skirt_distance(point), SKIRT_FILLET);
}

static void add_body_weights(const struct pc_physique *physique, pc_vec3 point, float share,
                             float *weights)
{
    pc_vec3 left = {fabsf(point.x), point.y, point.z};
    float distances[PC_DANCER_FOOT + 1], nearest = INFINITY, sum = 0;
    for (int b = 0; b < PC_COUNT(distances); b++)
        distances[b] = INFINITY;
    for (int p = 0; p < PC_COUNT(PARTS); p++) {
        float distance = part_distance(physique, &PARTS[p], left);
        distances[PARTS[p].bone] = pc_minf(distances[PARTS[p].bone], distance);
        nearest = pc_minf(nearest, distance);
    }
    for (int b = 0; b < PC_COUNT(distances); b++)
        sum += expf((nearest - distances[b]) / WEIGHT_FALL);
    for (int b = 0; b < PC_COUNT(distances); b++)
        weights[b >= PC_DANCER_ARM && point.x < 0 ? b + PC_DANCER_RIGHT : b] +=
            share * expf((nearest - distances[b]) / WEIGHT_FALL) / sum;
}

/* The cloth follows the pelvis at the waist and the thighs lower down: one of them where a leg
 * passes through it, and both at once before and behind. */
static void add_skirt_weights(pc_vec3 point, float share, float *weights)
{
    float on_thighs = pc_smoothstep(PC_SKIRT_WAIST, PC_SKIRT_HEM + 0.08F, point.y);
    float parting = 0.07F + 0.8F * fabsf(point.z), left = pc_smoothstep(-parting, parting, point.x);
    weights[PC_DANCER_PELVIS] += share * (1 - on_thighs);
    weights[PC_DANCER_THIGH] += share * on_thighs * left;
    weights[PC_DANCER_THIGH + PC_DANCER_RIGHT] += share * on_thighs * (1 - left);
}

/* The linear blend skinning weights of a point of the surface. They add up to 1. */
static void skin_weights(const struct pc_physique *physique, pc_vec3 point,
                         float weights[PC_DANCER_BONES])
{
    float skirt = physique->trousers
                      ? 0
                      : pc_smoothstep(2 * SKIRT_FILLET, SKIRT_FILLET / 2, skirt_distance(point));
    PC_ZERO(weights, PC_DANCER_BONES);
    add_body_weights(physique, point, 1 - skirt, weights);
    add_skirt_weights(point, skirt, weights);
    if (physique->trousers) {
        float *left = &weights[PC_DANCER_THIGH], *right = left + PC_DANCER_RIGHT,
              both = *left + *right;
        *left = both * pc_smoothstep(-CROTCH, CROTCH, point.x);
        *right = both - *left;
    }
}

/* A smaller skinning weight is not worth the time that it takes. */
static const float LEAST_WEIGHT = 1e-3F;

static void drop_faint_weights(float *weights)
{
    float sum = 0;
    for (int b = 0; b < PC_DANCER_BONES; b++)
        sum += weights[b] = pc_maxf(weights[b] - LEAST_WEIGHT, 0);
    for (int b = 0; b < PC_DANCER_BONES; b++)
        weights[b] /= sum;
}

void pc_figure_build(struct pc_figure *figure, const struct pc_physique *physique, float edge)
{
    figure->physique = *physique;
    pc_mesh_from_sdf((struct pc_sdf){figure_distance, physique}, BOUNDS, edge, &figure->rest);
    PC_RESERVE(figure->weights, figure->rest.vertex_count);
#pragma omp parallel for
    for (int v = 0; v < figure->rest.vertex_count; v++) {
        skin_weights(physique, figure->rest.positions[v], figure->weights[v]);
        drop_faint_weights(figure->weights[v]);
    }
}

void pc_figure_free(struct pc_figure *figure)
{
    pc_mesh_free(&figure->rest);
    free(figure->weights);
}

/* Two trains of waves run round the skirt in opposite ways, and grow from the waist to the hem.
 * They fade across its underside, and so leave the legs alone. */
static pc_vec3 with_folds(pc_vec3 rest, float time, float relief)
{
    float drop = (PC_SKIRT_WAIST - rest.y) / (PC_SKIRT_WAIST - PC_SKIRT_HEM);
    if (relief == 0 || drop <= 0 || drop > 1.1F)
        return rest;
    float reach = skirt_reach(rest), angle = atan2f(rest.x, rest.z);
    float on_cloth = pc_smoothstep(0.65F, 0.95F, reach) * pc_smoothstep(1.5F, 1.2F, reach);
    float wave = 0.7F * sinf(11 * angle + 1.2F * sinf(3 * angle + 1.3F * time) - 3.5F * time) +
                 0.3F * sinf(7 * angle + 2.5F * drop + 2.6F * time);
    return pc_add_scaled(rest, pc_unit((pc_vec3){rest.x, 0, rest.z}),
                         relief * on_cloth * pc_smoothstep(0, 0.9F, drop) * wave);
}

void pc_figure_pose(const struct pc_figure *figure, const struct pc_bone_transform *bones,
                    float time, float relief, pc_vec3 *positions)
{
#pragma omp parallel for
    for (int v = 0; v < figure->rest.vertex_count; v++) {
        pc_vec3 rest = with_folds(figure->rest.positions[v], time,
                                  figure->physique.trousers ? 0 : relief),
                sum = {0};
        rest = pc_physique_stretch(&figure->physique, rest);
        for (int b = 0; b < PC_DANCER_BONES; b++)
            if (figure->weights[v][b] > 0)
                sum = pc_add_scaled(sum, pc_bone_transform_point(&bones[b], rest),
                                    figure->weights[v][b]);
        positions[v] = sum;
    }
}
