#include "io/address.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"
#include "core/memory.h"

#define LOOPBACK "127.0.0.1"

static const char *const schemes[] = {"tcp",     "udp",     "zmq+push", "zmq+pull",
                                      "zmq+pub", "zmq+sub", "zmq+req",  "zmq+rep"};

static size_t scheme_length(const char *name)
{
    return strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ+");
}

bool bxp_is_address(const char *name)
{
    return scheme_length(name) > 0 && strncmp(name + scheme_length(name), "://", 3) == 0;
}

static bool read_scheme(bxp_address *address, const char *name)
{
    snprintf(address->scheme, sizeof address->scheme, "%.*s", (int)scheme_length(name), name);
    for (size_t i = 0; i < BXP_COUNT_OF(schemes); i++)
        if (strcmp(address->scheme, schemes[i]) == 0)
            return true;
    return false;
}

static bool read_host_and_port(bxp_address *address, const char *text, size_t length)
{
    const char *colon = memrchr(text, ':', length);
    const char *digits = colon ? colon + 1 : text;
    char *end;
    const unsigned long port = strtoul(digits, &end, 10);
    end += *end == '/';
    if (end != text + length || port < 1 || port > UINT16_MAX ||
        memchr(text, '/', (size_t)(digits - text)))
        return false;
    address->port = (uint16_t)port;

    size_t host_length = colon ? (size_t)(colon - text) : 0;
    if (host_length >= 2 && text[0] == '[' && text[host_length - 1] == ']') {
        text++;
        host_length -= 2;
    }
    if (host_length == 0 || (host_length == 1 && *text == '*')) {
        text = host_length ? "0.0.0.0" : LOOPBACK;
        host_length = strlen(text);
    }
    snprintf(address->host, sizeof address->host, "%.*s", (int)host_length, text);
    return host_length < sizeof address->host;
}

/* Rewrites "listen&pad=0" as the spec "SCHEME:listen=yes,pad=0". */
static bxp_status read_options(bxp_address *address, const char *query, bxp_error *error)
{
    char text[BXP_SPEC_MAX_LENGTH + 2];
    size_t used = (size_t)snprintf(text, sizeof text, "%s:", address->scheme);
    while (*query && used < sizeof text) {
        const size_t length = strcspn(query, "&,");
        const bool is_flag = length && !memchr(query, '=', length);
        used += (size_t)snprintf(text + used, sizeof text - used, "%.*s%s,", (int)length, query,
                                 is_flag ? "=yes" : "");
        query += length + (query[length] != '\0');
    }
    return bxp_spec_parse(&address->options, "endpoint", text, error);
}

bxp_status bxp_address_parse(bxp_address *address, const char *name, bxp_error *error)
{
    if (!bxp_is_address(name) || !read_scheme(address, name))
        return bxp_fail(
            error, BXP_ERROR_INVALID,
            "%.200s: unknown kind of endpoint; the kinds are a path, -, tcp://, udp://, "
            "zmq+push://, zmq+pull://, zmq+pub://, zmq+sub://, zmq+req://, zmq+rep:// "
            "and uhd:",
            name);
    const char *rest = name + scheme_length(name) + strlen("://");
    const size_t length = strcspn(rest, "?");
    if (!read_host_and_port(address, rest, length))
        return bxp_fail(error, BXP_ERROR_INVALID,
                        "%.200s: the form is %s://HOST:PORT, with a port from 1 to 65535", name,
                        address->scheme);
    return read_options(address, rest + length + (rest[length] == '?'), error);
}

bool bxp_address_flag(bxp_address *address, const char *key, bool fallback)
{
    static const char *const answers[] = {"no", "yes", "0", "1", "false", "true", NULL};
    return bxp_spec_choice(&address->options, key, fallback, answers) % 2;
}

bool bxp_address_listens(bxp_address *address, bool fallback)
{
    const bool binds = bxp_address_flag(address, "bind", false);
    const bool listens = bxp_address_flag(address, "listen", binds);
    const bool connects = bxp_address_flag(address, "connect", false);
    if (listens && connects)
        bxp_spec_reject(&address->options, "it cannot both listen and connect");
    return listens || (fallback && !connects);
}

bxp_status bxp_address_resolve(bxp_address *address, bxp_socket_address *found, bxp_error *error)
{
    const bxp_status status = bxp_spec_finish(&address->options, error);
    if (status != BXP_OK)
        return status;
    char port[8];
    snprintf(port, sizeof port, "%u", address->port);
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *list;
    const int result = getaddrinfo(address->host, port, &hints, &list);
    if (result != 0)
        return bxp_fail(error, BXP_ERROR_IO, "cannot find the host '%s': %s", address->host,
                        gai_strerror(result));
    const struct addrinfo *best = list;
    for (const struct addrinfo *next = list->ai_next; next; next = next->ai_next)
        if (next->ai_family == AF_INET && best->ai_family != AF_INET)
            best = next;
    memset(found, 0, sizeof *found);
    memcpy(found, best->ai_addr, BXP_MIN(best->ai_addrlen, sizeof *found));
    freeaddrinfo(list);
    return BXP_OK;
}

int bxp_socket_create(const bxp_socket_address *address, int type)
{
    return socket(address->any.sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

bool bxp_socket_set(int descriptor, int level, int option, int value)
{
    return setsockopt(descriptor, level, option, &value, sizeof value) == 0;
}

int bxp_socket_take_error(int descriptor)
{
    int pending = 0;
    socklen_t size = sizeof pending;
    return getsockopt(descriptor, SOL_SOCKET, SO_ERROR, &pending, &size) == 0 ? pending : errno;
}
