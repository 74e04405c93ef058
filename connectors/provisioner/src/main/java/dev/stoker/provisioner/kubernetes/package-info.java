/** Runners as Kubernetes pods. */
@NullMarked
package dev.stoker.provisioner.kubernetes;

import org.jspecify.annotations.NullMarked;
