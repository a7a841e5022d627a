/* Frames come in blocks, so time is linear and memory bounded. Each block is stored in the cheaper
 * of two ways:
 *
 *   - Incremental PCA. Its frames are projected on the orthonormal basis so far. The eigenvectors
 *     of R R^T, for the residuals R, combine those into new basis vectors, which are added until
 *     every vertex is within the tolerance.
 *   - Keyframes, interpolated linearly. These need two weights a frame, which even a player with
 *     few slots for morph targets can follow, so they win unless PCA saves a fifth.
 *
 * Editors clamp weights to [0, 1], so in the end each component is scaled to its range of use. */
#include "apps/export/morphs.h"

#include <gsl/gsl_eigen.h>

#include "base/memory.h"
#include "math/arrays.h"
#include "math/gsl.h"

enum { MOST_BLOCK = 48, MOST_BASIS = 240 };
static const size_t BLOCK_BYTES = 80 << 20, BASIS_BYTES = 200 << 20;

/* The largest of thousands of errors is several times their root mean square. */
static const float PEAK_OVER_RMS = 2.5F, WORTHWHILE = 0.8F;

struct pc_morph_encoder {
    size_t size; /* floats in a frame */
    float tolerance;
    pc_shape_sink *sink;
    void *context;

    int first_frame, count, capacity; /* of the block */
    float *frames, *residuals;
    int basis_count, basis_capacity;
    float *basis;
    float *coefficients; /* for each frame so far, MOST_BASIS */
    struct pc_morphs keys;
};

struct pc_morph_encoder *pc_morph_encoder_new(int vertex_count, float tolerance,
                                              pc_shape_sink *sink, void *context)
{
    struct pc_morph_encoder *encoder = PC_NEW(struct pc_morph_encoder, 1);
    size_t size = 3 * (size_t)vertex_count;
    *encoder = (struct pc_morph_encoder){size, tolerance, sink, .context = context};
    encoder->capacity = pc_clamp((int)(BLOCK_BYTES / sizeof(float) / size), 1, MOST_BLOCK);
    encoder->basis_capacity = pc_min((int)(BASIS_BYTES / sizeof(float) / size), MOST_BASIS);
    encoder->frames = PC_NEW(float, size *(size_t)encoder->capacity);
    encoder->residuals = PC_NEW(float, size *(size_t)encoder->capacity);
    return encoder;
}

static float *row(const struct pc_morph_encoder *encoder, float *rows, int i)
{
    return rows + encoder->size * (size_t)i;
}

/* True if every vertex of `frame` is within tolerance of the interpolation from `a` to `b`. */
static bool lies_between(const struct pc_morph_encoder *encoder, const float *frame, const float *a,
                         const float *b, float share)
{
    for (size_t i = 0; i < encoder->size; i += 3) {
        float squares = 0;
        for (size_t c = i; c < i + 3; c++)
            squares += pc_square(frame[c] - (a ? a[c] + share * (b[c] - a[c]) : 0));
        if (squares > pc_square(encoder->tolerance))
            return false;
    }
    return true;
}

static bool is_negligible(const struct pc_morph_encoder *encoder, const float *offsets)
{
    return lies_between(encoder, offsets, NULL, NULL, 0);
}

/* Gives their number. Each is as far from the last as linear interpolation allows. */
static int choose_keys(const struct pc_morph_encoder *encoder, int *keys)
{
    int count = 0;
    keys[count++] = 0;
    for (int end = 2; end < encoder->count; end++) {
        int start = keys[count - 1];
        bool is_straight = true;
        for (int f = start + 1; f < end && is_straight; f++)
            is_straight = lies_between(
                encoder, row(encoder, encoder->frames, f), row(encoder, encoder->frames, start),
                row(encoder, encoder->frames, end), (float)(f - start) / (float)(end - start));
        if (!is_straight)
            keys[count++] = end - 1;
    }
    if (encoder->count > 1)
        keys[count++] = encoder->count - 1;
    return count;
}

