#include "methods/pose/first_frame_check.h"

#include "base/memory.h"
#include "methods/pose/agreement.h"
#include "skeleton/joint_names.h"

static void check_actor(const struct pc_region_term *region, const struct pc_agreement *agreements,
                        int root, int frame, struct pc_warnings *warnings)
{
    const char *name = region->body->joints[root].name;
    int length = pc_actor_name_length(name);
    if (pc_presence(pc_actor_agreement(region, agreements, root, -1)) < 0.5F)
        pc_warnings_add(
            warnings,
            "the joints%s%.*s miss the subject at frame %d, where the cameras show "
            "only background or disagree; they must be in the calibration's world, "
            "with its up axis, and of that frame, or else of the one that REFERENCE names",
            length ? " of " : "", length, name, frame);
}

bool pc_check_actors_seen(struct pc_region_term *region, int frame, struct pc_warnings *warnings,
                          struct pc_error *err)
{
    const struct pc_skeleton *body = region->body;
    struct pc_agreement *agreements =
        PC_NEW(struct pc_agreement, region->view_count * body->joint_count);
    pc_region_term_measure_support(region);
    pc_measure_agreement(region, agreements);
    int present = 0, seeing = 0;
    for (int root = 0; root < body->joint_count; root++)
        if (body->joints[root].parent < 0 && !region->is_absent[root]) {
            present++;
            check_actor(region, agreements, root, frame, warnings);
        }
    free(agreements);
    for (int c = 0; c < region->view_count; c++)
        seeing += region->views[c].splats.tiles.width > 0;
    return !present || seeing >= 2 ||
           pc_fail(err, "%d of the cameras see the body, and two must", seeing);
}
