#include "support/mimo_scene.h"

#include <math.h>

#include "support/testing.h"

static bxp_cf32 gaussian(bxp_random *random, double variance)
{
    const double re = bxp_random_normal(random), im = bxp_random_normal(random);
    return (bxp_cf32){(float)(re * sqrt(variance / 2)), (float)(im * sqrt(variance / 2))};
}

mimo_scene *mimo_scene_create(const mimo_case *shape)
{
    mimo_scene *scene = testing_allocate(1, sizeof *scene);
    bxp_constellation_init(&scene->constellation, bxp_constellation_find(shape->modulation));
    scene->model = (bxp_mimo_model){&scene->constellation, shape->streams, shape->rows,
                                    shape->widely_linear, SCENE_VECTORS};
    scene->observation = (bxp_observation){
        sizeof(bxp_observation), scene->samples, SCENE_VECTORS, scene->channel, 1, shape->n0, NULL};
    scene->bits = shape->streams * scene->constellation.bits;
    scene->matrix_size = shape->rows * shape->streams * (shape->widely_linear ? 2 : 1);
    scene->random = bxp_random_seeded(scene->bits, scene->matrix_size);
    bxp_random_bits(&scene->random, scene->sent, SCENE_BITS);
    for (size_t i = 0; i < SCENE_BITS; i++)
        scene->priors[i] = (float)(2 * bxp_random_normal(&scene->random) + 2 - 4 * scene->sent[i]);
    for (size_t i = 0; i < SCENE_VECTORS * scene->matrix_size; i++)
        scene->channel[i] = gaussian(&scene->random, 1);
    mimo_scene_send(scene);
    return scene;
}

reference_vector mimo_scene_vector(const mimo_scene *scene, size_t index, const float *priors)
{
    const bxp_observation *seen = &scene->observation;
    const size_t matrix = seen->channel_span ? index / seen->channel_span : 0;
    return (reference_vector){&scene->model, scene->samples + index * scene->model.rows,
                              scene->channel + matrix * scene->matrix_size,
                              seen->n0_each ? seen->n0_each[index] : seen->n0,
                              priors ? priors + index * scene->bits : NULL};
}

void mimo_scene_send(mimo_scene *scene)
{
    const bxp_mimo_model *model = &scene->model;
    for (size_t index = 0; index < SCENE_VECTORS; index++) {
        const reference_vector vector = mimo_scene_vector(scene, index, NULL);
        bxp_cf32 points[BXP_MIMO_MAX_STREAMS];
        double complex symbols[BXP_MIMO_MAX_STREAMS];
        bxp_constellation_map(model->constellation, scene->sent + index * scene->bits,
                              model->streams, points);
        for (size_t q = 0; q < model->streams; q++)
            symbols[q] = points[q].re + I * points[q].im;
        for (size_t row = 0; row < model->rows; row++) {
            const double complex clean = reference_response(model, vector.matrix, row, symbols);
            const bxp_cf32 noise = gaussian(&scene->random, vector.n0);
            scene->samples[index * model->rows + row] =
                (bxp_cf32){(float)(creal(clean) + noise.re), (float)(cimag(clean) + noise.im)};
        }
    }
}

void mimo_scene_detect(mimo_scene *scene, const char *detector, const float *priors)
{
    bxp_spec spec;
    bxp_pool pool = {0};
    bxp_spec_parse(&spec, "detector", detector, NULL);
    bxp_mimo *mimo = testing_created(bxp_mimo_create(&scene->model, &spec, &pool), &spec.fault);
    assert_int_equal(bxp_spec_finish(&spec, NULL), BXP_OK);
    bxp_mimo_load(mimo, &scene->observation);
    /* A pass with other priors comes first, since none may leave a trace in the next. */
    bxp_mimo_run(mimo, priors ? NULL : scene->priors, scene->llrs, NULL);
    bxp_mimo_run(mimo, priors, scene->llrs, &(bxp_mimo_moments){scene->means, scene->products});
    bxp_pool_free(&pool);
}
