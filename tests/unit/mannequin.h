/* The built-in human before one camera that sees blots, with all that the pose's energy needs. */
#pragma once

#include "base/memory.h"
#include "io/skeleton/skeleton_file.h"
#include "methods/pose/energy.h"
#include "mottle.h"

struct mannequin {
    struct pc_skeleton body;
    struct pc_view view;
    struct pc_frame frame;
    struct pc_cameras cameras;
    struct pc_image_set pictures;
    struct pc_pose_energy objective;
    struct pc_normal_equations equations;
};

/* Places the body, and empties the equations. */
static inline void mannequin_pose(struct mannequin *mannequin, const float *pose)
{
    pc_pose_energy_place(&mannequin->objective, pose);
    pc_normal_equations_begin(&mannequin->equations, &mannequin->body,
                              &mannequin->objective.kinematics);
}

/* Colours are learnt and the body is sampled in the start pose. */
static inline void mannequin_make(struct mannequin *mannequin)
{
    enum { WIDTH = 240, HEIGHT = 320 };
    struct pc_error err = {0};
    *mannequin = (struct mannequin){.cameras = {1, &mannequin->view.camera},
                                    .frame = {.view_count = 1, .views = &mannequin->view}};
    if (!pc_read_skeleton(NULL, &mannequin->body, &err))
        abort();
    mannequin->view.camera = pc_camera_looking_at((pc_vec3){2, 1.5F, 3.5F}, (pc_vec3){0, 0.9F, 0},
                                                  (pc_vec3){0, 1, 0}, 600, WIDTH, HEIGHT);
    pc_image_set_shape(&mannequin->pictures, 1);
    mottle_draw(mannequin->pictures.images, WIDTH, HEIGHT, NULL, 1, 0);
    mannequin->view.picture = mannequin->pictures.images;

    struct pc_pose_energy *objective = &mannequin->objective;
    struct pc_region_term *region = &objective->region;
    pc_pose_energy_init(objective, &mannequin->body, &mannequin->cameras);
    mannequin_pose(mannequin, mannequin->body.start);
    pc_region_term_set_first_frame(region, &mannequin->frame);
    pc_region_term_measure_support(region);
    float *trust = PC_NEW(float, mannequin->body.sphere_count);
    for (int i = 0; i < mannequin->body.sphere_count; i++)
        trust[i] = 1;
    pc_photometric_set_picture(objective->photometric, region->views);
    pc_photometric_resample(objective->photometric, region->views, region,
                            objective->kinematics.bones, trust);
    free(trust);
}

static inline void mannequin_free(struct mannequin *mannequin)
{
    pc_normal_equations_free(&mannequin->equations);
    pc_pose_energy_free(&mannequin->objective);
    pc_image_set_free(&mannequin->pictures);
    pc_skeleton_free(&mannequin->body);
}
