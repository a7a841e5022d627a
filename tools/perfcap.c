/* perfcap: run a recipe on a take. */
#include <stdio.h>
#include <string.h>

#include "apps/pick/page.h"
#include "base/memory.h"
#include "base/options.h"
#include "driver/checkup.h"
#include "driver/demo.h"
#include "driver/setting_table.h"
#include "driver/stand_in.h"
#include "io/camera/calibration.h"
#include "io/take/footage.h"

/* Adds the settings to the help that pc_parse_options has printed. */
static void finish_help(int argc, char **argv)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--version") != 0; i++) {
        if (strcmp(argv[i], "--help=markdown") == 0) {
            printf("# SETTINGS\n\n");
            pc_print_settings_markdown();
            return;
        }
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
            printf("\nRecipes:\n");
            pc_print_recipes();
            printf("\nSettings, here or in TAKE/settings.txt:\n");
            pc_print_settings();
            return;
        }
    }
}

static void pick(struct pc_order *order, struct pc_error *err)
{
    struct pc_cameras cameras = {0};
    struct pc_span frames = PC_ALL_FRAMES;
    char *page = pc_format("%s/pick.html", order->out);
    struct pc_stand_in take = {0};
    if (pc_accept_order(order, err) &&
        pc_stand_in_open(&take, order->take, NULL, &order->settings, err) &&
        pc_read_take_calibration(take.folder, NULL, pc_setting(&order->settings, "CAMERAS"),
                                 &cameras, err)) {
        if (pc_setting(&order->settings, "FRAMES"))
            pc_parse_span(pc_setting(&order->settings, "FRAMES"), &frames);
        if (cameras.count < 2 || !pc_take_has(order->take, PC_FOOTAGE_PICTURES))
            pc_fail(err, "%s: pick needs video/ or images/ from two or more cameras", order->take);
        else
            pc_write_pick_page(take.folder, take.take, &cameras,
                               pc_setting_int(&order->settings, "REFERENCE", frames.first), page,
                               err);
    }
    pc_stand_in_speak(&take, err);
    pc_stand_in_close(&take);
    pc_cameras_free(&cameras);
    free(page);
}

static bool is_setting(const char *word)
{
    return word[strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_")] == '=';
}

/* A demo has no TAKE, and a check need have no OUT. */
static void read_order(const struct pc_command *command, struct pc_order *order,
                       struct pc_error *err)
{
    char *const *word = command->operands, *const *end = word + command->operand_count;
    order->recipe = pc_find_recipe(*word++, err);
    order->take = order->recipe == &pc_demo_recipe ? NULL : *word++;
    order->out = word < end && !is_setting(*word) ? *word++ : NULL;
    if (!order->out && order->recipe != &pc_check_recipe && word < end)
        pc_fail_usage(err, "wants OUT before the settings; for a folder, write ./%s", *word);
    else if (!order->out && order->recipe != &pc_check_recipe)
        pc_fail_usage(err, "wants %s; see --help", command->operand_usage);
    for (; word < end; word++)
        pc_settings_assign(&order->settings, *word, err);
}

int main(int argc, char **argv)
{
    struct pc_order order = {0};
    const struct pc_option options[] = {
        PC_FLAG("plan", &order.plan_only, "check the take and set up OUT/work, but run no stage"),
        PC_END,
    };
    struct pc_command command = {.name = "perfcap",
                                 .summary = "capture a performance from calibrated cameras",
                                 .options = options,
                                 .operand_usage = "RECIPE TAKE OUT [NAME=value...]",
                                 .least_operands = 2,
                                 .most_operands = argc,
                                 .runs_alone = true};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err)) {
        if (!pc_failed(&err))
            finish_help(argc, argv);
        return pc_report(command.name, &err);
    }

    read_order(&command, &order, &err);
    if (!pc_failed(&err) && order.recipe == &pc_pick_recipe)
        pick(&order, &err);
    else if (!pc_failed(&err) && order.recipe == &pc_check_recipe)
        pc_run_checkup(&order, &err);
    else if (!pc_failed(&err) && order.recipe == &pc_demo_recipe)
        pc_run_demo(&order, &err);
    else if (!pc_failed(&err))
        pc_run_recipe(&order, &err);
    pc_settings_free(&order.settings);
    return pc_report(command.name, &err);
}
