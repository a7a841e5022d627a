/* Morph targets and their weights rebuild the motion that they were made from. */
#include "apps/export/morphs.h"

#include "base/memory.h"
#include "check.h"
#include "math/noise.h"

enum { VERTICES = 1500 };
static const float TOLERANCE = 0.001F;

/* A sum of random shapes with smooth weights, and noise. */
struct motion {
    int frame_count, rank;
    float noise;

    int shape_count;
    pc_vec3 (*shapes)[VERTICES];
    int all_shapes, quantised_shapes, segment_count;
};

static pc_vec3 random_vector(int first, int second, int v)
{
    uint32_t key = pc_hash(pc_hash(pc_hash(1, first), second), v);
    return (pc_vec3){pc_signed_uniform(key, 0), pc_signed_uniform(key, 1),
                     pc_signed_uniform(key, 2)};
}

static void read_frame(void *context, int frame, pc_vec3 *positions)
{
    const struct motion *motion = context;
    for (int v = 0; v < VERTICES; v++)
        positions[v] = pc_scale(random_vector(0, frame, v), motion->noise);
    for (int r = 0; r < motion->rank; r++) {
        float weight = sinf((float)((r + 1) * frame) / 9);
        for (int v = 0; v < VERTICES; v++)
            positions[v] = pc_add_scaled(positions[v], random_vector(1, r, v), weight);
    }
}

static void store_shape(void *context, const pc_vec3 *offsets, bool is_quantised)
{
    struct motion *motion = context;
    CHECK(motion->shape_count < PC_MOST_SHAPES);
    PC_COPY(motion->shapes[motion->shape_count], offsets, VERTICES);
    motion->shape_count++;
    motion->quantised_shapes += is_quantised;
    for (int v = 0; is_quantised && v < VERTICES; v++) {
        CHECK(fabsf(offsets[v].y) <= 1);
        CHECK_NEAR(remainderf(offsets[v].y * PC_SHAPE_LEVELS, 1), 0, 1e-4);
    }
}

static void check_frame(struct motion *motion, const struct pc_morphs *morphs, int f)
{
    pc_vec3 wanted[VERTICES];
    read_frame(motion, morphs->first_frame + f, wanted);
    for (int s = 0; s < morphs->shape_count; s++) {
        float weight = morphs->weights[f * morphs->shape_count + s];
        CHECK(weight >= 0 && weight <= 1);
        for (int v = 0; weight > 0 && v < VERTICES; v++)
            wanted[v] = pc_add_scaled(wanted[v], motion->shapes[s][v], -weight);
    }
    for (int v = 0; v < VERTICES; v++)
        CHECK_NEAR(pc_distance(wanted[v], morphs->rest[v]), 0, 1.01F * TOLERANCE);
}

static struct motion round_trip(int frame_count, int rank, float noise, bool may_quantise)
{
    struct motion motion = {frame_count, rank, .noise = noise};
    motion.shapes = pc_allocate(PC_MOST_SHAPES, sizeof *motion.shapes);
    const struct pc_morph_job job = {VERTICES, frame_count, TOLERANCE,  may_quantise,
                                     &motion,  read_frame,  store_shape};
    int frame = 0;
    do {
        motion.shape_count = 0;
        struct pc_morphs morphs = pc_encode_morphs(&job, frame);
        CHECK(morphs.shape_count == motion.shape_count &&
              morphs.frame_count >= pc_min(frame_count, 2));
        for (int f = 0; f < morphs.frame_count; f++)
            check_frame(&motion, &morphs, f);
        frame += morphs.frame_count - 1;
        motion.all_shapes += morphs.shape_count;
        motion.segment_count++;
        PC_FREE(morphs.rest, morphs.weights);
    } while (frame + 1 < frame_count);
    CHECK(frame == frame_count - 1);
    free(motion.shapes);
    motion.shapes = NULL;
    return motion;
}

int main(void)
{
    CHECK(round_trip(1, 3, 0.01F, true).all_shapes == 0);
    CHECK(round_trip(300, 0, 0, true).all_shapes == 0);

    struct motion smooth = round_trip(1000, 5, 0.0001F, true);
    CHECK(smooth.all_shapes == 5 + 1 && smooth.segment_count == 1);

    struct motion noisy = round_trip(600, 0, 0.01F, false);
    CHECK(noisy.segment_count == 3 && noisy.all_shapes < 600 && noisy.quantised_shapes == 0);

    /* Only the large motion needs floats. */
    struct motion both = round_trip(600, 4, 0.01F, true);
    CHECK(both.segment_count == 3 && both.all_shapes - both.quantised_shapes == 3 * (4 + 1));
}
