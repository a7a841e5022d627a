/* Preconditioned conjugate gradients (PCG) for A x = b, with A symmetric and positive definite.
 * Vectors are aligned as malloc leaves them, and hold whole groups of four floats. */
#pragma once

struct pc_pcg_problem {
    void *context;

    /* Sets product = A x, and returns x . product, which it can sum on the way. */
    float (*multiply)(void *context, const float *x, float *product);

    /* The preconditioner M, which approximates the inverse of A, is one of these two: a diagonal
     * (Jacobi), or a function that sets z = M r and returns r . z. */
    const float *inverse_diagonal;
    float (*precondition)(void *context, const float *r, float *z);

    /* It stops early once r . M r is down to tolerance^2 of its first value, or to `negligible`. */
    float tolerance, negligible;
};

struct pc_pcg {
    int size;
    float *residual;            /* r = b - A x, which the caller sets before each solve */
    float *direction, *product; /* the caller may use both between solves */
};

/* `size` is a multiple of 4. */
void pc_pcg_init(struct pc_pcg *pcg, int size);
void pc_pcg_free(struct pc_pcg *pcg);

/* Improves x by at most `iterations` steps, and returns how many it took. */
int pc_pcg_solve(struct pc_pcg *pcg, const struct pc_pcg_problem *problem, int iterations,
                 float *x);
