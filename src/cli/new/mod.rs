//! `estimable new`.

mod columns;
mod draft;
mod guess;
mod header;
mod template;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use template::Template;

use super::{Messages, Status};
use crate::fault::{Fault, Result, words};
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
    /// The kind of document to start
    #[arg(long, value_enum, default_value = "plain")]
    template: Template,
}

pub fn run(options: &Options, messages: &Messages) -> Result<Status> {
    let input = match &options.from {
        Some(path) if !path.exists() => return Err(Files::not_found(path)),
        Some(path) => Files::read_whole(path)?,
        None => Arc::new(Input::new("example.csv".into(), STARTER.into())),
    };
    let data_name = input.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let copy = options.folder.join(&data_name);
    let is_in_place = options.from.as_ref().is_some_and(|from| paths::real(from) == paths::real(&copy));
    let files = options.template.files();
    let paths = files.iter().map(|file| options.folder.join(file.0)).chain((!is_in_place).then(|| copy.clone()));
    if let Some(taken) = paths.into_iter().find(|path| path.symlink_metadata().is_ok()) {
        return Err(Fault::new(format!("`{}` exists already", paths::display(&taken))).hint("name another folder"));
    }
    let written = header::Table::find(&input, options.sheet.as_deref()).and_then(|table| {
        let guess = guess::Guess::new(&table)?;
        let parts = [
            ("TITLE", &*draft::quoted(&title_of(&options.folder))),
            ("SPEC", &draft::spec(&data_name, options.sheet.as_deref(), &table, &guess)),
            ("DATA", &draft::description(&guess, options.from.is_none())),
            ("ANALYSIS", &draft::analysis(&guess, options.template.heading())),
        ];
        if !is_in_place {
            write(&copy, &input.whole()?)?;
        }
        for (name, text) in files {
            write(&options.folder.join(name), template::filled(text, &parts).as_bytes())?;
        }
        Ok(draft::guesses(&table, &guess))
    });
    let guesses = match written {
        Ok(guesses) => guesses,
        Err(fault) => return Ok(messages.refuse(for_command_line(fault), Status::Faulty)),
    };
    if options.from.is_some() {
        let lines: String =
            guesses.iter().map(|guess| format!("\n  {}", guess.replace(char::is_control, " "))).collect();
        messages.say(&format!("These are guesses, to correct in report.yaml:{lines}"));
    }
    let (folder, names) =
        (paths::display(&options.folder), words::list(&Vec::from_iter(files.iter().map(|file| file.0))));
    messages.say(&format!("Wrote {names} in {folder}. To see the report as you edit it:\n  estimable serve {folder}"));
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
