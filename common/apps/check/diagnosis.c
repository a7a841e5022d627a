#include "apps/check/diagnosis.h"

#include "base/memory.h"

/* Noise alone makes the search find zooms up to this, and rolls up to so many radians. */
static const float LEAST_ZOOM = 0.04F, LEAST_ROLL = 0.06F;

struct trial {
    int count;
    struct pc_hypothesis hypotheses[PC_GROUP_SIZE];
    float cost;
};

struct trials {
    int count;
    struct trial *items;
};

static struct trial *add_trial(struct trials *trials, const struct trial *start)
{
    PC_RESERVE(trials->items, trials->count + 1);
    trials->items[trials->count] = *start;
    return &trials->items[trials->count++];
}

/* The best of the trials, or `otherwise` if none beats it. Empties the list. */
static struct trial best_of(const struct pc_consistency_metric *metric, struct trials *trials,
                            struct trial otherwise)
{
#pragma omp parallel for schedule(dynamic)
    for (int t = 0; t < trials->count; t++)
        trials->items[t].cost = metric->cost(metric, trials->items[t].hypotheses,
                                             trials->items[t].count, otherwise.cost);
    for (int t = 0; t < trials->count; t++)
        otherwise = trials->items[t].cost < otherwise.cost ? trials->items[t] : otherwise;
    free(trials->items);
    *trials = (struct trials){0};
    return otherwise;
}

static bool is_possible(const struct pc_cameras *cameras, const struct trial *trial)
{
    for (const struct pc_hypothesis *h = trial->hypotheses; h < trial->hypotheses + trial->count;
         h++) {
        const struct pc_camera *c = &cameras->items[h->camera], *s = &cameras->items[h->source];
        bool swaps = h->turn & PC_TRANSPOSE;
        if (!pc_is_even_scaling(s->width, s->height, swaps ? c->height : c->width,
                                swaps ? c->width : c->height))
            return false;
    }
    return true;
}

static void keep_if_possible(const struct pc_cameras *cameras, struct trials *trials)
{
    trials->count -= !is_possible(cameras, &trials->items[trials->count - 1]);
}

/* Each swap of two, each turn of one or of all, and names that are all one place out. */
static void add_swaps_and_turns(const struct pc_cameras *cameras, const struct trial *start,
                                struct trials *trials)
{
    static const enum pc_turn turns[] = {PC_HALF_TURN, PC_FLIP_X, PC_FLIP_Y, PC_TURN_LEFT,
                                         PC_TURN_RIGHT};
    int count = start->count;
    for (int a = 0; a < count; a++)
        for (int b = 0; b < a; b++) {
            struct pc_hypothesis *hypotheses = add_trial(trials, start)->hypotheses;
            hypotheses[a].source = start->hypotheses[b].source;
            hypotheses[b].source = start->hypotheses[a].source;
            keep_if_possible(cameras, trials);
        }
    for (int t = 0; t < PC_COUNT(turns); t++)
        for (int a = 0; a <= count; a++) {
            struct pc_hypothesis *hypotheses = add_trial(trials, start)->hypotheses;
            for (int h = 0; h < count; h++)
                hypotheses[h].turn = h == a || a == count ? turns[t] : hypotheses[h].turn;
            keep_if_possible(cameras, trials);
        }
    for (int sign = -1; sign <= 1; sign += 2) {
        struct pc_hypothesis *hypotheses = add_trial(trials, start)->hypotheses;
        for (int h = 0; h < count; h++)
            hypotheses[h].source = (hypotheses[h].source + sign + cameras->count) % cameras->count;
        keep_if_possible(cameras, trials);
    }
}

static struct pc_diagnosis diagnosis_of(const struct trial *best)
{
    struct pc_diagnosis diagnosis = {.other_count = -1};
    for (const struct pc_hypothesis *h = best->hypotheses; h < best->hypotheses + best->count; h++)
        if ((h->source != h->camera || h->turn) && diagnosis.other_count++ < 0) {
            diagnosis.kind = h->source != h->camera ? PC_FAULT_SWAPPED : PC_FAULT_TURNED;
            diagnosis.hypothesis = *h;
        }
    return diagnosis;
}

