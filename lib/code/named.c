/* Published codes, at their papers' lengths. Two radios must agree on what a name means, so an
 * entry never changes. */
#include "code/named.h"

#include "core/memory.h"

#define DE12 "rate=1/2,lambda=2:0.5473+3:0.0116+4:0.4411,rho=3:0.3157+4:0.2259+8:0.0273+15:0.4311"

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
    /* ten Brink, Kramer and Ashikhmin, Table I: QPSK on ergodic Rayleigh fading, with APP. */
    {"named:2x1-ldpc", "LDPC, rate 1/2, n = 100000, for 2x1 QPSK",
     "ldpc:n=100000,rate=1/2,dv=2:0.4804+3:0.4552+26:0.0644,dc=8"},
    {"named:4x1-ldpc", "LDPC, rate 1/2, n = 100000, for 4x1 QPSK",
     "ldpc:n=100000,rate=1/2,dv=2:0.9415+16:0.0548+200:0.0037,dc=7,girth=4"},
    {"named:4x2-ldpc", "LDPC, rate 1/2, n = 100000, for 4x2 QPSK",
     "ldpc:n=100000,rate=1/2,dv=2:0.6978+3:0.2612+20:0.041,dc=6"},
    {"named:4x3-ldpc", "LDPC, rate 1/2, n = 100000, for 4x3 QPSK",
     "ldpc:n=100000,rate=1/2,dv=2:0.4949+3:0.4388+18:0.0663,dc=7"},
    {"named:4x4-ldpc", "LDPC, rate 1/2, n = 100000, for 4x4 QPSK",
     "ldpc:n=100000,rate=1/2,dv=2:0.3383+3:0.598+24:0.0637,dc=8"},
    /* Vazquez Araujo, Table 4.1. */
    {"named:1x1-qpsk", "SCLDGM, rate 1/2, k = 10000, for 1x1 QPSK in fading",
     "scldgm:k=10000,rate=1/2,p=0.02,d1=3,d2=6,dp=6"},
    {"named:2x1-qpsk", "SCLDGM, rate 1/2, k = 10000, for 2x1 QPSK",
     "scldgm:k=10000,rate=1/2,p=0.045,d1=3,d2=4,dp=20"},
    {"named:2x2-qpsk", "SCLDGM, rate 1/2, k = 10000, for 2x2 QPSK",
     "scldgm:k=10000,rate=1/2,p=0.03,d1=3,d2=5,dp=28"},
    {"named:4x1-qpsk", "SCLDGM, rate 1/2, k = 10000, for 4x1 QPSK",
     "scldgm:k=10000,rate=1/2,p=0.046,d1=3,d2=2,dp=18"},
    {"named:4x2-qpsk", "SCLDGM, rate 1/2, k = 10000, for 4x2 QPSK",
     "scldgm:k=10000,rate=1/2,p=0.02,d1=3,d2=4,dp=20"},
    {"named:4x4-qpsk", "SCLDGM, rate 1/2, k = 10000, for 4x4 QPSK",
     "scldgm:k=10000,rate=1/2,p=0.02,d1=3,d2=5,dp=15"},
    {"named:4x4-qpsk-irregular", "SCLDGM, rate 1/2, k = 10000, for 4x4 QPSK",
     "scldgm:k=10000,rate=1/2,p=0.03,d1=3,d2=4:0.5+5:0.4+21:0.1,dp=10"},
    {"named:2x2-16qam", "SCLDGM, rate 1/2, k = 10000, for 2x2 16-QAM, APP or lists",
     "scldgm:k=10000,rate=1/2,p=0.045,d1=3,d2=4,dp=20"},
    {"named:2x2-16qam-mmse", "SCLDGM, rate 1/2, k = 10000, for 2x2 16-QAM, SIC-MMSE",
     "scldgm:k=10000,rate=1/2,p=0.02,d1=4,d2=5,dp=40"},
    {"named:2x2-64qam-ml", "SCLDGM, rate 1/2, k = 10000, for 2x2 64-QAM, long ML lists",
     "scldgm:k=10000,rate=1/2,p=0.02,d1=4,d2=5,dp=23"},
    {"named:2x2-64qam-ml128", "SCLDGM, rate 1/2, k = 10000, for 2x2 64-QAM, an ML list of 128",
     "scldgm:k=10000,rate=1/2,p=0.025,d1=3,d2=5,dp=20"},
    {"named:2x2-64qam-map", "SCLDGM, rate 1/2, k = 10000, for 2x2 64-QAM, MAP lists",
     "scldgm:k=10000,rate=1/2,p=0.04,d1=3,d2=4,dp=22"},
    {"named:2x2-64qam-mmse", "SCLDGM, rate 1/2, k = 10000, for 2x2 64-QAM, SIC-MMSE",
     "scldgm:k=10000,rate=1/2,p=0.015,d1=4,d2=5,dp=37"},
    {"named:4x4-16qam-ml", "SCLDGM, rate 1/2, k = 10000, for 4x4 16-QAM, ML lists",
     "scldgm:k=10000,rate=1/2,p=0.025,d1=3,d2=5,dp=20"},
    {"named:4x4-16qam-map", "SCLDGM, rate 1/2, k = 10000, for 4x4 16-QAM, MAP lists",
     "scldgm:k=10000,rate=1/2,p=0.035,d1=3,d2=4,dp=16"},
    {"named:4x4-16qam-mmse", "SCLDGM, rate 1/2, k = 10000, for 4x4 16-QAM, SIC-MMSE",
     "scldgm:k=10000,rate=1/2,p=0.025,d1=3,d2=4,dp=36"},
    {"named:4x4-64qam-ml", "SCLDGM, rate 1/2, k = 10000, for 4x4 64-QAM, ML lists",
     "scldgm:k=10000,rate=1/2,p=0.025,d1=3,d2=5,dp=20"},
    {"named:4x4-64qam-map", "SCLDGM, rate 1/2, k = 10000, for 4x4 64-QAM, MAP lists",
     "scldgm:k=10000,rate=1/2,p=0.025,d1=3,d2=4,dp=24"},
    {"named:4x4-64qam-mmse", "SCLDGM, rate 1/2, k = 10000, for 4x4 64-QAM, SIC-MMSE",
     "scldgm:k=10000,rate=1/2,p=0.015,d1=5,d2=5,dp=40"},
    /* Its Table 5.1. */
    {"named:2x1-qpsk-b", "SCLDGM, rate 1/2, k = 10000, for 2x1 QPSK",
     "scldgm:k=10000,rate=1/2,p=0.015,d1=3,d2=5,dp=38"},
    {"named:2x1-16qam-quarter", "SCLDGM, rate 1/4, k = 10000, for 2x1 16-QAM",
     "scldgm:k=10000,rate=1/4,p=0.02,d1=3,d2=8,dp=15"},
    {"named:alamouti-quarter", "SCLDGM, rate 1/4, k = 10000, for Alamouti",
     "scldgm:k=10000,rate=1/4,p=0.04,d1=3,d2=9,dp=24"},
    {"named:alamouti", "SCLDGM, rate 1/2, k = 10000, for Alamouti",
     "scldgm:k=10000,rate=1/2,p=0.02,d1=3,d2=6,dp=6"},
    {"named:2x2-16qam-quarter", "SCLDGM, rate 1/4, k = 10000, for 2x2 16-QAM",
     "scldgm:k=10000,rate=1/4,p=0.0275,d1=3,d2=9,dp=12"},
    {"named:2x2-qpsk-b", "SCLDGM, rate 1/2, k = 10000, for 2x2 QPSK",
     "scldgm:k=10000,rate=1/2,p=0.03,d1=3,d2=5,dp=32"},
    {"named:golden", "SCLDGM, rate 1/2, k = 10000, for 2x2 Golden QPSK",
     "scldgm:k=10000,rate=1/2,p=0.025,d1=3,d2=5,dp=38"},
    {"named:3x1-qpsk", "SCLDGM, rate 1/6, k = 10000, for 3x1 QPSK",
     "scldgm:k=10000,rate=1/6,p=0.035,d1=3,d2=10,dp=24"},
    {"named:3x1-ld", "SCLDGM, rate 1/2, k = 10000, for 3x1 linear dispersion QPSK",
     "scldgm:k=10000,rate=1/2,p=0.02,d1=3,d2=6,dp=48"},
    /* Its Table 6.1: one codeword fills what the pilots leave of 500 vectors. */
    {"named:2x1-16qam-p10", "SCLDGM, rate 1000/3920, k = 1000, for 2x1 16-QAM, 10 pilots",
     "scldgm:k=1000,rate=1000/3920,p=0.02,d1=3,d2=8,dp=20"},
    {"named:2x1-16qam-p20", "SCLDGM, rate 1000/3840, k = 1000, for 2x1 16-QAM, 20 pilots",
     "scldgm:k=1000,rate=1000/3840,p=0.025,d1=3,d2=7,dp=18"},
    {"named:2x1-16qam-p40", "SCLDGM, rate 1000/3680, k = 1000, for 2x1 16-QAM, 40 pilots",
     "scldgm:k=1000,rate=1000/3680,p=0.0225,d1=3,d2=7,dp=16"},
    {"named:2x2-qpsk-p10", "SCLDGM, rate 1000/1960, k = 1000, for 2x2 QPSK, 10 pilots",
     "scldgm:k=1000,rate=1000/1960,p=0.02,d1=3,d2=5,dp=46"},
    {"named:2x2-qpsk-p20", "SCLDGM, rate 1000/1920, k = 1000, for 2x2 QPSK, 20 pilots",
     "scldgm:k=1000,rate=1000/1920,p=0.02,d1=3,d2=5,dp=46"},
    {"named:2x2-qpsk-p40", "SCLDGM, rate 1000/1840, k = 1000, for 2x2 QPSK, 40 pilots",
     "scldgm:k=1000,rate=1000/1840,p=0.015,d1=3,d2=5,dp=42"},
    {"named:golden-p10", "SCLDGM, rate 1000/1960, k = 1000, for Golden QPSK, 10 pilots",
     "scldgm:k=1000,rate=1000/1960,p=0.03,d1=3,d2=5,dp=32"},
    {"named:golden-p20", "SCLDGM, rate 1000/1920, k = 1000, for Golden QPSK, 20 pilots",
     "scldgm:k=1000,rate=1000/1920,p=0.025,d1=3,d2=5,dp=38"},
    {"named:golden-p40", "SCLDGM, rate 1000/1840, k = 1000, for Golden QPSK, 40 pilots",
     "scldgm:k=1000,rate=1000/1840,p=0.02,d1=3,d2=5,dp=38"},
    {"named:3x1-qpsk-p12", "SCLDGM, rate 500/2928, k = 500, for 3x1 QPSK, 12 pilots",
     "scldgm:k=500,rate=500/2928,p=0.035,d1=3,d2=10,dp=24"},
    {"named:3x1-qpsk-p24", "SCLDGM, rate 500/2856, k = 500, for 3x1 QPSK, 24 pilots",
     "scldgm:k=500,rate=500/2856,p=0.03,d1=3,d2=10,dp=32"},
    {"named:3x1-qpsk-p36", "SCLDGM, rate 500/2784, k = 500, for 3x1 QPSK, 36 pilots",
     "scldgm:k=500,rate=500/2784,p=0.03,d1=3,d2=10,dp=32"},
    {"named:3x1-ld-p12", "SCLDGM, rate 500/976, k = 500, for 3x1 LD QPSK, 12 pilots",
     "scldgm:k=500,rate=500/976,p=0.04,d1=3,d2=5,dp=24"},
    {"named:3x1-ld-p24", "SCLDGM, rate 500/952, k = 500, for 3x1 LD QPSK, 24 pilots",
     "scldgm:k=500,rate=500/952,p=0.035,d1=3,d2=5,dp=26"},
    {"named:3x1-ld-p36", "SCLDGM, rate 500/928, k = 500, for 3x1 LD QPSK, 36 pilots",
     "scldgm:k=500,rate=500/928,p=0.03,d1=3,d2=5,dp=32"},
    {"named:regular", "(3,6) LDPC, rate 1/2, n = 6000", "ldpc:n=6000,rate=1/2,dv=3,dc=6"},
    {"named:regular-qc", "quasi-cyclic (3,6) LDPC, rate 1/2, n = 8192",
     "ldpc:n=8192,z=64,rate=1/2,dv=3,dc=6"},
    {"named:de12", "LDPC, rate 1/2, n = 6000, for DE-QPSK", "ldpc:n=6000," DE12},
    {"named:de12-qc", "quasi-cyclic LDPC, rate 1/2, n = 8192, for DE-BPSK and DE-QPSK",
     "ldpc:n=8192,z=64,method=peg," DE12},
    {"named:de-low-floor", "as de12-qc, with fewer bits of degree 2 and so a lower error floor",
     "ldpc:n=8192,z=64,method=peg,rate=1/2,dv=2:0.48+3:0.42+4:0.1"},
    /* Vazquez Araujo, Tables 7.6 to 7.10. The last rate of idma-4-fading-qpsk is corrected, so
     * that the three multiply to 0.05. */
    {"named:idma-4", "layered LDGM, rate 0.05, k = 4096, for 4 users on AWGN",
     "layered-ldgm:k=4096,rate=0.05,r1=0.943197,r2=0.381348,r3=0.13901,"
     "d01=3,d02=12,d03=35,d12=6,d13=100,d23=2"},
    {"named:idma-6", "layered LDGM, rate 0.05, k = 4096, for 6 users on AWGN",
     "layered-ldgm:k=4096,rate=0.05,r1=0.964436,r2=0.469823,r3=0.11035,"
     "d01=3,d02=12,d03=41,d12=9,d13=66,d23=2"},
    {"named:idma-8", "layered LDGM, rate 0.05, k = 4096, for 8 users on AWGN",
     "layered-ldgm:k=4096,rate=0.05,r1=0.965925,r2=0.579352,r3=0.089348,"
     "d01=3,d02=7,d03=43,d12=18,d13=29,d23=3"},
    {"named:idma-10", "layered LDGM, rate 0.05, k = 4096, for 10 users on AWGN",
     "layered-ldgm:k=4096,rate=0.05,r1=0.965685,r2=0.680349,r3=0.076103,"
     "d01=3,d02=4,d03=44,d12=11,d13=2,d23=5"},
    {"named:idma-20", "layered LDGM, rate 0.05, k = 4096, for 20 users on AWGN",
     "layered-ldgm:k=4096,rate=0.05,r1=0.954910,r2=0.572709,r3=0.091427,"
     "d01=3,d02=2,d03=32,d12=85,d13=89,d23=2"},
    {"named:idma-30", "layered LDGM, rate 0.05, k = 4096, for 30 users on AWGN",
     "layered-ldgm:k=4096,rate=0.05,r1=0.948744,r2=0.698884,r3=0.075408,"
     "d01=5,d02=2,d03=6,d12=90,d13=75,d23=79"},
    {"named:idma-30-low", "layered LDGM, rate 0.02, k = 4096, for 30 users on AWGN",
     "layered-ldgm:k=4096,rate=0.02,r1=0.959132,r2=0.306582,r3=0.068015,"
     "d01=4,d02=14,d03=100,d12=36,d13=9,d23=2"},
    {"named:idma-40", "layered LDGM, rate 0.02, k = 4096, for 40 users on AWGN",
     "layered-ldgm:k=4096,rate=0.02,r1=0.954019,r2=0.619832,r3=0.033822,"
     "d01=4,d02=5,d03=97,d12=22,d13=5,d23=4"},
    {"named:idma-50", "layered LDGM, rate 0.02, k = 4096, for 50 users on AWGN",
     "layered-ldgm:k=4096,rate=0.02,r1=0.960670,r2=0.682137,r3=0.030520,"
     "d01=4,d02=2,d03=95,d12=31,d13=3,d23=2"},
    {"named:idma-4-fading-bpsk", "layered LDGM, rate 0.05, k = 4096, for 4 BPSK users in fading",
     "layered-ldgm:k=4096,rate=0.05,r1=0.963746,r2=0.548778,r3=0.094539,"
     "d01=3,d02=7,d03=44,d12=15,d13=8,d23=5"},
    {"named:idma-6-fading-bpsk", "layered LDGM, rate 0.05, k = 4096, for 6 BPSK users in fading",
     "layered-ldgm:k=4096,rate=0.05,r1=0.963613,r2=0.630698,r3=0.082271,"
     "d01=3,d02=5,d03=42,d12=5,d13=53,d23=8"},
    {"named:idma-8-fading-bpsk", "layered LDGM, rate 0.05, k = 4096, for 8 BPSK users in fading",
     "layered-ldgm:k=4096,rate=0.05,r1=0.965849,r2=0.495411,r3=0.10449,"
     "d01=3,d02=9,d03=44,d12=15,d13=23,d23=3"},
    {"named:idma-10-fading-bpsk", "layered LDGM, rate 0.05, k = 4096, for 10 BPSK users in fading",
     "layered-ldgm:k=4096,rate=0.05,r1=0.955075,r2=0.466206,r3=0.11229,"
     "d01=4,d02=11,d03=42,d12=11,d13=20,d23=2"},
    {"named:idma-30-fading-bpsk", "layered LDGM, rate 0.05, k = 4096, for 30 BPSK users in fading",
     "layered-ldgm:k=4096,rate=0.05,r1=0.944773,r2=0.598414,r3=0.088438,"
     "d01=3,d02=2,d03=31,d12=17,d13=91,d23=5"},
    {"named:idma-4-fading-qpsk", "layered LDGM, rate 0.05, k = 4096, for 4 QPSK users in fading",
     "layered-ldgm:k=4096,rate=0.05,r1=0.965172,r2=0.434980,r3=0.11910,"
     "d01=3,d02=14,d03=42,d12=12,d13=64,d23=2"},
    {"named:idma-6-fading-qpsk", "layered LDGM, rate 0.05, k = 4096, for 6 QPSK users in fading",
     "layered-ldgm:k=4096,rate=0.05,r1=0.966853,r2=0.460545,r3=0.11229,"
     "d01=3,d02=12,d03=44,d12=21,d13=12,d23=2"},
    {"named:idma-8-fading-qpsk", "layered LDGM, rate 0.05, k = 4096, for 8 QPSK users in fading",
     "layered-ldgm:k=4096,rate=0.05,r1=0.958066,r2=0.475353,r3=0.10979,"
     "d01=3,d02=8,d03=43,d12=23,d13=3,d23=2"},
    {"named:idma-10-fading-qpsk", "layered LDGM, rate 0.05, k = 4096, for 10 QPSK users in fading",
     "layered-ldgm:k=4096,rate=0.05,r1=0.970263,r2=0.670106,r3=0.076902,"
     "d01=3,d02=5,d03=45,d12=13,d13=6,d23=4"},
    {"named:idma-30-fading-qpsk", "layered LDGM, rate 0.05, k = 4096, for 30 QPSK users in fading",
     "layered-ldgm:k=4096,rate=0.05,r1=0.965412,r2=0.691712,r3=0.074874,"
     "d01=3,d02=2,d03=6,d12=99,d13=94,d23=78"},
    {"named:idma-30-low-fading-qpsk",
     "layered LDGM, rate 0.02, k = 4096, for 30 QPSK users in fading",
     "layered-ldgm:k=4096,rate=0.02,r1=0.954019,r2=0.313275,r3=0.066919,"
     "d01=3,d02=11,d03=100,d12=54,d13=14,d23=2"},
    /* Franceschini, Ferrari and Raheli, Table 6.1, and the levels of their 8-PSK. The checks of
     * a34 all have degree 16, which gives its rate. */
    {"named:a14", "LDPC, rate 1/4, n = 10000, for AWGN",
     "ldpc:n=10000,rate=1/4,lambda=2:0.416161+3:0.235516+5:0.0759725+6:0.06125+7:0.0013665+"
     "9:0.0158465+10:0.193887,dc=4"},
    {"named:a12", "LDPC, rate 1/2, n = 10000, for AWGN",
     "ldpc:n=10000,rate=1/2,lambda=2:0.272536+3:0.237552+4:0.07038+10:0.419532,rho=7:0.7+8:0.3"},
    {"named:a34", "LDPC, rate 3/4, n = 10000, for AWGN",
     "ldpc:n=10000,rate=3/4,lambda=2:0.201224+3:0.276439+4:0.033386+10:0.488951,dc=16"},
    {"named:regular-3-7", "(3,7) LDPC, rate 4/7, n = 10000", "ldpc:n=10000,rate=4/7,dv=3,dc=7"},
    {"named:regular-3-25", "(3,25) LDPC, rate 0.88, n = 10000",
     "ldpc:n=10000,rate=0.88,dv=3,dc=25"},
    {"named:rcm-ldgm", "LDGM, k = 37000 and 200 parity bits, to go beside RCM",
     "ldgm:k=37000,n=37200,dv=1,z=200"},
    /* From `design optimize` and `design rcm`, most in place of codes that the papers omit. */
    {"named:4x1-matched", "LDPC, rate 1/2, n = 100000, for 4x1 QPSK and 400 iterations",
     "ldpc:n=100000,k=50000,z=64,method=random,dv=2:0.238644+3:0.699936+20:0.037748+22:0.00128+36:"
     "0.00064+46:0.010237+49:0.00064+50:0.010877,dc=4:0.422535+7:0.066581+8:0.43662+13:0.00128+16:"
     "0.00128+18:0.003841+20:0.005122+22:0.005122+25:0.00128+41:0.016645+52:0.020487+58:0.019206,"
     "seed=4"},
    {"named:isi-1-1", "LDPC, rate 1/2, n = 12288, for QPSK on isi:1+1",
     "ldpc:n=12288,k=6144,z=64,method=random,dv=2:0.421875+3:0.489583+12:0.088542,dc=6:0.25+"
     "7:0.75,seed=2"},
    {"named:isi-1-2-3-2-1", "LDPC, rate 1/2, n = 12288, for QPSK on isi:1+2+3+2+1",
     "ldpc:n=12288,k=6144,z=64,method=random,dv=2:0.338542+3:0.567708+11:0.020833+12:0.072917,"
     "dc=3:0.041667+4:0.291667+5:0.510417+20:0.15625"},
    {"named:de-qpsk", "LDPC, rate 1/2, n = 12288, for DE-QPSK",
     "ldpc:n=12288,k=6144,z=64,method=random,dv=2:0.473958+3:0.447917+17:0.078125,dc=4:0.145833+"
     "5:0.729167+24:0.114583+25:0.010417"},
    {"named:de-8psk", "LDPC, rate 1/2, n = 12288, for DE-8PSK",
     "ldpc:n=12288,k=6144,z=64,method=random,dv=2:0.473958+3:0.338542+5:0.010417+6:0.046875+"
     "7:0.005208+9:0.005208+11:0.010417+14:0.015625+16:0.036458+17:0.057292,dc=5:0.822917+"
     "25:0.177083,seed=3"},
    {"named:de-8psk-high", "LDPC, rate 3/4, n = 12288, for DE-8PSK",
     "ldpc:n=12288,k=9216,z=64,method=random,dv=2:0.239583+3:0.661458+11:0.046875+12:0.052083,"
     "dc=8:0.291667+9:0.520833+39:0.104167+40:0.083333,seed=1"},
    {"named:de-16qam", "LDPC, rate 7/8, n = 65536, for DE-16QAM",
     "ldpc:n=65536,k=57344,z=64,method=random,dv=2:0.087891+3:0.84668+19:0.035156+20:0.030273,"
     "dc=13:0.007813+22:0.382813+25:0.515625+112:0.09375,seed=3"},
    {"named:punctured-scldgm", "SCLDGM, rate 1/2, k = 50000, with its outer parity unsent",
     "scldgm:outer=punctured,k=50000,n=100000,z=64,p=3456/53456,d1=3,d2=1:0.085938+5:0.875+"
     "40:0.039063,dp=14"},
    {"named:rcm-80", "LDGM, for rcm:rate=7.4,p0=0.8,amplitude=3,weights=3+3+1+8+6+4",
     "ldgm:k=37000,n=37192,dv=2,z=32"},
    {"named:rcm-95",
     "LDGM, for rcm:rate=7.4,p0=0.95,amplitude=2,weights=2+1+2+1+2+2+2+2+2+2+2+2+2+2+2+1",
     "ldgm:k=37000,n=37672,dv=3,z=32"},
};

const bxp_named_code *bxp_named_code_at(size_t index)
{
    return index < BXP_COUNT_OF(codes) ? &codes[index] : NULL;
}
