// The base of the blocks that turn frames of one fixed length into frames of another.
#ifndef BOXPLUS_GNURADIO_FRAME_BLOCK_H
#define BOXPLUS_GNURADIO_FRAME_BLOCK_H

#include "stream_block.h"

namespace gr::boxplus
{

class frame_block : public stream_block
{
protected:
    struct framing {
        size_t items_in, items_out;
        size_t batch; // the most frames for one call of `process`
        // The fewest items that are worth padding to a last frame with zeros. Fewer are dropped.
        size_t shortest = 1;
        // Whether whole frames wait briefly for more, because a full batch is much faster.
        bool gathers = false;
    };
    void set_framing(const framing &frames) { d_framing = frames; }

    // Emits the output for `frames` frames. `inputs` has one array for each connected port.
    virtual void process(const gr_vector_const_void_star &inputs, size_t frames) = 0;

    // During `process`: how many items at the end of the last frame are padding.
    size_t padding() const { return d_padding; }

private:
    static constexpr std::chrono::milliseconds gathering_time{5};

    void on_tag(const tag_t &tag) final
    {
        d_tags.push_back(tag);
        d_tags.back().offset = d_count;
    }

    size_t take(const gr_vector_const_void_star &inputs, size_t count) final
    {
        const size_t capacity = d_framing.items_in * d_framing.batch;
        count = std::min(count, capacity - d_count);
        d_buffers.resize(inputs.size());
        for (size_t port = 0; port < inputs.size(); port++) {
            d_buffers[port].resize(capacity * item_size(port));
            std::copy_n(static_cast<const char *>(inputs[port]), count * item_size(port),
                        item(port, d_count));
        }
        d_count += count;
        if (d_count == capacity || !d_framing.gathers)
            process_whole_frames();
        else if (d_count >= d_framing.items_in)
            watch_for_pause(gathering_time);
        return count;
    }

    void on_pause() final { process_whole_frames(); }

    void on_end() final
    {
        const size_t rest = d_count % d_framing.items_in;
        if (rest >= d_framing.shortest) {
            const size_t end = d_count - rest + d_framing.items_in;
            for (size_t port = 0; port < d_buffers.size(); port++)
                std::fill(item(port, d_count), item(port, end), 0);
            d_padding = end - d_count;
            d_count = end;
        } else if (rest > 0) {
            d_logger->warn("dropped the last {} items: a frame has {}", rest, d_framing.items_in);
        }
        process_whole_frames();
        d_count = d_padding = 0;
        d_tags.clear();
    }

    void process_whole_frames()
    {
        const size_t frames = d_count / d_framing.items_in, used = frames * d_framing.items_in;
        if (frames == 0)
            return;
        forward_tags(used);
        d_frames.resize(d_buffers.size());
        for (size_t port = 0; port < d_buffers.size(); port++)
            d_frames[port] = item(port, 0);
        process(d_frames, frames);
        for (size_t port = 0; port < d_buffers.size(); port++)
            std::copy(item(port, used), item(port, d_count), item(port, 0));
        d_count -= used;
    }

    // A tag keeps its relative place in its frame.
    void forward_tags(size_t used)
    {
        auto next = d_tags.begin();
        for (; next != d_tags.end() && next->offset < used; ++next)
            emit_tag(0, next->offset * d_framing.items_out / d_framing.items_in, next->key,
                     next->value);
        d_tags.erase(d_tags.begin(), next);
        for (tag_t &tag : d_tags)
            tag.offset -= used;
    }

    size_t item_size(size_t port) const { return input_signature()->sizeof_stream_item(port); }
    char *item(size_t port, size_t at) { return d_buffers[port].data() + at * item_size(port); }

    framing d_framing{};
    std::vector<std::vector<char>> d_buffers;
    gr_vector_const_void_star d_frames;
    size_t d_count = 0; // items in each buffer
    size_t d_padding = 0;
    std::vector<tag_t> d_tags;
};

} // namespace gr::boxplus

#endif
