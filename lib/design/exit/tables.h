/* J and its relatives as tables, for searches that need millions of values. A message is known by
 * its variance, its information, or its loss, which is 1 less the information. */
#ifndef BOXPLUS_DESIGN_EXIT_TABLES_H
#define BOXPLUS_DESIGN_EXIT_TABLES_H

#include <stdint.h>
#include <string.h>

/* An argument's exponent and leading digits are its index, so small ones keep their precision. */
enum {
    BXP_TABLE_SHIFT = 46, /* leaves 64 entries to an octave */
    BXP_TABLE_FIRST = (1023 - 48) << 6,
    BXP_TABLE_ENTRIES = (48 + 9) * 64 + 2,
};

typedef struct bxp_j_tables {
    double information[BXP_TABLE_ENTRIES], loss[BXP_TABLE_ENTRIES], ber[BXP_TABLE_ENTRIES];
    double of_information[BXP_TABLE_ENTRIES], of_loss[BXP_TABLE_ENTRIES]; /* variances */
} bxp_j_tables;

void bxp_j_tables_init(bxp_j_tables *tables);

/* What an entry of a table is the value for. */
double bxp_table_argument(size_t entry);

static inline double bxp_look_up(const double *table, double x)
{
    x = x > 0x1p-48 ? (x < 0x1p9 ? x : 0x1p9) : 0x1p-48;
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    const uint64_t cell = 1ULL << BXP_TABLE_SHIFT;
    const double *entry = table + (bits / cell - BXP_TABLE_FIRST);
    return entry[0] + (entry[1] - entry[0]) * ((double)(int64_t)(bits % cell) / (double)cell);
}

static inline double bxp_variance_of_information(const bxp_j_tables *j, double information)
{
    return information < 0.5 ? bxp_look_up(j->of_information, information)
                             : bxp_look_up(j->of_loss, 1 - information);
}

static inline double bxp_variance_of_loss(const bxp_j_tables *j, double loss)
{
    return loss < 0.5 ? bxp_look_up(j->of_loss, loss) : bxp_look_up(j->of_information, 1 - loss);
}

#endif
