// What the blocks' headers share. docs/gnuradio.md describes the blocks.
//
// Every `make` throws std::invalid_argument on a bad setting, and every setter and getter may be
// called from any thread while the flowgraph runs.
#ifndef GNURADIO_BOXPLUS_LINK_H
#define GNURADIO_BOXPLUS_LINK_H

#include <string>

#include <boxplus/core.h>

namespace gr::boxplus
{

// The command line's link options, as in bxp_link_settings. An empty string means the default.
struct link_settings {
    std::string code;
    std::string modulation;
    std::string interleaver;
    std::string antennas;
    std::string channel;
    std::string detector;
    std::string decoder;
    int iterations = 100;
    int detector_period = 0;
    int detector_passes = 0;
    std::string stbc;
    std::string pilots;
    std::string estimator;
};

} // namespace gr::boxplus

#endif
