//! The steps from a sheet to a data set: stack, derive, filter, factors and labels.

use std::sync::{Arc, OnceLock};

use super::{Column, DataSet, Entry, Sheet, Subset, clean_text, find_level, find_name};
use crate::expr;
use crate::fault::{At, Concern, Fault, Result, Warnings, require, words};
use crate::spec::shapes::{Either, Text};
use crate::spec::{DataSpec, Params, Stack};
use crate::stats::design::Factor;

const MOST_STACKED_ROWS: usize = 100_000_000;

impl Entry {
    fn made(name: &str, column: Column) -> Self {
        let content = OnceLock::from(Ok((column, Vec::new())));
        Self { name: clean_text(name), label: None, source: None, is_declared_factor: false, content }
    }
}

impl DataSet {
    pub fn new(name: &str, sheet: Arc<Sheet>, spec: &DataSpec, params: &Params, warnings: &Warnings) -> Result<Self> {
        let factors: Vec<(&str, &[Text])> = match &spec.factors {
            Either::Plain(names) => names.iter().map(|name| (&**name, &[][..])).collect(),
            Either::Compound(levels) => levels.iter().map(|(name, levels)| (name.as_str(), &**levels)).collect(),
        };
        let declared: Vec<usize> = factors.iter().filter_map(|(name, _)| find_name(&sheet.names, name)).collect();
        let entry = |(index, name): (usize, &String)| {
            let (source, is_declared_factor) = (Some(index), declared.contains(&index));
            Entry { name: name.clone(), label: None, source, is_declared_factor, content: OnceLock::new() }
        };
        let entries = sheet.names.iter().enumerate().filter(|(_, name)| !name.is_empty()).map(entry).collect();
        let mut data = Self {
            name: name.into(),
            params: params.clone(),
            sheet,
            entries,
            sheet_rows: None,
            allowed: spec.allow.to_vec(),
        };
        if let Some(stack) = &spec.stack {
            data.stack(stack, warnings).at("stack")?;
        }
        for (name, text) in &spec.derive {
            data.derive(name, text, warnings).at(name.as_str()).at("derive")?;
        }
        for (index, text) in spec.filter.iter().enumerate() {
            data.filter(text, warnings).at(index).at("filter")?;
        }
        data.prefetch(&factors.iter().map(|factor| factor.0).collect::<Vec<_>>())?;
        for (name, levels) in factors {
            let key = if matches!(spec.factors, Either::Compound(_)) { Fault::at } else { |fault: Fault, _| fault };
            data.declare_factor(name, levels).map_err(|fault| key(fault, name)).at("factors")?;
        }
        for (name, label) in &spec.labels {
            let index = data.find(name).map_err(|fault| fault.at(name.as_str()).on_key().at("labels"))?;
            data.entries[index].label = Some(label.to_string());
        }
        data.raise_doubts(warnings);
        Ok(data)
    }

    /// Keeps or repeats rows.
    fn take_rows(&mut self, rows: &[usize]) {
        self.sheet_rows = Some(rows.iter().map(|&row| self.sheet_row(row)).collect());
        for entry in &mut self.entries {
            if let (Some(Ok((column, _))), None) = (entry.content.take(), entry.source) {
                let kept = match column.select(rows) {
                    Column::Factor(factor) => Column::Factor(factor.without_empty_levels().0),
                    numbers => numbers,
                };
                *entry = Entry::made(&entry.name, kept);
            }
        }
    }

    fn stack(&mut self, stack: &Stack, warnings: &Warnings) -> Result<()> {
        let (rows, count) = (self.len(), stack.columns.len());
        require(
            count > 0 && rows * count <= MOST_STACKED_ROWS,
            "columns",
            "stacking must give from 1 to 100 million rows",
        )?;
        self.prefetch(&stack.columns.iter().map(|name| &**name).collect::<Vec<_>>())?;
        let columns: Vec<Column> =
            stack.columns.iter().map(|name| self.column(name, warnings)).collect::<Result<_>>().at("columns")?;
        if let Some(text) =
            columns.iter().position(Column::is_factor).filter(|_| !columns.iter().all(Column::is_factor))
        {
            return Err(columns[text].not_numbers(&stack.columns[text]).at("columns"));
        }
        for name in stack.columns.iter() {
            let twice = |_| Fault::new(format!("`{name}` is listed twice")).at("columns");
            self.entries.remove(self.find(name).map_err(twice)?);
        }
        self.take_rows(&(0..rows * count).map(|row| row % rows).collect::<Vec<_>>());
        let levels = stack.columns.iter().map(|name| clean_text(name)).collect();
        let names = Column::Factor(Factor::new(levels, (0..rows * count).map(|row| (row / rows) as u32).collect()));
        for (key, name, column) in [("names", &stack.names, names), ("values", &stack.values, Column::joined(&columns))]
        {
            require(
                !self.names().contains(&clean_text(name).as_str()),
                key,
                format!("there is a column `{name}` already"),
            )?;
            self.entries.push(Entry::made(name, column));
        }
        Ok(())
    }

