#include "stream_block.h"

#include <algorithm>
#include <cstring>

#include <gnuradio/block_detail.h>

namespace gr::boxplus
{

namespace
{

constexpr unsigned usual_poll_ms = 250;

io_signature::sptr signature(const std::vector<int> &item_sizes, size_t required)
{
    return io_signature::makev(required, item_sizes.size(), item_sizes);
}

} // namespace

void stream_block::set_ports(const ports &inputs, const ports &outputs)
{
    set_input_signature(signature(inputs.item_sizes, inputs.required));
    set_output_signature(signature(outputs.item_sizes, outputs.required));
    set_tag_propagation_policy(TPP_DONT);
    d_queues.resize(outputs.item_sizes.size());
    for (size_t port = 0; port < d_queues.size(); port++)
        d_queues[port].item_size = outputs.item_sizes[port];
}

// A flowgraph may start again, with the same buffers or new ones. The modem's state is kept.
bool stream_block::start()
{
    if (d_held && d_held_in.lock() != detail()->input(0))
        d_held = 0;
    d_connected_outputs = detail()->noutputs();
    d_needs_input = d_ended = false;
    return true;
}

void stream_block::forecast(int /*noutput_items*/, gr_vector_int &required)
{
    const bool waits = d_needs_input && !paused() && !input_ends_after(d_held);
    std::fill(required.begin(), required.end(), d_held + waits);
}

int stream_block::general_work(int noutput_items, gr_vector_int &ninput_items,
                               gr_vector_const_void_star &input_items,
                               gr_vector_void_star &output_items)
{
    const std::lock_guard lock(d_mutex);
    size_t used = d_held, available = 0;
    if (!ninput_items.empty()) {
        available = *std::min_element(ninput_items.begin(), ninput_items.end());
        get_tags_in_window(d_tags, 0, used, available);
        std::stable_sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
        std::reverse(d_tags.begin(), d_tags.end());
    }
    d_produced.assign(output_items.size(), 0);

    d_needs_input = false;
    while (!d_needs_input && send_queues(noutput_items, output_items)) {
        if (advance())
            continue;
        if (used < available && !d_ended) {
            d_dry_since.reset();
            used += offer(input_items, used, available);
        } else if (!d_ended && input_ends_after(used)) {
            d_ended = true;
            on_end();
        } else if (paused()) {
            watch_for_pause({});
            on_pause();
        } else {
            d_needs_input = true;
            d_dry_since = d_dry_since.value_or(clock::now());
        }
    }

    d_held = output_items.empty() && used > 0;
    if (d_held)
        d_held_in = detail()->input(0);
    consume_each(used - d_held);
    for (size_t port = 0; port < output_items.size(); port++)
        produce(port, d_produced[port]);
    return d_ended && d_needs_input ? WORK_DONE : WORK_CALLED_PRODUCE;
}

// Offers the input up to the next tag, so that tags and items arrive in order.
size_t stream_block::offer(const gr_vector_const_void_star &input_items, size_t used,
                           size_t available)
{
    const uint64_t position = nitems_read(0) + used;
    for (; !d_tags.empty() && d_tags.back().offset == position; d_tags.pop_back())
        on_tag(d_tags.back());
    d_inputs.resize(input_items.size());
    for (size_t port = 0; port < d_inputs.size(); port++)
        d_inputs[port] = static_cast<const char *>(input_items[port]) +
                         used * input_signature()->sizeof_stream_item(port);
    return take(d_inputs, d_tags.empty() ? available - used : d_tags.back().offset - position);
}

bool stream_block::input_ends_after(size_t count)
{
    for (int port = 0; port < detail()->ninputs(); port++) {
        const buffer_reader_sptr reader = detail()->input(port);
        const thread::scoped_lock lock(*reader->mutex());
        if (reader->done() && size_t(reader->items_available()) <= count)
            return true;
    }
    return finished();
}

void stream_block::watch_for_pause(std::chrono::milliseconds pause)
{
    d_pause = pause;
    // This is how long the scheduler sleeps, with no input, before it asks for a new forecast.
    set_blkd_input_timer_value(pause.count() ? pause.count() : usual_poll_ms);
}

bool stream_block::paused()
{
    return d_pause.count() && d_dry_since && clock::now() - *d_dry_since >= d_pause;
}

void *stream_block::queue::extend(size_t count)
{
    const size_t start = length * item_size;
    length += count;
    bytes.resize(std::max(bytes.size(), length * item_size));
    return bytes.data() + start;
}

void stream_block::emit_tag(size_t port, int64_t ahead, const pmt::pmt_t &key,
                            const pmt::pmt_t &value)
{
    tag_t tag;
    tag.offset = d_queues[port].length + ahead;
    tag.key = key;
    tag.value = value;
    d_queues[port].tags.push_back(tag);
}

// Moves what fits into the output buffers, and tells whether that was everything.
bool stream_block::send_queues(size_t room, gr_vector_void_star &output_items)
{
    bool emptied = true;
    for (size_t port = 0; port < d_queues.size(); port++) {
        queue &waiting = d_queues[port];
        if (output_connected(port)) {
            size_t &produced = d_produced[port];
            for (const tag_t &tag : waiting.tags)
                add_item_tag(port, nitems_written(port) + produced + tag.offset - waiting.sent,
                             tag.key, tag.value, alias_pmt());
            const size_t count = std::min(waiting.length - waiting.sent, room - produced);
            std::copy_n(waiting.bytes.data() + waiting.sent * waiting.item_size,
                        count * waiting.item_size,
                        static_cast<char *>(output_items[port]) + produced * waiting.item_size);
            produced += count;
            waiting.sent += count;
        }
        waiting.tags.clear();
        if (output_connected(port) && waiting.sent < waiting.length)
            emptied = false;
        else
            waiting.length = waiting.sent = 0;
    }
    return emptied;
}

} // namespace gr::boxplus
