/* A folder for OpenSim. Its files name one another by relative paths, and hold no text of the
 * user's. Only the two trials differ from one actor to the next. */
#include "apps/export/markers.h"
#include "io/video/web_page.h"
#include "skeleton/marker_set.h"

PC_EMBED(pc_opensim_script, PC_FILE("common/apps/export/opensim/run.py"));

/* The distance between two markers scales some bodies alike in all directions, as the segments
 * themselves were scaled. A limb's is on the right, and is mirrored. */
struct measurement {
    const char *name, *from, *to, *bodies[3];
};

static const struct measurement TRUNK[] = {
    {"pelvis", "RHJC", "LHJC", {"pelvis"}},
    {"torso", "L5S1", "C7", {"torso"}},
};
static const struct measurement LIMBS[] = {
    {"thigh", "HJC", "KJC", {"femur", "patella"}},      {"shank", "KJC", "AJC", {"tibia"}},
    {"foot", "HEE", "TOE", {"talus", "calcn", "toes"}}, {"upper_arm", "SJC", "EJC", {"humerus"}},
    {"forearm", "EJC", "WJC", {"ulna", "radius"}},      {"hand", "WJC", "FIN", {"hand"}},
};

static void open_document(struct pc_writer *out, const char *class, const char *name)
{
    pc_print(out,
             "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
             "<OpenSimDocument Version=\"40000\">\n<%s name=\"%s\">\n",
             class, name);
}

static void close_document(struct pc_writer *out, const char *class)
{
    pc_print(out, "</%s>\n</OpenSimDocument>\n", class);
}

static void write_marker_set(struct pc_writer *out, const struct pc_marker_set *set)
{
    open_document(out, "MarkerSet", "markerset");
    pc_print(out, "  <objects>\n");
    for (int m = 0; m < PC_VIRTUAL_MARKER_COUNT; m++) {
        const struct pc_virtual_marker *marker = &set->markers[m];
        pc_print(out,
                 "    <Marker name=\"%s\"> <!-- %s -->\n"
                 "      <socket_parent_frame>/bodyset/%s</socket_parent_frame>\n"
                 "      <location>%g %g %g</location>\n"
                 "      <fixed>false</fixed>\n"
                 "    </Marker>\n",
                 marker->name, marker->description, pc_segments[marker->segment].name,
                 marker->place.x, marker->place.y, marker->place.z + 0.0); /* no -0 */
    }
    pc_print(out, "  </objects>\n");
    close_document(out, "MarkerSet");
}

static void write_measurement(struct pc_writer *out, const struct measurement *measurement,
                              const char *prefix, const char *suffix)
{
    pc_print(out,
             "      <Measurement name=\"%s%s\">\n"
             "        <apply>true</apply>\n"
             "        <MarkerPairSet><objects>\n"
             "          <MarkerPair><markers>%s%s %s%s</markers></MarkerPair>\n"
             "        </objects></MarkerPairSet>\n"
             "        <BodyScaleSet><objects>\n",
             measurement->name, suffix, prefix, measurement->from, prefix, measurement->to);
    for (int b = 0; b < PC_COUNT(measurement->bodies) && measurement->bodies[b]; b++)
        pc_print(out, "          <BodyScale name=\"%s%s\"><axes>X Y Z</axes></BodyScale>\n",
                 measurement->bodies[b], suffix);
    pc_print(out, "        </objects></BodyScaleSet>\n      </Measurement>\n");
}

static void write_marker_task(struct pc_writer *out, const char *name, double weight)
{
    pc_print(out,
             "      <IKMarkerTask name=\"%s\"><apply>true</apply><weight>%g</weight>"
             "</IKMarkerTask>\n",
             name, weight);
}

/* The static trial's angles are known to be 0, so the model is held there and only slid onto the
 * hips. Each marker then moves to where the trial has it, which takes up a model's own offsets. */
static void write_marker_placer(struct pc_writer *out)
{
    pc_print(out, "  <MarkerPlacer>\n    <apply>true</apply>\n    <IKTaskSet><objects>\n");
    write_marker_task(out, "RHJC", 1);
    write_marker_task(out, "LHJC", 1);
    write_marker_task(out, "L5S1", 0.01); /* OpenSim warns of fewer than four */
    write_marker_task(out, "C7", 0.01);
    for (int c = 0; c < PC_COORDINATE_COUNT; c++)
        if (!pc_is_translation(c))
            pc_print(out,
                     "      <IKCoordinateTask name=\"%s\"><apply>true</apply><weight>100</weight>"
                     "<value_type>manual_value</value_type><value>0</value></IKCoordinateTask>\n",
                     pc_coordinates[c].name);
    pc_print(out, "    </objects></IKTaskSet>\n"
                  "    <marker_file>static.trc</marker_file>\n"
                  "    <time_range>0 1</time_range>\n"
                  "    <output_model_file>scaled.osim</output_model_file>\n"
                  "  </MarkerPlacer>\n");
}

