// Channel models.
#ifndef GNURADIO_BOXPLUS_CHANNELS_H
#define GNURADIO_BOXPLUS_CHANNELS_H

#include <boxplus/impairments.h>
#include <gnuradio/block.h>

namespace gr::boxplus
{

// The impairments of `boxplus channel`, for the modem's IQ, with a port for each antenna. Like the
// air, it carries no tags.
class BXP_API radio_channel : public virtual gr::block
{
public:
    using sptr = std::shared_ptr<radio_channel>;
    static sptr make(const bxp_impairments_settings &settings);
    virtual void set_esn0_db(double esn0_db) = 0;
};

// The channels of `boxplus sim`, y = H s + n, for the stages' symbols. The optional second output
// holds H for each item. `frame_length` is the number of items that "quasi-static" holds H for.
// Each of the `users` has the transmit antennas.
class BXP_API fading_channel : public virtual gr::block
{
public:
    using sptr = std::shared_ptr<fading_channel>;
    static sptr make(const std::string &channel, double n0, const std::string &antennas,
                     int frame_length, uint64_t seed, int users = 1);
    virtual void set_n0(double n0) = 0;
};

} // namespace gr::boxplus

#endif
