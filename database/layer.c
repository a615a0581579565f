#include "database/layer.h"

#include <string.h>

#include "database/records.h"
#include "database/records/block_index.h"
#include "rstar/walk.h"

static hl_status check_name(const char *name)
{
    if (!name || !*name || strlen(name) > HL_MAX_NAME_BYTES)
        return FAIL(HL_INVALID, "a layer's name has 1 to %d bytes", HL_MAX_NAME_BYTES);
    for (const char *at = name; *at; at++)
        if ((unsigned char)*at < ' ')
            return FAIL(HL_INVALID, "a layer's name cannot hold control characters");
    return HL_OK;
}

hl_status layer_create(hl_layer *self, const char *name, hl_metric metric, hl_index index,
                       const snapshot *state, const char *const *columns, size_t column_count)
{
    *self = (hl_layer){.tree.layout = layout_for(metric, index == HL_VORTREE, state->page_size),
                       .index = index,
                       .voronoi.pages.value_bytes = sizeof(uint32_t),
                       .ids.value_bytes = sizeof(page_id),
                       .records.value_bytes = sizeof(page_id),
                       .names.value_bytes = sizeof(int64_t),
                       .column_count = column_count,
                       .format_version = state->format_version};
    TRY(check_name(name));
    if (index == HL_VORTREE && metric != HL_PLANE)
        return FAIL(HL_INVALID, "a VoR-tree is planar; load with the `metric` option set to plane, "
                                "or without the `index` option set to vortree");
    if (column_count > HL_MAX_COLUMNS)
        return FAIL(HL_INVALID, "a layer has at most %d columns, not %zu", HL_MAX_COLUMNS,
                    column_count);
    self->text_size = strlen(name) + 1;
    for (size_t i = 0; i < column_count; i++) {
        if (!columns || !columns[i])
            return FAIL(HL_INVALID, "column %zu has no name", i + 1);
        self->text_size += strlen(columns[i]) + 1;
    }
    self->name = mem_alloc(self->text_size, 1);
    self->columns = mem_alloc(column_count, sizeof *self->columns);
    if (!self->name || !self->columns) {
        layer_release(self);
        return HL_NO_MEMORY;
    }
    char *end = stpcpy(self->name, name);
    for (size_t i = 0; i < column_count; i++) {
        self->columns[i] = end + 1;
        end = stpcpy(end + 1, columns[i]);
    }
    return HL_OK;
}

void layer_release(hl_layer *self)
{
    mem_free(self->name);
    mem_free((void *)self->columns);
    mem_free(self->properties.items);
    *self = (hl_layer){0};
}

static bool take_property(byte_span *rest, const char **name, const char **value)
{
    return bytes_take_text(rest, name) && bytes_take_text(rest, value);
}

const char *layer_property(const hl_layer *self, const char *name)
{
    byte_span rest = {self->properties.items, self->properties.count};
    for (const char *stored, *value; take_property(&rest, &stored, &value);)
        if (strcmp(stored, name) == 0)
            return value;
    return NULL;
}

static hl_status append_property(byte_buffer *list, const char *name, const char *value)
{
    if (list->count + strlen(name) + strlen(value) + 2 > MAX_PROPERTY_BYTES)
        return FAIL(HL_INVALID, "a layer's properties take at most %d bytes", MAX_PROPERTY_BYTES);
    TRY(bytes_append_text(list, name));
    return bytes_append_text(list, value);
}

hl_status layer_set_property(hl_layer *self, const char *name, const char *value)
{
    if (self->format_version < 2)
        return FAIL(HL_UNSUPPORTED, "format 1 has no room for a layer's %s; compact upgrades it",
                    name);
    if (!*name)
        return FAIL(HL_INVALID, "a layer's property needs a name");
    byte_buffer list = {0};
    byte_span rest = {self->properties.items, self->properties.count};
    hl_status status = value ? append_property(&list, name, value) : HL_OK;
    for (const char *other, *kept; status == HL_OK && take_property(&rest, &other, &kept);)
        if (strcmp(other, name) != 0)
            status = append_property(&list, other, kept);
    mem_free(status == HL_OK ? self->properties.items : list.items);
    if (status == HL_OK)
        self->properties = list;
    return status;
}

