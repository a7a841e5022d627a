/* The light is a set of distant lamps all round, and an ambient term for what bounces. Lamp d has
 * the power exp(x_d) in a channel. Its transfer T_d to a point is the cosine to the normal, or 0
 * where the mesh casts a shadow, so occlusion is part of the model. If patch p has the log level
 * y_pf in frame f, with that frame's cameras matched to one another, it would have the albedo
 *
 *     a_pf = y_pf - log(sum_d exp(x_d) T_dpf) / GAMMA - h_f - k . z_pf,
 *
 * where h_f is the frame's exposure, and z holds the patch's coordinates and their squares, for the
 * falloff of lamps that are not so distant. With a_p the mean over the frames, x, h and k minimise
 *
 *     sum_pf w_pf rho(a_pf - a_p)  +  sum over neighbours p, q of w_pq rho(a_p - a_q)
 *                                  +  EVENNESS |(x, h)|^2  +  DISTANCE |k|^2,
 *
 * by Gauss-Newton steps, where rho is Cauchy's loss of the three channels together. The first term
 * says that albedo stays as a subject turns. The second, which serves for one who does not, says
 * that it is piecewise constant (Land and McCann's retinex). */
#include "methods/texture/lighting.h"

#include "base/memory.h"
#include "math/arrays.h"
#include "mesh/laplacian.h"
#include "mesh/topology.h"
#include "methods/texture/exposure.h"
#include "solve/cholesky.h"
#include "solve/robust.h"

enum { LAMPS = 32, LIGHTS = LAMPS + 1, FALLOFFS = 6 };

/* The unknowns are x, then h, then k. */
enum { FIRST_FALLOFF = LIGHTS + PC_MOST_KEY_FRAMES, UNKNOWNS = FIRST_FALLOFF + FALLOFFS };
enum { SHADOW_MAP_SIDE = 256, STEPS = 8, SMOOTHINGS = 2 };

static const float GAMMA = 2.2F;
static const float AMBIENT = 3;        /* its transfer; that of all the lamps is about LAMPS / 4 */
static const float LAMP_DISTANCE = 20; /* in diagonals of the subject's box */
static const float SCALE = 0.1F;       /* Cauchy's, in log level */
static const float EVENNESS = 1e-6F;   /* against the sum of all the weights */
static const float DISTANCE = 2e-4F;   /* stronger: on a ball, a place and a normal are the same */
static const float LONGEST_STEP = 1, MOST_SHADING = 0.7F, LEAST_WEIGHT = 1e-3F;

/* A patch in a pose. */
struct sample {
    float weight;
    pc_vec3 level, gain; /* y; and the log of the gain that the texture has and y has not */
    float transfers[LIGHTS], places[FALLOFFS]; /* T and z */
};

/* An albedo, and its derivatives by the unknowns. */
struct albedo {
    float weight, values[3], derivatives[3][UNKNOWNS];
};

struct problem {
    const struct pc_patches *patches;
    const struct pc_view_pose *poses;
    int pose_count, vertex_count;
    pc_box stage;           /* round the subject in all the poses */
    uint8_t *transfers;     /* of 255: for each pose, lamp and vertex */
    struct sample *samples; /* for each patch and pose */
    float unknowns[3][UNKNOWNS], powers[3][LIGHTS];
};

/* On a Fibonacci spiral. */
static pc_vec3 lamp_direction(int d)
{
    float z = 1 - (float)(2 * d + 1) / LAMPS, angle = 2.39996323F * (float)d;
    return (pc_vec3){sqrtf(1 - z * z) * cosf(angle), sqrtf(1 - z * z) * sinf(angle), z};
}

static uint8_t *transfers_of(const struct problem *problem, int pose, int lamp)
{
    return &problem->transfers[(ptrdiff_t)(pose * LAMPS + lamp) * problem->vertex_count];
}

static void cast_shadows(struct problem *problem, const struct pc_mesh *mesh,
                         const struct pc_views *views)
{
    bool is_closed = pc_mesh_is_closed(mesh);
#pragma omp parallel for schedule(dynamic)
    for (int f = 0; f < views->pose_count; f++) {
        struct pc_mesh posed = *mesh;
        posed.positions = views->poses[f].positions;
        posed.normals = views->poses[f].normals;
        pc_box box = pc_box_of(posed.positions, posed.vertex_count);
        float distance = LAMP_DISTANCE * pc_distance(box.low, box.high);
        struct pc_vertex_visibility lit = {.raster.cull_backs = is_closed};
        for (int d = 0; d < LAMPS; d++) {
            pc_vec3 middle = pc_box_middle(box), way = lamp_direction(d);
            struct pc_camera lamp = pc_camera_looking_at(
                pc_add_scaled(middle, way, distance), middle, pc_unit(pc_perpendicular(way)),
                LAMP_DISTANCE * SHADOW_MAP_SIDE, SHADOW_MAP_SIDE, SHADOW_MAP_SIDE);
            pc_find_visibility(&lit, &lamp, &posed);
            uint8_t *transfers = transfers_of(problem, f, d);
            for (int v = 0; v < mesh->vertex_count; v++)
                transfers[v] = (uint8_t)pc_clampf(UINT8_MAX * lit.facing[v] + 0.5F, 0, UINT8_MAX);
        }
        pc_visibility_free(&lit);
    }
}

