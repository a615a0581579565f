#include "base/parallel.h"

#include <pthread.h>
#include <stdio.h>

/* No part recurses deeply. The default, often 8 MiB, would use up a limit on address space. */
enum { STACK_BYTES = 1 << 20 };

typedef struct task {
    job_part run;
    void *context;
    size_t part;
    pthread_t thread;
    bool started;
} task;

static void *run_task(void *argument)
{
    const task *self = argument;
    self->run(self->context, self->part);
    return NULL;
}

static bool start(task *self)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    (void)pthread_attr_setstacksize(&attributes, STACK_BYTES);
    const bool started = pthread_create(&self->thread, &attributes, run_task, self) == 0;
    (void)pthread_attr_destroy(&attributes);
    return started;
}

void run_in_parts(size_t parts, job_part run, void *context)
{
    task tasks[MAX_THREADS];
    for (size_t i = 1; i < parts; i++) {
        tasks[i] = (task){.run = run, .context = context, .part = i};
        tasks[i].started = start(&tasks[i]);
    }
    run(context, 0);
    for (size_t i = 1; i < parts; i++) {
        if (tasks[i].started)
            (void)pthread_join(tasks[i].thread, NULL);
        else
            run(context, i);
    }
}

bool shared_status_note(shared_status *self, hl_status status)
{
    hl_status none = HL_OK;
    if (status != HL_OK && atomic_compare_exchange_strong(&self->status, &none, status))
        (void)snprintf(self->message, sizeof self->message, "%s", hl_last_error());
    return atomic_load(&self->status) == HL_OK;
}

hl_status shared_status_get(const shared_status *self)
{
    const hl_status status = atomic_load(&self->status);
    return status == HL_OK ? HL_OK : FAIL(status, "%s", self->message);
}
