//! Finds the reports that some paths stand for, and puts them in order.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::data::natural_order;
use crate::fault::{Fault, Result};
use crate::files::{Files, paths};
use crate::render::export;
use crate::report::Sources;
use crate::spec::yaml::{Fragment, Origin};

pub const COURSE_FILE: &str = "estimable.yaml";
const SPEC_EXTENSIONS: [&str; 2] = ["yaml", "yml"];
const SKIPPED_FOLDERS: [&str; 2] = ["_site", "node_modules"];

/// The entries of a folder that are not hidden, in natural order.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let listed = std::fs::read_dir(paths::or_here(folder)).into_iter().flatten().flatten();
    let mut found: Vec<PathBuf> =
        listed.map(|entry| folder.join(entry.file_name())).filter(|path| !paths::is_hidden(path)).collect();
    found.sort_by(|a, b| natural_order(&a.to_string_lossy(), &b.to_string_lossy()));
    found
}

fn is_spec(path: &Path) -> bool {
    paths::has_extension(path, &SPEC_EXTENSIONS) && !path.ends_with(COURSE_FILE)
}

/// The report of a spec file, if the file names a narrative.
fn naming(spec: &Path, files: &Files) -> Option<Sources> {
    let source =
        files.read(spec).and_then(|input| input.source()).ok().filter(|source| source.text.contains("narrative"))?;
    let narrative = match Origin::root(Fragment::whole(&source)).parse() {
        Ok(map) => paths::beside(paths::folder_of(spec), map.get("narrative")?.as_str()?),
        // The build will say what is wrong with it.
        Err(_) => source.text.lines().any(|line| line.starts_with("narrative:")).then(|| spec.with_extension("md"))?,
    };
    Some(Sources { spec: Some(spec.into()), narrative: paths::tidy(&narrative) })
}

/// The reports that a narrative is part of: those of the specs that name it, or else its own.
fn reports_of(narrative: &Path, named: &[Sources]) -> Vec<Sources> {
    let mut reports: Vec<Sources> =
        named.iter().filter(|sources| sources.narrative == paths::tidy(narrative)).cloned().collect();
    let is_free = |spec: &PathBuf| {
        is_spec(spec) && spec.is_file() && !named.iter().any(|sources| sources.spec.as_ref() == Some(spec))
    };
    let spec = SPEC_EXTENSIONS.map(|extension| narrative.with_extension(extension)).into_iter().find(is_free);
    reports.extend((spec.is_some() || reports.is_empty()).then(|| Sources { spec, narrative: narrative.into() }));
    reports
}

pub fn reports_of_file(path: &Path, files: &Files) -> Result<Vec<Sources>> {
    if is_spec(path) {
        return Ok(vec![
            naming(path, files)
                .unwrap_or_else(|| Sources { spec: Some(path.into()), narrative: path.with_extension("md") }),
        ]);
    }
    if !paths::has_extension(path, &["md", "markdown"]) {
        return Err(Fault::new(format!("`{}` is not a spec, a narrative or a folder", paths::display(path)))
            .hint("name a `.yaml` or `.md` file; to start a report from data, use `estimable new DIR --from DATA`"));
    }
    let specs = entries(paths::folder_of(path)).into_iter().filter(|entry| is_spec(entry));
    Ok(reports_of(path, &specs.filter_map(|spec| naming(&spec, files)).collect::<Vec<_>>()))
}

/// `output` is the real path of the folder that is built into.
pub fn reports_in(folder: &Path, output: Option<&Path>, files: &Files) -> Vec<Sources> {
    let (mut found, mut pending) = (Vec::new(), entries(folder));
    pending.reverse();
    while let Some(path) = pending.pop() {
        // A link to a folder is not followed, since it could lead in a circle.
        if !path.symlink_metadata().is_ok_and(|metadata| metadata.is_dir()) {
            found.push(path);
        } else if !is_skipped(&path, output) {
            pending.extend(entries(&path).into_iter().rev());
        }
    }
    let named: Vec<Sources> =
        found.iter().filter(|path| is_spec(path)).filter_map(|spec| naming(spec, files)).collect();
    let reports = |path: &PathBuf| match named.iter().find(|sources| sources.spec.as_ref() == Some(path)) {
        Some(sources) => vec![sources.clone()],
        None if paths::has_extension(path, &["md"]) && !paths::is_readme(path) && !is_export(path) => {
            reports_of(path, &named).into_iter().filter(|sources| !named.contains(sources)).collect()
        }
        // A spec whose narrative is missing or misnamed is an error, not something to pass over.
        None if is_spec(path) && !path.with_extension("md").exists() && has_model(path, files) => {
            vec![Sources { spec: Some(path.clone()), narrative: path.with_extension("md") }]
        }
        None => Vec::new(),
    };
    found.iter().flat_map(reports).collect()
}

fn has_model(spec: &Path, files: &Files) -> bool {
    files
        .read(spec)
        .and_then(|input| input.source())
        .is_ok_and(|source| source.text.contains("models:") && source.text.contains("formula:"))
}

/// `CACHEDIR.TAG` marks a folder of build products, such as Cargo's `target`.
fn is_skipped(folder: &Path, output: Option<&Path>) -> bool {
    SKIPPED_FOLDERS.iter().any(|name| folder.ends_with(name))
        || output == Some(&paths::real(folder))
        || folder.join("CACHEDIR.TAG").exists()
}

pub fn is_export(path: &Path) -> bool {
    starts_with(path, export::MARK)
}

pub fn starts_with(path: &Path, text: &str) -> bool {
    let mut start = vec![0; text.len()];
    path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == text.as_bytes()
}

/// The nearest `estimable.yaml` in a folder or above it, as a path from where the folder's own starts.
pub fn course_file(folder: &Path, files: &Files) -> Option<PathBuf> {
    let climbs = std::iter::successors(Some(folder.to_path_buf()), |folder| Some(paths::tidy(&folder.join(".."))));
    let within = climbs.take(paths::absolute(folder).components().count()).take_while(|folder| files.may_read(folder));
    within.map(|folder| folder.join(COURSE_FILE)).find(|path| path.is_file())
}

/// The place of a report among a course's `pages`, each of which names a report or a folder.
pub fn position(sources: &Sources, course_folder: &Path, pages: &[impl AsRef<str>]) -> Option<usize> {
    let own = [Some(sources.stem()), sources.spec.clone(), Some(sources.narrative.clone())];
    let own: Vec<PathBuf> = own.iter().flatten().map(|path| paths::relative(course_folder, path)).collect();
    pages.iter().position(|page| {
        own.iter().any(|path| path.starts_with(paths::tidy(&paths::beside(Path::new(""), page.as_ref()))))
    })
}
