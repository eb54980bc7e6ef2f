package dev.logd.match;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.logd");
    private static final List<String> PACKAGES = Stream.of(
                    "value", "json", "diff", "jsonpath", "pattern", "patch", "yaml")
            .map("dev.logd.match."::concat)
            .toList();

    @Test
    void matchingTouchesNeitherFilesNorSockets() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("java.nio.file..", "java.nio.channels..", "java.net..")
                .check(CLASSES);
    }

    @Test
    void eachPackageUsesOnlyThoseBeforeIt() {
        for (int i = 0; i < PACKAGES.size() - 1; i++) {
            noClasses()
                    .that()
                    .resideInAPackage(PACKAGES.get(i))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(PACKAGES.subList(i + 1, PACKAGES.size()).toArray(String[]::new))
                    .check(CLASSES);
        }
    }

    @Test
    void noPackageUsesTheClassesThatStandInFrontOfIt() {
        noClasses()
                .that()
                .resideInAnyPackage(PACKAGES.toArray(String[]::new))
                .should()
                .dependOnClassesThat()
                .haveNameMatching("dev.logd.match.(Pattern|Patch|JsonPatch|Diff|Selector|Documents)")
                .check(CLASSES);
    }
}