static void place_of(const struct problem *problem, int f, int v, float z[FALLOFFS])
{
    pc_vec3 offset = pc_sub(problem->poses[f].positions[v], pc_box_middle(problem->stage));
    float size = pc_distance(problem->stage.low, problem->stage.high) / 2;
    for (int axis = 0; axis < 3; axis++) {
        z[axis] = pc_component(offset, axis) / size;
        z[3 + axis] = z[axis] * z[axis];
    }
}

static void average_transfers(struct problem *problem, const float *areas)
{
    const struct pc_patches *patches = problem->patches;
#pragma omp parallel for
    for (int f = 0; f < problem->pose_count; f++)
        for (int v = 0; v < problem->vertex_count; v++) {
            int p = patches->patch_of_vertex[v];
            struct sample *means = &problem->samples[p * problem->pose_count + f];
            float share = areas[v] / patches->items[p].area, z[FALLOFFS];
            for (int d = 0; d < LAMPS; d++)
                means->transfers[d] += share / UINT8_MAX * (float)transfers_of(problem, f, d)[v];
            means->transfers[LAMPS] = AMBIENT;
            place_of(problem, f, v, z);
            pc_array_add_scaled(means->places, z, share, FALLOFFS);
        }
}

static pc_vec3 logs_of(pc_vec3 a)
{
    return (pc_vec3){logf(a.x), logf(a.y), logf(a.z)};
}

static void average_levels(struct problem *problem, const struct pc_views *views,
                           const struct pc_alignment *alignment)
{
    pc_vec3 gains[PC_MOST_VIEWS];
    pc_find_exposures(alignment, views, true, gains);
    for (int p = 0; p < problem->patches->count; p++)
        for (int i = 0; i < alignment->projections[p].count; i++) {
            const struct pc_texture_projection *own = &alignment->projections[p].items[i];
            if (own->support < LEAST_WEIGHT)
                continue;
            struct sample *sample =
                &problem->samples[p * problem->pose_count + views->items[own->view].pose];
            float share = own->support / (sample->weight += own->support);
            pc_vec3 gain = logs_of(gains[own->view]);
            sample->level = pc_lerp(sample->level, pc_add(logs_of(own->filmed), gain), share);
            sample->gain = pc_lerp(sample->gain, pc_sub(logs_of(own->gain), gain), share);
        }
}

/* y less the albedo, in one channel. */
static float log_level(const struct problem *problem, int c, int f, float light,
                       const float z[FALLOFFS])
{
    const float *unknowns = problem->unknowns[c];
    return logf(light) / GAMMA + unknowns[LIGHTS + f] +
           pc_array_dot(&unknowns[FIRST_FALLOFF], z, FALLOFFS);
}

static void find_albedo(const struct problem *problem, int p, int f, struct albedo *albedo)
{
    const struct sample *sample = &problem->samples[p * problem->pose_count + f];
    /* A dark level's logarithm is noisy. */
    float level = expf((sample->level.x + sample->level.y + sample->level.z) / 3);
    *albedo = (struct albedo){.weight = sample->weight * level / UINT8_MAX};
    for (int c = 0; c < 3 && albedo->weight > 0; c++) {
        float light = pc_array_dot(problem->powers[c], sample->transfers, LIGHTS);
        albedo->values[c] =
            pc_component(sample->level, c) - log_level(problem, c, f, light, sample->places);
        pc_array_add_scaled(&albedo->derivatives[c][FIRST_FALLOFF], sample->places, -1, FALLOFFS);
        for (int d = 0; d < LIGHTS; d++)
            albedo->derivatives[c][d] =
                problem->powers[c][d] * sample->transfers[d] * (-1 / (GAMMA * light));
        albedo->derivatives[c][LIGHTS + f] = -1;
    }
}

struct equations {
    float total, matrices[3][UNKNOWNS][UNKNOWNS], gradients[3][UNKNOWNS];
};

