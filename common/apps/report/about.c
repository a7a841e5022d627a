#include "apps/report/about.h"

#include <math.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "io/file/folder.h"
#include "io/text/text_file.h"

json_t *pc_about_json(const char *path, struct pc_error *err)
{
    json_t *about = json_object();
    struct pc_text_file file = {0};
    if (path)
        pc_text_open(&file, path, err);
    for (char *value; (value = pc_text_line(&file));) {
        const char *name = strsep(&value, "=");
        json_object_set_new(about, name, json_string(value ? value : ""));
    }
    pc_text_close(&file);
    return about;
}

char *pc_stage_of(const char *target)
{
    bool is_work = strncmp(target, "work/", strlen("work/")) == 0;
    const char *name = target + (is_work ? strlen("work/") : 0);
    return pc_format("%.*s", (int)strcspn(name, is_work ? "/." : ""), name);
}

/* A file that was made again counts once, and one that is gone not at all. The tools of one pipe
 * run side by side. */
json_t *pc_times_json(const char *path)
{
    json_t *targets = json_object(), *stages = json_object(), *tools, *pair;
    struct pc_text_file file = {0};
    if (path)
        pc_text_open(&file, path, &(struct pc_error){0});
    for (char *line, *words[4]; (line = pc_text_line(&file));) {
        double seconds[2];
        if (pc_split_words(line, words, 4) != 4 ||
            !pc_parse_doubles(words + 2, 2, seconds, &(struct pc_error){0}))
            continue;
        if (!json_object_get(targets, words[0]))
            json_object_set_new(targets, words[0], json_object());
        json_object_set_new(json_object_get(targets, words[0]), words[1],
                            json_pack("[ff]", seconds[0], seconds[1]));
    }
    pc_text_close(&file);
    const char *target, *tool;
    json_object_foreach(targets, target, tools)
    {
        char *stage = pc_stage_of(target);
        const json_t *before = json_object_get(stages, stage);
        double clock = 0, processor = json_number_value(json_array_get(before, 1));
        json_object_foreach(tools, tool, pair)
        {
            clock = fmax(clock, json_number_value(json_array_get(pair, 0)));
            processor += json_number_value(json_array_get(pair, 1));
        }
        char *from_work = pc_format("../%s", target), *file_path = pc_path_beside(path, from_work);
        if (access(file_path, F_OK) == 0)
            json_object_set_new(
                stages, stage,
                json_pack("[ff]", clock + json_number_value(json_array_get(before, 0)), processor));
        PC_FREE(stage, from_work, file_path);
    }
    json_decref(targets);
    return stages;
}
