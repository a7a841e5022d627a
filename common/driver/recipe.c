#include "driver/recipe.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/memory.h"
#include "driver/process.h"
#include "io/take/take.h"

/* A build folder and an installed prefix both have bin/ and share/ side by side. */
static char *own_pipelines(struct pc_error *err)
{
    char *tools = pc_program_folder(err);
    char *path = pc_format("%s/../share/perfcap/pipelines", tools ? tools : "");
    char *real = realpath(path, NULL);
    if (!real)
        pc_fail(err, "%s: %s", path, strerror(errno));
    PC_FREE(tools, path);
    return real;
}

static bool fail_unknown(const char *word, struct pc_error *err)
{
    struct pc_description catalogue = {0};
    pc_describe_catalogue(&(struct pc_recipe){0}, &catalogue, err);
    char *list = pc_format("%s pick check demo", pc_described_field(&catalogue, "recipes", 0));
    struct pc_listing names = pc_list_words(list);
    const char *nearest = names.paths[0];
    for (int i = 1; i < names.count; i++)
        if (pc_edit_distance(names.paths[i], word) < pc_edit_distance(nearest, word))
            nearest = names.paths[i];
    if (pc_ends_with(word, ".mk"))
        pc_fail_usage(err, "unknown recipe '%s'; for a file, write ./%s", word, word);
    pc_fail_usage(err, "unknown recipe '%s'; the nearest is %s", word, nearest);
    pc_listing_free(&names);
    pc_description_free(&catalogue);
    free(list);
    return false;
}

/* The name reaches make, but the folder's does not. */
static bool find_file(const char *path, struct pc_recipe *recipe, struct pc_error *err)
{
    if (!(recipe->folder = realpath(path, NULL)))
        return pc_fail_usage(err, "%s: %s", path, strerror(errno));
    char *slash = strrchr(recipe->folder, '/');
    const char *extension = strrchr(slash, '.');
    if (!pc_is_plain_word(slash) || !extension || strcmp(extension, ".mk") != 0)
        return pc_fail_usage(
            err, "%s: a recipe's name ends in .mk, and has only letters, digits, _, - and dots",
            path);
    recipe->name = pc_format("%.*s", (int)(extension - slash - 1), slash + 1);
    slash[slash == recipe->folder] = '\0';
    recipe->pipelines = pc_take_holds(recipe->folder, "../lib/describe.mk")
                            ? pc_format("%s/..", recipe->folder)
                            : own_pipelines(err);
    return !pc_failed(err);
}

bool pc_find_recipe(const char *word, struct pc_recipe *recipe, struct pc_error *err)
{
    *recipe = (struct pc_recipe){0};
    if (strchr(word, '/'))
        return find_file(word, recipe, err);
    if (!(recipe->pipelines = own_pipelines(err)))
        return false;
    recipe->name = pc_format("%s", word);
    recipe->folder = pc_format("%s/recipes", recipe->pipelines);
    char *file = pc_format("%s.mk", word);
    bool is_known = pc_take_holds(recipe->folder, file);
    free(file);
    return is_known || fail_unknown(word, err);
}

void pc_recipe_free(struct pc_recipe *recipe)
{
    PC_FREE(recipe->name, recipe->folder, recipe->pipelines);
}

/* Make cannot include a path with a space, and OUT may not be there yet to hold links. So it gets
 * the two folders as open descriptors. */
bool pc_describe_recipe(const struct pc_recipe *recipe, const struct pc_listing *variables,
                        struct pc_description *description, struct pc_error *err)
{
    int pipelines = open(recipe->pipelines, O_PATH), folder = open(recipe->folder, O_PATH);
    char *place = pc_format("--eval=pipelines := /proc/self/fd/%d", pipelines);
    char *file = pc_format("--file=/proc/self/fd/%d/%s.mk", folder, recipe->name);
    const char *const start[] = {"make", "-rRs", place, file, "describe-recipe"};
    int count = variables ? variables->count : 0;
    const char **arguments = PC_NEW(const char *, PC_COUNT(start) + count + 1);
    PC_COPY(arguments, start, PC_COUNT(start));
    for (int i = 0; i < count; i++)
        arguments[PC_COUNT(start) + i] = variables->paths[i];

    struct pc_error fault = {0};
    if (!pc_description_read(description, arguments, &fault)) {
        static const char descriptors[] = "/proc/self/fd/";
        char *rest = fault.message;
        if (strncmp(rest, descriptors, strlen(descriptors)) != 0)
            pc_fail_usage(err, "%s", rest);
        else if (strtol(rest + strlen(descriptors), &rest, 10) == folder)
            pc_fail_usage(err, "%s%s", recipe->folder, rest);
        else
            pc_fail_usage(err, "%s%s", recipe->pipelines, rest);
    }
    for (int i = 0, descriptors[] = {pipelines, folder}; i < 2; i++)
        if (descriptors[i] >= 0)
            close(descriptors[i]);
    PC_FREE(place, file, (void *)arguments);
    return !pc_failed(err);
}

bool pc_describe_catalogue(const struct pc_recipe *recipe, struct pc_description *description,
                           struct pc_error *err)
{
    char *pipelines = recipe->pipelines ? pc_format("%s", recipe->pipelines) : own_pipelines(err);
    if (!pipelines)
        return false;
    struct pc_recipe catalogue = {pc_format("catalogue"), pc_format("%s/lib", pipelines),
                                  pipelines};
    pc_describe_recipe(&catalogue, NULL, description, err);
    pc_recipe_free(&catalogue);
    return !pc_failed(err);
}
