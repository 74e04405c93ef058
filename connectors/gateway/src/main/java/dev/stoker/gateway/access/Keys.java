package dev.stoker.gateway.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The keys in force. They are held and looked up as digests, so timing reveals nothing of them. */
public final class Keys {
  /** What a key allows. No apps means every app. */
  record Grant(boolean admin, Set<String> apps) {
    static final Grant EVERY_APP = new Grant(false, Set.of());
    static final Grant ADMIN = new Grant(true, Set.of());

    boolean covers(String app) {
      return apps.isEmpty() || apps.contains(app);
    }
  }

  private final @Nullable Path callerFile;
  private final @Nullable Path adminFile;
  private volatile Map<String, Grant> grants = Map.of();

  private Keys(@Nullable Path callerFile, @Nullable Path adminFile) {
    this.callerFile = callerFile;
    this.adminFile = adminFile;
  }

  /** Reads the callers' keys and the admin keys; either file may be absent. */
  public static Keys read(@Nullable Path callerFile, @Nullable Path adminFile) throws IOException {
    Keys keys = new Keys(callerFile, adminFile);
    keys.reload();
    return keys;
  }

  /** Reads the files again. If either is faulty, the keys stay as they were. */
  public void reload() throws IOException {
    Map<String, Grant> read = new HashMap<>();
    if (callerFile != null) {
      for (SecretFile.Line line : SecretFile.read(callerFile)) {
        read.merge(digest(line.secret()), new Grant(false, line.apps()), Keys::both);
      }
    }
    if (adminFile != null) {
      for (SecretFile.Line line : SecretFile.read(adminFile)) {
        if (!line.apps().isEmpty()) {
          throw line.fault("an admin key is for every app; write the key alone");
        }
        Grant earlier = read.put(digest(line.secret()), Grant.ADMIN);
        if (earlier != null && !earlier.admin()) {
          throw line.fault(
              "this key is also in " + callerFile + "; the admin key must be separate");
        }
      }
    }
    grants = Map.copyOf(read);
  }

  public boolean requiredOfCallers() {
    return callerFile != null;
  }

  boolean hasAdminKey() {
    return adminFile != null;
  }

  @Nullable Grant grant(String key) {
    return grants.get(digest(key));
  }

  private static Grant both(Grant first, Grant second) {
    if (first.apps().isEmpty() || second.apps().isEmpty()) {
      return Grant.EVERY_APP;
    }
    Set<String> apps = new TreeSet<>(first.apps());
    apps.addAll(second.apps());
    return new Grant(false, apps);
  }

  private static String digest(String key) {
    try {
      return HexFormat.of()
          .formatHex(MessageDigest.getInstance("SHA-256").digest(key.getBytes(UTF_8)));
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every JVM has SHA-256", e);
    }
  }
}
