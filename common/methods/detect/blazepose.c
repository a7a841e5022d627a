#include "methods/detect/blazepose.h"

#include "base/memory.h"

enum { DETECTOR_SIDE = 224, ANCHOR_COUNT = 2254, NUMBERS_PER_ANCHOR = 12 };
enum { BOXES, SCORES };

enum { LANDMARK_SIDE = 256, HEAT_SIDE = 64, ROW_COUNT = 39, NUMBERS_PER_ROW = 5 };
enum { ROWS, PRESENCE, MASK, HEAT_MAPS };
enum { FOR_LANDMARKS = 1 << ROWS | 1 << PRESENCE | 1 << HEAT_MAPS };
enum {
    CENTRE_ROW = 33,
    TOP_ROW
}; /* the middle of the hips, and the top of a circle round the body */

/* The network was trained on crops this much wider than that circle. */
static const float MARGIN = 1.25F;

/* The row of each human landmark. There is none for the small toes. */
static const int ROW_OF_LANDMARK[PC_L_SMALL_TOE] = {
    0, 2, 5, 7, 8, 11, 12, 13, 14, 15, 16, 19, 20, 17, 18, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32};

bool pc_blazepose_init(struct pc_blazepose *blazepose, const struct pc_models *models,
                       bool with_masks, struct pc_error *err)
{
    unsigned wanted = FOR_LANDMARKS | (with_masks ? 1U << MASK : 0);
    blazepose->detector = pc_inference_new(&models->detector, 1U << BOXES | 1U << SCORES, err);
    blazepose->landmarks = pc_inference_new(&models->landmarks, wanted, err);
    return !pc_failed(err);
}

bool pc_blazepose_add_reserve(struct pc_blazepose *blazepose, const struct pc_network *reserve,
                              struct pc_error *err)
{
    return (blazepose->reserve = pc_inference_new(reserve, FOR_LANDMARKS, err)) != NULL;
}

void pc_blazepose_free(struct pc_blazepose *blazepose)
{
    pc_inference_free(blazepose->detector);
    pc_inference_free(blazepose->landmarks);
    pc_inference_free(blazepose->reserve);
}

struct pc_sampled_crop pc_region_input(struct pc_blazepose *blazepose, struct pc_crop region)
{
    return (struct pc_sampled_crop){region, false, DETECTOR_SIDE, -1,
                                    pc_inference_input(blazepose->detector)};
}

struct pc_sampled_crop pc_person_input(struct pc_inference *network, struct pc_crop crop,
                                       bool is_mirrored)
{
    return (struct pc_sampled_crop){crop, is_mirrored, LANDMARK_SIDE, 0,
                                    pc_inference_input(network)};
}

static int mirror_of(int landmark)
{
    return landmark == PC_NOSE ? landmark : landmark % 2 ? landmark + 1 : landmark - 1;
}

static float sigmoid(float logit)
{
    return 1 / (1 + expf(-logit));
}

static struct pc_crop crop_between(pc_vec2 centre, pc_vec2 top)
{
    return (struct pc_crop){centre, {MARGIN * (top.x - centre.x), MARGIN * (top.y - centre.y)}};
}

/* One of an anchor's points, from 0 to 1 across the region: 0 is the middle of the head's box, 2 of
 * the hips, and 3 the top of the circle. The anchors are the cells of three grids. */
static pc_vec2 anchor_point(const float *boxes, int anchor, int point)
{
    static const struct {
        int side, per_cell;
    } grids[] = {{28, 2}, {14, 2}, {7, 6}};
    const float *offset = boxes + anchor * NUMBERS_PER_ANCHOR + 2 * point;
    int g = 0;
    for (; anchor >= grids[g].side * grids[g].side * grids[g].per_cell; g++)
        anchor -= grids[g].side * grids[g].side * grids[g].per_cell;
    int cell = anchor / grids[g].per_cell, row = cell / grids[g].side,
        column = cell % grids[g].side;
    return (pc_vec2){((float)column + 0.5F) / (float)grids[g].side + offset[0] / DETECTOR_SIDE,
                     ((float)row + 0.5F) / (float)grids[g].side + offset[1] / DETECTOR_SIDE};
}

