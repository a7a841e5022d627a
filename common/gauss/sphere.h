/* The Gaussian that looks like a solid sphere (Rhodin and others 2015, section 4).
 *
 * Seen from afar, it lets a share m of the light through its middle, and its visibility falls
 * fastest at the sphere's outline. The smoothness m lies between 0 and 1; larger is softer. */
#pragma once

/* Visibility is summed at `first` to `last` standard deviations from a Gaussian's middle. */
struct pc_ray_samples {
    int first, last;
};

enum { PC_FARTHEST_SAMPLE = 6 };
#define PC_PAPER_SAMPLES ((struct pc_ray_samples){-2, 2})
#define PC_PAPER_SMOOTHNESS 0.1F
#define PC_ROOT_2_PI 2.50662827F

/* Two ratios that hold for a sphere of any size. */
struct pc_softness {
    float magnitude_times_sigma, radius_over_sigma;
};

/* For the exact visibility, 1 - exp(-optical depth). */
struct pc_softness pc_softness_exact(float smoothness);

/* For the visibility as these samples sum it. Few samples cannot sum to nearly 1: for a smoothness
 * beyond their reach, this gives the exact answer. */
struct pc_softness pc_softness_sampled(float smoothness, struct pc_ray_samples samples);
