#include "recipe/plan.h"

#include "base/memory.h"

#include "io/calibration.h"
#include "io/footage.h"
#include "io/mesh_stream.h"
#include "io/region.h"
#include "io/take.h"
#include "mesh/orient.h"
#include "recipe/setting_table.h"
#include "render/sight.h"

/* The reach of pc-fit's and pc-refine's smoothing. */
enum { CONTEXT_FRAMES = 2 };

/* Coarse meshes keep their triangles, so those that face inwards stay unrefined, or worse. Pockets
 * and linings are less of the area than this. */
static const float MOST_FACING_IN = 0.25F;

int pc_chunk_of(const struct pc_plan *plan, int frame)
{
    return frame / PC_CHUNK_FRAMES - plan->frames.first / PC_CHUNK_FRAMES;
}

int pc_chunk_count(const struct pc_plan *plan)
{
    return pc_chunk_of(plan, plan->frames.last) + 1;
}

static struct pc_span within(struct pc_span limits, int first, int last)
{
    return (struct pc_span){pc_max(first, limits.first), pc_min(last, limits.last)};
}

struct pc_span pc_chunk_frames(const struct pc_plan *plan, int chunk)
{
    int start = (plan->frames.first / PC_CHUNK_FRAMES + chunk) * PC_CHUNK_FRAMES;
    return within(plan->frames, start, start + PC_CHUNK_FRAMES - 1);
}

struct pc_span pc_chunk_context(const struct pc_plan *plan, int chunk)
{
    struct pc_span own = pc_chunk_frames(plan, chunk);
    return within(plan->frames, own.first - CONTEXT_FRAMES, own.last + CONTEXT_FRAMES);
}

static bool is_paper(const struct pc_plan *plan)
{
    const char *method = pc_setting(plan->settings, "METHOD");
    return method && strcmp(method, "paper") == 0;
}

static bool is_positive(const struct pc_plan *plan, const char *name, bool if_unset)
{
    const char *text = pc_setting(plan->settings, name);
    double number;
    return text ? pc_parse_double(text, &number) && number > 0 : if_unset;
}

bool pc_plan_tracks_colour(const struct pc_plan *plan)
{
    return plan->runs[PC_STAGE_TRACK] && plan->runs[PC_STAGE_HULL] && plan->has_pictures &&
           is_positive(plan, "COLOUR_WEIGHT", !is_paper(plan));
}

/* A setting whose help starts with the name of the other method would do nothing. */
static bool check_method(const struct pc_plan *plan, struct pc_error *err)
{
    const char *other = is_paper(plan) ? "default" : "paper";
    for (const struct pc_setting *setting = pc_setting_table; setting->name; setting++)
        if (strncmp(setting->help, other, strlen(other)) == 0 &&
            pc_setting(plan->settings, setting->name))
            return pc_fail_usage(err, "%s belongs to METHOD=%s", setting->name, other);
    return true;
}

bool pc_plan_textures_frames(const struct pc_plan *plan)
{
    const char *choice = pc_setting(plan->settings, "TEXTURE");
    return plan->runs[PC_STAGE_TEXTURE] && choice && strcmp(choice, "frame") == 0;
}

bool pc_plan_reads_pictures(const struct pc_plan *plan)
{
    return plan->runs[PC_STAGE_PLATES] || plan->runs[PC_STAGE_REFINE] ||
           plan->runs[PC_STAGE_TEXTURE] || pc_plan_tracks_colour(plan) ||
           (plan->runs[PC_STAGE_PREVIEW] && plan->has_pictures);
}

char *pc_plan_options(const struct pc_plan *plan, enum pc_stage stage)
{
    /* The settings of the masks stage are for segmenting. */
    return stage == PC_STAGE_MASKS && plan->has_masks ? pc_format("%s", "")
                                                      : pc_stage_options(plan->settings, stage);
}

static bool find_studio_stages(struct pc_plan *plan, struct pc_error *err)
{
    bool *applies = plan->applies;
    plan->has_scans = pc_take_holds(plan->take, "scans");
    plan->template = pc_take_template(plan->take);
    applies[PC_STAGE_PLATES] =
        !plan->has_masks && plan->has_pictures && pc_take_has(plan->take, PC_FOOTAGE_PLATES);
    applies[PC_STAGE_MASKS] = applies[PC_STAGE_FIT] = plan->has_masks || applies[PC_STAGE_PLATES];
    applies[PC_STAGE_HULL] = !plan->has_scans;
    applies[PC_STAGE_TEMPLATE] = !plan->template;
    applies[PC_STAGE_TRACK] = true;
    return applies[PC_STAGE_MASKS] || plan->has_scans ||
           pc_fail(err, "%s: studio needs masks/, or video/ and plates/, or scans/", plan->take);
}

