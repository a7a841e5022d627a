/* People are small and shallow, so the epipolar constraint alone leaves the angle between two views
 * nearly free, and allows the mirror image in depth. We ask instead that the rays meet in a person:
 *
 *     sum_instants [ sum_landmarks rho(gap / GAP) + sum_bones rho((length / usual - 1) / BUILD)
 *                    + rho(how far the nose is from being before the shoulders / GAP) ]
 *
 * with the Cauchy loss rho. That also gives the scale. Levenberg-Marquardt starts from all round
 * the person, for each likely match of tracklets. The match that explains most of everybody's
 * keypoints wins. */
#include "methods/locate/relative_pose.h"

#include "base/memory.h"
#include "methods/locate/bones.h"
#include "methods/locate/correlation.h"
#include "solve/least_squares.h"

static const float GAP = 0.035F, BUILD = 0.15F, NOSE_AHEAD = 0.04F;

/* Rays that face one another meet anywhere, so a point is also drawn to the depth that the figure's
 * size implies. */
static const float DEPTH_WEIGHT = 0.003F;

/* In seconds: a shorter overlap counts for under half; a delay that differs by more is another one.
 */
static const float HALF_OVERLAP = 0.7F, OTHER_DELAY = 0.25F;

/* Most takes come in step, so that wins a tie. */
static const float IN_STEP_BONUS = 1.03F;

enum { STARTS = 10, FEW_INSTANTS = 8, INSTANTS = 40, PEAKS = 5, MAIN_PEOPLE = 3, CROWD = 12 };

static const int LANDMARKS[] = {PC_NOSE,        PC_L_SHOULDER, PC_L_SHOULDER + 1, PC_L_ELBOW,
                                PC_L_ELBOW + 1, PC_L_WRIST,    PC_L_WRIST + 1,    PC_L_HIP,
                                PC_L_HIP + 1,   PC_L_KNEE,     PC_L_KNEE + 1,     PC_L_ANKLE,
                                PC_L_ANKLE + 1};
enum { GAPS = PC_COUNT(LANDMARKS), RESIDUALS = GAPS + 2 * PC_LANDMARK_BONE_COUNT + 1 };

/* A figure in its camera's frame. */
struct rays {
    pc_vec3 directions[PC_HUMAN_LANDMARKS], middle;
    float weights[PC_HUMAN_LANDMARKS], depth;
};

struct side {
    const struct pc_camera *camera;
    const struct pc_tracklets *people;
};

struct pair_fit {
    int count;
    struct rays instants[INSTANTS][2];
    pc_vec3 pivots[2]; /* the person, in each camera's frame */
    pc_mat3 start;
};

static pc_vec3 direction_of(const struct pc_camera *camera, pc_vec2 pixel)
{
    pc_vec2 ray = pc_camera_ray(camera, pixel);
    return pc_unit((pc_vec3){ray.x, ray.y, 1});
}

static bool cast_rays(struct side side, int tracklet, float time, struct rays *rays)
{
    const float foreshortening = 0.9F;
    struct pc_figure_2d figure;
    if (!pc_tracklet_at(&side.people->items[tracklet], time, side.people->rate, &figure))
        return false;
    *rays = (struct rays){0};
    for (const int *i = LANDMARKS; i < LANDMARKS + GAPS; i++) {
        rays->weights[*i] = figure.points[*i].confidence;
        rays->directions[*i] = direction_of(side.camera, figure.points[*i].pixel);
        rays->middle = pc_add_scaled(rays->middle, rays->directions[*i], rays->weights[*i]);
    }
    float metres = 0, radians = 0;
    for (int b = 0; b < 2 * PC_LANDMARK_BONE_COUNT; b++) {
        const struct pc_landmark_bone *bone = &PC_LANDMARK_BONES[b / 2];
        int from = bone->from + b % 2, to = bone->to + b % 2;
        float weight = bone->of_stature * rays->weights[from] * rays->weights[to];
        metres += weight * foreshortening * bone->length;
        radians += weight * pc_distance(rays->directions[from], rays->directions[to]);
    }
    rays->depth = metres / pc_maxf(radians, 1e-9F);
    rays->middle = pc_scale(pc_unit(rays->middle), rays->depth);
    return radians > 0;
}

