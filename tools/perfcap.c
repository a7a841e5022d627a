/* perfcap: run a recipe on a take. */
#include <stdio.h>
#include <string.h>

#include "base/options.h"
#include "driver/check.h"
#include "driver/declarations.h"
#include "driver/demo.h"
#include "driver/pick.h"
#include "driver/process.h"

static void print_recipes(const struct pc_description *catalogue, struct pc_error *err)
{
    struct pc_listing names = pc_list_words(pc_described_field(catalogue, "recipes", 0));
    printf("\nRecipes, or else the path of a makefile:\n");
    for (int i = 0; i < names.count; i++) {
        struct pc_recipe recipe;
        struct pc_description description = {0};
        if (pc_find_recipe(names.paths[i], &recipe, err) &&
            pc_describe_recipe(&recipe, NULL, &description, err))
            printf("  %-9s %s\n", recipe.name, pc_described_field(&description, "summary", 0));
        pc_description_free(&description);
        pc_recipe_free(&recipe);
    }
    printf("  pick      a page in which to click the first joints, or to correct a result's\n"
           "  check     list a take's parts and look for mistakes; OUT, if given, gets a contact "
           "sheet\n"
           "  demo      with OUT alone: film a made-up dance, and capture it\n");
    pc_listing_free(&names);
}

/* Adds the recipes and the settings to the help that pc_parse_options has printed. */
static void finish_help(int argc, char **argv, struct pc_error *err)
{
    int i = 1;
    while (i < argc && !pc_list_holds("--version --help -h --help=markdown", ' ', argv[i]))
        i++;
    struct pc_description catalogue = {0};
    if (i < argc && strcmp(argv[i], "--version") != 0 &&
        pc_describe_catalogue(&(struct pc_recipe){0}, &catalogue, err)) {
        bool as_markdown = strchr(argv[i], '=');
        if (!as_markdown)
            print_recipes(&catalogue, err);
        printf(as_markdown ? "# SETTINGS\n\n" : "\nSettings, here or in TAKE/settings.txt:\n");
        pc_print_settings(&catalogue, as_markdown, err);
    }
    pc_description_free(&catalogue);
}

static bool is_setting(const char *word)
{
    return word[strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_")] == '=';
}

/* A demo has no TAKE, and a check need have no OUT. */
static bool read_request(const struct pc_command *command, struct pc_request *request,
                         struct pc_error *err)
{
    char *const *word = command->operands, *const *end = word + command->operand_count;
    const char *verb = *word++;
    if (!pc_list_holds("pick check demo", ' ', verb))
        pc_find_recipe(verb, &request->recipe, err);
    request->take = strcmp(verb, "demo") == 0 ? NULL : *word++;
    request->out = word < end && !is_setting(*word) ? *word++ : NULL;
    if (!request->out && strcmp(verb, "check") != 0 && word < end)
        pc_fail_usage(err, "wants OUT before the settings; for a folder, write ./%s", *word);
    else if (!request->out && strcmp(verb, "check") != 0)
        pc_fail_usage(err, "wants %s; see --help", command->operand_usage);
    for (; word < end; word++)
        pc_settings_assign(&request->settings, *word, NULL, err);
    return !pc_failed(err);
}

int main(int argc, char **argv)
{
    struct pc_request request = {0};
    const struct pc_option options[] = {
        PC_FLAG("plan", &request.plan_only, "check the take and set up OUT/work, but run no stage"),
        PC_END,
    };
    struct pc_command command = {.name = "perfcap",
                                 .summary = "capture a performance from several cameras",
                                 .options = options,
                                 .operand_usage = "RECIPE TAKE OUT [NAME=value...]",
                                 .least_operands = 2,
                                 .most_operands = argc,
                                 .runs_alone = true};
    struct pc_error err = {0};
    if (!pc_prepare_environment(&err) || !pc_parse_options(argc, argv, &command, &err)) {
        if (!pc_failed(&err))
            finish_help(argc, argv, &err);
    } else if (read_request(&command, &request, &err)) {
        if (request.recipe.name)
            pc_run_recipe(&request, &err);
        else if (strcmp(command.operands[0], "pick") == 0)
            pc_run_pick(&request, &err);
        else if (strcmp(command.operands[0], "check") == 0)
            pc_run_check(&request, &err);
        else
            pc_run_demo(&request, &err);
    }
    pc_request_free(&request);
    return pc_report(command.name, &err);
}
