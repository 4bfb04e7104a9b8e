//! From a column of the sheet to a column of the data set, with the faults of the rows that are kept.

use super::column::sorted_factor;
use super::doubts::repeated_header;
use super::{Column, Content, DataSet, Entry, spelled_number};
use crate::fault::{Concern, Fault, Result, Warning, Warnings, words};
use crate::import::classify::{Parsed, Trouble, classify};
use crate::import::numerals::{self, Reading};
use crate::import::units;
use crate::import::workbook::UNCALCULATED;
use crate::stats::design::Factor;

/// More prices than this are hardly the levels of a factor.
const MOST_PRICE_LEVELS: usize = 6;
/// Nor are amounts of which this many occur just once, unless they are a few whole numbers.
const LONE_AMOUNTS: usize = 3;
const FEW_AMOUNTS: usize = 7;

impl DataSet {
    pub(super) fn read(&self, entry: &Entry) -> Result<Content> {
        let source = entry.source.ok_or_else(Fault::echo)?;
        let Parsed { column, flawed } = self.sheet.columns(&[source])?.pop().ok_or_else(Fault::echo)?;
        let (mut warnings, mut unit) = (Vec::new(), None);
        let mut column = match (self.labels_as_typed(entry, source, &column, &mut warnings)?, flawed) {
            (Some(labels), _) => self.own_rows(Column::Factor(labels)),
            (None, Some((typed, troubles))) => {
                let typed = self.own_rows(Column::Factor(typed)).to_factor();
                match self.check_cells(entry, &typed, &troubles) {
                    Ok(None) => self.own_rows(column),
                    _ if entry.is_declared_factor => Column::Factor(typed),
                    checked => {
                        warnings.extend(checked?);
                        self.own_rows(column)
                    }
                }
            }
            (None, None) => self.own_rows(column),
        };
        if let Column::Factor(factor) = &mut column {
            *factor = factor.without_empty_levels().0;
            if let Some(code) = factor.levels.iter().position(|level| level == UNCALCULATED) {
                let row = factor.codes.iter().position(|&other| other as usize == code).unwrap_or_default();
                return Err(self.at_cell(uncalculated(&entry.name), entry, row));
            }
            if let Some((found, Parsed { column: numbers, flawed })) = self.measurements(entry, factor) {
                if let Some((typed, troubles)) = flawed {
                    warnings.extend(self.check_cells(entry, &typed, &troubles)?);
                }
                (column, unit) = (numbers, Some(found));
            }
        }
        warnings.extend(self.doubt_column(entry, &column));
        Ok(Content { column, unit, warnings })
    }

    /// A column that sorts rows into groups. Numbers get the care that those of a declared factor do.
    pub fn grouping(&self, name: &str, warnings: &Warnings) -> Result<Column> {
        let (entry, usual) = (&self.entries[self.find(name)?], self.column(name, warnings)?);
        if entry.is_date {
            return Ok(usual.date_labels());
        }
        if entry.in_parts.is_some() && !entry.is_made && !usual.is_factor() {
            return Ok(self.warned(entry.as_grouping.get_or_init(|| self.group_parts(entry)).clone()?, warnings));
        }
        let Some(source) = entry.source.filter(|_| !usual.is_factor()) else { return Ok(usual) };
        let read = || {
            let (declared, mut own) = (Entry { is_declared_factor: true, ..entry.clone() }, Vec::new());
            let whole = self.sheet.columns(&[source])?.pop().ok_or_else(Fault::echo)?.column;
            let labels = self.labels_as_typed(&declared, source, &whole, &mut own)?;
            Ok(Content {
                column: labels.map_or(usual, |labels| self.own_rows(Column::Factor(labels))),
                unit: None,
                warnings: own,
            })
        };
        Ok(self.warned(entry.as_grouping.get_or_init(read).clone()?, warnings))
    }

    fn own_rows(&self, column: Column) -> Column {
        self.sheet_rows.as_ref().map_or(column.clone(), |rows| column.select(rows))
    }

    /// The cells of a declared factor, where reading them as usual would lose a level: `NA`, or `1E2` beside `10E1`.
    fn labels_as_typed(
        &self,
        entry: &Entry,
        source: usize,
        usual: &Column,
        warnings: &mut Vec<Warning>,
    ) -> Result<Option<Factor>> {
        let declares_missing = entry.declared_levels.iter().any(|level| numerals::is_missing(level));
        // A workbook's numbers have no spelling, but its text may look like one.
        if !entry.is_declared_factor || (usual.is_factor() && !declares_missing) {
            return Ok(None);
        }
        let (cells, codes) = self.sheet.typed(source, &entry.declared_levels)?;
        let typed = sorted_factor(&cells, &codes);
        if typed.levels.iter().any(|level| numerals::is_missing(level)) {
            return Ok(Some(typed));
        }
        let Column::Numbers(values) = self.own_rows(usual.clone()) else { return Ok(None) };
        let kept = self.own_rows(Column::Factor(typed.clone())).to_factor();
        let (mut spellings, mut is_seen) = (foldhash::HashMap::default(), vec![false; kept.levels.len()]);
        for (row, value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
            let Some(label) = kept.label(row) else { continue };
            if std::mem::replace(&mut is_seen[kept.codes[row] as usize], true) {
                continue;
            }
            let Some(first) = spellings.insert(value.to_bits(), label) else { continue };
            let is_name = |label: &str| label.contains(['e', 'E']) && label.chars().all(char::is_alphanumeric);
            if is_name(first) && is_name(label) && !first.eq_ignore_ascii_case(label) {
                warnings.clear();
                return Ok(Some(typed));
            }
            // The plots `1.1` and `1.10` are one number, but were hardly meant as one level.
            let is_doubtful =
                (value.fract() != 0.0 && !self.sheet.text.is_workbook) || is_name(first) != is_name(label);
            if is_doubtful && warnings.is_empty() {
                let level = super::number_label(*value);
                let fault = Fault::new(format!("`{first}` and `{label}` are one level of `{}`, {level}", entry.name))
                    .hint("spell them alike, or if they differ, start each label with a letter");
                warnings.push((Concern::AmbiguousNumber, self.at_cell(fault, entry, row)));
            }
        }
        Ok(None)
    }

