package dev.stoker.cli.gateway;

import dev.stoker.cli.harness.Product;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.ClassOrderer;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.TestClassOrder;

/** The gateway of the built product. The cases share one installation; the disruptive come last. */
@TestClassOrder(ClassOrderer.OrderAnnotation.class)
class GatewayIT {
  // Not registered as an extension, which would close it after each nested class.
  private static final Product PRODUCT = new Product(GatewayIT.class);

  static Installation stoker;

  @BeforeAll
  static void install() {
    stoker = new Installation(PRODUCT);
  }

  @AfterAll
  static void remove() {
    PRODUCT.close();
  }

  @Nested
  @Order(1)
  class Clients extends ClientCases {}

  @Nested
  @Order(2)
  class Requests extends RequestCases {}

  @Nested
  @Order(3)
  class Bodies extends BodyCases {}

  @Nested
  @Order(4)
  class WebSockets extends WebSocketCases {}

  @Nested
  @Order(5)
  class Vendors extends VendorCases {}

  @Nested
  @Order(6)
  class Safety extends SafetyCases {}

  @Nested
  @Order(7)
  class Webhooks extends WebhookCases {}

  @Nested
  @Order(8)
  class Resilience extends ResilienceCases {}

  @Nested
  @Order(9)
  class Outage extends OutageCases {}
}