static void add_difference(struct equations *equations, const struct albedo *a,
                           const struct albedo *b, float weight)
{
    float squares = 0, row[UNKNOWNS];
    for (int c = 0; c < 3; c++)
        squares += pc_square(a->values[c] - b->values[c]) / 3;
    equations->total += weight;
    weight *= pc_cauchy_weight(squares, SCALE * SCALE);
    for (int c = 0; c < 3 && weight > 0; c++) {
        for (int i = 0; i < UNKNOWNS; i++)
            row[i] = a->derivatives[c][i] - b->derivatives[c][i];
        for (int i = 0; i < UNKNOWNS; i++)
            pc_array_add_scaled(equations->matrices[c][i], row, weight * row[i], i + 1);
        pc_array_add_scaled(equations->gradients[c], row, weight * (a->values[c] - b->values[c]),
                            UNKNOWNS);
    }
}

/* Also gives the patch's mean albedo. */
static void add_frames(const struct problem *problem, int p, struct equations *equations,
                       struct albedo *mean)
{
    struct albedo all[PC_MOST_KEY_FRAMES];
    *mean = (struct albedo){0};
    for (int f = 0; f < problem->pose_count; f++) {
        find_albedo(problem, p, f, &all[f]);
        mean->weight += all[f].weight;
    }
    for (int f = 0; f < problem->pose_count && mean->weight > 0; f++)
        for (int c = 0; c < 3; c++) {
            float share = all[f].weight / mean->weight;
            mean->values[c] += share * all[f].values[c];
            pc_array_add_scaled(mean->derivatives[c], all[f].derivatives[c], share, UNKNOWNS);
        }
    for (int f = 0; f < problem->pose_count; f++)
        add_difference(equations, &all[f], mean, all[f].weight);
}

static void take_step(const struct equations *equations, int c, float unknowns[UNKNOWNS])
{
    double matrix[UNKNOWNS * UNKNOWNS], step[UNKNOWNS];
    for (int i = 0; i < UNKNOWNS; i++) {
        float prior = (i < FIRST_FALLOFF ? EVENNESS : DISTANCE) * equations->total;
        for (int k = 0; k < UNKNOWNS; k++)
            matrix[i * UNKNOWNS + k] = equations->matrices[c][i][k] + (i == k ? 2 * prior : 0);
        step[i] = -equations->gradients[c][i] - prior * unknowns[i];
    }
    if (!pc_cholesky_factorise(matrix, UNKNOWNS))
        return;
    pc_cholesky_solve(matrix, UNKNOWNS, step);
    for (int i = 0; i < UNKNOWNS; i++)
        unknowns[i] += pc_clampf((float)step[i], -LONGEST_STEP, LONGEST_STEP);
}

/* A channel's own falloff would pass for a change of hue from head to foot. */
static void keep_falloff_grey(float unknowns[3][UNKNOWNS])
{
    for (int i = FIRST_FALLOFF; i < UNKNOWNS; i++)
        unknowns[0][i] = unknowns[1][i] = unknowns[2][i] =
            (unknowns[0][i] + unknowns[1][i] + unknowns[2][i]) / 3;
}

static void set_powers(struct problem *problem)
{
    for (int c = 0; c < 3; c++)
        for (int d = 0; d < LIGHTS; d++)
            problem->powers[c][d] = expf(problem->unknowns[c][d]);
}

static void fit_lights(struct problem *problem)
{
    const struct pc_csr *neighbours = &problem->patches->neighbours;
    struct albedo *means = PC_NEW(struct albedo, neighbours->count);
    struct equations *equations = PC_NEW(struct equations, 1);
    set_powers(problem);
    for (int step = 0; step < STEPS; step++) {
        PC_ZERO(equations, 1);
        for (int p = 0; p < neighbours->count; p++) {
            add_frames(problem, p, equations, &means[p]);
            for (int i = neighbours->start[p]; i < neighbours->start[p + 1]; i++) {
                const struct albedo *other = &means[neighbours->items[i]];
                if (neighbours->items[i] < p)
                    add_difference(equations, &means[p], other,
                                   pc_minf(means[p].weight, other->weight));
            }
        }
        for (int c = 0; c < 3; c++)
            take_step(equations, c, problem->unknowns[c]);
        keep_falloff_grey(problem->unknowns);
        set_powers(problem);
    }
    PC_FREE(means, equations);
}

