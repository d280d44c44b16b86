/* A BS-DPS in C, from docs/interfaces/protocol.md and the layouts of docs/interfaces/wire.md.
 *
 *     make && sautk conform bs_dps --launch "bs_dps=./bs_dps {endpoint}"
 *
 * It measures as examples/python/my_dps.py does. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "link.h"

#define MS INT64_C(1000000)
#define CYCLE_NS (100 * MS)
#define SILENT_NS (500 * MS)
#define STANDSTILL_NS (1500 * MS)
#define DISTRUST_NS (64000 * MS)
#define APART_NS (64000 * MS)
#define NO_PULSES_NS (76000 * MS)
#define TOGETHER_NS 20000
#define PI 3.14159265358979

enum { EDGES_PER_TURN = 84, ADDRESS = 1, COMMAND = 8, TRACTION = 9 };
enum { READ_EEPROM = 1 << 13, READ_IDENTITY = 1 << 14, PAGE_BYTES = 8, PAGES = 16 };

static const char *const WIRES[2][2] = {{"dps_1_1", "dps_1_2"}, {"dps_2_1", "dps_2_2"}};

struct sensor {
    unsigned wheel_mm;
    int64_t edge_ns[2], distrust_until_ns[2], quiet_ns;
    int surplus; /* Channel 1's edges since channel 2's last; negative the other way round. */
    bool level[2], backwards;
    double pulse_kmh, speed_kmh, moved_m;
};

static struct {
    struct sensor sensors[2];
    uint8_t identity[PAGE_BYTES], eeprom[PAGES * PAGE_BYTES], stored_faults[4];
    int64_t started_ns, now_ns, command_ns, traction_ns, coasted_ns, agreed_ns;
    unsigned command, traction;
    bool reset;
    double distance_m, speed_kmh, acceleration_ms2;
} dps;

static unsigned word_at(const uint8_t *bytes) { return bytes[0] << 8 | bytes[1]; }

static void read_region(const msgpack_object *memory, const char *name, uint8_t *to, size_t size)
{
    const msgpack_object *image = link_find(memory, name);
    if (image)
        memcpy(to, image->via.bin.ptr, image->via.bin.size < size ? image->via.bin.size : size);
}

static void read_memory(const msgpack_object *memory)
{
    read_region(memory, "identity_1", dps.identity, sizeof dps.identity);
    read_region(memory, "eeprom", dps.eeprom, sizeof dps.eeprom);
    read_region(memory, "stored_faults", dps.stored_faults, sizeof dps.stored_faults);
}

/* From the maker's rows, which start with 06 00, or from sautk's own. */
static unsigned wheel_mm(int sensor)
{
    int correction = dps.eeprom[12 + sensor];
    if (word_at(dps.eeprom) != 0x0600)
        return word_at(&dps.eeprom[2 * sensor]);
    return 10 * dps.eeprom[2] + (correction & 0x80 ? 0x80 - correction : correction);
}

/* ["power_on", name, cab, addresses, now_ns, seed, memory] */
static void power_on(const msgpack_object *message)
{
    memset(&dps, 0, sizeof dps);
    memset(dps.eeprom, 0xFF, sizeof dps.eeprom);
    dps.started_ns = dps.coasted_ns = dps.agreed_ns = message[4].via.i64;
    read_memory(&message[6]);
    for (int n = 0; n < 2; n++) {
        dps.sensors[n].wheel_mm = wheel_mm(n);
        dps.sensors[n].edge_ns[0] = dps.sensors[n].edge_ns[1] = dps.started_ns - STANDSTILL_NS;
    }
}

/* The hub hands over only sound writes to our address: selector second, the word's nibbles last. */
static void hear(msgpack_object_array line)
{
    for (uint32_t i = 0; i < line.size; i++) {
        msgpack_object_array chars = line.ptr[i].via.array;
        unsigned selector = chars.ptr[1].via.u64 >> 4 & 15, word = 0;
        for (uint32_t c = chars.size - 4; c < chars.size; c++)
            word = word << 4 | (chars.ptr[c].via.u64 >> 4 & 15);
        if (selector == COMMAND)
            dps.command = word, dps.command_ns = dps.now_ns;
        else if (selector == TRACTION)
            dps.traction = word & 1, dps.traction_ns = dps.now_ns;
    }
    if (dps.now_ns - dps.command_ns >= 500 * MS)
        dps.command = 0;
    if (dps.now_ns - dps.traction_ns >= 1000 * MS)
        dps.traction = 0;
}

