#include "skeleton/marker_set.h"

#include <stdio.h>

#include "base/memory.h"

struct placement {
    const char *name, *description;
    enum pc_body_segment segment;
    pc_vec3 place;
};

static const struct placement MIDLINE[] = {
    {"L5S1", "lumbosacral joint centre", PC_TORSO, {0, 0, 0}},
    {"C7", "seventh cervical vertebra", PC_TORSO, {-0.075F, 0.44F, 0}},
    {"T10", "tenth thoracic vertebra", PC_TORSO, {-0.1F, 0.22F, 0}},
    {"CLAV", "jugular notch", PC_TORSO, {0.05F, 0.385F, 0}},
    {"STRN", "xiphoid process", PC_TORSO, {0.115F, 0.23F, 0}},
};

/* Those of the right side. A joint's centre is at the origin of the segment beyond it, so that it
 * is in the right place on a model of any proportions. */
static const struct placement PAIRED[] = {
    {"ASI", "anterior superior iliac spine", PC_PELVIS_SEGMENT, {0.01F, 0.015F, 0.125F}},
    {"PSI", "posterior superior iliac spine", PC_PELVIS_SEGMENT, {-0.16F, 0.03F, 0.048F}},
    {"HJC", "hip joint centre", PC_FEMUR_R, {0, 0, 0}},
    {"THI", "front of the thigh", PC_FEMUR_R, {0.085F, -0.21F, 0.015F}},
    {"KNE", "lateral femoral epicondyle", PC_FEMUR_R, {-0.005F, -0.4F, 0.055F}},
    {"KNM", "medial femoral epicondyle", PC_FEMUR_R, {-0.005F, -0.407F, -0.055F}},
    {"KJC", "knee joint centre", PC_TIBIA_R, {0, 0, 0}},
    {"TIB", "front of the shank", PC_TIBIA_R, {0.045F, -0.15F, 0}},
    {"ANK", "lateral malleolus", PC_TIBIA_R, {-0.015F, -0.408F, 0.045F}},
    {"MED", "medial malleolus", PC_TIBIA_R, {-0.006F, -0.393F, -0.04F}},
    {"AJC", "ankle joint centre", PC_TALUS_R, {0, 0, 0}},
    {"HEE", "heel", PC_CALCN_R, {-0.015F, 0.025F, 0}},
    {"TOE", "second metatarsal head", PC_CALCN_R, {0.18F, 0.025F, 0}},
    {"MT1", "first metatarsal head", PC_CALCN_R, {0.19F, 0.005F, -0.045F}},
    {"MT5", "fifth metatarsal head", PC_CALCN_R, {0.15F, 0, 0.055F}},
    {"MJC", "metatarsophalangeal joint centre", PC_TOES_R, {0, 0, 0}},
    {"HLX", "tip of the big toe", PC_TOES_R, {0.07F, 0, -0.02F}},
    {"TO5", "tip of the little toe", PC_TOES_R, {0.02F, -0.005F, 0.05F}},
    {"SHO", "acromion", PC_TORSO, {0, 0.42F, 0.155F}},
    {"SJC", "shoulder joint centre", PC_HUMERUS_R, {0, 0, 0}},
    {"UPA", "back of the upper arm", PC_HUMERUS_R, {-0.045F, -0.15F, 0.01F}},
    {"ELB", "lateral humeral epicondyle", PC_HUMERUS_R, {0.023F, -0.283F, 0.035F}},
    {"ELM", "medial humeral epicondyle", PC_HUMERUS_R, {0.004F, -0.285F, -0.05F}},
    {"EJC", "elbow joint centre", PC_ULNA_R, {0, 0, 0}},
    {"OLE", "olecranon", PC_ULNA_R, {-0.035F, 0, 0.005F}},
    {"ULN", "shaft of the ulna", PC_ULNA_R, {-0.025F, -0.13F, -0.01F}},
    {"FRM", "shaft of the radius", PC_RADIUS_R, {0, -0.11F, 0.035F}},
    {"WRA", "wrist, on the thumb's side", PC_RADIUS_R, {-0.009F, -0.232F, 0.048F}},
    {"WRB", "wrist, on the little finger's side", PC_RADIUS_R, {-0.009F, -0.232F, -0.021F}},
    {"WJC", "wrist joint centre", PC_HAND_R, {0, 0, 0}},
    {"FIN", "second metacarpal head", PC_HAND_R, {-0.015F, -0.085F, 0.025F}},
    {"HM5", "fifth metacarpal head", PC_HAND_R, {-0.015F, -0.075F, -0.035F}},
};

_Static_assert(PC_COUNT(MIDLINE) + 2 * PC_COUNT(PAIRED) == PC_VIRTUAL_MARKER_COUNT, "the count");

static struct pc_virtual_marker marker_at(struct placement at, const char *letter, const char *side)
{
    struct pc_virtual_marker marker = {.segment = at.segment, .place = at.place};
    snprintf(marker.name, sizeof marker.name, "%s%s", letter, at.name);
    snprintf(marker.description, sizeof marker.description, "%s%s", at.description, side);
    return marker;
}

void pc_marker_set_init(struct pc_marker_set *set)
{
    struct pc_virtual_marker *next = set->markers;
    for (int m = 0; m < PC_COUNT(MIDLINE); m++)
        *next++ = marker_at(MIDLINE[m], "", "");
    for (int m = 0; m < PC_COUNT(PAIRED); m++) {
        struct placement left = PAIRED[m];
        left.place = pc_point_on(PC_LEFT_SIDE, left.place);
        if (left.segment != PC_PELVIS_SEGMENT && left.segment != PC_TORSO)
            left.segment = pc_segment_on(PC_LEFT_SIDE, left.segment);
        *next++ = marker_at(PAIRED[m], "R", " (right)");
        *next++ = marker_at(left, "L", " (left)");
    }
}

void pc_place_markers(const struct pc_marker_set *set, const struct pc_anatomy *anatomy,
                      const struct pc_posture *posture, pc_vec3 *places)
{
    for (int m = 0; m < PC_VIRTUAL_MARKER_COUNT; m++)
        places[m] =
            posture->confidences[PC_PELVIS_SEGMENT] > 0
                ? pc_segment_point(anatomy, posture, set->markers[m].segment, set->markers[m].place)
                : (pc_vec3){NAN, NAN, NAN};
}
