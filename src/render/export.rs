//! Tables as CSV, Markdown and LaTeX, and figures as SVG, for use elsewhere.

use serde_json::Value;

use super::grid::{Entry, Grid, Piece};
use super::json;
use super::numeral::Numeral;
use crate::output::{Cell, Content, Item, Math, Output};

/// It opens each Markdown and SVG file, so that a later build knows them for its own.
pub const MARK: &str = "<!-- Exported by Estimable -->";

/// File names and contents. The first table or figure is named `stem`, and the others `stem-name`.
pub fn files(stem: &str, output: &Output, caption: Option<&str>, digits: usize) -> Vec<(String, String)> {
    let mut files = Vec::new();
    for (index, item) in output.items.iter().enumerate() {
        let path = |name: &str| if index == 0 { stem.to_string() } else { format!("{stem}-{name}") };
        let (path, csv, grid) = match &item.content {
            Content::Table(table) => {
                let header = table.fields.iter().map(|field| Cell::from(&*field.key)).collect();
                let rows =
                    (0..table.len).map(|row| table.fields.iter().map(|field| field.cells[row].clone()).collect());
                (path(table.name), csv([header].into_iter().chain(rows)), Grid::of_table(table, digits, usize::MAX))
            }
            Content::Matrix(matrix) => {
                let header = [Cell::EMPTY].into_iter().chain(matrix.columns.iter().map(Cell::from)).collect();
                let rows = matrix.rows.iter().zip(matrix.values.row_iter());
                let rows = rows.map(|(name, row)| {
                    [name.into()].into_iter().chain(row.iter().map(|&value| value.into())).collect()
                });
                (
                    path(&matrix.name),
                    csv([header].into_iter().chain(rows)),
                    Grid::of_matrix(matrix, digits, [usize::MAX; 2]),
                )
            }
            Content::Figure(figure) => {
                files.push((path("figure") + ".svg", format!("{}\n{MARK}\n", figure.to_svg().trim_end())));
                continue;
            }
            Content::Claim(_) => continue,
        };
        let Item { title, notes, .. } = item;
        let title = caption.filter(|_| index == 0).unwrap_or(title);
        let notes = [&notes[..], &grid.notes, &output.notes].concat().join(" ");
        files.push((format!("{path}.csv"), csv));
        files.push((format!("{path}.md"), markdown(&grid, title, &notes)));
        files.push((format!("{path}.tex"), latex(&grid, title, &notes)));
    }
    files
}

/// At full precision, under the keys of the JSON.
fn csv(rows: impl Iterator<Item = Vec<Cell>>) -> String {
    let field = |cell: &Cell| match json::cell(cell) {
        Value::Null => String::new(),
        Value::String(text) => {
            // A spreadsheet would run such text as a formula.
            let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
            let text = if is_formula { format!("'{text}") } else { text };
            if text.contains([',', ';', '"', '\n', '\r', '\t']) {
                format!("\"{}\"", text.replace('"', "\"\""))
            } else {
                text
            }
        }
        other => other.to_string(),
    };
    rows.map(|row| row.iter().map(field).collect::<Vec<_>>().join(",") + "\n").collect()
}

/// How a format writes each kind of piece.
struct Dialect {
    text: fn(&str) -> String,
    italic: fn(&str) -> String,
    number: fn(&Numeral) -> String,
}

impl Dialect {
    fn runs(&self, runs: &[String]) -> String {
        let run = |(index, run): (usize, &String)| {
            if index % 2 == 1 { (self.italic)(&(self.text)(run)) } else { (self.text)(run) }
        };
        runs.iter().enumerate().map(run).collect::<String>().replace('\u{ad}', "")
    }

    fn math(&self, math: &Math, digits: usize) -> String {
        (self.text)(&math.to_text(&|value| Numeral::brief(value, digits).to_string()))
    }

    fn entry(&self, entry: &Entry, digits: usize) -> String {
        let content = match &entry.piece {
            Piece::Empty => String::new(),
            Piece::Text(runs) => self.runs(runs),
            Piece::Number(numeral) => (self.number)(numeral),
            Piece::Math(math) => self.math(math, digits),
            Piece::Remark(remark) => (self.text)(remark),
        };
        content + &(self.text)(entry.mark)
    }

    /// The heading, then the rows, with a row for each heading of a group.
    fn cells(&self, grid: &Grid) -> Vec<Vec<String>> {
        let heading = |column: &super::grid::Column| match &column.spanner {
            Some(spanner) => (self.text)(&format!("{spanner}, {}", column.heading.concat().to_lowercase())),
            None => self.runs(&column.heading),
        };
        let (mut lines, mut groups) = (vec![grid.columns.iter().map(heading).collect()], grid.groups.iter().peekable());
        for row in 0..grid.len() {
            if let Some((_, group)) = groups.next_if(|group| group.0 == row) {
                let rest = std::iter::repeat_n(String::new(), grid.columns.len() - 1);
                lines.push([(self.italic)(&(self.text)(group))].into_iter().chain(rest).collect());
            }
            lines.push(grid.columns.iter().map(|column| self.entry(&column.entries[row], grid.digits)).collect());
        }
        lines
    }
}

pub fn markdown_text(text: &str) -> String {
    let escaped = |sign: char| match sign {
        '<' => "&lt;".into(),
        '&' => "&amp;".into(),
        _ if sign.is_control() => " ".into(),
        _ if "\\`*_[]|$~#{}@>".contains(sign) => format!("\\{sign}"),
        _ => sign.to_string(),
    };
    text.chars().map(escaped).collect()
}

fn markdown(grid: &Grid, title: &str, notes: &str) -> String {
    let dialect = Dialect { text: markdown_text, italic: |text| format!("*{text}*"), number: Numeral::to_string };
    let mut lines = dialect.cells(grid);
    lines.insert(1, grid.columns.iter().map(|column| if column.is_numeric { "---:" } else { ":---" }.into()).collect());
    let table: String = lines.iter().map(|cells| format!("| {} |\n", cells.join(" | "))).collect();
    format!("{MARK}\n\n**{}**\n\n{table}\n{}", markdown_text(title), markdown_text(notes)).trim_end().to_string() + "\n"
}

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

fn latex(grid: &Grid, title: &str, notes: &str) -> String {
    let number = |numeral: &Numeral| {
        let power = numeral.exponent.map(|power| format!(r"\times 10^{{{power}}}")).unwrap_or_default();
        format!(
            "${}{power}$",
            numeral.digits.replace('−', "-").replace('∞', r"\infty").replace('<', "{<}").replace('>', "{>}")
        )
    };
    let dialect = Dialect { text: latex_text, italic: |text| format!(r"\textit{{{text}}}"), number };
    let lines: Vec<String> = dialect.cells(grid).iter().map(|cells| format!("{} \\\\\n", cells.join(" & "))).collect();
    let alignment: String = grid.columns.iter().map(|column| if column.is_numeric { 'r' } else { 'l' }).collect();
    let head = if grid.has_headings() { format!("{}\\midrule\n", lines[0]) } else { String::new() };
    format!(
        "% Needs \\usepackage{{booktabs}}\n\\begin{{table}}\n\\centering\n\\caption{{{}}}\n\\begin{{tabular}}{{{alignment}}}\n\
         \\toprule\n{head}{}\\bottomrule\n\\end{{tabular}}\n\\par\\smallskip{{\\footnotesize {}}}\n\\end{{table}}\n",
        latex_text(title),
        lines[1..].concat(),
        latex_text(notes)
    )
}