static void write_scale_setup(struct pc_writer *out, const struct pc_marker_set *set)
{
    (void)set;
    open_document(out, "ScaleTool", "actor");
    pc_print(out, "  <mass>-1</mass>\n"
                  "  <GenericModelMaker>\n"
                  "    <model_file>model.osim</model_file>\n"
                  "    <marker_set_file>markerset.xml</marker_set_file>\n"
                  "  </GenericModelMaker>\n"
                  "  <ModelScaler>\n"
                  "    <apply>true</apply>\n"
                  "    <scaling_order>measurements</scaling_order>\n"
                  "    <MeasurementSet><objects>\n");
    for (int i = 0; i < PC_COUNT(TRUNK); i++)
        write_measurement(out, &TRUNK[i], "", "");
    for (int i = 0; i < PC_COUNT(LIMBS); i++) {
        write_measurement(out, &LIMBS[i], "R", "_r");
        write_measurement(out, &LIMBS[i], "L", "_l");
    }
    pc_print(out, "    </objects></MeasurementSet>\n"
                  "    <marker_file>static.trc</marker_file>\n"
                  "    <time_range>0 1</time_range>\n"
                  "    <preserve_mass_distribution>true</preserve_mass_distribution>\n"
                  "  </ModelScaler>\n");
    write_marker_placer(out);
    close_document(out, "ScaleTool");
}

/* Models often lock the subtalar joint, the toes and the wrist. The markers beyond those count for
 * little, or they would twist the leg and the arm to make up for it. */
static double weight_of(enum pc_body_segment segment)
{
    for (enum pc_body_side side = PC_RIGHT_SIDE; side <= PC_LEFT_SIDE; side++)
        if (segment == pc_segment_on(side, PC_CALCN_R) ||
            segment == pc_segment_on(side, PC_TOES_R) || segment == pc_segment_on(side, PC_HAND_R))
            return 0.1;
    return 1;
}

static void write_ik_setup(struct pc_writer *out, const struct pc_marker_set *set)
{
    open_document(out, "InverseKinematicsTool", "actor");
    pc_print(out, "  <results_directory>.</results_directory>\n"
                  "  <model_file>scaled.osim</model_file>\n"
                  "  <marker_file>markers.trc</marker_file>\n"
                  "  <output_motion_file>ik.mot</output_motion_file>\n"
                  "  <report_errors>true</report_errors>\n"
                  "  <accuracy>1e-06</accuracy>\n"
                  "  <IKTaskSet>\n    <objects>\n");
    for (int m = 0; m < PC_VIRTUAL_MARKER_COUNT; m++)
        write_marker_task(out, set->markers[m].name, weight_of(set->markers[m].segment));
    pc_print(out, "    </objects>\n  </IKTaskSet>\n");
    close_document(out, "InverseKinematicsTool");
}

static void write_script(struct pc_writer *out, const struct pc_marker_set *set)
{
    (void)set;
    pc_print(out, "%s", pc_opensim_script);
}

static const struct {
    const char *name;
    void (*write)(struct pc_writer *out, const struct pc_marker_set *set);
} SETUP_FILES[] = {{"markerset.xml", write_marker_set},
                   {"scale.xml", write_scale_setup},
                   {"ik.xml", write_ik_setup},
                   {"run.py", write_script}};

bool pc_export_opensim(struct pc_postures *p, const char *folder, struct pc_warnings *warnings,
                       struct pc_error *err)
{
    char *trial = pc_format("%s/markers.trc", folder), *still = pc_format("%s/static.trc", folder);
    if (pc_make_folder(folder, err) &&
        pc_export_markers(p, 1, &pc_trc_format, trial, warnings, err))
        pc_export_static_trial(&p->people[0].anatomy, still, err);
    PC_FREE(trial, still);
    if (p->count > 1)
        pc_warnings_add(
            warnings,
            "OpenSim takes one actor, so its folder is of %s, the first of %d; a recipe "
            "puts each one's in actors/, as pc-actors can",
            *p->people[0].name ? p->people[0].name : "one", p->count);

    struct pc_marker_set set;
    pc_marker_set_init(&set);
    for (int i = 0; i < PC_COUNT(SETUP_FILES) && !pc_failed(err); i++) {
        char *path = pc_format("%s/%s", folder, SETUP_FILES[i].name);
        struct pc_writer *out = pc_writer_open_text(path, err);
        if (out)
            SETUP_FILES[i].write(out, &set);
        pc_writer_finish(out, err);
        free(path);
    }
    return !pc_failed(err);
}
