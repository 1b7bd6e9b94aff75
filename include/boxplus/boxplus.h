/* The whole C API. core.h states its conventions. */
#ifndef BOXPLUS_BOXPLUS_H
#define BOXPLUS_BOXPLUS_H

#include <boxplus/capacity.h>
#include <boxplus/channel.h>
#include <boxplus/code.h>
#include <boxplus/constellation.h>
#include <boxplus/core.h>
#include <boxplus/decoder.h>
#include <boxplus/density.h>
#include <boxplus/design.h>
#include <boxplus/detector.h>
#include <boxplus/exit.h>
#include <boxplus/impairments.h>
#include <boxplus/io.h>
#include <boxplus/ldpc_design.h>
#include <boxplus/link.h>
#include <boxplus/modem.h>
#include <boxplus/multilevel.h>
#include <boxplus/rcm_design.h>
#include <boxplus/sim.h>
#include <boxplus/trellis.h>

#endif
