/* A frame is the segment's first, plus weighted principal components, plus at most one key: a shape
 * of that frame alone, which is what the components have left of it. A frame that they bring within
 * the tolerance needs no key. So motion that repeats or is smooth is all components, and motion
 * that is neither is all keys. Between the two, a few components leave keys small enough for bytes.
 *
 * Frames come in blocks, so time is linear and memory bounded. A block is projected on the
 * components so far. For its residuals R, a frame to a row, the eigenvectors of R R^T then combine
 * the rows into new components, of which as many are kept as give the fewest bytes. Each shape is
 * quantised before it is taken out of R, so R is always the true error. R is larger than the cache,
 * so components are made, and taken out, a batch at a time.
 *
 * Editors clamp weights to [0, 1], so in the end each component is moved to its range of use. One
 * more shape, always at full weight, makes up for that: the mesh at no weight stays a real frame.
 */
#include "apps/export/morphs.h"

#include <gsl/gsl_eigen.h>

#include "base/lanes.h"
#include "base/memory.h"
#include "math/arrays.h"
#include "math/gsl.h"
#include "math/noise.h"

/* Two blocks of keys fit in a segment, with room for 31 components. */
enum { MOST_BLOCK = 112, SKETCH_SIZE = 4096, CHUNK = 4096 };
static const size_t BLOCK_BYTES = 40 << 20, COMPONENT_BYTES = 160 << 20;

/* Bytes for a vertex. glTF pads three bytes to four. */
enum { FLOAT_COST = 12, QUANTISED_COST = 4 };

/* The largest of thousands of errors is several times their root mean square. */
static const float PEAK_OVER_RMS = 4;

/* A player must add every component in every frame, but only two keys. So one counts for more. */
static const float COMPONENT_PENALTY = 1.2F;

/* A quantised shape cannot be rescaled, so its weights must span no more than 1. */
static const float MOST_QUANTISED_WEIGHT = 0.5F;

struct component {
    float *offsets, squares;
    bool is_quantised;
    float low, high; /* of its weights */
};

struct weight {
    int frame, shape; /* a key's number, or PC_MOST_SHAPES plus a component's */
    float value;
};

struct encoder {
    const struct pc_morph_job *job;
    ptrdiff_t size;        /* floats in a frame, padded with zeros to whole vectors */
    float quantised_reach; /* of a shape whose rounding stays within the tolerance, on any axis */
    const float *rest;

    int first_frame, count; /* of the block */
    float *frames, *residuals;
    float *sums; /* a row for each component of a batch */
    float (*coefficients)[PC_MOST_SHAPES];

    int key_count, component_count;
    struct component components[PC_MOST_SHAPES];
    size_t weight_count;
    struct weight *weights;
};

static float *row(const struct encoder *encoder, float *rows, int i)
{
    return rows + encoder->size * i;
}

static float largest_magnitude(const float *values, ptrdiff_t count)
{
    float largest = 0;
#pragma omp simd reduction(max : largest)
    for (ptrdiff_t i = 0; i < count; i++)
        largest = pc_maxf(largest, fabsf(values[i]));
    return largest;
}

/* Scales them to [-1, 1], and gives the weight that undoes it. */
static float normalise(float *values, ptrdiff_t count, bool quantises)
{
    float largest = largest_magnitude(values, count);
    for (ptrdiff_t i = 0; largest > 0 && i < count; i++)
        values[i] = quantises ? rintf(values[i] / largest * PC_SHAPE_LEVELS) / PC_SHAPE_LEVELS
                              : values[i] / largest;
    return largest;
}

/* Of the key that a residual needs; 0 if it needs none. */
static int key_cost(const struct encoder *encoder, const float *residual)
{
    for (const float *r = residual; r < residual + 3 * encoder->job->vertex_count; r += 3)
        if (r[0] * r[0] + r[1] * r[1] + r[2] * r[2] > pc_square(encoder->job->tolerance))
            return largest_magnitude(residual, encoder->size) <= encoder->quantised_reach
                       ? QUANTISED_COST
                       : FLOAT_COST;
    return 0;
}

struct keys {
    int count, cost;
};

/* Gives its weight. */
static float take_out(const struct encoder *encoder, const struct component *component,
                      float *residual)
{
    float weight, most = component->is_quantised ? MOST_QUANTISED_WEIGHT : INFINITY;
    PC_DISPATCH(pc_remove_component_kernel)
    (residual, component->offsets, encoder->size, component->squares, most, &weight);
    return weight;
}

