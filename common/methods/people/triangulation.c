#include "methods/people/triangulation.h"

#include <stdio.h>

#include "base/memory.h"
#include "camera/triangulate.h"

/* Of the subject's diagonal: 7 cm on a person, which a careful guess at a hip is within. */
static const float TOLERANCE = 0.04F, LEAST_TOLERANCE_PIXELS = 3;

float pc_click_tolerance(pc_box subject)
{
    return pc_maxf(TOLERANCE * pc_distance(subject.low, subject.high), LEAST_TOLERANCE_PIXELS);
}

static bool is_same_actor(const char *a, const char *b)
{
    size_t length = strcspn(a, ":");
    return a[length] ? strncmp(a, b, length + 1) == 0 : !strchr(b, ':');
}

static struct pc_sighting sighting_of(const struct pc_clicks *clicks, const struct pc_click *click)
{
    pc_box box = PC_EMPTY_BOX;
    for (const struct pc_click *other = clicks->items; other < clicks->items + clicks->count;
         other++)
        if (other->camera == click->camera && is_same_actor(click->name, other->name))
            box = pc_box_with(box, (pc_vec3){other->pixel.x, other->pixel.y, 0});
    return (struct pc_sighting){click->camera, click->pixel, click->confidence,
                                pc_click_tolerance(box)};
}

static int gather(const struct pc_rig *rig, const struct pc_clicks *clicks, const char *name,
                  struct pc_sighting *sightings)
{
    int count = 0;
    for (int c = 0; c < rig->count; c++) {
        const struct pc_click *click = pc_find_click(clicks, name, c);
        if (click)
            sightings[count++] = sighting_of(clicks, click);
    }
    return count;
}

/* The point that a wrong click is on instead, or NULL. It shows up swapped sides and actors. */
static const char *mistaken_for(const struct pc_rig *rig, const struct pc_sighting *sighting,
                                const struct pc_landmarks *landmarks)
{
    const char *name = NULL;
    float least = sighting->tolerance / 2;
    for (int i = 0; i < landmarks->count; i++) {
        float miss = pc_sighting_miss(rig, sighting, landmarks->items[i].place);
        if (miss < least) {
            least = miss;
            name = landmarks->items[i].name;
        }
    }
    return name;
}

static void judge(const struct pc_rig *rig, const struct pc_sighting *sightings, int count,
                  const struct pc_landmarks *landmarks, int index, struct pc_remarks *remarks)
{
    const struct pc_landmark *own = &landmarks->items[index];
    int agreeing = 0;
    for (int s = 0; s < count; s++)
        agreeing += pc_sighting_miss(rig, &sightings[s], own->place) < sightings[s].tolerance;
    if (agreeing < 2 && count == 2) {
        pc_remark(remarks, "%s looks wrong in %s or %s: the two disagree, and a third would tell",
                  own->name, rig->cameras[sightings[0].camera].name,
                  rig->cameras[sightings[1].camera].name);
        return;
    }
    if (agreeing < 2) {
        pc_remark(remarks, "%s looks wrong: no two of its %d cameras agree", own->name, count);
        return;
    }
    for (const struct pc_sighting *sighting = sightings; sighting < sightings + count; sighting++) {
        float miss = pc_sighting_miss(rig, sighting, own->place);
        if (miss < sighting->tolerance)
            continue;
        const char *other = mistaken_for(rig, sighting, landmarks);
        pc_remark(remarks,
                  "%s in %s looks wrong and is not used: it is %.0f pixels from where %d "
                  "other cameras put it%s%s",
                  own->name, rig->cameras[sighting->camera].name, (double)miss, agreeing,
                  other ? ", on " : "", other ? other : "");
    }
}

static bool is_first_of_its_name(const struct pc_clicks *clicks, int index)
{
    for (int i = 0; i < index; i++)
        if (strcmp(clicks->items[i].name, clicks->items[index].name) == 0)
            return false;
    return true;
}

bool pc_triangulate_clicks(const struct pc_rig *rig, const struct pc_clicks *clicks,
                           struct pc_remarks *remarks, struct pc_landmarks *landmarks,
                           struct pc_error *err)
{
    bool has_two_cameras = false;
    for (int i = 1; i < clicks->count; i++)
        has_two_cameras |= clicks->items[i].camera != clicks->items[0].camera;
    if (!has_two_cameras)
        return pc_fail(err, "it needs clicks in two or more of the cameras in use");

    struct pc_sighting *sightings = PC_NEW(struct pc_sighting, rig->count);
    *landmarks = (struct pc_landmarks){.items = PC_NEW(struct pc_landmark, clicks->count)};
    for (int i = 0; i < clicks->count; i++) {
        if (!is_first_of_its_name(clicks, i))
            continue;
        const char *name = clicks->items[i].name;
        struct pc_landmark *next = &landmarks->items[landmarks->count];
        int count = gather(rig, clicks, name, sightings);
        snprintf(next->name, sizeof next->name, "%s", name);
        if (pc_triangulate(rig, sightings, count, &next->place))
            landmarks->count++;
        else if (count < 2)
            pc_remark(remarks, "%s is left out: only %s has it", name,
                      rig->cameras[clicks->items[i].camera].name);
        else
            pc_remark(remarks, "%s is left out: its rays do not cross before the cameras", name);
    }
    for (int i = 0; i < landmarks->count; i++)
        judge(rig, sightings, gather(rig, clicks, landmarks->items[i].name, sightings), landmarks,
              i, remarks);
    free(sightings);
    return landmarks->count > 0 || pc_fail(err, "no point can be placed from it");
}
