//! Finds a row of totals or statistics among the rows of data.

use super::{Column, DataSet};
use crate::fault::Fault;
use crate::stats::Numbers;
use crate::stats::descriptive::{extent, mean, quantile, sorted, variance};
use crate::stats::design::Factor;

const ROWS_AT_FOOT: usize = 4;
/// In a larger sheet only the labels at the foot are looked at, so that columns which no report uses stay unread.
const MOST_CELLS: usize = 500_000;
/// Of the rows that might be summaries, so many from each end are worked out.
const MOST_TRIED: usize = 12;
/// How unlikely an agreement must be by chance, in a row whose label does not tell.
const CHANCE_IF_ODD: f64 = 0.02;
const CHANCE_AT_FOOT: f64 = 0.002;

#[derive(Clone, Copy, PartialEq)]
enum Statistic {
    /// A sum or a mean; `overall` may be either.
    Total,
    Median,
    Spread,
    Extreme,
    Count,
}

/// These are summaries at the foot of a file whatever their numbers are.
const PLAIN_WORDS: &str = "total|totals|grand total|subtotal|sum|mean|average|avg|overall|summe|gesamt|gesamtergebnis|\
    insgesamt|mittelwert|durchschnitt|somme|total général|suma|promedio|totale|totaal|gemiddelde|summa|razem|celkem|\
    итого|всего|合計|合计|总计|平均";
/// These could be names or levels too.
const WORDS: [(Statistic, &str); 5] = [
    (Statistic::Total, "means|all|ergebnis|moyenne|media|média|somma|soma|som|medel|średnia|průměr|среднее|σ"),
    (Statistic::Median, "median|médiane|mediana"),
    (Statistic::Spread, "sd|stdev|std|deviation|se|sem|error|var|variance|stabw|standardabweichung|écart"),
    (Statistic::Extreme, "min|max|minimum|maximum"),
    (Statistic::Count, "n|count|anzahl"),
];

fn is_plain_word(label: &str) -> bool {
    let label = label.to_lowercase();
    PLAIN_WORDS.split('|').any(|word| word == label.trim_end_matches([':', ' ']))
}

/// The statistic that a label such as `SD` or `barley Total` names.
fn named_in(label: &str, known: &foldhash::HashMap<&str, Statistic>) -> Option<Statistic> {
    let label = label.to_lowercase().replace('.', "");
    label.split(|c: char| !c.is_alphanumeric()).find_map(|word| known.get(word).copied())
}

impl DataSet {
    /// The first such row that no filter has left out.
    pub(super) fn summary_row(&self) -> Option<Fault> {
        let mut is_kept = vec![self.sheet_rows.is_none(); self.sheet.rows()];
        self.sheet_rows.iter().flat_map(|rows| rows.iter()).for_each(|&row| is_kept[row] = true);
        let (row, column) =
            Rows::new(self).and_then(|rows| rows.summary(&is_kept)).or_else(|| self.at_foot(&is_kept))?;
        let message = match column.map(|column| self.sheet.cell(row, column)) {
            Some(label) => format!("the row `{label}` looks like a summary of the others, but is read as data"),
            None => "this row holds the sums or means of those above it, like a summary, but is read as data".into(),
        };
        let hint = "delete each such row from the file, or leave it out with `filter`";
        Some(Fault::new(message).hint(hint).placed(self.sheet.place(Some(row), column.unwrap_or(0))))
    }

    /// A row at the foot whose first cell names a summary. A level of that name would have more rows than one.
    fn at_foot(&self, is_kept: &[bool]) -> Option<(usize, Option<usize>)> {
        let rows = self.sheet.rows();
        (rows.saturating_sub(3 * ROWS_AT_FOOT).max(1)..rows).filter(|&row| is_kept[row]).find_map(|row| {
            let first = |row| self.sheet.cells(row).enumerate().find(|cell| !cell.1.is_empty());
            let (column, label) = first(row).filter(|cell| is_plain_word(&cell.1))?;
            let is_alone = || {
                self.sheet.typed(column, &[label]).is_ok_and(|(cells, codes)| {
                    codes.iter().filter(|&&code| cells[code as usize] == cells[codes[row] as usize]).count() == 1
                })
            };
            let is_statistic = |row| first(row).is_some_and(|cell| named_in(&cell.1, &known_words()).is_some());
            ((row + ROWS_AT_FOOT >= rows || is_statistic(row + 1)) && is_alone()).then_some((row, Some(column)))
        })
    }
}

