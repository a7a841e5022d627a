/* The page's size budget is divided among shapes, stills and the texture. Shapes and stills are
 * then rate-controlled: a frame gets them only while they have used no larger a share of their
 * budget than the take has of its length. The frames that the page links to are known only at the
 * end, and a second pass fetches those that have no stills yet. */
#include "apps/report/report.h"

#include "apps/report/about.h"
#include "apps/report/angle_curves.h"
#include "apps/report/calibration.h"
#include "apps/report/coverage.h"
#include "apps/report/crumpling_log.h"
#include "apps/report/fit.h"
#include "apps/report/fit_log.h"
#include "apps/report/joint_log.h"
#include "apps/report/mesh_codec.h"
#include "apps/report/run_warnings.h"
#include "apps/report/stills.h"
#include "base/async.h"
#include "base/progress.h"
#include "io/camera/calibration.h"
#include "io/camera/paths_file.h"
#include "io/mesh/mesh_stream.h"
#include "io/skeleton/pose_stream.h"
#include "io/skeleton/skeleton_file.h"
#include "io/take/body_parts.h"
#include "io/take/footage.h"
#include "io/take/take.h"
#include "io/video/web_page.h"

#define OWN(name) PC_FILE("common/apps/report/page/" name)
#define THREE(name) PC_FILE(PC_THREE_FOLDER "/" name)
PC_EMBED(pc_report_html, OWN("report.html"));
PC_EMBED(pc_report_style, OWN("report.css"));
PC_EMBED(pc_report_script,
         OWN("credit.js") THREE("three.min.js") THREE("examples/js/controls/OrbitControls.js")
             OWN("data.js") OWN("shader.js") OWN("subject.js") OWN("player.js") OWN("cameras.js")
                 OWN("plots.js") OWN("angles.js") OWN("plan.js") OWN("calibration.js")
                     OWN("verdict.js") OWN("keys.js") OWN("report.js"));

/* Shares of what the page's own text leaves. */
static const double SHAPE_SHARE = 0.5, STILL_SHARE = 0.22, LINK_SHARE = 0.12, TEXTURE_SHARE = 0.1,
                    CURVE_SHARE = 0.03, CRUMPLING_SHARE = 0.01, ANGLE_SHARE = 0.01;

/* Typical sizes in the page. The topology's is for each vertex. */
static const double VERTEX_BYTES = 5, TOPOLOGY_BYTES = 60, PIXEL_BYTES = 0.2, FIT_BYTES = 5,
                    CRUMPLING_BYTES = 16;

enum {
    FEWEST_SHAPES = 24,
    FEWEST_STILLS = 6,
    MOST_STILLS = 24,
    USUAL_GAP = 8,
    STILL_SIDE = 480,
    LONGEST_GOP = 250,       /* that encoders commonly use */
    MOST_LINKED_WARNINGS = 8 /* of the run's */
};

/* To measure a frame by its colours is to decode all its pictures. */
enum { FEWEST_FITS = 4, MOST_COLOUR_FITS = 50, MOST_MASK_FITS = 2000 };
enum { MOST_CRUMPLINGS = 2000 };

/* A fault of tracking lasts longer, so only a short take has every frame measured. */
static const double SAMPLING_SECONDS = 0.125;
enum { FEWEST_SAMPLES = 40 };

/* A limb is often hidden for less. */
static const double SHORTEST_LAPSE_SECONDS = 0.5;

struct budget {
    double bytes, spent, last;
};

struct stage {
    struct pc_mesh_stream *stream;
    struct pc_mesh mesh, first;
    struct pc_mesh_codec codec;
};

struct reporter {
    const struct pc_report_params *params;
    struct pc_span frames;
    struct pc_cameras cameras;
    struct stage stages[PC_MOST_STAGES];
    struct pc_skeleton body;
    struct pc_pose_stream *poses;
    struct pc_pose_frame pose;
    pc_vec3 *joints, origin;
    struct pc_footage *pictures, *masks;
    struct pc_image_set picture_views, mask_views;
    struct pc_vertex_visibility *visibilities;
    struct pc_fit_log log;
    struct pc_joint_log joint_log;
    struct pc_crumpling_log crumpling_log;
    struct pc_verdict verdict;
    struct pc_run_warnings warnings;
    struct pc_camera_coverage coverage;

