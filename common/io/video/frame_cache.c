/* The file starts with a hash table that every process maps, and goes on with the frames. A writer
 * claims an entry and some room, writes the frame, and only then notes where. So no process waits
 * for another, and one that is killed leaves a frame missing, never torn. */
#include "io/video/frame_cache.h"

#include <fcntl.h>
#include <inttypes.h>
#include <libavutil/frame.h>
#include <libavutil/imgutils.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/uio.h>
#include <unistd.h>

#include "base/digest.h"
#include "base/free_memory.h"
#include "base/memory.h"
#include "io/file/folder.h"
#include "io/file/temporary.h"

enum {
    PLANES = 4,
    ENTRIES = 1 << 16,
    ALIGNMENT = 1 << 16,    /* of frames in the file: the largest size of a page */
    READ_SLACK = 64,        /* swscale reads past a plane */
    LOWEST_DESCRIPTOR = 64, /* clear of those that shell scripts name */
};

/* Of the free memory, and of the free disk. Linux slows a writer down to the disk's pace once about
 * 15% of that memory is waiting to be written. */
static const double USUAL_SHARE = 1.0 / 8;

struct entry {
    _Atomic uint64_t hash;  /* 0 if the entry is free */
    _Atomic int64_t offset; /* 0 until the frame is whole */
};

struct table {
    uint64_t token; /* random, to tell the file from any other with its descriptor's number */
    int64_t limit;
    struct pc_span expected;
    _Atomic int64_t end;
    atomic_int count;
    struct entry entries[ENTRIES];
};

/* The planes follow it. */
struct record {
    _Alignas(64) struct pc_frame_key key;
    size_t size; /* with the planes */
    size_t plane_sizes[PLANES];
    int strides[PLANES], format, width, height;
    enum AVColorSpace space;
    enum AVColorRange range;
    enum AVColorPrimaries primaries;
    enum AVColorTransferCharacteristic transfer;
    enum pc_turn turn;
};

struct pc_frame_cache {
    int descriptor;
    struct table *table;
};

