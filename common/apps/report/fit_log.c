#include "apps/report/fit_log.h"

#include "base/memory.h"
#include "math/statistics.h"

enum { WEAKEST_COUNT = 5, LONGEST_GAP = 2 };

/* A fall from the usual fit is an outlier if it is past both this and a multiple of the median
 * absolute deviation (MAD). One camera must fall twice as far as their mean, and with only a
 * skeleton four times, since an actor who turns shows it other colours. A fit under `poor` is poor
 * whatever is usual. */
static const struct thresholds {
    float fall, poor;
} OVERLAP = {0.05F, 0.7F}, CORRELATION = {0.12F, 0.3F};
static const float MAD_FACTOR = 5;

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
    for (int c = 0; camera == PC_ALL_CAMERAS && c < log->cameras->count; c++)
        if (!isnan(fits[c]))
            sum += fits[c], count++;
    return camera == PC_ALL_CAMERAS ? sum / count : fits[camera];
}

struct baseline {
    float usual, fall;
};

/* The usual is NaN if there is no fit. */
static struct baseline baseline_of(const struct pc_fit_log *log, int camera)
{
    float *values = PC_NEW(float, log->count);
    int count = 0;
    for (int i = 0; i < log->count; i++)
        if (!isnan(fit_at(log, i, camera)))
            values[count++] = fit_at(log, i, camera);
    float usual = count ? pc_quantile(values, count, 0.6F) : NAN;
    for (int i = 0; i < count; i++)
        values[i] = fabsf(values[i] - usual);
    float least = (log->is_overlap ? OVERLAP : CORRELATION).fall * (camera == PC_ALL_CAMERAS ? 1.0F
                                                                    : log->is_of_body        ? 4.0F
                                                                                      : 2.0F);
    struct baseline baseline = {
        usual, pc_clampf(MAD_FACTOR * pc_quantile(values, count, 0.5F), least, 2.5F * least)};
    free(values);
    return baseline;
}

/* Frames are indices in the log. */
struct dip {
    int first, last, worst;
    float severity;
};

static void add_dip(const struct pc_fit_log *log, int camera, struct dip dip, float usual,
                    struct pc_verdict *verdict)
{
    struct pc_span span = {log->frames[dip.first], log->frames[dip.last]};
    const char *name = camera == PC_ALL_CAMERAS ? NULL : log->cameras->items[camera].name;
    char *when = pc_frames_in_words(span);
    char *words = pc_format("%s: the fit%s%s falls to %.2f, from a usual %.2f.", when,
                            name ? " in camera " : "", name ? name : "",
                            fit_at(log, dip.worst, camera), usual);
    pc_verdict_add(verdict,
                   (struct pc_doubt){dip.severity, log->frames[dip.worst], camera, span, words});
    free(when);
}

static bool is_near_doubt_of_all(const struct pc_fit_log *log, int i,
                                 const struct pc_verdict *verdict)
{
    int before = log->frames[pc_max(i - LONGEST_GAP, 0)];
    int after = log->frames[pc_min(i + LONGEST_GAP, log->count - 1)];
    for (const struct pc_doubt *d = verdict->items; d < verdict->items + verdict->count; d++)
        if (d->camera == PC_ALL_CAMERAS && d->span.first <= pc_min(d->span.last, after) &&
            d->span.last >= before)
            return true;
    return false;
}

/* Runs of frames at which a curve is an outlier. One camera is not blamed for what all share. */
static void find_dips(const struct pc_fit_log *log, int camera, struct pc_verdict *verdict)
{
    struct baseline baseline = baseline_of(log, camera);
    struct dip dip = {0};
    for (int i = 0; i < log->count; i++) {
        float severity = (baseline.usual - fit_at(log, i, camera)) / baseline.fall;
        if (severity > 1 && (camera == PC_ALL_CAMERAS || !is_near_doubt_of_all(log, i, verdict))) {
            dip.first = dip.severity ? dip.first : i;
            dip.last = i;
            if (severity > dip.severity)
                dip.severity = severity, dip.worst = i;
        }
        if (dip.severity && (i > dip.last + LONGEST_GAP || i == log->count - 1)) {
            add_dip(log, camera, dip, baseline.usual, verdict);
            dip.severity = 0;
        }
    }
}

