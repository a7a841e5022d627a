#include "apps/rest/first_pass.h"

#include "base/memory.h"
#include "base/progress.h"
#include "mesh/topology.h"
#include "methods/remesh/template.h"
#include "methods/track/icp.h"
#include "methods/track/nearest.h"
#include "tracking/source.h"

enum {
    MOST_KEPT = 64,
    BACKWARD_RUN = 50, /* frames that are read ahead, to be tracked in reverse */
    PROBES = 256,
    SAMPLES = 2048,
};

/* Of the mean edge of the origin's hull. Patches are far larger, so a coarse mesh tracks as well.
 */
static const float EDGE_FACTOR = 2;

/* A point agrees with a surface within this share of the root of its largest piece's area: 5 cm for
 * an adult. */
static const float NEAR = 0.035F;
static const float LEAST_HELD = 0.8F, LEAST_HELD_PIECE = 0.5F;

struct run {
    struct pc_first_pass *pass;
    struct pc_mesh template, posed;
    float near;
    int stride;
    bool is_lost;
    struct pc_progress progress;
};

/* At most so many of the mesh's vertices, or of those of one piece. Returns their count. */
static int sample_vertices(const struct pc_mesh *mesh, const int *piece_of, int piece, int most,
                           struct pc_surfel *samples)
{
    int size = piece_of ? 0 : mesh->vertex_count, count = 0;
    for (int v = 0; piece_of && v < mesh->vertex_count; v++)
        size += piece_of[v] == piece;
    for (int v = 0, wait = 0; v < mesh->vertex_count; v++)
        if ((!piece_of || piece_of[v] == piece) && wait-- == 0) {
            samples[count++] =
                (struct pc_surfel){.position = mesh->positions[v], .normal = mesh->normals[v]};
            wait = size / most;
        }
    return count;
}

/* Of the mesh's vertices, or those of one piece. Each goes by the tangent plane of the nearest
 * among a sample of the surface's vertices. */
static float share_near(const struct pc_mesh *mesh, const int *piece_of, int piece,
                        const struct pc_mesh *surface, float near)
{
    struct pc_surfel probes[PROBES], samples[SAMPLES];
    int32_t nearest[PROBES];
    float distances[PROBES];
    int count = sample_vertices(mesh, piece_of, piece, PROBES, probes), agreeing = 0;
    PC_DISPATCH(pc_find_nearest)
    (probes, count, samples, sample_vertices(surface, NULL, 0, SAMPLES, samples),
     (struct pc_match_metric){.least_cosine = -INFINITY}, nearest, distances);
    for (int i = 0; i < count; i++)
        agreeing += distances[i] < pc_square(2 * near) &&
                    fabsf(pc_dot(pc_sub(probes[i].position, samples[nearest[i]].position),
                                 samples[nearest[i]].normal)) < near;
    return (float)agreeing / (float)pc_max(count, 1);
}

static void keep_frame(struct run *run, struct pc_mesh *hull, const pc_vec3 *positions)
{
    struct pc_first_pass *pass = run->pass;
    struct pc_mesh *posed = &run->posed;
    PC_COPY(posed->positions, positions, posed->vertex_count);
    pc_mesh_update_normals(posed);
    if (!hull->has_normals)
        pc_mesh_update_normals(hull);
    float held = pc_minf(share_near(posed, NULL, 0, hull, run->near),
                         share_near(hull, NULL, 0, posed, run->near));
    if (hull->frame == pass->origin) {
        run->is_lost = held < LEAST_HELD && run->template.frame != pass->origin;
        pc_mesh_copy(&pass->mesh, posed);
    } else if (held >= LEAST_HELD) {
        PC_RESERVE(pass->items, pass->count + 1);
        struct pc_tracked_frame *kept = &pass->items[pass->count++];
        *kept = (struct pc_tracked_frame){hull->frame, held, PC_NEW(pc_vec3, posed->vertex_count)};
        PC_COPY(kept->positions, positions, posed->vertex_count);
    }
}

static void track_span(struct run *run, struct pc_tracker *tracker, struct pc_span span,
                       struct pc_error *err)
{
    const struct pc_first_pass *pass = run->pass;
    struct pc_source source = {.backwards = tracker->backwards, .rate = pass->rate};
    struct pc_estimate estimate;
    pc_source_open_scans(&source, pass->hulls, span, err);
    while (!pc_failed(err) && !run->is_lost && pc_source_read(&source, err) &&
           pc_tracker_step(tracker, &source.frame, &estimate, err)) {
        pc_progress_step(&run->progress);
        int frame = source.frame.number;
        bool is_repeat = tracker->backwards && frame == run->template.frame;
        if ((frame - pass->origin) % run->stride == 0 && !is_repeat)
            keep_frame(run, &source.scan, estimate.positions);
    }
    pc_source_close(&source);
}

