/* Each part is modelled as a sculptor would: masses for the bones and the muscles, added or carved
 * in turn under a smooth minimum. The sizes are round figures for a slim adult in close clothes. */
#include "methods/rig/anatomy.h"

#include "base/memory.h"
#include "math/smoothstep.h"

/* An ellipsoid swept along a segment, over which it grows to `taper` times its size. */
struct mass {
    pc_vec3 centre, radii;
    float blend; /* the width of its fillet; negative if it is carved away */
    pc_vec3 sweep;
    float taper;
};

// clang-format off
static const struct mass PELVIS[] = {
    /* centre           radii            blend sweep            taper */
    {{0, 22, 0},        {152, 122, 100}, 1,    {0, 0, 0},       1},
    {{46, -14, -38},    {92, 96, 78},    24,   {0, 0, 0},       1},     /* buttock */
};

static const struct mass BELLY[] = {
    {{0, 160, 8},       {128, 190, 94},  1,    {0, 0, 0},       1},
};

static const struct mass CHEST[] = {
    {{0, 345, 6},       {144, 180, 104}, 1,    {0, 0, 0},       1},     /* ribs */
    {{0, 455, -12},     {120, 85, 76},   30,   {0, 0, 0},       1},     /* upper back */
    {{58, 398, 50},     {84, 66, 56},    22,   {0, 0, 0},       1},     /* breast */
    {{76, 400, -38},    {72, 116, 62},   26,   {0, 0, 0},       1},     /* shoulder blade */
};

static const struct mass NECK[] = {
    {{0, -20, -8},      {56, 56, 55},    1,    {0, 120, 4},     0.86F},
    {{12, -28, 32},     {13, 13, 13},    16,   {26, 125, -36},  1.1F},  /* sternomastoid */
};

static const struct mass HEAD[] = {
    {{0, 20, -6},       {78, 87, 97},    1,    {0, 0, 0},       1},     /* skull, with short hair */
    {{0, 30, 38},       {60, 52, 52},    14,   {0, 0, 0},       1},     /* forehead */
    {{0, -38, 34},      {62, 68, 55},    16,   {0, 0, 0},       1},     /* face */
    {{0, -78, 26},      {42, 30, 48},    14,   {0, 0, 0},       1},     /* under the jaw */
    {{44, -62, 6},      {14, 20, 16},    20,   {-31, -37, 58},  0.9F},  /* jaw */
    {{0, -102, 73},     {19, 16, 16},    12,   {0, 0, 0},       1},     /* chin */
    {{32, -46, 54},     {24, 32, 26},    14,   {0, 0, 0},       1},     /* cheek */
    {{32, -9, 97},      {20, 10, 17},    -16,  {0, 0, 0},       1},     /* eye socket */
    {{31, -10, 70},     {16, 11, 12},    5,    {0, 0, 0},       1},     /* eye */
    {{0, -6, 84},       {7, 7, 6},       10,   {0, -35, 18},    1.6F},  /* nose */
    {{10, -46, 90},     {10, 8, 10},     7,    {0, 0, 0},       1},     /* its wing */
    {{0, -72, 79},      {22, 12, 14},    10,   {0, 0, 0},       1},     /* lips */
    {{71, -36, -2},     {8, 11, 9},      6,    {5, 24, -8},     1.55F}, /* ear */
    {{89, -20, -4},     {7, 13, 8},      -5,   {0, 0, 0},       1},     /* its hollow */
};

static const struct mass GIRDLE[] = {
    {{-150, 56, -24},   {36, 36, 36},    1,    {125, -40, 16},  0.95F}, /* trapezius */
    {{-95, -24, -2},    {58, 62, 70},    24,   {72, 4, 0},      0.86F},
    {{-146, 20, 42},    {10, 10, 10},    20,   {122, 8, -26},   1},     /* collarbone */
};

static const struct mass UPPER_ARM[] = {
    {{0, -4, 0},        {46, 46, 48},    1,    {0, -270, 0},    0.73F},
    {{4, -40, 0},       {47, 82, 53},    12,   {0, 0, 0},       1},     /* deltoid */
    {{0, -160, 8},      {35, 100, 37},   12,   {0, 0, 0},       1},     /* biceps */
    {{1, -135, -10},    {36, 105, 37},   12,   {0, 0, 0},       1},     /* triceps */
    {{0, -278, -16},    {19, 22, 19},    10,   {0, 0, 0},       1},     /* elbow */
};

