/* The file starts with a hash table that every process maps, and goes on with the frames. A writer
 * claims an entry and some room, writes the frame, and only then notes where. So no process waits
 * for another, and one that is killed leaves a frame missing, never torn. */
#include "io/video/frame_cache.h"

#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/digest.h"
#include "base/free_memory.h"
#include "base/memory.h"
#include "io/file/temporary.h"

enum {
    ENTRIES = 1 << 16,
    LOWEST_DESCRIPTOR = 64, /* clear of those that shell scripts name */
};

/* Of the free memory, and of the free disk. Linux slows a writer down to the disk's pace once about
 * 15% of that memory is waiting to be written. */
static const double USUAL_SHARE = 1.0 / 8;

struct entry {
    _Atomic uint64_t hash;  /* 0 if the entry is free */
    _Atomic int64_t offset; /* 0 until the frame is whole */
    size_t size;
    struct pc_frame_key key;
};

struct table {
    uint64_t token; /* random, to tell the file from any other with its descriptor's number */
    int64_t limit;
    bool takes_frames;
    struct pc_span expected;
    _Atomic int64_t end;
    atomic_int count;
    struct entry entries[ENTRIES];
};

struct pc_frame_cache {
    int descriptor;
    struct table *table;
};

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

void pc_start_frame_cache(double most_bytes)
{
    int own = open(pc_temporary_folder(), O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
    if (own < 0)
        return;
    int descriptor = fcntl(own, F_DUPFD, LOWEST_DESCRIPTOR);
    int64_t limit = choose_limit(own, most_bytes), start = sizeof(struct table);
    close(own);
    uint64_t token = 0;
    struct pc_frame_cache *cache = NULL;
    if (limit <= start || getrandom(&token, sizeof token, GRND_NONBLOCK) != sizeof token ||
        posix_fallocate(descriptor, 0, start) || !(cache = map_table(descriptor))) {
        if (descriptor >= 0)
            close(descriptor);
        return;
    }
    cache->table->token = token;
    cache->table->limit = limit;
    cache->table->end = start;
    cache->table->takes_frames = true;
    cache->table->expected = PC_NO_FRAMES;
    char *value = pc_format("%d %" PRIu64, descriptor, token);
    setenv(PC_FRAME_CACHE_VARIABLE, value, 1);
    free(value);
    pc_frame_cache_close(cache);
}

void pc_plan_frame_cache(bool takes_frames, struct pc_span expected)
{
    struct pc_frame_cache *cache = pc_frame_cache_open();
    if (cache) {
        cache->table->takes_frames = takes_frames;
        cache->table->expected = expected;
    }
    pc_frame_cache_close(cache);
}

struct pc_span pc_frame_cache_expected(const struct pc_frame_cache *cache)
{
    return cache ? cache->table->expected : PC_NO_FRAMES;
}

bool pc_frame_cache_has_room(const struct pc_frame_cache *cache)
{
    return cache && cache->table->takes_frames && cache->table->end < cache->table->limit &&
           cache->table->count < ENTRIES / 2;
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

/* NULL if the frame is not there, or not yet whole. */
static const struct entry *find_whole(const struct pc_frame_cache *cache, struct pc_frame_key key)
{
    const struct entry *entry = cache ? find(cache->table, hash_of(key)) : NULL;
    return entry && entry->offset && entry->key.video == key.video && entry->key.frame == key.frame
               ? entry
               : NULL;
}

bool pc_frame_cache_holds(const struct pc_frame_cache *cache, struct pc_frame_key key)
{
    return find_whole(cache, key) != NULL;
}

bool pc_frame_cache_get(const struct pc_frame_cache *cache, struct pc_frame_key key, void *bytes,
                        size_t size)
{
    const struct entry *entry = find_whole(cache, key);
    if (entry && entry->size < size)
        size = entry->size;
    return entry && pread(cache->descriptor, bytes, size, entry->offset) == (ssize_t)size;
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

void pc_frame_cache_put(struct pc_frame_cache *cache, struct pc_frame_key key, const void *bytes,
                        size_t size)
{
    struct entry *entry = pc_frame_cache_has_room(cache) ? claim(cache->table, hash_of(key)) : NULL;
    if (!entry)
        return;
    struct table *table = cache->table;
    table->count++;
    entry->size = size;
    entry->key = key;
    int64_t offset = atomic_fetch_add(&table->end, (int64_t)size), end = offset + (int64_t)size;
    /* Whatever else is filling the disk, the cache leaves as much free as it has taken. */
    if (end <= table->limit && (double)end < free_disk(cache->descriptor) &&
        pwrite(cache->descriptor, bytes, size, offset) == (ssize_t)size)
        entry->offset = offset;
    else
        table->end += table->limit;
}
