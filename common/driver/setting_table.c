#include "driver/setting_table.h"

#include <stdio.h>

#include "base/limits.h"
#include "gauss/quadtree.h"
#include "mesh/subdivide.h"

#define FOR PC_STAGE_BIT
#define PLAYED (FOR(MOTION) | PC_COMMON_EXPORTS | PC_SKELETON_EXPORTS | FOR(OBJ) | FOR(PC2))

// clang-format off
#define CHOICE(name, stages, option, words, help) {name, PC_SETTING_CHOICE, stages, option, words, 0, 0, help}
#define SWITCH(name, stages, option, help) {name, PC_SETTING_SWITCH, stages, option, "on|off", 0, 0, help}
#define INT(name, stages, option, low, high, help) {name, PC_SETTING_INT, stages, option, "N", low, high, help}
#define NUMBER(name, stages, option, low, high, help) {name, PC_SETTING_NUMBER, stages, option, "X", low, high, help}
#define LENGTH(name, stages, option, help) {name, PC_SETTING_NUMBER, stages, option, "METRES", 1e-6, 1e4, help}

const struct pc_setting pc_setting_table[] = {
    CHOICE("METHOD", FOR(BODY) | FOR(POSE) | FOR(SURFACE) | FOR(TRACK) | FOR(PATCH) | FOR(COLOUR) | FOR(REFINE) | FOR(MOTION) | FOR(BVH),
           "method", "default|paper",
           "the best that we can do, or the published method and parameters"),
    CHOICE("UNTIL", 0, NULL, "masks|hull|scan|template|joints|body|rig|pose|surface|track|fit|refine",
           "stop after this stage; before pose or track there is no result but work/"),
    {"CAMERAS", PC_SETTING_NAMES, 0, NULL, "NAMES", 0, 0, "use only these cameras, as cam1,cam3"},
    {"CALIBRATION", PC_SETTING_PATH, 0, NULL, "PATH", 0, 0,
     "a calibration in any format of pc-calib(1), in place of calibration.txt"},
    NUMBER("SCALE", 0, NULL, 1e-9, 1e9, "multiplies the calibration's lengths, as 0.001 for millimetres"),
    CHOICE("SYNC", 0, NULL, "given|auto|sound|motion",
           "the cameras' delays: as offsets.txt has them (the default), or found as pc-sync(1) does"),
    SWITCH("CHECK", 0, NULL, "refuse a take that the quick check finds a mistake in (default on)"),
    {"FRAMES", PC_SETTING_SPAN, 0, NULL, "A-B", 0, 0,
     "only these frames, both ends included; a template or joints belong to the first"},
    INT("REFERENCE", 0, NULL, 0, PC_MAX_FRAME,
        "the frame of the template or joints, from which tracking goes both ways, and whose colours refinement matches (default: the first)"),
    {"REPAIRS", PC_SETTING_PATH, 0, NULL, "FOLDER", 0, 0, "corrected frames to track on from, in place of the take's repairs/"},
    {"EXPORT", PC_SETTING_LIST, 0, NULL, "texture,bvh,glb,report,preview,head,stabilised,obj,pc2,trc,default", 0, 0,
     "which of these to write beside mesh/ or joints.tsv, or none (default: those up to head that the result can give)"},
    LENGTH("GLB_TOLERANCE", FOR(GLB), "tolerance", "glb: how far a vertex may be from mesh/ (default 0.001 for a body, and less for less)"),
    CHOICE("TEXTURE", 0, NULL, "take|frame",
           "one texture.png for the take (the default), or one in texture/ for each frame"),
    INT("TEXTURE_SIZE", FOR(TEXTURE), "size", PC_LEAST_TEXTURE_SIZE, PC_MAX_TEXTURE_SIZE,
        "texels along a side (default: by the subject's size in pixels)"),
    NUMBER("FPS", PLAYED, "fps", 0.1, 1000, "frame rate (default: the videos', else 25)"),
    {"UP", PC_SETTING_AXIS, PLAYED, "up", "AXIS", 0, 0,
     "which way is up, such as -y or +z (default: found from the cameras)"},
    CHOICE("SCANS", 0, NULL, "given|stereo|none",
           "each frame's surface: from scans/, by stereo, or neither (default: scans/ if it is there, else stereo for face and hulls for studio)"),
    INT("THREADS", 0, NULL, 0, 4096, "threads for each tool (default: one for each core)"),
    CHOICE("ENGINE", 0, NULL, "local|slurm|parallel", "where the tools run: see perfcap-cluster(7) (default local)"),
    {"HOSTS", PC_SETTING_PATH, 0, NULL, "HOST,...", 0, 0, "for ENGINE=parallel: ssh logins, each with N/ before it for N jobs at once; : is this machine"},
    SWITCH("SPLIT", 0, NULL, "track the chunks side by side, after a quick pass over them all (default: on with a cluster's ENGINE)"),
    INT("JOBS", 0, NULL, 1, 4096, "commands at once (default: 3 here, 100 on Slurm, or as HOSTS has room for)"),
    CHOICE("SIMD", 0, NULL, "off|avx2|avx512|on", "the widest vector unit to use (default on)"),

    NUMBER("THRESHOLD", FOR(MASKS), "threshold", 1, 100,
           "masks from plates: the multiple of the noise by which the subject differs"),
    NUMBER("SHADOW", FOR(MASKS), "shadow", 0, 1,
           "masks from plates: the share of the light that a shadow can take"),
    INT("ACTORS", FOR(JOINTS), "actors", 0, 64,
        "joints: how many of OpenPose's people to track (default: the prominent ones)"),
    SWITCH("TRUST_SIDES", FOR(BODY), "trust-sides",
           "body: do not check for swapped left and right (default off)"),
    SWITCH("TRUST_TEMPLATE", FOR(RIG), "trust-template",
           "rig: do not check that the template is where the joints and the actor are (default off)"),
    NUMBER("STEADYING", FOR(MOTION) | FOR(BVH), "steadying", 0, 1,
           "motion: seconds to look each way when taking out jitter; 0 for none"),
    SWITCH("PLANT_FEET", FOR(MOTION) | FOR(BVH), "plant-feet",
           "motion: keep planted feet from skating; turn it off for ice or a slide"),
    CHOICE("BVH_UNIT", FOR(BVH), "unit", "m|cm|mm", "bvh: the unit of its lengths (default m)"),
    LENGTH("NEAR", FOR(SCAN), "near", "scan: the least depth that stereo searches"),
    LENGTH("FAR", FOR(SCAN), "far", "scan: the greatest depth; what lies beyond is left out"),
    LENGTH("VOXEL", FOR(HULL) | FOR(SCAN), "voxel", "hull, scan: side of a voxel"),
    INT("TOLERANCE", FOR(HULL), "tolerance", 0, 3, "hull: masks that may be wrong at a point"),
    INT("MIN_VIEWS", FOR(HULL), "min-views", 1, PC_MAX_CAMERAS, "hull: masks that must show a point"),
    LENGTH("EDGE", FOR(TEMPLATE) | FOR(RIG), "edge", "template, rig: length of an edge of a template that is made"),
    NUMBER("SPECK", FOR(TEMPLATE), "speck", 0, 1,
           "template: drop pieces under this share of the largest one's area"),
    LENGTH("PATCH_RADIUS", FOR(TRACK), "patch-radius", "track: radius of a patch"),
    NUMBER("STIFFNESS", FOR(TRACK) | FOR(PATCH), "stiffness", 0.001, 1000, "track: multiplies the energy of bending and stretching"),
    NUMBER("NORMAL_ANGLE", FOR(TRACK), "normal-angle", 1, 180,
           "track: most degrees between matched normals"),
    NUMBER("OUTLIERS", FOR(TRACK), "outliers", 0, 0.99,
           "track: expected share of false surface; 0 trusts all"),
    NUMBER("MOMENTUM", FOR(TRACK), "momentum", 0, 1,
           "track: share of the last motion to start a frame with"),
    NUMBER("COLOUR_WEIGHT", FOR(TRACK), "colour", 0, 100,
           "track: weight of colour, from the video or the scans; 0 ignores it"),
    LENGTH("SPACING", FOR(PATCH), "spacing", "face track: between the rings of a patch (default: by the cameras)"),
    SWITCH("ANCHORS", FOR(PATCH), "anchors",
           "default face track: match the first and similar frames too, against drift (default on)"),
    CHOICE("PRESET", FOR(PATCH), "preset", "pattern|markers|plain",
           "paper face track: the parameters for this kind of surface (default plain)"),
    CHOICE("SEARCH", FOR(PATCH), "search", "cooperative|descent",
           "paper face track: its own search (the default), or the baseline that it is compared with"),
    LENGTH("FIT_REACH", FOR(FIT), "reach", "fit: how far a silhouette's border may be"),
    NUMBER("FIT_STIFFNESS", FOR(FIT), "stiffness", 0.001, 1000, "fit: multiplies the smoothness energy"),
    NUMBER("SURFACE_STIFFNESS", FOR(SURFACE), "stiffness", 0.001, 1000,
           "default surface: multiplies the energy of bending and stretching"),
    NUMBER("SURFACE_WEIGHT", FOR(SURFACE), "surface-weight", 0, 1000,
           "paper surface: multiplies the Surface Gaussians' term; 0 leaves them out"),
    NUMBER("BORDER_WEIGHT", FOR(SURFACE), "border-weight", 0, 1000,
           "paper surface: multiplies the Border Gaussians' term; 0 leaves them out"),
    NUMBER("SKIN_WEIGHT", FOR(SURFACE), "skin-weight", 0, 1000, "paper surface: multiplies the skinning term"),
    NUMBER("SMOOTH_WEIGHT", FOR(SURFACE), "smooth-weight", 0, 1000, "paper surface: multiplies the Laplacian term"),
    INT("SUBDIVIDE", FOR(CONFORM) | FOR(REFINE), "subdivide", 0, PC_MAX_SUBDIVISIONS,
        "refine, face template: times to split each face in four"),
    LENGTH("RANGE", FOR(REFINE), "range", "default refine: how far to search along the normal"),
    NUMBER("DETAIL_STIFFNESS", FOR(REFINE), "stiffness", 0.001, 1000,
           "default refine: multiplies the smoothness energy"),
    NUMBER("SHADING", FOR(REFINE), "shading", 0, 100,
           "default refine: weight of the folds that shading shows"),
    NUMBER("SLIDING", FOR(REFINE), "sliding", 0, 100,
           "default refine: weight of the reference frame's pattern, against sliding"),
    NUMBER("SMOOTHING", FOR(REFINE), "smoothing", 0, 10,
           "default refine: of the detail over time, in frames"),
    NUMBER("SIGMA", FOR(COLOUR) | FOR(REFINE), "sigma", 1e-6, 10,
           "paper refine: a Surface Gaussian's standard deviation, in metres"),
    NUMBER("SMOOTHNESS", FOR(REFINE), "smoothness", 0, 1, "paper refine: weight of the regularisation term"),
    INT("SMOOTHING_EDGES", FOR(REFINE), "smoothing-edges", 0, 16,
        "paper refine: the distance in edges at which that term ends"),
    NUMBER("STEADINESS", FOR(REFINE), "steadiness", 0, 1, "paper refine: weight of the temporal term"),
    INT("DEPTH", FOR(REFINE), "depth", 0, PC_MAX_QUADTREE_DEPTH, "paper refine: depth of the pictures' quadtrees"),
    NUMBER("FUSE", FOR(REFINE), "fuse", 0, 10,
           "paper refine: the squared colour distance up to which Image Gaussians fuse"),
    NUMBER("COLOUR_LIMIT", FOR(REFINE), "colour-limit", 1e-6, 100,
           "paper refine: the squared colour distance at which Gaussians no longer match"),
    NUMBER("PIXEL_LIMIT", FOR(REFINE), "pixel-limit", 0, PC_MAX_IMAGE_SIDE,
           "paper refine: the distance in pixels past which Gaussians are not compared"),
    NUMBER("REACH", FOR(REFINE), "reach", 0, 1000, "paper refine: the largest displacement, in sigmas"),
    NUMBER("OFFSET", FOR(REFINE), "offset", 0, 1e4, "paper refine: metres added to every displacement"),
    {0},
};
// clang-format on

enum { HELP_COLUMN = 28 };

void pc_print_settings(void)
{
    for (const struct pc_setting *setting = pc_setting_table; setting->name; setting++) {
        int width = printf("  %s=%s ", setting->name, setting->placeholder);
        if (width > HELP_COLUMN) {
            putchar('\n');
            width = 0;
        }
        printf("%*s%s\n", HELP_COLUMN - width, "", setting->help);
    }
}

void pc_print_settings_markdown(void)
{
    for (const struct pc_setting *setting = pc_setting_table; setting->name; setting++) {
        printf("`%s=%s`\n: %s", setting->name, setting->placeholder, setting->help);
        if (setting->option)
            printf("; passed on as `--%s`", setting->option);
        printf("\n\n");
    }
}
