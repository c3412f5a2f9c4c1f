<project xmlns="http://maven.apache.org/POM/4.0.0">
  <!-- Only for fetching the Community server's jars. dev/server.py sets neo4j.version. -->
  <modelVersion>4.0.0</modelVersion>
  <groupId>qcgraph</groupId>
  <artifactId>test-server</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.neo4j</groupId>
      <artifactId>neo4j</artifactId>
      <version>${neo4j.version}</version>
    </dependency>
  </dependencies>
</project>