    double bytes;
    struct budget shapes, stills;
    int fit_stride, crumpling_stride, still_side, last_still;
    float least_confidence; /* of any actor since the last frame that was measured, or NaN */
    json_t *keyframes;

    struct pc_async_task task; /* encodes the texture meanwhile */
    json_t *texture;
    struct pc_error texture_error;
};

static struct pc_mesh *result_of(struct reporter *r)
{
    return r->params->stage_count ? &r->stages[r->params->stage_count - 1].mesh : NULL;
}

/* Closes the ends that were left open. */
static bool find_frames(struct reporter *r, struct pc_error *err)
{
    const struct pc_report_params *params = r->params;
    const char *meshes = params->stage_count ? params->stages[params->stage_count - 1].path : NULL;
    struct pc_span found = r->frames = params->frames;
    if (!pc_span_is_open(found))
        return true;
    if (meshes && pc_is_folder(meshes) &&
        pc_mesh_folder_frames(meshes, params->frames, &found, err)) {
        r->frames = (struct pc_span){pc_max(found.first, params->frames.first), found.last};
        return true;
    }
    struct pc_mesh mesh = {0};
    struct pc_mesh_stream *stream =
        meshes ? pc_mesh_stream_open(meshes, params->frames, err) : NULL;
    struct pc_pose_stream *poses =
        meshes ? NULL : pc_pose_stream_open(params->poses, &r->body, params->frames, err);
    r->frames = PC_NO_FRAMES;
    while (!pc_failed(err) &&
           (meshes ? pc_read_mesh(stream, &mesh, err) : pc_read_pose(poses, &r->pose, err))) {
        int frame = meshes ? mesh.frame : r->pose.frame;
        r->frames = pc_span_around(r->frames, (struct pc_span){frame, frame});
    }
    pc_mesh_stream_close(stream);
    pc_pose_stream_close(poses);
    pc_mesh_free(&mesh);
    return !pc_failed(err);
}

static void pack_texture(void *context)
{
    struct reporter *r = context;
    r->texture = pc_texture_json(r->params->texture, r->frames.first,
                                 (size_t)(TEXTURE_SHARE * r->bytes), &r->texture_error);
}

static bool open_pictures(struct reporter *r, struct pc_error *err)
{
    r->pictures =
        pc_footage_open(r->params->playback.take, PC_FOOTAGE_PICTURES, &r->cameras, r->frames, err);
    pc_footage_defer_conversion(r->pictures);
    return r->pictures != NULL;
}

static bool open_streams(struct reporter *r, struct pc_error *err)
{
    const struct pc_report_params *params = r->params;
    const char *take = params->playback.take;
    for (int s = 0; s < params->stage_count; s++)
        r->stages[s].stream = pc_mesh_stream_open(params->stages[s].path, r->frames, err);
    if (params->poses)
        r->poses = pc_pose_stream_open(params->poses, &r->body, r->frames, err);
    if (take && pc_take_has(take, PC_FOOTAGE_PICTURES))
        open_pictures(r, err);
    if (r->cameras.count && params->stage_count &&
        (params->masks || (take && !r->pictures && pc_take_has(take, PC_FOOTAGE_MASKS))))
        r->masks = pc_footage_open_either(take, params->masks, PC_FOOTAGE_MASKS, &r->cameras,
                                          r->frames, err);
    return !pc_failed(err);
}

static void close_streams(struct reporter *r)
{
    for (int s = 0; s < r->params->stage_count; s++)
        pc_mesh_stream_close(r->stages[s].stream);
    pc_pose_stream_close(r->poses);
    pc_footage_close(r->pictures);
    pc_footage_close(r->masks);
}

