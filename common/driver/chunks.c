#include "driver/chunks.h"

#include "base/memory.h"
#include "math/vector.h"

/* The reach of pc-fit's and pc-refine's smoothing. */
enum { CONTEXT_FRAMES = 2 };

/* A tracker that starts from the first pass has settled after a third of its run-up. */
enum { RUN_UP_FRAMES = 12 };

/* A tracker that stopped after each chunk would have to decode its way back from a key frame, which
 * encoders commonly leave up to this far behind. Later stages wait for it meanwhile. */
enum { LONGEST_RUN = 5 * PC_CHUNK_FRAMES };

static void find_runs(const struct pc_chunks *chunks)
{
    for (int i = chunks->count - 1; i >= 0; i--) {
        struct pc_chunk *chunk = &chunks->items[i], *next = chunk + 1;
        bool goes_on =
            i + 1 < chunks->count && next->from == chunk && next->frames.first % LONGEST_RUN;
        chunk->run_on = goes_on ? next->run_on : chunk->frames.last;
    }
}

static bool starts_chunk(int frame, int origin, const struct pc_repairs *repairs)
{
    return frame % PC_CHUNK_FRAMES == 0 || frame == origin ||
           pc_find_repair(repairs, frame > origin ? frame : frame - 1);
}

static void take_run_up(struct pc_chunk *chunk)
{
    struct pc_span own = chunk->frames, other = chunk->from->frames;
    int length = pc_min(RUN_UP_FRAMES, other.last - other.first + 1), fading = length - length / 3;
    if (chunk->backwards) {
        chunk->piece.last += length;
        chunk->fade = (struct pc_span){own.last + 1, own.last + fading};
    } else {
        chunk->piece.first -= length;
        chunk->fade = (struct pc_span){own.first - fading, own.first - 1};
    }
}

struct pc_chunks pc_cut_chunks(struct pc_span frames, int origin, const struct pc_repairs *repairs)
{
    struct pc_chunks chunks = {0};
    for (int frame = frames.first; frame <= frames.last; frame++) {
        if (frame == frames.first || starts_chunk(frame, origin, repairs)) {
            PC_RESERVE(chunks.items, chunks.count + 1);
            chunks.items[chunks.count++] = (struct pc_chunk){.frames.first = frame};
        }
        chunks.items[chunks.count - 1].frames.last = frame;
    }
    for (struct pc_chunk *chunk = chunks.items; chunk < chunks.items + chunks.count; chunk++) {
        struct pc_span own = chunk->piece = chunk->frames;
        chunk->context = (struct pc_span){pc_max(own.first - CONTEXT_FRAMES, frames.first),
                                          pc_min(own.last + CONTEXT_FRAMES, frames.last)};
        chunk->backwards = own.last < origin;
        chunk->repair = pc_find_repair(repairs, chunk->backwards ? own.last : own.first);
        if (chunk->repair || own.first == origin || own.last == origin - 1)
            continue;
        chunk->from = chunk->backwards ? chunk + 1 : chunk - 1;
        take_run_up(chunk);
    }
    find_runs(&chunks);
    return chunks;
}

int pc_chunk_of(const struct pc_chunks *chunks, int frame)
{
    int chunk = frame / PC_CHUNK_FRAMES - chunks->items[0].frames.first / PC_CHUNK_FRAMES;
    while (chunks->items[chunk].frames.last < frame)
        chunk++;
    return chunk;
}
