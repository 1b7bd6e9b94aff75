#include "io/tar.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "core/error.h"
#include "core/memory.h"
#include "io/sample_format.h"

/* Where a header's fields start, and how long some are. */
enum { MODE = 100, OWNER = 108, GROUP = 116, SIZE = 124, TIME = 136, CHECKSUM = 148, TYPE = 156 };
enum { MAGIC = 257, PREFIX = 345, PREFIX_WIDTH = 155, SHORT_NUMBER = 8, LONG_NUMBER = 12 };
enum { BINARY_NUMBER = 0x80, LARGEST_EXTENSION = 2 * PATH_MAX };

#define LARGEST_MEMBER (UINT64_C(1) << 56)
#define NO_SIZE UINT64_MAX

static const char ustar_magic[8] = {'u', 's', 't', 'a', 'r', '\0', '0', '0'};

static uint64_t load_number(const uint8_t *field, unsigned width)
{
    if (field[0] == BINARY_NUMBER)
        return bxp_load_integer(field + width - 8, 8, true);
    char digits[LONG_NUMBER + 1] = {0};
    return strtoull(memcpy(digits, field, width), NULL, 8);
}

static void store_number(uint8_t *field, unsigned width, uint64_t value)
{
    if (value >> 3 * (width - 1)) {
        field[0] = BINARY_NUMBER;
        bxp_store_integer(field + width - 8, 8, true, value);
        return;
    }
    for (unsigned i = width - 1; i-- > 0; value /= 8)
        field[i] = '0' + value % 8;
}

static unsigned checksum(const uint8_t *header)
{
    unsigned sum = 0;
    for (size_t i = 0; i < BXP_TAR_BLOCK; i++)
        sum += i >= CHECKSUM && i < CHECKSUM + SHORT_NUMBER ? ' ' : header[i];
    return sum;
}

/* Pax records are lines of the form "LENGTH key=value". */
static void read_pax(char *text, bxp_tar_member *member, uint64_t *size)
{
    for (char *line; (line = strsep(&text, "\n"));) {
        const char *field = line + strspn(line, "0123456789");
        if (strncmp(field, " path=", 6) == 0)
            snprintf(member->name, sizeof member->name, "%.*s", PATH_MAX - 1, field + 6);
        else if (strncmp(field, " size=", 6) == 0)
            *size = strtoull(field + 6, NULL, 10);
    }
}

/* Reads a member that gives the name or size of the one after it. */
static void read_extension(FILE *archive, char type, bxp_tar_member *member, uint64_t *size)
{
    char text[LARGEST_EXTENSION];
    text[fread(text, 1, BXP_MIN(member->size, sizeof text - 1), archive)] = '\0';
    if (type == 'x')
        read_pax(text, member, size);
    else
        snprintf(member->name, sizeof member->name, "%.*s", PATH_MAX - 1, text);
}

static void read_name(const uint8_t *header, bxp_tar_member *member)
{
    const bool has_prefix = memcmp(header + MAGIC, ustar_magic, 6) == 0 && header[PREFIX];
    snprintf(member->name, sizeof member->name, "%.*s%s%.*s", has_prefix ? PREFIX_WIDTH : 0,
             (const char *)header + PREFIX, has_prefix ? "/" : "", BXP_TAR_NAME_CAPACITY,
             (const char *)header);
}

bxp_status bxp_tar_next(FILE *archive, bxp_tar_member *member, bxp_error *error)
{
    uint64_t extended_size = NO_SIZE;
    member->name[0] = '\0';
    for (;;) {
        const uint64_t start =
            (member->offset + member->size + BXP_TAR_BLOCK - 1) / BXP_TAR_BLOCK * BXP_TAR_BLOCK;
        uint8_t header[BXP_TAR_BLOCK];
        if (fseeko(archive, (off_t)start, SEEK_SET) != 0 ||
            fread(header, sizeof header, 1, archive) != 1 || !header[0]) {
            member->name[0] = '\0';
            return BXP_OK;
        }
        const char type = (char)header[TYPE];
        const bool is_file = type == '0' || type == '\0';
        member->offset = start + BXP_TAR_BLOCK;
        member->size = is_file && extended_size != NO_SIZE
                           ? extended_size
                           : load_number(header + SIZE, LONG_NUMBER);
        if (load_number(header + CHECKSUM, SHORT_NUMBER) != checksum(header) ||
            member->size > LARGEST_MEMBER)
            return bxp_fail(error, BXP_ERROR_INVALID,
                            "it is not an uncompressed tar archive: bad header at byte %" PRIu64,
                            start);
        if (is_file) {
            if (!member->name[0])
                read_name(header, member);
            return BXP_OK;
        }
        if (type == 'x' || type == 'L')
            read_extension(archive, type, member, &extended_size);
        else
            member->name[0] = '\0';
    }
}

void bxp_tar_make_header(const char *folder, const char *name, uint64_t size,
                         uint8_t header[BXP_TAR_BLOCK])
{
    memset(header, 0, BXP_TAR_BLOCK);
    memcpy(header, name, strlen(name) + 1);
    memcpy(header + PREFIX, folder, strlen(folder) + 1);
    memcpy(header + MAGIC, ustar_magic, sizeof ustar_magic);
    store_number(header + MODE, SHORT_NUMBER, 0644);
    store_number(header + OWNER, SHORT_NUMBER, 0);
    store_number(header + GROUP, SHORT_NUMBER, 0);
    store_number(header + SIZE, LONG_NUMBER, size);
    store_number(header + TIME, LONG_NUMBER, (uint64_t)time(NULL));
    header[TYPE] = '0';
    store_number(header + CHECKSUM, SHORT_NUMBER, checksum(header));
}
