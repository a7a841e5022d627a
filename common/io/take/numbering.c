#include "io/take/numbering.h"

#include <ctype.h>
#include <stdio.h>

#include "base/memory.h"
#include "io/video/clip.h"
#include "math/statistics.h"

struct numbering {
    struct pc_listing pictures;
    int *missing; /* before each picture */
};

/* From one name's number to the next's, at the first place where they differ; 0 if that is no
 * number. So the camera's number may follow the frame's, and a time may stand for it. */
static double step_between(const char *before, const char *after)
{
    size_t at = 0;
    while (before[at] && before[at] == after[at])
        at++;
    while (at > 0 && isdigit((unsigned char)before[at - 1]))
        at--;
    if (!isdigit((unsigned char)before[at]) || !isdigit((unsigned char)after[at]))
        return 0;
    return (double)(strtoll(after + at, NULL, 10) - strtoll(before + at, NULL, 10));
}

/* The usual step need not be 1. Numbers that do not keep to its multiples show no gaps. */
static struct numbering read_numbering(const char *path)
{
    struct numbering own = {0};
    if (path && pc_is_folder(path))
        pc_list_pictures(path, &own.pictures, &(struct pc_error){0});
    int count = own.pictures.count;
    char *const *paths = own.pictures.paths;
    float *steps = PC_NEW(float, count + 1);
    own.missing = PC_NEW(int, count + 1);
    for (int i = 1; i < count; i++)
        steps[i - 1] = (float)step_between(paths[i - 1], paths[i]);
    double usual = pc_quantile(steps, pc_max(count - 1, 0), 0.25F);
    bool is_regular = usual > 0;
    for (int i = 1; is_regular && i < count; i++) {
        double multiple = step_between(paths[i - 1], paths[i]) / usual;
        own.missing[i] = (int)lround(fmin(fmax(multiple - 1, 0), PC_MAX_FRAME));
        is_regular = fabs(multiple - round(multiple)) <= fmax(0.1, 0.04 * multiple);
    }
    if (!is_regular)
        PC_ZERO(own.missing, count);
    free(steps);
    return own;
}

static void numbering_free(struct numbering *numbering)
{
    pc_listing_free(&numbering->pictures);
    free(numbering->missing);
}

static struct pc_gap gap_at(const struct numbering *own, int frame, int missing, bool is_shared)
{
    struct pc_gap gap = {.frame = frame, .missing = missing, .is_shared = is_shared};
    snprintf(gap.next, sizeof gap.next, "%s", basename(own->pictures.paths[frame]));
    return gap;
}

static void keep_earlier(struct pc_gap *kept, struct pc_gap gap)
{
    if (!kept->missing || kept->is_shared || gap.frame < kept->frame)
        *kept = gap;
}

/* Cameras may count from numbers of their own, but then they do not end on the same one. */
static int missing_at_start(const struct pc_listing *own, const struct pc_listing *other)
{
    if (own->count < 2 || other->count <= own->count)
        return 0;
    int missing = other->count - own->count;
    bool ends_alike = pc_file_number(own->paths[own->count - 1]) ==
                      pc_file_number(other->paths[other->count - 1]);
    return ends_alike && pc_file_number(own->paths[0]) > pc_file_number(other->paths[0]) ? missing
                                                                                         : 0;
}

/* `other` is NULL for footage that lacks nothing. */
static void compare_gaps(const struct numbering *own, const struct numbering *other,
                         struct pc_gap *gap)
{
    int count = other ? pc_min(own->pictures.count, other->pictures.count) : own->pictures.count;
    for (int i = 1; i < count; i++)
        if (own->missing[i] > (other ? other->missing[i] : 0)) {
            keep_earlier(gap, gap_at(own, i, own->missing[i], false));
            break;
        }
}

void pc_find_gaps(char *const *paths, int count, const struct pc_listing *others,
                  bool start_together, struct pc_gap *gaps)
{
    struct numbering *own = PC_NEW(struct numbering, count);
    bool has_gaps = false;
    for (int c = 0; c < count; c++) {
        own[c] = read_numbering(paths[c]);
        gaps[c] = (struct pc_gap){0};
        for (int i = 1; i < own[c].pictures.count && !gaps[c].missing; i++)
            if (own[c].missing[i])
                gaps[c] = gap_at(&own[c], i, own[c].missing[i], start_together);
        has_gaps |= gaps[c].missing > 0;
    }
    for (int c = 0; start_together && c < count; c++)
        for (int d = 0, missing; d < count; d++)
            if ((missing = missing_at_start(&own[c].pictures, &own[d].pictures)))
                keep_earlier(&gaps[c], gap_at(&own[c], 0, missing, false));
    for (int i = 0; has_gaps && i < others->count; i++) {
        struct numbering other = read_numbering(others->paths[i]);
        bool is_video = others->paths[i] && pc_clip_is_video(others->paths[i]);
        for (int c = 0; c < count; c++)
            compare_gaps(&own[c], is_video ? NULL : &other, &gaps[c]);
        numbering_free(&other);
    }
    for (int c = 0; c < count; c++)
        numbering_free(&own[c]);
    free(own);
}

bool pc_fail_gap(const char *folder, const struct pc_gap *gap, struct pc_error *err)
{
    return pc_fail(err,
                   "%s: frame %d: the numbers have a gap of %d before %s, which would put the "
                   "camera out of step; restore those pictures, or remove them from every camera",
                   folder, gap->frame, gap->missing, gap->next);
}

void pc_remark_on_gap(const char *folder, const struct pc_gap *gap, struct pc_warnings *warnings)
{
    pc_warnings_add(warnings,
                    "%s: frame %d: the numbers have a gap of %d before %s, as all cameras' do; "
                    "the take jumps over it",
                    folder, gap->frame, gap->missing, gap->next);
}
