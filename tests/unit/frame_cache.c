/* Frames from the cache are those of the decoder, whatever happens to it. The videos are in
 * take/video, with key frames 16 apart where they have times to seek by. The first is turned. */
#include "io/video/frame_cache.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/digest.h"
#include "base/memory.h"
#include "check.h"
#include "image/decoded_picture.h"
#include "io/file/folder.h"
#include "io/video/cached_video.h"
#include "io/video/video.h"

enum { FRAMES = 40 };

struct video {
    const char *path;
    enum pc_turn turn;
    uint64_t digests[FRAMES];
};

static uint64_t digest_of(const struct pc_image *picture)
{
    return pc_digest(PC_EMPTY_DIGEST, picture->pixels, pc_image_bytes(picture));
}

static uint64_t digest_of_next(struct pc_video *reader)
{
    struct pc_image picture = {0};
    CHECK(pc_video_read(reader, PC_AS_PICTURES, &picture, &(struct pc_error){0}));
    uint64_t digest = digest_of(&picture);
    pc_image_free(&picture);
    return digest;
}

static struct video decoded(const char *path)
{
    struct video video = {.path = path};
    struct pc_video *reader = pc_video_open(path, 0, &(struct pc_error){0});
    CHECK(reader);
    for (int frame = 0; frame < FRAMES; frame++)
        video.digests[frame] = digest_of_next(reader);
    video.turn = pc_video_turn(reader);
    pc_video_close(reader);
    return video;
}

static void check_reading(const struct video *video, int first, int last, int step)
{
    struct pc_error err = {0};
    struct pc_frame_cache *cache = pc_frame_cache_open();
    struct pc_caching caching = {cache, pc_frame_cache_expected(cache)};
    struct pc_video *reader = pc_video_open_cached(video->path, first, caching, &err);
    CHECK(reader);
    for (int frame = first; frame <= last; frame += step)
        CHECK(pc_video_skip_to(reader, frame, &err) &&
              digest_of_next(reader) == video->digests[frame] &&
              pc_video_turn(reader) == video->turn);
    if (last == FRAMES - 1 && step == 1)
        CHECK(!pc_video_read(reader, PC_AS_PICTURES, NULL, &err) && !pc_failed(&err));
    pc_video_finish_group(reader);
    pc_video_close(reader);
    pc_frame_cache_close(cache);
}

/* Pictures that are still in their planes must outlast the frames that are made from them. */
static void check_holding(const struct video *video)
{
    struct pc_error err = {0};
    struct pc_frame_cache *cache = pc_frame_cache_open();
    struct pc_video *reader =
        pc_video_open_cached(video->path, 0, (struct pc_caching){cache, PC_NO_FRAMES}, &err);
    struct pc_image *pictures = PC_NEW(struct pc_image, FRAMES);
    for (int frame = 0; frame < FRAMES; frame++)
        CHECK(pc_video_read(reader, PC_AS_DECODED, frame % 3 ? NULL : &pictures[frame], &err));
    pc_video_close(reader);
    pc_frame_cache_close(cache);
    for (int frame = 0; frame < FRAMES; frame += 3) {
        struct pc_image *picture = &pictures[frame];
        pc_convert_window(picture, pc_picture_extent(picture));
        CHECK(digest_of(picture) == video->digests[frame]);
        pc_image_free(picture);
    }
    free(pictures);
}

static int count_cached(const struct video *video, int first, int last)
{
    struct pc_frame_cache *cache = pc_frame_cache_open();
    struct pc_cached_video *cached = pc_cached_video_open(cache, video->path);
    int count = 0;
    for (int frame = first; frame <= last; frame++)
        count += pc_cached_video_holds(cached, frame);
    pc_cached_video_close(cached);
    pc_frame_cache_close(cache);
    return count;
}

static struct stat cache_file(void)
{
    const char *value = getenv(PC_FRAME_CACHE_VARIABLE);
    struct stat file = {0};
    CHECK(!value || fstat((int)strtol(value, NULL, 10), &file) == 0);
    return file;
}

static struct stat start_anew(double most_bytes, struct pc_span expected)
{
    unsetenv(PC_FRAME_CACHE_VARIABLE);
    pc_start_frame_cache(most_bytes);
    pc_plan_frame_cache(true, expected);
    return cache_file();
}

static void check_filling(const struct video *video)
{
    struct stat file = start_anew(-1, (struct pc_span){3, 30});
    CHECK(S_ISREG(file.st_mode) && file.st_nlink == 0 && (file.st_mode & 077) == 0);
    check_reading(video, 21, 22, 1);
    CHECK(count_cached(video, 16, 30) == 15);
    CHECK(count_cached(video, 0, 2) + count_cached(video, 31, FRAMES) == 0);
    check_reading(video, 1, FRAMES - 1, 7);
    check_reading(video, 0, FRAMES - 1, 1);
    CHECK(count_cached(video, 0, FRAMES) == FRAMES);
    check_reading(video, 0, FRAMES - 1, 1);
    check_reading(video, 9, FRAMES - 1, 6);
    check_holding(video);

    start_anew(-1, PC_NO_FRAMES);
    check_reading(video, 2, FRAMES - 1, 5);
    CHECK(count_cached(video, 0, FRAMES) == 8);
    check_reading(video, 0, FRAMES - 1, 1);
}

