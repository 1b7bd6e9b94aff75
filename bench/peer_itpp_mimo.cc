// IT++'s MIMO detectors on 16-QAM at rate 1/2, with a new Rayleigh matrix for every vector.
// usage: peer_itpp_mimo sphere|log-map ANTENNAS EBN0_DB
#include <cstdlib>
#include <string>

#include <itpp/itcomm.h>

#include "peer.h"

namespace
{

struct Trial {
    double seconds;
    bool wrong;
};

// The hard sphere decoder takes the real model. Its radius starts at what the noise makes likely.
Trial sphere(itpp::ND_UPAM &pam, int antennas, double n0)
{
    const itpp::cmat h = M_SQRT1_2 * itpp::randn_c(antennas, antennas);
    const itpp::mat re = itpp::real(h), im = itpp::imag(h);
    const itpp::mat real =
        itpp::concat_vertical(itpp::concat_horizontal(re, -im), itpp::concat_horizontal(im, re));
    const itpp::bvec bits = itpp::randb(4 * antennas);
    const itpp::vec y =
        real * pam.modulate_bits(bits) + std::sqrt(n0 / 2) * itpp::randn(2 * antennas);
    itpp::QLLRvec llrs;
    const double start = peer_cpu_seconds();
    const int failed = pam.sphere_decoding(y, real, std::sqrt(antennas * n0), 1e3, 1.5, llrs);
    return {peer_cpu_seconds() - start, failed || (llrs < 0) != bits};
}

Trial log_map(itpp::ND_UQAM &qam, int antennas, double n0)
{
    const itpp::cmat h = itpp::randn_c(antennas, antennas);
    const itpp::bvec bits = itpp::randb(4 * antennas);
    const itpp::cvec y = h * qam.modulate_bits(bits) + std::sqrt(n0) * itpp::randn_c(antennas);
    const itpp::QLLRvec priors = itpp::zeros_i(bits.size());
    itpp::QLLRvec llrs;
    const double start = peer_cpu_seconds();
    qam.demodulate_soft_bits(y, h, n0, priors, llrs);
    return {peer_cpu_seconds() - start, (llrs < 0) != bits};
}

// Reading the clock takes a fair part of a short trial, and is not the peer's work.
double clock_seconds()
{
    const int readings = 10000;
    const double start = peer_cpu_seconds();
    for (int i = 1; i < readings; i++)
        peer_cpu_seconds();
    return (peer_cpu_seconds() - start) / readings;
}

} // namespace

int main(int argc, char **argv)
{
    if (argc != 4)
        return 2;
    const bool hard = std::string(argv[1]) == "sphere";
    const int antennas = std::atoi(argv[2]);
    const double n0 = antennas / 2.0 / itpp::inv_dB(std::atof(argv[3]));
    itpp::ND_UPAM pam(2 * antennas, 4);
    itpp::ND_UQAM qam(antennas, 16);

    const double overhead = clock_seconds();
    long vectors = 0, errors = 0;
    double seconds = 0;
    for (; seconds < PEER_SECONDS; vectors++) {
        const Trial trial = hard ? sphere(pam, antennas, n0) : log_map(qam, antennas, n0);
        seconds += trial.seconds - overhead;
        errors += trial.wrong;
    }
    peer_report(1e-3 * static_cast<double>(vectors) / seconds, "kvector/s", vectors, errors);
}