/* Takes the components from `first` on out of the residuals. keys[n] gets the keys that those need
 * with n components in all, from `first_counted` on. */
static void project(struct encoder *encoder, int first, int first_counted, struct keys *keys)
{
    PC_ZERO(&keys[first_counted], encoder->component_count + 1 - first_counted);
#pragma omp parallel for
    for (int f = 0; f < encoder->count; f++) {
        float *residual = row(encoder, encoder->residuals, f);
        for (int n = first; n <= encoder->component_count; n++) {
            int cost = n < first_counted ? 0 : key_cost(encoder, residual);
            if (cost) {
#pragma omp atomic
                keys[n].count++;
#pragma omp atomic
                keys[n].cost += cost;
            }
            if (n < encoder->component_count)
                encoder->coefficients[f][n] = take_out(encoder, &encoder->components[n], residual);
        }
    }
}

/* R R^T, nearly, from short rows into which R's columns are added with random signs: the
 * CountSketch of Clarkson and Woodruff. GSL reads the lower triangle. */
static void sketch_products(const struct encoder *encoder, gsl_matrix *products)
{
    float *signs = PC_NEW(float, encoder->size);
    float(*sketch)[SKETCH_SIZE] = pc_allocate((size_t)encoder->count, sizeof *sketch);
    for (ptrdiff_t i = 0; i < encoder->size; i++)
        signs[i] = pc_hash(0, (int)i) & 1 ? 1 : -1;
#pragma omp parallel for
    for (int f = 0; f < encoder->count; f++) {
        const float *residual = row(encoder, encoder->residuals, f);
        for (ptrdiff_t start = 0; start < encoder->size; start += SKETCH_SIZE)
            for (ptrdiff_t i = 0; i < SKETCH_SIZE && i < encoder->size - start; i++)
                sketch[f][i] += signs[start + i] * residual[start + i];
    }
    int length = pc_min((int)encoder->size, SKETCH_SIZE);
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < encoder->count; i++)
        for (int j = 0; j <= i; j++)
            gsl_matrix_set(products, (size_t)i, (size_t)j,
                           pc_array_ddot(sketch[i], sketch[j], length));
    PC_FREE(signs, sketch);
}

/* The eigenvectors are the columns, the largest first. `left` gets the vertices' RMS error after
 * each number of them, from none to all. */
static void decompose(const struct encoder *encoder, gsl_matrix *vectors, float *left)
{
    size_t n = (size_t)encoder->count;
    gsl_matrix *products = gsl_matrix_alloc(n, n);
    gsl_vector *values = gsl_vector_alloc(n);
    gsl_eigen_symmv_workspace *scratch = gsl_eigen_symmv_alloc(n);
    sketch_products(encoder, products);
    gsl_eigen_symmv(products, values, vectors, scratch);
    gsl_eigen_symmv_sort(values, vectors, GSL_EIGEN_SORT_VAL_DESC);
    double sum = 0;
    left[n] = 0;
    for (size_t i = n; i-- > 0;) {
        sum += fmax(gsl_vector_get(values, i), 0);
        left[i] = (float)sqrt(sum / encoder->job->vertex_count / (double)n);
    }
    gsl_eigen_symmv_free(scratch);
    gsl_vector_free(values);
    gsl_matrix_free(products);
}

/* It is quantised if that loses half of the tolerance at most, in any frame. */
static void add_component(struct encoder *encoder, const float *sum, float largest_share)
{
    float *offsets = PC_NEW(float, encoder->size);
    PC_COPY(offsets, sum, encoder->size);
    float reach = largest_magnitude(offsets, encoder->size) * largest_share;
    bool is_quantised = encoder->job->may_quantise && 2 * reach <= encoder->quantised_reach;
    normalise(offsets, encoder->size, is_quantised);
    encoder->components[encoder->component_count++] =
        (struct component){offsets, pc_maxf(pc_array_dot(offsets, offsets, encoder->size), 1),
                           .is_quantised = is_quantised};
}

/* From `count` eigenvectors. A combination of the residuals is one itself, so each is rid of the
 * batch's earlier components as the residuals would have been. */
