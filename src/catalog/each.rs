//! Work that is done once for each group, and what to say of the groups that fail.

use indexmap::IndexMap;

use crate::data::Split;
use crate::fault::{Concern, Fault, Result, Warning, Warnings, words};

pub type Attempt<T> = (Result<T>, Vec<Warning>);

pub fn attempt<T>(work: impl FnOnce(&Warnings) -> Result<T>) -> Attempt<T> {
    let warnings = Warnings::default();
    (work(&warnings), warnings.except(&[]).collect())
}

/// The same fault, with some words before its message. One that has a place in a data file needs none.
pub fn within(words: &str, fault: &Fault) -> Fault {
    if fault.is_echo || fault.place.is_some() {
        return fault.clone();
    }
    reworded(fault, format!("{words}: {}", fault.message))
}

fn reworded(fault: &Fault, message: String) -> Fault {
    let new = fault.path.iter().rev().cloned().fold(Fault::new(message), Fault::at);
    let new = fault.token.iter().fold(fault.hint.iter().fold(new, Fault::hint), Fault::token);
    fault.place.iter().cloned().fold(if fault.on_key { new.on_key() } else { new }, Fault::placed)
}

/// The faults and warnings of all the groups, so that a thousand alike make one message.
pub struct Outcomes<'a> {
    split: &'a Split,
    pub failed: Vec<usize>,
    /// The first that has not been reported elsewhere, and the groups that have such a fault.
    fault: Option<(Fault, Vec<usize>)>,
    /// A warning at a cell of a file is told from others by its message.
    warnings: IndexMap<(Concern, Option<String>), (Fault, Vec<usize>)>,
}

impl<'a> Outcomes<'a> {
    pub fn new(split: &'a Split) -> Self {
        Self { split, failed: Vec::new(), fault: None, warnings: IndexMap::new() }
    }

    pub fn note<T>(&mut self, group: usize, (result, warnings): Attempt<T>) -> Option<T> {
        for (concern, fault) in warnings {
            let key = (concern, fault.place.as_ref().map(|_| fault.message.clone()));
            let groups = &mut self.warnings.entry(key).or_insert((fault, Vec::new())).1;
            groups.extend((groups.last() != Some(&group)).then_some(group));
        }
        let keep = |fault: Fault| {
            self.failed.push(group);
            if !fault.is_echo {
                self.fault.get_or_insert((fault, Vec::new())).1.push(group);
            }
        };
        result.map_err(keep).ok()
    }

    /// If every group failed, that is an error.
    pub fn report(self, warnings: &Warnings) -> Result<()> {
        let quoted =
            |groups: &[usize]| words::quoted(&groups.iter().map(|&it| &self.split.labels[it]).collect::<Vec<_>>());
        for ((concern, _), (fault, groups)) in &self.warnings {
            let others =
                if groups.len() > 1 { format!(", and likewise in {}", quoted(&groups[1..])) } else { "".into() };
            warnings.add(*concern, within(&format!("in the group {}{others}", quoted(&groups[..1])), fault));
        }
        let count = self.split.labels.len();
        match self.fault {
            None if self.failed.len() == count => Err(Fault::echo()),
            None => Ok(()),
            Some((fault, _)) if self.failed.len() == count => Err(fault),
            Some((fault, groups)) => {
                let message = match &groups[..] {
                    [_] => format!("the group {} has no results: {}", quoted(&groups), fault.message),
                    _ => format!(
                        "{} of {count} groups have no results, namely {}; in the first, {}",
                        groups.len(),
                        quoted(&groups),
                        fault.message
                    ),
                };
                warnings.add(Concern::FailedGroup, reworded(&fault, message));
                Ok(())
            }
        }
    }
}