static int64_t aligned(size_t size)
{
    return ((int64_t)size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

static struct pc_frame_cache *map_table(int descriptor)
{
    void *table =
        mmap(NULL, sizeof(struct table), PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    if (table == MAP_FAILED)
        return NULL;
    struct pc_frame_cache *cache = PC_NEW(struct pc_frame_cache, 1);
    *cache = (struct pc_frame_cache){descriptor, table};
    return cache;
}

struct pc_frame_cache *pc_frame_cache_open(void)
{
    char *rest = getenv(PC_FRAME_CACHE_VARIABLE);
    int descriptor = rest ? (int)strtol(rest, &rest, 10) : -1;
    uint64_t token = 0;
    return descriptor >= LOWEST_DESCRIPTOR &&
                   pread(descriptor, &token, sizeof token, 0) == sizeof token && token &&
                   token == strtoull(rest, NULL, 10)
               ? map_table(descriptor)
               : NULL;
}

void pc_frame_cache_close(struct pc_frame_cache *cache)
{
    if (cache)
        munmap(cache->table, sizeof *cache->table);
    free(cache);
}

static double free_disk(int descriptor)
{
    struct statvfs disk;
    return fstatvfs(descriptor, &disk) ? 0 : (double)disk.f_bavail * (double)disk.f_frsize;
}

/* To write past the limit on a file's size would end the tool. */
static int64_t choose_limit(int descriptor, double most_bytes)
{
    struct rlimit file_size = {RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_FSIZE, &file_size);
    double disk = free_disk(descriptor);
    double wanted = most_bytes < 0 ? USUAL_SHARE * fmin(pc_free_memory(), disk) : most_bytes;
    return (int64_t)fmin(wanted, fmin(disk / 2, (double)file_size.rlim_cur));
}

static struct pc_frame_cache *create(double most_bytes)
{
    int own = open(pc_temporary_folder(), O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
    if (own < 0)
        return NULL;
    int descriptor = fcntl(own, F_DUPFD, LOWEST_DESCRIPTOR);
    int64_t limit = choose_limit(own, most_bytes), start = aligned(sizeof(struct table));
    close(own);
    uint64_t token = 0;
    struct pc_frame_cache *cache = NULL;
    if (limit <= start || getrandom(&token, sizeof token, GRND_NONBLOCK) != sizeof token ||
        posix_fallocate(descriptor, 0, start) || !(cache = map_table(descriptor))) {
        if (descriptor >= 0)
            close(descriptor);
        return NULL;
    }
    cache->table->token = token;
    cache->table->limit = limit;
    cache->table->end = start;
    char *value = pc_format("%d %" PRIu64, descriptor, token);
    setenv(PC_FRAME_CACHE_VARIABLE, value, 1);
    free(value);
    return cache;
}

void pc_start_frame_cache(double most_bytes, struct pc_span expected)
{
    struct pc_frame_cache *cache = pc_frame_cache_open();
    if (cache || (cache = create(most_bytes)))
        cache->table->expected = expected;
    pc_frame_cache_close(cache);
}

struct pc_span pc_frame_cache_expected(const struct pc_frame_cache *cache)
{
    return cache ? cache->table->expected : PC_NO_FRAMES;
}

bool pc_frame_cache_has_room(const struct pc_frame_cache *cache)
{
    return cache && cache->table->end < cache->table->limit && cache->table->count < ENTRIES / 2;
}

uint64_t pc_video_identity(const char *path)
{
    struct stat status = {0};
    stat(path, &status);
    const uint64_t place[] = {status.st_dev, status.st_ino};
    return pc_digest_file_stat(pc_digest(PC_EMPTY_DIGEST, place, sizeof place), path);
}

static uint64_t hash_of(struct pc_frame_key key)
{
    return pc_digest(PC_EMPTY_DIGEST, &key, sizeof key) | UINT64_C(1) << 63;
}

/* The entry that has the hash, or else a free one where it belongs. */
static struct entry *find(struct table *table, uint64_t hash)
{
    for (uint64_t i = hash;; i++) {
        struct entry *entry = &table->entries[i % ENTRIES];
        uint64_t held = entry->hash;
        if (!held || held == hash)
            return entry;
    }
}

/* 0 if the frame is not there. */
static int64_t offset_of(const struct pc_frame_cache *cache, struct pc_frame_key key)
{
    uint64_t hash = hash_of(key);
    struct entry *entry = cache ? find(cache->table, hash) : NULL;
    return entry && entry->hash == hash ? entry->offset : 0;
}

bool pc_frame_cache_holds(const struct pc_frame_cache *cache, struct pc_frame_key key)
{
    return offset_of(cache, key) != 0;
}

static void unmap_record(void *record, uint8_t *bytes)
{
    munmap(bytes, ((struct record *)record)->size);
}

bool pc_frame_cache_get(const struct pc_frame_cache *cache, struct pc_frame_key key, AVFrame *frame,
                        enum pc_turn *turn)
{
    int64_t offset = offset_of(cache, key);
    struct record record;
    if (!offset || pread(cache->descriptor, &record, sizeof record, offset) != sizeof record ||
        record.key.video != key.video || record.key.frame != key.frame)
        return false;
    uint8_t *bytes = mmap(NULL, record.size, PROT_READ, MAP_SHARED, cache->descriptor, offset);
    if (bytes == MAP_FAILED)
        return false;
    av_frame_unref(frame);
    if (!(frame->buf[0] = av_buffer_create(bytes, 0, unmap_record, bytes, AV_BUFFER_FLAG_READONLY)))
        pc_out_of_memory();
    bytes += sizeof record;
    for (int p = 0; p < PLANES && record.plane_sizes[p]; bytes += record.plane_sizes[p++]) {
        frame->data[p] = bytes;
        frame->linesize[p] = record.strides[p];
    }
    frame->format = record.format;
    frame->width = record.width;
    frame->height = record.height;
    frame->colorspace = record.space;
    frame->color_range = record.range;
    frame->color_primaries = record.primaries;
    frame->color_trc = record.transfer;
    *turn = record.turn;
    return true;
}

/* NULL if another writer has the frame. */
static struct entry *claim(struct table *table, uint64_t hash)
{
    for (;;) {
        struct entry *entry = find(table, hash);
        uint64_t held = 0;
        if (atomic_compare_exchange_strong(&entry->hash, &held, hash))
            return entry;
        if (held == hash)
            return NULL;
    }
}

/* False for rows that run upwards. */
static bool measure_planes(const AVFrame *frame, struct record *record)
{
    ptrdiff_t strides[PLANES];
    for (int p = 0; p < PLANES; p++)
        if ((strides[p] = record->strides[p] = frame->linesize[p]) < 0)
            return false;
    return av_image_fill_plane_sizes(record->plane_sizes, frame->format, frame->height, strides) >=
           0;
}

void pc_frame_cache_put(struct pc_frame_cache *cache, struct pc_frame_key key, const AVFrame *frame,
                        enum pc_turn turn)
{
    struct record record = {key,
                            sizeof record + READ_SLACK,
                            .format = frame->format,
                            .width = frame->width,
                            .height = frame->height,
                            .space = frame->colorspace,
                            .range = frame->color_range,
                            .primaries = frame->color_primaries,
                            .transfer = frame->color_trc,
                            .turn = turn};
    if (!pc_frame_cache_has_room(cache) || !measure_planes(frame, &record))
        return;
    struct table *table = cache->table;
    struct entry *entry = claim(table, hash_of(key));
    if (!entry)
        return;
    table->count++;
    uint8_t slack[READ_SLACK] = {0};
    struct iovec parts[PLANES + 2] = {{&record, sizeof record},
                                      [PLANES + 1] = {slack, sizeof slack}};
    for (int p = 0; p < PLANES; p++) {
        parts[p + 1] = (struct iovec){frame->data[p], record.plane_sizes[p]};
        record.size += record.plane_sizes[p];
    }
    int64_t offset = atomic_fetch_add(&table->end, aligned(record.size));
    int64_t end = offset + (int64_t)record.size;
    /* Whatever else is filling the disk, the cache leaves as much free as it has taken. */
    if (end <= table->limit && (double)end < free_disk(cache->descriptor) &&
        pwritev(cache->descriptor, parts, PC_COUNT(parts), offset) == (ssize_t)record.size)
        entry->offset = offset;
    else
        table->end += table->limit;
}