/* Weighted non-maximum suppression: the anchors that found the same head are averaged. */
int pc_find_people(struct pc_blazepose *blazepose, struct pc_crop region,
                   struct pc_crop crops[PC_MOST_FOUND])
{
    const float least_logit = -0.5F;
    pc_infer(blazepose->detector);
    const float *boxes = pc_inference_output(blazepose->detector, BOXES);
    float logits[ANCHOR_COUNT];
    PC_COPY(logits, pc_inference_output(blazepose->detector, SCORES), ANCHOR_COUNT);
    for (int count = 0; count < PC_MOST_FOUND; count++) {
        int best = 0;
        for (int a = 1; a < ANCHOR_COUNT; a++)
            best = logits[a] > logits[best] ? a : best;
        if (!(logits[best] > least_logit))
            return count;
        pc_vec2 head = anchor_point(boxes, best, 0), sums[2] = {0};
        float reach = fabsf(boxes[best * NUMBERS_PER_ANCHOR + 2]) / DETECTOR_SIDE / 2, total = 0;
        for (int a = 0; a < ANCHOR_COUNT; a++) {
            pc_vec2 own = logits[a] > least_logit ? anchor_point(boxes, a, 0) : (pc_vec2){NAN, NAN};
            if (!(hypotf(own.x - head.x, own.y - head.y) <= reach) && a != best)
                continue;
            float weight = sigmoid(logits[a]);
            for (int i = 0; i < 2; i++) {
                pc_vec2 point = anchor_point(boxes, a, 2 + i);
                sums[i] = (pc_vec2){sums[i].x + weight * point.x, sums[i].y + weight * point.y};
            }
            total += weight;
            logits[a] = -INFINITY;
        }
        crops[count] = crop_between(pc_crop_pixel(region, sums[0].x / total, sums[0].y / total),
                                    pc_crop_pixel(region, sums[1].x / total, sums[1].y / total));
    }
    return PC_MOST_FOUND;
}

/* A lower peak of a heat map is noise. */
static const float LEAST_PEAK = 0.15F;

/* A row's place, from 0 to 1 across the crop. The regressed one is rough; the centroid of its heat
 * map nearby is finer, if that has a peak. *peak is its height. */
static pc_vec2 locate(const float *rows, const float *heat_maps, int row, float *peak)
{
    enum { REACH = 3 };
    pc_vec2 rough = {rows[row * NUMBERS_PER_ROW] / LANDMARK_SIDE,
                     rows[row * NUMBERS_PER_ROW + 1] / LANDMARK_SIDE};
    *peak = 0;
    if (!(rough.x >= 0 && rough.y >= 0 && rough.x < 1 && rough.y < 1))
        return rough;
    int column = (int)(rough.x * HEAT_SIDE), line = (int)(rough.y * HEAT_SIDE);
    pc_vec3 sum = {0};
    for (int y = pc_max(line - REACH, 0); y <= pc_min(line + REACH, HEAT_SIDE - 1); y++)
        for (int x = pc_max(column - REACH, 0); x <= pc_min(column + REACH, HEAT_SIDE - 1); x++) {
            float heat = sigmoid(heat_maps[(y * HEAT_SIDE + x) * ROW_COUNT + row]);
            sum = pc_add_scaled(sum, (pc_vec3){(float)x, (float)y, 1}, heat);
            *peak = pc_maxf(*peak, heat);
        }
    return *peak < LEAST_PEAK ? rough
                              : (pc_vec2){sum.x / sum.z / HEAT_SIDE, sum.y / sum.z / HEAT_SIDE};
}

static void sample_colour(const float *input, pc_vec2 place, uint8_t colour[3])
{
    enum { REACH = 2 };
    int column = (int)pc_clampf(place.x * LANDMARK_SIDE, REACH, LANDMARK_SIDE - 1 - REACH);
    int row = (int)pc_clampf(place.y * LANDMARK_SIDE, REACH, LANDMARK_SIDE - 1 - REACH);
    for (int channel = 0; channel < 3; channel++) {
        float sum = 0;
        for (int y = row - REACH; y <= row + REACH; y++)
            for (int x = column - REACH; x <= column + REACH; x++)
                sum += input[3 * (y * LANDMARK_SIDE + x) + channel];
        colour[channel] = (uint8_t)(255 * sum / pc_square(2 * REACH + 1));
    }
}

static void copy_mask(const float *mask, bool is_mirrored, float *logits)
{
    for (int row = 0; row < PC_MASK_SIDE; row++, mask += PC_MASK_SIDE)
        for (int column = 0; column < PC_MASK_SIDE; column++)
            *logits++ = mask[is_mirrored ? PC_MASK_SIDE - 1 - column : column];
}

static void move_towards(struct pc_keypoint *point, pc_vec2 other, float share)
{
    point->pixel.x += share * (other.x - point->pixel.x);
    point->pixel.y += share * (other.y - point->pixel.y);
}

/* Of the way to the shoulder. */
static const float HIP_RISE = 0.033F;

