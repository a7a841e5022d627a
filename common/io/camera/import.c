#include "io/camera/import.h"

#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <sys/stat.h>

#include "base/memory.h"
#include "base/text.h"
#include "io/camera/calibration.h"
#include "io/camera/formats.h"
#include "io/file/reader.h"

enum { HEAD_BYTES = 1 << 16, DEEPEST_FOLDER = 3 };

static bool import_own(const char *path, struct pc_import *import, struct pc_error *err)
{
    return pc_read_exact_calibration(path, &import->cameras, err);
}

static bool refuse_captury(const char *path, struct pc_import *import, struct pc_error *err)
{
    (void)import;
    return pc_fail(err, "%s: Captury's .calib is not supported; export MPI's .calibration", path);
}

/* In the order of preference, should a folder have several. A file is of a format if its name fits
 * the pattern and its start has the words. */
enum { OWN, MIDDLEBURY = 11, MATRICES = 14, FORMAT_COUNT, UNKNOWN = FORMAT_COUNT };
static const struct format {
    const char *name, *pattern, *words[2];
    pc_importer *import;
    pc_set_importer *import_set;
} FORMATS[FORMAT_COUNT] = {
    [OWN] = {"perfcap",
             "!(*.xml|*.json|*.y?(a)ml|*.toml|*.md|*.qca.txt|*.xcp|*.pickle)",
             {"skew", "rz"},
             import_own,
             NULL},
    {"COLMAP", "@(cameras|images|points3D).@(bin|txt)", {"", ""}, pc_import_colmap, NULL},
    {"EasyMocap", "*.y?(a)ml", {"names:", "opencv-matrix"}, pc_import_easymocap, NULL},
    {"Anipose", "*.toml", {"matrix", "="}, pc_import_anipose, NULL},
    {"Panoptic", "*", {"\"cameras\"", "\"distCoef\""}, pc_import_panoptic, NULL},
    {"transforms.json", "*", {"\"frames\"", "\"transform_matrix\""}, pc_import_nerf, NULL},
    {"Metashape", "*", {"<chunk", "<sensor"}, pc_import_metashape, NULL},
    {"MPI", "*", {"Skeletool Camera Calibration", ""}, pc_import_mpi, NULL},
    {"Qualisys", "*", {"<calibration", "focalLengthU"}, pc_import_qualisys, NULL},
    {"Vicon", "*", {"<Cameras", "DEVICEID"}, pc_import_vicon, NULL},
    {"OpenCap", "*.@(pickle|pkl)", {"intrinsicMat", "rotation"}, NULL, pc_import_opencap},
    [MIDDLEBURY] = {"Middlebury", "", {"", ""}, pc_import_middlebury, NULL},
    {"Captury", "*", {"tc camera calibration", ""}, refuse_captury, NULL},
    {"OpenCV", "*.@(xml|y?(a)ml|json)", {"opencv", ""}, NULL, pc_import_opencv},
    [MATRICES] = {"3 x 4 matrices", "", {"", ""}, NULL, pc_import_matrices},
};

static bool is_named(const char *path, const char *pattern)
{
    return fnmatch(pattern, basename(path), FNM_EXTMATCH | FNM_CASEFOLD) == 0;
}

/* Without its zeros, UTF-16 reads well enough to be known. The caller frees it. */
static char *head_of(const char *path)
{
    struct pc_error unreadable = {0};
    struct pc_reader *reader = pc_reader_open(path, &unreadable);
    char *head = PC_NEW(char, HEAD_BYTES + 1), *to = head;
    const uint8_t *byte;
    for (int i = 0; reader && i < HEAD_BYTES && (byte = pc_reader_take(reader, 1)); i++)
        if (*byte && (*byte < 0x80 || to > head))
            *to++ = (char)*byte;
    pc_reader_close(reader);
    return head;
}

/* A count, and then a name and 21 numbers. */
static bool is_middlebury(const char *head)
{
    size_t digits = strspn(head, "0123456789"), gap = strspn(head + digits, " \t\r\n");
    const char *row = head + digits + gap;
    char *copy = pc_format("%.*s", (int)strcspn(row, "\r\n"), row);
    bool is = digits && strcspn(head, "\r\n") < digits + gap && pc_split_words(copy, NULL, 0) == 22;
    free(copy);
    return is;
}

