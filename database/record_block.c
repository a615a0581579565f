#include "database/record_block.h"

#include <string.h>
#include <zlib.h>

/* Tuning. A lookup unpacks a whole block, so blocks stay small however well they compress. */
enum { MAX_PAGES_UNPACKED = 6 };

/* Part of the file format. */
enum { MAX_BLOCK_BYTES = 2 * HL_MAX_ROW_BYTES };

typedef struct block_header {
    int64_t first_key;
    uint32_t plain_size, packed_size;
} block_header;

static size_t page_room(const pager *pages)
{
    return pages->page_size - sizeof(page_header);
}

size_t block_target_size(const record_cursor *cursor)
{
    return cursor->plain_per_page ? cursor->plain_per_page : 2 * page_room(cursor->pages);
}

size_t blocks_for_weight(const record_cursor *cursor, size_t weight)
{
    return MAX(weight * 15 / 16 / block_target_size(cursor),
               weight / (MAX_PAGES_UNPACKED * page_room(cursor->pages))) +
           1;
}

/* Aims the next block at a little under a page, so that it seldom has to be packed twice. */
static void learn_ratio(record_cursor *cursor, size_t weight)
{
    const size_t room = page_room(cursor->pages);
    cursor->plain_per_page =
        MIN(MAX_PAGES_UNPACKED * room, weight * room / MAX(cursor->packed.count, 1)) * 15 / 16 + 1;
}

/* Reads one page of a chain. A chain longer than the largest block needs must be a loop. */
static hl_status read_link(pager *pages, page_id number, hl_role role, size_t position,
                           const page_header **page)
{
    TRY(pager_read(pages, number, PAGE_RECORDS, role, page));
    if ((*page)->count > page_room(pages) || position > MAX_BLOCK_BYTES / page_room(pages))
        return PAGE_DAMAGED(number, "its chain of records is malformed");
    return HL_OK;
}

hl_status block_walk(pager *pages, page_id first, page_visitor visit, void *context)
{
    for (size_t position = 0; first != NO_PAGE; position++) {
        const page_header *page;
        TRY(read_link(pages, first, HL_ROLE_ATTRIBUTES, position, &page));
        const page_id next = page->next;
        TRY(visit(context, first));
        first = next;
    }
    return HL_OK;
}

static hl_status unpack(record_cursor *cursor, page_id first, block_header *header)
{
    cursor->packed.count = 0;
    size_t position = 0;
    for (page_id number = first; number != NO_PAGE;) {
        const page_header *page;
        TRY(read_link(cursor->pages, number, cursor->role, position++, &page));
        TRY(bytes_append(&cursor->packed, page + 1, page->count));
        number = page->next;
    }
    byte_span packed = {cursor->packed.items, cursor->packed.count};
    if (!bytes_take(&packed, header, sizeof *header) || header->packed_size != packed.size ||
        header->plain_size == 0 || header->plain_size > MAX_BLOCK_BYTES)
        return PAGE_DAMAGED(first, "its block of records has impossible sizes");
    TRY(ARRAY_RESERVE(cursor->contents, header->plain_size));
    uLongf size = header->plain_size;
    const int code = uncompress(cursor->contents.items, &size, packed.bytes, packed.size);
    if (code == Z_MEM_ERROR)
        return FAIL(HL_NO_MEMORY, "out of memory for unpacking records");
    if (code != Z_OK || size != header->plain_size)
        return PAGE_DAMAGED(first, "its block of records does not unpack");
    cursor->contents.count = size;
    learn_ratio(cursor, size);
    return HL_OK;
}

hl_status block_read(record_cursor *cursor, btree_entry stored)
{
    const page_id first = (page_id)stored.value;
    block_header header;
    TRY(unpack(cursor, first, &header));
    byte_span rest = {cursor->contents.items, cursor->contents.count};
    int64_t key = header.first_key;
    for (cursor->slots.count = 0; rest.size > 0;) {
        uint64_t step, size;
        byte_span record;
        if (!bytes_take_varint(&rest, &step) || !bytes_take_varint(&rest, &size) ||
            !bytes_take_span(&rest, size, &record) || (step == 0 && cursor->slots.count > 0) ||
            __builtin_add_overflow(key, step, &key))
            return PAGE_DAMAGED(first, "a record in its block is malformed");
        const size_t offset = (size_t)(record.bytes - cursor->contents.items);
        TRY(ARRAY_PUSH(cursor->slots, (block_entry){key, offset, record.size}));
    }
    return key == stored.key ? HL_OK : PAGE_DAMAGED(first, "its block has other keys than listed");
}

static hl_status pack(record_cursor *cursor, const block_entry *slots, size_t count)
{
    cursor->plain.count = 0;
    for (size_t i = 0; i < count; i++) {
        const uint64_t step = i > 0 ? (uint64_t)slots[i].key - (uint64_t)slots[i - 1].key : 0;
        TRY(bytes_append_varint(&cursor->plain, step));
        TRY(bytes_append_varint(&cursor->plain, slots[i].size));
        TRY(bytes_append(&cursor->plain, cursor->contents.items + slots[i].offset, slots[i].size));
    }
    uLongf size = compressBound(cursor->plain.count);
    TRY(ARRAY_RESERVE(cursor->packed, sizeof(block_header) + size));
    if (compress2(cursor->packed.items + sizeof(block_header), &size, cursor->plain.items,
                  cursor->plain.count, Z_BEST_SPEED) != Z_OK)
        return FAIL(HL_NO_MEMORY, "out of memory for packing records");
    const block_header header = {slots[0].key, (uint32_t)cursor->plain.count, (uint32_t)size};
    memcpy(cursor->packed.items, &header, sizeof header);
    cursor->packed.count = sizeof header + size;
    return HL_OK;
}

/* Writes from the last page to the first, so that each can store the number of the next. */
static hl_status write_chain(record_cursor *cursor, page_id *first)
{
    const size_t room = page_room(cursor->pages);
    TRY(ARRAY_RESERVE(cursor->plain, cursor->pages->page_size));
    page_header *page = (void *)cursor->plain.items;
    *first = NO_PAGE;
    for (size_t end = cursor->packed.count; end > 0;) {
        const size_t start = (end - 1) / room * room;
        memset(page, 0, cursor->pages->page_size);
        *page =
            (page_header){.kind = PAGE_RECORDS, .count = (uint16_t)(end - start), .next = *first};
        memcpy(page + 1, cursor->packed.items + start, end - start);
        TRY(pager_reserve(cursor->pages, first));
        TRY(pager_put(cursor->pages, *first, page));
        end = start;
    }
    return HL_OK;
}

static size_t slots_within(const block_entry *slots, size_t count, size_t size, size_t *weight)
{
    size_t taken = 1;
    for (*weight = slot_weight(slots);
         taken < count && *weight + slot_weight(slots + taken) <= size;)
        *weight += slot_weight(slots + taken++);
    return taken;
}

hl_status block_write(record_cursor *cursor, size_t first, size_t *count)
{
    const block_entry *slots = cursor->slots.items + first;
    const size_t room = page_room(cursor->pages), most = MAX_PAGES_UNPACKED * room;
    size_t weight;
    for (*count = slots_within(slots, *count, most, &weight);;) {
        TRY(pack(cursor, slots, *count));
        learn_ratio(cursor, weight);
        if (cursor->packed.count <= room || *count == 1)
            break;
        *count = slots_within(slots, *count - 1, cursor->plain_per_page, &weight);
    }
    page_id chain;
    TRY(write_chain(cursor, &chain));
    return btree_put(cursor->pages, cursor->blocks, (btree_entry){slots[*count - 1].key, chain});
}
