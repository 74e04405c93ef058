<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.stoker</groupId>
    <artifactId>stoker-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>stoker-runner-worker</artifactId>
  <description>Lives beside one model server: heartbeats, takes assignments, shuts it down.</description>

  <dependencies>
    <dependency>
      <groupId>dev.stoker</groupId>
      <artifactId>stoker-kafka</artifactId>
    </dependency>
    <!-- A blocking HTTP/1.1 codec over a socket of our own, which cancelling half-closes. -->
    <dependency>
      <groupId>org.apache.httpcomponents.core5</groupId>
      <artifactId>httpcore5</artifactId>
    </dependency>
  </dependencies>

  <profiles>
    <profile>
      <id>checks</id>
      <activation>
        <property>
          <name>!quick</name>
        </property>
      </activation>
      <build>
        <plugins>
          <!-- Users depend on this library, and through it on stoker-schemas. -->
          <plugin>
            <artifactId>maven-enforcer-plugin</artifactId>
            <version>3.6.3</version>
            <executions>
              <execution>
                <id>only-a-client</id>
                <goals>
                  <goal>enforce</goal>
                </goals>
                <configuration>
                  <rules>
                    <bannedDependencies>
                      <message>The worker library may bring Kafka's client, but no broker, Streams or logging backend.</message>
                      <excludes>
                        <exclude>org.apache.kafka</exclude>
                        <exclude>org.scala-lang</exclude>
                        <exclude>org.rocksdb</exclude>
                        <exclude>ch.qos.logback</exclude>
                      </excludes>
                      <includes>
                        <include>org.apache.kafka:kafka-clients</include>
                      </includes>
                    </bannedDependencies>
                  </rules>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