static bool open_sources(struct reporter *r, struct pc_error *err)
{
    const struct pc_report_params *params = r->params;
    const struct pc_playback *playback = &params->playback;
    if (((playback->take || playback->cameras) &&
         !pc_read_take_calibration(playback->take, playback->cameras, playback->only, &r->cameras,
                                   err)) ||
        (params->poses && !pc_read_skeleton(params->body, &r->body, err)) || !find_frames(r, err) ||
        !pc_read_paths(playback->take, params->paths, r->frames, &r->cameras, err) ||
        !open_streams(r, err))
        return false;
    if (r->pictures)
        pc_footage_prefetch(r->pictures);
    if (params->texture)
        pc_async_start(&r->task, 1, pack_texture, r);
    r->joints = PC_NEW(pc_vec3, r->body.joint_count);
    r->visibilities = PC_NEW(struct pc_vertex_visibility, r->cameras.count);
    r->log = (struct pc_fit_log){
        .cameras = &r->cameras, .is_overlap = r->masks != NULL, .is_of_body = !params->stage_count};
    r->joint_log = (struct pc_joint_log){
        &r->body, &r->verdict,
        .shortest_lapse = pc_min((int)ceil(SHORTEST_LAPSE_SECONDS * playback->rate),
                                 (r->frames.last - r->frames.first) / 2 + 1)};
    r->warnings = (struct pc_run_warnings){.cameras = &r->cameras, .frames = r->frames};
    return true;
}

/* So that the stills of `count` frames fit. */
static int still_side_for(const struct reporter *r, double bytes, int count)
{
    double pixels = fmax(bytes, 0) / count / pc_max(r->cameras.count, 1) / PIXEL_BYTES;
    return pc_clamp((int)sqrt(pixels), 16, STILL_SIDE);
}

/* Each mesh keeps few enough vertices that its topology and a fair number of its frames fit. */
static void divide_budget(struct reporter *r)
{
    const struct pc_report_params *params = r->params;
    int length = r->frames.last - r->frames.first + 1, camera_count = pc_max(r->cameras.count, 1);
    r->shapes.bytes = SHAPE_SHARE * r->bytes, r->stills.bytes = STILL_SHARE * r->bytes;
    int most = (int)(r->shapes.bytes / pc_max(params->stage_count, 1) /
                     (TOPOLOGY_BYTES + VERTEX_BYTES * pc_min(length, FEWEST_SHAPES)));
    for (int s = 0; s < params->stage_count; s++) {
        pc_mesh_copy(&r->stages[s].first, &r->stages[s].mesh);
        r->stages[s].codec = pc_mesh_codec_new(&r->stages[s].mesh, most);
        r->shapes.bytes -= (double)json_dumpb(r->stages[s].codec.shape, NULL, 0, JSON_COMPACT);
    }
    r->still_side = still_side_for(r, r->stills.bytes, FEWEST_STILLS);
    int fits = pc_min(r->masks ? MOST_MASK_FITS : MOST_COLOUR_FITS,
                      (int)(CURVE_SHARE * r->bytes / FIT_BYTES / (camera_count + 4)) + 1);
    int sampling =
        pc_max(pc_min((int)(SAMPLING_SECONDS * params->playback.rate), length / FEWEST_SAMPLES), 1);
    int least_stride = r->masks                                 ? sampling
                       : length < PC_CHEAP_STRIDE * FEWEST_FITS ? 1
                                                                : PC_CHEAP_STRIDE;
    r->fit_stride = pc_max((length + fits - 1) / fits, least_stride);
    int crumplings =
        pc_clamp((int)(CRUMPLING_SHARE * r->bytes / CRUMPLING_BYTES), 1, MOST_CRUMPLINGS);
    r->crumpling_stride = pc_max((length + crumplings - 1) / crumplings, sampling);
    const struct pc_mesh *mesh = result_of(r);
    r->origin = mesh ? pc_box_middle(pc_box_of(mesh->positions, mesh->vertex_count)) : r->joints[0];
    r->coverage =
        (struct pc_camera_coverage){pc_upright(params->playback.up), r->origin, PC_EMPTY_BOX, 0};
    if (mesh) {
        pc_visibilities_cull(r->visibilities, r->cameras.count, mesh);
        pc_visibilities_shrink(r->visibilities, &r->cameras, mesh);
    }
}

