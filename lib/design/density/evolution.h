/* Message passing on an ensemble, for any model of the messages. A model holds the messages into
 * each side in a form in which a node multiplies them: a spectrum for a sum of LLRs, say. */
#ifndef BOXPLUS_DESIGN_DENSITY_EVOLUTION_H
#define BOXPLUS_DESIGN_DENSITY_EVOLUTION_H

#include "core/memory.h"
#include "design/ensemble.h"

/* Messages and mixtures are arrays of the model's `size`. No output is also an input. */
typedef struct bxp_node_rule {
    const double *unit; /* the product of no messages */
    void (*multiply)(void *state, const double *a, const double *b, double *product);
    /* Adds a node's output to a mixture, which starts at 0. NULL adds it as it is. */
    void (*mix)(void *state, const double *output, double weight, double *mixture);
    /* Turns a mixture into a message for the other side. */
    void (*send)(void *state, const double *mixture, double *message);
} bxp_node_rule;

typedef struct bxp_message_model {
    void *state;
    size_t size;
    bxp_node_rule variable, check;
    const double *channel;                                    /* a message into the variables */
    double (*error_rate)(void *state, const double *mixture); /* of a mixture of variables */
    double (*information)(void *state); /* of the message last sent; may be NULL */
} bxp_message_model;

typedef struct bxp_evolution {
    const bxp_message_model *model;
    double ber; /* that counts as success */
    unsigned iterations;
    bool measures;      /* whether to find `information` */
    double information; /* in the messages last sent, over all edges */
    /* One for each type of edge; `powers` also has one for the channel. */
    double *to_variables, *to_checks, *mixtures, *powers;
    uint32_t exponents[BXP_MAX_EDGE_TYPES + 1];
    double *scratch;
} bxp_evolution;

void bxp_evolution_allocate(bxp_evolution *evolution, uint32_t edge_types, bxp_pool *pool);

/* An iteration is the variables and then the checks. */
void bxp_evolution_start(bxp_evolution *evolution, const bxp_ensemble *ensemble);
void bxp_evolution_variables(bxp_evolution *evolution, const bxp_ensemble *ensemble);
void bxp_evolution_checks(bxp_evolution *evolution, const bxp_ensemble *ensemble);
double bxp_evolution_ber(bxp_evolution *evolution, const bxp_ensemble *ensemble);

/* The information that the decoder gives a detector, over the bits sent. */
double bxp_evolution_feedback(bxp_evolution *evolution, const bxp_ensemble *ensemble);

/* Whether a BER has all but stopped changing over some iterations. */
bool bxp_evolution_stalls(double before, double after, unsigned iterations);

/* Runs from the start until it succeeds, stalls or runs out of iterations. */
bool bxp_evolution_succeeds(bxp_evolution *evolution, const bxp_ensemble *ensemble);

#endif
