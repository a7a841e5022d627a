#include "apps/report/fit_log.h"

#include "base/memory.h"
#include "math/statistics.h"

enum { ALL_CAMERAS = -1, MOST_WARNINGS = 12, RECENT = 64, LONGEST_GAP = 2 };

/* A fall from the usual fit is an outlier if it is past both this and a multiple of the median
 * absolute deviation (MAD). One camera must fall twice as far as their mean. A fit under `poor` is
 * poor whatever is usual. */
static const struct thresholds {
    float fall, poor;
} OVERLAP = {0.05F, 0.7F}, CORRELATION = {0.12F, 0.3F};
static const float MAD_FACTOR = 5, LEAST_CONFIDENCE = 0.5F;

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

struct baseline {
    float usual, fall;
};

/* Over the frames from `first` on. The usual is NaN if there is no fit. */
static struct baseline baseline_of(const struct pc_fit_log *log, int camera, int first)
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
    struct baseline baseline = {
        usual, pc_clampf(MAD_FACTOR * pc_quantile(values, count, 0.5F), least, 2.5F * least)};
    free(values);
    return baseline;
}

float pc_latest_severity(const struct pc_fit_log *log)
{
    float worst = log->confidences[log->count - 1] < LEAST_CONFIDENCE ? 1 : 0;
    for (int c = ALL_CAMERAS; c < log->cameras->count; c++) {
        struct baseline baseline = baseline_of(log, c, pc_max(log->count - RECENT, 0));
        worst = fmaxf(worst, (baseline.usual - fit_at(log, log->count - 1, c)) / baseline.fall);
    }
    return worst;
}

struct warning {
    enum { DIP, LOW_CONFIDENCE, POOR_CAMERA, POOR_TAKE } kind;
    int camera, first, last, worst; /* the three are indices in the log */
    float severity, fit, usual;
};

struct warnings {
    int count;
    struct warning *items;
};

static void add_warning(struct warnings *warnings, struct warning warning)
{
    PC_RESERVE(warnings->items, warnings->count + 1)[warnings->count] = warning;
    warnings->count++;
}

/* Runs of frames at which a curve is an outlier, except within a run of all the cameras. */
static void find_dips(const struct pc_fit_log *log, int kind, int camera, struct warnings *warnings)
{
    struct baseline baseline = kind == LOW_CONFIDENCE ? (struct baseline){1, 1 - LEAST_CONFIDENCE}
                                                      : baseline_of(log, camera, 0);
    int known = warnings->count;
    for (int i = 0; i < log->count; i++) {
        float fit = kind == LOW_CONFIDENCE ? log->confidences[i] : fit_at(log, i, camera),
              severity = (baseline.usual - fit) / baseline.fall;
        bool is_new = severity > 1;
        for (int d = 0; is_new && camera != ALL_CAMERAS && d < known &&
                        warnings->items[d].camera == ALL_CAMERAS;
             d++)
            is_new = i < warnings->items[d].first - LONGEST_GAP ||
                     i > warnings->items[d].last + LONGEST_GAP;
        if (!is_new)
            continue;
        if (warnings->count == known ||
            i > warnings->items[warnings->count - 1].last + 1 + LONGEST_GAP)
            add_warning(warnings, (struct warning){kind, camera, i, .usual = baseline.usual});
        struct warning *dip = &warnings->items[warnings->count - 1];
        dip->last = i;
        if (severity > dip->severity)
            dip->severity = severity, dip->worst = i, dip->fit = fit;
    }
}