static void add_weight(struct pc_morphs *morphs, int frame, int shape, float value)
{
    if (value <= 0)
        return;
    PC_RESERVE(morphs->weights, morphs->weight_count + 1);
    morphs->weights[morphs->weight_count++] = (struct pc_morph_weight){frame, shape, value};
}

static void store_keys(struct pc_morph_encoder *encoder, const int *keys, int count)
{
    for (int k = 0; k < count; k++) {
        int shape = encoder->keys.shape_count++, length = k + 1 < count ? keys[k + 1] - keys[k] : 1;
        encoder->sink(encoder->context, (const pc_vec3 *)row(encoder, encoder->frames, keys[k]));
        for (int f = 0; f < length; f++) {
            add_weight(&encoder->keys, encoder->first_frame + keys[k] + f, shape,
                       1 - (float)f / (float)length);
            add_weight(&encoder->keys, encoder->first_frame + keys[k] + f, shape + 1,
                       (float)f / (float)length);
        }
    }
}

/* Takes the basis vectors from `first` on out of the residuals. True if those are then negligible.
 */
static bool project(struct pc_morph_encoder *encoder, int first)
{
    bool is_done = true;
#pragma omp parallel for reduction(&& : is_done)
    for (int f = 0; f < encoder->count; f++) {
        float *residual = row(encoder, encoder->residuals, f),
              *own = &encoder->coefficients[(size_t)(encoder->first_frame + f) * MOST_BASIS];
        for (int b = first; b < encoder->basis_count; b++) {
            own[b] =
                pc_array_dot(residual, row(encoder, encoder->basis, b), (ptrdiff_t)encoder->size);
            pc_array_add_scaled(residual, row(encoder, encoder->basis, b), -own[b],
                                (ptrdiff_t)encoder->size);
        }
        is_done = is_done && is_negligible(encoder, residual);
    }
    return is_done;
}

/* The eigenvectors are the columns, the largest first. Gives what is left past `most` of them, as a
 * root mean square over the vertices. */
static double decompose(const struct pc_morph_encoder *encoder, int most, gsl_matrix *vectors)
{
    size_t n = (size_t)encoder->count;
    gsl_matrix *products = gsl_matrix_alloc(n, n);
    gsl_vector *values = gsl_vector_alloc(n);
    gsl_eigen_symmv_workspace *scratch = gsl_eigen_symmv_alloc(n);
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < encoder->count; i++)
        for (int j = 0; j <= i; j++) /* GSL reads the lower triangle */
            gsl_matrix_set(products, (size_t)i, (size_t)j,
                           pc_array_dot(row(encoder, encoder->residuals, i),
                                        row(encoder, encoder->residuals, j),
                                        (ptrdiff_t)encoder->size));
    gsl_eigen_symmv(products, values, vectors, scratch);
    gsl_eigen_symmv_sort(values, vectors, GSL_EIGEN_SORT_VAL_DESC);
    double left = 0;
    for (size_t i = (size_t)most; i < n; i++)
        left += gsl_vector_get(values, i);
    gsl_eigen_symmv_free(scratch);
    gsl_vector_free(values);
    gsl_matrix_free(products);
    return sqrt(fmax(left, 0) * 3 / (double)(encoder->size * n));
}

static void add_component(struct pc_morph_encoder *encoder, const gsl_matrix *vectors, int column)
{
    PC_RESERVE(encoder->basis, encoder->size * (size_t)(encoder->basis_count + 1));
    float *component = row(encoder, encoder->basis, encoder->basis_count++);
    PC_ZERO(component, encoder->size);
    for (int f = 0; f < encoder->count; f++)
        pc_array_add_scaled(component, row(encoder, encoder->residuals, f),
                            (float)gsl_matrix_get(vectors, (size_t)f, (size_t)column),
                            (ptrdiff_t)encoder->size);
    float length = sqrtf(pc_array_dot(component, component, (ptrdiff_t)encoder->size));
    for (size_t i = 0; length > 0 && i < encoder->size; i++)
        component[i] /= length;
}

