#include "storage/parallel.h"

#include <pthread.h>
#include <stdbool.h>

typedef struct errand {
    job_part run;
    void *context;
    size_t part;
    pthread_t thread;
    bool started;
} errand;

static void *run_errand(void *argument)
{
    const errand *self = argument;
    self->run(self->context, self->part);
    return NULL;
}

void run_in_parts(size_t parts, job_part run, void *context)
{
    errand errands[MAX_THREADS];
    for (size_t i = 1; i < parts; i++) {
        errands[i] = (errand){.run = run, .context = context, .part = i};
        errands[i].started = pthread_create(&errands[i].thread, NULL, run_errand, &errands[i]) == 0;
    }
    run(context, 0);
    for (size_t i = 1; i < parts; i++) {
        if (errands[i].started)
            (void)pthread_join(errands[i].thread, NULL);
        else
            run(context, i);
    }
}
