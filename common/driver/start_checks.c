#include "driver/start_checks.h"

#include "apps/check/footage.h"
#include "apps/check/subject.h"
#include "base/memory.h"
#include "io/camera/clicks.h"
#include "io/mesh/mesh_stream.h"
#include "io/take/footage.h"

static bool look_at(const struct pc_plan *plan, int frame, bool looks_at_pictures,
                    struct pc_take_summary *summary, struct pc_error *err)
{
    *summary = (struct pc_take_summary){
        plan->take,
        &plan->cameras,
        {frame, plan->frames.last},
        .looks_at_pictures = looks_at_pictures,
        .is_close_up = pc_plan_says(plan, "traits", "close-up"),
        .has_masks = pc_plan_reads(plan, "masks") ||
                     (pc_plan_reads(plan, "first-masks") && frame == plan->origin),
        .has_pictures = plan->has_pictures,
        .has_plates = pc_plan_reads(plan, "plates") && pc_take_has(plan->take, PC_FOOTAGE_PLATES)};
    bool is_read = pc_summarise_take(summary, err);
    summary->has_moving_cameras = summary->from_motion && plan->staged->has_moving_cameras;
    return is_read;
}

/* How much of a mesh is on the silhouettes of a frame; 0 if there are none. */
static float fit_at(const struct pc_plan *plan, int frame, const struct pc_mesh *mesh,
                    struct pc_error *err)
{
    struct pc_take_summary summary;
    float share =
        look_at(plan, frame, false, &summary, err) ? pc_share_on_subject(&summary, mesh) : 0;
    pc_take_summary_free(&summary);
    return share;
}

/* A take's template is of its first frame, unless it was made for REFERENCE. */
static bool date_template(struct pc_plan *plan, struct pc_error *err)
{
    const float clear_lead = 0.02F;
    int first = plan->frames.first;
    struct pc_mesh mesh = {0};
    if (plan->template && plan->origin != first && !pc_plan_reads(plan, "first-masks") &&
        pc_read_given_subject(plan->take, PC_GIVEN_TEMPLATE, first, &mesh, err) &&
        fit_at(plan, first, &mesh, err) > fit_at(plan, plan->origin, &mesh, err) + clear_lead) {
        pc_warnings_add(
            plan->warnings,
            "%s/%s: it is of frame %d and not of REFERENCE=%d, so tracking starts at %d",
            plan->take, plan->template, first, plan->origin, first);
        plan->origin = first;
    }
    pc_mesh_free(&mesh);
    return !pc_failed(err);
}

/* Clicks triangulate just as well in a frame that they are not of, so only their file can tell. */
static bool check_start_clicks(const struct pc_plan *plan, struct pc_error *err)
{
    if (!pc_plan_reads(plan, "start") || !pc_plan_says(plan, "start", "clicks.txt"))
        return true;
    char *path = pc_format("%s/clicks.txt", plan->take);
    int frame = pc_frame_of_clicks(path, plan->origin);
    if (frame != plan->origin)
        pc_fail_usage(err,
                      "%s: the clicks are of frame %d, but tracking starts at frame %d; give "
                      "REFERENCE=%d%s, or click frame %d",
                      path, frame, plan->origin, frame,
                      pc_span_holds(plan->frames, frame) ? "" : " and FRAMES that hold it",
                      plan->origin);
    free(path);
    return !pc_failed(err);
}

static bool check_repair_clicks(const struct pc_plan *plan, const struct pc_repair *repair,
                                struct pc_error *err)
{
    if (!repair->names[PC_REPAIR_CLICKS])
        return true;
    char *path = pc_format("%s/%s", plan->take, repair->names[PC_REPAIR_CLICKS]);
    int frame = pc_frame_of_clicks(path, repair->frame);
    if (frame != repair->frame)
        pc_fail(err, "%s: the clicks are of frame %d, not of frame %d; name it %06d.clicks.txt",
                path, frame, repair->frame, frame);
    free(path);
    return !pc_failed(err);
}

static bool check_subjects(const struct pc_plan *plan, const struct pc_take_summary *summary,
                           struct pc_error *err)
{
    const bool is_given[PC_GIVEN_SUBJECT_COUNT] = {
        [PC_GIVEN_TEMPLATE] = plan->template && pc_plan_says(plan, "traits", "template-in-place"),
        [PC_GIVEN_COARSE] = pc_plan_reads(plan, "coarse"),
        [PC_GIVEN_JOINTS] =
            pc_plan_reads(plan, "start") && pc_given_subject_name(plan->take, PC_GIVEN_JOINTS)};
    for (enum pc_given_subject source = 0; source < PC_GIVEN_SUBJECT_COUNT; source++)
        if (is_given[source] && !pc_check_source(summary, source, err))
            return false;
    return true;
}

/* What one frame can show. Without silhouettes, the body, rig and face's template stages judge
 * their own input. */
static bool check_origin(const struct pc_plan *plan, struct pc_error *err)
{
    struct pc_take_summary summary;
    bool follows_body = plan->repairs.takes_joints;
    bool is_sound =
        look_at(plan, plan->origin, follows_body, &summary, err) &&
        pc_check_footage(&summary, plan->warnings, err) &&
        (!summary.sampled_count || summary.from_motion || check_subjects(plan, &summary, err));
    pc_take_summary_free(&summary);
    return is_sound;
}

static bool check_repair(const struct pc_plan *plan, const struct pc_repair *repair,
                         struct pc_error *err)
{
    const char *const *name = (const char *const *)repair->names;
    while (!*name)
        name++;
    char *path = pc_format("%s/%s", plan->take, *name);
    struct pc_take_summary summary = {0};
    struct pc_mesh mesh = {0};
    if (repair->frame == plan->origin)
        pc_fail(err,
                "%s: tracking starts at frame %d; give this as the take's own template or joints",
                path, repair->frame);
    else if (repair->names[PC_REPAIR_MESH] && pc_plan_looks_for_mistakes(plan) &&
             pc_load_mesh(path, &mesh, err) && look_at(plan, repair->frame, false, &summary, err) &&
             summary.sampled_count && !pc_check_place(&summary, &mesh, err))
        pc_fail_at(err, "%s", path);
    pc_take_summary_free(&summary);
    pc_mesh_free(&mesh);
    free(path);
    return !pc_failed(err);
}

bool pc_check_starts(struct pc_plan *plan, struct pc_error *err)
{
    bool is_sound = date_template(plan, err) && check_start_clicks(plan, err) &&
                    (!pc_plan_looks_for_mistakes(plan) || check_origin(plan, err));
    for (int i = 0; is_sound && i < plan->repairs.count; i++)
        is_sound = check_repair_clicks(plan, &plan->repairs.items[i], err) &&
                   check_repair(plan, &plan->repairs.items[i], err);
    return is_sound;
}
