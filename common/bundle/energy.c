#include "bundle/energy.h"

#include "base/memory.h"
#include "bundle/parameters.h"

/* A point behind its camera costs as much as an error of so many sigmas. */
static const double BEHIND = 1e4;

void pc_bundle_assign_blocks(struct pc_bundle *bundle)
{
    struct pc_block_equations *system = &bundle->system;
    pc_block_equations_free(system);
    PC_RESERVE(bundle->camera_blocks, bundle->camera_count);
    for (int c = 0; c < bundle->camera_count; c++) {
        int count = 0;
        for (int p = 0; p < PC_CAMERA_PARAMETERS; p++)
            count += bundle->spreads[c][p] > 0;
        bundle->camera_blocks[c] = pc_block_equations_add_block(system, count);
    }
    for (int i = 0; i < bundle->pose_count; i++)
        bundle->poses[i].block =
            pc_block_equations_add_block(system, bundle->poses[i].is_held ? 0 : 6);
    for (int i = 0; i < bundle->point_count; i++)
        bundle->points[i].block =
            pc_block_equations_add_block(system, bundle->points[i].is_held ? 0 : 3);
    for (int i = 0; i < bundle->value_count; i++)
        bundle->values[i].block = pc_block_equations_add_block(system, !bundle->values[i].is_held);
}

struct pc_partials pc_bundle_camera_partials(const struct pc_bundle *bundle, int camera,
                                             const double derivatives[PC_CAMERA_PARAMETERS])
{
    struct pc_partials partials = {bundle->camera_blocks[camera], {0}};
    for (int p = 0, count = 0; p < PC_CAMERA_PARAMETERS; p++)
        if (bundle->spreads[camera][p] > 0)
            partials.values[count++] = derivatives[p];
    return partials;
}

/* Half the Cauchy loss of a squared residual, and its weight. */
static double robust(double r2, double scale, double *weight)
{
    *weight = 1 / (1 + r2 / (scale * scale));
    return (isinf(scale) ? r2 : scale * scale * log1p(r2 / (scale * scale))) / 2;
}

double pc_bundle_term(struct pc_bundle *bundle, double residual, double loss_scale,
                      const struct pc_partials *partials, int count)
{
    double weight, energy = robust(residual * residual, loss_scale, &weight);
    if (bundle->linearises)
        pc_block_equations_add(&bundle->system, residual, weight, partials, count);
    return energy;
}

static double prior_energy(struct pc_bundle *bundle, int camera)
{
    double energy = 0, difference[PC_CAMERA_PARAMETERS];
    pc_parameter_difference(&bundle->cameras[camera], &bundle->priors[camera], difference);
    for (int p = 0, place = 0; p < PC_CAMERA_PARAMETERS; p++) {
        double spread = bundle->spreads[camera][p];
        if (!(spread > 0))
            continue;
        struct pc_partials partials = {bundle->camera_blocks[camera], {0}};
        partials.values[place++] = 1 / spread;
        energy += pc_bundle_term(bundle, difference[p] / spread, INFINITY, &partials, 1);
    }
    return energy;
}

/* What an observation is of, and from where. */
struct geometry {
    struct pc_bundle_pose eye;
    const struct pc_bundle_pose *body; /* may be NULL */
    pc_dvec3 carried;                  /* where the body has the point */
    pc_dvec3 world, local;             /* where it is when the pixel is exposed */
    double across[2];                  /* the pixel's place in the picture, from -1/2 to 1/2 */
};

/* Of a residual that grows along `gradient` as the pose carries a point of the world. */
static struct pc_partials pose_partials(const struct pc_bundle_pose *pose, pc_dvec3 world,
                                        pc_dvec3 gradient)
{
    struct pc_partials partials = {pose->block, {0}};
    pc_dvec3_store(partials.values, pc_dcross(pc_dadd_scaled(world, pose->position, -1), gradient));
    pc_dvec3_store(partials.values + 3, gradient);
    return partials;
}

static void add_row(struct pc_bundle *bundle, const struct pc_bundle_observation *seen,
                    const struct geometry *geometry, struct pc_linear_pixel *row, double weight)
{
    pc_dvec3 gradient = pc_dapply(geometry->eye.rotation, row->by_point);
    double *by = row->by_parameter, by_time = pc_ddot(gradient, pc_widened(seen->velocity));
    by[PC_DELAY] = -by_time;
    by[PC_READOUT_X] = by_time * geometry->across[0];
    by[PC_READOUT_Y] = by_time * geometry->across[1];
    struct pc_partials partials[4];
    int count = 0;
    if (seen->viewpoint) {
        partials[count++] = pose_partials(&geometry->eye, geometry->world, pc_dscale(gradient, -1));
    } else {
        pc_dvec3_store(&by[PC_TURN_X], pc_dcross(geometry->local, row->by_point));
        pc_dvec3_store(&by[PC_CENTRE_X], pc_dscale(gradient, -1));
    }
    partials[count++] = pc_bundle_camera_partials(bundle, seen->camera, by);
    if (geometry->body) {
        partials[count++] = pose_partials(geometry->body, geometry->carried, gradient);
        gradient = pc_dapply(pc_dtranspose(geometry->body->rotation), gradient);
    }
    partials[count++] = pc_point_partials(&bundle->points[seen->point], gradient);
    pc_block_equations_add(&bundle->system, row->value, weight, partials, count);
}