fn known_words() -> foldhash::HashMap<&'static str, Statistic> {
    let lists = WORDS.into_iter().chain([(Statistic::Total, PLAIN_WORDS)]);
    lists.flat_map(|(statistic, words)| words.split('|').map(move |word| (word, statistic))).collect()
}

struct Rows {
    numbers: Vec<Numbers>,
    factors: Vec<Factor>,
    /// For each row, the statistic that a cell names, and that cell's column.
    named: Vec<Option<(Statistic, usize)>>,
    /// The row has a gap or a label of its own, where few others do.
    is_odd: Vec<bool>,
}

impl Rows {
    fn new(data: &DataSet) -> Option<Self> {
        let (rows, width) = (data.sheet.rows(), data.sheet.names.len());
        let all = (rows > 2 && rows * width <= MOST_CELLS).then(|| Vec::from_iter(0..width))?;
        let (named, is_odd, known) = (vec![None; rows], vec![false; rows], known_words());
        let mut found = Self { numbers: Vec::new(), factors: Vec::new(), named, is_odd };
        for (index, parsed) in data.sheet.columns(&all).ok()?.into_iter().enumerate() {
            let column = data.with_amounts(&parsed.column);
            let mut odd: Vec<usize> = (0..rows).filter(|&row| column.is_missing(row)).collect();
            let typed = parsed.flawed.map(|flawed| flawed.0);
            if let Some(factor) = if let Column::Factor(factor) = &column { Some(factor) } else { typed.as_ref() } {
                let statistics: Vec<_> = factor.levels.iter().map(|level| named_in(level, &known)).collect();
                for (named, &code) in found.named.iter_mut().zip(factor.codes.iter()) {
                    *named = named.or(statistics.get(code as usize).copied().flatten().map(|found| (found, index)));
                }
            }
            match column {
                Column::Numbers(numbers) => found.numbers.push(numbers),
                Column::Factor(factor) => {
                    let counts = factor.counts();
                    odd.extend((0..rows).filter(|&row| counts.get(factor.codes[row] as usize) == Some(&1)));
                    found.factors.push(factor);
                }
            }
            odd.iter().filter(|_| 3 * odd.len() <= rows).for_each(|&row| found.is_odd[row] = true);
        }
        // A label that stands in two rows running, with nothing to tell them apart, is a level.
        let are_alike = |row: usize| found.factors.iter().all(|factor| factor.codes[row - 1] == factor.codes[row]);
        let repeated: Vec<usize> =
            (1..rows).filter(|&row| found.named[row] == found.named[row - 1] && are_alike(row)).collect();
        repeated.into_iter().for_each(|row| found.named[row - 1..=row].fill(None));
        Some(found)
    }

    fn summary(&self, is_kept: &[bool]) -> Option<(usize, Option<usize>)> {
        let rows = self.named.len();
        let tried = |is_wanted: &dyn Fn(usize) -> bool| {
            let mut found: Vec<usize> = (0..rows).filter(|&row| is_kept[row] && is_wanted(row)).collect();
            found.drain(
                MOST_TRIED.min(found.len())..found.len().saturating_sub(MOST_TRIED).max(MOST_TRIED.min(found.len())),
            );
            found
        };
        // To keep the totals alone is a fair use of them.
        (0..rows).find(|&row| is_kept[row] && self.named[row].is_none())?;
        let by_label = WORDS.iter().filter_map(|&(statistic, _)| {
            let named = tried(&|row| self.named[row].is_some_and(|named| named.0 == statistic));
            let agreeing: Vec<usize> = named.iter().copied().filter(|&row| self.is_as_named(row, statistic)).collect();
            // One row of a true level may agree by chance.
            agreeing.first().copied().filter(|_| 2 * agreeing.len() > named.len())
        });
        if let Some(row) = by_label.min() {
            return Some((row, self.named[row].map(|named| named.1)));
        }
        let odd = tried(&|row| self.is_odd[row]);
        let is_odd_total = |&row: &usize| {
            let run = self.run_above(row, |row| self.is_odd[row]);
            let above: Vec<usize> = (0..row).filter(|&row| !self.is_odd[row]).collect();
            self.chance(row, &run).min(self.chance(row, &above)) * (odd.len() as f64) < CHANCE_IF_ODD
        };
        let is_last_total = |&row: &usize| is_kept[row] && self.chance(row, &Vec::from_iter(0..row)) < CHANCE_AT_FOOT;
        let row = odd.iter().copied().find(is_odd_total).or_else(|| (rows - 3..rows).find(is_last_total))?;
        Some((row, None))
    }

