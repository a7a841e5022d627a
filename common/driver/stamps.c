#include "driver/stamps.h"

#include <inttypes.h>

#include "base/digest.h"
#include "base/memory.h"
#include "io/file/folder.h"
#include "io/file/reader.h"
#include "io/file/writer.h"
#include "io/take/clock.h"
#include "io/take/footage.h"
#include "io/take/keypoint_files.h"
#include "io/take/take.h"
#include "io/text/text_file.h"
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
    if (!same && !pc_failed(err) && pc_make_folder_for(path, err)) {
        struct pc_writer *writer = pc_writer_open_text(path, err);
        if (writer)
            pc_write(writer, text, length);
        pc_writer_finish(writer, err);
    }
    free(path);
    return !pc_failed(err);
}

FILE *pc_draft_open(struct pc_draft *draft)
{
    if (!(draft->file = open_memstream(&draft->text, &draft->length)))
        pc_out_of_memory();
    return draft->file;
}

bool pc_draft_save(struct pc_draft *draft, const char *folder, const char *name,
                   struct pc_error *err)
{
    if (fclose(draft->file) != 0)
        pc_out_of_memory();
    pc_update_file(folder, name, draft->text, err);
    free(draft->text);
    return !pc_failed(err);
}

static uint64_t with_text(uint64_t digest, const char *text)
{
    return pc_digest(digest, text, strlen(text));
}

struct stamps {
    const struct pc_plan *plan;
    char *folder;
    int chunk_count;
    uint64_t *digests; /* for each chunk */
    struct pc_error *err;
};

static void stamp_digest(const struct stamps *stamps, const char *name, uint64_t digest)
{
    char text[32];
    snprintf(text, sizeof text, "%016" PRIx64 "\n", digest);
    pc_update_file(stamps->folder, name, text, stamps->err);
}

static void start_chunks(const struct stamps *stamps)
{
    for (int chunk = 0; chunk < stamps->chunk_count; chunk++)
        stamps->digests[chunk] = PC_EMPTY_DIGEST;
}

static void add_to_chunks(const struct stamps *stamps, const char *path, int first, int last)
{
    const struct pc_plan *plan = stamps->plan;
    if (last < plan->frames.first || first > plan->frames.last)
        return;
    for (int chunk = pc_chunk_of(&plan->chunks, pc_max(first, plan->frames.first));
         chunk <= pc_chunk_of(&plan->chunks, pc_min(last, plan->frames.last)); chunk++)
        stamps->digests[chunk] = pc_digest_file_stat(stamps->digests[chunk], path);
}

static void stamp_chunks(const struct stamps *stamps, const char *source)
{
    char *folder = pc_format("%s/%s", stamps->folder, source);
    for (int i = 0; i < stamps->chunk_count; i++) {
        struct pc_span frames = stamps->plan->chunks.items[i].frames;
        char name[16], text[64];
        snprintf(name, sizeof name, "%06d", frames.first);
        snprintf(text, sizeof text, "%d-%d %016" PRIx64 "\n", frames.first, frames.last,
                 stamps->digests[i]);
        pc_update_file(folder, name, text, stamps->err);
    }
    free(folder);
}

/* Where each chunk is tracked from. */
static void stamp_schedule(const struct stamps *stamps)
{
    for (int i = 0; i < stamps->chunk_count; i++) {
        const struct pc_chunk *chunk = &stamps->plan->chunks.items[i];
        const int course[] = {chunk->backwards, chunk->piece.first, chunk->piece.last};
        stamps->digests[i] = pc_digest(PC_EMPTY_DIGEST, course, sizeof course);
        for (int kind = 0; chunk->repair && kind < PC_REPAIR_KINDS; kind++)
            if (chunk->repair->names[kind]) {
                char *path = pc_format("%s/%s", stamps->plan->take, chunk->repair->names[kind]);
                stamps->digests[i] = pc_digest_file_stat(stamps->digests[i], path);
                free(path);
            }
    }
    stamp_chunks(stamps, "course");
}