static const struct mass FOREARM[] = {
    {{0, -10, 0},       {29, 32, 35},    1,    {0, -232, 0},    0.66F},
    {{1, -74, 1},       {35, 105, 38},   16,   {0, 0, 0},       1},
};

static const struct mass HAND[] = {
    {{0, 4, 0},         {19, 24, 24},    1,    {0, -28, 0},     1},     /* wrist */
    {{0, -46, 0},       {15, 28, 32},    10,   {0, -34, 0},     1.14F}, /* palm */
    {{-8, -54, -21},    {13, 32, 14},    8,    {0, 0, 0},       1},     /* its heel */
    {{0, -92, 27},      {12, 12, 12},    8,    {-11, -41, -1},  0.9F},  /* index finger */
    {{-12, -135, 26},   {10, 11, 11},    3,    {-22, -31, -3},  0.9F},
    {{1, -95, 9},       {12, 12, 12},    8,    {-12, -45, 0},   0.9F},  /* middle finger */
    {{-12, -142, 9},    {10, 11, 11},    7,    {-25, -32, 0},   0.9F},
    {{0, -92, -9},      {12, 12, 12},    8,    {-13, -42, 1},   0.9F},  /* ring finger */
    {{-14, -136, -8},   {10, 11, 11},    7,    {-24, -30, 2},   0.9F},
    {{-3, -86, -26},    {11, 11, 11},    8,    {-11, -35, 1},   0.9F},  /* little finger */
    {{-15, -123, -25},  {10, 10, 10},    7,    {-18, -26, 3},   0.9F},
    {{-7, -34, 14},     {16, 20, 16},    10,   {-13, -30, 30},  0.78F}, /* ball of the thumb */
    {{-21, -66, 45},    {12, 12, 12},    4,    {-9, -38, 13},   0.88F}, /* thumb */
};

static const struct mass FIST[] = {
    {{0, 4, 0},         {19, 24, 24},    1,    {0, -28, 0},     1},     /* wrist */
    {{0, -46, 0},       {16, 28, 32},    10,   {0, -26, 0},     1.14F}, /* palm */
    {{-8, -50, -21},    {14, 30, 14},    8,    {0, 0, 0},       1},     /* its heel */
    {{-21, -78, 0},     {20, 22, 34},    8,    {0, 0, 0},       1},     /* what the fingers close on */
    {{1, -90, 27},      {12, 12, 12},    6,    {-36, -15, -2},  0.92F}, /* index finger */
    {{-38, -103, 25},   {11, 11, 11},    3,    {-3, 28, -3},    0.9F},
    {{3, -94, 9},       {12, 12, 12},    6,    {-41, -13, -1},  0.92F}, /* middle finger */
    {{-40, -105, 7},    {11, 11, 11},    3,    {0, 34, 0},      0.9F},
    {{1, -91, -9},      {12, 12, 12},    6,    {-38, -12, 0},   0.92F}, /* ring finger */
    {{-39, -101, -10},  {11, 11, 11},    3,    {1, 32, 2},      0.9F},
    {{-2, -85, -26},    {11, 11, 11},    6,    {-30, -11, 0},   0.92F}, /* little finger */
    {{-34, -94, -26},   {10, 10, 10},    3,    {0, 26, 3},      0.9F},
    {{-9, -34, 14},     {17, 20, 16},    10,   {-16, -24, 22},  0.8F},  /* ball of the thumb */
    {{-27, -60, 37},    {12, 12, 12},    6,    {-23, -22, -11}, 0.88F}, /* thumb */
};

static const struct mass THIGH[] = {
    {{-2, -40, 2},      {76, 95, 80},    1,    {2, -365, -2},   0.58F},
    {{4, -200, 13},     {62, 185, 64},   16,   {0, 0, 0},       1},     /* quadriceps */
    {{-6, -175, -12},   {57, 170, 60},   16,   {0, 0, 0},       1},     /* hamstrings */
    {{0, -412, 27},     {26, 34, 23},    16,   {0, 0, 0},       1},     /* kneecap */
};

static const struct mass SHIN[] = {
    {{0, -16, 0},       {45, 45, 44},    1,    {0, -380, 0},    0.64F},
    {{0, -135, -14},    {48, 145, 50},   20,   {0, 0, 0},       1},     /* calf */
};