static bool find_stages(struct pc_plan *plan, struct pc_error *err)
{
    plan->has_pictures = pc_take_has(plan->take, PC_FOOTAGE_PICTURES);
    plan->has_region = pc_take_holds(plan->take, "region.txt");
    plan->applies[PC_STAGE_REFINE] = plan->applies[PC_STAGE_TEXTURE] = plan->has_pictures;
    plan->has_masks = plan->applies[PC_STAGE_MASKS] = pc_take_has(plan->take, PC_FOOTAGE_MASKS);
    plan->applies[PC_STAGE_COLOUR] =
        plan->has_pictures && (is_paper(plan) ? pc_setting(plan->settings, "REFERENCE") != NULL
                                              : is_positive(plan, "SLIDING", false));
    plan->applies[PC_STAGE_MESH] = plan->applies[PC_STAGE_PREVIEW] = true;
    if (plan->recipe == PC_RECIPE_STUDIO)
        return find_studio_stages(plan, err);
    return (plan->has_pictures && pc_take_holds(plan->take, "coarse")) ||
           pc_fail(err, "%s: detail needs video/ and coarse/", plan->take);
}

static bool choose_stages(struct pc_plan *plan, struct pc_error *err)
{
    const char *name = pc_setting(plan->settings, "UNTIL");
    enum pc_stage until = PC_STAGE_REFINE;
    while (name && strcmp(pc_stage_name(until), name) != 0)
        until--;
    bool any = false;
    for (enum pc_stage stage = 0; stage <= until; stage++)
        any |= plan->runs[stage] = plan->applies[stage];
    plan->runs[PC_STAGE_MESH] = until >= PC_STAGE_TRACK;
    return any || pc_fail_usage(err, "UNTIL=%s leaves %s nothing to do on %s", name,
                                pc_recipe_name(plan->recipe), plan->take);
}

/* A run that stops before there is a mesh has no exports, whatever is asked. */
static bool choose_exports(struct pc_plan *plan, struct pc_error *err)
{
    const char *asked = pc_setting(plan->settings, "EXPORT");
    for (enum pc_stage stage = PC_STAGE_TEXTURE; stage < PC_STAGE_COUNT; stage++)
        plan->runs[stage] =
            plan->runs[PC_STAGE_MESH] &&
            (asked ? pc_list_holds(asked, pc_stage_name(stage)) : plan->applies[stage]);
    return !plan->runs[PC_STAGE_TEXTURE] || plan->has_pictures ||
           pc_fail(err, "%s: EXPORT=texture needs video/ or images/ to take colours from",
                   plan->take);
}

/* The first source that is asked settles the ends that FRAMES leaves open. */
static bool check_covers(struct pc_plan *plan, const char *path, struct pc_span found,
                         struct pc_error *err)
{
    struct pc_span *frames = &plan->frames;
    if (pc_span_is_open(*frames)) {
        frames->first = pc_setting(plan->settings, "FRAMES") ? frames->first : found.first;
        frames->last = pc_max(found.last, frames->first);
    }
    if (frames->first < found.first)
        return pc_fail(err, "%s: there is no frame %d: it starts at frame %d", path, frames->first,
                       found.first);
    return frames->last <= found.last ||
           pc_fail(err, "%s: it ends before frame %d, but the run is of frames %d-%d", path,
                   found.last + 1, frames->first, frames->last);
}

/* Later stages would blame a file of their own, or with masks alone notice nothing. */
static bool check_unit(const struct pc_plan *plan, const char *folder, struct pc_error *err)
{
    struct pc_mesh mesh = {0};
    struct pc_mesh_stream *stream = pc_mesh_stream_open(folder, plan->frames, err);
    if (stream && pc_read_mesh(stream, &mesh, err) && mesh.vertex_count > 0 &&
        pc_dwarfs_rig(&mesh, &plan->rig)) {
        pc_box box = pc_box_of(mesh.positions, mesh.vertex_count);
        pc_fail(err,
                "%s: frame %d: at %.3g m across it dwarfs the rig; it must be in metres, in the "
                "calibration's world",
                pc_mesh_stream_name(stream), mesh.frame, (double)pc_distance(box.low, box.high));
    }
    pc_mesh_stream_close(stream);
    pc_mesh_free(&mesh);
    return !pc_failed(err);
}

static bool check_meshes(struct pc_plan *plan, const char *name, struct pc_error *err)
{
    char *folder = pc_format("%s/%s", plan->take, name);
    struct pc_span found;
    bool sound = pc_survey_meshes(folder, plan->frames, &found, err) &&
                 check_covers(plan, folder, found, err) &&
                 (!(plan->has_masks || plan->has_pictures) || check_unit(plan, folder, err));
    free(folder);
    return sound;
}

