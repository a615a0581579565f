#include "database/records/build.h"

#include "database/records/block_writer.h"

static hl_status write_sorted(record_sorter *sorted, block_writer *blocks, job_progress *progress)
{
    for (;;) {
        curve_position at;
        byte_span record;
        bool found;
        TRY(record_sorter_next(sorted, &at, &record, &found));
        if (!found)
            return block_writer_flush(blocks);
        TRY(block_writer_add(blocks, at, record));
        TRY(progress_add(progress, 0));
    }
}

hl_status records_build(pager *pages, hl_layer *layer, workspace space, job_progress *progress,
                        record_feeder feed, void *context)
{
    record_sorter *sorted;
    block_writer blocks = {pages, &layer->records, .fields = layer_fields(layer)};
    TRY(record_sorter_open(space, &sorted));
    hl_status status = feed(context, sorted);
    if (status == HL_OK)
        status = write_sorted(sorted, &blocks, progress);
    record_sorter_close(sorted);
    block_writer_release(&blocks);
    return status;
}
