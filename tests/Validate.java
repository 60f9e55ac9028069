// Prints a line for each file and profile: the path, a tab, and the rules that it breaks.

import java.io.FileInputStream;
import java.util.TreeSet;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;

public class Validate {
    public static void main(String[] arguments) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        var foundry = Foundries.defaultInstance();
        for (var profile : arguments[0].split(",")) {
            var flavour = PDFAFlavour.byFlavourId(profile);
            for (int at = 1; at < arguments.length; at++) {
                try (var parser = foundry.createParser(new FileInputStream(arguments[at]), flavour)) {
                    var result = foundry.createValidator(flavour, false).validate(parser);
                    var broken = new TreeSet<String>();
                    for (var failure : result.getTestAssertions()) {
                        var rule = failure.getRuleId();
                        broken.add(profile + ":" + rule.getClause() + "-" + rule.getTestNumber());
                    }
                    System.out.println(arguments[at] + "\t" + String.join(" ", broken));
                }
            }
        }
    }
}
