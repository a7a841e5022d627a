#include "apps/report/crumpling_log.h"

#include "base/memory.h"

enum measure { FOLDED, CROSSING, MEASURES };

/* The limits are percentages. A sound mesh of a person has a few folds at the fingers and hems, and
 * cuts itself a little where a limb rests on the body. */
static const struct {
    const char *key, *fault, *parts;
    float limit;
} KINDS[MEASURES] = {
    [FOLDED] = {"folded", "is crumpled", "edges are folded by over a right angle", 0.5F},
    [CROSSING] = {"crossing", "passes through itself", "triangles cut others", 1.5F},
};

void pc_crumpling_log_add(struct pc_crumpling_log *log, const struct pc_mesh *mesh)
{
    PC_RESERVE(log->entries, log->count + 1);
    log->entries[log->count++] =
        (struct pc_crumpling_entry){mesh->frame, pc_measure_crumpling(&log->meter, mesh)};
}

void pc_crumpling_log_free(struct pc_crumpling_log *log)
{
    pc_crumpling_meter_free(&log->meter);
    free(log->entries);
}

static float value_at(const struct pc_crumpling_log *log, int i, enum measure measure)
{
    return measure == FOLDED ? log->entries[i].crumpling.folded
                             : log->entries[i].crumpling.crossing;
}

static void judge(const struct pc_crumpling_log *log, enum measure measure,
                  struct pc_verdict *verdict)
{
    float limit = KINDS[measure].limit;
    struct pc_span span = PC_NO_FRAMES;
    int worst = 0, over = 0;
    for (int i = 0; i < log->count; i++) {
        if (value_at(log, i, measure) <= limit)
            continue;
        int frame = log->entries[i].frame;
        span = pc_span_around(span, (struct pc_span){frame, frame});
        worst = value_at(log, i, measure) > value_at(log, worst, measure) ? i : worst;
        over++;
    }
    if (!over)
        return;
    float most = value_at(log, worst, measure);
    char *when = pc_frames_in_words(span);
    char *words = pc_format("%s: the mesh %s, however well it fits. Up to %.2f%% of its %s; %d of "
                            "the %d frames measured are over %g%%. Look at it shaded.",
                            when, KINDS[measure].fault, (double)most, KINDS[measure].parts, over,
                            log->count, (double)limit);
    pc_verdict_add(verdict, (struct pc_doubt){most / limit, log->entries[worst].frame,
                                              PC_ALL_CAMERAS, span, words});
    free(when);
}

void pc_judge_crumpling(const struct pc_crumpling_log *log, struct pc_verdict *verdict)
{
    for (enum measure measure = 0; measure < MEASURES; measure++)
        judge(log, measure, verdict);
}

json_t *pc_crumpling_log_json(const struct pc_crumpling_log *log)
{
    if (!log->count)
        return json_null();
    json_t *frames = json_array(), *all = json_pack("{so}", "frames", frames);
    for (int i = 0; i < log->count; i++)
        json_array_append_new(frames, json_integer(log->entries[i].frame));
    for (enum measure measure = 0; measure < MEASURES; measure++) {
        json_t *values = json_array();
        for (int i = 0; i < log->count; i++) /* upwards, so that what is over the limit stays so */
            json_array_append_new(values,
                                  json_integer((int)ceilf(1000 * value_at(log, i, measure))));
        json_object_set_new(
            all, KINDS[measure].key,
            json_pack("{si so}", "limit", (int)(1000 * KINDS[measure].limit), "values", values));
    }
    return all;
}
