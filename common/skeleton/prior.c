#include "skeleton/prior.h"

#include "math/interval.h"

/* Seconds. At the reference interval, a frame keeps 0.7 of the velocity. */
static const float VELOCITY_TIME_CONSTANT = 0.28F / 3;

float pc_momentum(float interval)
{
    return VELOCITY_TIME_CONSTANT / (VELOCITY_TIME_CONSTANT + interval);
}

/* The seconds of a steady motion that the prediction leaves out. */
static float prediction_lag(float share, float interval)
{
    return (1 - share * pc_momentum(interval)) * interval;
}

float pc_prediction_weight(float share, float interval)
{
    return prediction_lag(share, PC_REFERENCE_INTERVAL) / prediction_lag(share, interval);
}

void pc_predict_pose(const struct pc_skeleton *skeleton, const float *last,
                     const float *before_last, float momentum, float *predicted)
{
    for (int f = 0; f < skeleton->dof_count; f++)
        predicted[f] = last[f] + momentum * (last[f] - before_last[f]);
}

double pc_prior_energy(const struct pc_pose_prior *prior, const float *pose, float *gradient,
                       double *hessian)
{
    double energy = 0;
    for (int f = 0; f < prior->skeleton->dof_count; f++) {
        const struct pc_dof *dof = &prior->skeleton->dofs[f];
        float unit = dof->is_prismatic ? 1 / pc_square(prior->size) : 1;
        float excess = pose[f] - pc_clampf(pose[f], dof->low, dof->high);
        const float residuals[] = {excess, pose[f] - prior->predicted[f],
                                   pose[f] - prior->skeleton->start[f]};
        const float weights[] = {excess != 0 ? prior->limit_weight : 0, prior->acceleration_weight,
                                 isfinite(dof->high) ? prior->rest_weight : 0};
        for (int term = 0; term < 3; term++) {
            energy += unit * weights[term] * pc_square(residuals[term]) / 2;
            gradient[f] += unit * weights[term] * residuals[term];
            if (hessian)
                hessian[f * prior->skeleton->dof_count + f] += unit * weights[term];
        }
    }
    return energy;
}