void layer_forget_pages(hl_layer *self)
{
    btree *const btrees[] = {&self->ids, &self->records, &self->names};
    for (size_t i = 0; i < COUNT_OF(btrees); i++)
        *btrees[i] = (btree){.value_bytes = btrees[i]->value_bytes};
    self->tree.root = (tree_root){0};
    self->voronoi = (diagram){.pages.value_bytes = self->voronoi.pages.value_bytes};
    self->pages = 0;
}

/* frame_around adds at most twice the layer's width on each side. */
static bool frame_is_legal(hl_box frame)
{
    const double most = 8 * HL_MAX_COORDINATE;
    return -most <= frame.x0 && frame.x0 <= frame.x1 && frame.x1 <= most && -most <= frame.y0 &&
           frame.y0 <= frame.y1 && frame.y1 <= most;
}

bool layer_is_legal(const hl_layer *self, size_t page_count)
{
    const tree_root *root = &self->tree.root;
    const node_layout *layout = &self->tree.layout;
    /* These counts size allocations, so they must be ones that the file could hold. */
    return root->nodes < page_count && root->leaves <= root->nodes &&
           root->points <= root->leaves * layout->leaf_capacity &&
           (root->points == 0) == (root->height == 0) &&
           boxes_are_legal(layout, root->lo, root->hi, 1, 1) && frame_is_legal(self->voronoi.frame);
}

typedef struct page_walk {
    pager *pages;
    page_visitor visit;
    void *context;
} page_walk;

static hl_status walk_block_pages(void *context, const block_range *range)
{
    const page_walk *self = context;
    return block_walk(self->pages, range->page, self->visit, self->context);
}

static hl_status visit_index_page(void *context, page_id page)
{
    const page_walk *self = context;
    return self->visit(self->context, page);
}

hl_status layer_walk_pages(pager *pages, const hl_layer *self, page_visitor visit, void *context)
{
    const btree_visitor btrees = {.page = visit, .context = context};
    TRY(tree_walk(&(tree_view){pages, &self->tree, HL_ROLE_OTHER},
                  &(tree_visitor){.page = visit, .context = context}));
    TRY(diagram_walk_pages(pages, &self->voronoi, visit, context));
    TRY(btree_walk(pages, &self->ids, HL_ROLE_IDS, &btrees));
    TRY(btree_walk(pages, &self->names, HL_ROLE_IDS, &btrees));
    if (records_lie_by_place(self))
        return block_index_walk(pages, &self->records,
                                &(block_visitor){walk_block_pages, visit_index_page,
                                                 &(page_walk){pages, visit, context}});
    return records_walk(pages, &self->records,
                        &(record_visitor){.page = visit, .context = context});
}

hl_status layer_blame(const hl_layer *self, hl_status status)
{
    if (status == HL_DAMAGED)
        error_set("layer %s: %s", self->name, hl_last_error());
    return status;
}

hl_layer_info hl_layer_describe(const hl_layer *layer)
{
    const tree_root *root = &layer->tree.root;
    const node_layout *layout = &layer->tree.layout;
    hl_layer_info info = {.name = layer->name,
                          .points = root->points,
                          .metric = layout->metric,
                          .index = layer->index,
                          .height = root->height,
                          .pages = layer->pages,
                          .tree_pages = root->nodes,
                          .leaf_capacity = layout->leaf_capacity,
                          .inner_capacity = layout->inner_capacity,
                          .text_ids = layer->text_ids,
                          .columns = layer->columns,
                          .column_count = layer->column_count};
    if (root->height > 0)
        info.bbox = tree_extent(&layer->tree);
    return info;
}

hl_status layers_may_mix(const hl_layer *facilities, const hl_layer *users)
{
    if (layer_metric(users) != layer_metric(facilities))
        return FAIL(HL_INVALID,
                    "layers %s and %s have different metrics; load both with one value of the "
                    "`metric` option",
                    facilities->name, users->name);
    return HL_OK;
}
