#!/bin/bash
# Makes the tests' images from this host's own files, so that none is pulled.
# Arguments: the checkout, a Java home, an empty directory, a tag.
set -euo pipefail
checkout=$1 java=$2 work=$3 tag=$4
here=$(dirname "$0")
export DOCKER_BUILDKIT=0

mkdir -p "$work"/{bin,etc,opt/java/bin,tmp}
chmod 1777 "$work/tmp"
echo 'root:x:0:0::/:/bin/sh' >"$work/etc/passwd"
for program in sh bash cat chown dirname env mkdir perl sleep uname; do
  cp -L "$(type -P $program)" "$work/bin/"
done
{ ldd "$work"/bin/* "$java/bin/java" "$java/lib/server/libjvm.so" "$java/lib/libzip.so" |
    grep -v ':$' | grep -o '/[^ ]*' | grep -v "^$java"
  # Empty in a recent glibc, but native libraries in jars still ask for them.
  /sbin/ldconfig -p | grep -oE '/[^ ]*/lib(dl|pthread|rt)\.so\.[0-9]+$'
} | sort -u | xargs cp -L --parents -t "$work"

# A user's image: its own entry point and user, and no Java.
cp "$here/server.pl" "$work/"
tar -C "$work" -c . | docker import -c 'USER 4321' -c 'ENV GREETING=hello' \
  -c 'ENTRYPOINT ["/bin/perl", "/server.pl"]' -c 'CMD ["from-the-image"]' - "stoker-test-server:$tag"

cp -L "$java/bin/java" "$work/opt/java/bin/"
tar -C "$java" -c --dereference --ignore-failed-read --exclude=src.zip --exclude=ct.sym conf lib |
  tar -C "$work/opt/java" -x
tar -C "$work" -c . | docker import -c 'ENV JAVA_HOME=/opt/java PATH=/opt/java/bin:/bin' - "stoker-test-java:$tag"
rm -r "$work"

docker build -q --network none --build-arg "BASE=stoker-test-java:$tag" \
  -f "$checkout/docker/Dockerfile" -t "stoker-test:$tag" "$checkout"
docker build -q --network none --build-arg "BASE=stoker-test:$tag" \
  -f "$here/kafka.Dockerfile" -t "stoker-test-kafka:$tag" "$here"