static bool healthy(const struct sensor *s)
{
    return dps.now_ns >= s->distrust_until_ns[0] && dps.now_ns >= s->distrust_until_ns[1];
}

static void measure(struct sensor *s, const char *const wires[2], const msgpack_object *edges)
{
    double edge_m = PI * s->wheel_mm / 1000 / EDGES_PER_TURN;
    int counts[2] = {0, 0};
    for (int channel = 0; channel < 2; channel++) {
        const msgpack_object *batch = link_find(edges, wires[channel]);
        for (uint32_t i = 0; batch && i < batch->via.array.size; i++) {
            const msgpack_object *burst = batch->via.array.ptr[i].via.array.ptr;
            int64_t first_ns = burst[0].via.i64, last_ns = burst[1].via.i64;
            int count = (int)burst[2].via.i64;
            double period_ns = count > 1 ? (double)(last_ns - first_ns) / (count - 1)
                                         : (double)(last_ns - s->edge_ns[channel]);
            s->pulse_kmh = period_ns < STANDSTILL_NS ? edge_m / fmax(period_ns, 1) * 3.6e9 : 0;
            s->edge_ns[channel] = last_ns;
            s->level[channel] = burst[3].via.boolean;
            counts[channel] += count;
        }
    }
    bool second_was_last = s->edge_ns[1] > s->edge_ns[0];
    s->quiet_ns = dps.now_ns - s->edge_ns[second_was_last];
    /* A wheel that has given no edge for so long cannot be turning any faster than this. */
    double most_kmh = edge_m / fmax(s->quiet_ns, 1) * 3.6e9;
    s->speed_kmh = s->quiet_ns < STANDSTILL_NS ? fmin(s->pulse_kmh, most_kmh) : 0;
    bool both = counts[0] && counts[1];
    int lead = counts[0] - counts[1];
    s->surplus = both ? 0 : lead + (s->surplus * lead >= 0 ? s->surplus : 0);
    if (abs(s->surplus) > 3)
        s->distrust_until_ns[s->surplus > 0] = dps.now_ns + DISTRUST_NS;
    s->moved_m = edge_m * (counts[0] + counts[1]) / (abs(s->surplus) > 1 ? 1 : 2);
    int64_t apart_ns = llabs(s->edge_ns[0] - s->edge_ns[1]);
    if (both && apart_ns < TOGETHER_NS)
        s->distrust_until_ns[0] = s->distrust_until_ns[1] = dps.now_ns + DISTRUST_NS;
    else if ((counts[0] || counts[1]) && apart_ns < STANDSTILL_NS && abs(counts[0] - counts[1]) <= 1)
        s->backwards = second_was_last != (s->level[0] == s->level[1]);
}

/* Of those that turn and are sound: the slower under traction, unless long apart. */
static int choose(void)
{
    const struct sensor *one = &dps.sensors[0], *two = &dps.sensors[1];
    if (fabs(one->speed_kmh - two->speed_kmh) <= 5)
        dps.agreed_ns = dps.now_ns;
    if ((one->quiet_ns < CYCLE_NS) != (two->quiet_ns < CYCLE_NS))
        return two->quiet_ns < CYCLE_NS;
    if (healthy(one) != healthy(two))
        return healthy(two);
    bool slower = dps.traction && dps.now_ns - dps.agreed_ns < APART_NS;
    return slower ? two->speed_kmh < one->speed_kmh : two->speed_kmh > one->speed_kmh;
}