/* Against other detectors' landmarks and a skeleton's joints, BlazePose's hips are 15 mm low and 10
 * mm far in, its shoulders 6 mm far out, its knees 8 mm high and its ankles 20. Those are shares of
 * the way to other landmarks, and so the same in any view. */
static void correct_biases(struct pc_detection *detection)
{
    static const struct {
        int landmark, towards;
        float share;
    } corrections[] = {{PC_L_HIP, PC_L_SHOULDER, HIP_RISE},
                       {PC_L_HIP, PC_L_HIP + 1, -0.035F},
                       {PC_L_SHOULDER, PC_L_SHOULDER + 1, 0.018F},
                       {PC_L_KNEE, PC_L_ANKLE, 0.02F},
                       {PC_L_ANKLE, PC_L_KNEE, -0.05F}};
    const struct pc_detection found = *detection;
    for (int i = 0; i < 2 * PC_COUNT(corrections); i++) {
        int landmark = corrections[i / 2].landmark, towards = corrections[i / 2].towards;
        if (i % 2) {
            landmark = mirror_of(landmark);
            towards = mirror_of(towards);
        }
        move_towards(&detection->points[landmark], found.points[towards].pixel,
                     corrections[i / 2].share);
    }
}

bool pc_find_landmarks(struct pc_inference *network, const struct pc_image *picture,
                       const struct pc_sampled_crop *input, struct pc_crop *better,
                       struct pc_detection *detection, float *logits)
{
    bool is_mirrored = input->is_mirrored;
    pc_infer(network);
    if (!(pc_inference_output(network, PRESENCE)[0] >= 0.5F))
        return false;

    const float *rows = pc_inference_output(network, ROWS),
                *heat = pc_inference_output(network, HEAT_MAPS);
    pc_vec2 places[TOP_ROW + 1], pixels[TOP_ROW + 1];
    float peaks[TOP_ROW + 1];
    for (int row = 0; row <= TOP_ROW; row++) {
        places[row] = locate(rows, heat, row, &peaks[row]);
        pixels[row] = pc_crop_pixel(input->crop, is_mirrored ? 1 - places[row].x : places[row].x,
                                    places[row].y);
    }
    *detection = (struct pc_detection){.person = -1};
    for (int i = 0; i < PC_COUNT(ROW_OF_LANDMARK); i++) {
        struct pc_keypoint *point = &detection->points[i];
        int row = ROW_OF_LANDMARK[is_mirrored ? mirror_of(i) : i];
        point->pixel = pixels[row];
        if (!(pixels[row].x >= 0 && pixels[row].y >= 0 &&
              pixels[row].x < (float)picture->full_width &&
              pixels[row].y < (float)picture->full_height))
            continue;
        /* Errors fall about as the inverse of this, from 100 mm at 0.2 to 20 mm at 0.9. */
        float visibility = sigmoid(rows[row * NUMBERS_PER_ROW + 3]);
        point->confidence = (0.3F + 0.7F * visibility) * (0.2F + 0.8F * peaks[row]);
        sample_colour(input->values, places[row], point->colour);
    }
    correct_biases(detection);
    if (logits)
        copy_mask(pc_inference_output(network, MASK), is_mirrored, logits);
    *better = crop_between(pixels[CENTRE_ROW], pixels[TOP_ROW]);
    return true;
}

static pc_vec2 middle_of_pair(const pc_vec2 *pixels, int left)
{
    return (pc_vec2){(pixels[left].x + pixels[left + 1].x) / 2,
                     (pixels[left].y + pixels[left + 1].y) / 2};
}

struct pc_crop pc_crop_around(const pc_vec2 *pixels)
{
    const float past_ears = 1.2F, past_others = 1.05F; /* for the crown, and for flesh */
    pc_vec2 centre = middle_of_pair(pixels, PC_L_HIP),
            chest = middle_of_pair(pixels, PC_L_SHOULDER);

    /* The network puts the hips near the crop's centre, so their correction would feed on itself.
     */
    centre = (pc_vec2){centre.x - HIP_RISE * (chest.x - centre.x),
                       centre.y - HIP_RISE * (chest.y - centre.y)};
    float radius = 0, trunk = hypotf(chest.x - centre.x, chest.y - centre.y);
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++)
        radius = fmaxf(radius, (i < PC_L_SHOULDER ? past_ears : past_others) *
                                   hypotf(pixels[i].x - centre.x, pixels[i].y - centre.y));
    return crop_between(centre, (pc_vec2){centre.x + (chest.x - centre.x) * radius / trunk,
                                          centre.y + (chest.y - centre.y) * radius / trunk});
}
