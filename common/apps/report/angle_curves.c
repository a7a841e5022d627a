#include "apps/report/angle_curves.h"

/* A plot of a limb has both its sides. */
static const enum pc_coordinate PLOTTED[] = {
    PC_HIP_FLEXION_R,    PC_KNEE_ANGLE_R,   PC_ANKLE_ANGLE_R,   PC_HIP_ADDUCTION_R,
    PC_ARM_FLEX_R,       PC_ARM_ADD_R,      PC_ELBOW_FLEX_R,    PC_HIP_ROTATION_R,
    PC_LUMBAR_EXTENSION, PC_LUMBAR_BENDING, PC_LUMBAR_ROTATION, PC_PELVIS_ROTATION,
};

enum { MOST_FRAMES = 2000, VALUE_BYTES = 5 };

static int side_count(enum pc_coordinate c)
{
    return pc_coordinates[c].segment == PC_PELVIS_SEGMENT || pc_coordinates[c].segment == PC_TORSO
               ? 1
               : 2;
}

static json_t *new_actor(const struct pc_person *person)
{
    json_t *plots = json_array();
    for (int i = 0; i < PC_COUNT(PLOTTED); i++) {
        const struct pc_coordinate_definition *own = &pc_coordinates[PLOTTED[i]];
        json_array_append_new(
            plots,
            json_pack("{ss sb so}", "name", own->name, "isInferred", own->certainty == PC_INFERRED,
                      "curves", json_pack(side_count(PLOTTED[i]) == 2 ? "[[][]]" : "[[]]")));
    }
    return json_pack("{si so}", "root", person->root, "plots", plots);
}

/* In tenths of a degree, and null where the pictures do not bear them out. */
static void add_posture(json_t *actor, const struct pc_posture *posture)
{
    for (int i = 0; i < PC_COUNT(PLOTTED); i++) {
        json_t *plot = json_array_get(json_object_get(actor, "plots"), (size_t)i);
        for (int side = 0; side < side_count(PLOTTED[i]); side++) {
            int c = (int)pc_coordinate_on(side, PLOTTED[i]);
            json_array_append_new(json_array_get(json_object_get(plot, "curves"), (size_t)side),
                                  posture->confidences[pc_coordinates[c].segment] < PC_SURE_SEGMENT
                                      ? json_null()
                                      : json_integer(lround(10 * pc_coordinate_value(posture, c))));
        }
    }
}

static json_t *curves_json(struct pc_postures *postures, struct pc_span span, double bytes,
                           struct pc_error *err)
{
    json_t *frames = json_array(), *actors = json_array();
    int most = (int)(bytes / VALUE_BYTES / (2 * PC_COUNT(PLOTTED) * postures->count));
    int stride = (span.last - span.first) / pc_clamp(most, 1, MOST_FRAMES) + 1;
    for (int a = 0; a < postures->count; a++)
        json_array_append_new(actors, new_actor(&postures->people[a]));
    while (pc_postures_next(postures, err))
        if ((postures->frame - span.first) % stride == 0) {
            json_array_append_new(frames, json_integer(postures->frame));
            for (int a = 0; a < postures->count; a++)
                add_posture(json_array_get(actors, (size_t)a), &postures->postures[a]);
        }
    return json_pack("{so so sf}", "frames", frames, "actors", actors, "cutoff", postures->cutoff);
}

static bool has_person(const struct pc_skeleton *body)
{
    for (int j = 0; j < body->joint_count; j++)
        if (body->joints[j].parent < 0 && pc_find_person(body, j, &(struct pc_person){0}))
            return true;
    return false;
}

json_t *pc_angle_curves_json(const struct pc_skeleton *body, struct pc_posture_params params,
                             double bytes, struct pc_error *err)
{
    struct pc_postures postures = {0};
    json_t *curves = has_person(body) && pc_postures_open(&postures, params, err)
                         ? curves_json(&postures, params.frames, bytes, err)
                         : json_null();
    pc_postures_close(&postures);
    return curves;
}