static const struct mass FOOT[] = {
    {{0, 0, -2},        {28, 30, 29},    1,    {0, -45, -4},    1.08F},
    {{-15, -14, 0},     {15, 18, 16},    8,    {31, -8, -6},    1},     /* ankle bones */
    {{0, -78, -22},     {31, 36, 40},    20,   {0, 0, 0},       1},     /* heel */
    {{-2, -50, 20},     {33, 32, 36},    20,   {-2, -32, 85},   0.88F}, /* instep */
    {{12, -88, 0},      {21, 21, 21},    16,   {12, -2, 108},   0.9F},  /* outer edge */
    {{0, -88, 114},     {44, 24, 42},    12,   {0, 0, 0},       1},     /* ball */
    {{-5, -89, 146},    {38, 20, 35},    10,   {0, 0, 0},       1},     /* toes */
    {{-36, -108, 42},   {30, 19, 44},    -14,  {0, 0, 0},       1},     /* arch */
};
// clang-format on

static const struct {
    const struct mass *masses;
    int count;
} PARTS[] = {
    {PELVIS, PC_COUNT(PELVIS)},       {BELLY, PC_COUNT(BELLY)},     {CHEST, PC_COUNT(CHEST)},
    {NECK, PC_COUNT(NECK)},           {HEAD, PC_COUNT(HEAD)},       {GIRDLE, PC_COUNT(GIRDLE)},
    {UPPER_ARM, PC_COUNT(UPPER_ARM)}, {FOREARM, PC_COUNT(FOREARM)}, {HAND, PC_COUNT(HAND)},
    {THIGH, PC_COUNT(THIGH)},         {SHIN, PC_COUNT(SHIN)},       {FOOT, PC_COUNT(FOOT)},
    {FIST, PC_COUNT(FIST)},
};

static const float SOLE_BEVEL = 8;

static pc_vec3 divide(pc_vec3 a, pc_vec3 b)
{
    return (pc_vec3){a.x / b.x, a.y / b.y, a.z / b.z};
}

/* In units of the radii the mass is a round cone. The distance found there is divided by the
 * length of its gradient, which brings it back to millimetres. */
static float mass_distance(const struct mass *mass, pc_vec3 point)
{
    pc_vec3 away = divide(pc_sub(point, mass->centre), mass->radii);
    pc_vec3 sweep = divide(mass->sweep, mass->radii);
    float share = pc_segment_parameter(away, sweep);
    away = pc_add_scaled(away, sweep, -share);
    float length = pc_length(away), slope = pc_length(divide(away, mass->radii));
    float size = 1 + share * (mass->taper - 1);
    float deepest = size * pc_minf(mass->radii.x, pc_minf(mass->radii.y, mass->radii.z));
    return pc_maxf((length - size) * length / slope, -deepest);
}

pc_box pc_anatomy_box(enum pc_anatomy_part part)
{
    pc_box box = PC_EMPTY_BOX;
    for (const struct mass *mass = PARTS[part].masses;
         mass < PARTS[part].masses + PARTS[part].count; mass++)
        for (int side = -1; side <= 1 && mass->blend > 0; side += 2) {
            box = pc_box_with(box, pc_add_scaled(mass->centre, mass->radii, (float)side));
            box = pc_box_with(box, pc_add_scaled(pc_add(mass->centre, mass->sweep), mass->radii,
                                                 (float)side * mass->taper));
        }
    if (part < PC_GIRDLE)
        box.low.x = -box.high.x;
    return box;
}

float pc_anatomy_distance(enum pc_anatomy_part part, pc_vec3 point)
{
    const struct mass *masses = PARTS[part].masses;
    if (part < PC_GIRDLE)
        point.x = fabsf(point.x);
    float distance = mass_distance(masses, point);
    for (const struct mass *mass = masses + 1; mass < masses + PARTS[part].count; mass++) {
        float own = mass_distance(mass, point);
        distance = mass->blend > 0 ? pc_smooth_union(distance, own, mass->blend)
                                   : -pc_smooth_union(-distance, own, -mass->blend);
    }
    return part == PC_FOOT ? -pc_smooth_union(-distance, point.y + PC_SOLE_DEPTH, SOLE_BEVEL)
                           : distance;
}

/* The hairline runs from over the forehead to behind the ear. */
float pc_anatomy_face_share(pc_vec3 point)
{
    return pc_smoothstep(-25, 5, pc_minf(point.z + 30, 20 + 0.35F * point.z - point.y));
}
