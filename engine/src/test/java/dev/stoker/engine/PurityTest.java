package dev.stoker.engine;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.ArchRule;
import dev.stoker.engine.collect.Lookup;
import java.io.File;
import java.time.Instant;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Keeps Kafka, clocks, threads, I/O, hash order and unseeded randomness out of the engine. */
class PurityTest {
  private static final Pattern IMPURE_TYPES =
      Pattern.compile(
          "java\\.lang\\.(Thread.*|Runtime|Process.*)|java\\.time\\.(Clock|InstantSource)"
              + "|java\\.util\\.(Date|Calendar|Timer|UUID|Random|SplittableRandom|Hashtable)"
              + "|java\\.util\\.(Identity|Weak)?Hash(Map|Set)");

  // Math's transcendental functions may differ between processors; StrictMath's may not.
  private static final Pattern IMPURE_MEMBERS =
      Pattern.compile(
          "java\\.lang\\.System\\.(?!arraycopy).*|java\\.time\\..*\\.(now|systemDefault)"
              + "|java\\.lang\\.Math\\.(random|exp|expm1|log|log10|log1p|pow|sin|cos|tan|cbrt)"
              + "|java\\.util\\.(Set|Map)\\.(of|ofEntries|copyOf)|.*\\.parallel(Stream)?"
              + "|java\\.util\\.stream\\.Collectors\\.(toSet|toMap|groupingBy|toUnmodifiable(Set|Map))");

  private static final DescribedPredicate<JavaClass> IMPURE_TYPE =
      resideInAnyPackage(
              "org.apache.kafka..",
              "org.slf4j..",
              "java.io..",
              "java.net..",
              "java.nio.file..",
              "java.nio.channels..",
              "java.security..",
              "java.util.concurrent..")
          .or(
              DescribedPredicate.describe(
                  "are impure", type -> IMPURE_TYPES.matcher(type.getName()).matches()))
          .and(
              DescribedPredicate.describe(
                  "are used", type -> !type.getName().equals("java.io.IOException")));

  private static final ArchRule PURE =
      noClasses()
          .that()
          .resideOutsideOfPackage("dev.stoker.engine.state")
          .and()
          .doNotBelongToAnyOf(Lookup.class)
          .should()
          .dependOnClassesThat(IMPURE_TYPE)
          .orShould()
          .accessTargetWhere(
              DescribedPredicate.<JavaAccess<?>>describe(
                  "the member is impure",
                  access ->
                      IMPURE_MEMBERS
                          .matcher(access.getTargetOwner().getName() + "." + access.getName())
                          .matches()));

  @Test
  void theEngineIsPure() {
    JavaClasses engine =
        new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.stoker.engine");

    assertThat(engine.contain(Engine.class)).isTrue();
    PURE.check(engine);
  }

  @Test
  void theRuleCatchesEachKindOfImpurity() {
    String report =
        PURE.evaluate(new ClassFileImporter().importClasses(Impure.class))
            .getFailureReport()
            .getDetails()
            .toString();

    assertThat(report)
        .contains("nanoTime", "Instant.now", "Thread", "File", "HashSet", "Set.of", "Math.random");
  }

  static final class Impure {
    Object[] everything() {
      return new Object[] {
        System.nanoTime(),
        Instant.now(),
        Thread.currentThread(),
        new File("x"),
        new HashSet<>(),
        Set.of(1, 2),
        Math.random()
      };
    }
  }
}
