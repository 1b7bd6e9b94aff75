/* Published codes, at their papers' lengths. Two radios must agree on what a name means, so an
 * entry never changes. */
#include "code/named.h"

#include "core/memory.h"

static const bxp_named_code codes[] = {
    {"named:awgn-ldpc", "LDPC, rate 1/2, n = 100000, fitted to the EXIT curve of BPSK",
     "ldpc:n=100000,rate=1/2,dv=2:0.508+4:0.419+18:0.073,dc=8"},
    {"named:c1", "LDPC, rate 1/2, n = 50000, for a known SNR",
     "ldpc:n=50000,rate=1/2,lambda=2:0.234029+3:0.212425+6:0.146898+7:0.102840+20:0.303808,"
     "rho=8:0.7187+9:0.2813"},
    {"named:c2", "LDPC, rate 1/2, n = 50000, for an SNR estimate up to 2 dB off",
     "ldpc:n=50000,rate=1/2,lambda=2:0.258+3:0.251+7:0.269+20:0.222,rho=7:0.342+8:0.658"},
    {"named:c3", "LDPC, rate 1/2, n = 50000, for min-sum decoding",
     "ldpc:n=50000,rate=1/2,lambda=2:0.303702+3:0.277538+6:0.028432+7:0.200133+20:0.190195,"
     "rho=6:0.016+7:0.984"},
    {"named:c4", "LDPC, rate 1/2, n = 50000, for an SNR estimate up to 3 dB high",
     "ldpc:n=50000,rate=1/2,lambda=2:0.258+3:0.270+6:0.011+7:0.189+20:0.272,rho=7:0.32+8:0.68"},
    {"named:awgn-scldgm", "regular SCLDGM, rate 1/2, k = 50000",
     "scldgm:k=50000,rate=1/2,p=0.02,d1=3,d2=6,dp=40"},
    {"named:awgn-irregular-scldgm", "irregular SCLDGM, rate 1/2, k = 50000",
     "scldgm:k=50000,rate=1/2,p=0.04,d1=3,d2=4:0.25+6:0.7+35:0.05,dp=40"},
    {"named:high-rate-ldgm", "LDGM, rate 0.95, k = 10000", "ldgm:k=10000,rate=0.95,dv=4"},
    {"named:two-layer-ldgm", "layered LDGM, rate 1/2, k = 10000",
     "layered-ldgm:k=10000,rate=1/2,r1=0.979427,r2=0.510503,d01=3,d02=6,d12=45"},
    {"named:three-layer-ldgm", "layered LDGM, rate 0.05, k = 10000",
     "layered-ldgm:k=10000,rate=0.05,r1=0.869119,r2=0.458355,r3=0.125513,"
     "d01=3,d02=3,d03=43,d12=27,d13=13,d23=2"},
    {"named:low-rate-ira-ldgm", "IRA-LDGM, rate 0.05, k = 10000",
     "ira-ldgm:k=10000,rate=0.05,r1=0.723015,r2=0.069154,d01=3:0.97143+26:0.02857,d02=43,d12=20"},
};

const bxp_named_code *bxp_named_code_at(size_t index)
{
    return index < BXP_COUNT_OF(codes) ? &codes[index] : NULL;
}
