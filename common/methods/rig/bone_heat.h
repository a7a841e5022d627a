/* Rigging: skinning weights that bind a template to the body inside it. */
#pragma once

#include "skeleton/skin.h"

/* Where cloth that is loose on the legs takes its weights from. */
enum pc_cloth { PC_CLOTH_HANGS, PC_CLOTH_ON_LEGS };

/* Gives each vertex its weights and a default rigidity. The mesh may have seams, holes and several
 * pieces, and the body several actors. */
bool pc_bind_skin(struct pc_skin *skin, enum pc_cloth cloth, struct pc_error *err);
