#include "apps/export/angles.h"

#include <errno.h>

#include "io/file/writer.h"
#include "methods/angles/gait.h"

/* Each is as sure as its last segment. */
static const struct body_part {
    const char *column, *words;
    enum pc_body_segment last;
} PARTS[] = {
    {"trunk", "trunk", PC_TORSO},     {"leg_r", "right leg", PC_TOES_R},
    {"leg_l", "left leg", PC_TOES_L}, {"arm_r", "right arm", PC_HAND_R},
    {"arm_l", "left arm", PC_HAND_L},
};

struct exporter {
    const struct pc_postures *postures;
    double rate;
    struct pc_writer *motion, *angles, *gait_table;
    FILE *rows; /* of the motion file, whose header counts them */
    struct pc_gait gait;
    int first_frame, count;
    int doubtful_counts[PC_COUNT(PARTS)];
    struct pc_span doubtful_spans[PC_COUNT(PARTS)];
};

static void write_table_headers(struct exporter *e)
{
    if (e->angles) {
        pc_print(e->angles, "frame,time");
        for (int c = 0; c < PC_COORDINATE_COUNT; c++)
            pc_print(e->angles, ",%s", pc_coordinates[c].name);
        for (int p = 0; p < PC_COUNT(PARTS); p++)
            pc_print(e->angles, ",confidence_%s", PARTS[p].column);
        pc_print(e->angles, "\n");
    }
    if (e->gait_table)
        pc_print(e->gait_table, "frame,time,com_x,com_y,com_z,contact_r,contact_l\n");
}

static int decimals_of(int coordinate)
{
    return pc_is_translation(coordinate) ? 5 : 3;
}

static void write_motion_row(struct exporter *e, const struct pc_posture *posture)
{
    fprintf(e->rows, "%.6f", e->count / e->rate);
    for (int c = 0; c < PC_COORDINATE_COUNT; c++)
        fprintf(e->rows, "\t%.*f", decimals_of(c), pc_coordinate_value(posture, c));
    fputc('\n', e->rows);
}

static void write_angle_row(struct exporter *e, const struct pc_posture *posture)
{
    pc_print(e->angles, "%d,%.6f", e->postures->frame, e->count / e->rate);
    for (int c = 0; c < PC_COORDINATE_COUNT; c++)
        if (pc_coordinates[c].certainty == PC_HELD ||
            posture->confidences[pc_coordinates[c].segment] < PC_SURE_SEGMENT)
            pc_print(e->angles, ",");
        else
            pc_print(e->angles, ",%.*f", decimals_of(c), pc_coordinate_value(posture, c));
    for (int p = 0; p < PC_COUNT(PARTS); p++)
        pc_print(e->angles, ",%.3f", posture->confidences[PARTS[p].last]);
    pc_print(e->angles, "\n");
}

static void write_gait_rows(struct exporter *e, bool ended)
{
    for (const struct pc_gait_sample *sample; (sample = pc_gait_take(&e->gait, ended));) {
        int index = e->gait.taken - 1;
        pc_vec3 centre = sample->centre_of_mass;
        pc_print(e->gait_table, "%d,%.6f", e->first_frame + index, index / e->rate);
        if (sample->confidence < PC_SURE_SEGMENT)
            pc_print(e->gait_table, ",,,");
        else
            pc_print(e->gait_table, ",%.5f,%.5f,%.5f", centre.x, centre.y, centre.z);
        for (int side = 0; side < 2; side++)
            pc_print(e->gait_table, ",%s",
                     sample->foot_confidences[side] < PC_SURE_SEGMENT ? ""
                     : sample->contacts[side]                         ? "1"
                                                                      : "0");
        pc_print(e->gait_table, "\n");
    }
}

static void add_frame(struct exporter *e)
{
    const struct pc_posture *posture = &e->postures->postures[0];
    int frame = e->postures->frame;
    e->first_frame = frame - e->count;
    if (e->rows)
        write_motion_row(e, posture);
    if (e->angles)
        write_angle_row(e, posture);
    if (e->gait_table) {
        pc_gait_add(&e->gait, posture);
        write_gait_rows(e, false);
    }
    for (int p = 0; p < PC_COUNT(PARTS); p++)
        if (posture->confidences[PARTS[p].last] < PC_SURE_SEGMENT) {
            if (!e->doubtful_counts[p]++)
                e->doubtful_spans[p].first = frame;
            e->doubtful_spans[p].last = frame;
        }
    e->count++;
}