    fn derive(&mut self, name: &str, text: &str, warnings: &Warnings) -> Result<()> {
        let expr = expr::parse(text)?;
        let column = expr::evaluate(&expr, &Subset::for_expression(self, &expr, warnings)?)?.spread(self.len());
        let entry = Entry::made(name, column);
        let position = self.entries.iter().position(|old| old.name == entry.name).unwrap_or(self.entries.len());
        self.entries.retain(|old| old.name != entry.name);
        self.entries.insert(position, entry);
        Ok(())
    }

    /// A row for which the condition is missing is left out, as by R's `subset`.
    fn filter(&mut self, text: &str, warnings: &Warnings) -> Result<()> {
        let expr = expr::parse(text)?;
        let truths = expr::truths(&expr, &Subset::for_expression(self, &expr, warnings)?)?;
        let rows: Vec<usize> = (0..self.len()).filter(|&row| truths[row.min(truths.len() - 1)] == 1.0).collect();
        if rows.is_empty() {
            return Err(Fault::new("this filter leaves no rows"));
        }
        self.take_rows(&rows);
        Ok(())
    }

    fn declare_factor(&mut self, name: &str, levels: &[Text]) -> Result<()> {
        let (index, own) = (self.find(name).map_err(Fault::on_key)?, Warnings::default());
        let column = self.column(name, &own)?;
        let mut factor = column.to_factor();
        if !column.is_factor()
            && let Some(fault) = self.merged_spellings(&self.entries[index], &factor)
        {
            own.add(Concern::AmbiguousNumber, fault);
        }
        if !levels.is_empty() {
            factor = self.in_declared_order(&self.entries[index], &factor, levels)?;
        }
        let accepted = if levels.is_empty() { &[][..] } else { &[Concern::LevelCase] };
        let entry = &mut self.entries[index];
        entry.content = OnceLock::from(Ok((Column::Factor(factor), own.except(accepted).collect())));
        entry.is_declared_factor = true;
        Ok(())
    }

    /// The plots `1.1` and `1.10` are one number, but were hardly meant as one level.
    fn merged_spellings(&self, entry: &Entry, factor: &Factor) -> Option<Fault> {
        // A workbook's numbers have no spelling, and whole numbers cannot lose a digit.
        let has_fractions = factor.levels.iter().any(|level| level.contains('.'));
        let source = entry.source.filter(|_| has_fractions && !self.sheet.text.is_workbook)?;
        let mut spellings = vec![None; factor.levels.len()];
        (0..self.len()).find_map(|row| {
            let level = factor.label(row).filter(|level| level.contains('.'))?;
            let typed = self.sheet.cell(self.sheet_row(row), source);
            let first = spellings[factor.codes[row] as usize].get_or_insert_with(|| typed.clone());
            (*first != typed).then(|| {
                let fault = Fault::new(format!("`{first}` and `{typed}` are one level of `{}`, {level}", entry.name));
                self.at_cell(
                    fault.hint("spell them alike, or if they differ, start each label with a letter"),
                    entry,
                    row,
                )
            })
        })
    }

    fn in_declared_order(&self, entry: &Entry, factor: &Factor, declared: &[Text]) -> Result<Factor> {
        let (mut levels, mut targets) = (Vec::<String>::new(), vec![Factor::MISSING; factor.levels.len()]);
        let mut seen = foldhash::HashSet::default();
        for level in declared {
            let found = find_level(&factor.levels, level);
            let label = found.map_or_else(|| clean_text(level), |code| factor.levels[code].clone());
            if !seen.insert(label.clone()) {
                return Err(Fault::new(format!("the level `{level}` is listed twice")).token(&**level));
            }
            found.into_iter().for_each(|code| targets[code] = levels.len() as u32);
            levels.push(label);
        }
        match factor.codes.iter().position(|&code| targets.get(code as usize) == Some(&Factor::MISSING)) {
            None => Ok(factor.recode(levels, &targets)),
            Some(row) => {
                let value = factor.label(row).unwrap_or_default();
                let fault = Fault::new(format!("`{value}` is not among the declared levels of `{}`", entry.name)).hint(
                    format!(
                        "they are {}; correct it, declare it, or leave its rows out with `filter`",
                        words::quoted(&levels)
                    ),
                );
                Err(self.at_cell(fault, entry, row))
            }
        }
    }
}