static void add_batch(struct encoder *encoder, const gsl_matrix *vectors, int column, int count)
{
    float shares[PC_COMPONENT_BATCH * MOST_BLOCK] = {0};
    for (int k = 0; k < count; k++)
        for (int f = 0; f < encoder->count; f++)
            shares[k * encoder->count + f] =
                (float)gsl_matrix_get(vectors, (size_t)f, (size_t)(column + k));
#pragma omp parallel for
    for (int start = 0; start < (int)encoder->size; start += CHUNK) {
        PC_DISPATCH(pc_combine_rows_kernel)
        (encoder->residuals + start, encoder->size, encoder->count, shares,
         pc_min(CHUNK, (int)encoder->size - start), encoder->sums + start);
    }
    for (int k = 0, first = encoder->component_count; k < count; k++) {
        float *sum = row(encoder, encoder->sums, k);
        for (int c = first; c < encoder->component_count; c++) {
            struct component unbounded = encoder->components[c];
            unbounded.is_quantised = false;
            take_out(encoder, &unbounded, sum);
        }
        add_component(encoder, sum, largest_magnitude(&shares[k * encoder->count], encoder->count));
    }
}

static void keep_components(struct encoder *encoder, int count)
{
    while (encoder->component_count > count)
        free(encoder->components[--encoder->component_count].offsets);
}

/* Adds those that give the fewest bytes with at most `room` new shapes, keys included. False, and
 * adds none, if no number of them does. */
static bool choose_components(struct encoder *encoder, int room)
{
    int known = encoder->component_count,
        cheapest = encoder->job->may_quantise ? QUANTISED_COST : FLOAT_COST;
    int fitting = (int)(COMPONENT_BYTES / sizeof(float) / (size_t)encoder->size);
    int most = pc_min(pc_min(room, encoder->count), fitting - known);
    PC_COPY(encoder->residuals, encoder->frames, encoder->size * encoder->count);
    struct keys needs[PC_MOST_SHAPES + 1]; /* by the number of components */
    project(encoder, 0, known, needs);
    struct keys keys = needs[known];
    int best = keys.count <= room ? 0 : -1;
    float least = best ? INFINITY : (float)keys.cost, left[MOST_BLOCK + 1];
    float spent = known ? 0 : FLOAT_COST; /* the first brings the shape that makes up for them */
    gsl_matrix *vectors = gsl_matrix_alloc((size_t)encoder->count, (size_t)encoder->count);
    if (keys.count)
        decompose(encoder, vectors, left);
    for (int k = 0; k < most && keys.count; k++) {
        /* More of them pay only by making keys small, or needless. */
        float affordable = (least - spent) / (COMPONENT_PENALTY * (float)cheapest);
        int last = k + (int)pc_minf(affordable, (float)(most - k));
        if (last <= k || (keys.cost == keys.count * cheapest &&
                          PEAK_OVER_RMS * left[last] > encoder->job->tolerance))
            break;
        int next = known + k;
        if (next == encoder->component_count) {
            add_batch(encoder, vectors, k, pc_min(last - k, PC_COMPONENT_BATCH));
            project(encoder, next, next + 1, needs);
        }
        spent += COMPONENT_PENALTY *
                 (encoder->components[next].is_quantised ? QUANTISED_COST : FLOAT_COST);
        keys = needs[next + 1];
        if (k + 1 + keys.count <= room && spent + (float)keys.cost < least)
            best = k + 1, least = spent + (float)keys.cost;
    }
    gsl_matrix_free(vectors);
    keep_components(encoder, known + pc_max(best, 0));
    return best >= 0;
}

static void add_weight(struct encoder *encoder, int frame, int shape, float value)
{
    PC_RESERVE(encoder->weights, encoder->weight_count + 1);
    encoder->weights[encoder->weight_count++] = (struct weight){frame, shape, value};
}

/* Its residual is found by the same sums as in project(), so it needs the key that was counted. */
static void store_frame(struct encoder *encoder, int f)
{
    const struct pc_morph_job *job = encoder->job;
    int frame = encoder->first_frame + f;
    float *residual = row(encoder, encoder->frames, f);
    for (int c = 0; c < encoder->component_count; c++) {
        struct component *component = &encoder->components[c];
        float weight = encoder->coefficients[f][c];
        pc_array_add_scaled(residual, component->offsets, -weight, encoder->size);
        component->low = pc_minf(component->low, weight);
        component->high = pc_maxf(component->high, weight);
        add_weight(encoder, frame, PC_MOST_SHAPES + c, weight);
    }
    int cost = key_cost(encoder, residual);
    if (cost) {
        float weight = cost == QUANTISED_COST ? normalise(residual, encoder->size, true) : 1;
        job->store(job->context, (const pc_vec3 *)residual, cost == QUANTISED_COST);
        add_weight(encoder, frame, encoder->key_count++, weight);
    }
}

