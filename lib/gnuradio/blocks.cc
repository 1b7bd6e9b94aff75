// GNU Radio's headers take many times longer to compile than any block, so all share one unit.
// NOLINTBEGIN(bugprone-suspicious-include)
#include "channels.cc"
#include "fec.cc"
#include "receiver.cc"
#include "stages.cc"
#include "stream_block.cc"
#include "transmitter.cc"
// NOLINTEND(bugprone-suspicious-include)
