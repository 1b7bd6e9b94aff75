/* MacKay's alist format gives the matrix twice, and the halves must agree. A list may be padded
 * with zeros and may run over several lines, but it ends its last line. */
#include <stdlib.h>

#include "code/files/matrix_file.h"
#include "core/error.h"
#include "core/memory.h"

/* The columns or the rows, as a graph whose "checks" are the lists. */
typedef struct half {
    const char *name, *entry_name;
    int64_t largest_weight;
    bxp_graph lists;
} half;

static bool read_largest_weights(bxp_scanner *scanner, half *halves)
{
    int64_t extra;
    if (bxp_scanner_start_item(scanner) && bxp_scanner_number(scanner, &halves[0].largest_weight) &&
        bxp_scanner_number(scanner, &halves[1].largest_weight) &&
        !bxp_scanner_number(scanner, &extra))
        return true;
    return bxp_scanner_reject(scanner, "expected two numbers, the largest %s and %s weights",
                              halves[0].name, halves[1].name);
}

static bool read_weights(bxp_scanner *scanner, half *h)
{
    bxp_graph *lists = &h->lists;
    const int64_t most = BXP_MIN(h->largest_weight, lists->variables);
    uint32_t count = 0, on_first_line = 0;
    int64_t weight;
    bxp_scanner_start_item(scanner);
    for (; count < lists->checks && bxp_scanner_seek(scanner); count++) {
        if (!bxp_scanner_number(scanner, &weight))
            return false;
        on_first_line += scanner->line == scanner->item_line;
        if ((weight < 0 || weight > most) && count < on_first_line)
            return bxp_scanner_reject(scanner,
                                      "the weight of %s %u must be from 0 to %lld, not %lld",
                                      h->name, count + 1, (long long)most, (long long)weight);
        if (weight < 0 || weight > most)
            break;
        if (!bxp_scanner_check_size(scanner, 0, 0, lists->check_start[count] + weight))
            return false;
        lists->check_start[count + 1] = lists->check_start[count] + (uint32_t)weight;
    }
    if (count < lists->checks || bxp_scanner_number(scanner, &weight))
        return bxp_scanner_reject(scanner, "expected %u %s weights of at most %lld, and no more",
                                  lists->checks, h->name, (long long)most);
    return scanner->fault.status == BXP_OK;
}

/* The next number of this line that is not padding, or 0. */
static int64_t next_entry(bxp_scanner *scanner)
{
    int64_t entry;
    while (bxp_scanner_number(scanner, &entry))
        if (entry != 0)
            return entry;
    return 0;
}

/* Leaves `marks` equal to list + 1 at the list's entries. */
static bool read_list(bxp_scanner *scanner, half *h, uint32_t list, uint32_t *marks)
{
    const uint32_t weight = bxp_graph_degree(&h->lists, list);
    uint32_t *entries = h->lists.edge_variable + h->lists.check_start[list], count = 0;
    while (count < weight) {
        if (!(count == 0 ? bxp_scanner_start_item(scanner) : bxp_scanner_seek(scanner)))
            return bxp_scanner_reject(scanner, "the file ends before the list of %s %u does",
                                      h->name, list + 1);
        for (int64_t entry; (entry = next_entry(scanner)) != 0;) {
            if (count == weight)
                return bxp_scanner_reject(scanner, "%s %u must list %u %ss, as its weight says",
                                          h->name, list + 1, weight, h->entry_name);
            if (entry < 0 || entry > h->lists.variables)
                return bxp_scanner_reject(scanner, "%s %u lists %s %lld, outside 1 to %u", h->name,
                                          list + 1, h->entry_name, (long long)entry,
                                          h->lists.variables);
            if (marks[entry - 1] == list + 1)
                return bxp_scanner_reject(scanner, "%s %u lists %s %lld twice", h->name, list + 1,
                                          h->entry_name, (long long)entry);
            marks[entry - 1] = list + 1;
            entries[count++] = (uint32_t)entry - 1;
        }
    }
    return scanner->fault.status == BXP_OK;
}

