/* Takes a frame through a detector, block by block. */
#include "detect/detector.h"
#include "detect/mimo/app_kernels.h"
#include "detect/mimo/list_kernels.h"
#include "detect/mimo/sic_kernels.h"

static void load(bxp_mimo *mimo, const bxp_observation *observation)
{
    if (mimo->list_size)
        load_lists(mimo, observation);
    else
        factorise(mimo, observation);
}

static void store_moments(const bxp_mimo *mimo, const moment_sums *sums, size_t first, size_t lanes,
                          const bxp_mimo_moments *moments)
{
    const size_t width = 2 * mimo->model.streams;
    float *means = (float *)moments->means + first * width;
    float *products = moments->products + first * width * width;
    const vf32 *order = search_order(mimo, block_factor(mimo, first));
    memset(means, 0, lanes * width * sizeof *means);
    memset(products, 0, lanes * width * width * sizeof *products);
    for (size_t lane = 0; lane < lanes; lane++, means += width, products += width * width) {
        const float scale = 1 / sums->total[lane];
        size_t places[BXP_MIMO_MAX_AXES];
        for (size_t i = 0; i < mimo->axes; i++) {
            const size_t place = i / mimo->stream_axes;
            const size_t stream = mimo->list_size ? (size_t)order[place][lane] : place;
            places[i] = 2 * stream + i % mimo->stream_axes;
            means[places[i]] = sums->first[i][lane] * scale;
            for (size_t j = 0; j <= i; j++)
                products[places[i] * width + places[j]] = products[places[j] * width + places[i]] =
                    sums->second[j][i][lane] * scale;
        }
    }
}

static void run(bxp_mimo *mimo, const float *priors, float *extrinsic,
                const bxp_mimo_moments *moments)
{
    const size_t bits = mimo->bits;
    vf32 known[BXP_MIMO_MAX_BITS], llrs[BXP_MIMO_MAX_BITS];
    moment_sums room, *sums = moments ? &room : NULL;
    memset(known, 0, bits * sizeof *known);
    for (size_t first = 0; first < mimo->vectors; first += VF_LANES) {
        const size_t lanes = BXP_MIN(mimo->vectors - first, VF_LANES);
        const vf32 *factor = block_factor(mimo, first);
        if (priors)
            load_fields(priors + first * bits, bits, lanes, known);
        for (size_t bit = 0; priors && bit < bits; bit++)
            known[bit] = vf_clip(known[bit], BXP_LLR_LIMIT);
        if (sums)
            memset(sums, 0, sizeof *sums);
        if (mimo->method == BXP_MIMO_SIC_MMSE)
            detect_sic_mmse(mimo, factor, known, llrs, sums);
        else if (mimo->list_size)
            detect_from_list(mimo, first, known, llrs, sums);
        else
            detect_app(mimo, factor, known, llrs, sums,
                       mimo->method == BXP_MIMO_APP && (priors || !mimo->starts_roughly));
        for (size_t bit = 0; bit < bits; bit++)
            llrs[bit] = vf_clip(llrs[bit], BXP_LLR_LIMIT);
        store_fields(llrs, bits, lanes, extrinsic + first * bits);
        if (sums)
            store_moments(mimo, sums, first, lanes, moments);
    }
}
