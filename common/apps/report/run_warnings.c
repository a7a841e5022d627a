#include "apps/report/run_warnings.h"

#include <ctype.h>
#include <sys/stat.h>

#include "apps/report/about.h"
#include "base/job.h"
#include "base/memory.h"
#include "io/file/folder.h"
#include "io/text/text_file.h"

static bool is_in_word(char letter)
{
    return isalnum((unsigned char)letter) || letter == '_';
}

/* The first place where `text` has it as a whole word, or NULL. */
static const char *find_word(const char *text, const char *word)
{
    const char *at = strstr(text, word);
    while (at && ((at > text && is_in_word(at[-1])) || is_in_word(at[strlen(word)])))
        at = strstr(at + 1, word);
    return at;
}

/* The one that is named first. A name that is a number could be any figure in the text. */
static int camera_named(const char *text, const struct pc_cameras *cameras)
{
    int camera = PC_ALL_CAMERAS, number;
    const char *first = NULL;
    for (int c = 0; c < cameras->count; c++) {
        const char *name = cameras->items[c].name;
        char *word = pc_format("%s%s", pc_parse_int(name, &number) ? "camera " : "", name);
        const char *at = find_word(text, word);
        if (at && (!first || at < first))
            first = at, camera = c;
        free(word);
    }
    return camera;
}

/* From the first "frame 3", "frames 3-8" or "frames 3 to 8", as far as they are among `frames`. */
static struct pc_span frames_named(const char *text, struct pc_span frames)
{
    for (const char *at = text; (at = strstr(at, "frame"));) {
        at += strlen("frame") + (at[strlen("frame")] == 's');
        if (at[0] != ' ' || !isdigit((unsigned char)at[1]))
            continue;
        char *end;
        long first = strtol(at, &end, 10), last = first;
        at = end + (*end == '-' ? 1 : strncmp(end, " to ", 4) == 0 ? 4 : 0);
        if (isdigit((unsigned char)*at))
            last = strtol(at, NULL, 10);
        if (first <= last && first <= frames.last && last >= frames.first)
            return (struct pc_span){first > frames.first ? (int)first : frames.first,
                                    last < frames.last ? (int)last : frames.last};
    }
    return PC_NO_FRAMES;
}

/* Paths come to start from the take. */
static char *reworded(const char *line)
{
    static const char *const TAKE[] = {"work/take: ", "work/take/"};
    char *words = pc_format("%s", line);
    for (int i = 0; i < PC_COUNT(TAKE); i++)
        for (char *at; (at = strstr(words, TAKE[i]));)
            memmove(at, at + strlen(TAKE[i]), strlen(at) - strlen(TAKE[i]) + 1);
    return words;
}

static void add(struct pc_run_warnings *warnings, const char *line)
{
    char *words = reworded(line);
    for (int i = 0; i < warnings->count; i++)
        if (strcmp(warnings->items[i].words, words) == 0) {
            free(words);
            return;
        }
    struct pc_span span = frames_named(words, warnings->frames);
    int frame = span.first <= span.last ? (span.first + span.last) / 2 : PC_NO_FRAME;
    PC_RESERVE(warnings->items, warnings->count + 1);
    warnings->items[warnings->count++] =
        (struct pc_doubt){1, frame, camera_named(words, warnings->cameras), span, words};
}

static void add_lines(struct pc_run_warnings *warnings, struct pc_text_file *file)
{
    for (const char *line; (line = pc_text_line(file));)
        add(warnings, line);
}

/* 0 for a file that is not there. */
static double date_of(const char *path)
{
    struct stat about;
    return stat(path, &about) ? 0
                              : (double)about.st_mtim.tv_sec + 1e-9 * (double)about.st_mtim.tv_nsec;
}

/* A record that is older than its target's command is of a tool that the command had before. */
static bool holds(const char *record, const char *work, const char *target, const char *wanted)
{
    char *stage = pc_stage_of(target), *from_work = pc_format("../%s", target);
    char *plan = pc_format("%s/plan", work), *made = pc_path_beside(plan, from_work);
    char *stamp = pc_job_file(work, "commands", target);
    bool is_current = (!wanted || strcmp(wanted, stage) == 0) && date_of(made) > 0 &&
                      date_of(record) >= date_of(stamp);
    PC_FREE(stage, from_work, plan, made, stamp);
    return is_current;
}

static void add_record(struct pc_run_warnings *warnings, const char *path, const char *work,
                       const char *stage)
{
    struct pc_text_file file;
    const char *target =
        pc_text_open(&file, path, &(struct pc_error){0}) ? pc_text_line(&file) : NULL;
    if (target && holds(path, work, target, stage)) {
        warnings->doubts_body |= pc_ends_with(path, ".pc-joints") || pc_ends_with(path, ".pc-body");
        add_lines(warnings, &file);
    }
    pc_text_close(&file);
}

void pc_read_run_warnings(const char *work, const char *stages, struct pc_run_warnings *warnings)
{
    char *own = pc_format("%s/plan/warnings", work), *folder = pc_format("%s/warnings", work);
    struct pc_text_file file;
    if (pc_text_open(&file, own, &(struct pc_error){0}))
        add_lines(warnings, &file);
    pc_text_close(&file);

    struct pc_listing records = {0};
    pc_list_folder(folder, NULL, &records, &(struct pc_error){0});
    char *list = stages ? pc_format("%s", stages) : NULL, *rest = list;
    do {
        const char *stage = strsep(&rest, ",");
        for (int i = 0; i < records.count; i++)
            add_record(warnings, records.paths[i], work, stage);
    } while (rest);
    pc_listing_free(&records);
    PC_FREE(own, folder, list);
}

void pc_run_warnings_free(struct pc_run_warnings *warnings)
{
    for (int i = 0; i < warnings->count; i++)
        free(warnings->items[i].words);
    free(warnings->items);
}
