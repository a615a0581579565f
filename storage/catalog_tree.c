#include <string.h>

#include "storage/catalog_file.h"

enum { NODE_IS_BIG = 1, MAX_KEY_BYTES = 511, MAX_PAGE_BYTES = 32768, WORD = sizeof(uint64_t) };

typedef struct tree_node {
    byte_span key;
    uint64_t page;        /* a branch's child, or the first page of a big value */
    const uint8_t *value; /* NULL if it is big */
    size_t value_size;
    size_t start, end; /* within the page */
} tree_node;

static uint64_t word_at(const uint8_t *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

static size_t node_count(const lmdb_page *page)
{
    return (page->lower - sizeof *page) / sizeof(uint16_t);
}

/* False if the node does not lie within the page. */
static bool node_at(const catalog_file *self, const lmdb_page *page, size_t i, tree_node *out)
{
    const uint8_t *bytes = (const uint8_t *)page;
    uint16_t start;
    struct {
        uint32_t low;
        uint16_t flags, key_size;
    } head;
    memcpy(&start, bytes + sizeof *page + i * sizeof start, sizeof start);
    *out = (tree_node){.start = start};
    if (start < page->upper || start % 2 != 0 || start + sizeof head > self->page_size)
        return false;
    memcpy(&head, bytes + start, sizeof head);
    const bool leaf = page->kind == LMDB_LEAF, big = leaf && head.flags == NODE_IS_BIG;
    const size_t value_start = start + sizeof head + head.key_size;
    out->end = (value_start + (big ? WORD : leaf ? head.low : 0) + 1) / 2 * 2;
    if (out->end > self->page_size || head.key_size > MAX_KEY_BYTES || (!big && head.flags != 0))
        return false;
    out->key = (byte_span){bytes + start + sizeof head, head.key_size};
    out->page = big ? word_at(bytes + value_start) : head.low;
    out->value = big ? NULL : bytes + value_start;
    out->value_size = leaf ? head.low : 0;
    return true;
}

/* LMDB moves nodes by their sizes, so they must fill the end of the page with no gap or overlap:
 * then each starts at upper or at the end of another, and no two start together. */
static bool nodes_fill_page(const catalog_file *self, const lmdb_page *page)
{
    uint8_t boundary[MAX_PAGE_BYTES / 2 + 1];
    memset(boundary, 0, self->page_size / 2 + 1);
    boundary[page->upper / 2] = 1;
    tree_node node;
    for (size_t i = 0; i < node_count(page); i++) {
        if (!node_at(self, page, i, &node))
            return false;
        boundary[node.end / 2] = 1;
    }
    for (size_t i = 0; i < node_count(page); i++) {
        if (!node_at(self, page, i, &node) || !boundary[node.start / 2])
            return false;
        boundary[node.start / 2] = 0;
    }
    return boundary[self->page_size / 2];
}

static hl_status within_file(const catalog_file *self, uint64_t first, uint64_t count)
{
    if (first < LMDB_META_PAGES || first >= self->page_count || count > self->page_count - first)
        return CATALOG_DAMAGED(self, "it is cut short, or names a page that it does not have");
    return HL_OK;
}

static hl_status read_page(const catalog_file *self, uint64_t number, bool leaf, lmdb_page *page)
{
    TRY(within_file(self, number, 1));
    TRY(file_read(&self->source, number * self->page_size, page, self->page_size));
    if (page->number != number || page->kind != (leaf ? LMDB_LEAF : LMDB_BRANCH) ||
        page->lower <= sizeof *page || page->lower % 2 != 0 || page->lower > page->upper ||
        page->upper > self->page_size || !nodes_fill_page(self, page))
        return CATALOG_DAMAGED(self, "a page of its trees is malformed");
    return HL_OK;
}

static uint64_t pages_for(const catalog_file *self, const tree_node *big)
{
    return (sizeof(lmdb_page) + big->value_size + self->page_size - 1) / self->page_size;
}

/* Checks a run of overflow pages. It is longer than its value needs only if the value was put twice
 * in one transaction. */
static hl_status read_run(const catalog_file *self, const tree_node *big, bool may_be_longer,
                          uint64_t *length)
{
    lmdb_page header;
    TRY(within_file(self, big->page, 1));
    TRY(file_read(&self->source, big->page * self->page_size, &header, sizeof header));
    *length = header.lower | (uint64_t)header.upper << 16;
    if (header.number != big->page || header.kind != LMDB_OVERFLOW ||
        *length < pages_for(self, big) || (*length > pages_for(self, big) && !may_be_longer))
        return CATALOG_DAMAGED(self, "an overflow page is malformed");
    return within_file(self, big->page, *length);
}

static int compare_bytes(byte_span a, byte_span b)
{
    const size_t shared = MIN(a.size, b.size);
    const int order = shared > 0 ? memcmp(a.bytes, b.bytes, shared) : 0;
    return order != 0 ? order : (a.size > b.size) - (a.size < b.size);
}

/* ---- One record ---- */

/* The last node whose key is at most key, or else the first. */
static void search_page(const catalog_file *self, const lmdb_page *page, byte_span key,
                        tree_node *node)
{
    size_t low = 0, high = node_count(page);
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        (void)node_at(self, page, middle, node);
        *(compare_bytes(node->key, key) > 0 ? &high : &low) = middle;
    }
    (void)node_at(self, page, low, node);
}