/* Gives y less the albedo, and the slope. */
static pc_vec3 shade_vertex(const struct problem *problem, const pc_vec3 directions[LAMPS], int f,
                            int v, pc_vec3 *slope)
{
    const float(*powers)[LIGHTS] = problem->powers;
    pc_vec3 light =
        pc_scale((pc_vec3){powers[0][LAMPS], powers[1][LAMPS], powers[2][LAMPS]}, AMBIENT);
    *slope = (pc_vec3){0};
    for (int d = 0; d < LAMPS; d++) {
        float transfer = (float)transfers_of(problem, f, d)[v] / UINT8_MAX;
        pc_vec3 power = {powers[0][d], powers[1][d], powers[2][d]};
        light = pc_add_scaled(light, power, transfer);
        *slope =
            pc_add_scaled(*slope, directions[d], transfer > 0 ? power.x + power.y + power.z : 0);
    }
    *slope = pc_scale(*slope, 1 / (GAMMA * (light.x + light.y + light.z)));
    float z[FALLOFFS];
    place_of(problem, f, v, z);
    return (pc_vec3){log_level(problem, 0, f, light.x, z), log_level(problem, 1, f, light.y, z),
                     log_level(problem, 2, f, light.z, z)};
}

/* The texture is a mean over the frames, so its shading is the same mean of theirs. */
static void shade(struct pc_lighting_fit *lighting, const struct problem *problem,
                  const struct pc_patch_blend *blend)
{
    pc_vec3 directions[LAMPS];
    for (int d = 0; d < LAMPS; d++)
        directions[d] = lamp_direction(d);
#pragma omp parallel for
    for (int v = 0; v < problem->vertex_count; v++) {
        pc_vec3 sum = {0};
        float total = 0;
        for (int f = 0; f < problem->pose_count; f++) {
            pc_vec3 own = shade_vertex(problem, directions, f, v, &lighting->slopes[f][v]);
            for (int i = blend->patches.start[v]; i < blend->patches.start[v + 1]; i++) {
                const struct sample *sample =
                    &problem->samples[blend->patches.items[i] * problem->pose_count + f];
                float weight = blend->weights[i] * (sample->weight + LEAST_WEIGHT);
                sum = pc_add_scaled(sum, pc_add(own, sample->gain), weight);
                total += weight;
            }
        }
        lighting->shading[v] = pc_scale(sum, 1 / total);
    }
}

/* A tracked mesh's normals are noisy from one vertex to the next. */
static void settle(pc_vec3 *shading, const struct pc_mesh *mesh, const float *areas)
{
    pc_mesh_smooth_values(mesh, SMOOTHINGS, shading);
    pc_vec3 mean = {0};
    float area = 0;
    for (int v = 0; v < mesh->vertex_count; v++)
        if (areas[v] > 0)
            mean = pc_lerp(mean, shading[v], areas[v] / (area += areas[v]));
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 own = pc_sub(shading[v], mean);
        float most = pc_maxf(fabsf(own.x), pc_maxf(fabsf(own.y), fabsf(own.z)));
        shading[v] = pc_scale(own, MOST_SHADING / pc_maxf(most, MOST_SHADING));
    }
}

void pc_estimate_lighting(struct pc_lighting_fit *lighting, const struct pc_mesh *mesh,
                          const struct pc_views *views, const struct pc_alignment *alignment)
{
    int count = mesh->vertex_count, poses = views->pose_count;
    *lighting = (struct pc_lighting_fit){.shading = PC_NEW(pc_vec3, count)};
    if (!views->count)
        return;
    for (int f = 0; f < poses; f++)
        lighting->slopes[f] = PC_NEW(pc_vec3, count);
    struct problem problem = {.patches = &alignment->patches,
                              .poses = views->poses,
                              .stage = PC_EMPTY_BOX,
                              .pose_count = poses,
                              .vertex_count = count,
                              .transfers = PC_NEW(uint8_t, (size_t)(poses * LAMPS) * (size_t)count),
                              .samples = PC_NEW(struct sample, alignment->patches.count * poses)};
    for (int f = 0; f < poses; f++)
        for (int v = 0; v < count; v++)
            problem.stage = pc_box_with(problem.stage, views->poses[f].positions[v]);
    cast_shadows(&problem, mesh, views);
    average_transfers(&problem, alignment->areas);
    average_levels(&problem, views, alignment);
    fit_lights(&problem);
    shade(lighting, &problem, &alignment->blend);
    settle(lighting->shading, mesh, alignment->areas);
    PC_FREE(problem.transfers, problem.samples);
}

void pc_lighting_fit_free(struct pc_lighting_fit *lighting)
{
    for (int f = 0; f < PC_MOST_KEY_FRAMES; f++)
        free(lighting->slopes[f]);
    free(lighting->shading);
}
