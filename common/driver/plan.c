#include "driver/plan.h"

#include "base/memory.h"
#include "driver/start_checks.h"
#include "driver/take_checks.h"
#include "io/camera/calibration.h"
#include "io/skeleton/skeleton_file.h"
#include "io/take/footage.h"
#include "io/take/keypoint_files.h"
#include "io/take/retime.h"
#include "io/take/take.h"
#include "io/video/clip.h"
#include "io/video/timeline.h"

bool pc_plan_says(const struct pc_plan *plan, const char *key, const char *word)
{
    return pc_list_holds(pc_described_field(&plan->described, key, 0), ' ', word);
}

/* Both of these take over the text. */
static void add_variable(struct pc_plan *plan, char *assignment)
{
    pc_listing_add(&plan->variables, assignment);
    free(assignment);
}

static char *with_word(char *list, const char *word)
{
    char *longer = pc_format("%s %s", list, word);
    free(list);
    return longer;
}

static void list_settings(struct pc_plan *plan)
{
    const struct pc_settings *settings = &plan->request->settings;
    char *switches = pc_format("switches=");
    for (int i = 0; i < settings->count; i++) {
        const struct pc_setting *setting = &settings->items[i];
        add_variable(plan, pc_format("setting.%s=%s", setting->name,
                                     pc_is_plain_word(setting->value) ? setting->value : ""));
        if (setting->is_switch)
            switches = with_word(switches, setting->name);
    }
    add_variable(plan, switches);
}

/* Masks that end with the origin, in a run that goes on. Faults are for the checks to report. */
static bool has_first_masks(const struct pc_plan *plan)
{
    struct pc_footage_info masks = {0};
    return pc_request_has_trait(plan->request, "first-masks") &&
           plan->frames.last != plan->origin &&
           pc_footage_probe(plan->take, PC_FOOTAGE_MASKS, &plan->cameras, &masks,
                            &(struct pc_error){0}) &&
           masks.frame_count == plan->origin + 1;
}

/* A skeleton.txt that lacks any of the built-in human's landmarks. Its faults are pc-body's to
 * report. */
static bool has_other_skeleton(const char *take)
{
    if (!pc_take_holds(take, "skeleton.txt"))
        return false;
    char *path = pc_format("%s/skeleton.txt", take);
    struct pc_skeleton own = {0}, human = {0};
    struct pc_error fault = {0};
    bool is_human = pc_read_skeleton(path, &own, &fault) && pc_read_skeleton(NULL, &human, &fault);
    for (int j = 0; is_human && j < human.joint_count; j++)
        is_human = !human.joints[j].is_landmark || pc_find_joint(&own, human.joints[j].name) >= 0;
    pc_skeleton_free(&own);
    pc_skeleton_free(&human);
    free(path);
    return !is_human;
}

/* The name of the take's folder of keypoints, if they cover the run; or else "". */
static const char *covering_keypoints(const struct pc_plan *plan)
{
    const char *name = pc_take_holds(plan->take, "openpose") ? "openpose" : "pose";
    char *folder = pc_format("%s/%s", plan->take, name);
    bool covers = pc_is_folder(folder) &&
                  (!plan->cameras.count ||
                   pc_keypoints_cover(folder, plan->take, &plan->cameras, plan->frames));
    free(folder);
    return covers ? name : "";
}

/* Videos that differ in length, where that can make the run seek their delays. */
static bool has_uneven_videos(const struct pc_plan *plan)
{
    struct pc_listing videos = {0};
    struct pc_video_header first = {0}, other;
    bool differ = false;
    if (pc_request_has_trait(plan->request, "surveys") || pc_take_holds(plan->take, "board.txt"))
        pc_list_take_footage(plan->take, PC_FOOTAGE_PICTURES, &videos);
    for (int c = 0; c < videos.count && !differ; c++)
        if (pc_clip_is_video(videos.paths[c]) &&
            pc_video_header(videos.paths[c], c ? &other : &first, &(struct pc_error){0}))
            differ = c && (first.frame_count && other.frame_count
                               ? first.frame_count != other.frame_count
                               : first.duration != other.duration);
    pc_listing_free(&videos);
    return differ;
}

/* Whether the keypoints that the take was calibrated from serve for the run too. An excerpt is cut
 * to fit them. */
static bool reuses_keypoints(struct pc_plan *plan)
{
    char *path = pc_format("%s/keypoints.tsv", plan->take);
    struct pc_span found = plan->retimed = pc_staged_take_was_given(plan->staged, "keypoints.tsv")
                                               ? pc_retimed_frames(path)
                                               : PC_NO_FRAMES;
    struct pc_footage_info info = {0};
    free(path);
    if (!plan->cameras.count || found.first > found.last)
        return false;
    pc_footage_probe(plan->take, PC_FOOTAGE_PICTURES, &plan->cameras, &info, &(struct pc_error){0});
    return pc_request_has_trait(plan->request, "excerpt") ||
           (found.first <= plan->frames.first &&
            pc_min(plan->frames.last, info.frame_count - 1) <= found.last);
}