/* False, with nothing changed, if it takes more than `most` new ones. */
static bool store_components(struct pc_morph_encoder *encoder, int most)
{
    int known = encoder->basis_count;
    PC_COPY(encoder->residuals, encoder->frames, encoder->size * (size_t)encoder->count);
    bool is_done = project(encoder, 0);
    gsl_matrix *vectors = gsl_matrix_alloc((size_t)encoder->count, (size_t)encoder->count);
    if (!is_done && PEAK_OVER_RMS * decompose(encoder, most, vectors) < encoder->tolerance)
        for (int column = 0; column < most && !is_done; column++) {
            add_component(encoder, vectors, column);
            is_done = project(encoder, encoder->basis_count - 1);
        }
    gsl_matrix_free(vectors);
    if (!is_done) {
        encoder->basis_count = known;
        PC_ZERO(&encoder->coefficients[(size_t)encoder->first_frame * MOST_BASIS],
                encoder->count * MOST_BASIS);
    }
    return is_done;
}

static void store_block(struct pc_morph_encoder *encoder)
{
    int keys[MOST_BLOCK], key_count = choose_keys(encoder, keys);
    PC_RESERVE(encoder->coefficients, (size_t)(encoder->first_frame + encoder->count) * MOST_BASIS);
    PC_ZERO(&encoder->coefficients[(size_t)encoder->first_frame * MOST_BASIS],
            encoder->count * MOST_BASIS);
    if (!store_components(encoder, pc_min((int)(WORTHWHILE * (float)key_count),
                                          encoder->basis_capacity - encoder->basis_count)))
        store_keys(encoder, keys, key_count);
    encoder->first_frame += encoder->count;
    encoder->count = 0;
}

void pc_morph_encoder_add(struct pc_morph_encoder *encoder, const pc_vec3 *offsets)
{
    memcpy(row(encoder, encoder->frames, encoder->count++), offsets, encoder->size * sizeof(float));
    if (encoder->count == encoder->capacity)
        store_block(encoder);
}

/* Maps its coefficients to [0, 1]: their minimum goes into `rest`, their range into the shape. */
static void emit_component(struct pc_morph_encoder *encoder, int b, float *rest)
{
    float low = INFINITY, high = -INFINITY, *component = row(encoder, encoder->basis, b);
    for (size_t f = 0; f < (size_t)encoder->first_frame; f++) {
        low = pc_minf(low, encoder->coefficients[f * MOST_BASIS + (size_t)b]);
        high = pc_maxf(high, encoder->coefficients[f * MOST_BASIS + (size_t)b]);
    }
    for (size_t f = 0; f < (size_t)encoder->first_frame; f++) {
        float *own = &encoder->coefficients[f * MOST_BASIS + (size_t)b];
        *own = high > low ? (*own - low) / (high - low) : 0;
    }
    pc_array_add_scaled(rest, component, low, (ptrdiff_t)encoder->size);
    for (size_t i = 0; i < encoder->size; i++)
        component[i] *= high - low;
    encoder->sink(encoder->context, (const pc_vec3 *)component);
}

struct pc_morphs pc_morph_encoder_finish(struct pc_morph_encoder *encoder)
{
    if (encoder->count)
        store_block(encoder);
    struct pc_morphs all = {.shape_count = encoder->keys.shape_count + encoder->basis_count,
                            .rest = PC_NEW(pc_vec3, encoder->size / 3)};
    for (int b = 0; b < encoder->basis_count; b++)
        emit_component(encoder, b, (float *)all.rest);
    size_t key = 0;
    for (int frame = 0; frame < encoder->first_frame; frame++) {
        for (; key < encoder->keys.weight_count && encoder->keys.weights[key].frame == frame; key++)
            add_weight(&all, frame, encoder->keys.weights[key].shape,
                       encoder->keys.weights[key].value);
        for (int b = 0; b < encoder->basis_count; b++)
            add_weight(&all, frame, encoder->keys.shape_count + b,
                       encoder->coefficients[(size_t)frame * MOST_BASIS + (size_t)b]);
    }
    PC_FREE(encoder->frames, encoder->residuals, encoder->basis, encoder->coefficients,
            encoder->keys.weights, encoder);
    return all;
}