/* Gives residuals in their scales, and their weights. */
static void compare(const struct rays *a, const struct rays *b, const struct pc_relative_pose *pose,
                    float *residuals, float *weights)
{
    pc_vec3 points[PC_HUMAN_LANDMARKS] = {0};
    float both[PC_HUMAN_LANDMARKS] = {0};
    int count = 0;
    for (const int *i = LANDMARKS; i < LANDMARKS + GAPS; i++, count++) {
        pc_vec3 u = a->directions[*i], v = pc_apply(pose->rotation, b->directions[*i]);
        float cosine = pc_dot(u, v), diagonal = 1 + DEPTH_WEIGHT,
              determinant = diagonal * diagonal - cosine * cosine;
        float p = pc_dot(u, pose->centre) + DEPTH_WEIGHT * a->depth,
              q = DEPTH_WEIGHT * b->depth - pc_dot(v, pose->centre);
        pc_vec3 on_first = pc_scale(u, (diagonal * p + cosine * q) / determinant);
        pc_vec3 on_second =
            pc_add_scaled(pose->centre, v, (diagonal * q + cosine * p) / determinant);
        points[*i] = pc_lerp(on_first, on_second, 0.5F);
        residuals[count] =
            copysignf(pc_distance(on_first, on_second), pc_dot(pc_cross(u, v), pose->centre)) / GAP;
        weights[count] = both[*i] = pc_minf(a->weights[*i], b->weights[*i]);
    }
    for (int k = 0; k < 2 * PC_LANDMARK_BONE_COUNT; k++, count++) {
        const struct pc_landmark_bone *bone = &PC_LANDMARK_BONES[k / 2];
        int side = k % 2 % pc_bone_sides(bone), from = bone->from + side, to = bone->to + side;
        residuals[count] = (pc_distance(points[from], points[to]) / bone->length - 1) / BUILD;
        weights[count] = pc_minf(both[from], both[to]) / 2;
    }
    pc_vec3 chest = pc_lerp(points[PC_L_SHOULDER], points[PC_L_SHOULDER + 1], 0.5F);
    pc_vec3 spine = pc_sub(chest, pc_lerp(points[PC_L_HIP], points[PC_L_HIP + 1], 0.5F));
    pc_vec3 ahead = pc_unit(pc_cross(pc_sub(points[PC_L_SHOULDER], chest), spine));
    residuals[count] = pc_maxf(NOSE_AHEAD - pc_dot(pc_sub(points[PC_NOSE], chest), ahead), 0) / GAP;
    weights[count] = 2 * pc_minf(both[PC_NOSE], pc_minf(both[PC_L_SHOULDER], both[PC_L_HIP]));
}

/* The unknowns are a turn about the person, and a shift. */
static struct pc_relative_pose pose_of(const struct pair_fit *fit, const float *unknowns)
{
    pc_mat3 rotation =
        pc_multiply(pc_rotation((pc_vec3){unknowns[0], unknowns[1], unknowns[2]}), fit->start);
    pc_vec3 pivot = pc_add(fit->pivots[0], (pc_vec3){unknowns[3], unknowns[4], unknowns[5]});
    pc_vec3 arm = pc_apply(rotation, fit->pivots[1]);
    return (struct pc_relative_pose){rotation, pc_sub(pivot, arm),
                                     .parallax = pc_length(pc_cross(pc_unit(pivot), pc_unit(arm)))};
}

static void evaluate(void *context, const float *unknowns, float *residuals)
{
    const struct pair_fit *fit = context;
    struct pc_relative_pose pose = pose_of(fit, unknowns);
    for (int i = 0; i < fit->count; i++, residuals += RESIDUALS) {
        float weights[RESIDUALS];
        compare(&fit->instants[i][0], &fit->instants[i][1], &pose, residuals, weights);
        for (int r = 0; r < RESIDUALS; r++)
            residuals[r] =
                copysignf(sqrtf(weights[r] * log1pf(pc_square(residuals[r]))), residuals[r]);
    }
}

static float minimise(struct pair_fit *fit, float *unknowns)
{
    enum { STEPS = 15 };
    static const float low[6] = {-4, -4, -4, -50, -50, -50}, high[6] = {4, 4, 4, 50, 50, 50};
    struct pc_least_squares problem = {
        6, fit->count * RESIDUALS, evaluate, fit, .low = low, .high = high};
    float cost = pc_least_squares_solve(&problem, unknowns, STEPS);
    pc_least_squares_free(&problem);
    return cost;
}

static float instant_of(struct pc_interval interval, int index, int count)
{
    return interval.start + (interval.end - interval.start) * ((float)index + 0.5F) / (float)count;
}

static void sample(struct pair_fit *fit, const struct side sides[2], struct pc_tracklet_match match,
                   int count)
{
    struct pc_interval both =
        pc_overlap(pc_tracklet_interval(&sides[0].people->items[match.first]),
                   pc_tracklet_interval(&sides[1].people->items[match.second]), match.delay);
    fit->count = 0;
    for (int i = 0; i < count; i++)
        fit->count += cast_rays(sides[0], match.first, instant_of(both, i, count),
                                &fit->instants[fit->count][0]) &&
                      cast_rays(sides[1], match.second, instant_of(both, i, count) + match.delay,
                                &fit->instants[fit->count][1]);
}

/* Its rows are across, up and along the line of sight. */
static pc_mat3 frame_at(pc_vec3 person, pc_vec2 up)
{
    pc_vec3 along = pc_unit(person), across = pc_unit(pc_cross((pc_vec3){up.x, up.y, 0}, along));
    return (pc_mat3){across, pc_cross(along, across), along};
}

