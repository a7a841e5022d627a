#include "bundle/bundle.h"

#include "base/memory.h"
#include "bundle/energy.h"
#include "bundle/parameters.h"

static const double FIRST_DAMPING = 1e-4, LEAST_DAMPING = 1e-10, MOST_DAMPING = 1e6;

/* A step that gains less than this share of the energy is the last. */
static const double SETTLED = 1e-5;

int pc_bundle_add_camera(struct pc_bundle *bundle, const struct pc_exact_camera *camera)
{
    int c = bundle->camera_count++;
    PC_RESERVE(bundle->cameras, c + 1);
    PC_RESERVE(bundle->priors, c + 1);
    PC_RESERVE(bundle->spreads, c + 1);
    bundle->cameras[c] = bundle->priors[c] = (struct pc_bundle_camera){.camera = *camera};
    PC_ZERO(&bundle->spreads[c], 1);
    return c;
}

int pc_bundle_add_pose(struct pc_bundle *bundle, pc_dmat3 rotation, pc_dvec3 position, bool is_held)
{
    PC_RESERVE(bundle->poses, bundle->pose_count + 2);
    if (!bundle->pose_count)
        bundle->poses[bundle->pose_count++] = (struct pc_bundle_pose){.is_held = true};
    bundle->poses[bundle->pose_count] = (struct pc_bundle_pose){rotation, position, is_held, -1};
    return bundle->pose_count++;
}

int pc_bundle_add_point(struct pc_bundle *bundle, pc_dvec3 position, bool is_held)
{
    PC_RESERVE(bundle->points, bundle->point_count + 1);
    bundle->points[bundle->point_count] = (struct pc_bundle_point){position, is_held, -1};
    return bundle->point_count++;
}

int pc_bundle_add_value(struct pc_bundle *bundle, double value, bool is_held)
{
    PC_RESERVE(bundle->values, bundle->value_count + 1);
    bundle->values[bundle->value_count] = (struct pc_bundle_value){value, is_held, -1};
    return bundle->value_count++;
}

int pc_bundle_observe(struct pc_bundle *bundle, struct pc_bundle_observation observation)
{
    PC_RESERVE(bundle->observations, bundle->observation_count + 1);
    bundle->observations[bundle->observation_count] = observation;
    return bundle->observation_count++;
}

void pc_bundle_free(struct pc_bundle *bundle)
{
    pc_block_equations_free(&bundle->system);
    PC_FREE(bundle->cameras, bundle->priors, bundle->spreads, bundle->poses, bundle->points,
            bundle->values, bundle->observations, bundle->camera_blocks);
    *bundle = (struct pc_bundle){0};
}

void pc_bundle_set_spreads(struct pc_bundle *bundle, int camera, enum pc_camera_parameter first,
                           enum pc_camera_parameter last, double spread)
{
    for (unsigned p = first; p <= last; p++)
        bundle->spreads[camera][p] = spread;
}

/* Both have the same counts. */
static void copy_unknowns(struct pc_bundle *to, const struct pc_bundle *from)
{
    PC_COPY(PC_RESERVE(to->cameras, from->camera_count), from->cameras, from->camera_count);
    PC_COPY(PC_RESERVE(to->poses, from->pose_count), from->poses, from->pose_count);
    PC_COPY(PC_RESERVE(to->points, from->point_count), from->points, from->point_count);
    PC_COPY(PC_RESERVE(to->values, from->value_count), from->values, from->value_count);
}

static pc_dvec3 take_vector(const float **step)
{
    *step += 3;
    return (pc_dvec3){(*step)[-3], (*step)[-2], (*step)[-1]};
}

/* In the order of pc_bundle_assign_blocks. */
static void move_unknowns(struct pc_bundle *bundle, const float *step)
{
    for (int c = 0; c < bundle->camera_count; c++) {
        double whole[PC_CAMERA_PARAMETERS];
        for (int p = 0; p < PC_CAMERA_PARAMETERS; p++)
            whole[p] = bundle->spreads[c][p] > 0 ? *step++ : 0;
        pc_move_parameters(&bundle->cameras[c], whole);
    }
    for (int i = 0; i < bundle->pose_count; i++) {
        struct pc_bundle_pose *pose = &bundle->poses[i];
        if (pose->is_held)
            continue;
        pose->rotation = pc_dmultiply(pc_drotation(take_vector(&step)), pose->rotation);
        pose->position = pc_dadd_scaled(pose->position, take_vector(&step), 1);
    }
    for (int i = 0; i < bundle->point_count; i++)
        if (!bundle->points[i].is_held)
            bundle->points[i].position =
                pc_dadd_scaled(bundle->points[i].position, take_vector(&step), 1);
    for (int i = 0; i < bundle->value_count; i++)
        bundle->values[i].value += bundle->values[i].is_held ? 0 : *step++;
}

double pc_bundle_adjust(struct pc_bundle *bundle, int most_steps)
{
    pc_bundle_assign_blocks(bundle);
    struct pc_bundle best = {.camera_count = bundle->camera_count,
                             .pose_count = bundle->pose_count,
                             .point_count = bundle->point_count,
                             .value_count = bundle->value_count};
    float *step = PC_NEW(float, bundle->system.unknown_count);
    double damping = FIRST_DAMPING, energy = 0, gain = INFINITY;
    for (int count = 0; count < most_steps && gain > fmax(SETTLED * energy, bundle->least_gain);
         count++) {
        energy = pc_bundle_energy(bundle, true);
        copy_unknowns(&best, bundle);
        for (gain = 0; !(gain > 0) && damping < MOST_DAMPING;) {
            if (pc_block_equations_factorise(&bundle->system, damping)) {
                pc_block_equations_step(&bundle->system, step);
                move_unknowns(bundle, step);
                gain = energy - pc_bundle_energy(bundle, false);
            }
            if (!(gain > 0))
                copy_unknowns(bundle, &best);
            damping = gain > 0 ? fmax(damping / 10, LEAST_DAMPING)
                               : fmax(damping * 10, FIRST_DAMPING / 100);
        }
    }
    pc_bundle_free(&best);
    free(step);
    return pc_bundle_energy(bundle, false);
}
