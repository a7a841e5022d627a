#include "bundle/parameters.h"

void pc_move_parameters(struct pc_bundle_camera *camera, const double step[PC_CAMERA_PARAMETERS])
{
    struct pc_exact_camera *c = &camera->camera;
    pc_dvec3 turn = pc_dvec3_at(&step[PC_TURN_X]), shift = pc_dvec3_at(&step[PC_CENTRE_X]);
    if (pc_ddot(turn, turn) + pc_ddot(shift, shift) > 0)
        pc_exact_place(c, pc_dmultiply(pc_drotation(turn), pc_drotation(c->rotation)),
                       pc_dadd_scaled(pc_exact_centre(c), shift, 1));
    camera->delay += step[PC_DELAY];
    camera->readout[0] += step[PC_READOUT_X];
    camera->readout[1] += step[PC_READOUT_Y];
    c->fx *= exp(step[PC_FOCAL]);
    c->fy *= exp(step[PC_FOCAL] + step[PC_ASPECT]);
    c->cx += step[PC_CX];
    c->cy += step[PC_CY];
    c->k1 += step[PC_K1];
    c->k2 += step[PC_K2];
    c->k3 += step[PC_K3];
    c->k4 += step[PC_K4];
    c->p1 += step[PC_P1];
    c->p2 += step[PC_P2];
}

void pc_parameter_difference(const struct pc_bundle_camera *to, const struct pc_bundle_camera *from,
                             double step[PC_CAMERA_PARAMETERS])
{
    const struct pc_exact_camera *a = &to->camera, *b = &from->camera;
    pc_dvec3 turn = pc_drodrigues(
        pc_dmultiply(pc_drotation(a->rotation), pc_dtranspose(pc_drotation(b->rotation))));
    pc_dvec3_store(&step[PC_TURN_X], turn);
    pc_dvec3_store(&step[PC_CENTRE_X], pc_dadd_scaled(pc_exact_centre(a), pc_exact_centre(b), -1));
    step[PC_DELAY] = to->delay - from->delay;
    step[PC_READOUT_X] = to->readout[0] - from->readout[0];
    step[PC_READOUT_Y] = to->readout[1] - from->readout[1];
    step[PC_FOCAL] = log(a->fx / b->fx);
    step[PC_ASPECT] = log(a->fy / b->fy) - step[PC_FOCAL];
    step[PC_CX] = a->cx - b->cx;
    step[PC_CY] = a->cy - b->cy;
    step[PC_K1] = a->k1 - b->k1;
    step[PC_K2] = a->k2 - b->k2;
    step[PC_K3] = a->k3 - b->k3;
    step[PC_K4] = a->k4 - b->k4;
    step[PC_P1] = a->p1 - b->p1;
    step[PC_P2] = a->p2 - b->p2;
}

/* The factor by which a lens lengthens a ray, and its derivatives by the ray's squared length and
 * by k1 to k4. */
struct radial {
    double factor, by_r2, by_k[4];
};

static struct radial ordinary_radial(const struct pc_exact_camera *c, double r2)
{
    double below = 1 + r2 * (c->k4 + r2 * (c->k5 + r2 * c->k6));
    double factor = (1 + r2 * (c->k1 + r2 * (c->k2 + r2 * c->k3))) / below;
    double above_slope = c->k1 + r2 * (2 * c->k2 + r2 * 3 * c->k3);
    double below_slope = c->k4 + r2 * (2 * c->k5 + r2 * 3 * c->k6);
    return (struct radial){
        factor,
        (above_slope - factor * below_slope) / below,
        {r2 / below, r2 * r2 / below, r2 * r2 * r2 / below, -factor * r2 / below}};
}

static struct radial fisheye_radial(const struct pc_exact_camera *c, double r2)
{
    r2 = fmax(r2, 1e-12);
    double share = atan(sqrt(r2)) / sqrt(r2), a2 = share * share * r2;
    double factor = share * (1 + a2 * (c->k1 + a2 * (c->k2 + a2 * (c->k3 + a2 * c->k4))));
    double by_angle = 1 + a2 * (3 * c->k1 + a2 * (5 * c->k2 + a2 * (7 * c->k3 + a2 * 9 * c->k4)));
    return (struct radial){
        factor,
        (by_angle / (1 + r2) - factor) / (2 * r2),
        {share * a2, share * a2 * a2, share * a2 * a2 * a2, share * a2 * a2 * a2 * a2}};
}

bool pc_linearise_lens(const struct pc_exact_camera *c, pc_dvec3 point,
                       struct pc_linear_pixel pixel[2])
{
    if (!(point.z > 1e-3 * pc_dlength(point)))
        return false;
    double x = point.x / point.z, y = point.y / point.z, r2 = x * x + y * y;
    struct radial radial = (c->is_fisheye ? fisheye_radial : ordinary_radial)(c, r2);

    /* The distorted ray (u, v), and its derivatives by the ray. */
    double u = x * radial.factor + 2 * c->p1 * x * y + c->p2 * (r2 + 2 * x * x);
    double v = y * radial.factor + 2 * c->p2 * x * y + c->p1 * (r2 + 2 * y * y);
    double ux = radial.factor + 2 * radial.by_r2 * x * x + 2 * c->p1 * y + 6 * c->p2 * x;
    double uy = 2 * radial.by_r2 * x * y + 2 * c->p1 * x + 2 * c->p2 * y;
    double vy = radial.factor + 2 * radial.by_r2 * y * y + 6 * c->p1 * y + 2 * c->p2 * x;

    const double rows[2][3] = {{c->fx, c->skew, c->cx}, {0, c->fy, c->cy}};
    for (int i = 0; i < 2; i++) {
        double a = rows[i][0], b = rows[i][1], outwards = a * x + b * y;
        double by_x = (a * ux + b * uy) / point.z, by_y = (a * uy + b * vy) / point.z;
        pixel[i] = (struct pc_linear_pixel){a * u + b * v + rows[i][2],
                                            {by_x, by_y, -by_x * x - by_y * y},
                                            {[PC_FOCAL] = i ? b * v : a * u,
                                             [PC_ASPECT] = i ? b * v : 0,
                                             [PC_CX] = !i,
                                             [PC_CY] = i,
                                             [PC_K1] = outwards * radial.by_k[0],
                                             [PC_K2] = outwards * radial.by_k[1],
                                             [PC_K3] = outwards * radial.by_k[2],
                                             [PC_K4] = outwards * radial.by_k[3],
                                             [PC_P1] = a * 2 * x * y + b * (r2 + 2 * y * y),
                                             [PC_P2] = b * 2 * x * y + a * (r2 + 2 * x * x)}};
    }
    return true;
}
