// The base of every block: it stands between the scheduler and code that takes and gives any
// amount at a time. Output waits in queues, so a frame may be longer than the buffers, and the
// end of the input is reported while there is still time to act on it.
#ifndef BOXPLUS_GNURADIO_STREAM_BLOCK_H
#define BOXPLUS_GNURADIO_STREAM_BLOCK_H

#include <chrono>
#include <mutex>
#include <optional>

#include <gnuradio/block.h>

namespace gr::boxplus
{

class stream_block : public virtual gr::block
{
public:
    bool start() override;
    void forecast(int noutput_items, gr_vector_int &required) final;
    int general_work(int noutput_items, gr_vector_int &ninput_items,
                     gr_vector_const_void_star &input_items,
                     gr_vector_void_star &output_items) final;

protected:
    // For gr::block's constructor, which runs before the sizes for `set_ports` are known.
    static io_signature::sptr no_ports() { return io_signature::make(0, 0, 0); }

    // The item size of each port, and how many of the first must be connected.
    struct ports {
        std::vector<int> item_sizes;
        size_t required;
    };
    void set_ports(const ports &inputs, const ports &outputs);

    // The hooks run with the mutex held, and only once all earlier output has left.

    // Does a piece of any work that needs no new input, and tells whether there was some.
    virtual bool advance() { return false; }
    // A tag of the first input, on the item that `take` is offered next.
    virtual void on_tag(const tag_t & /*tag*/) {}
    // Takes 1 to `count` items from every connected input, and gives how many.
    virtual size_t take(const gr_vector_const_void_star &inputs, size_t count) = 0;
    // No input came in the time given to `watch_for_pause`.
    virtual void on_pause() {}
    // The input has ended: the streams, or the messages of a block with no stream input.
    virtual void on_end() = 0;

    // Room for `count` more items on an output, valid until the next call for that port.
    template <typename Item> Item *emit(size_t port, size_t count)
    {
        return static_cast<Item *>(d_queues[port].extend(count));
    }
    // Tags the item that is `ahead` past the next to be emitted; it may be emitted later.
    void emit_tag(size_t port, int64_t ahead, const pmt::pmt_t &key, const pmt::pmt_t &value);
    bool output_connected(size_t port) const { return port < d_connected_outputs; }

    void watch_for_pause(std::chrono::milliseconds pause);
    // For message handlers: `advance` has something to do.
    void request_work() { d_needs_input = false; }

    mutable std::mutex d_mutex;

private:
    using clock = std::chrono::steady_clock;

    struct queue {
        void *extend(size_t count);

        size_t item_size = 0;
        std::vector<char> bytes;
        size_t length = 0, sent = 0; // items
        std::vector<tag_t> tags;     // offsets count from the start of `bytes`
    };

    bool send_queues(size_t room, gr_vector_void_star &output_items);
    size_t offer(const gr_vector_const_void_star &input_items, size_t used, size_t available);
    bool input_ends_after(size_t count);
    bool paused();

    std::vector<queue> d_queues;
    size_t d_connected_outputs = 0;
    std::vector<size_t> d_produced;
    gr_vector_const_void_star d_inputs;
    std::vector<tag_t> d_tags; // of this call's input, last first

    // The scheduler ends a block that has no stream outputs as soon as its input is empty and
    // done, without a last call. Leaving one item unconsumed, though already taken, forces one.
    size_t d_held = 0;
    std::weak_ptr<buffer_reader> d_held_in;

    bool d_needs_input = false, d_ended = false;
    std::chrono::milliseconds d_pause{0};
    std::optional<clock::time_point> d_dry_since;
};

} // namespace gr::boxplus

#endif
