/* How a run is cut into chunks, and the order in which its tracker goes through them.
 *
 * Chunks break at multiples of PC_CHUNK_FRAMES, at the origin and at each repair, and are named by
 * their first frame. Tracking starts at the origin and goes away from it, both ways; at a repair it
 * starts anew. */
#pragma once

#include "base/text.h"
#include "driver/repairs.h"

/* It is fixed, so that files mean the same on any machine. */
enum { PC_CHUNK_FRAMES = 50 };

struct pc_chunk {
    struct pc_span frames;
    struct pc_span context; /* with the frames on either side that smoothing over time reads */
    bool backwards;
    const struct pc_repair *repair; /* of the frame that is tracked first, or NULL */

    /* The chunk that it carries on from; NULL at the origin and at a repair. When tracking is
     * split, its piece takes a run-up through that one's frames, and that one fades into the piece.
     */
    const struct pc_chunk *from;
    struct pc_span piece, fade;

    int run_on; /* the last frame that a tracker which begins here may go on to */
};

struct pc_chunks {
    int count;
    struct pc_chunk *items;
};

/* The repairs must outlive the chunks. Free the items. */
struct pc_chunks pc_cut_chunks(struct pc_span frames, int origin, const struct pc_repairs *repairs);

/* The frame is one of the run's. */
int pc_chunk_of(const struct pc_chunks *chunks, int frame);
