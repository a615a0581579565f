/* The task of a batch of one site that is to be drawn. It only keeps the answer: the surroundings
 * are read afterwards, so that the statistics are those of the query alone. */
#ifndef TOOLS_BATCH_PICTURE_H
#define TOOLS_BATCH_PICTURE_H

#include "tools/batch/batch.h"
#include "tools/draw/scene.h"

/* Fills in the site and the answer of **subject. */
batch_task picture_task(scene *const *subject);

#endif
