#include "driver/facts.h"

#include <inttypes.h>

#include "base/digest.h"
#include "base/memory.h"
#include "driver/setting_table.h"
#include "io/camera/openpose_folder.h"
#include "io/file/folder.h"
#include "io/file/reader.h"
#include "io/file/writer.h"
#include "io/take/clock.h"
#include "io/take/footage.h"
#include "io/take/take.h"
#include "io/video/clip.h"

bool pc_update_file(const char *folder, const char *name, const char *text, struct pc_error *err)
{
    char *path = pc_format("%s/%s", folder, name);
    size_t length = strlen(text);
    struct pc_error absent = {0};
    struct pc_reader *old = pc_reader_open(path, &absent);
    const uint8_t *bytes = old ? pc_reader_take(old, length) : NULL;
    bool same = bytes && memcmp(bytes, text, length) == 0 && !pc_reader_peek(old, 1);
    pc_reader_close(old);
    if (!same && !pc_failed(err) && pc_make_folder(folder, err)) {
        struct pc_writer *writer = pc_writer_open_text(path, err);
        if (writer)
            pc_write(writer, text, length);
        pc_writer_finish(writer, err);
    }
    free(path);
    return !pc_failed(err);
}

static uint64_t with_text(uint64_t digest, const char *text)
{
    return pc_digest(digest, text, strlen(text));
}

struct notebook {
    const struct pc_plan *plan;
    char *folder;
    int chunk_count;
    uint64_t *digests; /* for each chunk */
    struct pc_error *err;
};

static void note_digest(const struct notebook *book, const char *name, uint64_t digest)
{
    char text[32];
    snprintf(text, sizeof text, "%016" PRIx64 "\n", digest);
    pc_update_file(book->folder, name, text, book->err);
}

static void start_chunks(const struct notebook *book)
{
    for (int chunk = 0; chunk < book->chunk_count; chunk++)
        book->digests[chunk] = PC_EMPTY_DIGEST;
}

static void add_to_chunks(const struct notebook *book, const char *path, int first, int last)
{
    const struct pc_plan *plan = book->plan;
    if (last < plan->frames.first || first > plan->frames.last)
        return;
    for (int chunk = pc_chunk_of(&plan->chunks, pc_max(first, plan->frames.first));
         chunk <= pc_chunk_of(&plan->chunks, pc_min(last, plan->frames.last)); chunk++)
        book->digests[chunk] = pc_digest_file_stat(book->digests[chunk], path);
}

static void note_chunks(const struct notebook *book, const char *source, bool with_context)
{
    char *folder = pc_format("%s/%s", book->folder, source);
    for (int i = 0; i < book->chunk_count; i++) {
        const struct pc_chunk *chunk = &book->plan->chunks.items[i];
        struct pc_span frames = with_context ? chunk->context : chunk->frames;
        char name[16], text[64];
        snprintf(name, sizeof name, "%06d", chunk->frames.first);
        snprintf(text, sizeof text, "%d-%d %016" PRIx64 "\n", frames.first, frames.last,
                 book->digests[i]);
        pc_update_file(folder, name, text, book->err);
    }
    free(folder);
}

/* Where each chunk is tracked from. */
static void note_courses(const struct notebook *book)
{
    for (int i = 0; i < book->chunk_count; i++) {
        const struct pc_chunk *chunk = &book->plan->chunks.items[i];
        const int course[] = {chunk->backwards, chunk->piece.first, chunk->piece.last};
        book->digests[i] = pc_digest(PC_EMPTY_DIGEST, course, sizeof course);
        for (int kind = 0; chunk->repair && kind < PC_REPAIR_KINDS; kind++)
            if (chunk->repair->names[kind]) {
                char *path = pc_format("%s/%s", book->plan->take, chunk->repair->names[kind]);
                book->digests[i] = pc_digest_file_stat(book->digests[i], path);
                free(path);
            }
    }
    note_chunks(book, "course", false);
}

/* Whether each fades into another. */
static void note_fades(const struct notebook *book)
{
    const struct pc_chunk *chunks = book->plan->chunks.items;
    PC_ZERO(book->digests, book->chunk_count);
    for (int i = 0; i < book->chunk_count; i++)
        if (chunks[i].from)
            book->digests[chunks[i].from - chunks] = 1;
    note_chunks(book, "fade", false);
}

