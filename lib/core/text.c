#include "core/text.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/memory.h"

#define UTF8_MARK "\xEF\xBB\xBF"

static const struct {
    const char *name, *mark;
    size_t width, low_byte;
} wide_encodings[] = {
    {"UTF-32LE", "\xFF\xFE\0\0", 4, 0},
    {"UTF-32BE", "\0\0\xFE\xFF", 4, 3},
    {"UTF-16LE", "\xFF\xFE", 2, 0},
    {"UTF-16BE", "\xFE\xFF", 2, 1},
};

static const char *find_wide_encoding(const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < BXP_COUNT_OF(wide_encodings); i++) {
        const size_t width = wide_encodings[i].width;
        if (count < width)
            continue;
        bool starts_with_ascii = true;
        for (size_t k = 0; k < width; k++)
            starts_with_ascii &= (bytes[k] != 0) == (k == wide_encodings[i].low_byte);
        if (starts_with_ascii || memcmp(bytes, wide_encodings[i].mark, width) == 0)
            return wide_encodings[i].name;
    }
    return NULL;
}

/* `*length` is the room in `text` at first. */
static bool convert(const char *encoding, const uint8_t *bytes, size_t count, char *text,
                    size_t *length)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *input = (char *)bytes, *output = text;
    const bool converted = iconv(converter, &input, &count, &output, length) != (size_t)-1;
    iconv_close(converter);
    *length = (size_t)(output - text);
    return converted;
}

char *bxp_text_decode(const uint8_t *bytes, size_t count, size_t *length, bxp_error *error)
{
    const char *encoding = find_wide_encoding(bytes, count);
    *length = encoding ? count + count / 2 : count;
    char *text = malloc(*length + 1);
    if (!text) {
        bxp_fail_memory(error);
        return NULL;
    }
    if (!encoding) {
        memcpy(text, bytes, count);
    } else if (!convert(encoding, bytes, count, text, length)) {
        bxp_fail(error, BXP_ERROR_INVALID, "it starts like %s text but is not", encoding);
        free(text);
        return NULL;
    }
    text[*length] = '\0';
    size_t marks = 0;
    while (strncmp(text + marks, UTF8_MARK, strlen(UTF8_MARK)) == 0)
        marks += strlen(UTF8_MARK);
    *length -= marks;
    return memmove(text, text + marks, *length + 1);
}
