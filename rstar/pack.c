#include "rstar/pack.h"

#include "rstar/covering_radius.h"

/* A sorter record starts with its sort keys, x then y. A point's record goes on with its key. An
 * inner entry's goes on with its count, its child and covering radius in one word, and its corners.
 */
enum { POINT_WORDS = 3, ENTRY_HEAD_WORDS = 4 };

typedef struct level_writer {
    packer *owner;
    unsigned level;
    sorter *slice, *parents;
    page_header *page;
    node_entry last; /* the summary of the node written last */
    leaf_listener listener;
    void *context;
} level_writer;

static size_t record_words(const node_layout *layout, unsigned level)
{
    return level == 0 ? POINT_WORDS : ENTRY_HEAD_WORDS + 2 * layout->axes;
}

hl_status pack_begin(packer *self, pager *pages, rtree *tree, workspace space)
{
    *self = (packer){.pages = pages, .tree = tree, .space = space};
    return sorter_open(workspace_share(space, 6), POINT_WORDS, &self->level);
}

void pack_end(packer *self)
{
    sorter_close(self->level);
    self->level = NULL;
}

static hl_status add_parent(level_writer *self, const node_entry *entry)
{
    const unsigned axes = self->owner->tree->layout.axes;
    uint64_t record[MAX_RECORD_WORDS] = {word_of_double(entry->lo[axes - 2] + entry->hi[axes - 2]),
                                         word_of_double(entry->lo[axes - 1] + entry->hi[axes - 1]),
                                         entry->count,
                                         (uint64_t)entry->reference << 8 | entry->covering_radius};
    memcpy(record + ENTRY_HEAD_WORDS, entry->lo, axes * sizeof(double));
    memcpy(record + ENTRY_HEAD_WORDS + axes, entry->hi, axes * sizeof(double));
    return sorter_add(self->parents, record);
}

/* A slice is sorted by y, so the first two words of its records are swapped. */
static node_entry entry_from_slice(const node_layout *layout, unsigned level,
                                   const uint64_t *record)
{
    if (level == 0)
        return entry_of_point(layout, double_of_word(record[1]), double_of_word(record[0]),
                              (int64_t)record[2]);
    node_entry entry = {.count = record[2],
                        .reference = (int64_t)(record[3] >> 8),
                        .covering_radius = (uint8_t)record[3]};
    memcpy(entry.lo, record + ENTRY_HEAD_WORDS, layout->axes * sizeof(double));
    memcpy(entry.hi, record + ENTRY_HEAD_WORDS + layout->axes, layout->axes * sizeof(double));
    return entry;
}

static hl_status write_node(level_writer *self, size_t count)
{
    pager *pages = self->owner->pages;
    rtree *tree = self->owner->tree;
    memset(self->page, 0, pages->page_size);
    *self->page =
        (page_header){.kind = PAGE_NODE, .level = (uint8_t)self->level, .count = (uint16_t)count};
    for (size_t i = 0; i < count; i++) {
        const uint64_t *record;
        TRY(sorter_next(self->slice, &record));
        const node_entry entry = entry_from_slice(&tree->layout, self->level, record);
        node_set_entry(&tree->layout, self->page, i, &entry);
    }
    node written;
    node_view(&tree->layout, self->page, &written);
    TRY(pager_reserve(pages, &written.page));
    TRY(pager_put(pages, written.page, self->page));
    tree->root.nodes++;
    tree->root.leaves += self->level == 0;
    if (self->level == 0)
        TRY(self->listener(self->context, &written));
    self->last = node_summary(&tree->layout, &written);
    self->last.covering_radius =
        covering_radius_measure(&written, entry_extent(&tree->layout, &self->last));
    ASSERT(covering_radius_is_sound(&written, entry_extent(&tree->layout, &self->last),
                                    self->last.covering_radius)); /* invariant 6 */
    return add_parent(self, &self->last);
}

static hl_status fill_slice(level_writer *self, uint64_t count)
{
    const size_t words = record_words(&self->owner->tree->layout, self->level);
    sorter_reset(self->slice);
    for (uint64_t i = 0; i < count; i++) {
        const uint64_t *record;
        TRY(sorter_next(self->owner->level, &record));
        uint64_t by_y[MAX_RECORD_WORDS];
        by_y[0] = record[1];
        by_y[1] = record[0];
        for (size_t word = 2; word < words; word++)
            by_y[word] = record[word];
        TRY(sorter_add(self->slice, by_y));
    }
    return HL_OK;
}

/* Splits total into parts that differ by at most one, and returns the sum of those before part. */
static uint64_t share_before(uint64_t total, uint64_t parts, uint64_t part)
{
    return total / parts * part + MIN(part, total % parts);
}

/* Entries are spread evenly, so that no node is left nearly empty. */
static hl_status tile(level_writer *self)
{
    const uint64_t entries = sorter_count(self->owner->level);
    const uint32_t capacity = layout_capacity(&self->owner->tree->layout, self->level);
    const uint64_t nodes = (entries + capacity - 1) / capacity;
    /* Invariant 2. */
    ASSERT(nodes == 1 ||
           entries / nodes >= layout_minimum(&self->owner->tree->layout, self->level));
    const uint64_t slices = (uint64_t)ceil(sqrt((double)nodes));
    for (uint64_t slice = 0; slice < slices; slice++) {
        const uint64_t first = share_before(nodes, slices, slice);
        const uint64_t end = share_before(nodes, slices, slice + 1);
        TRY(fill_slice(self,
                       share_before(entries, nodes, end) - share_before(entries, nodes, first)));
        for (uint64_t i = first; i < end; i++)
            TRY(write_node(self,
                           share_before(entries, nodes, i + 1) - share_before(entries, nodes, i)));
    }
    return HL_OK;
}

static hl_status write_level(level_writer *self)
{
    packer *owner = self->owner;
    const node_layout *layout = &owner->tree->layout;
    const workspace space = workspace_share(owner->space, 1);
    self->parents = NULL;
    hl_status status = sorter_open(space, record_words(layout, self->level), &self->slice);
    if (status == HL_OK)
        status = sorter_open(space, record_words(layout, self->level + 1), &self->parents);
    if (status == HL_OK)
        status = tile(self);
    sorter_close(self->slice);
    sorter_close(owner->level);
    owner->level = self->parents;
    return status;
}

hl_status pack_write(packer *self, leaf_listener listener, void *context)
{
    if (sorter_count(self->level) == 0)
        return HL_OK;
    level_writer writer = {.owner = self, .listener = listener, .context = context};
    writer.page = mem_alloc(self->pages->page_size, 1);
    hl_status status = writer.page ? write_level(&writer) : HL_NO_MEMORY;
    while (status == HL_OK && sorter_count(self->level) > 1) {
        writer.level++;
        status = write_level(&writer);
    }
    if (status == HL_OK)
        tree_set_root(self->tree, &writer.last, writer.level);
    ASSERT(status != HL_OK || writer.last.count == self->keys.count); /* invariant 5 */
    mem_free(writer.page);
    return status;
}
