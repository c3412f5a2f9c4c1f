import java.io.OutputStream;
import java.nio.file.Path;
import org.neo4j.dbms.api.DatabaseManagementServiceBuilder;

/** Runs Neo4j in a folder until standard input closes, so that it never outlives its parent. */
public class Server {
    public static void main(String[] arguments) throws Exception {
        Path home = Path.of(arguments[0]);
        new DatabaseManagementServiceBuilder(home).loadPropertiesFromFile(home.resolve("neo4j.conf")).build();
        System.in.transferTo(OutputStream.nullOutputStream());
        // The data is thrown away or recovered from the log, so a slow, clean stop would gain nothing.
        Runtime.getRuntime().halt(0);
    }
}
