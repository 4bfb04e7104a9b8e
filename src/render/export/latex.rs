//! A table as LaTeX.

use super::dialect::Dialect;
use crate::render::grid::Grid;
use crate::render::numeral::Numeral;

/// Signs that LaTeX would read as commands, or that pdfLaTeX does not know.
const LATEX_SIGNS: [(char, &str); 33] = [
    ('\\', r"\textbackslash{}"),
    ('~', r"\textasciitilde{}"),
    ('^', r"\textasciicircum{}"),
    ('<', "$<$"),
    ('>', "$>$"),
    ('|', "$|$"),
    ('[', "{[}"),
    ('*', "{*}"),
    ('−', "$-$"),
    ('×', r"$\times$"),
    ('≤', r"$\le$"),
    ('∞', r"$\infty$"),
    ('²', "$^2$"),
    ('¹', "$^1$"),
    ('⁻', "$^-$"),
    ('′', "$'$"),
    ('†', r"\dag{}"),
    ('√', r"$\surd$"),
    ('α', r"$\alpha$"),
    ('β', r"$\beta$"),
    ('η', r"$\eta$"),
    ('λ', r"$\lambda$"),
    ('μ', r"$\mu$"),
    ('σ', r"$\sigma$"),
    ('χ', r"$\chi$"),
    ('Λ', r"$\Lambda$"),
    ('Σ', r"$\Sigma$"),
    ('–', "--"),
    ('’', "'"),
    ('“', "``"),
    ('”', "''"),
    ('⊗', r"$\otimes$"),
    ('≥', r"$\ge$"),
];

fn latex_text(text: &str) -> String {
    let escaped = |sign: char| match LATEX_SIGNS.iter().find(|known| known.0 == sign) {
        Some(known) => known.1.into(),
        None if "#$%&_{}".contains(sign) => format!("\\{sign}"),
        None if sign.is_control() => " ".into(),
        None => sign.to_string(),
    };
    text.chars().map(escaped).collect()
}

fn number(numeral: &Numeral) -> String {
    let digits = numeral.digits.replace('−', "-").replace('∞', r"\infty").replace('<', "{<}").replace('>', "{>}");
    let power = numeral.exponent.map(|power| format!(r"\times 10^{{{power}}}")).unwrap_or_default();
    format!("${digits}{power}$")
}

pub fn table(grid: &Grid, title: &str, notes: &str) -> String {
    let dialect = Dialect { text: latex_text, italic: |text| format!(r"\textit{{{text}}}"), number };
    let lines: Vec<String> = dialect.cells(grid).iter().map(|cells| format!("{} \\\\\n", cells.join(" & "))).collect();
    let alignment: String = grid.columns.iter().map(|column| if column.is_numeric { 'r' } else { 'l' }).collect();
    let head = if grid.has_headings() { format!("{}\\midrule\n", lines[0]) } else { String::new() };
    format!(
        "% Needs \\usepackage{{booktabs}}\n\\begin{{table}}\n\\centering\n\\caption{{{}}}\n\
         \\begin{{tabular}}{{{alignment}}}\n\
         \\toprule\n{head}{}\\bottomrule\n\\end{{tabular}}\n\\par\\smallskip{{\\footnotesize {}}}\n\\end{{table}}\n",
        latex_text(title),
        lines[1..].concat(),
        latex_text(notes)
    )
}