/* `lines` holds where each list of the first half began, since either half may be the wrong one. */
static bool check_agreement(bxp_scanner *scanner, const half *h, const bxp_graph *expected,
                            uint32_t list, const uint32_t *marks, const uint32_t *lines)
{
    for (uint32_t at = expected->check_start[list]; at < expected->check_start[list + 1]; at++) {
        const uint32_t other = expected->edge_variable[at];
        if (marks[other] != list + 1)
            return bxp_scanner_reject(scanner,
                                      "%s %u does not list %s %u, which lists it on line %u",
                                      h->name, list + 1, h->entry_name, other + 1, lines[other]);
    }
    return true;
}

static bool read_lists(bxp_scanner *scanner, half *halves, bxp_pool *pool)
{
    const bxp_graph *first = &halves[0].lists;
    uint32_t *first_marks = bxp_pool_allocate(pool, first->variables, sizeof *first_marks);
    uint32_t *marks = bxp_pool_allocate(pool, first->checks, sizeof *marks);
    uint32_t *lines = bxp_pool_allocate(pool, first->checks, sizeof *lines);
    for (int i = 0; i < 2; i++)
        halves[i].lists.edge_variable =
            bxp_pool_allocate(pool, bxp_graph_edges(first), sizeof *marks);
    bool good = !pool->failed;
    for (uint32_t list = 0; good && list < first->checks; list++) {
        good = read_list(scanner, &halves[0], list, first_marks);
        lines[list] = (uint32_t)scanner->item_line;
    }
    bxp_graph expected = {0};
    good = good && bxp_graph_transpose(first, &expected);
    for (uint32_t list = 0; good && list < first->variables; list++)
        good = read_list(scanner, &halves[1], list, marks) &&
               check_agreement(scanner, &halves[1], &expected, list, marks, lines);
    bxp_graph_free(&expected);
    while (good && bxp_scanner_start_item(scanner))
        if (next_entry(scanner) != 0)
            bxp_scanner_reject(scanner, "there are numbers after the last list");
    return good && scanner->fault.status == BXP_OK;
}

static bool read_halves(bxp_scanner *scanner, half *halves, bxp_pool *pool)
{
    for (int i = 0; i < 2; i++)
        halves[i].lists.check_start =
            bxp_pool_allocate(pool, halves[i].lists.checks + 1, sizeof(uint32_t));
    if (pool->failed || !read_largest_weights(scanner, halves) ||
        !read_weights(scanner, &halves[0]))
        return false;
    const size_t first_line = scanner->item_line;
    if (!read_weights(scanner, &halves[1]))
        return false;
    const uint32_t first = bxp_graph_edges(&halves[0].lists);
    const uint32_t second = bxp_graph_edges(&halves[1].lists);
    if (first != second)
        return bxp_scanner_reject(scanner,
                                  "the %s weights add up to %u, but those on line %zu to %u",
                                  halves[1].name, second, first_line, first);
    return read_lists(scanner, halves, pool);
}

bxp_code *bxp_read_alist(bxp_scanner *scanner, const int64_t *header, bxp_alist_layout layout)
{
    const bool rows_first =
        layout == BXP_ALIST_AUTO ? header[0] < header[1] : layout == BXP_ALIST_ROWS_FIRST;
    half halves[2];
    half *rows = &halves[!rows_first], *columns = &halves[rows_first];
    *rows = (half){.name = "row", .entry_name = "column"};
    *columns = (half){.name = "column", .entry_name = "row"};
    for (int i = 0; i < 2; i++)
        halves[i].lists = (bxp_graph){.checks = header[i], .variables = header[1 - i]};

    bxp_pool pool = {0};
    bxp_matrix matrix;
    const bool good = read_halves(scanner, halves, &pool);
    if (good)
        bxp_matrix_from_graph(&matrix, &rows->lists);
    else if (scanner->fault.status == BXP_OK)
        bxp_fail_memory(&scanner->fault);
    bxp_pool_free(&pool);
    return good ? bxp_code_assemble(&matrix, &scanner->fault) : NULL;
}
