#include "channel/channel_kernels.h"

const bxp_channel_kernels bxp_channel_portable = {add_noise, add_echoes, interpolate, rotate};
