#include "apps/report/verdict.h"

#include "base/memory.h"

enum { MOST_DOUBTS = 12 };

void pc_verdict_add(struct pc_verdict *verdict, struct pc_doubt doubt)
{
    struct pc_doubt *items = PC_RESERVE(verdict->items, MOST_DOUBTS + 1);
    int place = verdict->count++;
    for (; place > 0 && items[place - 1].severity < doubt.severity; place--)
        items[place] = items[place - 1];
    items[place] = doubt;
    verdict->total++;
    if (verdict->count > MOST_DOUBTS)
        free(items[--verdict->count].words);
}

void pc_verdict_free(struct pc_verdict *verdict)
{
    for (int i = 0; i < verdict->count; i++)
        free(verdict->items[i].words);
    free(verdict->items);
}

json_t *pc_doubt_json(const struct pc_doubt *doubt)
{
    struct pc_span span = doubt->span;
    return json_pack("{ss si si so*}", "words", doubt->words, "frame", doubt->frame, "camera",
                     doubt->camera, "span",
                     span.first <= span.last ? json_pack("[ii]", span.first, span.last) : NULL);
}

char *pc_frames_in_words(struct pc_span span)
{
    return span.first == span.last ? pc_format("Frame %d", span.first)
                                   : pc_format("Frames %d to %d", span.first, span.last);
}