/* Greedy search: applies the best swap or turn for as long as the cost falls. */
static struct pc_diagnosis find_swap_or_turn(const struct pc_consistency_metric *metric,
                                             const struct trial *given)
{
    const float least_progress = 0.93F;
    struct trial best = *given;
    for (int round = 0; round < given->count / 2 + 1; round++) {
        struct trials trials = {0};
        add_swaps_and_turns(metric->cameras, &best, &trials);
        struct trial next = best_of(metric, &trials, best);
        if (!(next.cost < least_progress * best.cost))
            break;
        best = next;
        if (metric->is_significant(given->cost, best.cost, given->count))
            return diagnosis_of(&best);
    }
    return (struct pc_diagnosis){0};
}

/* Leave-one-out: the index of the camera without which the rest agree best, and their cost. */
static int find_suspect(const struct pc_consistency_metric *metric, const struct trial *given,
                        float *cost)
{
    struct trials trials = {0};
    for (int h = 0; h < given->count; h++) {
        struct trial *rest = add_trial(&trials, given);
        rest->hypotheses[h] = rest->hypotheses[--rest->count];
    }
    struct trial rest = best_of(metric, &trials, (struct trial){.cost = 1.01F});
    int index = 0;
    while (index < rest.count && rest.hypotheses[index].camera == given->hypotheses[index].camera)
        index++;
    *cost = rest.cost;
    return index;
}

static float subject_in_pixels(const struct pc_consistency_metric *metric, int c)
{
    const struct pc_camera *camera = &metric->cameras->items[c];
    return metric->size * pc_camera_focal(camera) / pc_distance(camera->centre, metric->middle);
}

/* A pattern search with halving steps, over the first so many of x, y, zoom and roll. */
static struct trial descend(const struct pc_consistency_metric *metric, struct trial best,
                            int index, int axis_count)
{
    enum { MOST_MOVES = 24 };
    float size = subject_in_pixels(metric, best.hypotheses[index].camera), step = metric->step;
    struct trials trials = {0};
    for (int move = 0; step > metric->least_shift / 4 && move < MOST_MOVES; move++) {
        for (int i = 0; i < 2 * axis_count; i++) {
            struct pc_hypothesis *h = &add_trial(&trials, &best)->hypotheses[index];
            float *const axes[] = {&h->shift.x, &h->shift.y, &h->zoom, &h->roll};
            *axes[i / 2] += (i % 2 ? step : -step) * (i < 4 ? size : 1);
        }
        struct trial next = best_of(metric, &trials, best);
        if (next.cost == best.cost)
            step /= 2;
        best = next;
    }
    return best;
}

/* A grid search over shifts or else zooms, and a descent from the best. */
static struct trial search_shift(const struct pc_consistency_metric *metric, struct trial best,
                                 int index, bool zooms)
{
    enum { ZOOM_REACH = 12 };
    float size = subject_in_pixels(metric, best.hypotheses[index].camera), step = metric->step;
    struct trials trials = {0};
    for (int i = -metric->reach; !zooms && i <= metric->reach; i++)
        for (int j = -metric->reach; j <= metric->reach; j++)
            add_trial(&trials, &best)->hypotheses[index].shift =
                (pc_vec2){(float)i * step * size, (float)j * step * size};
    for (int power = -ZOOM_REACH; zooms && power <= ZOOM_REACH; power++) {
        struct pc_hypothesis *h = &add_trial(&trials, &best)->hypotheses[index];
        h->shift = (pc_vec2){0};
        h->zoom = powf(1 + LEAST_ZOOM, (float)power);
    }
    return descend(metric, best_of(metric, &trials, best), index, zooms ? 3 : 2);
}