/* From stage `first` on, of those that do not hold the frame yet. */
static bool read_stages(struct reporter *r, int first, int frame, struct pc_error *err)
{
    for (int s = pc_max(first, 0); s < r->params->stage_count && !pc_failed(err); s++) {
        struct stage *stage = &r->stages[s];
        bool is_held = stage->mesh.vertex_count && stage->mesh.frame == frame;
        if (is_held || !pc_read_mesh_at(stage->stream, frame, &stage->mesh, err))
            continue;
        if (!stage->mesh.triangle_count ||
            (stage->first.vertex_count && !pc_mesh_same_topology(&stage->mesh, &stage->first)))
            pc_fail(err, "%s: frame %d: a report needs triangles, and the same in every frame",
                    pc_mesh_stream_name(stage->stream), frame);
    }
    return !pc_failed(err);
}

static bool read_views(struct pc_footage *footage, int frame, struct pc_image_set *views,
                       struct pc_error *err)
{
    return (views->count && views->frame == frame) ||
           pc_footage_read_at(footage, frame, views, err);
}

static bool read_pose(struct reporter *r, int frame, struct pc_error *err)
{
    if (r->poses && !pc_read_pose_at(r->poses, frame, &r->pose, err))
        return false;
    for (int j = 0; j < r->body.joint_count; j++)
        r->joints[j] = r->pose.bones[j].position;
    return true;
}

static bool measure(struct reporter *r, int frame, struct pc_error *err)
{
    float *fits = pc_fit_log_add(&r->log, frame, r->least_confidence);
    r->least_confidence = NAN;
    struct pc_mesh *mesh = result_of(r);
    if (!read_stages(r, r->params->stage_count - 1, frame, err))
        return false;
    pc_cameras_use(&r->cameras, frame);
    if (r->masks && read_views(r->masks, frame, &r->mask_views, err)) {
        pc_fit_to_masks(r->visibilities, &r->cameras, mesh, &r->mask_views, fits);
    } else if (r->pictures && !r->masks && read_views(r->pictures, frame, &r->picture_views, err)) {
        if (mesh) {
            pc_mesh_update_normals(mesh);
            pc_fit_to_pictures(r->visibilities, &r->cameras, mesh, &r->picture_views, fits);
        } else {
            pc_fit_of_body(&r->body, r->pose.bones, &r->cameras, &r->picture_views, fits);
        }
    }
    return !pc_failed(err);
}

static bool can_afford(const struct budget *budget, double share)
{
    return budget->spent <= share * (budget->bytes - budget->last) &&
           budget->spent + 1.25 * budget->last <= budget->bytes;
}

/* At least its length as text, if its strings need no escapes, without the cost of writing them. */
static double size_of(json_t *value)
{
    enum { NUMBER_BYTES = 16, KEY_BYTES = 16 };
    double size = json_is_string(value) ? 3 + (double)json_string_length(value) : NUMBER_BYTES;
    const char *key;
    json_t *part;
    for (size_t i = 0; i < json_array_size(value); i++)
        size += size_of(json_array_get(value, i));
    json_object_foreach(value, key, part) size += KEY_BYTES + size_of(part);
    return size;
}

/* Each skeleton's, or null while it is absent; without any, the mesh's. */
static json_t *actors_json(struct reporter *r)
{
    const struct pc_mesh *mesh = result_of(r);
    json_t *actors = json_array();
    pc_vec3 *own = PC_NEW(pc_vec3, r->body.joint_count);
    for (int root = 0; root < r->body.joint_count; root++) {
        if (r->body.joints[root].parent >= 0)
            continue;
        bool is_absent = pc_actor_confidence(&r->body, r->pose.confidences, root) == 0;
        int count = 0;
        for (int j = root; j < r->body.joint_count && !is_absent; j++)
            if (r->body.joints[j].root == root)
                own[count++] = r->joints[j];
        json_array_append_new(actors, pc_whereabouts_json(&r->coverage, &r->cameras, own, count));
    }
    if (mesh && !r->body.joint_count)
        json_array_append_new(actors, pc_whereabouts_json(&r->coverage, &r->cameras,
                                                          mesh->positions, mesh->vertex_count));
    free(own);
    return actors;
}

