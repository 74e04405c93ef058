/** Write a model server in any JVM language by implementing {@link Handler}. Needs only the JDK. */
@NullMarked
package dev.stoker.worker.handler;

import org.jspecify.annotations.NullMarked;
