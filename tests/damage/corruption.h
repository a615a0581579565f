/* Files kept in memory, to be put back whole or corrupted. */
#ifndef TESTS_DAMAGE_CORRUPTION_H
#define TESTS_DAMAGE_CORRUPTION_H

#include "tests/support/database.h"
#include "tests/support/expect.h"

typedef struct saved_file {
    char path[600];
    uint8_t *bytes; /* to be freed */
    size_t size;
} saved_file;

saved_file saved_file_of(const test_db *db, const char *name);

/* Writes the first size bytes, and nothing after them. */
void saved_file_put(const saved_file *self, size_t size);

/* Tries the database after a corruption, described by what. True if it was reported as damage. */
typedef bool (*corruption_trial)(void *context, const char *what);

/* Changes one byte of an LMDB file at a time, in several ways: the meta pages, the headers of the
 * other pages, and a sample of the rest, or all of it if the environment has EXHAUSTIVE. */
void corrupt_catalog_bytes(saved_file *catalog, corruption_trial trial, void *context);

/* Removes the file, empties it, and cuts it at, just before, just after and between its pages. */
void corrupt_by_cuts(const saved_file *saved, size_t page_size, corruption_trial trial,
                     void *context);

/* Fails the test unless the status is HL_OK or HL_DAMAGED. True for the latter. */
bool is_damage(hl_status status, const char *what);

#endif
