#!/bin/bash
# Starts a broker from KAFKA_* variables, as the apache/kafka image does.
set -eu
# On the host's network there is no second address for other containers.
KAFKA_ADVERTISED_LISTENERS=${KAFKA_ADVERTISED_LISTENERS%%,*}
settings=("cluster.id=$CLUSTER_ID")
for variable in "${!KAFKA_@}"; do
  name=${variable#KAFKA_}
  name=${name,,}
  settings+=("${name//_/.}=${!variable}")
done
STOKER_LIBRARY_LOG=info exec java -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xmx768m \
  -cp /opt/stoker/stoker.jar:/classes dev.stoker.cli.harness.BrokerMain /tmp/kafka "$PORT" "${settings[@]}"
