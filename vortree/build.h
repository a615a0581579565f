/* Makes an R*-tree a VoR-tree: triangulates its points in memory, and writes the records. */
#ifndef VORTREE_BUILD_H
#define VORTREE_BUILD_H

#include "base/progress.h"
#include "vortree/sites.h"

enum { DIAGRAM_BYTES_PER_POINT = 100, DIAGRAM_STEPS_PER_POINT = 3 };

/* HL_INVALID, saying how much is needed, if so many points do not fit the memory. */
hl_status diagram_fits(uint64_t points, uint64_t memory);

/* The tree has the linked layout, and the diagram is empty. */
hl_status diagram_build(pager *pages, rtree *tree, diagram *self, job_progress *progress);

#endif
