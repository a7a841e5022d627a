#include "apps/check/blame.h"

#include "base/memory.h"

/* A zoom under this is what a search makes of noise. */
static const float LEAST_ZOOM = 0.04F;

struct trial {
    int count;
    struct pc_pairing pairings[PC_GROUP];
    float misfit;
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
static struct trial best_of(const struct pc_exhibits *exhibits, struct trials *trials,
                            struct trial otherwise)
{
#pragma omp parallel for schedule(dynamic)
    for (int t = 0; t < trials->count; t++)
        trials->items[t].misfit = exhibits->misfit(exhibits, trials->items[t].pairings,
                                                   trials->items[t].count, otherwise.misfit);
    for (int t = 0; t < trials->count; t++)
        otherwise = trials->items[t].misfit < otherwise.misfit ? trials->items[t] : otherwise;
    free(trials->items);
    *trials = (struct trials){0};
    return otherwise;
}

static bool is_possible(const struct pc_rig *rig, const struct trial *trial)
{
    for (const struct pc_pairing *p = trial->pairings; p < trial->pairings + trial->count; p++) {
        const struct pc_camera *c = &rig->cameras[p->camera], *s = &rig->cameras[p->source];
        bool swaps = p->turn & PC_TRANSPOSE;
        if (!pc_is_even_scaling(s->width, s->height, swaps ? c->height : c->width,
                                swaps ? c->width : c->height))
            return false;
    }
    return true;
}

static void keep_if_possible(const struct pc_rig *rig, struct trials *trials)
{
    trials->count -= !is_possible(rig, &trials->items[trials->count - 1]);
}

/* Each swap of two, each turn of one or of all, and names that are all one place out. */
static void add_mix_ups(const struct pc_rig *rig, const struct trial *start, struct trials *trials)
{
    static const enum pc_turn turns[] = {PC_HALF_TURN, PC_FLIP_X, PC_FLIP_Y, PC_TURN_LEFT,
                                         PC_TURN_RIGHT};
    int count = start->count;
    for (int a = 0; a < count; a++)
        for (int b = 0; b < a; b++) {
            struct pc_pairing *pairings = add_trial(trials, start)->pairings;
            pairings[a].source = start->pairings[b].source;
            pairings[b].source = start->pairings[a].source;
            keep_if_possible(rig, trials);
        }
    for (int t = 0; t < PC_COUNT(turns); t++)
        for (int a = 0; a <= count; a++) {
            struct pc_pairing *pairings = add_trial(trials, start)->pairings;
            for (int p = 0; p < count; p++)
                pairings[p].turn = p == a || a == count ? turns[t] : pairings[p].turn;
            keep_if_possible(rig, trials);
        }
    for (int way = -1; way <= 1; way += 2) {
        struct pc_pairing *pairings = add_trial(trials, start)->pairings;
        for (int p = 0; p < count; p++)
            pairings[p].source = (pairings[p].source + way + rig->count) % rig->count;
        keep_if_possible(rig, trials);
    }
}

static struct pc_blame blame_for(const struct trial *mended)
{
    struct pc_blame blame = {.other_count = -1};
    for (const struct pc_pairing *p = mended->pairings; p < mended->pairings + mended->count; p++)
        if ((p->source != p->camera || p->turn) && blame.other_count++ < 0) {
            blame.kind = p->source != p->camera ? PC_SWAPPED : PC_TURNED;
            blame.pairing = *p;
        }
    return blame;
}

/* Mends one mix-up after another while that helps. */
static struct pc_blame find_mix_up(const struct pc_exhibits *exhibits, const struct trial *given)
{
    const float worthwhile = 0.93F;
    struct trial best = *given;
    for (int round = 0; round < given->count / 2 + 1; round++) {
        struct trials trials = {0};
        add_mix_ups(exhibits->rig, &best, &trials);
        struct trial next = best_of(exhibits, &trials, best);
        if (!(next.misfit < worthwhile * best.misfit))
            break;
        best = next;
        if (exhibits->is_decisive(given->misfit, best.misfit, given->count))
            return blame_for(&best);
    }
    return (struct pc_blame){0};
}

/* The place of the camera without which the rest agree best, and their misfit. */
static int find_suspect(const struct pc_exhibits *exhibits, const struct trial *given,
                        float *misfit)
{
    struct trials trials = {0};
    for (int p = 0; p < given->count; p++) {
        struct trial *rest = add_trial(&trials, given);
        rest->pairings[p] = rest->pairings[--rest->count];
    }
    struct trial rest = best_of(exhibits, &trials, (struct trial){.misfit = 1.01F});
    int place = 0;
    while (place < rest.count && rest.pairings[place].camera == given->pairings[place].camera)
        place++;
    *misfit = rest.misfit;
    return place;
}

static float subject_in_pixels(const struct pc_exhibits *exhibits, int c)
{
    const struct pc_camera *camera = &exhibits->rig->cameras[c];
    return exhibits->size * pc_camera_focal(camera) / pc_distance(camera->centre, exhibits->middle);
}

/* A grid of shifts or else of zooms, and then ever smaller steps. */
static struct trial slide(const struct pc_exhibits *exhibits, struct trial best, int place,
                          bool zooms)
{
    enum { ZOOM_REACH = 12, MOST_MOVES = 24 };
    float size = subject_in_pixels(exhibits, best.pairings[place].camera), step = exhibits->step;
    struct trials trials = {0};
    for (int i = -exhibits->reach; !zooms && i <= exhibits->reach; i++)
        for (int j = -exhibits->reach; j <= exhibits->reach; j++)
            add_trial(&trials, &best)->pairings[place].shift =
                (pc_vec2){(float)i * step * size, (float)j * step * size};
    for (int power = -ZOOM_REACH; zooms && power <= ZOOM_REACH; power++) {
        struct pc_pairing *p = &add_trial(&trials, &best)->pairings[place];
        p->shift = (pc_vec2){0};
        p->zoom = powf(1 + LEAST_ZOOM, (float)power);
    }
    best = best_of(exhibits, &trials, best);
    for (int move = 0; step > exhibits->least_shift / 4 && move < MOST_MOVES; move++) {
        for (int way = 0; way < (zooms ? 6 : 4); way++) {
            struct pc_pairing *p = &add_trial(&trials, &best)->pairings[place];
            float signed_step = way % 2 ? step : -step;
            *(way < 2   ? &p->shift.x
              : way < 4 ? &p->shift.y
                        : &p->zoom) += way < 4 ? signed_step * size : signed_step;
        }
        struct trial next = best_of(exhibits, &trials, best);
        if (next.misfit == best.misfit)
            step /= 2;
        best = next;
    }
    return best;
}

/* In a large rig, the camera that it was swapped with may be of another group. */
static struct trial borrow(const struct pc_exhibits *exhibits, const struct trial *given, int place)
{
    struct trials trials = {0};
    for (int source = 0; source < exhibits->rig->count && exhibits->rig->count > PC_GROUP;
         source++) {
        add_trial(&trials, given)->pairings[place].source = source;
        keep_if_possible(exhibits->rig, &trials);
    }
    return best_of(exhibits, &trials, *given);
}

static struct pc_blame find_stray(const struct pc_exhibits *exhibits, const struct trial *given,
                                  bool in_depth)
{
    float without;
    int count = given->count, place = find_suspect(exhibits, given, &without);
    if (!exhibits->is_decisive(given->misfit, without, count))
        return (struct pc_blame){0};
    struct trial borrowed = borrow(exhibits, given, place), shifted = *given, zoomed = *given;
    if (in_depth) {
        shifted = slide(exhibits, *given, place, false);
        zoomed = given->misfit - without > exhibits->harmless
                     ? slide(exhibits, shifted, place, true)
                     : shifted;
    }
    if (exhibits->is_decisive(given->misfit, borrowed.misfit, count) &&
        borrowed.misfit <= zoomed.misfit)
        return blame_for(&borrowed);
    if (fabsf(zoomed.pairings[place].zoom - 1) > LEAST_ZOOM &&
        exhibits->is_decisive(given->misfit, zoomed.misfit, count) &&
        zoomed.misfit - without < (shifted.misfit - without) / 2)
        return (struct pc_blame){.kind = PC_ZOOMED, .pairing = zoomed.pairings[place]};
    struct pc_pairing *pairing = &shifted.pairings[place];
    if (exhibits->is_decisive(given->misfit, shifted.misfit, count)) {
        float least = exhibits->least_shift * subject_in_pixels(exhibits, pairing->camera);
        return (struct pc_blame){
            .kind = hypotf(pairing->shift.x, pairing->shift.y) >= least ? PC_SHIFTED : PC_BLAMELESS,
            .pairing = *pairing};
    }
    return (struct pc_blame){.kind = (given->misfit - without) * (float)count > exhibits->stray &&
                                             count > 3
                                         ? PC_STRAY
                                         : PC_BLAMELESS,
                             .pairing = *pairing};
}

static struct pc_blame judge_group(const struct pc_exhibits *exhibits, struct trial *given,
                                   bool in_depth)
{
    given->misfit = exhibits->misfit(exhibits, given->pairings, given->count, 1);
    if (given->misfit < exhibits->harmless)
        return (struct pc_blame){0};
    struct pc_blame blame = find_mix_up(exhibits, given);
    if (!blame.kind && given->count > 2)
        blame = find_stray(exhibits, given, in_depth);
    if (!blame.kind && given->misfit > exhibits->hopeless)
        blame = (struct pc_blame){.kind = PC_AT_ODDS, .pairing = given->pairings[0]};
    return blame;
}

struct pc_blame pc_find_blame(const struct pc_exhibits *exhibits, bool in_depth)
{
    int count = exhibits->rig->count, groups = (count + PC_GROUP - 1) / PC_GROUP;
    struct pc_blame clearest = {0};
    float worst = 0;
    for (int group = 0; group < groups && exhibits->size > 0 && clearest.kind != PC_SWAPPED;
         group++) {
        struct trial given = {0};
        for (int c = group; c < count; c += groups)
            given.pairings[given.count++] = pc_as_given(c);
        struct pc_blame blame = judge_group(exhibits, &given, in_depth);
        if (blame.kind && (!clearest.kind || blame.kind < clearest.kind))
            clearest = blame;
        worst = pc_maxf(worst, given.misfit);
    }
    clearest.misfit = worst;
    return clearest;
}

bool pc_report_blame(const struct pc_blame *blame, const struct pc_rig *rig, struct pc_error *err)
{
    static const char *const turns[] = {[PC_FLIP_X] = "mirrored",
                                        [PC_FLIP_Y] = "flipped from top to bottom",
                                        [PC_HALF_TURN] = "rotated by a half turn",
                                        [PC_TURN_LEFT] = "rotated by a quarter turn to the left",
                                        [PC_TURN_RIGHT] = "rotated by a quarter turn to the right"};
    struct pc_pairing pairing = blame->pairing;
    const char *name = rig->cameras[pairing.camera].name;
    switch (blame->kind) {
    case PC_SWAPPED:
        return pc_fail(err,
                       "camera %s fits the footage of %s, not its own: videos and cameras are "
                       "likely swapped; rename the files%s",
                       name, rig->cameras[pairing.source].name,
                       blame->other_count > 1 ? ", which are out of order" : "");
    case PC_TURNED:
        return pc_fail(
            err, "the pictures of camera %s%s were likely %s since calibration; turn them back",
            name, blame->other_count ? " and others" : "", turns[pairing.turn]);
    case PC_ZOOMED:
        return pc_fail(err,
                       "camera %s shows the subject %.2f times as large as calibrated: its picture "
                       "was likely cropped, zoomed or stabilised; calibrate it again",
                       name, pairing.zoom);
    case PC_SHIFTED:
        return pc_fail(
            err,
            "camera %s shows the subject %.0f pixels from where the others put it: it was likely "
            "bumped, or its picture cropped; calibrate it again, or leave it out with CAMERAS=",
            name, hypotf(pairing.shift.x, pairing.shift.y));
    case PC_STRAY:
        return pc_fail(err,
                       "camera %s disagrees with all the others: it was likely bumped or moved, or "
                       "its masks are wrong; calibrate it again, or leave it out with CAMERAS=",
                       name);
    case PC_AT_ODDS:
        return pc_fail(err,
                       "camera %s and the others do not see one subject: the calibration is likely "
                       "another take's, or several cameras were moved, swapped or are out of step",
                       name);
    default:
        return true;
    }
}
