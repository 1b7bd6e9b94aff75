// Any boxplus code as a codec for GNU Radio's FEC API. An object serves one block.
// In the tagged and async blocks a packet is any whole number of frames.
#ifndef GNURADIO_BOXPLUS_FEC_H
#define GNURADIO_BOXPLUS_FEC_H

#include <boxplus/core.h>
#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

namespace gr::boxplus
{

BXP_API fec::generic_encoder::sptr make_fec_encoder(const std::string &code);

// A positive input means bit 1, as everywhere in the FEC API. With `sigma` 0 the inputs are LLRs;
// otherwise they are +1 and -1 in noise of that deviation, as for the stock LDPC decoder.
BXP_API fec::generic_decoder::sptr make_fec_decoder(const std::string &code,
                                                    const std::string &algorithm, int iterations,
                                                    double sigma);

} // namespace gr::boxplus

#endif
