# Debian: apt-get install gcc make pkg-config libzmq3-dev libmsgpack-dev
# msgpack-c 6 renamed its pkg-config file.
PACKAGES := libzmq $(shell pkg-config --exists msgpack-c && echo msgpack-c || echo msgpack)
CFLAGS ?= -O2
CFLAGS += -std=c11 -Wall -Wextra $(shell pkg-config --cflags $(PACKAGES))

bs_dps: bs_dps.c link.c link.h
	$(CC) $(CFLAGS) -o $@ bs_dps.c link.c $(shell pkg-config --libs $(PACKAGES)) -lm
