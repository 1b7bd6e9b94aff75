/* GNU Radio's ZeroMQ messages: tag headers, and PDUs as serialised PMTs. */
#include "io/gnuradio_wire.h"
#include "support.h"

static bool ends_message(const bxp_wire_payload *payload, fuzz_input message)
{
    return payload->count <= message.count &&
           payload->bytes == message.bytes + (message.count - payload->count);
}

void fuzz_one(fuzz_input input)
{
    bxp_wire_payload payload;
    if (bxp_tag_header_parse(input.bytes, input.count, &payload)) {
        REQUIRE(ends_message(&payload, input));
        const size_t header = input.count - payload.count;
        REQUIRE(!bxp_tag_header_parse(input.bytes, header - 1, &payload));
    }
    if (bxp_pdu_parse(input.bytes, input.count, &payload)) {
        REQUIRE(ends_message(&payload, input));
        REQUIRE(!bxp_pdu_parse(input.bytes, input.count - 1, &payload));
    }
}
