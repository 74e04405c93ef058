package dev.stoker.kafka;

import dev.stoker.schemas.RegistryClient;
import dev.stoker.schemas.internal.KnownIds;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The operator's Schema Registry. The URL never holds the credentials, so it can be printed. */
final class RegistrySettings {
  private static final Pattern KNOWN_ID = Pattern.compile("\\b(1\\d{9})=(\\d{1,9})\\b");

  private final URI url;
  private final @Nullable String credentials;
  private final KnownIds client;

  RegistrySettings(String address, @Nullable String credentials, String prefix, String knownIds) {
    URI given = parse(address);
    String userInfo = given.getRawUserInfo();
    this.url = userInfo == null ? given : URI.create(address.replace(userInfo + "@", ""));
    this.credentials = userInfo == null ? credentials : given.getUserInfo();
    Map<Integer, Integer> ids = new HashMap<>();
    for (Matcher id = KNOWN_ID.matcher(knownIds); id.find(); ) {
      ids.put(Integer.valueOf(id.group(1)), Integer.valueOf(id.group(2)));
    }
    this.client = new KnownIds(new RegistryClient(url, this.credentials, prefix), ids);
  }

  KnownIds client() {
    return client;
  }

  /** Passing on the ids lets a worker start while the registry is down. */
  void export(Map<String, String> environment) {
    environment.put(Cluster.SCHEMA_REGISTRY, url.toString());
    if (credentials != null) {
      environment.put(Cluster.SCHEMA_REGISTRY_AUTH, credentials);
    }
    environment.put(
        Cluster.SCHEMA_IDS,
        client.all().entrySet().stream()
            .map(Object::toString)
            .sorted()
            .collect(Collectors.joining(",")));
  }

  private static URI parse(String address) {
    String problem = "the Schema Registry's address must be one http:// or https:// URL";
    try {
      URI url = new URI(address);
      if (url.getHost() == null || !String.valueOf(url.getScheme()).matches("https?")) {
        throw new ClusterException(problem);
      }
      return url;
    } catch (URISyntaxException e) {
      throw new ClusterException(problem, e);
    }
  }
}
