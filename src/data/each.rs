//! The rows that a block or model chooses with `filter`, and the groups that `each` splits them into.

use std::sync::Arc;

use indexmap::IndexSet;

use super::{Column, DataSet, Entry, Groups, steps};
use crate::fault::{At, Fault, Result, Warnings, words};
use crate::spec::shapes::Text;

const MOST_GROUPS: usize = 1_000_000;

pub struct Split {
    pub whole: Arc<DataSet>,
    /// The columns that tell the groups apart, with a row for each group.
    pub keys: DataSet,
    /// The levels of each group, joined by colons.
    pub labels: IndexSet<String, foldhash::fast::RandomState>,
    /// Says how many rows are in no group, if any are.
    pub note: Option<String>,
    groups: Groups,
    /// Those of the groups that lack no key.
    kept: Vec<usize>,
}

impl DataSet {
    pub fn filtered(&self, conditions: &[Text], warnings: &Warnings) -> Result<Self> {
        let mut data = self.clone();
        steps::keep_where(&mut data, conditions, warnings).at("filter")?;
        Ok(data)
    }

    /// The groups of these columns, and the columns as read for that.
    pub(super) fn groups_by(&self, names: &[Text], warnings: &Warnings) -> Result<(Groups, Vec<Column>)> {
        self.find_all(names)?;
        self.prefetch(&names.iter().map(|name| &**name).collect::<Vec<_>>())?;
        let key =
            |name: &Text| if self.is_date(name) { self.column(name, warnings) } else { self.grouping(name, warnings) };
        let keys: Vec<Column> = names.iter().map(key).collect::<Result<_>>()?;
        Ok((Groups::by(&keys, self.len), keys))
    }

    /// These rows of the keys, as columns of their own.
    pub(super) fn key_entries(&self, names: &[Text], keys: &[Column], rows: &[usize]) -> Vec<Entry> {
        let entry = |(name, key): (&Text, &Column)| {
            let own = self.entry(name)?;
            let unit = self.unit(own).map(String::from);
            Some(own.holding(Ok(super::Content { column: key.subset(rows), unit, warnings: Vec::new() })))
        };
        names.iter().zip(keys).filter_map(entry).collect()
    }

    /// As in "plate = monday and well = A1".
    pub(super) fn describe_key(&self, names: &[Text], keys: &[Column], row: usize) -> String {
        let part = |(name, key): (&Text, &Column)| {
            let value = if self.is_date(name) { key.subset(&[row]).date_labels() } else { key.subset(&[row]) };
            format!("{name} = {}", value.to_factor().label(0).unwrap_or("NA"))
        };
        words::list(&names.iter().zip(keys).map(part).collect::<Vec<_>>())
    }
}

impl Split {
    pub fn new(whole: &Arc<DataSet>, names: &[Text], warnings: &Warnings) -> Result<Self> {
        let (groups, keys) = whole.groups_by(names, warnings)?;
        let is_whole = |&group: &usize| !keys.iter().any(|key| key.is_missing(groups.get(group)[0]));
        let kept: Vec<usize> = (0..groups.len()).filter(is_whole).collect();
        if !(1..=MOST_GROUPS).contains(&kept.len()) {
            return Err(Fault::new(format!("this gives {} groups, and there must be from 1 to a million", kept.len())));
        }
        let firsts: Vec<usize> = kept.iter().map(|&group| groups.get(group)[0]).collect();
        let keys = DataSet::of_entries(whole.key_entries(names, &keys, &firsts), kept.len());
        let levels = names.iter().map(|name| Ok(keys.grouping(name, warnings)?.to_factor()));
        let levels = levels.collect::<Result<Vec<_>>>()?;
        let label = |group| levels.iter().filter_map(|factor| factor.label(group)).collect::<Vec<_>>().join(":");
        let labels: IndexSet<String, foldhash::fast::RandomState> = (0..kept.len()).map(label).collect();
        if labels.len() < kept.len() {
            return Err(Fault::new("two groups would have the same label, since their levels hold colons"));
        }
        let left_out = whole.len - kept.iter().map(|&group| groups.get(group).len()).sum::<usize>();
        let note = (left_out > 0).then(|| {
            format!(
                "No group has the {} without a value of {}.",
                words::count(left_out, "row"),
                names.iter().map(|name| whole.label(name)).collect::<Vec<_>>().join(" or ")
            )
        });
        Ok(Self { whole: whole.clone(), keys, labels, note, groups, kept })
    }

    /// The rows of the whole that a group has.
    pub fn rows(&self, group: usize) -> &[usize] {
        self.groups.get(self.kept[group])
    }

    pub fn data(&self, group: usize) -> Arc<DataSet> {
        Arc::new(self.whole.group(self.rows(group)))
    }

    /// Whether these are its keys, in this order.
    pub fn is_by(&self, names: &[impl AsRef<str>]) -> bool {
        names.iter().map(|name| self.keys.find(name.as_ref()).ok()).eq((0..self.keys.entries.len()).map(Some))
    }

    /// What the page calls the keys.
    pub fn headings(&self) -> Vec<String> {
        self.keys.names().into_iter().map(|name| self.keys.label(name)).collect()
    }
}
