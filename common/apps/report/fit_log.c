#include "apps/report/fit_log.h"

#include "base/memory.h"
#include "math/statistics.h"

enum { ALL_CAMERAS = -1, MOST_DOUBTS = 12, RECENT = 64, LONGEST_GAP = 2 };

/* A fall from the usual fit is doubtful if it is past both this and a multiple of the scatter. One
 * camera must fall twice as far as their mean. A fit is poor, whatever is usual, under the last. */
static const struct scale {
    float fall, poor;
} OVERLAP = {0.05F, 0.7F}, CORRELATION = {0.12F, 0.3F};
static const float SCATTERS = 5, LEAST_CONFIDENCE = 0.5F;

float *pc_fit_log_add(struct pc_fit_log *log, int frame, float confidence)
{
    int camera_count = log->cameras->count, count = ++log->count;
    PC_RESERVE(log->frames, count)[count - 1] = frame;
    PC_RESERVE(log->confidences, count)[count - 1] = confidence;
    float *fits = PC_RESERVE(log->fits, count * camera_count + 1) + (count - 1) * camera_count;
    for (int c = 0; c < camera_count; c++)
        fits[c] = NAN;
    return fits;
}

void pc_fit_log_free(struct pc_fit_log *log)
{
    PC_FREE(log->frames, log->fits, log->confidences);
}

static float fit_at(const struct pc_fit_log *log, int i, int camera)
{
    const float *fits = &log->fits[i * log->cameras->count];
    float sum = 0, count = 0;
    for (int c = 0; camera == ALL_CAMERAS && c < log->cameras->count; c++)
        if (!isnan(fits[c]))
            sum += fits[c], count++;
    return camera == ALL_CAMERAS ? sum / count : fits[camera];
}

struct norm {
    float usual, fall;
};

/* Over the frames from `first` on. The usual is NaN if there is no fit. */
static struct norm norm_of(const struct pc_fit_log *log, int camera, int first)
{
    float *values = PC_NEW(float, log->count - first);
    int count = 0;
    for (int i = first; i < log->count; i++)
        if (!isnan(fit_at(log, i, camera)))
            values[count++] = fit_at(log, i, camera);
    float usual = count ? pc_quantile(values, count, 0.6F) : NAN;
    for (int i = 0; i < count; i++)
        values[i] = fabsf(values[i] - usual);
    float least =
        (log->is_overlap ? OVERLAP : CORRELATION).fall * (camera == ALL_CAMERAS ? 1.0F : 2.0F);
    struct norm norm = {
        usual, pc_clampf(SCATTERS * pc_quantile(values, count, 0.5F), least, 2.5F * least)};
    free(values);
    return norm;
}

float pc_latest_severity(const struct pc_fit_log *log)
{
    float worst = log->confidences[log->count - 1] < LEAST_CONFIDENCE ? 1 : 0;
    for (int c = ALL_CAMERAS; c < log->cameras->count; c++) {
        struct norm norm = norm_of(log, c, pc_max(log->count - RECENT, 0));
        worst = fmaxf(worst, (norm.usual - fit_at(log, log->count - 1, c)) / norm.fall);
    }
    return worst;
}

struct doubt {
    enum { SPELL, UNSURE, CAMERA, POOR } kind;
    int camera, first, last, worst; /* the three are places in the record */
    float gravity, fit, usual;
};

struct doubts {
    int count;
    struct doubt *items;
};

static void add_doubt(struct doubts *doubts, struct doubt doubt)
{
    PC_RESERVE(doubts->items, doubts->count + 1)[doubts->count] = doubt;
    doubts->count++;
}

/* Runs of frames at which a curve is doubtful, but for those that a run of all the cameras covers.
 */
static void find_spells(const struct pc_fit_log *log, int kind, int camera, struct doubts *doubts)
{
    struct norm norm =
        kind == UNSURE ? (struct norm){1, 1 - LEAST_CONFIDENCE} : norm_of(log, camera, 0);
    int known = doubts->count;
    for (int i = 0; i < log->count; i++) {
        float fit = kind == UNSURE ? log->confidences[i] : fit_at(log, i, camera),
              gravity = (norm.usual - fit) / norm.fall;
        bool is_new = gravity > 1;
        for (int d = 0;
             is_new && camera != ALL_CAMERAS && d < known && doubts->items[d].camera == ALL_CAMERAS;
             d++)
            is_new =
                i < doubts->items[d].first - LONGEST_GAP || i > doubts->items[d].last + LONGEST_GAP;
        if (!is_new)
            continue;
        if (doubts->count == known || i > doubts->items[doubts->count - 1].last + 1 + LONGEST_GAP)
            add_doubt(doubts, (struct doubt){kind, camera, i, .usual = norm.usual});
        struct doubt *spell = &doubts->items[doubts->count - 1];
        spell->last = i;
        if (gravity > spell->gravity)
            spell->gravity = gravity, spell->worst = i, spell->fit = fit;
    }
}