/* A video belongs to every chunk, and a picture in a folder to one unless the `whole` counts. */
static void digest_footage(const struct notebook *book, enum pc_footage_kind kind, bool whole)
{
    const struct pc_plan *plan = book->plan;
    struct pc_clock clock = {0};
    start_chunks(book);
    if (kind != PC_FOOTAGE_PLATES)
        pc_read_clock(plan->take, &plan->cameras, &clock, book->err);
    for (int c = 0; c < plan->cameras.count && !pc_failed(book->err); c++) {
        char *path = pc_footage_path(plan->take, kind, plan->cameras.items[c].name, book->err);
        struct pc_listing pictures = {0};
        if (path && pc_is_folder(path))
            pc_list_pictures(path, &pictures, book->err);
        else if (path)
            add_to_chunks(book, path, 0, PC_MAX_FRAME);
        for (int i = 0; whole && i < pictures.count; i++)
            add_to_chunks(book, pictures.paths[i], 0, PC_MAX_FRAME);
        for (int frame = plan->frames.first; !whole && frame <= plan->frames.last; frame++) {
            int own = pc_own_frame(&clock.maps[c], frame);
            uint64_t *digest = &book->digests[pc_chunk_of(&plan->chunks, frame)];
            if (own != frame)
                *digest = pc_digest(*digest, (int[]){c, frame, own}, 3 * sizeof(int));
            if (pictures.count && (own < pictures.count || frame == 0))
                *digest =
                    pc_digest_file_stat(*digest, pictures.paths[own < pictures.count ? own : 0]);
        }
        pc_listing_free(&pictures);
        free(path);
    }
    pc_clock_free(&clock);
}

static void note_meshes(const struct notebook *book, const char *source)
{
    char *folder = pc_format("%s/%s", book->plan->take, source);
    struct pc_listing files;
    pc_list_folder(folder, "ply obj", &files, book->err);
    start_chunks(book);
    for (int i = 0; i < files.count; i++)
        add_to_chunks(book, files.paths[i], pc_file_number(files.paths[i]),
                      i + 1 < files.count ? pc_file_number(files.paths[i + 1]) - 1 : PC_MAX_FRAME);
    note_chunks(book, source, false);
    pc_listing_free(&files);
    free(folder);
}

static void note_file(const struct notebook *book, const char *fact, const char *name)
{
    char *path = pc_format("%s/%s", book->plan->take, name);
    note_digest(book, fact, pc_digest_file_stat(PC_EMPTY_DIGEST, path));
    free(path);
}

/* A file, or a folder of OpenPose's, whose faults are for pc-joints to report. */
static void note_start(const struct notebook *book)
{
    const struct pc_plan *plan = book->plan;
    char *start = pc_format("%s/%s", plan->take, plan->start);
    bool is_folder = pc_is_folder(start);
    uint64_t digest = is_folder ? PC_EMPTY_DIGEST : pc_digest_file_stat(PC_EMPTY_DIGEST, start);
    for (int c = 0; is_folder && c < plan->cameras.count; c++) {
        struct pc_error fault = {0};
        char *path = pc_openpose_path(start, plan->cameras.items[c].name, plan->origin, &fault);
        digest = path ? pc_digest_file_stat(digest, path) : digest;
        free(path);
    }
    note_digest(book, "start", digest);
    free(start);
}

/* By value, so that a comment, or a camera that is not used, changes nothing. */
static void note_cameras(const struct notebook *book)
{
    uint64_t names = PC_EMPTY_DIGEST, digest = PC_EMPTY_DIGEST;
    for (int c = 0; c < book->plan->cameras.count; c++) {
        const struct pc_camera *camera = &book->plan->cameras.items[c];
        pc_mat3 r = camera->camera_from_world;
        pc_vec3 t = camera->translation;
        const float numbers[] = {camera->fx,
                                 camera->fy,
                                 camera->cx,
                                 camera->cy,
                                 camera->skew,
                                 camera->k1,
                                 camera->k2,
                                 camera->p1,
                                 camera->p2,
                                 camera->k3,
                                 r.x.x,
                                 r.x.y,
                                 r.x.z,
                                 r.y.x,
                                 r.y.y,
                                 r.y.z,
                                 t.x,
                                 t.y,
                                 t.z,
                                 camera->k4,
                                 camera->k5,
                                 camera->k6,
                                 camera->is_fisheye};
        char text[PC_NAME_SIZE + 32];
        snprintf(text, sizeof text, "%s %d %d/", camera->name, camera->width, camera->height);
        names = with_text(names, text);
        digest = with_text(digest, text);
        for (int i = 0; i < PC_COUNT(numbers); i++) {
            snprintf(text, sizeof text, "%a ", (double)numbers[i]);
            digest = with_text(digest, text);
        }
    }
    note_digest(book, "cameras", names);
    note_digest(book, "calibration", digest);
}