static json_t *keyframe_json(struct reporter *r, int frame, bool has_stills, struct pc_error *err)
{
    struct pc_image_set *views = r->pictures ? &r->picture_views : &r->mask_views;
    if (!read_stages(r, 0, frame, err) ||
        (has_stills && !read_views(r->pictures ? r->pictures : r->masks, frame, views, err)))
        return NULL;
    const struct pc_mesh *mesh = result_of(r);
    json_t *shapes = json_array(),
           *keyframe = json_pack(
               "{si so so so}", "frame", frame, "shapes", shapes, "joints",
               pc_bytes_json("", r->joints, (size_t)r->body.joint_count * sizeof *r->joints),
               "confidences",
               pc_bytes_json("", r->pose.confidences, (size_t)r->body.joint_count * sizeof(float)));
    for (int s = 0; s < r->params->stage_count; s++)
        json_array_append_new(shapes, pc_mesh_codec_encode(&r->stages[s].codec,
                                                           r->stages[s].mesh.positions, r->origin));
    pc_cameras_move(&r->cameras, frame);
    json_object_set_new(keyframe, "actors", actors_json(r));
    if (has_stills)
        json_object_set_new(keyframe, "stills",
                            pc_stills_json(&r->cameras, views, mesh ? mesh->positions : r->joints,
                                           mesh ? mesh->vertex_count : r->body.joint_count,
                                           r->still_side, err));
    return keyframe;
}

static void add_keyframe(struct reporter *r, int frame, bool has_stills, struct pc_error *err)
{
    struct budget *budget = has_stills ? &r->stills : &r->shapes;
    json_t *keyframe = keyframe_json(r, frame, has_stills, err);
    budget->spent += budget->last = size_of(keyframe);
    json_array_append_new(r->keyframes, keyframe);
    if (has_stills)
        r->last_still = frame;
}

static bool add_frame(struct reporter *r, int frame, struct pc_error *err)
{
    int index = frame - r->frames.first, length = r->frames.last - r->frames.first + 1;
    if (!read_pose(r, frame, err) || (!index && !read_stages(r, 0, frame, err)))
        return false;
    r->least_confidence = fminf(r->least_confidence, pc_joint_log_add(&r->joint_log, &r->pose));
    if (!index)
        divide_budget(r);
    bool is_measured = index % r->fit_stride == 0, has_views = r->pictures || r->masks;
    if (is_measured && !measure(r, frame, err))
        return false;
    if (result_of(r) && index % r->crumpling_stride == 0 &&
        read_stages(r, r->params->stage_count - 1, frame, err))
        pc_crumpling_log_add(&r->crumpling_log, result_of(r));
    double share = (double)index / length;
    int gap = pc_max(length / MOST_STILLS, pc_min(length / 4, USUAL_GAP));
    if (is_measured && has_views &&
        (!index || (frame - r->last_still >= gap && can_afford(&r->stills, share))))
        add_keyframe(r, frame, true, err);
    else if (!index || can_afford(&r->shapes, frame == r->frames.last ? 1 : share))
        add_keyframe(r, frame, false, err);
    return !pc_failed(err);
}

static json_t *doubts_json(const struct pc_doubt *doubts, int count)
{
    json_t *list = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(list, pc_doubt_json(&doubts[i]));
    return list;
}

/* The fit comes after the body, since what it may blame depends on that. */
static void judge(struct reporter *r, struct pc_error *err)
{
    struct pc_skeleton model = {0};
    if (r->params->work)
        pc_read_run_warnings(r->params->work, r->params->work_stages, &r->warnings);
    r->verdict.doubts_body = r->warnings.doubts_body;
    if (r->poses && pc_read_take_skeleton(r->params->playback.take, &model, err))
        pc_judge_bones(&r->body, &model, r->frames.first, &r->verdict);
    pc_judge_fit(&r->log, &r->verdict);
    pc_judge_crumpling(&r->crumpling_log, &r->verdict);
    pc_skeleton_free(&model);
}

static int frame_of(const json_t *item)
{
    return (int)json_integer_value(json_object_get(item, "frame"));
}

/* The index of a frame's keyframe, or else of the next. */
static size_t place_of(const struct reporter *r, int frame)
{
    size_t k = 0;
    while (k < json_array_size(r->keyframes) && frame_of(json_array_get(r->keyframes, k)) < frame)
        k++;
    return k;
}

