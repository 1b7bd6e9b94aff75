// One block for each stage of a link. Bits go one a byte, and an LLR is ln P(0)/P(1).
// With several antennas, an item is a vector with one symbol for each.
#ifndef GNURADIO_BOXPLUS_STAGES_H
#define GNURADIO_BOXPLUS_STAGES_H

#include <gnuradio/block.h>
#include <gnuradio/boxplus/link.h>

namespace gr::boxplus
{

// k bits to n bits.
class BXP_API encoder : public virtual gr::block
{
public:
    using sptr = std::shared_ptr<encoder>;
    static sptr make(const std::string &code);
};

// n LLRs to k bits, or to n LLRs if `output` is "posterior" or "extrinsic" and not "bits".
// Each frame starts with the tags "converged" and "iterations".
class BXP_API decoder : public virtual gr::block
{
public:
    using sptr = std::shared_ptr<decoder>;
    static sptr make(const std::string &code, const std::string &algorithm, int iterations,
                     const std::string &output);
};

// Bits to symbols.
class BXP_API mapper : public virtual gr::block
{
public:
    using sptr = std::shared_ptr<mapper>;
    static sptr make(const std::string &modulation);
};

// Symbols to LLRs. The optional second input holds the channel's matrix for each item.
// `link` gives the modulation, antennas and detector, with its channel, stbc, pilots and estimator.
// `frame_length` is the items detected together, and may be 0 where each stands alone.
class BXP_API demapper : public virtual gr::block
{
public:
    using sptr = std::shared_ptr<demapper>;
    static sptr make(const link_settings &link, double n0, int frame_length);
    virtual void set_n0(double n0) = 0;
};

// Bits to symbols: a link's encoder, bit order and mapper.
class BXP_API coded_modulator : public virtual gr::block
{
public:
    using sptr = std::shared_ptr<coded_modulator>;
    static sptr make(const link_settings &link);
};

// Symbols to bits: a link's detector and decoder, feeding each other. It has the inputs of the
// demapper and the tags of the decoder. With an `increment`, RCM takes that many more symbols of a
// frame at a time until it converges, and the tag "symbols" tells how many it took.
class BXP_API iterative_receiver : public virtual gr::block
{
public:
    using sptr = std::shared_ptr<iterative_receiver>;
    static sptr make(const link_settings &link, double n0, int increment = 0);
    virtual void set_n0(double n0) = 0;
};

} // namespace gr::boxplus

#endif
