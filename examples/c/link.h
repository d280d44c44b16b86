/* The block's side of sautk's protocol, version 1 (docs/interfaces/protocol.md). It suits any block. */
#ifndef LINK_H
#define LINK_H

#include <msgpack.h>

/* Each gets the items of the hub's message. `wake` packs the answer's last nine items, from
 * wake_ns to cassette. */
struct block {
    const char *name;
    void (*power_on)(const msgpack_object *message);
    void (*wake)(const msgpack_object *message, msgpack_packer *answer);
};

/* Serves one run, and returns the process's exit status. */
int link_serve(const struct block *block, const char *endpoint);

/* The value under `key` in a map, or NULL. */
const msgpack_object *link_find(const msgpack_object *map, const char *key);

void link_pack_text(msgpack_packer *packer, const char *text);

#endif
