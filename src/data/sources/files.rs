//! One file or sheet, or several stacked by column name.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;

use crate::data::{Column, DataSet, Entry, clean_text};
use crate::fault::{At, Fault, Result};
use crate::files::{Input, paths};
use crate::import::labelled::{self, Meaning, Variable};
use crate::spec::DataSpec;
use crate::stats::design::Factor;

/// The rows of a file, or of a sheet in it.
pub struct Read<'a> {
    pub path: &'a Path,
    /// Only where several sheets are asked for.
    pub sheet: Option<String>,
    pub data: DataSet,
}

/// A file of SPSS, Stata or SAS.
pub fn labelled(input: &Input, formats: Option<&Input>, spec: &DataSpec) -> Result<DataSet> {
    if let Some(key) = super::key_for_text(spec) {
        return Err(Fault::new(format!("`{key}` is for a text file or a workbook, and this is neither"))
            .at(key)
            .on_key());
    }
    let variables = labelled::read(&input.whole()?, formats.map(Input::whole).transpose()?.as_deref())?;
    let missing: Vec<String> = spec.missing.iter().map(|word| clean_text(word)).collect();
    let mut data = DataSet::of_entries(Vec::new(), variables.first().map_or(0, Variable::len));
    for variable in variables {
        let (name, label) =
            (variable.name.clone(), Some(clean_text(&variable.label)).filter(|label| !label.is_empty()));
        let (column, meaning) = variable.column(&missing, spec.value_labels != Some(false));
        let entry =
            if meaning == Meaning::Labels { Entry::ordered(&name, column) } else { Entry::made(&name, column, None) };
        data.insert(data.entries.len(), Entry { label, is_date: meaning == Meaning::Dates, ..entry })?;
    }
    Ok(data)
}

/// `source` names a new factor, with a level for each.
pub fn stacked(mut all: Vec<Read>, source: Option<&str>) -> Result<DataSet> {
    let mut seen = foldhash::HashSet::default();
    if let Some(again) = all.iter().find(|read| !seen.insert((paths::tidy(read.path), read.sheet.clone()))) {
        return Err(Fault::new(format!("`{}` would be read twice", name(again, paths::display(again.path)))).at("file"));
    }
    let (labels, lengths): (_, Vec<usize>) = (labels(&all), all.iter().map(|read| read.data.len).collect());
    let named = |read: Read| Arc::new(DataSet { name: name(&read, paths::display(read.path)), ..read.data });
    let mut data = match all.len() {
        1 => all.remove(0).data,
        _ => DataSet::end_to_end(all.into_iter().map(named).collect()).at("file")?,
    };
    if let Some(source) = source {
        let codes = (0..).zip(lengths).flat_map(|(code, rows)| std::iter::repeat_n(code, rows)).collect();
        data.insert(0, Entry::ordered(source, Column::Factor(Factor::new(labels, codes)))).at("source")?;
    }
    Ok(data)
}

fn name(read: &Read, file: String) -> String {
    read.sheet.iter().fold(file, |file, sheet| if file.is_empty() { sheet.clone() } else { format!("{file}:{sheet}") })
}

/// The stem of each file, with as much more of its path as tells them apart.
fn labels(all: &[Read]) -> Vec<String> {
    let is_one_book = all.iter().all(|read| read.sheet.is_some() && read.path == all[0].path);
    let label = |read: &Read, folders: usize| {
        let bare = read.path.with_extension("");
        let tail: std::path::PathBuf =
            bare.components().skip(bare.components().count().saturating_sub(folders + 1)).collect();
        clean_text(&name(read, if is_one_book { String::new() } else { paths::display(&tail) }))
    };
    let mut tries = (0..4).map(|folders| all.iter().map(|read| label(read, folders)).collect::<IndexSet<_>>());
    let distinct = tries.find(|labels| labels.len() == all.len()).map(Vec::from_iter);
    distinct.unwrap_or_else(|| all.iter().map(|read| name(read, paths::display(read.path))).collect())
}
