/* Makes an R*-tree a VoR-tree: triangulates its points, and writes the records. */
#ifndef VORTREE_BUILD_H
#define VORTREE_BUILD_H

#include "base/progress.h"
#include "storage/sorter.h"
#include "vortree/sites.h"

/* With less memory than DIAGRAM_BYTES_PER_POINT, a build keeps its arrays in a temporary file. */
enum { DIAGRAM_BYTES_PER_POINT = 100, DIAGRAM_STEPS_PER_POINT = 3, MAX_DIAGRAM_POINTS = 1 << 28 };

/* HL_INVALID if so many points are more than a build can number. */
hl_status diagram_fits(uint64_t points);

/* The tree has the linked layout, and the diagram is empty. The result does not depend on the
 * memory. HL_INVALID, saying how much is enough, if one site's ring does not fit it. */
hl_status diagram_build(pager *pages, rtree *tree, diagram *self, workspace space,
                        job_progress *progress);

#endif
