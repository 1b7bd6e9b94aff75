/* The numbers of the standards' LDPC codes. */
#ifndef BOXPLUS_CODE_STANDARDS_TABLES_H
#define BOXPLUS_CODE_STANDARDS_TABLES_H

#include <stddef.h>
#include <stdint.h>

/* IEEE 802.11n: by length (648, 1296, 1944) and rate (1/2, 2/3, 3/4, 5/6). -1 is a zero block. */
enum { BXP_WIFI_COLUMNS = 24 };
extern const int8_t bxp_wifi_shifts[3][4][12][BXP_WIFI_COLUMNS];

/* 3GPP TS 38.212: a base graph's entries, with a shift for each set of lifting sizes. */
enum { BXP_NR_SETS = 8, BXP_NR_GRAPH1_ENTRIES = 316, BXP_NR_GRAPH2_ENTRIES = 197 };
typedef struct bxp_nr_entry {
    uint8_t row, column;
    uint16_t shift[BXP_NR_SETS];
} bxp_nr_entry;
extern const bxp_nr_entry bxp_nr_graph1[BXP_NR_GRAPH1_ENTRIES];
extern const bxp_nr_entry bxp_nr_graph2[BXP_NR_GRAPH2_ENTRIES];

/* ETSI EN 302 307-1: rows of parity addresses. The first `wide_rows` have `wide_degree` addresses
 * each, and the others have 3. By frame (normal, short) and rate, from 1/4 to 9/10. */
enum { BXP_DVBS2_RATES = 11 };
typedef struct bxp_dvbs2_table {
    uint16_t rows, wide_rows, wide_degree;
    const uint16_t *addresses;
} bxp_dvbs2_table;
extern const bxp_dvbs2_table bxp_dvbs2_tables[2][BXP_DVBS2_RATES];

/* CCSDS 231.1, telecommand: by length (128, 256, 512). The diagonal blocks also hold the identity.
 */
extern const int8_t bxp_ccsds_tc_shifts[3][4][8];

/* CCSDS 131.0, AR4JA: permutation K is row K - 1; phi is by quarter j and by M = 128 to 8192. */
typedef struct bxp_ar4ja_permutation {
    uint16_t theta, phi[4][7];
} bxp_ar4ja_permutation;
extern const bxp_ar4ja_permutation bxp_ar4ja_permutations[26];

/* CCSDS 131.0, C2: two shifts in each block. */
extern const uint16_t bxp_ccsds_c2_shifts[2][16][2];

#endif
