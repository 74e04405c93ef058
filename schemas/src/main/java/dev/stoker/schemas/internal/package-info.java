/** For Stoker's own modules. It is no part of the API, and may change in any release. */
@NullMarked
package dev.stoker.schemas.internal;

import org.jspecify.annotations.NullMarked;
