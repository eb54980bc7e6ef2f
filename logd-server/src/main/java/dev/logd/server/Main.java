package dev.logd.server;

import dev.logd.match.ValueException;
import dev.logd.server.admin.BackupCommand;
import dev.logd.server.admin.Compact;
import dev.logd.server.admin.Serve;
import dev.logd.server.admin.Settings;
import dev.logd.server.admin.TokenCommand;
import dev.logd.server.admin.Verify;
import dev.logd.server.routes.ServiceRoutes;
import dev.logd.storage.StoreException;
import java.io.IOException;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The {@code logd} command. */
@Command(
        name = "logd",
        description = "A transactional document log daemon.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Main.VersionProvider.class)
public final class Main {
    private Main() {}

    public static void main(String[] args) {
        System.setProperty("org.jboss.logging.provider", "slf4j");
        CommandLine command = new CommandLine(new Main())
                .addSubcommand(new Serve())
                .addSubcommand(new TokenCommand())
                .addSubcommand(new Verify())
                .addSubcommand(new BackupCommand())
                .addSubcommand(new Compact())
                .setExpandAtFiles(false)
                .setExecutionStrategy(Settings::execute)
                .setParameterExceptionHandler((mistake, given) -> {
                    CommandLine failed = mistake.getCommandLine();
                    failed.getErr().println("logd: " + mistake.getMessage());
                    CommandLine.UnmatchedArgumentException.printSuggestions(mistake, failed.getErr());
                    failed.getErr().println("See '" + failed.getCommandSpec().qualifiedName() + " --help'.");
                    return CommandLine.ExitCode.USAGE;
                })
                .setExecutionExceptionHandler((failure, failed, parsed) -> {
                    if (!(failure instanceof StoreException
                            || failure instanceof IOException
                            || failure instanceof ValueException)) {
                        throw failure;
                    }
                    failed.getErr()
                            .println("logd: " + (failure instanceof IOException ? failure : failure.getMessage()));
                    return CommandLine.ExitCode.SOFTWARE;
                });
        System.exit(command.execute(args));
    }

    static final class VersionProvider implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"logd " + ServiceRoutes.VERSION};
        }
    }
}