/* A camera that was knocked on its mount is rolled and shifted, and perhaps zoomed as well. */
static struct trial search_roll(const struct pc_consistency_metric *metric, struct trial best,
                                int index)
{
    enum { ROLL_REACH = 4, ZOOM_REACH = 2 };
    const float grid = 0.08F;
    struct trials trials = {0};
    for (int i = -ROLL_REACH; i <= ROLL_REACH; i++)
        for (int j = -ZOOM_REACH; j <= ZOOM_REACH; j++) {
            struct pc_hypothesis *h = &add_trial(&trials, &best)->hypotheses[index];
            *h = pc_null_hypothesis(h->camera);
            h->roll = grid * (float)i, h->zoom += grid * (float)j;
        }
    return descend(metric, best_of(metric, &trials, best), index, 4);
}

/* With more than one group, the camera that it was swapped with may be in another. */
static struct trial search_sources(const struct pc_consistency_metric *metric,
                                   const struct trial *given, int index)
{
    struct trials trials = {0};
    for (int source = 0; source < metric->cameras->count && metric->cameras->count > PC_GROUP_SIZE;
         source++) {
        add_trial(&trials, given)->hypotheses[index].source = source;
        keep_if_possible(metric->cameras, &trials);
    }
    return best_of(metric, &trials, *given);
}

static struct pc_diagnosis find_outlier(const struct pc_consistency_metric *metric,
                                        const struct trial *given, bool is_thorough)
{
    float without;
    int count = given->count, index = find_suspect(metric, given, &without);
    if (!metric->is_significant(given->cost, without, count))
        return (struct pc_diagnosis){0};
    struct trial swapped = search_sources(metric, given, index), shifted = *given, zoomed = *given;
    if (is_thorough) {
        shifted = search_shift(metric, *given, index, false);
        zoomed = given->cost - without > metric->pass_cost
                     ? search_shift(metric, shifted, index, true)
                     : shifted;
    }
    if (metric->is_significant(given->cost, swapped.cost, count) && swapped.cost <= zoomed.cost)
        return diagnosis_of(&swapped);
    if (fabsf(zoomed.hypotheses[index].zoom - 1) > LEAST_ZOOM &&
        metric->is_significant(given->cost, zoomed.cost, count) &&
        zoomed.cost - without < (shifted.cost - without) / 2)
        return (struct pc_diagnosis){.kind = PC_FAULT_ZOOMED,
                                     .hypothesis = zoomed.hypotheses[index]};
    struct pc_hypothesis *hypothesis = &shifted.hypotheses[index];
    if (metric->is_significant(given->cost, shifted.cost, count)) {
        float least = metric->least_shift * subject_in_pixels(metric, hypothesis->camera);
        return (struct pc_diagnosis){
            .kind = hypotf(hypothesis->shift.x, hypothesis->shift.y) >= least ? PC_FAULT_SHIFTED
                                                                              : PC_FAULT_NONE,
            .hypothesis = *hypothesis};
    }
    struct trial rolled = is_thorough ? search_roll(metric, shifted, index) : *given;
    struct pc_hypothesis similarity = rolled.hypotheses[index];
    bool is_rolled = fabsf(similarity.roll) > LEAST_ROLL;
    if ((metric->is_significant(given->cost, rolled.cost, count) ||
         rolled.cost < metric->similarity_share * given->cost) &&
        (is_rolled || fabsf(similarity.zoom - 1) > 2 * LEAST_ZOOM))
        return (struct pc_diagnosis){.kind = is_rolled ? PC_FAULT_ROLLED : PC_FAULT_ZOOMED,
                                     .hypothesis = similarity};
    return (struct pc_diagnosis){
        .kind = (given->cost - without) * (float)count > metric->outlier_cost && count > 3
                    ? PC_FAULT_OUTLIER
                    : PC_FAULT_NONE,
        .hypothesis = *hypothesis};
}