/* The names in the take, and words for the parts that have more than one form. */
static void list_parts(struct pc_plan *plan)
{
    static const char derived[] =
        "pictures masks first-masks plates texture other-skeleton moving uneven";
    const char *template = pc_take_template(plan->take);
    char *parts = pc_format("take.parts=");
    char *texture = plan->has_pictures ? NULL : pc_take_texture(plan->take);
    struct pc_listing entries = {0};
    pc_list_folder(plan->take, NULL, &entries, &(struct pc_error){0});
    for (int i = 0; i < entries.count; i++) {
        const char *name = basename(entries.paths[i]);
        if (pc_is_plain_word(name) && !pc_list_holds(derived, ' ', name))
            parts = with_word(parts, name);
    }
    if (plan->has_pictures || texture)
        parts = with_word(parts, texture ? "texture" : "pictures");
    if (pc_take_has(plan->take, PC_FOOTAGE_PLATES))
        parts = with_word(parts, "plates");
    if (plan->cameras.count && pc_take_has_masks(plan->take, &plan->cameras))
        parts = with_word(parts, has_first_masks(plan) ? "first-masks" : "masks");
    else if (pc_take_has(plan->take, PC_FOOTAGE_MASKS))
        parts = with_word(parts, "masks");
    if (plan->staged->has_moving_cameras)
        parts = with_word(parts, "moving");
    if (has_uneven_videos(plan))
        parts = with_word(parts, "uneven");
    if (has_other_skeleton(plan->take))
        parts = with_word(parts, "other-skeleton");
    add_variable(plan, parts);
    add_variable(plan, pc_format("take.retimed=%s", reuses_keypoints(plan) ? "yes" : ""));
    add_variable(plan, pc_format("take.keypoints=%s", covering_keypoints(plan)));
    pc_listing_free(&entries);
    pc_list_take_footage(plan->take, PC_FOOTAGE_PICTURES, &entries);
    add_variable(plan, pc_format("take.cameras=%d", entries.count));
    add_variable(plan, pc_format("take.template=%s", template ? template : ""));
    pc_listing_free(&entries);
    free(texture);
}

static void list_provided(struct pc_plan *plan)
{
    const struct pc_listing *provided = &plan->staged->provided;
    char *stages = pc_format("provided=");
    for (int i = 0; i < provided->count; i++) {
        char *stage = pc_format("%.*s", (int)strcspn(provided->paths[i], "="), provided->paths[i]);
        add_variable(plan, pc_format("provided.%s", provided->paths[i]));
        stages = with_word(stages, stage);
        free(stage);
    }
    add_variable(plan, stages);
}

/* Where the network is likely to be wanted, pc-detect is asked while make is. */
static bool describe(struct pc_plan *plan, const struct pc_recipe *recipe, struct pc_error *err)
{
    const struct pc_request *request = plan->request;
    const char *model = pc_setting(&request->settings, "DETECT_MODEL");
    bool may_detect =
        plan->has_pictures && !pc_setting_is(&request->settings, "DETECT", "off") &&
        pc_list_holds(pc_described_field(&request->declared, "folders", 1), ' ', "people");
#pragma omp parallel for if (may_detect)
    for (int question = 0; question < 2; question++)
        if (!question)
            pc_answer_recipe(request->answers, recipe, &plan->variables, &plan->described, err);
        else if (may_detect)
            pc_answer_network(request->answers, model);
    if (!pc_failed(err) && plan->cameras.count && pc_plan_says(plan, "traits", "network"))
        plan->no_network = *pc_answer_network(request->answers, model);
    return !pc_failed(err);
}

bool pc_plan_ask(struct pc_plan *plan, const struct pc_recipe *recipe, struct pc_error *err)
{
    const struct pc_settings *settings = &plan->request->settings;
    plan->frames = pc_setting_frames(settings);
    plan->origin = pc_setting_int(settings, "REFERENCE", plan->frames.first);
    plan->has_pictures = pc_take_has(plan->take, PC_FOOTAGE_PICTURES);
    list_settings(plan);
    list_parts(plan);
    list_provided(plan);
    add_variable(plan, pc_format("kept=%s", plan->kept ? plan->kept : ""));
    if (!describe(plan, recipe, err) || !pc_failed(&plan->no_network))
        return !pc_failed(err);
    add_variable(plan, pc_format("network.missing=yes"));
    pc_description_free(&plan->described);
    return pc_describe_recipe(recipe, &plan->variables, &plan->described, err);
}

/* A camera that is left out of all the run's frames is as one that CAMERAS does not name. */
static void drop_failed_cameras(struct pc_plan *plan)
{
    struct pc_cameras *cameras = &plan->cameras;
    struct pc_span frames = pc_setting_frames(&plan->request->settings);
    struct pc_footage_info info = {0};
    if (!pc_take_holds(plan->take, "faults.tsv"))
        return;
    pc_footage_probe(plan->take, pc_leading_kind(plan->take), cameras, &info,
                     &(struct pc_error){0});
    frames.last = pc_min(frames.last, info.frame_count - 1);
    for (int c = cameras->count - 1; c >= 0 && cameras->count > 2; c--) {
        int frame = frames.first;
        while (frame <= frames.last && pc_camera_has_gap_at(&cameras->items[c], frame))
            frame++;
        if (frame > frames.last && frame > frames.first) {
            struct pc_camera *camera = &cameras->items[c];
            memmove(camera, camera + 1, (size_t)(--cameras->count - c) * sizeof *camera);
            plan->has_dropped_cameras = true;
        }
    }
}

