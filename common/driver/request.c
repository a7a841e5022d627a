#include "driver/request.h"

#include <unistd.h>

#include "base/machine.h"
#include "base/memory.h"
#include "driver/declarations.h"
#include "driver/result.h"
#include "io/take/take.h"

/* A path in the take's own settings starts from the take. So does one on the command line that is
 * "." or is found only there. */
static void resolve_path(struct pc_request *request, const char *name)
{
    struct pc_setting *setting = pc_find_setting(&request->settings, name);
    if (!setting || !*setting->value || *setting->value == '/')
        return;
    char *path = setting->value;
    bool is_take = strcmp(path, ".") == 0;
    if (!setting->source && !is_take &&
        (access(path, F_OK) == 0 || !pc_take_holds(request->take, path)))
        return;
    char *take = pc_without_end_slashes(request->take);
    setting->value = is_take ? pc_format("%s", take) : pc_format("%s/%s", take, path);
    PC_FREE(take, path);
}

static bool gather_settings(struct pc_request *request, struct pc_error *err)
{
    struct pc_listing defaults =
        pc_list_words(pc_described_field(&request->declared, "defaults", 0));
    for (int i = defaults.count - 1; i >= 0; i--)
        pc_settings_assign(&request->settings, defaults.paths[i], "the recipe's SETTINGS", err);
    char *take = pc_without_end_slashes(request->take), *path = pc_format("%s/settings.txt", take);
    if (pc_take_holds(take, "settings.txt"))
        pc_settings_read(&request->settings, path, err);
    pc_listing_free(&defaults);
    PC_FREE(take, path);
    return !pc_failed(err);
}

/* Make is asked about the recipe and the catalogue side by side. */
static bool read_declarations(struct pc_request *request, struct pc_error *err)
{
    struct pc_description catalogue = {0};
    struct pc_error fault = {0};
#pragma omp parallel for
    for (int question = 0; question < 2; question++)
        if (question)
            pc_describe_catalogue(&request->recipe, &catalogue, &fault);
        else if (request->recipe.name)
            pc_describe_recipe(&request->recipe, NULL, &request->declared, err);
    pc_description_append(&request->declared, &catalogue);
    pc_description_free(&catalogue);
    return pc_merge_error(err, &fault);
}

bool pc_accept_request(struct pc_request *request, struct pc_error *err)
{
    struct pc_settings *settings = &request->settings;
    request->answers = PC_NEW(struct pc_answers, 1);
    if (!pc_is_folder(request->take))
        return pc_fail(err, "%s: there is no such folder, so no take", request->take);
    if ((request->out && !pc_check_result_place(request->out, request->take, err)) ||
        !read_declarations(request, err) || !gather_settings(request, err) ||
        !pc_check_settings(settings, &request->declared, err))
        return false;
    resolve_path(request, "CALIBRATION");
    resolve_path(request, "REPAIRS");
    pc_use_threads(pc_setting_int(settings, "THREADS", pc_thread_count()));
    pc_use_simd(
        (enum pc_simd)pc_setting_choice(settings, "SIMD", "off|avx2|avx512|on", (int)pc_simd()));
    return true;
}

void pc_request_free(struct pc_request *request)
{
    pc_recipe_free(&request->recipe);
    pc_settings_free(&request->settings);
    pc_description_free(&request->declared);
    pc_answers_free(request->answers);
}
