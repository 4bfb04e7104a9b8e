//! The options `filter` and `each`, which are done around a block, so that no block knows of them.

mod notes;
mod tables;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use indexmap::IndexMap;
use notes::Notes;
use serde::Deserialize;
use tables::Joined;

use crate::catalog::each::{Outcomes, attempt};
use crate::catalog::{Catalog, View};
use crate::data::Split;
use crate::fault::{Fault, Result, Warnings, words};
use crate::model::Model;
use crate::output::{Content, Item, Output};
use crate::parallel::{in_order, threads};
use crate::spec::shapes::{List, Text};

/// With more groups, a block gives only its tables.
const MOST_PICTURED: usize = 24;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Choice {
    filter: List<Text>,
    each: List<Text>,
}

/// A block's output, and the models that it used.
pub type Done = (Output, Vec<Arc<Model>>);

impl Choice {
    /// A model has both keys itself, and a plot filters each layer.
    pub fn keys(kind: &str) -> &'static [&'static str] {
        match kind {
            "model" => &[],
            "plot" => &["each"],
            _ => &["filter", "each"],
        }
    }

    /// Runs a block once; or, if it then asks for something that has groups, once for each.
    pub fn run(
        &self,
        catalog: &Catalog,
        warnings: &Warnings,
        block: impl Fn(&Catalog, &Warnings) -> Result<Done> + Sync,
    ) -> Result<(Done, View)> {
        let view = View { filter: self.filter.to_vec(), each: self.each.to_vec(), ..View::default() };
        let ((result, raised), mut view) = catalog.with_view(view, || attempt(|own| block(catalog, own)));
        let (mut output, models) = match view.split.clone() {
            Some(split) => for_each(catalog, &split, &mut view, warnings, block)?,
            None => {
                raised.into_iter().for_each(|(concern, fault)| warnings.add(concern, fault));
                result?
            }
        };
        let is_split = view.split.as_ref().is_some_and(|split| split.is_by(&self.each));
        for (key, is_idle) in
            [("filter", !self.filter.is_empty() && view.data.is_none()), ("each", !self.each.is_empty() && !is_split)]
        {
            if is_idle {
                let fault = Fault::new(format!("this block reads no data set, so it takes no `{key}`"));
                return Err(fault.hint(format!("a model takes `{key}` itself")).at(key).on_key());
            }
        }
        let conditions = self.filter.iter().chain(models.iter().flat_map(|model| model.spec.filter.iter()));
        let conditions: indexmap::IndexSet<&str> = conditions.map(|text| &**text).collect();
        let mut chosen = view
            .split
            .as_ref()
            .map(|split| format!(", for each {}", words::list(&split.headings())))
            .unwrap_or_default();
        if !conditions.is_empty() {
            chosen += &format!(", where {}", Vec::from_iter(conditions).join(" and "));
        }
        let leads = |(index, item): &(usize, &mut Item)| match item.content {
            Content::Figure(_) => true,
            // Its title names its own group.
            Content::Matrix(_) if view.split.is_some() => false,
            _ => *index == 0,
        };
        output.items.iter_mut().enumerate().filter(leads).for_each(|(_, item)| item.title += &chosen);
        Ok(((output, models), view))
    }
}

fn for_each(
    catalog: &Catalog,
    split: &Split,
    view: &mut View,
    warnings: &Warnings,
    block: impl Fn(&Catalog, &Warnings) -> Result<Done> + Sync,
) -> Result<Done> {
    let (count, mut forks) = (split.labels.len(), Vec::from_iter((0..threads()).map(|_| catalog.fork())));
    let (mut outcomes, mut all, mut used) = (Outcomes::new(split), Gathered::new(split), None);
    let (shared, whole) = (&View { data: None, ..view.clone() }, &mut view.data);
    let first = AtomicUsize::new(usize::MAX);
    let run = |fork: &mut Catalog, group| {
        let (mut run, seen) =
            fork.with_view(View { group: Some(group), ..shared.clone() }, || attempt(|own| block(fork, own)));
        // Only the first group to succeed names its models. The others free theirs here, and not in their turn.
        if let (Ok((_, models)), _) = &mut run {
            if first.load(Ordering::Relaxed) < group {
                models.clear();
            } else {
                first.fetch_min(group, Ordering::Relaxed);
            }
        }
        (run, seen.data)
    };
    let gathered = in_order("running a block for each group", count, &mut forks, run, |group, (run, data)| {
        *whole = whole.take().or(data);
        let Some((output, models)) = outcomes.note(group, run) else { return Ok(()) };
        used.get_or_insert(models);
        all.add(group, output)
    });
    forks.into_iter().for_each(|fork| catalog.absorb(fork));
    gathered?;
    let failed = outcomes.failed.clone();
    outcomes.report(warnings)?;
    Ok((all.finish(&failed), used.unwrap_or_default()))
}

/// The outputs of the groups so far.
struct Gathered<'a> {
    split: &'a Split,
    /// By name, and by which of a block's tables of that name it is.
    tables: IndexMap<(&'static str, usize), Joined>,
    /// Figures and matrices, which stay apart.
    others: Vec<Item>,
    lacks_others: bool,
    notes: Notes,
    done: usize,
}

impl<'a> Gathered<'a> {
    fn new(split: &'a Split) -> Self {
        Self {
            split,
            tables: IndexMap::new(),
            others: Vec::new(),
            lacks_others: false,
            notes: Notes::default(),
            done: 0,
        }
    }

    fn add(&mut self, group: usize, output: Output) -> Result<()> {
        let (label, are_many) = (&self.split.labels[group], self.split.labels.len() > MOST_PICTURED);
        if are_many && !output.tables().any(|table| table.len > 0) {
            return Err(Fault::new(format!(
                "this would give a figure or matrix for each of {} groups, and the most is {MOST_PICTURED}",
                self.split.labels.len()
            ))
            .hint("choose some groups with `filter`, or plot a table of results with `from: {block: …}`"));
        }
        let mut names = Vec::new();
        for Item { title, content, notes } in output.items {
            let group_name = || format!("{} {label}", self.split.headings().join(" : "));
            match content {
                Content::Table(table) => {
                    let key = (table.name, names.iter().filter(|name| **name == table.name).count());
                    names.push(table.name);
                    self.tables.entry(key).or_insert_with(|| Joined::new(title, &table)).add(group, table, notes)?;
                }
                _ if are_many => self.lacks_others = true,
                Content::Matrix(mut matrix) => {
                    matrix.name = format!("{}:{label}", matrix.name);
                    self.others.push(Item {
                        title: format!("{title} ({})", group_name()),
                        content: Content::Matrix(matrix),
                        notes,
                    });
                }
                content => self.others.push(Item {
                    title,
                    content,
                    notes: [vec![format!("The panel above is for {}.", group_name())], notes].concat(),
                }),
            }
        }
        self.notes.add(group, output.notes);
        self.done += 1;
        Ok(())
    }

    fn finish(self, failed: &[usize]) -> Output {
        let mut notes = self.notes.worded(self.done, self.split);
        notes.extend(self.split.note.clone());
        if !failed.is_empty() {
            let labels: Vec<&String> = failed.iter().map(|&group| &self.split.labels[group]).collect();
            notes.push(format!("There are no results for {}.", words::list(&labels)));
        }
        notes.extend(
            self.lacks_others
                .then(|| format!("Figures and matrices are left out, as there are more than {MOST_PICTURED} groups.")),
        );
        Output::new(self.tables.into_values().map(|table| table.finish(self.split, failed)).chain(self.others), notes)
    }
}
