/* Counts of antennas, which links, waveforms and channels share. */
#ifndef BOXPLUS_CORE_ANTENNAS_H
#define BOXPLUS_CORE_ANTENNAS_H

#include <boxplus/detector.h> /* declares bxp_antennas_parse() */

#include "modulation/modulator.h" /* BXP_MAX_ANTENNAS */

#endif