/* Adds a frame to a list in rising order, unless it is there or has its stills. */
static void want_stills(const struct reporter *r, int frame, int *frames, int *count)
{
    const json_t *keyframe = json_array_get(r->keyframes, place_of(r, frame));
    int place = 0;
    while (place < *count && frames[place] < frame)
        place++;
    if (frame == PC_NO_FRAME || (place < *count && frames[place] == frame) ||
        (frame_of(keyframe) == frame && json_object_get(keyframe, "stills")))
        return;
    memmove(&frames[place + 1], &frames[place], (size_t)(*count - place) * sizeof *frames);
    frames[place] = frame;
    ++*count;
}

/* They may have what the first pass left, too. The page links to none that did not fit. */
static void fetch_stills(struct reporter *r, const int *frames, int count, struct pc_error *err)
{
    double room = LINK_SHARE * r->bytes + r->stills.bytes - r->stills.spent + r->shapes.bytes -
                  r->shapes.spent;
    r->still_side = pc_min(r->still_side,
                           still_side_for(r, fmax(room - count * r->shapes.last, room / 4), count));
    close_streams(r);
    open_streams(r, err);
    for (int i = 0; i < count && !pc_failed(err) && read_pose(r, frames[i], err); i++) {
        if (r->pictures && i &&
            frames[i] - frames[i - 1] > LONGEST_GOP) { /* only a first read seeks */
            pc_footage_close(r->pictures);
            if (!open_pictures(r, err))
                return;
        }
        size_t k = place_of(r, frames[i]);
        json_t *keyframe = keyframe_json(r, frames[i], true, err),
               *old = json_array_get(r->keyframes, k);
        bool replaces = old && frame_of(old) == frames[i];
        double size = size_of(keyframe) - (replaces ? size_of(old) : 0);
        if (size <= room) {
            room -= size;
            (replaces ? json_array_set : json_array_insert)(r->keyframes, k, keyframe);
        }
        json_decref(keyframe);
    }
}

static void add_linked_frames(struct reporter *r, const json_t *weakest, struct pc_error *err)
{
    int *frames =
        PC_NEW(int, r->verdict.count + (int)json_array_size(weakest) + MOST_LINKED_WARNINGS);
    int count = 0;
    for (int i = 0; i < r->verdict.count; i++)
        want_stills(r, r->verdict.items[i].frame, frames, &count);
    for (size_t i = 0; i < json_array_size(weakest); i++)
        want_stills(r, frame_of(json_array_get(weakest, i)), frames, &count);
    for (int i = 0, most = count + MOST_LINKED_WARNINGS; i < r->warnings.count && count < most; i++)
        want_stills(r, r->warnings.items[i].frame, frames, &count);
    if (count && (r->pictures || r->masks))
        fetch_stills(r, frames, count, err);
    free(frames);
}

static json_t *errors_json(const struct reporter *r, struct pc_error *err)
{
    json_t *list = json_array();
    for (int i = 0; i < r->params->errors_count; i++) {
        const struct pc_report_file *file = &r->params->errors[i];
        json_array_append_new(list, json_pack("{ss? so}", "name", file->name, "rows",
                                              pc_camera_errors_json(file->path, &r->cameras, err)));
    }
    return list;
}

static json_t *angles_json(const struct reporter *r, struct pc_error *err)
{
    struct pc_posture_params params = r->params->postures;
    params.body = r->params->body, params.poses = r->params->poses;
    params.frames = r->frames, params.playback = r->params->playback;
    return pc_angle_curves_json(&r->body, params, ANGLE_SHARE * r->bytes, err);
}

