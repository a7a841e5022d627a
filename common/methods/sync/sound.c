/* Each track is matched with its neighbours, so no camera need hear all that the others do. The
 * matches are joined from the strongest down into a maximum spanning forest. Those that close a
 * cycle check it. */
#include "methods/sync/sound.h"

#include "base/memory.h"
#include "io/take/footage.h"
#include "methods/sync/sound_match.h"

enum { PARTNERS_EACH_WAY = 4 };

/* In seconds, round a cycle: pairs may have listened to sources that are 50 m apart. */
static const double MOST_MISFIT = 0.15;

struct pair {
    int a, b;
    struct pc_sound_match match;
};

/* One camera's. */
struct tracks {
    int count;
    struct pc_sound_track items[PC_MOST_AUDIO_TRACKS];
};

static void read_tracks(const char *take, const char *camera, int seconds, struct tracks *tracks,
                        struct pc_error *err)
{
    struct pc_audio audio[PC_MOST_AUDIO_TRACKS];
    char *path = pc_footage_path(take, PC_FOOTAGE_PICTURES, camera, err);
    if (path && pc_is_folder(path))
        pc_fail_as(err, PC_ERROR_NO_SOUND, "%s: it has no sound", path);
    else if (path)
        tracks->count = pc_read_audio(path, PC_SOUND_RATE, seconds * PC_SOUND_RATE, audio, err);
    for (int i = 0; i < tracks->count; i++)
        tracks->items[i] = (struct pc_sound_track){audio[i], pc_find_onsets(&audio[i])};
    free(path);
}

/* The first track may hold only a hum, or another microphone's sound. */
static struct pc_sound_match match_any(const struct tracks *a, const struct tracks *b)
{
    struct pc_sound_match match = {0};
    for (int i = 0; i < a->count * b->count && !(match.evidence > 0); i++)
        match = pc_match_sounds(&a->items[i / b->count], &b->items[i % b->count]);
    return match;
}

static int list_pairs(const int *heard, int count, struct pair *pairs)
{
    int pair_count = 0;
    for (int a = 0; a < count; a++)
        for (int b = a + 1; b < count; b++)
            if (pc_min(b - a, count - b + a) <= PARTNERS_EACH_WAY)
                pairs[pair_count++] = (struct pair){.a = heard[a], .b = heard[b]};
    return pair_count;
}

static int strongest_first(const void *one, const void *other)
{
    const struct pair *p = one, *q = other;
    if (p->match.evidence != q->match.evidence)
        return p->match.evidence < q->match.evidence ? 1 : -1;
    return p->a != q->a ? p->a - q->a : p->b - q->b;
}

/* A group is named by one of its cameras. One that contradicts itself is left with NaN. */
static void join_groups(struct pair *pairs, int pair_count, int count, int *groups, double *delays)
{
    for (int c = 0; c < count; c++)
        groups[c] = c, delays[c] = 0;
    qsort(pairs, (size_t)pair_count, sizeof *pairs, strongest_first);
    for (const struct pair *pair = pairs; pair < pairs + pair_count && pair->match.evidence > 0;
         pair++) {
        int kept = groups[pair->a], joined = groups[pair->b];
        double shift = delays[pair->a] + pair->match.delay - delays[pair->b];
        if (kept == joined)
            shift = fabs(shift) <= MOST_MISFIT ? 0 : NAN;
        for (int c = 0; c < count; c++)
            if (groups[c] == joined)
                groups[c] = kept, delays[c] += shift;
    }
}

static void keep_largest_group(const int *groups, int count, double *delays)
{
    int sizes[PC_MAX_CAMERAS] = {0}, largest = 0;
    for (int c = 0; c < count; c++)
        sizes[groups[c]] += !isnan(delays[c]);
    for (int c = 0; c < count; c++)
        largest = sizes[c] > sizes[largest] ? c : largest;
    for (int c = 0; c < count; c++)
        delays[c] = groups[c] == largest && sizes[largest] > 1 ? delays[c] : NAN;
}

static void blame_mismatch(const char *take, const struct pc_cameras *cameras, const int *heard,
                           int count, const double *delays, struct pc_error *err)
{
    int reference = 0;
    for (int i = count - 1; i >= 0; i--)
        reference = isnan(delays[heard[i]]) ? reference : i;
    for (int i = 0; i < count; i++)
        if (i != reference && isnan(delays[heard[i]]))
            pc_fail(err, "%s: the sound of camera %s matches that of %s at no one place", take,
                    cameras->items[heard[i]].name, cameras->items[heard[reference]].name);
}

bool pc_delays_by_sound(const char *take, const struct pc_cameras *cameras, int seconds,
                        double *delays, struct pc_error *err)
{
    int count = cameras->count, heard_count = 0, heard[PC_MAX_CAMERAS], groups[PC_MAX_CAMERAS];
    struct tracks *tracks = PC_NEW(struct tracks, count);
    struct pc_error *errors = PC_NEW(struct pc_error, count);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < count; c++)
        read_tracks(take, cameras->items[c].name, seconds, &tracks[c], &errors[c]);
    for (int c = 0; c < count; c++)
        if (!pc_failed(&errors[c]))
            heard[heard_count++] = c;

    struct pair *pairs = PC_NEW(struct pair, count * PARTNERS_EACH_WAY);
    int pair_count = list_pairs(heard, heard_count, pairs);
#pragma omp parallel for schedule(dynamic)
    for (int p = 0; p < pair_count; p++)
        pairs[p].match = match_any(&tracks[pairs[p].a], &tracks[pairs[p].b]);
    join_groups(pairs, pair_count, count, groups, delays);
    keep_largest_group(groups, count, delays);

    blame_mismatch(take, cameras, heard, heard_count, delays, err);
    for (int c = 0; c < count; c++) {
        pc_merge_error(err, &errors[c]);
        for (int i = 0; i < tracks[c].count; i++)
            PC_FREE(tracks[c].items[i].audio.samples, tracks[c].items[i].onsets.rises);
    }
    PC_FREE(pairs, errors, tracks);
    return !pc_failed(err);
}
