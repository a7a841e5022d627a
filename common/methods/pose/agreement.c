#include "methods/pose/agreement.h"

#include "base/memory.h"

/* Cells in which a sphere is less visible than this are mostly of something else. */
static const float LEAST_VISIBILITY = 0.2F;

/* Of a colour that no other camera shows. It is well under the background's least, so that such a
 * cell counts against the bone even where it is foreground. */
static const float UNSEEN_LIKELIHOOD = PC_OUTLIER_LIKELIHOOD / 4;

static void count_colours(const struct pc_skeleton *body, const struct pc_region_view *view,
                          float (*counts)[PC_BINS])
{
    const struct pc_splats *splats = &view->splats;
    for (const struct pc_disc *disc = splats->discs; disc < splats->discs + splats->count; disc++)
        for (int p = disc->first_footprint; p < disc->end_footprint; p++) {
            const struct pc_footprint *footprint = &splats->footprints[p];
            const int32_t *bins = &view->background.bins[footprint->tile * PC_TILE];
            for (int i = 0; i < PC_TILE; i++)
                if (footprint->visibility[i] > LEAST_VISIBILITY)
                    counts[body->spheres[disc->sphere].joint][bins[i]] += footprint->visibility[i];
        }
}

static void compare_view(const struct pc_skeleton *body, const struct pc_region_view *view,
                         float (*likelihoods)[PC_BINS], struct pc_agreement *agreements)
{
    const struct pc_splats *splats = &view->splats;
    const struct pc_background *background = &view->background;
    for (const struct pc_disc *disc = splats->discs; disc < splats->discs + splats->count; disc++) {
        int joint = body->spheres[disc->sphere].joint;
        for (int p = disc->first_footprint; p < disc->end_footprint; p++) {
            const struct pc_footprint *footprint = &splats->footprints[p];
            for (int i = 0, cell = footprint->tile * PC_TILE; i < PC_TILE; i++, cell++)
                if (footprint->visibility[i] > LEAST_VISIBILITY) {
                    float odds = likelihoods[joint][background->bins[cell]] *
                                 pc_square(background->inverse_likelihood[cell]);
                    agreements[joint].area += footprint->visibility[i];
                    agreements[joint].agreeing += footprint->visibility[i] * odds / (1 + odds);
                    agreements[joint].foreground +=
                        footprint->visibility[i] * pc_foreground_posterior(background, cell);
                }
        }
    }
}

void pc_measure_agreement(const struct pc_region_term *region, struct pc_agreement *agreements)
{
    const struct pc_skeleton *body = region->body;
    ptrdiff_t joints = body->joint_count, items = region->view_count * joints;
    float(*counts)[PC_BINS] = pc_allocate(2 * (size_t)items, sizeof *counts);
    float(*likelihoods)[PC_BINS] = counts + items;
    PC_ZERO(agreements, items);
    for (int c = 0; c < region->view_count; c++)
        count_colours(body, &region->views[c], counts + c * joints);
#pragma omp parallel for schedule(dynamic)
    for (int c = 0; c < region->view_count; c++) {
        for (int j = 0; j < joints; j++) {
            float others[PC_BINS] = {0}, total = 1, *own = likelihoods[c * joints + j];
            for (int other = 0; other < region->view_count; other++)
                for (int bin = 0; other != c && bin < PC_BINS; bin++)
                    others[bin] += counts[other * joints + j][bin];
            for (int bin = 0; bin < PC_BINS; bin++)
                total += others[bin];
            pc_palette_blur(region->palette, others, own);
            for (int bin = 0; bin < PC_BINS; bin++)
                own[bin] = own[bin] / total + UNSEEN_LIKELIHOOD;
        }
        compare_view(body, &region->views[c], likelihoods + c * joints, agreements + c * joints);
    }
    free(counts);
}

static void add(struct pc_agreement *sums, struct pc_agreement item)
{
    sums->area += item.area;
    sums->agreeing += item.agreeing;
    sums->foreground += item.foreground;
}

struct pc_agreement pc_bone_agreement(const struct pc_region_term *region,
                                      const struct pc_agreement *agreements, int joint)
{
    struct pc_agreement sums = {0};
    for (int c = 0; c < region->view_count; c++)
        add(&sums, agreements[c * region->body->joint_count + joint]);
    return sums;
}

struct pc_agreement pc_actor_agreement(const struct pc_region_term *region,
                                       const struct pc_agreement *agreements, int root, int camera)
{
    const struct pc_skeleton *body = region->body;
    struct pc_agreement sums = {0};
    for (int c = 0; c < region->view_count; c++)
        for (int j = root; j < body->joint_count && (camera < 0 || c == camera); j++)
            if (body->joints[j].root == root)
                add(&sums, agreements[c * body->joint_count + j]);
    return sums;
}

/* Neither share would do alone: a plain wall agrees with itself, and clutter stands out. Cameras
 * whose colours differ lower only the first. */
float pc_presence(struct pc_agreement sums)
{
    const float undecided = 0.55F, spread = 0.025F;
    float mean = (sums.agreeing + sums.foreground) / (2 * pc_maxf(sums.area, 1));
    return 1 / (1 + expf((undecided - mean) / spread));
}
