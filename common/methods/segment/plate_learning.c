/* Learns plates: each pixel's mean and deviation, over the frames that show the empty stage. */
#include "base/memory.h"
#include "io/take/footage.h"
#include "io/take/take.h"
#include "io/video/clip.h"
#include "methods/segment/plate.h"
#include "methods/segment/stage_estimator.h"

enum { FEWEST_FRAMES = 8 }; /* of a performance, to find the stage in */

struct moments {
    uint8_t *counts; /* for each pixel */
    uint16_t *sums;
    uint32_t *squares;
};

static void add_window(struct moments *moments, const struct pc_image *picture,
                       struct pc_window window)
{
    for (int y = window.top; y < window.top + window.height; y++) {
        int first = y * picture->full_width + window.left;
        const uint8_t *restrict pixels = picture->pixels + 3 * first;
        uint16_t *restrict sums = moments->sums + 3 * first;
        uint32_t *restrict squares = moments->squares + 3 * first;
        uint8_t *restrict counts = moments->counts + first;
        for (int i = 0; i < 3 * window.width; i++) {
            sums[i] = (uint16_t)(sums[i] + pixels[i]);
            squares[i] += (uint16_t)(pixels[i] * pixels[i]);
        }
        for (int x = 0; x < window.width; x++)
            counts[x]++;
    }
}

static void summarise(const struct moments *moments, const struct pc_camera *camera,
                      struct pc_plate *plate)
{
    pc_image_shape(&plate->colour, PC_RGB, camera->width, camera->height);
    pc_image_shape(&plate->noise, PC_GREY, camera->width, camera->height);
    pc_image_label(&plate->colour, 0, camera->name);
    pc_image_label(&plate->noise, 1, camera->name);
    for (int pixel = 0; pixel < camera->width * camera->height; pixel++) {
        uint32_t count = moments->counts[pixel];
        uint32_t scatter = 0; /* count^2 times the three channels' variances */
        float share = 1 / (float)count;
        for (int i = 3 * pixel; i < 3 * pixel + 3; i++) {
            uint32_t sum = moments->sums[i];
            plate->colour.pixels[i] = (uint8_t)((float)sum * share + 0.5F);
            scatter += count * moments->squares[i] - sum * sum;
        }
        float deviation = sqrtf((float)scatter / 3) * share;
        plate->noise.pixels[pixel] = (uint8_t)pc_minf(PC_NOISE_STEPS * deviation + 0.5F, 255);
    }
    pc_plate_prepare(plate);
}

static bool is_whole(const struct pc_image *picture)
{
    return picture->pixels && picture->window.width == picture->full_width &&
           picture->window.height == picture->full_height;
}

/* Each camera has a clip to itself, so they need not be of one length. */
static void add_plates(const char *path, const struct pc_camera *camera, int most_frames,
                       struct moments *moments, struct pc_error *err)
{
    struct pc_clip *clip = pc_clip_open(path, PC_AS_PICTURES, 0, err);
    struct pc_image picture = {0};
    while (clip && moments->counts[0] < most_frames && pc_clip_read(clip, camera, &picture, err))
        if (is_whole(&picture))
            add_window(moments, &picture, picture.window);
    pc_image_free(&picture);
    pc_clip_close(clip);
}

static void add_stage_blocks(struct moments *moments, const struct pc_stage_estimator *estimator,
                             int frame, struct pc_image *picture)
{
    pc_stage_match_exposure(estimator, frame, picture);
    for (int block = 0; block < estimator->columns * estimator->rows; block++)
        if (estimator->stage_frames[block] >> frame & 1)
            add_window(moments, picture,
                       pc_stage_block(estimator, block, picture->full_width, picture->full_height));
}

static void add_hidden_blocks(struct moments *moments, const struct pc_stage_estimator *estimator,
                              struct pc_image *scratch)
{
    for (int block = 0; block < estimator->columns * estimator->rows; block++) {
        struct pc_window window =
            pc_stage_block(estimator, block, scratch->full_width, scratch->full_height);
        if (estimator->stage_frames[block])
            continue;
        for (int i = 0; i < 3 * window.width * window.height; i++)
            pc_pixel(scratch, window.left + i / 3 % window.width,
                     window.top + i / 3 / window.width)[i % 3] =
                (uint8_t)pc_component(estimator->colours[block], i % 3);
        add_window(moments, scratch, window);
    }
}

/* The frames of one camera's clip in which the stage is sought. */
struct samples {
    int count, frames[PC_MAX_STAGE_FRAMES];
    const struct pc_image *people[PC_MAX_STAGE_FRAMES]; /* or NULL */
};

static struct samples spread_over(const char *path, struct pc_error *err)
{
    int length = 0;
    if (pc_clip_count(path, &length, err) && length < FEWEST_FRAMES)
        pc_fail(err, "%s: %d frames are too few to show the empty stage; give plates/ or masks/",
                path, length);
    struct samples samples = {.count = pc_failed(err) ? 0 : pc_min(length, PC_MAX_STAGE_FRAMES)};
    for (int i = 0; i < samples.count; i++)
        samples.frames[i] = i * (length - 1) / (samples.count - 1);
    return samples;
}

/* A slow camera may give one frame for two of the take's. */
static struct samples samples_of(const struct pc_mask_samples *people, const struct pc_clock *clock,
                                 int camera)
{
    struct samples samples = {0};
    for (int i = 0; i < people->count; i++) {
        int frame = pc_own_frame(&clock->maps[camera], people->thumbnails[i].frame);
        if (samples.count && frame == samples.frames[samples.count - 1])
            continue;
        samples.frames[samples.count] = frame;
        samples.people[samples.count++] = &people->thumbnails[i].images[camera];
    }
    return samples;
}