static void check_counting(const struct video *video)
{
    start_anew(-1, PC_ALL_FRAMES);
    pc_plan_frame_cache(false, PC_ALL_FRAMES);
    check_reading(video, 0, FRAMES - 1, 1);
    CHECK(count_cached(video, 0, FRAMES) == 0);
    pc_plan_frame_cache(true, PC_NO_FRAMES);
    check_reading(video, 0, 0, 1);
    struct pc_frame_cache *cache = pc_frame_cache_open();
    for (int i = 0, count; i < 2; i++)
        CHECK(pc_video_count(video->path, cache, &count, &(struct pc_error){0}) && count == FRAMES);
    pc_frame_cache_close(cache);
    CHECK(count_cached(video, 0, FRAMES) == (pc_ends_with(video->path, ".avi") ? FRAMES : 1));
    check_reading(video, 0, FRAMES - 1, 1);
}

static void check_partly_cached(const struct video *video)
{
    check_reading(video, 0, FRAMES - 1, 1);
    CHECK(count_cached(video, 0, 0) == 1 && count_cached(video, 32, FRAMES) == 0);
    check_reading(video, 0, FRAMES - 1, 1);
}

static void check_limits(const struct video *video)
{
    off_t empty = start_anew(-1, PC_ALL_FRAMES).st_size;
    check_reading(video, 0, FRAMES - 1, 1);
    off_t half = (empty + cache_file().st_size) / 2;
    start_anew((double)half, PC_ALL_FRAMES);
    check_partly_cached(video);
    CHECK(cache_file().st_size <= half);

    /* A limit that comes later cuts a write short, as a full disk does. */
    struct rlimit usual;
    CHECK(getrlimit(RLIMIT_FSIZE, &usual) == 0);
    start_anew(-1, PC_ALL_FRAMES);
    CHECK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){(rlim_t)half, usual.rlim_max}) == 0);
    signal(SIGXFSZ, SIG_IGN);
    check_partly_cached(video);
    signal(SIGXFSZ, SIG_DFL);
    start_anew(-1, PC_ALL_FRAMES);
    check_partly_cached(video);
    CHECK(setrlimit(RLIMIT_FSIZE, &usual) == 0);
}

static void check_writers(const struct video *video)
{
    start_anew(-1, PC_ALL_FRAMES);
    pid_t writers[4];
    for (int i = 0; i < 4; i++) {
        CHECK((writers[i] = fork()) >= 0);
        if (writers[i] == 0) {
            check_reading(video, i, FRAMES - 1, 1 + i % 2);
            _exit(0);
        }
    }
    kill(writers[0], SIGKILL);
    for (int i = 0, status; i < 4; i++)
        CHECK(waitpid(writers[i], &status, 0) == writers[i] && (i == 0 || status == 0));
    check_reading(video, 0, FRAMES - 1, 1);
}

static void check_replacing(struct video old, struct video replacement)
{
    start_anew(-1, PC_ALL_FRAMES);
    check_reading(&old, 0, FRAMES - 1, 1);
    CHECK(rename(replacement.path, old.path) == 0);
    replacement.path = old.path;
    check_reading(&replacement, 0, FRAMES - 1, 1);
}

static void check_doing_without(const struct video *video)
{
    const char *value = getenv(PC_FRAME_CACHE_VARIABLE);
    CHECK(value);
    char *foreign = pc_format("%ld 12345", strtol(value, NULL, 10));
    setenv(PC_FRAME_CACHE_VARIABLE, foreign, 1);
    free(foreign);
    CHECK(!pc_frame_cache_open());
    CHECK(start_anew(0, PC_ALL_FRAMES).st_mode == 0);
    setenv("TMPDIR", "nowhere", 1);
    CHECK(start_anew(-1, PC_ALL_FRAMES).st_mode == 0);
    check_reading(video, 5, FRAMES - 1, 1);
}

int main(void)
{
    struct pc_listing paths;
    CHECK(pc_list_folder("take/video", "mp4 mov mkv avi", &paths, &(struct pc_error){0}));
    CHECK(paths.count >= 2);
    for (int i = 0; i < paths.count; i++) {
        struct video video = decoded(paths.paths[i]);
        CHECK(video.turn == (i == 0 ? PC_TURN_RIGHT : PC_UNTURNED));
        check_filling(&video);
        check_counting(&video);
        check_limits(&video);
        check_writers(&video);
    }
    struct video last = decoded(paths.paths[paths.count - 1]);
    check_replacing(decoded(paths.paths[0]), decoded(paths.paths[1]));
    check_doing_without(&last);
    pc_listing_free(&paths);
    return 0;
}