static struct pc_diagnosis diagnose_group(const struct pc_consistency_metric *metric,
                                          struct trial *given, bool is_thorough)
{
    given->cost = metric->cost(metric, given->hypotheses, given->count, 1);
    if (given->cost < metric->pass_cost)
        return (struct pc_diagnosis){0};
    struct pc_diagnosis diagnosis = find_swap_or_turn(metric, given);
    if (!diagnosis.kind && given->count > 2)
        diagnosis = find_outlier(metric, given, is_thorough);
    if (!diagnosis.kind && given->cost > metric->fail_cost)
        diagnosis = (struct pc_diagnosis){.kind = PC_FAULT_INCONSISTENT,
                                          .hypothesis = given->hypotheses[0]};
    return diagnosis;
}

struct pc_diagnosis pc_diagnose_cameras(const struct pc_consistency_metric *metric,
                                        bool is_thorough)
{
    int count = metric->cameras->count, groups = (count + PC_GROUP_SIZE - 1) / PC_GROUP_SIZE;
    struct pc_diagnosis clearest = {0};
    float worst = 0;
    for (int group = 0; group < groups && metric->size > 0 && clearest.kind != PC_FAULT_SWAPPED;
         group++) {
        struct trial given = {0};
        for (int c = group; c < count; c += groups)
            given.hypotheses[given.count++] = pc_null_hypothesis(c);
        struct pc_diagnosis diagnosis = diagnose_group(metric, &given, is_thorough);
        if (diagnosis.kind && (!clearest.kind || diagnosis.kind < clearest.kind))
            clearest = diagnosis;
        worst = pc_maxf(worst, given.cost);
    }
    clearest.cost = worst;
    return clearest;
}

bool pc_report_diagnosis(const struct pc_diagnosis *diagnosis, const struct pc_cameras *cameras,
                         struct pc_error *err)
{
    static const char *const turns[] = {[PC_FLIP_X] = "mirrored",
                                        [PC_FLIP_Y] = "flipped from top to bottom",
                                        [PC_HALF_TURN] = "rotated by a half turn",
                                        [PC_TURN_LEFT] = "rotated by a quarter turn to the left",
                                        [PC_TURN_RIGHT] = "rotated by a quarter turn to the right"};
    struct pc_hypothesis hypothesis = diagnosis->hypothesis;
    const char *name = cameras->items[hypothesis.camera].name;
    switch (diagnosis->kind) {
    case PC_FAULT_SWAPPED:
        return pc_fail(err,
                       "camera %s fits the footage of %s, not its own: videos and cameras are "
                       "likely swapped; rename the files%s",
                       name, cameras->items[hypothesis.source].name,
                       diagnosis->other_count > 1 ? ", which are out of order" : "");
    case PC_FAULT_TURNED:
        return pc_fail(
            err, "the pictures of camera %s%s were likely %s since calibration; turn them back",
            name, diagnosis->other_count ? " and others" : "", turns[hypothesis.turn]);
    case PC_FAULT_ZOOMED:
        return pc_fail(err,
                       "camera %s shows the subject %.2f times as large as calibrated: its picture "
                       "was likely cropped, zoomed or stabilised; calibrate it again",
                       name, hypothesis.zoom);
    case PC_FAULT_SHIFTED:
        return pc_fail(
            err,
            "camera %s shows the subject %.0f pixels from where the others put it: it was likely "
            "bumped, or its picture cropped; calibrate it again, or leave it out with CAMERAS=",
            name, hypotf(hypothesis.shift.x, hypothesis.shift.y));
    case PC_FAULT_ROLLED:
        return pc_fail(
            err,
            "camera %s shows the subject rolled by about %.0f degrees: it was likely "
            "knocked since calibration; calibrate it again, or leave it out with CAMERAS=",
            name, fabsf(hypothesis.roll) / pc_radians(1));
    case PC_FAULT_OUTLIER:
        return pc_fail(err,
                       "camera %s disagrees with all the others: it was likely bumped or moved, or "
                       "its masks are wrong; calibrate it again, or leave it out with CAMERAS=",
                       name);
    case PC_FAULT_INCONSISTENT:
        return pc_fail(err,
                       "camera %s and the others do not see one subject: the calibration is likely "
                       "another take's, or several cameras were moved, swapped or are out of step",
                       name);
    default:
        return true;
    }
}