static hl_status find(const catalog_file *self, const lmdb_tree *tree, byte_span key,
                      lmdb_page *page, tree_node *node, bool *found)
{
    *found = false;
    *node = (tree_node){.page = tree->root};
    for (unsigned depth = tree->depth; depth > 0; depth--) {
        TRY(read_page(self, node->page, depth == 1, page));
        search_page(self, page, key, node);
    }
    *found = compare_bytes(node->key, key) == 0;
    return HL_OK;
}

hl_status catalog_tree_get(const catalog_file *self, const lmdb_meta *commit, byte_span key,
                           void *value, size_t size, bool *found)
{
    lmdb_page *page = mem_alloc(self->page_size, 1);
    if (!page)
        return HL_NO_MEMORY;
    tree_node node;
    const hl_status status = find(self, &commit->records, key, page, &node, found);
    *found = *found && node.value && node.value_size == size;
    if (*found)
        memcpy(value, node.value, size);
    mem_free(page);
    return status;
}

static hl_status read_value(const catalog_file *self, const tree_node *node, byte_buffer *room,
                            byte_span *value)
{
    *value = (byte_span){node->value, node->value_size};
    if (node->value)
        return HL_OK;
    TRY(within_file(self, node->page, pages_for(self, node)));
    TRY(ARRAY_RESERVE(*room, value->size));
    value->bytes = room->items;
    return file_read(&self->source, node->page * self->page_size + sizeof(lmdb_page), room->items,
                     value->size);
}

hl_status catalog_cursor_get(catalog_cursor *self, const catalog_file *source, byte_span key,
                             byte_span *value)
{
    tree_node node = {0};
    if (self->leaf)
        search_page(source, self->leaf, key, &node);
    else
        self->leaf = mem_alloc(source->page_size, 1);
    if (!self->leaf)
        return HL_NO_MEMORY;
    bool found = compare_bytes(node.key, key) == 0;
    const hl_status status =
        found ? HL_OK
              : find(source, &catalog_file_newest(source)->records, key, self->leaf, &node, &found);
    if (found)
        return read_value(source, &node, &self->big_value, value);
    catalog_cursor_close(self);
    return status != HL_OK ? status : CATALOG_DAMAGED(source, "a record is missing");
}

void catalog_cursor_close(catalog_cursor *self)
{
    mem_free(self->leaf);
    mem_free(self->big_value.items);
    *self = (catalog_cursor){0};
}

hl_status catalog_tree_check_record(const catalog_file *self, byte_span key)
{
    lmdb_page *page = mem_alloc(self->page_size, 1);
    if (!page)
        return HL_NO_MEMORY;
    tree_node node;
    bool found;
    uint64_t length;
    hl_status status = find(self, &catalog_file_newest(self)->records, key, page, &node, &found);
    if (found && !node.value)
        status = read_run(self, &node, false, &length);
    mem_free(page);
    return status;
}

/* ---- Whole trees ---- */

typedef struct tree_walk {
    const catalog_file *file;
    const lmdb_meta *commit;
    bool free_tree;
    uint8_t *claimed; /* by page; no page is entered twice, so the walk ends */
    uint8_t *pages;   /* one for each level */
    byte_buffer list;
} tree_walk;

static hl_status claim(const tree_walk *self, uint64_t first, uint64_t count)
{
    const uint64_t end = self->commit->last_page + 1;
    if (first < LMDB_META_PAGES || first >= end || count > end - first ||
        memchr(self->claimed + first, 1, count))
        return CATALOG_DAMAGED(self->file, "one of its pages has two uses, or does not exist");
    memset(self->claimed + first, 1, count);
    return HL_OK;
}