static struct geometry geometry_of(const struct pc_bundle *bundle,
                                   const struct pc_bundle_pose *eyes,
                                   const struct pc_bundle_observation *seen)
{
    const struct pc_bundle_camera *camera = &bundle->cameras[seen->camera];
    struct geometry s = {.eye =
                             seen->viewpoint ? bundle->poses[seen->viewpoint] : eyes[seen->camera],
                         .body = seen->body ? &bundle->poses[seen->body] : NULL,
                         .carried = bundle->points[seen->point].position,
                         .across = {(seen->pixel.x + 0.5) / fmax(camera->camera.width, 1) - 0.5,
                                    (seen->pixel.y + 0.5) / fmax(camera->camera.height, 1) - 0.5}};
    if (s.body)
        s.carried = pc_dadd_scaled(s.body->position, pc_dapply(s.body->rotation, s.carried), 1);
    double lag =
        camera->readout[0] * s.across[0] + camera->readout[1] * s.across[1] - camera->delay;
    s.world = pc_dadd_scaled(s.carried, pc_widened(seen->velocity), lag);
    s.local = pc_dapply(pc_dtranspose(s.eye.rotation), pc_dadd_scaled(s.world, s.eye.position, -1));
    return s;
}

/* Leaves in the first row the error along the normal. */
static void along_normal(struct pc_linear_pixel rows[2], pc_vec2 normal)
{
    rows[0].value = normal.x * rows[0].value + normal.y * rows[1].value;
    rows[0].by_point =
        pc_dadd_scaled(pc_dscale(rows[0].by_point, normal.x), rows[1].by_point, normal.y);
    for (int p = 0; p < PC_CAMERA_PARAMETERS; p++)
        rows[0].by_parameter[p] =
            normal.x * rows[0].by_parameter[p] + normal.y * rows[1].by_parameter[p];
    rows[1].value = 0;
}

static double observation_energy(struct pc_bundle *bundle, const struct pc_bundle_pose *eyes,
                                 struct pc_bundle_observation *seen)
{
    struct geometry geometry = geometry_of(bundle, eyes, seen);
    struct pc_linear_pixel rows[2];
    double weight, scale = pc_bundle_loss_scale(bundle),
                   variance = (double)seen->sigma * seen->sigma;
    seen->error = INFINITY;
    if (!pc_linearise_lens(&bundle->cameras[seen->camera].camera, geometry.local, rows))
        return robust(BEHIND * BEHIND, scale, &weight);
    rows[0].value -= seen->pixel.x;
    rows[1].value -= seen->pixel.y;
    bool is_outline = seen->normal.x != 0 || seen->normal.y != 0;
    if (is_outline)
        along_normal(rows, seen->normal);
    double r2 = rows[0].value * rows[0].value + rows[1].value * rows[1].value;
    double energy = robust(r2 / variance, scale, &weight);
    seen->error = (float)sqrt(r2);
    for (int i = 0; bundle->linearises && i < 2 - is_outline; i++)
        add_row(bundle, seen, &geometry, &rows[i], weight / variance);
    return energy;
}

double pc_bundle_energy(struct pc_bundle *bundle, bool linearises)
{
    struct pc_bundle_pose *eyes = PC_NEW(struct pc_bundle_pose, bundle->camera_count);
    double energy = 0;
    bundle->linearises = linearises;
    if (linearises)
        pc_block_equations_begin(&bundle->system);
    for (int c = 0; c < bundle->camera_count; c++) {
        const struct pc_exact_camera *camera = &bundle->cameras[c].camera;
        eyes[c].rotation = pc_dtranspose(pc_drotation(camera->rotation));
        eyes[c].position = pc_exact_centre(camera);
        energy += prior_energy(bundle, c);
    }
    for (int i = 0; i < bundle->observation_count; i++)
        energy += observation_energy(bundle, eyes, &bundle->observations[i]);
    free(eyes);
    return energy + (bundle->terms ? bundle->terms(bundle->context, bundle) : 0);
}
