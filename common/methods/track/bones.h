/* People's bones, as a detector saw them, and the patches that ride on them. bones.c states the
 * term. */
#pragma once

#include "deform/patch_solver.h"
#include "io/skeleton/joint_table.h"
#include "methods/track/e_step.h"

enum { PC_BONES = 17, PC_MAX_FIGURES = 32 };

/* A patch on its bone. Starts zeroed. */
struct pc_bone_binding {
    float weight; /* 0 if it has none */
    int figure, bone;
    float along;         /* from 0 at the bone's first joint to 1 at its second */
    pc_vec3 point, axis; /* that point of the bone and its direction, in the template */
};

/* All that passes from frame to frame is in `people` and `bindings`. */
struct pc_bones {
    struct pc_figure_list {
        int count;
        struct pc_bound_figure {
            char prefix[PC_NAME_SIZE]; /* of its joints' names, such as "actor1:" */
            float size;                /* from the hips to the shoulders, in metres */
            float crossed[2]; /* seconds for which the arms, and the legs, have seemed swapped */
            bool is_bound[PC_BONES];
        } items[PC_MAX_FIGURES];
    } people;
    struct pc_bone_binding *bindings; /* for each patch */

    struct pc_seen_bone {
        pc_vec3 ends[2];
        float trust; /* 0 to 1 */
        float need;  /* likewise: how far its patches lack a surface of their own */
    } now[PC_MAX_FIGURES][PC_BONES], before[PC_MAX_FIGURES][PC_BONES];
    bool insists; /* the term pulls from any distance */
};

/* Takes a frame's joints, and those of the frame that came before. Either may be NULL. A bone
 * that is not within the scan is not trusted. */
void pc_bones_set(struct pc_bones *bones, const struct pc_joint_rows *now,
                  const struct pc_joint_rows *before, const struct pc_surfels *scan);

/* A detector's commonest slip is to swap left and right for a moment. Takes the trust from arms or
 * legs that fit the predicted poses far better the other way round, until that has lasted. */
void pc_bones_check_sides(struct pc_bones *bones, const struct pc_patches *patches,
                          const struct pc_patch_pose *poses, float interval);

/* True if a bone is trusted for the first time. */
bool pc_bones_await_patches(const struct pc_bones *bones);

/* Gives each such bone the patches that now lie round it. The model is posed. */
void pc_bones_bind(struct pc_bones *bones, const struct pc_patches *patches,
                   const struct pc_surfel_model *model, const struct pc_patch_pose *poses);

/* Moves predicted poses towards where the bones' motion takes the last ones. */
void pc_bones_predict(const struct pc_bones *bones, const struct pc_patches *patches,
                      const struct pc_patch_pose *last, struct pc_patch_pose *predicted);

/* After an E-step. A limb that has its part of the scan to itself is where a limb is, and so gives
 * way less to the detector. Without a matcher none has, and the bones insist. */
void pc_bones_weigh(struct pc_bones *bones, const struct pc_patches *patches,
                    const struct pc_matcher *matcher);

/* Adds the term to the row of patch k. */
void pc_bones_add_term(const struct pc_bones *bones, struct pc_patch_solver *solver,
                       const struct pc_patches *patches, const struct pc_patch_pose *poses, int k,
                       float weight);

/* The trusted limb whose patches are farthest from it, if that is beyond a detector's error: its
 * name, such as "actor1's left forearm". False if there is none. */
bool pc_bones_find_stray(const struct pc_bones *bones, const struct pc_patches *patches,
                         const struct pc_patch_pose *poses, char *name, size_t size);