/* Ports 0 to 3: DPS_SPEED, DPS_STATE and the wheels, or the page that the master has asked for. */
static void pack_registers(msgpack_packer *answer, int chosen)
{
    const struct sensor *s = dps.sensors;
    unsigned speed = (unsigned)fmin(round(s[chosen].speed_kmh * 128), 0xFFFF);
    unsigned state = s[0].backwards | s[1].backwards << 1 | !speed << 2 | chosen << 3 |
                     healthy(&s[0]) << 4 | healthy(&s[1]) << 5 |
                     (dps.now_ns - dps.started_ns < 3000 * MS) << 6 |
                     (unsigned)fmin(round(fabs(dps.acceleration_ms2) * 128), 127) << 8 |
                     (dps.acceleration_ms2 < -0.01) << 15;
    unsigned words[4] = {(speed << 1 | speed >> 15) & 0xFFFF, state, s[0].wheel_mm, s[1].wheel_mm};
    const uint8_t *page = dps.command & READ_IDENTITY ? dps.identity
                          : dps.command & READ_EEPROM ? &dps.eeprom[dps.command % PAGES * PAGE_BYTES]
                                                      : NULL;
    msgpack_pack_map(answer, 4);
    for (int port = 0; port < 4; port++) {
        msgpack_pack_int(answer, ADDRESS << 4 | port);
        msgpack_pack_unsigned_int(answer, page ? word_at(&page[2 * port]) : words[port]);
    }
}

/* A channel's fault is kept in memory, through power cuts, until staff reset it. */
static void pack_lamps(msgpack_packer *answer)
{
    msgpack_pack_map(answer, 1);
    link_pack_text(answer, "dps_lamps");
    msgpack_pack_array(answer, 4);
    for (int n = 0; n < 4; n++) {
        bool found = dps.now_ns < dps.sensors[n / 2].distrust_until_ns[n % 2];
        dps.stored_faults[n] = found || (dps.stored_faults[n] && !dps.reset);
        (dps.stored_faults[n] ? msgpack_pack_true : msgpack_pack_false)(answer);
    }
}

/* ["wake", now_ns, levels, edges, can, line, memory] */
static void wake(const msgpack_object *message, msgpack_packer *answer)
{
    const msgpack_object *reset = link_find(&message[2], "dps_reset");
    dps.now_ns = message[1].via.i64;
    if (reset)
        dps.reset = reset->via.boolean;
    read_memory(&message[6]);
    hear(message[5].via.array);
    for (int n = 0; n < 2; n++)
        measure(&dps.sensors[n], WIRES[n], &message[3]);
    if (!dps.traction || dps.sensors[0].moved_m || dps.sensors[1].moved_m)
        dps.coasted_ns = dps.now_ns;
    for (int n = 0; n < 2; n++) {
        struct sensor *s = &dps.sensors[n];
        bool should_turn = s->pulse_kmh > 10 || dps.sensors[!n].speed_kmh > 3 ||
                           dps.now_ns - dps.coasted_ns >= NO_PULSES_NS;
        if (s->quiet_ns >= SILENT_NS && should_turn)
            s->distrust_until_ns[0] = s->distrust_until_ns[1] = dps.now_ns + DISTRUST_NS;
    }
    int chosen = choose();
    double change_ms2 = (dps.sensors[chosen].speed_kmh - dps.speed_kmh) / 3.6 / 0.1;
    dps.acceleration_ms2 += (change_ms2 - dps.acceleration_ms2) / 5;
    dps.speed_kmh = dps.sensors[chosen].speed_kmh;
    dps.distance_m += dps.sensors[chosen].moved_m;

    msgpack_pack_int64(answer, dps.now_ns + CYCLE_NS); /* wake_ns */
    pack_lamps(answer);                                /* levels */
    msgpack_pack_nil(answer);                          /* can */
    pack_registers(answer, chosen);                    /* registers */
    msgpack_pack_nil(answer);                          /* events */
    msgpack_pack_map(answer, 1);                       /* memory */
    link_pack_text(answer, "stored_faults");
    msgpack_pack_bin(answer, sizeof dps.stored_faults);
    msgpack_pack_bin_body(answer, dps.stored_faults, sizeof dps.stored_faults);
    msgpack_pack_nil(answer);                                     /* polls */
    msgpack_pack_int(answer, (int)fmod(dps.distance_m * 10, 16)); /* odometer */
    msgpack_pack_nil(answer);                                     /* cassette */
}

int main(int argc, char **argv)
{
    const struct block block = {"bs_dps", power_on, wake};
    return link_serve(&block, argc > 1 ? argv[1] : "tcp://127.0.0.1:7485");
}