/* A video belongs to every chunk, and a picture in a folder to one unless the `whole` counts. */
static void digest_footage(const struct stamps *stamps, enum pc_footage_kind kind, bool whole)
{
    const struct pc_plan *plan = stamps->plan;
    struct pc_clock clock = {0};
    start_chunks(stamps);
    if (kind != PC_FOOTAGE_PLATES)
        pc_read_clock(plan->take, &plan->cameras, &clock, stamps->err);
    for (int c = 0; c < plan->cameras.count && !pc_failed(stamps->err); c++) {
        char *path = pc_footage_path(plan->take, kind, plan->cameras.items[c].name, stamps->err);
        struct pc_listing pictures = {0};
        if (path && pc_is_folder(path))
            pc_list_pictures(path, &pictures, stamps->err);
        else if (path)
            add_to_chunks(stamps, path, 0, PC_MAX_FRAME);
        for (int i = 0; whole && i < pictures.count; i++)
            add_to_chunks(stamps, pictures.paths[i], 0, PC_MAX_FRAME);
        for (int frame = plan->frames.first; !whole && frame <= plan->frames.last; frame++) {
            int own = pc_own_frame(&clock.maps[c], frame);
            uint64_t *digest = &stamps->digests[pc_chunk_of(&plan->chunks, frame)];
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

static void stamp_meshes(const struct stamps *stamps, const char *source)
{
    char *folder = pc_format("%s/%s", stamps->plan->take, source);
    struct pc_listing files;
    pc_list_folder(folder, "ply obj", &files, stamps->err);
    start_chunks(stamps);
    for (int i = 0; i < files.count; i++)
        add_to_chunks(stamps, files.paths[i], pc_file_number(files.paths[i]),
                      i + 1 < files.count ? pc_file_number(files.paths[i + 1]) - 1 : PC_MAX_FRAME);
    stamp_chunks(stamps, source);
    pc_listing_free(&files);
    free(folder);
}

uint64_t pc_digest_tree(uint64_t digest, const char *path)
{
    struct pc_listing entries = {0};
    if (!pc_is_folder(path))
        return pc_digest_file_stat(digest, path);
    pc_list_folder(path, NULL, &entries, &(struct pc_error){0});
    for (int i = 0; i < entries.count; i++)
        digest = pc_digest_tree(digest, entries.paths[i]);
    pc_listing_free(&entries);
    return digest;
}

/* The stamp of NAME.txt is NAME, and that of a folder NAME.files. */
static void stamp_part(const struct stamps *stamps, const char *part)
{
    const char *dot = strrchr(part, '.');
    char *path = pc_format("%s/%s", stamps->plan->take, part);
    char *name = dot ? pc_format("%.*s", (int)(dot - part), part) : pc_format("%s.files", part);
    stamp_digest(stamps, name, pc_digest_tree(PC_EMPTY_DIGEST, path));
    PC_FREE(path, name);
}

/* A file, or as much of a folder of keypoints as belongs to those frames. `field` is that of the
 * recipe's statement `start`. */
static void stamp_keypoints(const struct stamps *stamps, const char *name, int field,
                            struct pc_span frames)
{
    const struct pc_plan *plan = stamps->plan;
    char *path =
        pc_format("%s/%s", plan->take, pc_described_field(&plan->described, "start", field));
    stamp_digest(stamps, name,
                 pc_is_folder(path)
                     ? pc_digest_keypoint_files(path, plan->take, &plan->cameras, frames)
                     : pc_digest_file_stat(PC_EMPTY_DIGEST, path));
    free(path);
}

/* By value, so that a comment, or a camera that is not used, changes nothing. */
static void stamp_cameras(const struct stamps *stamps)
{
    uint64_t names = PC_EMPTY_DIGEST, digest = PC_EMPTY_DIGEST;
    for (int c = 0; c < stamps->plan->cameras.count; c++) {
        const struct pc_camera *camera = &stamps->plan->cameras.items[c];
        pc_mat3 r = camera->camera_from_world;
        pc_vec3 t = camera->translation;
        // clang-format off
        const float numbers[] = {
            camera->fx, camera->fy, camera->cx, camera->cy, camera->skew,
            camera->k1, camera->k2, camera->p1, camera->p2, camera->k3,
            r.x.x, r.x.y, r.x.z, r.y.x, r.y.y, r.y.z, t.x, t.y, t.z,
            camera->k4, camera->k5, camera->k6, camera->is_fisheye};
        // clang-format on
        char text[PC_NAME_SIZE + 32];
        snprintf(text, sizeof text, "%s %d %d/", camera->name, camera->width, camera->height);
        names = with_text(names, text);
        digest = with_text(digest, text);
        size_t gaps_size = (size_t)camera->gap_count * sizeof *camera->gaps;
        if (gaps_size) {
            names = pc_digest(names, camera->gaps, gaps_size);
            digest = pc_digest(digest, camera->gaps, gaps_size);
        }
        for (int i = 0; i < PC_COUNT(numbers); i++) {
            snprintf(text, sizeof text, "%a ", (double)numbers[i]);
            digest = with_text(digest, text);
        }
    }
    stamp_digest(stamps, "cameras", names);
    stamp_digest(stamps, "calibration", digest);
}

static int compare_lines(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* For the report: all that a user chose and that bears on the result. */
static void stamp_about(const struct stamps *stamps)
{
    const struct pc_request *request = stamps->plan->request;
    struct pc_listing lines = {0};
    for (int i = 0; i < request->settings.count; i++) {
        const struct pc_setting *setting = &request->settings.items[i];
        char *line = pc_format("%s=%s", setting->name, basename(setting->value));
        pc_sanitise_text(line);
        if (*setting->value &&
            !pc_list_holds("THREADS SIMD ENGINE HOSTS JOBS FRAME_CACHE EXPORT", ' ', setting->name))
            pc_listing_add(&lines, line);
        free(line);
    }
    if (lines.count)
        qsort((void *)lines.paths, (size_t)lines.count, sizeof *lines.paths, compare_lines);
    char *take = realpath(request->take, NULL);
    char *name = pc_format("%s", basename(take ? take : request->take));
    pc_sanitise_text(name);
    struct pc_draft draft;
    fprintf(pc_draft_open(&draft), "TAKE=%s\nRECIPE=%s\n", name, request->recipe.name);
    for (int i = 0; i < lines.count; i++)
        fprintf(draft.file, "%s\n", lines.paths[i]);
    pc_draft_save(&draft, stamps->folder, "about", stamps->err);
    pc_listing_free(&lines);
    PC_FREE(take, name);
}

/* For the report too, which says nothing of where the take lies. */
static void stamp_warnings(const struct stamps *stamps)
{
    const struct pc_staged_take *staged = stamps->plan->staged;
    const struct pc_warnings *const lists[] = {&staged->said, &staged->warnings};
    struct pc_draft draft;
    pc_draft_open(&draft);
    for (int list = 0; list < PC_COUNT(lists); list++)
        for (int i = 0; i < lists[list]->count; i++) {
            char *line = pc_staged_take_rename(staged, lists[list]->lines[i]);
            size_t length = strlen(staged->take);
            bool names_take =
                strncmp(line, staged->take, length) == 0 && strspn(line + length, "/:");
            char *rest = names_take ? line + length + strspn(line + length, "/: ") : line;
            pc_sanitise_text(rest);
            fprintf(draft.file, "%s\n", rest);
            free(line);
        }
    pc_draft_save(&draft, stamps->folder, "warnings", stamps->err);
}

static void stamp_uncut_pictures(const struct stamps *stamps)
{
    struct pc_plan plan = *stamps->plan;
    plan.chunks = plan.uncut;
    struct stamps uncut = {&plan, stamps->folder, plan.chunks.count, stamps->digests, stamps->err};
    digest_footage(&uncut, PC_FOOTAGE_PICTURES, false);
    stamp_chunks(&uncut, "uncut-pictures");
}

/* `word` is one of a stage's NAME.reads. */
static void stamp_read(const struct stamps *stamps, const char *word)
{
    const struct pc_plan *plan = stamps->plan;
    if (strcmp(word, "pictures") == 0 || strcmp(word, "masks") == 0) {
        digest_footage(stamps, *word == 'p' ? PC_FOOTAGE_PICTURES : PC_FOOTAGE_MASKS, false);
        stamp_chunks(stamps, word);
    } else if (strcmp(word, "uncut-pictures") == 0) {
        stamp_uncut_pictures(stamps);
    } else if (strcmp(word, "keypoints") == 0) {
        stamp_keypoints(stamps, word, 1, plan->frames);
    } else if (strcmp(word, "plates") == 0) {
        bool are_given = pc_take_has(plan->take, PC_FOOTAGE_PLATES);
        digest_footage(stamps, are_given ? PC_FOOTAGE_PLATES : PC_FOOTAGE_PICTURES, true);
        stamp_digest(stamps, word, stamps->digests[0]);
    } else if (strcmp(word, "first-masks") == 0) {
        digest_footage(stamps, PC_FOOTAGE_MASKS, false);
        stamp_digest(stamps, word,
                     stamps->digests[pc_chunk_of(&plan->chunks, plan->origin)] +
                         (uint64_t)plan->origin);
    } else if (strcmp(word, "scans") == 0 || strcmp(word, "coarse") == 0) {
        stamp_meshes(stamps, word);
    } else if (strcmp(word, "texture") == 0) {
        char *texture = pc_take_texture(plan->take);
        stamp_digest(stamps, word, texture ? pc_digest_file_stat(PC_EMPTY_DIGEST, texture) : 0);
        free(texture);
    } else if (strcmp(word, "start") == 0) {
        stamp_keypoints(stamps, word, 0, (struct pc_span){plan->origin, plan->origin});
    } else {
        stamp_part(stamps, plan->template && strcmp(word, "template") == 0 ? plan->template : word);
    }
}

bool pc_write_stamps(const struct pc_plan *plan, const char *work, struct pc_error *err)
{
    int count = plan->chunks.count;
    struct stamps stamps = {plan, pc_format("%s/plan", work), count, PC_NEW(uint64_t, count), err};
    struct pc_listing reads = pc_list_words(pc_described_field(&plan->described, "reads", 0));
    char *frames = pc_format("%d-%d\n", plan->frames.first, plan->frames.last);
    pc_update_file(stamps.folder, "frames", frames, err);
    stamp_cameras(&stamps);
    stamp_about(&stamps);
    stamp_warnings(&stamps);
    if (*pc_described_field(&plan->described, "repairs", 0))
        stamp_schedule(&stamps);
    for (int i = 0; i < reads.count; i++)
        stamp_read(&stamps, reads.paths[i]);
    pc_listing_free(&reads);
    PC_FREE(frames, stamps.folder, stamps.digests);
    return !pc_failed(err);
}

uint64_t pc_digest_part(uint64_t digest, const char *path)
{
    struct pc_text_file file = {0};
    bool is_read =
        pc_has_extension(path, "txt tsv") && pc_text_open(&file, path, &(struct pc_error){0});
    digest = is_read ? with_text(with_text(digest, basename(path)), file.text)
                     : pc_digest_tree(digest, path);
    pc_text_close(&file);
    return digest;
}

bool pc_stamp_parts(const struct pc_plan *plan, const char *parts, const char *work,
                    struct pc_error *err)
{
    struct stamps stamps = {plan, pc_format("%s/plan", work), .err = err};
    struct pc_listing names = pc_list_words(parts);
    uint64_t digest = PC_EMPTY_DIGEST;
    for (int i = 0; i < names.count; i++) {
        char *path = pc_format("%s/%s", plan->take, names.paths[i]);
        digest = pc_digest_part(digest, path);
        free(path);
    }
    char *name = pc_format("%s.parts", plan->providing);
    stamp_digest(&stamps, name, digest);
    pc_listing_free(&names);
    PC_FREE(name, stamps.folder);
    return !pc_failed(err);
}