static bool fit_match(const struct side sides[2], struct pc_tracklet_match match,
                      struct pc_relative_pose *pose)
{
    struct pair_fit *fit = PC_NEW(struct pair_fit, 1);
    sample(fit, sides, match, FEW_INSTANTS);
    bool is_shared = fit->count > FEW_INSTANTS / 3;
    for (int i = 0; i < 2 * fit->count; i++)
        fit->pivots[i % 2] = pc_add_scaled(fit->pivots[i % 2], fit->instants[i / 2][i % 2].middle,
                                           1 / (float)fit->count);
    pc_mat3 first = frame_at(fit->pivots[0], pc_tracklet_up(&sides[0].people->items[match.first]));
    pc_mat3 second =
                frame_at(fit->pivots[1], pc_tracklet_up(&sides[1].people->items[match.second])),
            best_start = PC_IDENTITY;
    float least = INFINITY, best[6] = {0};
    for (int s = 0; is_shared && s < STARTS; s++) {
        pc_mat3 round = pc_rotation((pc_vec3){0, 2 * PC_PI * ((float)s + 0.5F) / STARTS, 0});
        fit->start = pc_multiply(pc_transpose(first), pc_multiply(round, second));
        float unknowns[6] = {0}, cost = minimise(fit, unknowns);
        if (cost < least) {
            least = cost;
            best_start = fit->start;
            PC_COPY(best, unknowns, 6);
        }
    }
    if (is_shared) {
        fit->start = best_start;
        sample(fit, sides, match, INSTANTS);
        minimise(fit, best);
        *pose = pose_of(fit, best);
        pose->delay = match.delay;
    }
    free(fit);
    return is_shared;
}

static float agreement(const struct rays *a, const struct rays *b,
                       const struct pc_relative_pose *pose)
{
    float residuals[RESIDUALS], weights[RESIDUALS], sums[2] = {0}, all[2] = {1e-6F, 1e-6F};
    compare(a, b, pose, residuals, weights);
    for (int r = 0; r < RESIDUALS; r++) {
        sums[r >= GAPS] += weights[r] / (1 + pc_square(residuals[r]));
        all[r >= GAPS] += weights[r];
    }
    return sums[0] / all[0] * sqrtf(sums[1] / all[1]);
}

static int cast_crowd(struct side side, float time, struct rays *crowd)
{
    int count = 0;
    for (int t = 0; t < side.people->count && count < CROWD; t++)
        count += cast_rays(side, t, time, &crowd[count]);
    return count;
}

/* Near people count most. Those whom only one camera has count against the fit only if the other
 * has as many. */
static float fit_of(const struct side sides[2], const struct pc_relative_pose *pose)
{
    struct pc_interval both = pc_overlap(pc_tracklets_interval(sides[0].people),
                                         pc_tracklets_interval(sides[1].people), pose->delay);
    float explained = 0, possible = 1e-6F, seconds = 0;
    for (int i = 0; i < 2 * INSTANTS; i++) {
        struct rays first[CROWD], second[CROWD];
        float time = instant_of(both, i, 2 * INSTANTS), sizes[2] = {0};
        int first_count = cast_crowd(sides[0], time, first),
            second_count = cast_crowd(sides[1], time + pose->delay, second);
        for (const struct rays *a = first; a < first + first_count; a++) {
            float best = 0;
            for (const struct rays *b = second; b < second + second_count; b++)
                best = pc_maxf(best, agreement(a, b, pose) / pc_maxf(a->depth, b->depth));
            explained += best;
            sizes[0] += 1 / a->depth;
        }
        for (int b = 0; b < second_count; b++)
            sizes[1] += 1 / second[b].depth;
        possible += pc_minf(sizes[0], sizes[1]);
        seconds += first_count && second_count
                       ? (both.end - both.start) / (2 * INSTANTS * sides[0].people->rate)
                       : 0;
    }
    return explained / possible * seconds / (seconds + HALF_OVERLAP);
}

struct pc_relative_pose pc_find_relative_pose(const struct pc_camera *first,
                                              const struct pc_tracklets *first_people,
                                              const struct pc_camera *second,
                                              const struct pc_tracklets *second_people)
{
    enum { MOST = PEAKS + MAIN_PEOPLE * MAIN_PEOPLE };
    const struct side sides[2] = {{first, first_people}, {second, second_people}};
    struct pc_tracklet_match matches[MOST];
    struct pc_relative_pose poses[MOST] = {0}, best = {0};
    int count = pc_correlate_tracklets(first_people, second_people, PEAKS, matches);
    for (int i = 0; i < pc_min(first_people->count, MAIN_PEOPLE); i++)
        for (int j = 0; j < pc_min(second_people->count, MAIN_PEOPLE); j++)
            matches[count++] = (struct pc_tracklet_match){i, j, 0, 0};
#pragma omp parallel for schedule(dynamic)
    for (int m = 0; m < count; m++)
        if (fit_match(sides, matches[m], &poses[m]))
            poses[m].fit = fit_of(sides, &poses[m]) * (matches[m].delay == 0 ? IN_STEP_BONUS : 1);
    for (int m = 0; m < count; m++)
        best = poses[m].fit > best.fit ? poses[m] : best;
    for (int m = 0; m < count; m++)
        if (fabsf(poses[m].delay - best.delay) > OTHER_DELAY * first_people->rate)
            best.rival_fit = pc_maxf(best.rival_fit, poses[m].fit);
    return best;
}
