/* Counts of antennas, which links, waveforms and channels share. */
#ifndef BOXPLUS_CORE_ANTENNAS_H
#define BOXPLUS_CORE_ANTENNAS_H

#include <boxplus/detector.h> /* declares bxp_antennas_parse() */

enum { BXP_MAX_ANTENNAS = 8 }; /* on each side */

bxp_status bxp_antennas_check(unsigned long transmit, unsigned long receive, bxp_error *error);

#endif