static void track_away(struct run *run, bool backwards, struct pc_error *err)
{
    struct pc_span frames = run->pass->frames;
    int start = run->template.frame;
    if (pc_failed(err) || run->is_lost || (backwards && start == frames.first))
        return;
    struct pc_icp_params params = pc_icp_defaults(PC_METHOD_DEFAULT);
    params.is_rough = true;
    struct pc_tracker *tracker = pc_icp_tracker_new(&run->template, run->pass->hulls, params, err);
    if (!tracker)
        return;
    tracker->backwards = backwards;
    if (!backwards)
        track_span(run, tracker, (struct pc_span){start, frames.last}, err);
    /* Runs end where chunks do, so that each file is read once. */
    for (int last = start; backwards && last >= frames.first && !run->is_lost && !pc_failed(err);) {
        int first = pc_max(last - last % BACKWARD_RUN, frames.first);
        track_span(run, tracker, (struct pc_span){first, last}, err);
        last = first - 1;
    }
    pc_tracker_free(tracker);
}

static bool read_hull(const struct pc_first_pass *pass, int frame, struct pc_mesh *hull,
                      struct pc_error *err)
{
    struct pc_mesh_stream *stream =
        pc_mesh_stream_open(pass->hulls, (struct pc_span){frame, frame}, err);
    if (!pc_read_mesh(stream, hull, err) || hull->triangle_count == 0)
        pc_fail(err, "%s: there is no hull for frame %d", pass->hulls, frame);
    pc_mesh_stream_close(stream);
    return !pc_failed(err);
}

static bool make_template(struct run *run, int start, struct pc_error *err)
{
    struct pc_mesh hull = {0};
    struct pc_template_params params = pc_template_defaults();
    params.edge = EDGE_FACTOR * pc_mesh_mean_edge(&run->pass->hull);
    if (read_hull(run->pass, start, &hull, err) &&
        !pc_make_template(&hull, &params, &run->template, err))
        pc_fail_at(err, "%s: frame %d", run->pass->hulls, start);
    pc_mesh_free(&hull);
    if (pc_failed(err))
        return false;
    float *areas = PC_NEW(float, run->template.vertex_count);
    pc_mesh_vertex_areas(&run->template, areas);
    run->near = NEAR * sqrtf(pc_mesh_largest_component(&run->template, areas));
    free(areas);
    pc_mesh_copy(&run->posed, &run->template);
    return true;
}

/* A ghost of the start frame, or a ball that has been lost, must not claim any of the origin. */
static void find_tracked_pieces(struct pc_first_pass *pass, float near)
{
    const struct pc_mesh *mesh = &pass->mesh;
    int *piece_of = PC_NEW(int, mesh->vertex_count), count = pc_mesh_components(mesh, piece_of);
    pass->is_tracked = PC_NEW(bool, mesh->vertex_count);
    for (int piece = 0; piece < count; piece++) {
        bool is_held = share_near(mesh, piece_of, piece, &pass->hull, near) >= LEAST_HELD_PIECE;
        for (int v = 0; v < mesh->vertex_count; v++)
            pass->is_tracked[v] |= is_held && piece_of[v] == piece;
    }
    free(piece_of);
}

static void drop_frames(struct pc_first_pass *pass)
{
    while (pass->count > 0)
        free(pass->items[--pass->count].positions);
}

static int compare_numbers(const void *a, const void *b)
{
    return ((const struct pc_tracked_frame *)a)->number -
           ((const struct pc_tracked_frame *)b)->number;
}

bool pc_run_first_pass(struct pc_first_pass *pass, int start, struct pc_error *err)
{
    struct run run = {.pass = pass,
                      .stride = (pass->frames.last - pass->frames.first) / MOST_KEPT + 1,
                      .progress = pc_progress_start("first pass", pass->frames)};
    if (read_hull(pass, pass->origin, &pass->hull, err) && !pass->hull.has_normals)
        pc_mesh_update_normals(&pass->hull);
    for (bool is_done = pc_failed(err); !is_done && make_template(&run, start, err);
         start = pass->origin) {
        run.is_lost = false;
        drop_frames(pass);
        track_away(&run, start > pass->origin, err);
        track_away(&run, start <= pass->origin, err);
        is_done = !run.is_lost;
    }
    pc_progress_finish(&run.progress);
    if (!pc_failed(err))
        find_tracked_pieces(pass, run.near);
    if (pass->count > 0)
        qsort(pass->items, (size_t)pass->count, sizeof *pass->items, compare_numbers);
    pc_mesh_free(&run.template);
    pc_mesh_free(&run.posed);
    return !pc_failed(err);
}

void pc_first_pass_free(struct pc_first_pass *pass)
{
    drop_frames(pass);
    pc_mesh_free(&pass->hull);
    pc_mesh_free(&pass->mesh);
    PC_FREE(pass->is_tracked, pass->items);
}
