/* Makes an R*-tree a VoR-tree: triangulates its points in memory, and writes the records. */
#ifndef VORTREE_BUILD_H
#define VORTREE_BUILD_H

#include "base/progress.h"
#include "storage/sorter.h"
#include "vortree/sites.h"

enum { DIAGRAM_BYTES_PER_POINT = 100, DIAGRAM_STEPS_PER_POINT = 3 };

/* HL_INVALID if so many points are more than a build can number. */
hl_status diagram_fits(uint64_t points);

/* The tree has the linked layout, and the diagram is empty. */
hl_status diagram_build(pager *pages, rtree *tree, diagram *self, workspace space,
                        job_progress *progress);

#endif
