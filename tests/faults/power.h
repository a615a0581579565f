/* What a disk may hold if the power fails now, on the least that POSIX promises.
 *
 * Until a file is synced, each write to it may be kept, dropped or torn into sectors, whatever
 * becomes of the others. Until a folder is synced, each file in it may have any name that it has
 * had, or none if it is new. Only the writing of a sector and a renaming are atomic. */
#ifndef TESTS_FAULTS_POWER_H
#define TESTS_FAULTS_POWER_H

#include "base/faults.h"
#include "tests/support/random.h"

/* Starts to follow everything under an empty folder. */
void power_start(const char *folder);
void power_stop(void);

/* The event is under way, and then it is over. */
void power_begin(const fault_event *event);
void power_complete(const fault_event *event);

/* Fills an empty folder with one possible outcome. */
void power_fail(const char *folder, test_random *random);

#endif