static json_t *data_json(struct reporter *r, struct pc_error *err)
{
    const struct pc_report_params *params = r->params;
    judge(r, err);
    json_t *fit = pc_fit_log_json(&r->log);
    add_linked_frames(r, json_object_get(fit, "weakest"), err);
    json_t *stages = json_array(), *cameras = json_array(), *joints = json_array();
    for (int s = 0; s < params->stage_count; s++) {
        const struct stage *stage = &r->stages[s];
        json_array_append_new(stages,
                              json_pack("{ss? si si sb sO}", "name", params->stages[s].name,
                                        "vertexCount", stage->first.vertex_count, "triangleCount",
                                        stage->first.triangle_count, "isSimplified",
                                        stage->codec.is_simplified, "shape", stage->codec.shape));
    }
    pc_cameras_move(&r->cameras, r->frames.first);
    for (int c = 0; c < r->cameras.count; c++)
        json_array_append_new(cameras, pc_camera_json(&r->cameras.items[c]));
    for (int j = 0; j < r->body.joint_count; j++)
        json_array_append_new(joints, json_pack("{ss si}", "name", r->body.joints[j].name, "parent",
                                                r->body.joints[j].parent));
    pc_mat3 turn = pc_upright(params->playback.up);
    return json_pack(
        "{ss si si sf sf so s[ooo] so so so sO? sO ss? so so so si so so so so so so so}",
        "version", PC_VERSION, "first", r->frames.first, "last", r->frames.last, "rate",
        params->playback.rate, "megabytes", params->megabytes, "origin", pc_vector_json(r->origin),
        "upright", pc_vector_json(turn.x), pc_vector_json(turn.y), pc_vector_json(turn.z), "stages",
        stages, "cameras", cameras, "joints", joints, "texture", r->texture, "keyframes",
        r->keyframes, "measure",
        r->masks              ? "overlap"
        : !r->pictures        ? NULL
        : params->stage_count ? "colours"
                              : "body",
        "fit", fit, "crumpling", pc_crumpling_log_json(&r->crumpling_log), "doubts",
        doubts_json(r->verdict.items, r->verdict.count), "doubtCount", r->verdict.total, "warnings",
        doubts_json(r->warnings.items, r->warnings.count), "about",
        pc_about_json(params->about, err), "times", pc_times_json(params->times), "plan",
        pc_plan_json(&r->coverage, &r->cameras, r->frames.first, r->frames.last), "errors",
        errors_json(r, err), "delays",
        pc_delays_json(params->playback.take, params->offsets, &r->cameras, err), "angles",
        angles_json(r, err));
}

static void close_sources(struct reporter *r)
{
    close_streams(r);
    for (int s = 0; s < r->params->stage_count; s++) {
        pc_mesh_free(&r->stages[s].mesh);
        pc_mesh_free(&r->stages[s].first);
        pc_mesh_codec_free(&r->stages[s].codec);
    }
    pc_verdict_free(&r->verdict);
    pc_run_warnings_free(&r->warnings);
    pc_image_set_free(&r->picture_views);
    pc_image_set_free(&r->mask_views);
    pc_visibilities_free(r->visibilities, r->cameras.count);
    pc_fit_log_free(&r->log);
    pc_crumpling_log_free(&r->crumpling_log);
    pc_pose_frame_free(&r->pose);
    pc_skeleton_free(&r->body);
    pc_cameras_free(&r->cameras);
    json_decref(r->keyframes);
    json_decref(r->texture);
    free(r->joints);
}

bool pc_write_report(struct pc_report_params *params, const char *path, struct pc_error *err)
{
    size_t own_text = strlen(pc_report_html) + strlen(pc_report_style) + strlen(pc_report_script);
    struct reporter r = {.params = params,
                         .bytes = 1e6 * params->megabytes - (double)own_text,
                         .least_confidence = NAN,
                         .keyframes = json_array(),
                         .task.is_low_priority = true};
    if (pc_resolve_playback(&params->playback, err) && open_sources(&r, err)) {
        struct pc_progress progress = pc_progress_start("pc-report", r.frames);
        for (int frame = r.frames.first; frame <= r.frames.last && add_frame(&r, frame, err);
             frame++)
            pc_progress_step(&progress);
        pc_progress_finish(&progress);
        pc_joint_log_finish(&r.joint_log);
    }
    pc_async_free(&r.task);
    pc_merge_error(err, &r.texture_error);
    json_t *data = pc_failed(err) ? NULL : data_json(&r, err);
    pc_write_web_page(path, (struct pc_web_page){pc_report_html, pc_report_style, pc_report_script},
                      data, err);
    json_decref(data);
    close_sources(&r);
    return !pc_failed(err);
}
