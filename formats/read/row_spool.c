#include "formats/read/row_spool.h"

#include "base/failure.h"
#include "formats/temporary.h"

#include <errno.h>

static bool fail_spool(void)
{
    return failed_with(
        FAIL(HL_IO, "cannot keep the rows in a temporary file: %s; set TMPDIR", strerror(errno)));
}

bool row_spool_open(FILE **file)
{
    *file = temporary_open();
    return *file || fail_spool();
}

bool row_spool_write(FILE *file, const spooled_row *row, const char *text)
{
    return (fwrite(row, sizeof *row, 1, file) == 1 &&
            (row->size == 0 || fwrite(text, row->size, 1, file) == 1)) ||
           fail_spool();
}

bool row_spool_rewind(FILE *file)
{
    return fseek(file, 0, SEEK_SET) == 0 || fail_spool();
}

static bool read_text(FILE *file, size_t size, buffer *text)
{
    text->size = 0;
    if (!buffer_room(text, size + 1))
        return out_of_memory();
    text->size = fread(text->data, 1, size, file);
    return text->size == size || fail_spool();
}

read_result row_spool_read(FILE *file, spooled_row *row, buffer *text)
{
    if (fread(row, sizeof *row, 1, file) == 1)
        return read_text(file, row->size, text) ? READ_OK : READ_FAILED;
    return !ferror(file) || fail_spool() ? READ_END : READ_FAILED;
}
