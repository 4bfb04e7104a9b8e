//! Adds the columns of another data set, from the rows whose keys match.

use std::sync::Arc;

use super::filter::keep;
use super::{Step, Work};
use crate::data::{Column, DataSet, Entry, Groups, require_size};
use crate::fault::{Concern, Fault, Result, words};
use crate::spec::shapes::{Either, Text};
use crate::spec::{Keep, StepSpec};

const NO_MATCH: usize = usize::MAX;

pub struct Join<'a>(pub &'a Text, pub &'a StepSpec);

impl Step for Join<'_> {
    fn describe(&self) -> String {
        format!("Join {}", self.0)
    }

    fn apply(&self, data: &mut DataSet, work: &Work) -> Result<()> {
        let (other, kept) = (work.other(self.0)?, self.1.keep.unwrap_or_default());
        let (own_names, other_names) = self.key_names(data, other)?;
        let keys = own_names.iter().zip(&other_names).map(|(own, theirs)| key([(data, own), (other, theirs)], work));
        let (keys, left) = (keys.collect::<Result<Vec<Column>>>()?, data.len);
        let groups = Groups::by(&keys, left + other.len);
        // The other's rows come last in each group. A missing key matches nothing.
        let lacks_key = |row: usize| keys.iter().any(|key| key.is_missing(row));
        let theirs = groups.iter().map(|rows| match lacks_key(rows[0]) {
            true => &[][..],
            false => &rows[rows.partition_point(|&row| row < left)..],
        });
        let theirs: Vec<&[usize]> = theirs.collect();
        let matches = |row: usize| theirs[groups.codes()[row] as usize];
        if let Some(rows) = (left..groups.rows()).map(matches).find(|rows| rows.len() > 1 && self.1.many != Some(true))
        {
            let places = words::list(&rows[..2].iter().map(|row| other.describe_row(row - left)).collect::<Vec<_>>());
            let key = other.describe_key(&other_names, &keys, rows[0]);
            return Err(Fault::new(format!("the key {key} is repeated in `{}`: in {places}", self.0))
                .hint("correct it, or add more columns to `by`; to repeat the rows that match it, add `many: true`"));
        }
        require_size((0..left).map(|row| matches(row).len().max(1)).sum(), data.entries.len() + other.entries.len())?;
        let (mut own_rows, mut their_rows, mut unmatched) = (Vec::new(), Vec::new(), Vec::new());
        for row in 0..left {
            let found = matches(row);
            unmatched.extend(found.is_empty().then_some(row));
            their_rows.extend(
                found
                    .iter()
                    .map(|found| found - left)
                    .chain((found.is_empty() && kept != Keep::Both).then_some(NO_MATCH)),
            );
            own_rows.resize(their_rows.len(), row);
        }
        if let Some(&first) = unmatched.first() {
            let (count, key) = (words::count(unmatched.len(), "row"), data.describe_key(&own_names, &keys, first));
            let fate = if kept == Keep::Both { "such rows are left out" } else { "such rows lack the joined values" };
            let message = format!(
                "`{}` has no match for {count} of {left}; the first is {}, with {key}",
                self.0,
                data.describe_row(first)
            );
            work.warnings
                .add(Concern::UnmatchedRows, Fault::new(message).hint(format!("{fate}; check how the keys are spelt")));
        }
        let added = added(other, &other_names, &their_rows)?;
        if kept == Keep::Both || own_rows.len() > left {
            keep(data, own_rows, "join")?;
        }
        for entry in added {
            let taken = |fault: Fault| fault.hint("add it to `by`, or `rename` or `drop` it in one of the two");
            data.insert(data.entries.len(), entry).map_err(taken)?;
        }
        let is_alone =
            |&row: &usize| matches(left + row).is_empty() || groups.get(groups.codes()[left + row] as usize)[0] >= left;
        let alone: Vec<usize> = (0..if kept == Keep::All { other.len } else { 0 }).filter(is_alone).collect();
        if !alone.is_empty() {
            let mut rest = other.with_rows(&alone);
            for (index, own) in other.find_all(&other_names)?.into_iter().zip(&own_names) {
                rest.entries[index].name = data.entries[data.find(own)?].name.clone();
            }
            rest.by_name.take();
            data.append([Arc::new(rest)])?;
        }
        Ok(())
    }
}

impl Join<'_> {
    /// On each side. Without `by`, they are the columns that both have.
    fn key_names(&self, data: &DataSet, other: &DataSet) -> Result<(Vec<Text>, Vec<Text>)> {
        let shared =
            || data.names().into_iter().filter(|name| other.entry(name).is_some()).map(|name| Text(name.into()));
        let (own, theirs): (Vec<Text>, Vec<Text>) = match &self.1.by {
            Some(Either::Plain(names)) => (names.to_vec(), names.to_vec()),
            Some(Either::Compound(pairs)) => {
                pairs.iter().map(|(own, theirs)| (Text(own.clone()), theirs.clone())).unzip()
            }
            None => (shared().collect(), shared().collect()),
        };
        if own.is_empty() {
            return Err(Fault::new(format!("`{}` has no column in common with `{}`", self.0, data.name))
                .hint("say which match, as in `by: {id: code}`"));
        }
        data.find_all(&own).and(other.find_all(&theirs))?;
        Ok((own, theirs))
    }
}

/// The values of one side and then of the other. A date matches the text that spells it.
fn key(sides: [(&DataSet, &Text); 2], work: &Work) -> Result<Column> {
    let are_dates = sides.iter().all(|(data, name)| data.is_date(name));
    let read = |(data, name): (&DataSet, &Text)| {
        if are_dates { data.column(name, work.warnings) } else { data.grouping(name, work.warnings) }
    };
    Ok(Column::joined(&[read(sides[0])?, read(sides[1])?]))
}

fn added(other: &DataSet, keys: &[Text], rows: &[usize]) -> Result<Vec<Entry>> {
    other.prefetch(&other.names())?;
    let keys = other.find_all(keys)?;
    let entry = |(_, entry): (usize, &Entry)| {
        let mut content = other.content(entry).clone().map(|content| content.subset(rows));
        content.iter_mut().for_each(|content| content.warnings.retain(|warning| !other.allowed.contains(&warning.0)));
        entry.holding(content)
    };
    Ok(other.entries.iter().enumerate().filter(|(index, _)| !keys.contains(index)).map(entry).collect())
}