static void find_poor_cameras(const struct pc_fit_log *log, struct doubts *doubts)
{
    struct scale scale = log->is_overlap ? OVERLAP : CORRELATION;
    float usuals[PC_MAX_CAMERAS], sorted[PC_MAX_CAMERAS];
    int count = 0;
    for (int c = 0; c < log->cameras->count; c++)
        if (!isnan(usuals[c] = norm_of(log, c, 0).usual))
            sorted[count++] = usuals[c];
    float typical = pc_quantile(sorted, count, 0.5F);
    if (count && typical < scale.poor)
        add_doubt(doubts, (struct doubt){POOR, ALL_CAMERAS, .worst = log->count / 2,
                                         .gravity = INFINITY, .fit = typical});
    for (int c = 0; c < log->cameras->count; c++)
        if (usuals[c] < typical - 2 * scale.fall)
            add_doubt(doubts, (struct doubt){CAMERA, c, .worst = log->count / 2,
                                             .gravity = (typical - usuals[c]) / scale.fall,
                                             usuals[c], typical});
}

static json_t *doubt_json(const struct pc_fit_log *log, const struct doubt *d)
{
    int first = log->frames[d->first], last = log->frames[d->last];
    const char *name = d->camera == ALL_CAMERAS ? NULL : log->cameras->items[d->camera].name;
    char *when =
        first == last ? pc_format("Frame %d", first) : pc_format("Frames %d to %d", first, last);
    json_t *words =
        d->kind == POOR
            ? json_sprintf("The fit is poor throughout, at %.2f. Run perfcap check on the take.",
                           d->fit)
        : d->kind == CAMERA
            ? json_sprintf("Camera %s fits worse than the others throughout: %.2f against %.2f. "
                           "Check its calibration and its %s.",
                           name, d->fit, d->usual, log->is_overlap ? "masks" : "focus")
        : d->kind == UNSURE
            ? json_sprintf(
                  "%s: the pictures do not bear the joints out. Their confidence falls to %.2f.",
                  when, d->fit)
            : json_sprintf("%s: the fit%s%s falls to %.2f, from a usual %.2f.", when,
                           name ? " in camera " : "", name ? name : "", d->fit, d->usual);
    free(when);
    bool is_spell = d->kind == SPELL || d->kind == UNSURE;
    return json_pack("{so si si so*}", "words", words, "frame", log->frames[d->worst], "camera",
                     d->camera, "span", is_spell ? json_pack("[ii]", first, last) : NULL);
}

static int by_gravity(const void *a, const void *b)
{
    const struct doubt *first = a, *second = b;
    return first->gravity != second->gravity ? (first->gravity < second->gravity ? 1 : -1)
                                             : first->camera - second->camera;
}

static json_t *thousandths(float value)
{
    return isnan(value) ? json_null() : json_integer(lrintf(1000 * value));
}

json_t *pc_fit_log_json(const struct pc_fit_log *log)
{
    struct doubts doubts = {0};
    json_t *frames = json_array(), *confidences = json_array(), *curves = json_array(),
           *list = json_array();
    find_spells(log, UNSURE, ALL_CAMERAS, &doubts);
    for (int c = ALL_CAMERAS; c < log->cameras->count; c++) {
        json_t *curve = json_array();
        for (int i = 0; i < log->count; i++)
            json_array_append_new(curve, thousandths(fit_at(log, i, c)));
        json_array_append_new(curves, curve);
        find_spells(log, SPELL, c, &doubts);
    }
    find_poor_cameras(log, &doubts);
    for (int i = 0; i < log->count; i++) {
        json_array_append_new(frames, json_integer(log->frames[i]));
        json_array_append_new(confidences, thousandths(log->confidences[i]));
    }
    if (doubts.count)
        qsort(doubts.items, (size_t)doubts.count, sizeof *doubts.items, by_gravity);
    for (int d = 0; d < pc_min(doubts.count, MOST_DOUBTS); d++)
        json_array_append_new(list, doubt_json(log, &doubts.items[d]));
    free(doubts.items);
    return json_pack("{so so so so si}", "frames", frames, "curves", curves, "confidences",
                     confidences, "doubts", list, "doubtCount", doubts.count);
}
