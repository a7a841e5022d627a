#include "apps/synth/camera_motion.h"

#include "math/noise.h"

static const float SHIFT_PER_DEGREE = 0.02F;

/* A slow wave and a quicker, smaller one, which start at 0. */
static float wobble(uint32_t key, float seconds)
{
    float sum = 0;
    for (int wave = 0; wave < 2; wave++) {
        float hertz = (wave ? 1.2F : 0.3F) * (1 + pc_uniform(key, wave));
        float phase = 2 * PC_PI * pc_uniform(key, 2 + wave);
        sum += (wave ? 0.15F : 0.6F) * (sinf(2 * PC_PI * hertz * seconds + phase) - sinf(phase));
    }
    return sum;
}

static pc_vec3 wobbles(uint32_t key, float seconds)
{
    return (pc_vec3){wobble(pc_hash(key, 0), seconds), wobble(pc_hash(key, 1), seconds),
                     wobble(pc_hash(key, 2), seconds)};
}

struct pc_camera pc_synth_moved_camera(const struct pc_camera_motion_params *params, uint32_t key,
                                       const struct pc_camera *set, int frame, float rate)
{
    const pc_vec3 knock = {0.48F, 0.8F, 0.36F};
    float seconds = (float)frame / rate;
    pc_vec3 turn = pc_scale(wobbles(pc_hash(key, 0), seconds), pc_radians(params->sway));
    turn = pc_add_scaled(turn, knock, frame >= params->bump_frame ? pc_radians(params->bump) : 0);
    pc_mat3 pan = pc_rotation((pc_vec3){0, pc_radians(params->pan) * seconds, 0});
    pc_mat3 rotation = pc_multiply(pc_rotation(turn), pc_multiply(set->camera_from_world, pan));
    pc_vec3 centre = pc_add_scaled(set->centre, set->camera_from_world.x, params->walk * seconds);
    centre =
        pc_add_scaled(centre, wobbles(pc_hash(key, 1), seconds), SHIFT_PER_DEGREE * params->sway);
    struct pc_camera camera = *set;
    pc_camera_place(&camera, rotation, pc_scale(pc_apply(rotation, centre), -1));
    return camera;
}