    /// The unit and the numbers, if the labels are amounts such as `62.5%` and are too varied to be levels.
    fn measurements(&self, entry: &Entry, factor: &Factor) -> Option<(String, Parsed)> {
        if entry.is_declared_factor || self.allowed.contains(&Concern::NumbersAsText) {
            return None;
        }
        let (unit, cells) = units::amounts(&factor.levels)?;
        let lone = factor.counts().into_iter().filter(|&count| count == 1).count();
        let is_whole = |cell: &String| spelled_number(cell).is_some_and(|value| value.fract() == 0.0);
        let are_varied = lone >= LONE_AMOUNTS && (cells.len() > FEW_AMOUNTS || !cells.iter().flatten().all(is_whole));
        let are_prices = units::is_currency(&unit) && (cells.len() > MOST_PRICE_LEVELS || lone >= LONE_AMOUNTS);
        let parsed =
            (are_varied || are_prices).then(|| classify(&cells, factor.codes.to_vec(), self.sheet.context.of(&unit)));
        parsed.filter(|parsed| !parsed.column.is_factor()).map(|parsed| (unit, parsed))
    }

    /// The first cell that cannot be read is an error; failing that, the first that is in doubt is a warning.
    fn check_cells(&self, entry: &Entry, cells: &Factor, troubles: &[Option<Trouble>]) -> Result<Option<Warning>> {
        let trouble = |(row, &code): (usize, &u32)| Some((row, (*troubles.get(code as usize)?)?));
        let found: Vec<(usize, Trouble)> = cells.codes.iter().enumerate().filter_map(trouble).collect();
        let Some(&(row, trouble)) = found.iter().find(|found| !found.1.is_doubt()).or(found.first()) else {
            return Ok(None);
        };
        let (cell, line) = (cells.label(row).unwrap_or_default(), self.sheet_row(row));
        let has_numbers = || self.sheet.cells(line).any(|cell| Reading::of(&cell).is_number());
        let fault = match trouble {
            _ if cell == UNCALCULATED => uncalculated(&entry.name),
            Trouble::StrayWord if self.repeats_header(line) => repeated_header(),
            Trouble::StrayWord if line == 0 && found.len() == 1 && !has_numbers() && could_be_unit(cell) => explain(
                trouble,
                &entry.name,
                cell,
                1,
            )
            .hint(
                "if this line gives units, leave it out with `skip` and put them under `labels`; or else correct the cell, list it \
                     under `missing`, or list the column under `factors`",
            ),
            _ => explain(trouble, &entry.name, cell, found.len()),
        };
        let fault = self.at_cell(fault, entry, row);
        if trouble.is_doubt() { Ok(Some((Concern::AmbiguousNumber, fault))) } else { Err(fault) }
    }
}

fn could_be_unit(cell: &str) -> bool {
    !numerals::is_censored(cell)
        && !numerals::is_error_value(cell)
        && (cell.contains('/') || !cell.starts_with(char::is_numeric))
}

fn uncalculated(column: &str) -> Fault {
    Fault::new(format!("this cell of `{column}` holds a formula whose result was not saved"))
        .hint("open the workbook in a spreadsheet, let it calculate, and save it")
}

fn explain(trouble: Trouble, column: &str, cell: &str, cells: usize) -> Fault {
    let settle = "say which mark is the decimal one, with `decimal: \",\"` or `decimal: \".\"`";
    match trouble {
        Trouble::StrayWord => {
            let others = if cells > 1 {
                format!(" (nor can {} be read)", words::count(cells - 1, "more cell"))
            } else {
                String::new()
            };
            let remedy = if numerals::is_censored(cell) {
                "decide what value a reading beyond a limit should have"
            } else if units::amount(cell).is_some() {
                "give every cell the same unit, or none"
            } else {
                "correct it"
            };
            Fault::new(format!("`{cell}` is not a number, but the column `{column}` holds numbers{others}")).hint(
                format!(
                    "{remedy}; or list it under `missing`; or, if the column holds labels, list that under `factors`"
                ),
            )
        }
        Trouble::OtherMark => Fault::new(format!("`{cell}` does not have the decimal mark of the column `{column}`"))
            .hint("use one mark throughout the column, and check `decimal` if it is set"),
        Trouble::Ambiguous => Fault::new(format!(
            "`{cell}` in the column `{column}` is ambiguous: its mark could be a decimal mark or a thousands separator"
        ))
        .hint(settle),
        Trouble::Doubtful => Fault::new(format!(
            "`{cell}` is read with a decimal point, though in a file with semicolons it may mark thousands"
        ))
        .hint(settle),
        Trouble::Outsized => Fault::new(format!(
            "`{cell}` is read with a decimal point, though beside the whole numbers of `{column}` it may mark thousands"
        ))
        .hint(settle),
        Trouble::Bracketed => {
            Fault::new(format!("`{cell}` in the column `{column}` is read as negative, as in accounts"))
                .hint("write a minus sign, or remove the brackets; if the column holds labels, list it under `factors`")
        }
    }
}
