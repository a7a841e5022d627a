/* Other detectors' files, and our own stream, give the right keypoints in the right frames. */
#include <stdarg.h>

#include "base/memory.h"
#include "check.h"
#include "io/camera/keypoint_stream.h"
#include "io/take/keypoint_files.h"
#include "io/take/keypoint_source.h"

static struct pc_camera pair[] = {{.name = "cam1"}, {.name = "cam2"}};
static const struct pc_cameras CAMERAS = {2, pair};

static struct pc_keypoint_names *names;
static struct pc_keypoints views[2];
static struct pc_error err;

/* The orders that OpenPose, COCO and Halpe publish. */
#define COCO                                                                                       \
    "nose l_eye r_eye l_ear r_ear l_shoulder r_shoulder l_elbow r_elbow l_wrist r_wrist l_hip "    \
    "r_hip l_knee r_knee l_ankle r_ankle "
#define ARMS "nose - r_shoulder r_elbow r_wrist l_shoulder l_elbow l_wrist "
#define LEGS_AND_FACE "r_hip r_knee r_ankle l_hip l_knee l_ankle r_eye l_eye r_ear l_ear "
#define FEET "l_toe l_small_toe l_heel r_toe r_small_toe r_heel "
#define FOUR "- - - - "
#define SEVENTEEN FOUR FOUR FOUR FOUR "- "
#define HAND(side) "- " FOUR side "index - - - " FOUR FOUR side "pinky - - - "
static const char BODY_25[] = ARMS "- " LEGS_AND_FACE FEET, BODY_25B[] = COCO "- - " FEET;
static const char *const MODELS[] = {
    BODY_25,
    BODY_25B,
    COCO,
    ARMS LEGS_AND_FACE,
    COCO "- - - l_toe r_toe l_small_toe r_small_toe l_heel r_heel",
    COCO FEET SEVENTEEN SEVENTEEN SEVENTEEN SEVENTEEN HAND("l_") HAND("r_"),
};

/* Someone who stands and faces the camera, in centimetres. */
static pc_vec2 standing(int landmark, int shift)
{
    static const pc_vec2 left[] = {{0, 12},   {3, 9},    {8, 10},   {18, 32}, {24, 61},
                                   {27, 87},  {28, 96},  {26, 95},  {10, 84}, {11, 127},
                                   {12, 169}, {11, 174}, {13, 178}, {19, 177}};
    pc_vec2 place = left[(landmark + 1) / 2];
    return (pc_vec2){100 + (float)shift + (landmark % 2 ? place.x : -place.x), place.y};
}