/* False, with nothing stored, if the segment has no room for it. */
static bool store_block(struct encoder *encoder, int segment_length)
{
    const struct pc_morph_job *job = encoder->job;
    int room = pc_min(PC_MOST_SHAPES, PC_MOST_WEIGHTS / segment_length) - 1 - encoder->key_count -
               encoder->component_count;
    for (int f = 0; f < encoder->count; f++) {
        float *offsets = row(encoder, encoder->frames, f);
        job->read(job->context, encoder->first_frame + f, (pc_vec3 *)offsets);
        pc_array_add_scaled(offsets, encoder->rest, -1, 3 * job->vertex_count);
    }
    if (!choose_components(encoder, room))
        return false;
    for (int f = 0; f < encoder->count; f++)
        store_frame(encoder, f);
    return true;
}

/* Its least weight goes into `shift`. Gives the weight that then counts as 1. */
static float store_component(struct encoder *encoder, struct component *component, float *shift)
{
    float range = component->high - component->low;
    float unit = component->is_quantised || range <= 0 ? 1 : range;
    pc_array_add_scaled(shift, component->offsets, component->low, encoder->size);
    for (ptrdiff_t i = 0; i < encoder->size; i++)
        component->offsets[i] *= unit;
    encoder->job->store(encoder->job->context, (const pc_vec3 *)component->offsets,
                        component->is_quantised);
    return unit;
}

static void finish_segment(struct encoder *encoder, struct pc_morphs *morphs)
{
    bool has_components = encoder->component_count > 0;
    size_t shapes = (size_t)(encoder->key_count + encoder->component_count) + has_components,
           frames = (size_t)morphs->frame_count;
    morphs->shape_count = (int)shapes;
    morphs->weights = PC_NEW(float, frames *shapes);
    for (const struct weight *w = encoder->weights; w < encoder->weights + encoder->weight_count;
         w++) {
        int shape =
            w->shape < PC_MOST_SHAPES ? w->shape : encoder->key_count + w->shape - PC_MOST_SHAPES;
        morphs->weights[(size_t)(w->frame - morphs->first_frame) * shapes + (size_t)shape] =
            w->value;
    }
    float *shift = PC_NEW(float, encoder->size);
    for (int c = 0; c < encoder->component_count; c++) {
        float unit = store_component(encoder, &encoder->components[c], shift);
        for (size_t f = 0; f < frames; f++) {
            float *weight = &morphs->weights[f * shapes + (size_t)(encoder->key_count + c)];
            *weight = (*weight - encoder->components[c].low) / unit;
        }
    }
    if (has_components)
        encoder->job->store(encoder->job->context, (const pc_vec3 *)shift, false);
    for (size_t f = 0; has_components && f < frames; f++)
        morphs->weights[f * shapes + shapes - 1] = 1;
    free(shift);
}

struct pc_morphs pc_encode_morphs(const struct pc_morph_job *job, int first_frame)
{
    struct pc_morphs morphs = {first_frame, .rest = PC_NEW(pc_vec3, job->vertex_count)};
    struct encoder encoder = {job, pc_padded(3 * job->vertex_count), .rest = (float *)morphs.rest,
                              .first_frame = first_frame};
    /* Rounding moves a vertex by half a step on each of three axes. */
    if (job->may_quantise)
        encoder.quantised_reach = pc_minf(job->tolerance * 2 / sqrtf(3) * PC_SHAPE_LEVELS, 1);
    int capacity =
        pc_clamp((int)(BLOCK_BYTES / sizeof(float) / (size_t)encoder.size), 4, MOST_BLOCK);
    encoder.frames = PC_NEW(float, encoder.size *capacity);
    encoder.residuals = PC_NEW(float, encoder.size *capacity);
    encoder.sums = PC_NEW(float, encoder.size *PC_COMPONENT_BATCH);
    encoder.coefficients = pc_allocate((size_t)capacity, sizeof *encoder.coefficients);
    job->read(job->context, first_frame, morphs.rest);
    while (encoder.first_frame < job->frame_count) {
        int left = job->frame_count - encoder.first_frame;
        encoder.count = left / ((left + capacity - 1) / capacity);
        if (!store_block(&encoder, morphs.frame_count + encoder.count))
            break;
        morphs.frame_count += encoder.count;
        encoder.first_frame += encoder.count;
    }
    finish_segment(&encoder, &morphs);
    keep_components(&encoder, 0);
    PC_FREE(encoder.frames, encoder.residuals, encoder.sums, encoder.coefficients, encoder.weights);
    return morphs;
}
