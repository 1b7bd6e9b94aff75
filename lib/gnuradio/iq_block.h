// The base of the blocks that have a port for each antenna. The library interleaves their samples.
#ifndef BOXPLUS_GNURADIO_IQ_BLOCK_H
#define BOXPLUS_GNURADIO_IQ_BLOCK_H

#include <boxplus/core.h>

#include "stream_block.h"

namespace gr::boxplus
{

class iq_block : public stream_block
{
protected:
    static ports antenna_ports(size_t antennas)
    {
        return {std::vector<int>(antennas, sizeof(bxp_cf32)), antennas};
    }

    // Interleaves the inputs. It may lower `count`, since the library takes only so much at once.
    const bxp_cf32 *gather(const gr_vector_const_void_star &inputs, size_t &count)
    {
        const size_t antennas = inputs.size();
        if (antennas == 1)
            return static_cast<const bxp_cf32 *>(inputs[0]);
        count = std::min(count, samples_at_once);
        d_gathered.resize(samples_at_once * antennas);
        for (size_t antenna = 0; antenna < antennas; antenna++) {
            const auto *samples = static_cast<const bxp_cf32 *>(inputs[antenna]);
            for (size_t i = 0; i < count; i++)
                d_gathered[i * antennas + antenna] = samples[i];
        }
        return d_gathered.data();
    }

    // Emits interleaved samples on the first `antennas` outputs.
    void scatter(const bxp_cf32 *interleaved, size_t count, size_t antennas)
    {
        for (size_t antenna = 0; antenna < antennas; antenna++) {
            auto *samples = emit<bxp_cf32>(antenna, count);
            for (size_t i = 0; i < count; i++)
                samples[i] = interleaved[i * antennas + antenna];
        }
    }

    static constexpr size_t samples_at_once = 4096;

private:
    std::vector<bxp_cf32> d_gathered;
};

} // namespace gr::boxplus

#endif
