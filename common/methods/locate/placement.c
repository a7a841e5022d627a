#include "methods/locate/placement.h"

#include "base/memory.h"
#include "methods/locate/relative_pose.h"

/* Two unrelated people fit up to about the first. A camera with a link as good as the second seeks
 * no other. */
static const float LEAST_FIT = 0.3F, GOOD_LINK = 0.55F;

/* A rival with this share of the fit might be the true delay. */
static const float CLOSE_RIVAL = 0.95F;

struct link {
    bool is_placed;
    int to;
    struct pc_relative_pose pose;
};

static float quality_of(const struct pc_relative_pose *pose)
{
    return pose->fit < LEAST_FIT ? 0 : pose->fit * (0.7F + 0.3F * pose->parallax);
}

static void place(struct pc_camera *camera, pc_mat3 camera_from_world, pc_vec3 centre)
{
    pc_mat3 rotation = pc_orthonormal(camera_from_world);
    pc_camera_place(camera, rotation, pc_scale(pc_apply(rotation, centre), -1));
}

/* Prim's step: returns the camera that is not placed and has the best link, or -1. */
static int relink(const struct pc_cameras *cameras, const struct pc_tracklets *people, int newest,
                  struct link *links)
{
    int best = -1;
    for (int c = 0; c < cameras->count; c++) {
        struct link *link = &links[c];
        if (!link->is_placed && quality_of(&link->pose) < GOOD_LINK) {
            struct pc_relative_pose pose = pc_find_relative_pose(
                &cameras->items[newest], &people[newest], &cameras->items[c], &people[c]);
            if (quality_of(&pose) > quality_of(&link->pose))
                *link = (struct link){false, newest, pose};
        }
        if (!link->is_placed &&
            quality_of(&link->pose) > (best < 0 ? 0 : quality_of(&links[best].pose)))
            best = c;
    }
    return best;
}

bool pc_place_cameras(struct pc_cameras *cameras, const struct pc_tracklets *people, float *delays,
                      struct pc_warnings *warnings, struct pc_error *err)
{
    struct link *links = PC_NEW(struct link, cameras->count);
    place(&cameras->items[0], PC_IDENTITY, (pc_vec3){0});
    links[0].is_placed = true;
    delays[0] = 0;
    int placed = 1;
    for (int c = 0; (c = relink(cameras, people, c, links)) >= 0; placed++) {
        const struct pc_relative_pose *pose = &links[c].pose;
        const struct pc_camera *to = &cameras->items[links[c].to];
        place(&cameras->items[c], pc_multiply(pc_transpose(pose->rotation), to->camera_from_world),
              pc_add(to->centre, pc_apply_transposed(to->camera_from_world, pose->centre)));
        delays[c] = delays[links[c].to] + pose->delay;
        links[c].is_placed = true;
        if (pose->rival_fit > CLOSE_RIVAL * pose->fit)
            pc_warnings_add(warnings,
                            "the motion repeats, or there is little of it, so the delay of camera "
                            "%s is in doubt; "
                            "clap, or raise one arm, where all the cameras see it",
                            cameras->items[c].name);
    }
    for (int c = 0; c < cameras->count; c++)
        if (!links[c]
                 .is_placed) /* where no other agrees with the first, it is the likelier fault */
            pc_fail(err,
                    "camera %s does not show the same motion as any other; is its video of this "
                    "take, and does it "
                    "show someone from head to foot for a few seconds?",
                    cameras->items[placed == 1 && cameras->count > 2 ? 0 : c].name);
    free(links);
    return !pc_failed(err);
}
