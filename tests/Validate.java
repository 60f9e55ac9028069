// Prints a line for each file and profile: the path, a tab, and the rules that it breaks.

import java.io.FileInputStream;
import java.util.Arrays;
import java.util.TreeSet;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;

public class Validate {
    public static void main(String[] arguments) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        var foundry = Foundries.defaultInstance();
        var flavours = Arrays.stream(arguments[0].split(",")).map(PDFAFlavour::byFlavourId).toList();
        for (var path : Arrays.copyOfRange(arguments, 1, arguments.length)) {
            try (var parser = foundry.createParser(new FileInputStream(path), flavours.get(0))) {
                parser.setFlavours(flavours);
                for (var result : foundry.createValidator(flavours).validateAll(parser)) {
                    var profile = result.getPDFAFlavour().getId();
                    var broken = new TreeSet<String>();
                    for (var failure : result.getTestAssertions()) {
                        var rule = failure.getRuleId();
                        broken.add(profile + ":" + rule.getClause() + "-" + rule.getTestNumber());
                    }
                    System.out.println(path + "\t" + String.join(" ", broken));
                }
            }
        }
    }
}
