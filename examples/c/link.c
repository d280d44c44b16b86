#include "link.h"

#include <stdio.h>
#include <string.h>
#include <zmq.h>

enum { VERSION = 1, PATIENCE_MS = 300000, LINGER_MS = 1000, GO_ON = -1, FAILED = 3 };

static bool is_text(const msgpack_object *object, const char *text)
{
    return object->type == MSGPACK_OBJECT_STR && object->via.str.size == strlen(text) &&
           memcmp(object->via.str.ptr, text, object->via.str.size) == 0;
}

const msgpack_object *link_find(const msgpack_object *map, const char *key)
{
    for (uint32_t i = 0; i < map->via.map.size; i++)
        if (is_text(&map->via.map.ptr[i].key, key))
            return &map->via.map.ptr[i].val;
    return NULL;
}

void link_pack_text(msgpack_packer *packer, const char *text)
{
    msgpack_pack_str(packer, strlen(text));
    msgpack_pack_str_body(packer, text, strlen(text));
}

/* Acts on one message of the hub's. Returns GO_ON or an exit status. */
static int obey(const struct block *block, const msgpack_object *message, msgpack_packer *answer)
{
    if (is_text(&message[0], "power_on")) {
        block->power_on(message);
    } else if (is_text(&message[0], "wake")) {
        msgpack_pack_array(answer, 11);
        link_pack_text(answer, "out");
        msgpack_pack_object(answer, message[1]);
        block->wake(message, answer);
    } else if (is_text(&message[0], "stop")) {
        msgpack_object_str reason = message[1].via.str;
        if (reason.size == 0)
            return 0;
        fprintf(stderr, "the hub stopped the block: %.*s\n", (int)reason.size, reason.ptr);
        return FAILED;
    }
    return GO_ON;
}

int link_serve(const struct block *block, const char *endpoint)
{
    void *context = zmq_ctx_new(), *socket = zmq_socket(context, ZMQ_DEALER);
    int patience_ms = PATIENCE_MS, linger_ms = LINGER_MS, status = GO_ON;
    zmq_setsockopt(socket, ZMQ_RCVTIMEO, &patience_ms, sizeof patience_ms);
    zmq_setsockopt(socket, ZMQ_LINGER, &linger_ms, sizeof linger_ms);
    if (zmq_connect(socket, endpoint) != 0) {
        fprintf(stderr, "%s: %s\n", endpoint, zmq_strerror(zmq_errno()));
        status = 2;
    }

    msgpack_sbuffer buffer;
    msgpack_packer packer;
    msgpack_unpacked unpacked;
    zmq_msg_t received;
    msgpack_sbuffer_init(&buffer);
    msgpack_packer_init(&packer, &buffer, msgpack_sbuffer_write);
    msgpack_unpacked_init(&unpacked);
    zmq_msg_init(&received);

    msgpack_pack_array(&packer, 4);
    link_pack_text(&packer, "hello");
    msgpack_pack_int(&packer, VERSION);
    link_pack_text(&packer, block->name);
    msgpack_pack_nil(&packer);

    while (status == GO_ON) {
        if (buffer.size)
            zmq_send(socket, buffer.data, buffer.size, 0);
        msgpack_sbuffer_clear(&buffer);
        if (zmq_msg_recv(&received, socket, 0) < 0 ||
            msgpack_unpack_next(&unpacked, zmq_msg_data(&received), zmq_msg_size(&received),
                                NULL) != MSGPACK_UNPACK_SUCCESS ||
            unpacked.data.type != MSGPACK_OBJECT_ARRAY || unpacked.data.via.array.size < 2) {
            fprintf(stderr, "no word from a hub at %s\n", endpoint);
            status = FAILED;
        } else {
            status = obey(block, unpacked.data.via.array.ptr, &packer);
        }
    }

    zmq_msg_close(&received);
    msgpack_unpacked_destroy(&unpacked);
    msgpack_sbuffer_destroy(&buffer);
    zmq_close(socket);
    zmq_ctx_term(context);
    return status;
}
