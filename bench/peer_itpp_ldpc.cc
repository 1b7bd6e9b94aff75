// IT++'s belief-propagation decoder on BPSK in Gaussian noise, with early stopping.
// usage: peer_itpp_ldpc FILE.alist EBN0_DB ITERATIONS
#include <cstdlib>

#include <itpp/itcomm.h>

#include "peer.h"

int main(int argc, char **argv)
{
    if (argc != 4)
        return 2;
    const itpp::LDPC_Parity parity(argv[1], "alist");
    itpp::LDPC_Code code(&parity);
    code.set_exit_conditions(std::atoi(argv[3]));
    const int n = code.get_nvar(), k = n - code.get_ncheck();
    const double n0 = static_cast<double>(n) / k / itpp::inv_dB(std::atof(argv[2]));

    long frames = 0, errors = 0;
    double seconds = 0;
    for (; seconds < PEER_SECONDS; frames++) {
        // The decoder is symmetric, so the all-zero word costs what any other does.
        const itpp::vec llrs = 4 / n0 * (1 + std::sqrt(n0 / 2) * itpp::randn(n));
        itpp::QLLRvec posteriors;
        const double start = peer_cpu_seconds();
        code.bp_decode(code.get_llrcalc().to_qllr(llrs), posteriors);
        seconds += peer_cpu_seconds() - start;
        errors += itpp::min(posteriors.left(k)) < 0;
    }
    peer_report(1e-6 * static_cast<double>(frames * k) / seconds, "Mbit/s", frames, errors);
}