static bool is_in_gap(const struct pc_camera *camera, const struct pc_time_map *map, int own)
{
    for (const struct pc_span *gap = camera->gaps; gap < camera->gaps + camera->gap_count; gap++)
        if (own >= pc_own_frame(map, gap->first) && own <= pc_own_frame(map, gap->last))
            return true;
    return false;
}

/* If that leaves none, the camera is not used and any plate will do. */
static struct samples outside_gaps(struct samples samples, const struct pc_camera *camera,
                                   const struct pc_time_map *map)
{
    struct samples kept = {0};
    for (int i = 0; i < samples.count; i++)
        if (!is_in_gap(camera, map, samples.frames[i])) {
            kept.frames[kept.count] = samples.frames[i];
            kept.people[kept.count++] = samples.people[i];
        }
    return kept.count > 1 ? kept : samples;
}

static void mark_unknown(const struct pc_stage_estimator *estimator, struct pc_image *noise)
{
    for (int block = 0; block < estimator->columns * estimator->rows; block++) {
        if (estimator->stage_frames[block] || !estimator->hidden_frames[block])
            continue;
        struct pc_window window =
            pc_stage_block(estimator, block, noise->full_width, noise->full_height);
        for (int y = window.top; y < window.top + window.height; y++)
            memset(pc_pixel(noise, window.left, y), PC_UNKNOWN_NOISE, (size_t)window.width);
    }
}

/* The frames are read twice, so that none need be kept. */
static void add_performance(const char *path, const struct pc_camera *camera,
                            const struct samples *samples, struct pc_stage_estimator *estimator,
                            struct moments *moments, struct pc_error *err)
{
    struct pc_image picture = {0};
    for (int pass = 0; pass < 2 && !pc_failed(err); pass++) {
        struct pc_clip *clip = pc_clip_open(path, PC_AS_PICTURES, samples->frames[0], err);
        for (int i = 0; i < samples->count && !pc_failed(err); i++)
            if (!pc_clip_read_at(clip, samples->frames[i], camera, &picture, err) ||
                !is_whole(&picture))
                pc_fail(err, "%s: it lacks a whole picture that it claims", path);
            else if (pass == 0)
                pc_stage_estimator_add(estimator, &picture, samples->people[i]);
            else
                add_stage_blocks(moments, estimator, i, &picture);
        if (pass == 0 && is_whole(&picture) && !pc_failed(err)) {
            pc_stage_estimator_solve(estimator);
            add_hidden_blocks(moments, estimator, &picture);
        }
        pc_clip_close(clip);
    }
    pc_image_free(&picture);
}

/* With no samples, they are spread over the whole performance. */
static void learn_plate(const char *take, const struct pc_camera *camera,
                        const struct pc_time_map *map, int most_frames, struct samples samples,
                        struct pc_plate *plate, struct pc_error *err)
{
    bool has_plates =
        pc_take_has(take, PC_FOOTAGE_PLATES) || !pc_take_has(take, PC_FOOTAGE_PICTURES);
    char *path = pc_footage_path(take, has_plates ? PC_FOOTAGE_PLATES : PC_FOOTAGE_PICTURES,
                                 camera->name, err);
    int size = camera->width * camera->height;
    struct moments moments = {PC_NEW(uint8_t, size), PC_NEW(uint16_t, 3 * size),
                              PC_NEW(uint32_t, 3 * size)};
    struct pc_stage_estimator estimator = {0};
    if (path && !has_plates && !samples.count)
        samples = spread_over(path, err);
    samples = outside_gaps(samples, camera, map);
    if (path && has_plates)
        add_plates(path, camera, most_frames, &moments, err);
    else if (path)
        add_performance(path, camera, &samples, &estimator, &moments, err);
    if (moments.counts[0] == 0)
        pc_fail(err, "%s: it holds no whole picture", path ? path : take);
    if (!pc_failed(err)) {
        summarise(&moments, camera, plate);
        mark_unknown(&estimator, &plate->noise);
    }
    pc_stage_estimator_free(&estimator);
    PC_FREE(path, moments.counts, moments.sums, moments.squares);
}

struct pc_plate *pc_learn_plates_behind(const char *take, const struct pc_cameras *cameras,
                                        int most_frames, const struct pc_mask_samples *people,
                                        struct pc_error *err)
{
    struct pc_clock clock = {0};
    bool has_people =
        people->empty_count < people->frame_count && pc_read_clock(take, cameras, &clock, err);
    if (!has_people && pc_take_holds(take, "faults.tsv"))
        pc_read_clock(take, cameras, &clock, err);
    struct pc_plate *plates = PC_NEW(struct pc_plate, cameras->count);
    struct pc_error *errors = PC_NEW(struct pc_error, cameras->count);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < cameras->count; c++)
        learn_plate(take, &cameras->items[c],
                    clock.count ? &clock.maps[c] : &(struct pc_time_map){0}, most_frames,
                    has_people ? samples_of(people, &clock, c) : (struct samples){0}, &plates[c],
                    &errors[c]);
    for (int c = 0; c < cameras->count; c++)
        pc_merge_error(err, &errors[c]);
    free(errors);
    pc_clock_free(&clock);
    if (!pc_failed(err))
        return plates;
    pc_plates_free(plates, cameras->count);
    return NULL;
}

struct pc_plate *pc_learn_plates(const char *take, const struct pc_cameras *cameras,
                                 int most_frames, struct pc_error *err)
{
    return pc_learn_plates_behind(take, cameras, most_frames, &(struct pc_mask_samples){0}, err);
}