bool pc_plan_describe(struct pc_plan *plan, const struct pc_recipe *recipe, struct pc_error *err)
{
    const char *only = pc_setting(&plan->request->settings, "CAMERAS");
    if (!pc_read_take_calibration(plan->take, NULL, only, &plan->cameras, err))
        return false;
    drop_failed_cameras(plan);
    return pc_plan_ask(plan, recipe, err);
}

/* A text that starts with / or : goes on from the take's name. */
bool pc_plan_heed(const struct pc_plan *plan, struct pc_error *err)
{
    const char *recipe = plan->request->recipe.name;
    if (plan->cameras.count < 2 && pc_plan_says(plan, "traits", "two-cameras"))
        pc_fail(err, "%s: %s needs two or more cameras to tell depth, and %s only %s", plan->take,
                recipe,
                pc_setting(&plan->request->settings, "CAMERAS") ? "CAMERAS names" : "the take has",
                plan->cameras.items[0].name);
    if (pc_failed(&plan->no_network) && pc_described(&plan->described, "lacks", NULL))
        pc_fail(err, "%s: without the network that finds people (%s), %s needs %s", plan->take,
                plan->no_network.message, recipe, pc_described_field(&plan->described, "lacks", 0));
    else if (pc_failed(&plan->no_network))
        pc_warnings_add(
            plan->warnings,
            "the run goes without the network that finds people, as with DETECT=off: %s",
            plan->no_network.message);
    for (int i = 0; i < plan->described.count; i++) {
        const char *key = plan->described.items[i].key, *text = plan->described.items[i].fields[0];
        const char *subject = *text == '/' || *text == ':' ? plan->take : "";
        if (strcmp(key, "lacks") == 0)
            pc_fail(err, "%s: %s needs %s", plan->take, recipe, text);
        else if (strcmp(key, "refuse-take") == 0)
            pc_fail(err, "%s%s", subject, text);
        else if (strcmp(key, "refuse-setting") == 0)
            pc_fail_usage(err, "%s%s", subject, text);
        else if (strcmp(key, "warn") == 0)
            pc_warnings_add(plan->warnings, "%s%s", subject, text);
    }
    return !pc_failed(err);
}

/* A run that is cut short by a lost track may end before a REFERENCE that it did not start at. */
static bool place_origin(struct pc_plan *plan, bool tracks, bool is_cut_short, struct pc_error *err)
{
    int reference = plan->reference_frame =
        pc_setting_int(&plan->request->settings, "REFERENCE", plan->frames.first);
    plan->origin = tracks ? reference : plan->frames.first;
    if (pc_span_holds(plan->frames, reference))
        return true;
    plan->reference_frame = plan->origin = plan->frames.first;
    return is_cut_short || !(tracks || pc_plan_says(plan, "traits", "reference-in-run")) ||
           pc_fail_usage(err, "REFERENCE=%d is not among the frames of the run, %d-%d", reference,
                         plan->frames.first, plan->frames.last);
}

bool pc_make_plan(struct pc_plan *plan, struct pc_span limits, struct pc_error *err)
{
    if (!pc_plan_describe(plan, &plan->request->recipe, err) || !pc_plan_heed(plan, err))
        return false;
    if (pc_plan_says(plan, "traits", "no-frames"))
        return true;
    plan->template = pc_plan_reads(plan, "template") ? pc_take_template(plan->take) : NULL;
    plan->repairs.takes_meshes = pc_plan_says(plan, "repairs", "mesh");
    plan->repairs.takes_joints = pc_plan_says(plan, "repairs", "joints");
    bool tracks = plan->repairs.takes_meshes || plan->repairs.takes_joints;
    if (!pc_check_parts(plan, err) ||
        (pc_plan_says(plan, "traits", "excerpt") && !pc_choose_excerpt(plan, err)))
        return false;
    plan->frames.first = pc_max(plan->frames.first, limits.first);
    plan->frames.last = pc_min(plan->frames.last, limits.last);
    if (!place_origin(plan, tracks, !pc_span_is_open(limits), err) ||
        (tracks &&
         !pc_list_repairs(plan->take, plan->frames, &plan->repairs, plan->warnings, err)) ||
        !pc_check_starts(plan, err))
        return false;
    plan->chunks = pc_cut_chunks(plan->frames, plan->origin, &plan->repairs);
    plan->uncut = pc_cut_chunks(plan->frames, plan->frames.first, &(struct pc_repairs){0});
    return true;
}

void pc_plan_free(struct pc_plan *plan)
{
    pc_listing_free(&plan->variables);
    pc_description_free(&plan->described);
    pc_cameras_free(&plan->cameras);
    pc_repairs_free(&plan->repairs);
    PC_FREE(plan->chunks.items, plan->uncut.items);
}
