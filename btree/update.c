#include "btree/node.h"

static hl_status edit_page(pager *pages, const btree *self, page_id number, btree_page *page)
{
    page_header *header;
    TRY(pager_edit(pages, number, PAGE_BTREE, &header));
    *page = btree_page_view(pages, self, header);
    return HL_OK;
}

static hl_status create_page(pager *pages, const btree *self, unsigned level,
                             const btree_entry *entries, uint32_t count, page_id *number)
{
    ASSERT(level < MAX_BTREE_HEIGHT && count >= 1); /* B1, B2 */
    page_header *header;
    TRY(pager_create(pages, PAGE_BTREE, number, &header));
    header->level = (uint8_t)level;
    btree_page_fill(pages, self, header, entries, count);
    return HL_OK;
}

/* A page's entries and a new one, which together are too many for it. */
typedef struct overflow {
    const btree_entry *all;
    uint32_t count;
    uint32_t window; /* of a dense leaf; 0 if this page cannot be one */
    bool was_dense, new_is_first, new_is_last_of_tree;
} overflow;

/* Whether these entries should stay together, since a dense leaf would save on them. */
static bool is_run(const overflow *self, uint32_t first, uint32_t count)
{
    const uint64_t span = key_distance(self->all[first].key, self->all[first + count - 1].key);
    return span < self->window && 2 * count >= self->count &&
           (self->was_dense || span < 2 * (uint64_t)count);
}

/* How many entries stay in the left page. */
static uint32_t choose_cut(const overflow *self)
{
    const btree_entry *all = self->all;
    const uint32_t last = self->count - 1;
    /* Rising keys, the common case, leave full pages behind. */
    if (self->new_is_last_of_tree)
        return last;
    if (self->window == 0)
        return self->count / 2;
    /* The most entries that one window takes from each end. It never takes all. */
    uint32_t head = 1, tail = 1;
    while (key_distance(all[0].key, all[head].key) < self->window)
        head++;
    while (key_distance(all[last - tail].key, all[last].key) < self->window)
        tail++;
    if (head > tail || (head == tail && !self->new_is_first))
        return is_run(self, 0, head) ? head : self->count / 2;
    return is_run(self, self->count - tail, tail) ? self->count - tail : self->count / 2;
}

/* A run's page gets the keys that its window can take, so that it fills. It gets none beyond, or
 * each of those could split it again. */
static int64_t choose_separator(const overflow *self, uint32_t cut)
{
    const int64_t least = self->all[0].key, greatest = self->all[self->count - 1].key;
    if (is_run(self, 0, cut) && key_distance(least, self->all[cut].key) >= self->window)
        return least + self->window;
    if (is_run(self, cut, self->count - cut) &&
        key_distance(self->all[cut - 1].key, greatest) >= self->window)
        return greatest - (self->window - 1);
    return self->all[cut].key;
}

/* On return *separator is the entry for the parent. */
static hl_status split(pager *pages, const btree *self, page_header *left, const overflow *entries,
                       btree_entry *separator)
{
    const uint32_t cut = choose_cut(entries);
    page_id right;
    btree_page_fill(pages, self, left, entries->all, cut);
    TRY(create_page(pages, self, left->level, entries->all + cut, entries->count - cut, &right));
    *separator = (btree_entry){choose_separator(entries, cut), right};
    return HL_OK;
}

/* Inserts *entry into a page that has no place for it as it is. If another form or window does not
 * help, the page is split, and *entry becomes the separator for the parent. */
static hl_status rewrite(pager *pages, const btree *self, const btree_page *page, uint32_t slot,
                         bool is_last_page, btree_entry *entry, bool *was_split)
{
    const uint32_t count = page->header->count + 1U;
    btree_entry *all;
    hl_status status = btree_page_list(page, slot, *entry, &all);
    *was_split =
        status == HL_OK && !btree_page_holds(pages, page, count, all[0].key, all[count - 1].key);
    if (*was_split) {
        const bool may_be_dense = btree_allows_dense(pages, page->header->level);
        const overflow entries = {
            .all = all,
            .count = count,
            .window = may_be_dense ? btree_capacity(pages, page->value_bytes, true) : 0,
            .was_dense = page->in_use != NULL,
            .new_is_first = all[0].key == entry->key,
            .new_is_last_of_tree = is_last_page && slot == btree_page_end(page)};
        status = split(pages, self, page->header, &entries, entry);
    } else if (status == HL_OK) {
        btree_page_fill(pages, self, page->header, all, count);
    }
    mem_free(all);
    return status;
}

static bool has_key(const btree_page *leaf, uint32_t slot, int64_t key)
{
    return slot < btree_page_end(leaf) && btree_page_get(leaf, slot).key == key;
}

static hl_status grow_root(pager *pages, btree *self, btree_entry entry)
{
    if (self->height == MAX_BTREE_HEIGHT)
        return FAIL(HL_IO, "a B+-tree has grown too deep; compact the database");
    const btree_entry entries[] = {{INT64_MIN, self->root}, entry};
    const bool first = self->height == 0;
    TRY(create_page(pages, self, self->height, entries + first, first ? 1 : 2, &self->root));
    self->height++;
    return HL_OK;
}

hl_status btree_put(pager *pages, btree *self, btree_entry entry)
{
    btree_path path;
    if (self->height > 0)
        TRY(btree_descend(pages, self, entry.key, HL_ROLE_IDS, &path));
    for (unsigned level = 0; level < self->height; level++) {
        btree_page page;
        TRY(edit_page(pages, self, path.pages[level], &page));
        ASSERT(page.header->level == level); /* B1 */
        const uint32_t slot = path.slots[level] + (level > 0);
        if (level == 0 && has_key(&page, slot, entry.key)) {
            btree_page_set(&page, slot, entry);
            return HL_OK;
        }
        bool was_split = false;
        if (!btree_page_add(&page, slot, entry))
            TRY(rewrite(pages, self, &page, slot, !path.has_fence, &entry, &was_split));
        if (!was_split)
            return HL_OK;
    }
    return grow_root(pages, self, entry);
}

static hl_status shrink_root(pager *pages, btree *self)
{
    while (self->height > 1) {
        const page_header *header;
        TRY(pager_read(pages, self->root, PAGE_BTREE, HL_ROLE_IDS, &header));
        if (header->count > 1)
            break;
        const btree_page page = btree_page_view(pages, self, header);
        const page_id child = (page_id)btree_page_get(&page, 0).value;
        TRY(pager_free(pages, self->root));
        self->root = child;
        self->height--;
    }
    return HL_OK;
}

hl_status btree_remove(pager *pages, btree *self, int64_t key)
{
    if (self->height == 0)
        return HL_OK;
    btree_path path;
    TRY(btree_descend(pages, self, key, HL_ROLE_IDS, &path));
    if (!has_key(&path.leaf, path.slots[0], key))
        return HL_OK;
    for (unsigned level = 0; level < self->height; level++) {
        btree_page page;
        TRY(edit_page(pages, self, path.pages[level], &page));
        if (page.header->count > 1) {
            btree_page_remove(&page, path.slots[level]);
            return level > 0 ? shrink_root(pages, self) : HL_OK;
        }
        TRY(pager_free(pages, path.pages[level]));
    }
    self->root = NO_PAGE;
    self->height = 0;
    return HL_OK;
}
