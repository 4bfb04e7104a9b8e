//! `estimable new`.

mod draft;
mod guess;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;

use super::{Messages, Status};
use crate::fault::{Fault, Result};
use crate::files::{Files, Input, paths};

const STARTER: &str = include_str!("../../../templates/starter.csv");

#[derive(Args)]
pub struct Options {
    /// The folder for the report; it is made if need be
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// A data file to copy in and make a first guess from
    #[arg(long, value_name = "DATA")]
    from: Option<PathBuf>,
    /// The sheet to read, by name or by number from 1, if DATA is a workbook with several
    #[arg(long, requires = "from")]
    sheet: Option<String>,
}

pub fn run(options: &Options, messages: &Messages) -> Result<Status> {
    let input = match &options.from {
        Some(path) if !path.exists() => return Err(Files::not_found(path)),
        Some(path) => Files::default().read(path)?,
        None => Arc::new(Input::new("example.csv".into(), STARTER.into())),
    };
    let data_name = input.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let copy = options.folder.join(&data_name);
    let is_in_place = options.from.as_ref().is_some_and(|from| paths::real(from) == paths::real(&copy));
    let [spec, narrative] = ["report.yaml", "report.md"].map(|name| options.folder.join(name));
    if let Some(taken) = [&spec, &narrative]
        .into_iter()
        .chain((!is_in_place).then_some(&copy))
        .find(|path| path.symlink_metadata().is_ok())
    {
        return Err(Fault::new(format!("`{}` exists already", paths::display(taken))).hint("name another folder"));
    }
    let written = guess::Guess::new(input.clone(), options.sheet.as_deref()).and_then(|guess| {
        let title = title_of(&options.folder);
        let copied = if is_in_place { Ok(()) } else { write(&copy, &input.bytes) };
        copied.and_then(|()| {
            write(&spec, draft::spec(&title, &data_name, options.sheet.as_deref(), &guess).as_bytes())
        })?;
        write(&narrative, draft::narrative(&guess, options.from.is_none()).as_bytes())
    });
    if let Err(fault) = written {
        return Ok(messages.refuse(for_command_line(fault), Status::Faulty));
    }
    let folder = paths::display(&options.folder);
    messages.say(&format!(
        "Wrote report.yaml and report.md in {folder}. To see the report as you edit it:\n  estimable serve {folder}"
    ));
    Ok(Status::Built)
}

/// There is no spec yet, so a hint must not send the user to one for the sheet.
fn for_command_line(fault: Fault) -> Fault {
    if fault.hint.as_ref().is_some_and(|hint| hint.contains("`sheet:")) {
        fault.hint("choose one with `--sheet`")
    } else {
        fault
    }
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let written =
        std::fs::create_dir_all(paths::or_here(paths::folder_of(path))).and_then(|()| std::fs::write(path, bytes));
    written.map_err(|error| Fault::new(format!("cannot write `{}`: {error}", paths::display(path))))
}

fn title_of(folder: &Path) -> String {
    let name = paths::absolute(folder)
        .file_name()
        .map_or("report".into(), |name| name.to_string_lossy().replace(['-', '_'], " "));
    name.chars().take(1).flat_map(char::to_uppercase).chain(name.chars().skip(1)).collect()
}
