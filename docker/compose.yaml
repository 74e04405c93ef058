# Stoker on one Docker host. docs/deploy.md says what to set first.
name: stoker

x-role: &role
  image: stoker
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: [no-new-privileges]
  environment:
    STOKER_BOOTSTRAP: kafka:19092
    STOKER_SCHEMA_REGISTRY: http://schema-registry:8081
  depends_on:
    kafka: {condition: service_healthy}
    schema-registry: {condition: service_healthy}

services:
  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    # This broker asks for no credentials, so it is published on loopback only.
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: QUORUM
      KAFKA_INTER_BROKER_LISTENER_NAME: CONTAINERS
      KAFKA_LISTENERS: HOST://:9092,CONTAINERS://:19092,QUORUM://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,CONTAINERS://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,CONTAINERS:PLAINTEXT,QUORUM:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
    healthcheck:
      test: [CMD, bash, -c, "</dev/tcp/localhost/19092"]
      interval: 5s
      retries: 24

  schema-registry:
    image: confluentinc/cp-schema-registry:8.0.0
    restart: unless-stopped
    ports: ["127.0.0.1:8081:8081"]
    depends_on:
      kafka: {condition: service_healthy}
    environment:
      SCHEMA_REGISTRY_HOST_NAME: schema-registry
      SCHEMA_REGISTRY_LISTENERS: http://0.0.0.0:8081
      SCHEMA_REGISTRY_KAFKASTORE_BOOTSTRAP_SERVERS: kafka:19092
    healthcheck:
      test: [CMD, bash, -c, "</dev/tcp/localhost/8081"]
      interval: 5s
      retries: 24

  controller:
    <<: *role
    command: [controller, --data=/var/lib/stoker]
    volumes: ["controller:/var/lib/stoker"]

  gateway:
    <<: *role
    # In a container it listens beyond loopback, where it does not start without keys.
    command: [gateway, --host=0.0.0.0, --keys=/run/secrets/keys, --state=/var/lib/stoker]
    ports: ["${STOKER_LISTEN:-127.0.0.1}:8080:8080"]
    secrets: [keys]
    volumes: ["gateway:/var/lib/stoker"]

  provisioner:
    <<: *role
    command:
      - provisioner
      - --host=compose
      - --state=/var/lib/stoker
      - --machines=/etc/stoker/machines.toml
      - --secrets=/etc/stoker/secrets
    # Whoever may use this socket is root on the host.
    group_add: ["${DOCKER_GID:?set DOCKER_GID to the group that owns /var/run/docker.sock}"]
    volumes:
      - /var/run/docker.sock:/var/run/docker.sock
      - ./machines.toml:/etc/stoker/machines.toml:ro
      - ./secrets/apps:/etc/stoker/secrets:ro
      - provisioner:/var/lib/stoker

networks:
  default:
    # Runners join it by this name; see machines.toml.
    name: stoker

secrets:
  keys:
    file: ./secrets/keys

volumes:
  kafka:
  controller:
  gateway:
  provisioner:
