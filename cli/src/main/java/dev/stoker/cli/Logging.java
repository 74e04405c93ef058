package dev.stoker.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.IThrowableProxy;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import ch.qos.logback.core.spi.ContextAwareBase;
import dev.stoker.cli.common.Terminal;
import java.time.Instant;
import java.util.List;

/**
 * Logs to standard error, one line an entry. {@code STOKER_LOG} sets Stoker's level and {@code
 * STOKER_LIBRARY_LOG} that of Kafka and the other libraries. This is code rather than XML because
 * parsing XML would add to every worker's cold start.
 */
public final class Logging extends ContextAwareBase implements Configurator {
  private static final boolean STACK_TRACES = System.getenv("STOKER_DEBUG") != null;

  /** These log as errors what they also throw, or recover from; Stoker reports what matters. */
  private static final List<String> KAFKA = List.of("org.apache.kafka", "kafka", "state.change");

  @Override
  public ExecutionStatus configure(LoggerContext loggers) {
    var appender = new StandardError();
    appender.setContext(loggers);
    appender.start();
    String libraries = System.getenv("STOKER_LIBRARY_LOG");
    Logger root = loggers.getLogger(Logger.ROOT_LOGGER_NAME);
    root.addAppender(appender);
    root.setLevel(Level.toLevel(libraries, Level.WARN));
    KAFKA.forEach(name -> loggers.getLogger(name).setLevel(Level.toLevel(libraries, Level.OFF)));
    loggers
        .getLogger("dev.stoker")
        .setLevel(Level.toLevel(System.getenv("STOKER_LOG"), Level.INFO));
    return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
  }

  private static final class StandardError extends AppenderBase<ILoggingEvent> {
    @Override
    protected void append(ILoggingEvent event) {
      String logger = event.getLoggerName();
      var line = new StringBuilder();
      line.append(Instant.ofEpochMilli(event.getTimeStamp())).append(' ').append(event.getLevel());
      line.append(' ').append(logger.substring(logger.lastIndexOf('.') + 1)).append(": ");
      line.append(Terminal.safe(String.valueOf(event.getFormattedMessage())));
      IThrowableProxy error = event.getThrowableProxy();
      if (error != null && STACK_TRACES) {
        line.append('\n').append(ThrowableProxyUtil.asString(error));
      } else if (error != null) {
        line.append(": ").append(Terminal.safe(error.getClassName() + ": " + error.getMessage()));
      }
      System.err.writeBytes(line.append('\n').toString().getBytes(UTF_8));
    }
  }
}
