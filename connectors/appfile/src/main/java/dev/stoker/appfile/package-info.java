/** App files, Stoker's and the vendors', and the one table of settings behind them. */
@NullMarked
package dev.stoker.appfile;

import org.jspecify.annotations.NullMarked;