static int recognise(const char *path, bool is_alone)
{
    char *head = head_of(path);
    int format = 0;
    while (format < FORMAT_COUNT && !(is_named(path, FORMATS[format].pattern) &&
                                      strcasestr(head, FORMATS[format].words[0]) &&
                                      strcasestr(head, FORMATS[format].words[1])))
        format++;
    if (format == UNKNOWN && is_middlebury(head))
        format = MIDDLEBURY;
    int numbers = format == UNKNOWN ? pc_count_matrix_numbers(head) : 0;
    free(head);
    if (numbers == 12 || (is_alone && numbers && numbers % 12 == 0))
        return MATRICES;
    /* Our own reader can say what is wrong with it. */
    return format == UNKNOWN && is_alone && is_named(path, "calibration.@(txt|csv|tsv)") ? OWN
                                                                                         : format;
}

/* Files before folders, so that the first of a format is the nearest. */
static void explore(const char *folder, int depth, struct pc_listing found[FORMAT_COUNT + 1])
{
    static const char media[] =
        "*.@(png|jp?(e)g|tif?(f)|bmp|p[bgp]m|mp4|mov|avi|mkv|wav|ply|obj|db)";
    struct pc_listing entries;
    struct pc_error unreadable = {0};
    struct stat status;
    pc_list_folder(folder, NULL, &entries, &unreadable);
    for (int i = 0; i < entries.count; i++)
        if (!is_named(entries.paths[i], media) && stat(entries.paths[i], &status) == 0 &&
            S_ISREG(status.st_mode))
            pc_listing_add(&found[recognise(entries.paths[i], false)], entries.paths[i]);
    for (int i = 0; depth < DEEPEST_FOLDER && i < entries.count; i++)
        if (pc_is_folder(entries.paths[i]))
            explore(entries.paths[i], depth + 1, found);
    pc_listing_free(&entries);
}

static bool is_beside(const char *a, const char *b)
{
    return basename(a) - a == basename(b) - b && strncmp(a, b, (size_t)(basename(a) - a)) == 0;
}

/* A file among the matrices, and named like them, is one with a fault. */
static void add_faulty_matrices(struct pc_listing found[FORMAT_COUNT + 1])
{
    for (int i = 0; i < found[UNKNOWN].count; i++) {
        const char *path = found[UNKNOWN].paths[i], *good = found[MATRICES].paths[0];
        if (is_beside(path, good) && pc_file_number(path) >= 0 &&
            pc_edit_distance(basename(path), basename(good)) <= 2)
            pc_listing_add(&found[MATRICES], path);
    }
}

static bool import_found(const char *folder, struct pc_listing found[FORMAT_COUNT + 1],
                         struct pc_import *import, struct pc_error *err)
{
    int f = 0;
    while (f < FORMAT_COUNT && !found[f].count)
        f++;
    if (f == UNKNOWN)
        return false;
    if (f == MATRICES)
        add_faulty_matrices(found);
    const struct format *format = &FORMATS[f];
    import->format = format->name;
    if (format->import_set)
        return format->import_set(folder, &found[f], import, err);

    int used = 0;
    while (format->import(found[f].paths[used], import, err) && !import->cameras.count &&
           used + 1 < found[f].count)
        used++;
    bool has_companions =
        format->import == pc_import_colmap || format->import == pc_import_easymocap;
    for (int i = used + 1; i < found[f].count; i++)
        if (!has_companions || !is_beside(found[f].paths[i], found[f].paths[used])) {
            pc_warnings_add(import->warnings,
                            "%s: it has several calibrations; %s is used, and not %s", folder,
                            found[f].paths[used], found[f].paths[i]);
            break;
        }
    return !pc_failed(err);
}

bool pc_import_calibration(const char *path, struct pc_import *import, struct pc_error *err)
{
    struct stat status;
    bool is_stream = strcmp(path, "-") == 0;
    if (!is_stream && stat(path, &status) != 0)
        return pc_fail(err, "%s: %s", path, strerror(errno));
    struct pc_listing found[FORMAT_COUNT + 1] = {0};
    char *folder = pc_without_end_slashes(path);
    if (is_stream || !(S_ISDIR(status.st_mode) || S_ISREG(status.st_mode))) {
        pc_listing_add(&found[OWN], path); /* a pipe cannot be read twice */
    } else if (S_ISDIR(status.st_mode)) {
        explore(folder, 0, found);
    } else {
        pc_listing_add(&found[recognise(path, true)], path);
        char *slash = strrchr(folder, '/');
        *(slash ? slash : folder) = '\0';
    }
    if (!import_found(folder, found, import, err))
        pc_fail(err, "%s: it is no calibration of a known format; see pc-calib(1)", path);
    if (!import->cameras.count)
        pc_fail(err, "%s: it has no camera with a pose", path);
    for (int f = 0; f <= FORMAT_COUNT; f++)
        pc_listing_free(&found[f]);
    free(folder);
    return !pc_failed(err);
}

void pc_import_free(struct pc_import *import)
{
    PC_FREE(import->cameras.items, import->points);
}