static void find_poor_cameras(const struct pc_fit_log *log, struct warnings *warnings)
{
    struct thresholds thresholds = log->is_overlap ? OVERLAP : CORRELATION;
    float usuals[PC_MAX_CAMERAS], sorted[PC_MAX_CAMERAS];
    int count = 0;
    for (int c = 0; c < log->cameras->count; c++)
        if (!isnan(usuals[c] = baseline_of(log, c, 0).usual))
            sorted[count++] = usuals[c];
    float typical = pc_quantile(sorted, count, 0.5F);
    if (count && typical < thresholds.poor)
        add_warning(warnings, (struct warning){POOR_TAKE, ALL_CAMERAS, .worst = log->count / 2,
                                               .severity = INFINITY, .fit = typical});
    for (int c = 0; c < log->cameras->count; c++)
        if (usuals[c] < typical - 2 * thresholds.fall)
            add_warning(warnings,
                        (struct warning){POOR_CAMERA, c, .worst = log->count / 2,
                                         .severity = (typical - usuals[c]) / thresholds.fall,
                                         usuals[c], typical});
}

static json_t *warning_json(const struct pc_fit_log *log, const struct warning *d)
{
    int first = log->frames[d->first], last = log->frames[d->last];
    const char *name = d->camera == ALL_CAMERAS ? NULL : log->cameras->items[d->camera].name;
    char *when =
        first == last ? pc_format("Frame %d", first) : pc_format("Frames %d to %d", first, last);
    json_t *words =
        d->kind == POOR_TAKE
            ? json_sprintf("The fit is poor throughout, at %.2f. Run perfcap check on the take.",
                           d->fit)
        : d->kind == POOR_CAMERA
            ? json_sprintf("Camera %s fits worse than the others throughout: %.2f against %.2f. "
                           "Check its calibration and its %s.",
                           name, d->fit, d->usual, log->is_overlap ? "masks" : "focus")
        : d->kind == LOW_CONFIDENCE
            ? json_sprintf(
                  "%s: the pictures do not bear the joints out. Their confidence falls to %.2f.",
                  when, d->fit)
            : json_sprintf("%s: the fit%s%s falls to %.2f, from a usual %.2f.", when,
                           name ? " in camera " : "", name ? name : "", d->fit, d->usual);
    free(when);
    bool is_dip = d->kind == DIP || d->kind == LOW_CONFIDENCE;
    return json_pack("{so si si so*}", "words", words, "frame", log->frames[d->worst], "camera",
                     d->camera, "span", is_dip ? json_pack("[ii]", first, last) : NULL);
}

static int by_severity(const void *a, const void *b)
{
    const struct warning *first = a, *second = b;
    return first->severity != second->severity ? (first->severity < second->severity ? 1 : -1)
                                               : first->camera - second->camera;
}

static json_t *thousandths(float value)
{
    return isnan(value) ? json_null() : json_integer(lrintf(1000 * value));
}

json_t *pc_fit_log_json(const struct pc_fit_log *log)
{
    struct warnings warnings = {0};
    json_t *frames = json_array(), *confidences = json_array(), *curves = json_array(),
           *list = json_array();
    find_dips(log, LOW_CONFIDENCE, ALL_CAMERAS, &warnings);
    for (int c = ALL_CAMERAS; c < log->cameras->count; c++) {
        json_t *curve = json_array();
        for (int i = 0; i < log->count; i++)
            json_array_append_new(curve, thousandths(fit_at(log, i, c)));
        json_array_append_new(curves, curve);
        find_dips(log, DIP, c, &warnings);
    }
    find_poor_cameras(log, &warnings);
    for (int i = 0; i < log->count; i++) {
        json_array_append_new(frames, json_integer(log->frames[i]));
        json_array_append_new(confidences, thousandths(log->confidences[i]));
    }
    if (warnings.count)
        qsort(warnings.items, (size_t)warnings.count, sizeof *warnings.items, by_severity);
    for (int d = 0; d < pc_min(warnings.count, MOST_WARNINGS); d++)
        json_array_append_new(list, warning_json(log, &warnings.items[d]));
    free(warnings.items);
    return json_pack("{so so so so si}", "frames", frames, "curves", curves, "confidences",
                     confidences, "warnings", list, "warningCount", warnings.count);
}
