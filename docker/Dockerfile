# From the top of the checkout:
#   ./stoker --version && docker build -f docker/Dockerfile -t stoker .
#
# The base needs a POSIX shell and Java 17 or later, built for glibc. Provisioners copy that Java
# into runners' containers, so choose one that runs on old systems, as Temurin does.
ARG BASE=eclipse-temurin:17-jre
FROM ${BASE}

RUN mkdir -p /var/lib/stoker && chown 10001:10001 /var/lib/stoker

COPY cli/target/lib /opt/stoker/lib
COPY cli/target/stoker.jar /opt/stoker/
COPY cli/src/main/bin/stoker /opt/stoker/bin/

ENV PATH=/opt/stoker/bin:$PATH \
    HOME=/var/lib/stoker \
    XDG_STATE_HOME=/var/lib \
    LANG=C.UTF-8
WORKDIR /var/lib/stoker
# A number, so that Kubernetes can tell that it is not root.
USER 10001:10001
ENTRYPOINT ["stoker"]
CMD ["--help"]