    /// The rows of data since the last that were set apart.
    fn run_above(&self, row: usize, is_apart: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..row).rev().skip_while(|&row| is_apart(row)).take_while(|&row| !is_apart(row)).collect()
    }

    /// Whether most of its numbers are that statistic: of the run above it, of all rows, or of a group that it names.
    fn is_as_named(&self, row: usize, statistic: Statistic) -> bool {
        let plain = || (0..self.named.len()).filter(|&row| self.named[row].is_none());
        let labels: Vec<&str> = self.factors.iter().take(ROWS_AT_FOOT).filter_map(|factor| factor.label(row)).collect();
        let groups = self.factors.iter().take(ROWS_AT_FOOT).map(|factor| {
            let is_named = |level: &str| labels.iter().any(|label| label.starts_with(level) || label.ends_with(level));
            plain().filter(|&other| factor.label(other).is_some_and(is_named)).collect()
        });
        let agrees = |group: Vec<usize>| {
            let verdicts: Vec<bool> = (self.beside(row, &group))
                .map(|(value, others)| statistic.values(&others).into_iter().any(|exact| is_rounding_of(value, exact)))
                .collect();
            2 * verdicts.iter().filter(|&&agrees| agrees).count() > verdicts.len()
        };
        [self.run_above(row, |row| self.named[row].is_some()), plain().collect()].into_iter().chain(groups).any(agrees)
    }

    /// Each number of a row, with the group's numbers in that column, where those vary or add up to more.
    fn beside(&self, row: usize, group: &[usize]) -> impl Iterator<Item = (f64, Vec<f64>)> {
        self.numbers.iter().filter(move |column| !column[row].is_nan()).filter_map(move |column| {
            let others: Vec<f64> = group.iter().map(|&row| column[row]).filter(|value| !value.is_nan()).collect();
            (others.len() > 1 && others.iter().any(|&other| other != column[row])).then(|| (column[row], others))
        })
    }

    /// Roughly, the chance that a row of data would agree as well with the group's sums or means; 1 if it does not.
    fn chance(&self, row: usize, group: &[usize]) -> f64 {
        let each = |(value, others): (f64, Vec<f64>)| {
            let (sum, (least, most)) = (others.iter().sum::<f64>(), extent(others.iter().copied()));
            let place = others.iter().take(MOST_TRIED).fold(last_place(value), |place, &x| place.min(last_place(x)));
            let near = (4.0 * last_place(value) / (most - least)).min(1.0);
            match others.len() {
                ..3 => None,
                count if (value - sum).abs() <= place && value > 1.5 * most.max(-least) => {
                    Some(place / value / if count > 4 { 10.0 } else { 1.0 })
                }
                // The centre of a design is the mean of its other points, and is often repeated.
                _ if others.contains(&value) => is_rounding_of(value, mean(&others)).then_some(1.0),
                _ => (is_rounding_of(value, sum) || is_rounding_of(value, mean(&others))).then_some(near),
            }
        };
        self.beside(row, group).map(each).product::<Option<f64>>().unwrap_or(1.0)
    }
}

impl Statistic {
    fn values(self, of: &[f64]) -> Vec<f64> {
        let count = of.len() as f64;
        match self {
            Self::Total => vec![of.iter().sum(), mean(of)],
            Self::Median => vec![quantile(&sorted(of), 0.5)],
            Self::Spread => {
                let variance = variance(of);
                vec![variance, variance.sqrt(), (variance / count).sqrt(), (variance * (count - 1.0) / count).sqrt()]
            }
            Self::Extreme => <[f64; 2]>::from(extent(of.iter().copied())).to_vec(),
            Self::Count => vec![count],
        }
    }
}

/// The worth of the last decimal place that a number needs, down to its ninth digit.
fn last_place(value: f64) -> f64 {
    let is_enough = |scale: &f64| ((value * scale).round() - value * scale).abs() <= 1e-9 * (value * scale).abs();
    1.0 / std::iter::successors(Some(1.0), |scale| Some(scale * 10.0)).take(20).find(is_enough).unwrap_or(1e20)
}

fn is_rounding_of(value: f64, exact: f64) -> bool {
    (value - exact).abs() <= 0.501 * last_place(value) + 2e-9 * value.abs()
}