/* Such as "the left arm in 12 frames from 30 to 55", or NULL. The caller frees it. */
static char *doubts_in_words(const struct exporter *e)
{
    char *words = NULL;
    for (int p = 0; p < PC_COUNT(PARTS); p++) {
        int count = e->doubtful_counts[p];
        if (count <= (p ? e->doubtful_counts[0] : 0)) /* a limb's doubts include the trunk's */
            continue;
        char *more =
            pc_format("%s%sthe %s in %d frame%s from %d to %d", words ? words : "",
                      words ? ", " : "", p ? PARTS[p].words : "whole body", count,
                      count == 1 ? "" : "s", e->doubtful_spans[p].first, e->doubtful_spans[p].last);
        free(words);
        words = more;
    }
    return words;
}

static void list_coordinates(struct pc_writer *out, const char *title, enum pc_certainty certainty)
{
    pc_print(out, "%s:", title);
    for (int c = 0; c < PC_COORDINATE_COUNT; c++)
        if (pc_coordinates[c].certainty == certainty)
            pc_print(out, " %s", pc_coordinates[c].name);
    pc_print(out, "\n");
}

/* OpenSim reads lines with an equals sign as settings, so no remark has one, nor an actor's name.
 */
static void write_motion(struct exporter *e, const char *doubts)
{
    struct pc_writer *out = e->motion;
    pc_print(out, "Coordinates\nversion=1\nnRows=%d\nnColumns=%d\ninDegrees=yes\n\n", e->count,
             1 + PC_COORDINATE_COUNT);
    pc_print(out, "Coordinates of the Rajagopal model: see perfcap-biomechanics(7).\n");
    if (e->postures->cutoff > 0)
        pc_print(out, "Zero-lag Butterworth filter with a cut-off of %g Hz.\n",
                 e->postures->cutoff);
    else
        pc_print(out, "Not filtered.\n");
    list_coordinates(out, "Partly inferred", PC_INFERRED);
    list_coordinates(out, "Not measured, and held at 0", PC_HELD);
    if (doubts)
        pc_print(out, "Not borne out by the pictures: %s.\n", doubts);
    pc_print(out, "\nendheader\ntime");
    for (int c = 0; c < PC_COORDINATE_COUNT; c++)
        pc_print(out, "\t%s", pc_coordinates[c].name);
    pc_print(out, "\n");
    pc_write_scratch(out, e->rows);
}

static void warn(const struct pc_postures *postures, const char *doubts,
                 struct pc_warnings *warnings)
{
    if (postures->count > 1)
        pc_warnings_add(warnings,
                        "a table of angles holds one actor, so these are of %s, the first of %d; "
                        "a recipe puts each one's in actors/, as pc-actors can",
                        *postures->people[0].name ? postures->people[0].name : "one",
                        postures->count);
    if (doubts)
        pc_warnings_add(warnings,
                        "the pictures do not bear out the angles of %s; a .mot file has guesses "
                        "there, and a .csv file empty cells",
                        doubts);
}

static struct pc_writer *open_output(const char *path, struct pc_error *err)
{
    return path && pc_make_folder_for(path, err) ? pc_writer_open_text(path, err) : NULL;
}

bool pc_export_angles(struct pc_postures *postures, struct pc_angle_paths paths,
                      struct pc_warnings *warnings, struct pc_error *err)
{
    struct exporter e = {.postures = postures, .rate = postures->rate};
    e.motion = open_output(paths.motion, err);
    e.angles = open_output(paths.angles, err);
    e.gait_table = open_output(paths.gait, err);
    if (e.motion && !(e.rows = pc_scratch_file(e.motion)))
        pc_fail(err, "%s: cannot make a scratch file: %s", e.motion->name, strerror(errno));
    pc_gait_init(&e.gait, &postures->people[0].anatomy, (float)e.rate);
    write_table_headers(&e);
    while (!pc_failed(err) && pc_postures_next(postures, err))
        add_frame(&e);

    char *doubts = doubts_in_words(&e);
    write_gait_rows(&e, true);
    if (e.rows) {
        write_motion(&e, doubts);
        fclose(e.rows);
    }
    warn(postures, doubts, warnings);
    free(doubts);
    pc_gait_free(&e.gait);
    pc_writer_finish(e.gait_table, err);
    pc_writer_finish(e.angles, err);
    return pc_writer_finish(e.motion, err);
}
