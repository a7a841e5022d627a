/* Where parts touch, a hull loses area, gains the volume of the webs between them, and has fewer
 * pieces or more handles. So a hull of area A and volume V scores
 *
 *     log min(A, A') - log max(V, V') + PIECE_WEIGHT pieces - HANDLE_WEIGHT handles.
 *
 * A' is the take's median area, as more than that is mostly ghosts. V' is a low quantile of its
 * volumes, as less is mostly a part that is missing. Ghosts and broken masks come and go, so a
 * frame counts as the worst of itself and its two neighbours. */
#include "apps/rest/start_frame.h"

#include "base/memory.h"
#include "io/mesh/mesh_stream.h"
#include "math/statistics.h"
#include "mesh/topology.h"

static const float PIECE_WEIGHT = 0.08F, HANDLE_WEIGHT = 0.02F, LOW_QUANTILE = 0.2F;
static const float LEAST_PIECE = 0.015F; /* of the volume: half a ball beside two people */
enum { MOST_HANDLES = 3 };               /* further ones are noise */

/* Tracking to the origin may go wrong, the more so the farther it is. */
static const float LEAST_GAIN = 0.04F, GAIN_PER_LOG_FRAME = 0.004F;

struct measures {
    int frame, pieces, handles;
    float area, volume;
};

static struct measures measure(const struct pc_mesh *hull)
{
    struct measures own = {hull->frame, .area = pc_mesh_area(hull)};
    int *piece_of = PC_NEW(int, hull->vertex_count), count = pc_mesh_components(hull, piece_of);
    float *volumes = PC_NEW(float, count);
    for (const pc_triangle *t = hull->triangles; t < hull->triangles + hull->triangle_count; t++)
        volumes[piece_of[t->corner[0]]] +=
            pc_dot(pc_triangle_normal(hull->positions, *t),
                   pc_sub(hull->positions[t->corner[0]], hull->positions[0])) /
            6;
    for (int p = 0; p < count; p++)
        own.volume += volumes[p];
    for (int p = 0; p < count; p++)
        own.pieces += volumes[p] > LEAST_PIECE * own.volume;
    own.handles = count - (hull->vertex_count - hull->triangle_count / 2) / 2; /* by Euler */
    PC_FREE(piece_of, volumes);
    return own;
}

static int choose(const struct measures *hulls, int count, int origin)
{
    float *scores = PC_NEW(float, count);
    for (int i = 0; i < count; i++)
        scores[i] = hulls[i].area;
    float most_area = pc_quantile(scores, count, 0.5F);
    for (int i = 0; i < count; i++)
        scores[i] = hulls[i].volume;
    float least_volume = pc_quantile(scores, count, LOW_QUANTILE), best = INFINITY;
    for (int i = 0; i < count; i++) {
        scores[i] =
            logf(pc_minf(hulls[i].area, most_area) / pc_maxf(hulls[i].volume, least_volume)) +
            PIECE_WEIGHT * (float)hulls[i].pieces -
            HANDLE_WEIGHT * (float)pc_min(hulls[i].handles, MOST_HANDLES);
        if (hulls[i].frame == origin)
            best = scores[i] + LEAST_GAIN;
    }
    int start = origin;
    for (int i = 1; i + 1 < count; i++) {
        float score = pc_minf(scores[i], pc_minf(scores[i - 1], scores[i + 1])) -
                      GAIN_PER_LOG_FRAME * logf(1 + (float)abs(hulls[i].frame - origin));
        if (score > best) {
            best = score;
            start = hulls[i].frame;
        }
    }
    free(scores);
    return start;
}

int pc_choose_start_frame(const char *hulls, struct pc_span *frames, int origin,
                          struct pc_error *err)
{
    struct pc_mesh_stream *stream = pc_mesh_stream_open(hulls, *frames, err);
    struct pc_mesh hull = {0};
    struct measures *measured = NULL;
    int count = 0, start = origin;
    for (; pc_read_mesh(stream, &hull, err); count++) {
        PC_RESERVE(measured, count + 1);
        measured[count] = measure(&hull);
    }
    if (count > 0) {
        *frames = (struct pc_span){measured[0].frame, measured[count - 1].frame};
        start = choose(measured, count, origin < 0 ? frames->first : origin);
    }
    pc_mesh_stream_close(stream);
    pc_mesh_free(&hull);
    free(measured);
    return start;
}