/* A free list is a count, then that many page numbers in descending order. */
static hl_status claim_free_list(const tree_walk *self, byte_span list)
{
    uint64_t count, previous = UINT64_MAX;
    if (list.size % WORD != 0 || !bytes_take(&list, &count, WORD) || count > list.size / WORD)
        return CATALOG_DAMAGED(self->file, "a list of free pages is malformed");
    for (size_t i = 0; i < count; i++) {
        const uint64_t page = word_at(list.bytes + i * WORD);
        if (page >= previous)
            return CATALOG_DAMAGED(self->file, "a list of free pages is out of order");
        TRY(claim(self, page, 1));
        previous = page;
    }
    return HL_OK;
}

static hl_status claim_value(tree_walk *self, const tree_node *node)
{
    const catalog_file *owner = self->file;
    if (!node->value) {
        uint64_t length = pages_for(owner, node);
        if (self->free_tree)
            TRY(read_run(owner, node, true, &length));
        TRY(within_file(owner, node->page, length));
        TRY(claim(self, node->page, length));
    }
    if (!self->free_tree)
        return HL_OK;
    byte_span value;
    TRY(read_value(owner, node, &self->list, &value));
    return claim_free_list(self, value);
}

static bool precedes(const tree_walk *self, byte_span a, byte_span b)
{
    return self->free_tree ? word_at(a.bytes) < word_at(b.bytes) : compare_bytes(a, b) < 0;
}

/* The free tree's keys are the generations that freed the pages. */
static bool key_is_allowed(const tree_walk *self, byte_span key)
{
    if (!self->free_tree)
        return key.size > 0;
    return key.size == WORD && word_at(key.bytes) - 1 < self->commit->generation;
}

/* A branch's first key is ignored. A bound whose bytes are NULL does not limit the keys. */
static bool keys_are_in_order(const tree_walk *self, const lmdb_page *page, byte_span least,
                              byte_span beyond)
{
    for (size_t i = page->kind == LMDB_BRANCH; i < node_count(page); i++) {
        tree_node node;
        if (!node_at(self->file, page, i, &node) || !key_is_allowed(self, node.key) ||
            (beyond.bytes && !precedes(self, node.key, beyond)))
            return false;
        if (least.bytes &&
            (i == 0 ? precedes(self, node.key, least) : !precedes(self, least, node.key)))
            return false;
        least = node.key;
    }
    return true;
}

static hl_status walk_page(tree_walk *self, uint64_t number, unsigned level, byte_span least,
                           byte_span beyond)
{
    const catalog_file *owner = self->file;
    lmdb_page *page = (void *)(self->pages + (size_t)level * owner->page_size);
    TRY(claim(self, number, 1));
    TRY(read_page(owner, number, level == 0, page));
    const size_t count = node_count(page);
    if ((level > 0 && count < 2 && !self->free_tree) ||
        !keys_are_in_order(self, page, least, beyond))
        return CATALOG_DAMAGED(owner, "its keys are out of order");
    for (size_t i = 0; i < count; i++) {
        tree_node node, next = {.key = beyond};
        (void)node_at(owner, page, i, &node);
        if (level > 0 && i + 1 < count)
            (void)node_at(owner, page, i + 1, &next);
        TRY(level == 0 ? claim_value(self, &node)
                       : walk_page(self, node.page, level - 1, i > 0 ? node.key : least, next.key));
    }
    return HL_OK;
}

static hl_status walk_tree(tree_walk *self, const lmdb_tree *tree)
{
    const byte_span unbounded = {0};
    self->free_tree = tree == &self->commit->free;
    return tree->depth > 0 ? walk_page(self, tree->root, tree->depth - 1U, unbounded, unbounded)
                           : HL_OK;
}

/* LMDB does not write a page that it both took and freed in one commit, so the file may end before
 * the last page, but only by free ones. */
static hl_status walk_trees(tree_walk *self)
{
    TRY(walk_tree(self, &self->commit->records));
    TRY(walk_tree(self, &self->commit->free));
    for (uint64_t page = self->file->page_count; page <= self->commit->last_page; page++)
        if (!self->claimed[page])
            return CATALOG_DAMAGED(self->file, "it is shorter than its last commit says");
    return HL_OK;
}

hl_status catalog_tree_check(const catalog_file *self)
{
    const lmdb_meta *commit = catalog_file_newest(self);
    if (commit->last_page >= self->page_count * (self->page_size / WORD))
        return CATALOG_DAMAGED(self, "it is shorter than its last commit says");
    const size_t levels = MAX(commit->records.depth, commit->free.depth);
    tree_walk walk = {.file = self,
                      .commit = commit,
                      .claimed = mem_zeroed(commit->last_page + 1, 1),
                      .pages = mem_alloc(levels, self->page_size)};
    const hl_status status = walk.claimed && walk.pages ? walk_trees(&walk) : HL_NO_MEMORY;
    mem_free(walk.claimed);
    mem_free(walk.pages);
    mem_free(walk.list.items);
    return status;
}
