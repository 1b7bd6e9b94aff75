/* Sends a message through the modem and a noisy radio channel, and prints what arrives.
 *
 *     cc send_message.c $(pkg-config --cflags --libs boxplus) -o send_message
 */
#include <stdio.h>
#include <string.h>

#include <boxplus/boxplus.h>

static void print_events(bxp_rx *rx)
{
    for (const bxp_rx_event *event; (event = bxp_rx_read(rx));) {
        if (event->kind == BXP_RX_FRAME)
            printf("%s at %.1f dB: %.*s\n", event->mode, event->esn0_db, (int)event->count,
                   (const char *)event->bytes);
        else
            printf("lost: %s\n", event->reason);
    }
}

/* Hands all that the channel has ready to the receiver. */
static void receive(bxp_impairments *channel, bxp_rx *rx)
{
    bxp_cf32 samples[1024];
    for (size_t count; (count = bxp_impairments_read(channel, samples, 1024));) {
        for (size_t done = 0; done < count; print_events(rx))
            done += bxp_rx_write(rx, samples + done, count - done);
    }
}

static void send(const char *text, bxp_tx *tx, bxp_impairments *channel, bxp_rx *rx)
{
    size_t length = strlen(text), sent = 0;
    do {
        sent += bxp_tx_write(tx, (const uint8_t *)text + sent, length - sent, BXP_TX_END_OF_STREAM);
        for (const bxp_tx_output *iq; (iq = bxp_tx_read(tx));) {
            for (size_t done = 0; done < iq->count; receive(channel, rx))
                done += bxp_impairments_write(channel, iq->samples + done, iq->count - done);
        }
    } while (sent < length);

    bxp_impairments_flush(channel);
    receive(channel, rx);
    bxp_rx_finish(rx);
    print_events(rx);
}

int main(int argc, char **argv)
{
    bxp_tx_settings tx_settings;
    bxp_tx_defaults(&tx_settings, sizeof tx_settings);
    bxp_rx_settings rx_settings;
    bxp_rx_defaults(&rx_settings, sizeof rx_settings);
    bxp_impairments_settings air;
    bxp_impairments_defaults(&air, sizeof air);
    air.esn0_db = 3;
    air.carrier_offset = 0.02;

    bxp_error error;
    bxp_tx *tx = bxp_tx_create(&tx_settings, &error);
    bxp_impairments *channel = tx ? bxp_impairments_create(&air, &error) : NULL;
    bxp_rx *rx = channel ? bxp_rx_create(&rx_settings, &error) : NULL;

    bxp_rx_stats stats = {0};
    if (rx) {
        send(argc > 1 ? argv[1] : "Hello through the noise", tx, channel, rx);
        bxp_rx_get_stats(rx, &stats, sizeof stats);
    } else {
        fprintf(stderr, "%s\n", error.message);
    }
    bxp_rx_destroy(rx);
    bxp_impairments_destroy(channel);
    bxp_tx_destroy(tx);
    return stats.streams_ended == 1 && stats.lost_frames == 0 ? 0 : 1;
}
