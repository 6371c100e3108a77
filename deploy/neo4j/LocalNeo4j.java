import static org.neo4j.configuration.GraphDatabaseSettings.SYSTEM_DATABASE_NAME;

import java.nio.file.Path;
import java.util.Map;
import java.util.Scanner;
import org.neo4j.configuration.Config;
import org.neo4j.configuration.SettingImpl;
import org.neo4j.dbms.api.DatabaseManagementServiceBuilder;
import org.neo4j.kernel.internal.GraphDatabaseAPI;

/**
 * Runs Neo4j Community until its standard input closes, so that it never outlives whoever started it.
 *
 * <p>The one argument is the server's folder, which holds neo4j.conf. The password of the user
 * "neo4j" comes from NEO4J_PASSWORD, because arguments are visible to every user of the machine.
 * Each line of input, as name=value, changes a dynamic setting: Community has no procedure for that.
 */
public final class LocalNeo4j {
    public static void main(String[] arguments) {
        var home = Path.of(arguments[0]);
        var server = new DatabaseManagementServiceBuilder(home)
                .loadPropertiesFromFile(home.resolve("neo4j.conf"))
                .build();
        Runtime.getRuntime().addShutdownHook(new Thread(server::shutdown));
        try {
            server.database(SYSTEM_DATABASE_NAME).executeTransactionally(
                    "CREATE OR REPLACE USER neo4j SET PASSWORD $password CHANGE NOT REQUIRED",
                    Map.of("password", System.getenv("NEO4J_PASSWORD")));
        } catch (RuntimeException refusal) {
            System.err.println(refusal.getMessage());
            System.exit(1);
        }
        System.out.println("ready");
        var system = (GraphDatabaseAPI) server.database(SYSTEM_DATABASE_NAME);
        var config = system.getDependencyResolver().resolveDependency(Config.class);
        for (var input = new Scanner(System.in); input.hasNextLine(); ) {
            var change = input.nextLine().split("=", 2);
            var setting = (SettingImpl<Object>) config.getSetting(change[0]);
            config.setDynamic(setting, setting.parse(change[1]), "standard input");
            System.out.println("changed");
        }
        System.exit(0);
    }
}
