package dev.stoker.gateway.webhook;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.gateway.access.SecretFile;
import dev.stoker.gateway.body.Spool;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.StringJoiner;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Signs in the Standard Webhooks scheme, once for each secret so that secrets can be rotated. */
public final class Signer {
  private static final String ALGORITHM = "HmacSHA256";
  private static final int PIECE_BYTES = 64 << 10;

  private final List<SecretKeySpec> secrets;

  private Signer(List<SecretKeySpec> secrets) {
    this.secrets = secrets;
  }

  public static Signer read(Path file) throws IOException {
    List<SecretKeySpec> secrets = new ArrayList<>();
    for (SecretFile.Line line : SecretFile.read(file)) {
      if (!line.apps().isEmpty()) {
        throw line.fault("a webhook secret is for every app; write the secret alone");
      }
      try {
        byte[] secret = Base64.getDecoder().decode(line.secret().replaceFirst("^whsec_", ""));
        secrets.add(new SecretKeySpec(secret, ALGORITHM));
      } catch (IllegalArgumentException e) {
        throw line.fault(
            "a webhook secret must be base64; make one with 'openssl rand -base64 32'");
      }
    }
    return new Signer(secrets);
  }

  /** The value of the {@code webhook-signature} header. */
  String sign(String id, long epochSeconds, Spool body) {
    StringJoiner signatures = new StringJoiner(" ");
    for (SecretKeySpec secret : secrets) {
      Mac mac = macFor(secret);
      mac.update((id + "." + epochSeconds + ".").getBytes(UTF_8));
      for (long position = 0; position < body.size(); position += PIECE_BYTES) {
        mac.update(body.read(position, PIECE_BYTES));
      }
      signatures.add("v1," + Base64.getEncoder().encodeToString(mac.doFinal()));
    }
    return signatures.toString();
  }

  private static Mac macFor(SecretKeySpec secret) {
    try {
      Mac mac = Mac.getInstance(ALGORITHM);
      mac.init(secret);
      return mac;
    } catch (GeneralSecurityException e) {
      throw new AssertionError("every JVM has " + ALGORITHM, e);
    }
  }
}