static char *wiring(const struct pc_plan *plan, enum pc_stage stage)
{
    if (stage == PC_STAGE_MASKS)
        return pc_format("%s", plan->has_masks ? "given" : "segmented");
    char *choices = plan->recipe->wiring(plan, stage);
    return choices ? choices : pc_format("%s", pc_stage_name(stage));
}

static void note_stage(const struct notebook *book, enum pc_stage stage)
{
    char *name = pc_format("%s.settings", pc_stage_name(stage));
    char *inputs = wiring(book->plan, stage);
    char *options = pc_plan_options(book->plan, stage);
    bool is_split = book->plan->runs[PC_STAGE_PIECE] && PC_TRACKERS >> stage & 1;
    char *text =
        pc_format("perfcap %s: %s%s%s\n", PC_VERSION, inputs, is_split ? ", split" : "", options);
    pc_update_file(book->folder, name, text, book->err);
    PC_FREE(name, inputs, options, text);
}

/* For the report: all that a user chose and that bears on the result. */
static void note_about(const struct notebook *book)
{
    char *take = realpath(book->plan->take_name, NULL),
         *name = pc_format("%s", basename(take ? take : book->plan->take_name));
    pc_sanitise_text(name);
    char *text = pc_format("TAKE=%s\nRECIPE=%s\n", name, book->plan->recipe->name);
    for (const struct pc_setting *setting = pc_setting_table; setting->name; setting++) {
        const char *value = pc_setting(book->plan->settings, setting->name);
        if (!value || pc_list_holds("THREADS,SIMD,ENGINE,HOSTS,JOBS,EXPORT", setting->name))
            continue;
        char *line = pc_format("%s=%s", setting->name,
                               setting->kind == PC_SETTING_PATH ? basename(value) : value),
             *before = text;
        pc_sanitise_text(line);
        text = pc_format("%s%s\n", before, line);
        PC_FREE(line, before);
    }
    pc_update_file(book->folder, "about", text, book->err);
    PC_FREE(take, name, text);
}

bool pc_write_facts(const struct pc_plan *plan, const char *work, struct pc_error *err)
{
    int count = plan->chunks.count;
    struct notebook book = {plan, pc_format("%s/plan", work), count, PC_NEW(uint64_t, count), err};
    note_cameras(&book);
    for (enum pc_stage stage = 0; stage < PC_STAGE_COUNT; stage++)
        if (plan->runs[stage])
            note_stage(&book, stage);
    if (plan->runs[PC_STAGE_REPORT])
        note_about(&book);
    if (pc_plan_reads_context(plan))
        note_chunks(&book, "context", true);
    if (pc_plan_runs_any(plan, PC_TRACKERS))
        note_courses(&book);
    if (plan->runs[PC_STAGE_PIECE])
        note_fades(&book);
    if (plan->runs[PC_STAGE_PLATES]) {
        bool are_given = pc_take_has(plan->take, PC_FOOTAGE_PLATES);
        digest_footage(&book, are_given ? PC_FOOTAGE_PLATES : PC_FOOTAGE_PICTURES, true);
        note_digest(&book, "plates", book.digests[0]);
    }
    if (plan->has_masks) {
        digest_footage(&book, PC_FOOTAGE_MASKS, false);
        note_chunks(&book, "masks", false);
    }
    if (plan->has_first_masks) {
        digest_footage(&book, PC_FOOTAGE_MASKS, false);
        note_digest(&book, "first-masks",
                    book.digests[pc_chunk_of(&plan->chunks, plan->origin)] +
                        (uint64_t)plan->origin);
    }
    if (pc_plan_reads_pictures(plan)) {
        digest_footage(&book, PC_FOOTAGE_PICTURES, false);
        note_chunks(&book, "pictures", false);
    }
    if (plan->has_scans)
        note_meshes(&book, "scans");
    if (plan->has_coarse)
        note_meshes(&book, "coarse");
    if (plan->template)
        note_file(&book, "template", plan->template);
    char *texture = plan->has_texture ? pc_take_texture(plan->take) : NULL;
    if (texture)
        note_digest(&book, "texture", pc_digest_file_stat(PC_EMPTY_DIGEST, texture));
    if (plan->has_region)
        note_file(&book, "region", "region.txt");
    if (plan->has_rigidity)
        note_file(&book, "rigidity", "rigidity.txt");
    if (plan->has_skeleton)
        note_file(&book, "skeleton", "skeleton.txt");
    if (plan->has_landmarks)
        note_file(&book, "landmarks", "landmarks.txt");
    if (plan->start)
        note_start(&book);
    PC_FREE(texture, book.folder, book.digests);
    return !pc_failed(err);
}
