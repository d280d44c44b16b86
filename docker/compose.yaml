# One container for each block, the orchestrator, and the ground server's broker.
# docs/interfaces/hosts.md explains it.
x-sautk: &sautk
  image: sautk
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-block: &block
  <<: *sautk
  networks: [rack]
  volumes: ["keys:/keys:ro"]
  depends_on:
    keys: {condition: service_completed_successfully}

services:
  keys:
    <<: *sautk
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        BASE_IMAGE: ${BASE_IMAGE:-debian:bookworm-slim}
    network_mode: none
    volumes: ["keys:/keys"]
    command: keys /keys

  orchestrator:
    <<: *sautk
    networks: [rack, ground]
    volumes: ["keys:/keys:ro", "data:/data"]
    tmpfs: [/tmp]
    depends_on:
      keys: {condition: service_completed_successfully}
      mosquitto: {condition: service_started}
    command: >-
      run ${SCENARIO:-one-dps-failed}
      --external all --listen tcp://0.0.0.0:7485 --keys /keys
      --mqtt mqtt://mosquitto:1883

  mosquitto:
    image: eclipse-mosquitto:2
    networks: [ground]
    volumes: ["./mosquitto.conf:/mosquitto/config/mosquitto.conf:ro"]
    command: mosquitto -c /mosquitto/config/mosquitto.conf

  bs_sn:
    <<: *block
    command: block bs_sn --connect tcp://orchestrator:7485 --keys /keys

  bs_dps:
    <<: *block
    command: block bs_dps --connect tcp://orchestrator:7485 --keys /keys

  pu:
    <<: *block
    command: block pu --connect tcp://orchestrator:7485 --keys /keys

  bk:
    <<: *block
    command: block bk --connect tcp://orchestrator:7485 --keys /keys

  pm10:
    <<: *block
    command: block pm10 --connect tcp://orchestrator:7485 --keys /keys

  dksv_m:
    <<: *block
    command: block dksv_m --connect tcp://orchestrator:7485 --keys /keys

  mpd_n:
    <<: *block
    command: block mpd_n --connect tcp://orchestrator:7485 --keys /keys

  bs_port:
    <<: *block
    command: block bs_port --connect tcp://orchestrator:7485 --keys /keys

  dd_i:
    <<: *block
    command: block dd_i --connect tcp://orchestrator:7485 --keys /keys

networks:
  rack: {internal: true}
  ground: {internal: true}

volumes:
  keys: {}
  data: {}
