#include "io/video/timeline_cache.h"

#include <inttypes.h>

#include "base/digest.h"
#include "base/limits.h"
#include "base/memory.h"
#include "io/file/folder.h"
#include "io/file/reader.h"
#include "io/file/writer.h"

enum { VERSION = 2, ARRAYS = 3 };

struct header {
    uint64_t digest; /* of the arrays */
    double tick;
    int32_t version, count, shown_count;
    int16_t has_fields, is_complete;
};

void pc_cache_timelines_in(const char *folder)
{
    setenv(PC_TIMELINES_VARIABLE, folder, 1);
}

/* NULL if nothing is cached. */
static char *path_for(const char *video, bool makes_folder)
{
    const char *folder = getenv(PC_TIMELINES_VARIABLE);
    if (!folder || !*folder || (makes_folder && !pc_make_folder(folder, &(struct pc_error){0})))
        return NULL;
    return pc_format("%s/%016" PRIx64, folder, pc_digest_file_stat(PC_EMPTY_DIGEST, video));
}

static uint64_t list_arrays(const struct pc_timeline *timeline, void *arrays[ARRAYS],
                            size_t sizes[ARRAYS])
{
    arrays[0] = timeline->times, sizes[0] = (size_t)timeline->count * sizeof *timeline->times;
    arrays[1] = timeline->shown_times,
    sizes[1] = (size_t)timeline->shown_count * sizeof *timeline->shown_times;
    arrays[2] = timeline->keyframes,
    sizes[2] = (size_t)timeline->count * sizeof *timeline->keyframes;
    uint64_t digest = PC_EMPTY_DIGEST;
    for (int i = 0; i < ARRAYS; i++)
        digest = pc_digest(digest, arrays[i], sizes[i]);
    return digest;
}

static bool read_timeline(struct pc_reader *reader, struct pc_timeline *timeline)
{
    struct header header;
    const uint8_t *bytes = pc_reader_take(reader, sizeof header);
    if (!bytes)
        return false;
    memcpy(&header, bytes, sizeof header);
    if (header.version != VERSION || header.shown_count < 0 || header.count < header.shown_count ||
        header.count > 2 * PC_MAX_FRAME)
        return false;
    *timeline = (struct pc_timeline){header.count,
                                     header.shown_count,
                                     PC_NEW(int64_t, header.count),
                                     PC_NEW(int64_t, header.count),
                                     PC_NEW(uint8_t, header.count),
                                     header.tick,
                                     header.has_fields,
                                     header.is_complete};
    void *arrays[ARRAYS];
    size_t sizes[ARRAYS];
    list_arrays(timeline, arrays, sizes);
    for (int i = 0; i < ARRAYS && (bytes = pc_reader_take(reader, sizes[i])); i++)
        pc_copy_bytes(arrays[i], bytes, sizes[i]);
    if (list_arrays(timeline, arrays, sizes) == header.digest)
        return true;
    pc_timeline_free(timeline);
    return false;
}

bool pc_load_cached_timeline(const char *video, struct pc_timeline *timeline)
{
    char *path = path_for(video, false);
    struct pc_reader *reader = path ? pc_reader_open(path, &(struct pc_error){0}) : NULL;
    bool is_read = reader && read_timeline(reader, timeline);
    pc_reader_close(reader);
    free(path);
    return is_read;
}

void pc_cache_timeline(const char *video, const struct pc_timeline *timeline)
{
    struct pc_error ignored = {0};
    char *path = path_for(video, true);
    struct pc_writer *writer = path ? pc_writer_open(path, &ignored) : NULL;
    void *arrays[ARRAYS];
    size_t sizes[ARRAYS];
    if (writer) {
        const struct header header = {list_arrays(timeline, arrays, sizes),
                                      timeline->tick,
                                      VERSION,
                                      timeline->count,
                                      timeline->shown_count,
                                      timeline->has_fields,
                                      timeline->is_complete};
        pc_write(writer, &header, sizeof header);
        for (int i = 0; i < ARRAYS; i++)
            pc_write(writer, arrays[i], sizes[i]);
    }
    pc_writer_finish(writer, &ignored);
    free(path);
}
