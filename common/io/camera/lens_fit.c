/* Our lens models, fitted to another program's. With d the radius in focal lengths, and u the ray's
 * tangent or, for a fisheye, its angle, the terms are linear in
 *
 *     d (1 + k4 u^2 + k5 u^4 + k6 u^6) = u (1 + k1 u^2 + k2 u^4 + k3 u^6)    OpenCV's usual lens
 *     d = u (1 + k1 u^2 + k2 u^4 + k3 u^6 + k4 u^8)                          its fisheye
 *
 * which is solved by least squares. The denominator gets no more terms than it needs. */
#include "base/memory.h"
#include "io/camera/formats.h"
#include "solve/cholesky.h"

enum { MOST_TERMS = 6 };

/* In pixels: a fit that is good enough, and one that is worth a warning. */
static const double CLOSE = 0.05, NOTICEABLE = 0.5;

/* 1 + terms[0] x + terms[1] x^2 ... */
static double series(const double *terms, int count, double x)
{
    double sum = 0;
    for (int i = count - 1; i >= 0; i--)
        sum = x * (terms[i] + sum);
    return 1 + sum;
}

/* The first `above` of the terms are the numerator's. Returns the largest difference in d, which is
 * infinite if there is no fit. */
static double fit_terms(const double *d, const double *u, int above, int count,
                        double k[MOST_TERMS])
{
    double normal[MOST_TERMS * MOST_TERMS] = {0}, worst = 0;
    PC_ZERO(k, MOST_TERMS);
    for (int i = 0; i < PC_LENS_SAMPLES; i++) {
        double row[MOST_TERMS];
        for (int a = 0; a < count; a++) {
            row[a] = (a < above ? u[i] : -d[i]) * pow(u[i], 2 * (a % above + 1));
            k[a] += row[a] * (d[i] - u[i]);
            for (int b = 0; b <= a; b++)
                normal[a * count + b] += row[a] * row[b];
        }
    }
    if (!pc_cholesky_factorise(normal, count))
        return INFINITY;
    pc_cholesky_solve(normal, count, k);
    for (int i = 0; i < PC_LENS_SAMPLES; i++) {
        double below = series(k + above, count - above, u[i] * u[i]);
        double off = fabs(u[i] * series(k, above, u[i] * u[i]) / below - d[i]);
        worst = below > 0 && isfinite(off) ? fmax(worst, off) : INFINITY;
    }
    return worst;
}

double pc_corner_radius(const struct pc_exact_camera *c)
{
    return hypot(fmax(c->cx, c->width - c->cx) / c->fx, fmax(c->cy, c->height - c->cy) / c->fy);
}

double pc_fit_lens(struct pc_exact_camera *c, const struct pc_lens_sample samples[PC_LENS_SAMPLES])
{
    double d[PC_LENS_SAMPLES], u[PC_LENS_SAMPLES], k[MOST_TERMS], least = INFINITY;
    for (int i = 0; i < PC_LENS_SAMPLES; i++) {
        d[i] = samples[i].radius;
        u[i] = c->is_fisheye ? samples[i].angle : tan(samples[i].angle);
    }
    int above = c->is_fisheye ? 4 : 3, most = c->is_fisheye ? above : MOST_TERMS;
    for (int count = above; count <= most && least > CLOSE; count++) {
        double off = c->fx * fit_terms(d, u, above, count, k);
        if (off < least)
            least = off, c->k1 = k[0], c->k2 = k[1], c->k3 = k[2], c->k4 = k[3], c->k5 = k[4],
            c->k6 = k[5];
    }
    return least;
}

bool pc_judge_lens_fit(const char *path, const struct pc_exact_camera *camera, double error,
                       struct pc_import *import, struct pc_error *err)
{
    if (isfinite(error) && error > NOTICEABLE)
        pc_warnings_add(import->warnings,
                        "%s: camera %s: its distortion is matched only to %.1f pixels", path,
                        camera->name, error);
    return isfinite(error) || pc_fail(err, "camera %s: no lens fits its distortion", camera->name);
}
