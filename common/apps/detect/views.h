/* Chooses the cameras in which the landmark network looks at a tracked person. Those that show the
 * person well take turns while the predictions hold, and are all asked when they do not. Someone
 * who is far in the background gets fewer turns. */
#pragma once

#include "apps/detect/queries.h"

/* Of one track. Starts zeroed. */
struct pc_view_turns {
    int next;     /* goes four times round the cameras */
    float credit; /* calls that may be made */
};

/* Adds this frame's queries of track t, at `rate` a second, or for 0 in every camera. */
void pc_query_views(struct pc_queries *queries, const struct pc_frame *frame,
                    const struct pc_person_tracks *tracks, int t, float rate,
                    struct pc_view_turns *turns);

/* Adds queries of a new track, in cameras whose `keypoints` do not have it yet. */
void pc_query_other_views(struct pc_queries *queries, const struct pc_frame *frame,
                          const struct pc_person_tracks *tracks, int t,
                          const struct pc_keypoints *keypoints);
