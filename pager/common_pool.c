#include "pager/common_pool.h"

#include "base/memory.h"

/* Tuning. Each member fills its own runs of frames, so two seldom wait for the same huge page to be
 * cleared. */
enum { LEAST_RUNS_EACH = 8 };

static void destroy(common_pool *self)
{
    for (size_t i = 0; i < COMMON_POOL_LOCKS; i++)
        (void)pthread_mutex_destroy(&self->reading[i]);
    (void)pthread_mutex_destroy(&self->growing);
    slabs_release(&self->bytes);
    mem_free((void *)self->pages);
    mem_free((void *)self->forms);
    mem_free(self);
}

hl_status common_pool_open(pool_member *first, size_t page_count, size_t page_size,
                           size_t most_members)
{
    common_pool *self = mem_zeroed(1, sizeof *self);
    if (!self)
        return HL_NO_MEMORY;
    for (size_t i = 0; i < COMMON_POOL_LOCKS; i++)
        (void)pthread_mutex_init(&self->reading[i], NULL);
    (void)pthread_mutex_init(&self->growing, NULL);
    self->page_count = page_count;
    self->page_size = page_size;
    /* A power of two, so that no run crosses from one slab into the next. */
    const size_t share = page_count / most_members / LEAST_RUNS_EACH * page_size;
    for (self->run_size = page_size; 2 * self->run_size <= MIN(share, SLAB_BYTES);)
        self->run_size *= 2;
    self->bytes.most_bytes = page_count * page_size + most_members * self->run_size;
    self->pages = mem_zeroed(page_count, sizeof *self->pages);
    self->forms = mem_zeroed(page_count, sizeof *self->forms);
    if (!self->pages || !self->forms) {
        destroy(self);
        return HL_NO_MEMORY;
    }
    common_pool_join(first, self);
    return HL_OK;
}

void common_pool_join(pool_member *self, common_pool *pool)
{
    atomic_fetch_add(&pool->members, 1);
    *self = (pool_member){.pool = pool};
}

void common_pool_leave(pool_member *self)
{
    if (self->pool && atomic_fetch_sub(&self->pool->members, 1) == 1)
        destroy(self->pool);
    free(self->copy);
    *self = (pool_member){0};
}

static hl_status take_run(pool_member *self)
{
    common_pool *pool = self->pool;
    (void)pthread_mutex_lock(&pool->growing);
    const hl_status status = slabs_cover(&pool->bytes, pool->taken + pool->run_size);
    if (status == HL_OK) {
        self->next = slabs_at(&pool->bytes, pool->taken);
        self->end = self->next + pool->run_size;
        pool->taken += pool->run_size;
    }
    (void)pthread_mutex_unlock(&pool->growing);
    return status;
}

/* If the read fails, the frame stays free for the next page. */
static hl_status fill_next_frame(pool_member *self, page_id number, frame_filler fill,
                                 void *context)
{
    common_pool *pool = self->pool;
    if (self->next == self->end)
        TRY(take_run(self));
    page_header *frame = (void *)self->next;
    TRY(fill(context, number, frame));
    self->next += pool->page_size;
    atomic_store_explicit(&pool->pages[number], frame, memory_order_release);
    return HL_OK;
}

hl_status common_pool_fill(pool_member *self, page_id number, frame_filler fill, void *context,
                           const page_header **page)
{
    pthread_mutex_t *lock = &self->pool->reading[number % COMMON_POOL_LOCKS];
    (void)pthread_mutex_lock(lock);
    const hl_status status =
        common_pool_find(self->pool, number) ? HL_OK : fill_next_frame(self, number, fill, context);
    (void)pthread_mutex_unlock(lock);
    *page = common_pool_find(self->pool, number);
    return status;
}