static bool check_footage(struct pc_plan *plan, enum pc_footage_kind kind, struct pc_error *err)
{
    struct pc_footage_facts facts = {0};
    struct pc_error fault = {0};
    /* Cameras may differ in length, or be damaged, after the frames that are asked for. */
    if (!pc_footage_survey(plan->take, kind, &plan->rig, &facts, &fault) &&
        facts.frame_count <= plan->frames.last)
        return pc_merge_error(err, &fault);
    char *path = pc_footage_path(plan->take, kind, plan->rig.cameras[0].name, err);
    bool covers = path && check_covers(plan, path, (struct pc_span){0, facts.frame_count - 1}, err);
    free(path);
    return covers;
}

/* The surface that gives the result its triangles: a template, or the first coarse mesh. */
static bool check_surface(const struct pc_plan *plan, const char *name, struct pc_span frames,
                          struct pc_error *err)
{
    char *path = pc_format("%s/%s", plan->take, name);
    struct pc_mesh mesh = {0};
    struct pc_mesh_stream *stream = pc_mesh_stream_open(path, frames, err);
    if (stream && pc_read_mesh(stream, &mesh, err) && !(pc_mesh_area(&mesh) > 0))
        pc_fail(err, "%s: it needs triangles with some area", pc_mesh_stream_name(stream));
    if (!pc_failed(err) && plan->recipe == PC_RECIPE_DETAIL) {
        float share = pc_mesh_orient(&mesh);
        if (share > MOST_FACING_IN)
            pc_fail(err,
                    "%s: frame %d: %.0f%% of the surface faces inwards; triangles must be "
                    "counter-clockwise from outside",
                    pc_mesh_stream_name(stream), mesh.frame, 100 * (double)share);
    }
    if (!pc_failed(err) && plan->has_region && plan->runs[PC_STAGE_REFINE]) {
        char *region = pc_format("%s/region.txt", plan->take);
        bool *inside = PC_NEW(bool, mesh.vertex_count);
        pc_read_region(region, mesh.vertex_count, inside, err);
        PC_FREE(region, inside);
    }
    pc_mesh_stream_close(stream);
    pc_mesh_free(&mesh);
    free(path);
    return !pc_failed(err);
}

/* Unless FRAMES says where to stop, a frame of video without a mesh is a mesh that went missing. */
static bool check_coarse(struct pc_plan *plan, struct pc_error *err)
{
    bool to_the_end = pc_span_is_open(plan->frames);
    int first = plan->frames.first;
    if (!check_meshes(plan, "coarse", err) || !check_surface(plan, "coarse", plan->frames, err))
        return false;
    struct pc_footage_facts video = {0};
    if (!to_the_end || !pc_footage_survey(plan->take, PC_FOOTAGE_PICTURES, &plan->rig, &video, err))
        return !to_the_end;
    bool starts_late = plan->frames.first > first;
    return (!starts_late && plan->frames.last + 1 >= video.frame_count) ||
           pc_fail(err,
                   "%s/coarse: there is no mesh for frame %d of the video's %d; FRAMES=%d-%d "
                   "refines those that have one",
                   plan->take, starts_late ? first : plan->frames.last + 1, video.frame_count,
                   plan->frames.first, plan->frames.last);
}

/* Plates are left to pc-plate, which is the first to run. */
static bool check_take(struct pc_plan *plan, struct pc_error *err)
{
    return (!plan->template || check_surface(plan, plan->template, PC_ALL_FRAMES, err)) &&
           (plan->recipe != PC_RECIPE_DETAIL || check_coarse(plan, err)) &&
           (!plan->has_scans || check_meshes(plan, "scans", err)) &&
           (!plan->has_masks || check_footage(plan, PC_FOOTAGE_MASKS, err)) &&
           (!pc_plan_reads_pictures(plan) || check_footage(plan, PC_FOOTAGE_PICTURES, err));
}

bool pc_make_plan(struct pc_plan *plan, enum pc_recipe recipe, const char *take,
                  const struct pc_settings *settings, struct pc_error *err)
{
    *plan = (struct pc_plan){
        .recipe = recipe, .take = take, .settings = settings, .frames = PC_ALL_FRAMES};
    if (pc_setting(settings, "FRAMES"))
        pc_parse_span(pc_setting(settings, "FRAMES"), &plan->frames);
    if (!pc_read_take_calibration(take, NULL, pc_setting(settings, "CAMERAS"), &plan->rig, err) ||
        !check_method(plan, err) || !find_stages(plan, err) || !choose_stages(plan, err) ||
        !choose_exports(plan, err) || !check_take(plan, err))
        return false;
    int reference = pc_setting_int(settings, "REFERENCE", plan->frames.first);
    plan->reference_frame = pc_min(pc_max(reference, plan->frames.first), plan->frames.last);
    return reference == plan->reference_frame || !plan->runs[PC_STAGE_COLOUR] ||
           pc_fail_usage(err, "REFERENCE=%d is not among the frames of the run, %d-%d", reference,
                         plan->frames.first, plan->frames.last);
}

void pc_plan_free(struct pc_plan *plan)
{
    pc_rig_free(&plan->rig);
}