static void find_poor_cameras(const struct pc_fit_log *log, struct pc_verdict *verdict)
{
    struct thresholds thresholds = log->is_overlap ? OVERLAP : CORRELATION;
    float usuals[PC_MAX_CAMERAS], sorted[PC_MAX_CAMERAS];
    int count = 0;
    for (int c = 0; c < log->cameras->count; c++)
        if (!isnan(usuals[c] = baseline_of(log, c).usual))
            sorted[count++] = usuals[c];
    if (!count)
        return;
    float typical = pc_quantile(sorted, count, 0.5F);
    int frame = log->frames[log->count / 2];
    if (typical < thresholds.poor) {
        char *words = pc_format(
            "The fit is poor throughout, at %.2f. Run perfcap check on the take.", typical);
        pc_verdict_add(verdict,
                       (struct pc_doubt){INFINITY, frame, PC_ALL_CAMERAS, PC_NO_FRAMES, words});
    }
    for (int c = 0; c < log->cameras->count && !verdict->doubts_body; c++)
        if (usuals[c] < typical - 2 * thresholds.fall) {
            char *words = pc_format(
                "Camera %s fits worse than the others throughout: %.2f against %.2f. "
                "Look at its overlay: its calibration, its %s or the result may be at fault.",
                log->cameras->items[c].name, usuals[c], typical,
                log->is_overlap ? "masks" : "focus");
            float severity = (typical - usuals[c]) / thresholds.fall;
            pc_verdict_add(verdict, (struct pc_doubt){severity, frame, c, PC_NO_FRAMES, words});
        }
}

void pc_judge_fit(const struct pc_fit_log *log, struct pc_verdict *verdict)
{
    for (int c = PC_ALL_CAMERAS; c < log->cameras->count; c++)
        find_dips(log, c, verdict);
    find_poor_cameras(log, verdict);
}

struct low_point {
    int camera, frame;
    float fit;
};

static int by_fit(const void *a, const void *b)
{
    const struct low_point *first = a, *second = b;
    return first->fit != second->fit ? (first->fit < second->fit ? -1 : 1)
                                     : first->camera - second->camera;
}

static json_t *weakest_json(const struct pc_fit_log *log)
{
    struct low_point lows[PC_MAX_CAMERAS];
    int count = 0;
    for (int c = 0; c < log->cameras->count; c++) {
        lows[count] = (struct low_point){c, .fit = INFINITY};
        for (int i = 0; i < log->count; i++)
            if (fit_at(log, i, c) < lows[count].fit)
                lows[count] = (struct low_point){c, log->frames[i], fit_at(log, i, c)};
        count += isfinite(lows[count].fit) != 0;
    }
    qsort(lows, (size_t)count, sizeof *lows, by_fit);
    json_t *rows = json_array();
    for (const struct low_point *low = lows; low < lows + pc_min(count, WEAKEST_COUNT); low++)
        json_array_append_new(rows, json_pack("{si si sf sf}", "camera", low->camera, "frame",
                                              low->frame, "least", low->fit, "usual",
                                              baseline_of(log, low->camera).usual));
    return rows;
}

static json_t *thousandths(float value)
{
    return isnan(value) ? json_null() : json_integer(lrintf(1000 * value));
}

json_t *pc_fit_log_json(const struct pc_fit_log *log)
{
    json_t *frames = json_array(), *confidences = json_array(), *curves = json_array();
    for (int c = PC_ALL_CAMERAS; c < log->cameras->count; c++) {
        json_t *curve = json_array();
        for (int i = 0; i < log->count; i++)
            json_array_append_new(curve, thousandths(fit_at(log, i, c)));
        json_array_append_new(curves, curve);
    }
    for (int i = 0; i < log->count; i++) {
        json_array_append_new(frames, json_integer(log->frames[i]));
        json_array_append_new(confidences, thousandths(log->confidences[i]));
    }
    return json_pack("{so so so so}", "frames", frames, "curves", curves, "confidences",
                     confidences, "weakest", weakest_json(log));
}
