# Stands in for apache/kafka, with the broker that Stoker ships.
ARG BASE
FROM ${BASE}
COPY run-kafka.sh /etc/kafka/docker/run
ENTRYPOINT []
