/**
 * Offers one host's capacity to pending runners, and sees each runner through from launch to gone.
 */
@NullMarked
package dev.stoker.provisioner;

import org.jspecify.annotations.NullMarked;
