//! No narrative or block body makes a build panic. Many reports go in one folder, so that one run tries them all.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::harness::*;

#[rustfmt::skip]
const MARKDOWN: &[&str] = &[
    "\n", "\n", "\n\n", " ", "    ", "\t", "> ", "\n> ", "- ", "1. ", "# ", "\n## ", "---\n", "===\n", "```", "\n```\n", "`", "~~~",
    "\n```{anova}\n", "\n```{claim}\nthat: ", "\ntext: ", "id: a\n", "caption: ", "{{", "}}", "{{ m.n }}", "$", "$$", "\\", "\\label{a}",
    "\\begin{align}", "\\end{align}", "{#a}", "{", "}", "@a", "@", "[!NOTE]", "\n> [!SOLUTION]", "[^a]", "\n[^a]: ", "[", "]", "![", "](", ")",
    "](0.md#a)", "\n[a]: ", "[x] ", "|", "\n|-|-|\n", "*", "_", "<b>", "<!--", "-->", "\n<div>", "&#1;", "&#xe000;", "\u{e000}", "\u{e001}",
    "\0", "\r", "é", "𝔁", "a", "\"", ":",
];

#[rustfmt::skip]
const EXPRESSION: &[&str] = &[
    "m", "m.n", "m.coef", "params", ".", ".p", ".é", "[", "]", "[0]", "[\"g[b]\"]", "(", ")", "\"", "'", "`", "\\", " | ", "num", "p", "ci", "report",
    "percent", "(digits=", "-1", "0", "1e", "1e308", "1e-320", "99999999999999999999", " / ", " ** ", " ~ ", " if ", " else ", " for ", " in ",
    " is ", "not ", "default(value=1)", ",", ":", "é", " ",
];

/// Each kind of block, a body that works, and more of its keys.
const BLOCKS: &[(&str, &str, &str)] = &[
    ("anova", "model: m", "type"),
    ("assumptions", "model: m", "tests"),
    ("boxcox", "model: m", "model"),
    ("claim", "that: m.n > 1|text: T", "that"),
    ("coefficients", "model: m", "adjust"),
    ("collinearity", "model: line", "model"),
    ("compare", "models: [m, line]", "against"),
    ("contrasts", "model: m|of: g", "by at compare control custom adjust joint slope average"),
    ("correlation", "columns: [x, y]", "method rho"),
    ("covariance", "columns: [x, y]", "by"),
    ("data", "rows: 3", "columns"),
    ("describe", "by: g", "columns"),
    ("distribution", "name: t|df: 3|at: 1", "name mean sd df_error groups n prob quantiles plot"),
    ("ems", "model: random", "model"),
    ("estimable", "model: m", "model"),
    ("hotelling", "columns: [x, y]|mu: [0, 0]", "by"),
    ("hypothesis", "model: line|test: x = 1", "matrix rhs responses"),
    ("influence", "model: m", "top"),
    ("lack-of-fit", "model: line", "model"),
    ("manova", "model: both", "type matrices"),
    ("matrix", "model: m|show: hat", "show"),
    ("means", "model: line|of: g", "by at letters scale slope average"),
    ("model", "name: own|formula: y ~ g", "coding weights covariance random equations show"),
    ("oneway", "response: y|by: g|method: welch", "by"),
    ("plot", "type: scatter|x: x|y: y", "type by columns width height"),
    ("plot", "type: fit|model: line|x: x", "type by bands terms block"),
    ("power", "means: [1, 2]|sd: 1|n: 5", "alpha power"),
    ("predict", "model: line|at: {x: 2, g: a}", "adjust"),
    ("select", "model: line|method: subsets", "top criterion enter stay"),
    ("summary", "model: m", "model"),
    ("t-test", "response: y", "by paired mu alternative sigma"),
    ("variance-components", "model: random", "model"),
    ("variance-test", "response: y|sigma2: 1", "by"),
];

#[rustfmt::skip]
const VALUES: &[&str] = &[
    "", "''", "[]", "{}", "[[]]", "0", "1", "-1", "3", "0.5", "0.999999999999", "1e308", "1e-308", ".nan", ".inf", "18446744073709551615", "true", "g", "x",
    "y", "a", "é", "[g, g]", "[x, y]", "[y]", "[0, 0]", "[[1, 0], [0, 1]]", "{x: 1e308}", "{x: []}", "{g: z}", "{k: a - a}", "{k: [1, -1, 0]}", "m", "line",
    "both", "random", "exact", "[m, m]", "all", "tukey", "dunnett", "scheffe", "polynomial", "control", "stepwise", "f", "binomial", "range", "box", "pairs",
    "histogram", "diagnostics", "interaction", "ellipse", "he", "added-variable", "y ~ 0", "y ~ y", "x - x",
];

const MODELS: &str = "  line: {formula: y ~ g + x}\n  both: {formula: 'cbind(x, y) ~ g'}\n  random: {formula: y ~ g, random: g}\n  exact: {formula: y ~ factor(x)}\n";

fn pick(random: &mut Pcg64, choices: &[&'static str]) -> &'static str {
    choices.choose(random).unwrap()
}

fn jumble(random: &mut Pcg64, pieces: &[&'static str], most: usize) -> String {
    (0..random.random_range(1..=most)).map(|_| pick(random, pieces)).collect()
}

fn mangled_block(random: &mut Pcg64) -> String {
    let (kind, body, more) = BLOCKS.choose(random).unwrap();
    let mut options: Vec<(&str, &str)> = body.split('|').map(|line| line.split_once(": ").unwrap()).collect();
    let keys: Vec<&str> =
        options.iter().map(|option| option.0).chain(more.split(' ')).chain(["level", "digits"]).collect();
    for _ in 0..random.random_range(1..=2) {
        let key = pick(random, &keys);
        options.retain(|option| option.0 != key);
        options.push((key, pick(random, VALUES)));
    }
    format!(
        "```{{{kind}}}\n{}```\n\n",
        options.iter().map(|(key, value)| format!("{key}: {value}\n")).collect::<String>()
    )
}

fn assert_no_failure(count: usize, narrative: impl Fn(&mut Pcg64) -> String) {
    let folder = Folder::new().with("estimable.yaml", format!("{SPEC}{MODELS}")).with("d.csv", DATA);
    // A bare template spares each page its fonts.
    folder.write("templates/page.html", "{{ content }}");
    let mut random = Pcg64::seed_from_u64(1);
    (0..count).for_each(|index| folder.write(&format!("{index}.md"), narrative(&mut random)));
    for arguments in ["build --json --export", "check --update --set solutions=false"] {
        let run = folder.run(arguments);
        let failures: Vec<&str> =
            run.stderr.lines().filter(|line| line.contains("panicked") || line.contains("Estimable failed")).collect();
        let narratives: Vec<String> = failures
            .iter()
            .filter_map(|line| line.split('`').nth(1))
            .filter(|name| folder.has(name))
            .map(|name| folder.read(name))
            .collect();
        assert!(failures.is_empty(), "{failures:#?} from {narratives:#?}");
        // Some must build, or the later stages have not been tried.
        assert_has(run.exits(1).stderr.lines().last().unwrap(), &["; "]);
    }
}

#[test]
fn no_narrative_breaks_the_build() {
    assert_no_failure(1000, |random| jumble(random, MARKDOWN, 25));
}

#[test]
fn no_expression_breaks_the_build() {
    assert_no_failure(1000, |random| format!("{{{{ {} }}}}", jumble(random, EXPRESSION, 6)));
}

#[test]
fn no_block_body_breaks_the_build() {
    assert_no_failure(1500, mangled_block);
}