PC_PRINTF(2) static void put(const char *text, const char *format, ...)
{
    char path[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    FILE *file = pc_make_folder_for(path, &err) ? fopen(path, "w") : NULL;
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

/* Only the first `found` landmarks are. The text lasts until the next call. */
static const char *person(const char *model, int shift, int found)
{
    static char text[4096];
    char *order = pc_format("%s", model), *words[160];
    int length = sprintf(text, "{\"people\":[{\"pose_keypoints_2d\":");
    for (int i = 0, count = pc_split_words(order, words, 160); i < count; i++) {
        int landmark = *words[i] == '-' ? found : pc_landmark_number(names, words[i]);
        pc_vec2 pixel = landmark < found ? standing(landmark, shift) : (pc_vec2){0};
        length += sprintf(text + length, "%c%g,%g,0.75", i ? ',' : '[', pixel.x, pixel.y);
    }
    sprintf(text + length, "]}]}");
    free(order);
    return text;
}

static const char *whole(int shift)
{
    return person(COCO, shift, PC_HUMAN_LANDMARKS);
}

static struct pc_keypoint_source *open_source(const char *path, const char *take)
{
    return pc_keypoint_source_open(path, take, &CAMERAS, names, PC_ALL_FRAMES, NULL, &err);
}

static int next_frame(struct pc_keypoint_source *source)
{
    int frame;
    return pc_next_keypoints(source, &frame, views, &err) ? frame : -1;
}

static void read_first(const char *path, const char *take)
{
    struct pc_keypoint_source *source = open_source(path, take);
    next_frame(source);
    pc_keypoint_source_close(source);
}

static void check_refusal(const char *path, const char *cause)
{
    read_first(path, NULL);
    if (!strstr(err.message, cause))
        check_failed(cause, 0, err.message);
    err = (struct pc_error){0};
}

static bool has(int camera, int detection, const char *landmark, float x, float confidence)
{
    int number = pc_landmark_number(names, landmark);
    return detection < views[camera].count &&
           views[camera].items[detection].points[number].pixel.x == x &&
           views[camera].items[detection].points[number].confidence == confidence;
}

static bool shows(int camera, int shift)
{
    return views[camera].count == 1 && has(camera, 0, "nose", 100 + (float)shift, 0.75F);
}

static void check_models(void)
{
    for (int m = 0; m < PC_COUNT(MODELS); m++) {
        const char *models[] = {MODELS[m], MODELS[(m + 1) % PC_COUNT(MODELS)]};
        for (int c = 0; c < 2; c++)
            put(person(models[c], 0, PC_HUMAN_LANDMARKS), "models/cam%d.json", c + 1);
        read_first("models", NULL);
        for (int c = 0; c < 2; c++)
            for (int i = 0; i < PC_HUMAN_LANDMARKS; i++) {
                bool is_there = strstr(models[c], names->landmarks[i]);
                CHECK(has(c, 0, names->landmarks[i], is_there ? standing(i, 0).x : 0,
                          is_there ? 0.75F : 0));
            }
    }
}

/* A nose and eyes do not tell the model. A later frame does, or another camera. */
static void check_doubtful_model(void)
{
    for (int c = 1; c <= 2; c++)
        put(person(BODY_25B, 0, PC_L_EAR), "doubt/cam%d/0.json", c);
    check_refusal("doubt", "25 keypoints are BODY_25 or BODY_25B");
    put(person(BODY_25B, 0, PC_HUMAN_LANDMARKS), "doubt/cam2/9.json");
    read_first("doubt", NULL);
    CHECK(has(0, 0, "l_eye", 103, 0.75F) && has(1, 0, "l_eye", 103, 0.75F));
}

static void check_names(void)
{
    static const char *const forms[] = {
        "cam%d_keypoints.json",      "CAM%d_000000000000_keypoints.json",
        "cam%d/cam1_000000.json",    "pose_cam%d_json/a_000000.json",
        "cam0%d_json/a_000000.json", "int_cam%d_img_json/0.json"};
    for (int f = 0; f < PC_COUNT(forms); f++) {
        char folder[] = {(char)('a' + f), '\0'};
        for (int c = 1; c <= 2; c++) {
            const char *mark = strchr(forms[f], '%');
            put(whole(c), "%s/%.*s%d%s", folder, (int)(mark - forms[f]), forms[f], c, mark + 2);
        }
        read_first(folder, NULL);
        CHECK(shows(0, 1) && shows(1, 2));
    }
    for (int c = 0; c < 2; c++)
        put(whole(0), "from-0/view%d/0.json", c);
    check_refusal("from-0", "it has files for 0 of the cameras");
}

/* The second camera started 2 frames sooner, and the first lacks its frame 1. */
static void check_clock(void)
{
    put("cam2 2\n", "late/offsets.txt");
    for (int own = 0; own < 6; own++) {
        put(whole(own), "late/pose/cam2/%d.json", own);
        if (own != 1 && own < 3)
            put(whole(own), "late/pose/cam1/%d.json", own);
    }
    struct pc_keypoint_source *source = open_source("late/pose", "late");
    for (int frame = 0; frame < 4; frame++)
        CHECK(next_frame(source) == frame && shows(1, frame + 2) &&
              (frame % 2 ? views[0].count == 0 : shows(0, frame)));
    CHECK(next_frame(source) == -1 && !pc_failed(&err));
    pc_keypoint_source_close(source);

    CHECK(pc_keypoints_cover("late/pose", "late", &CAMERAS, (struct pc_span){0, 9}));
    CHECK(!pc_keypoints_cover("late/pose", "late", &CAMERAS, (struct pc_span){0, 99}));
    CHECK(!pc_keypoints_cover("b", NULL, &CAMERAS, (struct pc_span){0, 1}));

    struct pc_span first = {0, 0};
    uint64_t digest = pc_digest_keypoint_files("late/pose", "late", &CAMERAS, first);
    put("{}", "late/pose/cam2/0.json");
    CHECK(digest == pc_digest_keypoint_files("late/pose", "late", &CAMERAS, first));
    put("{}", "late/pose/cam2/2.json");
    CHECK(digest != pc_digest_keypoint_files("late/pose", "late", &CAMERAS, first));
}

static void check_files_named_as_pictures(void)
{
    for (int c = 1; c <= 2; c++)
        for (int number = 10; number <= 30; number += 10) {
            put("", "stills/images/cam%d/shot%d.png", c, number);
            put(whole(number), "stills/pose/cam%d/shot%d_keypoints.json", c, number);
        }
    struct pc_keypoint_source *source = open_source("stills/pose", "stills");
    for (int frame = 0; frame < 3; frame++)
        CHECK(next_frame(source) == frame && shows(0, 10 * frame + 10));
    pc_keypoint_source_close(source);
}

static void check_tables(void)
{
    put("joint nose - 0 0 0 free\njoint tail_tip nose 0 0 -1\njoint l_paw nose 1 0 0\n"
        "sphere nose 0 0 0 1\n",
        "dog/skeleton.txt");
    put("cam2 1\n", "dog/offsets.txt");
    put("scorer,n,n,n,n,n,n,n,n,n,n,n,n,n,n,n\n"
        "individuals,a,a,a,a,a,a,b,b,b,b,b,b,single,single,single\n"
        "bodyparts,nose,nose,nose,TailTip,TailTip,TailTip,nose,nose,nose,leftpaw,leftpaw,leftpaw,"
        "nose,nose,nose\n"
        "coords,x,y,likelihood,x,y,likelihood,x,y,likelihood,x,y,likelihood,x,y,likelihood\n"
        "0,11,1,0.5,12,1,0.01,21,1,0.25,,,1.0,9,9,1\n"
        "1,-1,-1,-1,nan,NaN,1,21,1,,22,1,0.75,9,9,1\n",
        "dog/pose/cam1DLC_resnet50_dogMay4shuffle1_2000_el.csv");
    put("track,frame_idx,instance.score,collar.x,collar.y,l_paw.score,l_paw.x,l_paw.y,nose.score,"
        "nose.x,nose.y,tail tip.x,tail tip.y\n"
        "track_0,1,0.9,5,5,1.04,31,1,0.5,32,1,,\n"
        "track_0,4,0.9,5,5,0,,,0.5,33,1,,\n"
        ",1,nan,5,5,,41,1,,,,42,1\n",
        "dog/pose/labels.v001.001_cam2.analysis.csv");
    struct pc_keypoint_source *source = open_source("dog/pose", "dog");
    CHECK(next_frame(source) == 0 && views[0].count == 2 && views[1].count == 2);
    CHECK(has(0, 0, "nose", 11, 0.5F) && has(0, 0, "tail_tip", 0, 0));
    CHECK(has(0, 1, "nose", 21, 0.25F) && has(0, 1, "l_paw", 0, 0));
    CHECK(has(1, 0, "l_paw", 31, 1) && has(1, 0, "nose", 32, 0.5F));
    CHECK(has(1, 1, "l_paw", 41, 1) && has(1, 1, "nose", 0, 0) && has(1, 1, "tail_tip", 42, 1));
    CHECK(next_frame(source) == 1 && views[0].count == 1 && views[1].count == 0);
    CHECK(has(0, 0, "nose", 0, 0) && has(0, 0, "l_paw", 22, 0.75F));
    CHECK(next_frame(source) == 3 && has(1, 0, "nose", 33, 0.5F));
    CHECK(next_frame(source) == -1 && !pc_failed(&err));
    CHECK(names->landmark_count == PC_HUMAN_LANDMARKS + 2);
    pc_keypoint_source_close(source);
    CHECK(pc_keypoints_cover("dog/pose", "dog", &CAMERAS, (struct pc_span){0, 99}));
    check_refusal("dog/pose", "1 of its body parts are joints of the skeleton");
}

static void check_spreadsheets(void)
{
    put("\xef\xbb\xbf"
        "A title\r\nbodyparts;LBigToe;LBigToe;REar;REar;Knee left;Knee left;;\r\n"
        "coords;x;y;x;y;x;y;;\r\n;;;\r\n0;1,5;9;2,5;9;#N/A;#N/A;;\r\n",
        "sheets/cam1.csv");
    put("track\tframe_idx\tleft_foot_index.x\tleft_foot_index.y\tright_ear.x\tright_ear.y\tl_knee."
        "x\t"
        "l_knee.y\n\t0\t3\t9\t4\t9\t\t\n",
        "sheets/cam2.csv");
    read_first("sheets", NULL);
    CHECK(has(0, 0, "l_toe", 1.5F, 1) && has(0, 0, "r_ear", 2.5F, 1) && has(0, 0, "l_knee", 0, 0));
    CHECK(has(1, 0, "l_toe", 3, 1) && has(1, 0, "r_ear", 4, 1) && has(1, 0, "l_knee", 0, 0));

    static const char *const faults[][2] = {
        {"", "cam1.csv: it has neither DeepLabCut's row"},
        {"bodyparts,a,a\n", "line 1: wants DeepLabCut's rows"},
        {"bodyparts,a,a,a\ncoords,x,y,z\n", "line 2: 'a' has a z"},
        {"bodyparts,a,a\ncoords,x,y\nlabeled-data/a/img1.png,1,2\n", "not the labels for training"},
        {"frame_idx,a.x,a.score\n", "line 1: 'a' has no column of y"},
        {"frame_idx,a.x,a.y,a.x\n", "'a' has two columns of x"},
        {"frame_idx,a.x,a.y\n0,1,2\n1,1", "line 3: the row has 2 cells, and the header 3"},
        {"frame_idx,a.x,a.y\n0,1,two\n", "line 2: 'two' in column 3 is not a finite number"},
        {"frame_idx,a.x,a.y,a.score\n0,1,2,90\n", "line 2: 90 in column 4 is no confidence"},
        {"frame_idx,LHip.x,LHip.y,l_hip.x,l_hip.y\n", "both LHip and l_hip"}};
    for (int i = 0; i < PC_COUNT(faults); i++) {
        put(faults[i][0], "sheets/cam1.csv");
        check_refusal("sheets", faults[i][1]);
    }
    put("", "sheets/cam1DLC_net_filtered.csv");
    check_refusal("sheets", "camera cam1 has both");
}

static void check_stream(void)
{
    struct pc_writer *out = pc_writer_open_text("stream.tsv", &err);
    pc_write_keypoint_header(out);
    views[0].count = views[1].count = 0;
    for (int d = 0; d < 2; d++)
        pc_add_detection(&views[1], -1)->points[PC_L_KNEE] =
            (struct pc_keypoint){{(float)d + 0.25F, 7}, 0.5F, {1, 2, 250}};
    CHECK(pc_write_keypoints(out, 4, &CAMERAS, names, views, &err) && pc_writer_finish(out, &err));
    struct pc_keypoint_source *source = open_source("stream.tsv", NULL);
    CHECK(next_frame(source) == 4 && views[0].count == 0 && views[1].count == 2);
    CHECK(has(1, 0, "l_knee", 0.25F, 0.5F) && has(1, 1, "l_knee", 1.25F, 0.5F));
    CHECK(memcmp(views[1].items[1].points[PC_L_KNEE].colour, "\1\2\xfa", 3) == 0);
    CHECK(next_frame(source) == -1 && !pc_failed(&err));
    pc_keypoint_source_close(source);

    static const char *const faults[][2] = {
        {"1 cam1 a nose 1 2 1 0\n0 cam1 a nose 1 2 1 0", "line 3: frame 0 comes after frame 1"},
        {"0 cam1 a nose 1 2 1 0\n0 cam1 a nose 1 2 1 0", "line 3: a has nose twice"},
        {"0 cam1 a nose 1 2 90 0", "a confidence runs from 0 to 1"},
        {"0 cam1 a nose 1 2 1 red", "a colour is six hexadecimal digits"}};
    for (int i = 0; i < PC_COUNT(faults); i++) {
        char *text =
            pc_format("frame camera person landmark x y confidence colour\n%s", faults[i][0]);
        put(text, "stream.tsv");
        check_refusal("stream.tsv", faults[i][1]);
        free(text);
    }
    put("", "stream.tsv");
    check_refusal("stream.tsv", "stream.tsv: it is empty");
}

int main(void)
{
    names = pc_keypoint_names_new();
    check_models();
    check_doubtful_model();
    check_names();
    check_clock();
    check_files_named_as_pictures();
    check_tables();
    check_spreadsheets();
    check_stream();
    PC_FREE(names, views[0].items, views[1].items);
}
